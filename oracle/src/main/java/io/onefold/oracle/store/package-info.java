/**
 * One oracle's copy of the catalog: the entries of the log, applied exactly once, held in memory
 * and flushed to LevelDB. Knows nothing of Raft but the term and index of an entry.
 */
package io.onefold.oracle.store;

/** The catalog, replicated by Raft, and the random placement of new data. */
package io.onefold.oracle;

/**
 * The replicated catalog: the oracle that a process runs, the client through which every process
 * reaches the leader, and backups.
 */
package io.onefold.oracle.service;

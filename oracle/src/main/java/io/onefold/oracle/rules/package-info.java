/**
 * The catalog as a deterministic state machine, independent of replication: the registry of rules,
 * their transactions, and the recount.
 */
package io.onefold.oracle.rules;

/**
 * Checks that the reliability tests share: the expected content of each write, the linearizability
 * of each key, and the counts in nodes and the catalog.
 */
package io.onefold.systemtest.audit;

/**
 * What the proofs judge by: the content that a write must have, the history of each key, and the
 * books of each node.
 */
package io.onefold.systemtest.audit;

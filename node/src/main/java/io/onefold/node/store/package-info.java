/**
 * A node's data path: writing, reading, replicating, verifying and compacting blocks, and group
 * commit.
 */
package io.onefold.node.store;

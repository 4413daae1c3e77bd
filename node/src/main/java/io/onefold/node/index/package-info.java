/**
 * A node's index in LevelDB: blocks, extents and references with their counts, and what the hints
 * read.
 */
package io.onefold.node.index;

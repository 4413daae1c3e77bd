/**
 * The work on an extent's bytes that a run asks of a node: sketching, making patches, and expanding
 * them.
 */
package io.onefold.node.patch;

/** The paths by which blocks enter a node, leave it, and move within it. */
package io.onefold.node.store;

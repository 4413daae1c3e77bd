/** A storage node, and the set of them that one process hosts. */
package io.onefold.node;

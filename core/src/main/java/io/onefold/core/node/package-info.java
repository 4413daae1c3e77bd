/** What can be asked of a storage node, and the way to ask it. */
package io.onefold.core.node;

/** What a node tells the daemon, from its index as it is or as a dry run pretends it to be. */
package io.onefold.node.hint;

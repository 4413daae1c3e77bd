/** Pack files: blocks one after another, only ever appended to, and deleted whole. */
package io.onefold.node.pack;

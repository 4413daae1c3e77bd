/** The requests that a storage node handles, and the interfaces that send them. */
package io.onefold.core.node;

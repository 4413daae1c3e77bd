/** The way to a storage node: its actor for control, and a direct call or a connection for data. */
package io.onefold.cluster.routing;

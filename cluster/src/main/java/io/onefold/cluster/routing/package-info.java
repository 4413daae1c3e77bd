/** Routes requests to storage nodes, serves the local nodes, and tracks which nodes are up. */
package io.onefold.cluster.routing;

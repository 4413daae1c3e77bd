/** The cluster's storage nodes: which there are, how they fare, and where new data goes. */
package io.onefold.core.topology;

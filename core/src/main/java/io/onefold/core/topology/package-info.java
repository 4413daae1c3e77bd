/** The cluster's storage nodes: which there are, their status, and where new data goes. */
package io.onefold.core.topology;

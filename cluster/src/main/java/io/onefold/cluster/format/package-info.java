/** Finds out which formats the cluster's processes know, and raises the cluster's format. */
package io.onefold.cluster.format;

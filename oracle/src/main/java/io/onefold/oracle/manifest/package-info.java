/**
 * Manifests with their users and entries, the swaps that commit moves and patches, the indexes by
 * layout, and the log and queues through which references are released.
 */
package io.onefold.oracle.manifest;

/**
 * Tests of what is shipped: the launcher, the package, the image, the Kubernetes manifests and the
 * monitoring files.
 */
package io.onefold.systemtest.deploy;

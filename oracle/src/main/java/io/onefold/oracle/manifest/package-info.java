/**
 * Manifests with their users and extents, and the log through which their references are released.
 */
package io.onefold.oracle.manifest;

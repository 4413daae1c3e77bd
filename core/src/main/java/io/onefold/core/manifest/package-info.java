/**
 * Where an upload's bytes are: manifests, their entries, and the references that keep those alive.
 */
package io.onefold.core.manifest;

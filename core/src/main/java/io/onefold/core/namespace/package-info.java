/**
 * What users name and see: buckets, objects and their versions, uploads, and access keys. Most of
 * these records are stored in the catalog, so their shapes are part of the stored format.
 */
package io.onefold.core.namespace;

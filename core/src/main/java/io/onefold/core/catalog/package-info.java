/**
 * What the roles ask of the catalog: each change and each query is a record. Changes are written to
 * the Raft log, so their shapes are part of the stored format.
 */
package io.onefold.core.catalog;

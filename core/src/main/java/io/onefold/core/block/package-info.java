/**
 * Blocks, the unit of deduplication: their fingerprints, the ways to chunk them, and their
 * checksummed and compressed form. All of it is part of the stored format.
 */
package io.onefold.core.block;

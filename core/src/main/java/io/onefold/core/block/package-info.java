/**
 * Blocks, the unit of deduplication: their names, their cuts, and their checked and compressed
 * form. All of it is part of the stored format.
 */
package io.onefold.core.block;

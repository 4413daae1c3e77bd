/**
 * Runs a data set through the product's own chunkers, placement, search and planners, on model
 * nodes that hold only counts. Blocks and extents are numbers, so that tens of millions fit in
 * memory.
 */
package io.onefold.loadgen.simulate;

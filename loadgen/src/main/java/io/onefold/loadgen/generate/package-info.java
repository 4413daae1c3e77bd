/** Generates synthetic data sets with a given duplication. */
package io.onefold.loadgen.generate;

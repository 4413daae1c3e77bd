/** Reads CSV as people and spreadsheets save it, and says on which line it cannot. */
package io.onefold.loadgen.csv;

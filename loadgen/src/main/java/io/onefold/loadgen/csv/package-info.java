/** Reads CSV files written by hand or by spreadsheets, and reports errors with line numbers. */
package io.onefold.loadgen.csv;

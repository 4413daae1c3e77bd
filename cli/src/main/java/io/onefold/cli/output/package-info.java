/** Terminal output: lines, tables, units and progress. */
package io.onefold.cli.output;

/** What commands show to a person: lines, columns, units and progress. */
package io.onefold.cli.output;

/** Shows what simulations found, in the terminal and as a page. */
package io.onefold.cli.forecast;

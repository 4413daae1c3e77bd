/** Renders the results of simulations, as terminal text and as HTML. */
package io.onefold.cli.forecast;

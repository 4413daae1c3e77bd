/**
 * The {@code onefold} command. It finds the subcommand, and turns a failure into one line and an
 * exit status.
 */
package io.onefold.cli;

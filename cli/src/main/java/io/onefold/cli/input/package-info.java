/**
 * Parses user input: flags, environment variables, secrets, and quantities with units. Invalid
 * input is refused with one line that names the flag or the variable.
 */
package io.onefold.cli.input;

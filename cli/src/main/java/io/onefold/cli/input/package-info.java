/**
 * What people type: flags, the variables that stand in for them, secrets, and quantities with
 * units. Bad input is refused with one line that names the flag or the variable.
 */
package io.onefold.cli.input;

/**
 * The commands that open a data folder, {@code serve} and {@code catalog restore}, and their flags.
 */
package io.onefold.cli.serve;

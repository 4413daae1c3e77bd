/**
 * The commands that open a data folder, and their flags: {@code serve}, {@code catalog restore} and
 * {@code rebuild-index}.
 */
package io.onefold.cli.serve;

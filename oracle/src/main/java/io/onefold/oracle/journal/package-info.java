/** The daemon's journal, kept in the catalog so that it follows the daemon to another machine. */
package io.onefold.oracle.journal;

/** The commands that operate a running cluster. Each is a client of the admin API. */
package io.onefold.cli.admin;

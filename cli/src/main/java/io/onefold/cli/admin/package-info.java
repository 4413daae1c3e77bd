/** The operator's commands. All but {@code certs} are clients of the admin API. */
package io.onefold.cli.admin;

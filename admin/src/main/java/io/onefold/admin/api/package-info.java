/**
 * The admin port's HTTP API: a table of routes, each of which delegates to the cluster's operations
 * or the catalog. {@code openapi.yaml} describes them.
 */
package io.onefold.admin.api;

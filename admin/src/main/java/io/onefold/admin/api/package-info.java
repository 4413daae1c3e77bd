/**
 * The admin port: a table of routes, each a thin shell around the cluster's operations or the
 * catalog. {@code openapi.yaml} describes them.
 */
package io.onefold.admin.api;

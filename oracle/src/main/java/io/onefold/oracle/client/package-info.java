/** Every process's client of the catalog, and the catalog's backups. */
package io.onefold.oracle.client;

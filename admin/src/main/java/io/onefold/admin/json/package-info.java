/**
 * What the admin API sends. The command line reads the same types, and their field names are
 * promises.
 */
package io.onefold.admin.json;

/**
 * The JSON bodies of the admin API. The command line reads the same types. Their field names are
 * public and must not change.
 */
package io.onefold.admin.json;

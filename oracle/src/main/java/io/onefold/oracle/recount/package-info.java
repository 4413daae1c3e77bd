/** Recounts the catalog's counts from the rows that they count, and mends them. */
package io.onefold.oracle.recount;

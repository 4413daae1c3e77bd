/**
 * What earlier releases stored still opens: the shapes of records, and a data folder of each
 * format.
 */
package io.onefold.systemtest.format;

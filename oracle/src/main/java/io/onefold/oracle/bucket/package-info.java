/**
 * Buckets with their settings and counters, and what objects and uploads have in common: serial
 * numbers, and listing by prefix and delimiter.
 */
package io.onefold.oracle.bucket;

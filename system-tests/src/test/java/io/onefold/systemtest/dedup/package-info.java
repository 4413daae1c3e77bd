/**
 * Tests of deduplication on a real server: what each hint finds, and how the daemon is controlled
 * and restarted.
 */
package io.onefold.systemtest.dedup;

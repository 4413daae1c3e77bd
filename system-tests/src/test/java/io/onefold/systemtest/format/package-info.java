/**
 * Tests of compatibility between releases: stored records, messages, a data folder of each format,
 * and upgrades.
 */
package io.onefold.systemtest.format;

/**
 * Answers the dedup daemon's hint requests, from the real index or from a dry run's simulated one.
 */
package io.onefold.node.hint;

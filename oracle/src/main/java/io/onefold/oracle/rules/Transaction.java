package io.onefold.oracle.rules;

import io.onefold.core.kv.MutableView;

/**
 * What a change works on. If its handler throws, none of its edits count.
 *
 * @param nowMillis the time at which the change was proposed, the same on every oracle
 */
public record Transaction(MutableView entries, long nowMillis) {}

package io.onefold.oracle.rules;

import io.onefold.core.kv.MutableView;

/**
 * The view and time that a change's handler works with. If it throws, its edits are discarded.
 *
 * @param nowMillis the time at which the change was proposed, the same on every oracle
 */
public record Transaction(MutableView entries, long nowMillis) {}

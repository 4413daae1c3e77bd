package io.onefold.oracle.state;

import io.onefold.core.table.Editable;

/**
 * What a change works on. If its handler throws, none of its edits count.
 *
 * @param nowMillis the time at which the change was proposed, the same on every oracle
 */
public record Transaction(Editable entries, long nowMillis) {}

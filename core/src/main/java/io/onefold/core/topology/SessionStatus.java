package io.onefold.core.topology;

import io.onefold.core.manifest.Epoch;

/**
 * What a process and the catalog have agreed on, as its nodes need to know it.
 *
 * @param acknowledged the latest epoch that the catalog has recorded as known to the process
 */
public record SessionStatus(Epoch acknowledged, boolean deletesHeld) {}

package io.onefold.core.admin;

/**
 * The cluster's redundancy, as the admin API shows it.
 *
 * @param code such as {@code 4+2}, or {@code off}
 * @param sealAfter such as {@code 1h}
 * @param survives what the data survives once it has this redundancy, in words
 */
public record RedundancySettingsJson(
    int replicas, int minZones, String code, String sealAfter, String survives) {}

package io.onefold.coordinator;

import java.time.Duration;
import java.util.Optional;

/**
 * When background work runs. An empty interval disables that work.
 *
 * @param grace how long deleted data is kept before its references are released
 * @param repairAfter how long a node may be down before its replicas are rebuilt elsewhere
 */
public record BackgroundSchedule(
    Optional<Duration> dedupEvery,
    Optional<Duration> scrubEvery,
    Duration grace,
    Duration repairAfter) {}

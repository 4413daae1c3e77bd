package io.onefold.coordinator;

import java.time.Duration;
import java.util.Optional;

/** When background work is done. An empty period means never. */
public record BackgroundSchedule(
    Optional<Duration> dedupEvery,
    Optional<Duration> scrubEvery,
    Duration grace,
    Duration repairAfter) {}

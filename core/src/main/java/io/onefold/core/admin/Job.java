package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import java.util.Optional;

/** A task that was started. The coordinator remembers the latest jobs until it stops. */
@MessageId(284602)
public record Job(
    long id,
    JobTask task,
    WorkState state,
    long elapsedMillis,
    Optional<JobResult> findings,
    Optional<String> error) {}

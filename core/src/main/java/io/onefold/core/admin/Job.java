package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import java.util.Optional;

/** A task that was started. The coordinator remembers the latest jobs until it stops. */
@MessageId(284602)
public record Job(
    long id,
    Task task,
    WorkState state,
    long elapsedMillis,
    Optional<Findings> findings,
    Optional<String> error) {}

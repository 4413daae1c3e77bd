package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.manifest.NodeId;

/** A node that a job had to leave out, and why. */
@Since(2)
@MessageId(220)
public record NodeFailure(NodeId node, String error) {}

package io.onefold.core.node;

import io.onefold.core.rpc.Request;

/** A request to one storage node. */
public sealed interface NodeRequest<R> extends Request<R> permits DataRequest, ControlRequest {}

package io.onefold.core.rpc;

/** A message whose answer is an {@code R}, or a {@link Refusal}. */
public interface Request<R> {}

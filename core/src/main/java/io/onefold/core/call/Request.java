package io.onefold.core.call;

/** A message whose answer is an {@code R}, or a {@link Refusal}. */
public interface Request<R> {}

package io.onefold.core.call;

/** The answer to a request that has nothing more to tell. */
public enum Done {
  DONE
}

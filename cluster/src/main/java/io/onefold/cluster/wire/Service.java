package io.onefold.cluster.wire;

/** What a call is for. Sent by position: add constants at the end. */
public enum Service {
  CATALOG,
  NODES
}

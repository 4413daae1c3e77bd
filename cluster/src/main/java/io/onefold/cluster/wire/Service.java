package io.onefold.cluster.wire;

import io.onefold.core.call.Address;

/** What a call is for. Sent by position: add constants at the end. */
public enum Service {
  CATALOG,
  NODES,
  /** Between oracles, on a port of its own. */
  RAFT;

  int portAt(Address process) {
    return this == RAFT ? process.raftPort() : process.streamPort();
  }
}

package io.onefold.cluster.wire;

import io.onefold.core.codec.Since;
import io.onefold.core.rpc.ProcessAddress;

/** The service that a call is addressed to. Sent by position: add constants at the end. */
public enum WireServiceId {
  CATALOG,
  NODES,
  /** Between oracles, on a port of its own. */
  RAFT,
  /** The first call on a connection: each side names the newest format that it knows. */
  @Since(2)
  HELLO,
  /** A process's answer to the format survey. */
  @Since(2)
  FORMATS;

  int portAt(ProcessAddress process) {
    return this == RAFT ? process.raftPort() : process.streamPort();
  }
}

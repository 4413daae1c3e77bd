package io.onefold.server;

/** What a process does. It may take any set of these. */
public enum ProcessRole {
  /** Serves S3. */
  GATEWAY,
  /** Keeps a copy of the catalog. */
  ORACLE,
  /** May run the daemon and the other background work; one such process does at a time. */
  COORDINATOR,
  /** Hosts storage nodes. */
  NODE
}

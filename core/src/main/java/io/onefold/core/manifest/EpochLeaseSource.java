package io.onefold.core.manifest;

/** A process's source of leases. */
public interface EpochLeaseSource {
  EpochLease open();
}

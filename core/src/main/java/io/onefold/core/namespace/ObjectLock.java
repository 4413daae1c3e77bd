package io.onefold.core.namespace;

import io.onefold.core.codec.Since;
import java.util.Optional;

/**
 * What protects one version from deletion.
 *
 * @param legalHold absent if it was never set
 */
@Since(2)
public record ObjectLock(Optional<Retention> retention, Optional<Boolean> legalHold) {
  public static final ObjectLock NONE = new ObjectLock(Optional.empty(), Optional.empty());

  public boolean isHeld() {
    return legalHold.orElse(false);
  }

  public boolean forbidsDelete(long nowMillis, boolean bypassGovernance) {
    return isHeld()
        || (retention.isPresent() && retention.get().binds(nowMillis, bypassGovernance));
  }

  public ObjectLock withRetention(Optional<Retention> changed) {
    return new ObjectLock(changed, legalHold);
  }

  public ObjectLock withLegalHold(boolean on) {
    return new ObjectLock(retention, Optional.of(on));
  }
}

package io.onefold.core.tls;

import java.time.Instant;

/** A certificate that a port presents, and that can be replaced while it listens. Thread-safe. */
public interface ReloadableCertificate {
  /**
   * Reads the files again. New connections use what they hold, and open ones go on. If the files
   * are unusable, throws a refusal and changes nothing.
   */
  void reload();

  /** Returns the end of validity of the certificate that is in use. */
  Instant expiry();
}

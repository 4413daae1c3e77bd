package io.onefold.systemtest.crash;

import io.onefold.systemtest.audit.EventCounts;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Chooses which unsynced writes survive a power cut. Synced data always survives, and a sector is
 * written whole or not at all.
 *
 * @param losesAll whether all unsynced writes are lost, rather than a random part
 */
record PowerCut(boolean losesAll, RandomGenerator random, EventCounts counts) {
  private static final int SECTOR = 512;
  private static final int PAGE = 4096;

  /**
   * Chooses the listing of a folder that survives. The first of {@code states} is the durable one.
   */
  <T> T names(List<T> states) {
    int state = losesAll ? 0 : random.nextInt(states.size());
    counts.add("folders that lost changes to their names", state < states.size() - 1 ? 1 : 0);
    return states.get(state);
  }

  byte[] content(Path file, byte[] synced, byte[] cached) {
    if (Arrays.equals(synced, cached)) {
      return synced;
    }
    byte[] surviving = losesAll ? synced : tear(synced, cached);
    // Zeros that are left after the end of a file are too common to count.
    if (!Arrays.equals(Arrays.copyOf(surviving, cached.length), cached)) {
      counts.add("cut or torn: " + FileKinds.of(file), 1);
    }
    return surviving;
  }

  private byte[] tear(byte[] synced, byte[] cached) {
    byte[] surviving = Arrays.copyOf(synced, cached.length);
    int first = Arrays.mismatch(surviving, cached);
    if (first < 0) {
      return random.nextBoolean() ? synced : cached;
    }
    int last = cached.length - 1;
    while (surviving[last] == cached[last]) {
      last--;
    }
    int unit = random.nextBoolean() ? SECTOR : PAGE;
    int end = random.nextInt(first / unit, last / unit + 2) * unit;
    boolean inOrder = random.nextBoolean();
    double share = random.nextDouble(0.3, 1);
    for (int at = first / unit * unit; at <= last; at += unit) {
      if (inOrder ? at < end : random.nextDouble() < share) {
        System.arraycopy(cached, at, surviving, at, Math.min(unit, cached.length - at));
      }
    }
    boolean grew = cached.length > synced.length;
    return grew && random.nextBoolean()
        ? Arrays.copyOf(surviving, Math.max(synced.length, Math.min(end, cached.length)))
        : surviving;
  }
}

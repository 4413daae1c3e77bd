package io.onefold.coordinator.context;

import io.onefold.core.block.SplitMix;

/**
 * Weighted rendezvous hashing: for one seed, the candidate with the least distance wins. Each wins
 * a share of the seeds by its weight, and a small change of the weights changes few winners.
 */
public final class Rendezvous {
  private Rendezvous() {}

  public static double distance(long seed, long candidate, double weight) {
    double uniform = ((SplitMix.mix(SplitMix.mix(seed) ^ candidate) >>> 11) + 1) * 0x1p-53;
    return -Math.log(uniform) / (weight + 1);
  }
}

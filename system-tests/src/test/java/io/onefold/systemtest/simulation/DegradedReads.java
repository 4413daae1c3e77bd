package io.onefold.systemtest.simulation;

import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.topology.ErasureCode;
import io.onefold.systemtest.audit.ContentPool;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;

/** Reads sealed extents while some of their nodes are down, so that they must be decoded. */
record DegradedReads(SimulatedCluster cluster, ContentPool pool) {

  /**
   * Reads a part of each sealed extent of an object, without up to as many of its nodes as it has
   * parity fragments. Throws a {@link Refusal} only if something else is down or damaged too.
   * Patches are left out, since a base may have its only replica on such a node.
   */
  void read(SimulatedClient client, String key) {
    client
        .find(key, new RequestedRange.Whole())
        .ifPresent(
            plan ->
                plan.slice().stream()
                    .flatMap(slice -> slice.firstExtents().stream())
                    .filter(extent -> extent.stripe().isPresent() && extent.patch().isEmpty())
                    .forEach(extent -> read(client, plan, extent)));
  }

  private void read(SimulatedClient client, ReadPlan plan, Extent extent) {
    Random random = cluster.random;
    long from = random.nextLong(extent.offset(), extent.end());
    long to = random.nextLong(from, extent.end()) + 1;
    ManifestId manifest = plan.slice().orElseThrow().segments().get(0).manifest();
    ReadPlan.Slice part =
        new ReadPlan.Slice(
            from,
            to,
            Optional.empty(),
            List.of(new ReadPlan.Segment(manifest, from, to)),
            List.of(extent));
    ErasureCode code = extent.layout().code();
    // The first holds a data fragment, so the read cannot do without parity.
    cluster.silentNodes.add(extent.nodes().get(random.nextInt(code.dataFragments())));
    for (int more = 1; more < code.parityFragments(); more++) {
      cluster.silentNodes.add(extent.nodes().get(random.nextInt(code.fragments())));
    }
    try {
      byte[] read =
          client.read(
              new ReadPlan(
                  plan.versioned(),
                  plan.version(),
                  Optional.of(part),
                  plan.expiry(),
                  plan.access()));
      byte[] whole = pool.get(SimulatedClient.contentOf(plan));
      if (!Arrays.equals(read, Arrays.copyOfRange(whole, (int) from, (int) to))) {
        throw new AssertionError("a degraded read gave wrong bytes");
      }
      cluster.counts.add("sealed extents read with a node down", 1);
    } finally {
      cluster.silentNodes.clear();
    }
  }
}

package io.onefold.coordinator.move;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.catalog.ManifestChange.Replacement;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.rpc.Refusal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One batch of swaps that put patches into entries, or take them out. It follows the protocol of
 * every move: nodes take new references, under a lease, and the catalog then swaps each entry that
 * is unchanged. A new base takes references of its own, and enters the catalog with its first
 * patch. Whatever the catalog does not take becomes a stray. Not thread-safe; an instance commits
 * once.
 */
public final class PatchSwapBatch {
  /** A form to send to one node, with the references to take there. */
  private record Pending(DataRequest.Delivery delivery, PackedBlocks blocks) {}

  private static final Logger LOG = LoggerFactory.getLogger(PatchSwapBatch.class);
  private static final int NODE_PARALLELISM = 16;
  private static final long MAX_DELIVERY_BYTES = 4 << 20;
  private static final int BYTES_PER_REFERENCE = 64;

  /** A node reads the extents that it retains, to see that they are intact. */
  private static final int MAX_RETAINED_IN_A_REQUEST = 128;

  private final ClusterContext context;
  private final NodeFanOut fanOut;
  private final EpochLease lease;
  private final List<Replacement> replacements = new ArrayList<>();
  private final List<ManifestEntry> offers = new ArrayList<>();
  private final Map<NodeId, List<Pending>> deliveries = new LinkedHashMap<>();
  private final Map<NodeId, List<ReferenceOrCopyRequest.Retention>> retentions =
      new LinkedHashMap<>();
  private final Set<UniqueName> confirmed = ConcurrentHashMap.newKeySet();

  /** The lease must stay open until {@link #commit} returns. */
  public PatchSwapBatch(ClusterContext context, NodeFanOut fanOut, EpochLease lease) {
    this.context = context;
    this.fanOut = fanOut;
    this.lease = lease;
  }

  /** Plans to make a base of the extent that this entry holds, on the entry's nodes. */
  public void offerBase(Extent source) {
    ManifestId manifest = new ManifestId(lease.nextName());
    offers.add(new ManifestEntry(manifest, retain(source, new ExtentPosition(manifest, 0))));
  }

  /**
   * Plans to replace entries of one extent with a form of it, of which the targets get replicas.
   */
  public void store(
      List<ManifestEntry> entries, DataRequest.StoredForm form, List<NodeId> targets) {
    Map<NodeId, List<ExtentReference>> references = new LinkedHashMap<>();
    Fingerprint key = form.recipe().fingerprint();
    for (ManifestEntry entry : entries) {
      List<Replica> replicas = new ArrayList<>();
      for (NodeId target : targets) {
        ExtentReference reference = new ExtentReference(lease.nextName(), entry.position());
        NodeFanOut.add(references, target, reference);
        replicas.add(new Replica(target, reference.name()));
      }
      Extent old = entry.extent();
      replacements.add(
          new Replacement(
              entry,
              List.of(
                  new Extent(
                      old.offset(),
                      old.length(),
                      key,
                      replicas,
                      Optional.empty(),
                      form.recipe().patch(),
                      Optional.empty()))));
    }
    references.forEach(
        (node, taken) ->
            NodeFanOut.add(
                deliveries,
                node,
                new Pending(new DataRequest.Delivery(form.recipe(), taken), form.blocks())));
  }

  /**
   * Plans to replace an entry with new references to what nodes store for these, which hold the
   * same bytes.
   */
  public void share(ManifestEntry old, List<Extent> others) {
    List<Extent> extents = new ArrayList<>();
    ExtentPosition position = old.position();
    for (Extent other : others) {
      extents.add(retain(other, position));
      position = position.plus(other.length());
    }
    replacements.add(new Replacement(old, extents));
  }

  /**
   * Returns the positions of the entries that were swapped. The caller has their old references
   * released.
   */
  public Set<ExtentPosition> commit() {
    context.sumOver(deliveries.keySet(), NODE_PARALLELISM, this::deliver);
    fanOut
        .gather(retentions, MAX_RETAINED_IN_A_REQUEST, ReferenceOrCopyRequest.Retain::new)
        .values()
        .forEach(confirmed::addAll);
    List<Replacement> ready =
        replacements.stream()
            .filter(replacement -> replacement.extents().stream().allMatch(this::isConfirmed))
            .toList();
    return SwapSender.send(
        context.catalog(),
        ready,
        offers.stream().filter(offer -> isConfirmed(offer.extent())).toList(),
        true);
  }

  private Extent retain(Extent source, ExtentPosition position) {
    List<Replica> replicas = new ArrayList<>();
    for (NodeId node : source.nodes()) {
      ExtentReference reference = new ExtentReference(lease.nextName(), position);
      NodeFanOut.add(
          retentions,
          node,
          new ReferenceOrCopyRequest.Retention(source.storedKey(replicas.size()), reference));
      replicas.add(new Replica(node, reference.name()));
    }
    return new Extent(
        position.offset(),
        source.length(),
        source.fingerprint(),
        replicas,
        source.stripe(),
        source.patch(),
        Optional.empty());
  }

  /** Returns how many deliveries the node took. */
  private long deliver(NodeId node) {
    long taken = 0;
    for (List<Pending> batch :
        BatchSplitter.byWeight(
            requireNonNull(deliveries.get(node)),
            MAX_DELIVERY_BYTES,
            pending ->
                pending.blocks().bytes().length
                    + (long) BYTES_PER_REFERENCE * pending.delivery().references().size())) {
      PackedBlocks blocks =
          PackedBlocks.of(
              batch.stream().flatMap(pending -> pending.blocks().split().stream()).toList());
      try {
        List<Boolean> answers =
            context
                .nodes()
                .call(
                    node,
                    new DataRequest.Deliver(
                        batch.stream().map(Pending::delivery).toList(), blocks, true));
        for (int i = 0; i < batch.size(); i++) {
          if (answers.get(i)) {
            batch
                .get(i)
                .delivery()
                .references()
                .forEach(reference -> confirmed.add(reference.name()));
            taken++;
          }
        }
      } catch (Refusal refusal) {
        LOG.info("node {} took no patches: {}", node, refusal.getMessage());
        break;
      }
    }
    return taken;
  }

  private boolean isConfirmed(Extent extent) {
    return extent.replicas().stream().allMatch(replica -> confirmed.contains(replica.reference()));
  }
}

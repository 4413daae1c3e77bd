package io.onefold.coordinator.repair;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.coordinator.reclaim.StrayReferenceCollector;
import io.onefold.core.admin.JobResult;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.RecountStep;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.MaintenanceRequest.ScanPage;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.node.ReferenceOrCopyRequest.HeldReference;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.Topology;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs one scrub: recomputes all counts, checks every block against its fingerprint and every
 * reference against the catalog, and repairs what it can. The recounts come before stray
 * collection, which frees data based on those counts.
 *
 * <p>{@link #run} blocks, and verifies several nodes in parallel. It goes on past a node that is
 * down or fails, and names it in the result. It throws a {@code Refusal} if the catalog fails, and
 * can then be run again.
 */
public final class Scrubber {
  private static final Logger LOG = LoggerFactory.getLogger(Scrubber.class);
  private static final int NODE_PARALLELISM = 4;
  private static final int REPAIR_BATCH_SIZE = 32;

  private final ClusterContext context;
  private final Topology topology;

  private final DamageReport damage = new DamageReport();
  private final NodeScrubFailures failed = new NodeScrubFailures();

  /** The damaged blocks that no node could replace, and whose users are yet to be reported. */
  private final Map<NodeId, List<Fingerprint>> unrepairedByNode = new ConcurrentSkipListMap<>();

  private Scrubber(ClusterContext context) {
    this.context = context;
    this.topology = context.directory().refresh();
  }

  public static JobResult.Scrubbed run(
      ClusterContext context, StrayReferenceCollector strayCollector) {
    Scrubber scrub = new Scrubber(context);
    if (scrub.isRecountFormat()) {
      scrub.recountCatalog();
    }
    long blocks =
        context.sumOver(
            scrub.topology.up(),
            NODE_PARALLELISM,
            node -> scrub.failed.attempt(node, () -> scrub.verify(node)));
    NodeFanOut fanOut = new NodeFanOut(context.nodes(), scrub.topology.up());
    new MissingReferenceRepair(context, scrub.topology, fanOut, scrub.damage).run();
    fanOut.failures().forEach(scrub.failed::add);
    // Losses are reported last, once all failed nodes are known: those may still have good copies.
    scrub.unrepairedByNode.forEach(
        (node, unrepaired) ->
            scrub.failed.run(node, () -> scrub.rebuildOrReportLost(node, unrepaired)));
    if (!scrub.topology.cluster().deletesHeld()) {
      strayCollector.collect(true);
    }
    List<String> lost = scrub.damage.lostObjects(context);
    if (!lost.isEmpty()) {
      LOG.error(
          "{} objects have bytes that no node can read; `onefold scrub` lists them", lost.size());
    }
    long corrected = scrub.damage.correctedCounts.get();
    if (corrected > 0) {
      LOG.warn(
          "the scrub corrected {} wrong counts; the nodes' and oracles' logs name them", corrected);
    }
    return new JobResult.Scrubbed(
        blocks,
        scrub.damage.found.get(),
        scrub.damage.repaired.get(),
        lost,
        corrected,
        scrub.failed.report(scrub.topology));
  }

  /** At an earlier format only the nodes recount, and only their logs show what they corrected. */
  private boolean isRecountFormat() {
    return topology.cluster().format()
        >= Formats.neededBy(new ManifestChange.Recount(RecountStep.START));
  }

  private void recountCatalog() {
    boolean last = recount(RecountStep.START);
    while (!last) {
      last = recount(RecountStep.CONTINUE);
    }
    recount(RecountStep.FINISH);
  }

  /** Returns whether the leader has finished. */
  private boolean recount(RecountStep step) {
    ManifestChange.Recounted result = context.catalog().change(new ManifestChange.Recount(step));
    damage.correctedCounts.addAndGet(result.repaired());
    result.lostObjects().forEach(damage::addLost);
    return result.last();
  }

  /** Returns the number of blocks read. */
  private long verify(NodeId node) {
    List<NodeId> others = topology.up().stream().filter(other -> !other.equals(node)).toList();
    List<Fingerprint> unrepaired = new ArrayList<>();
    unrepairedByNode.put(node, unrepaired);
    return scan(
        node,
        from -> new MaintenanceRequest.Verify(from, isRecountFormat()),
        damaged -> {
          for (List<Fingerprint> batch : BatchSplitter.of(damaged, REPAIR_BATCH_SIZE)) {
            List<Fingerprint> left =
                context.nodes().call(node, new DataRequest.RepairBlocks(batch, others));
            damage.found.addAndGet(batch.size());
            damage.repaired.addAndGet(batch.size() - left.size());
            unrepaired.addAll(left);
          }
          if (unrepaired.size() >= ControlRequest.MAX_ITEMS) {
            rebuildOrReportLost(node, unrepaired);
          }
        });
  }

  /**
   * Deals with the blocks that no other node has, and clears the list. Fragments are rebuilt from
   * their stripes. An entry that needs any of the rest is lost, unless one of its nodes may return.
   */
  private void rebuildOrReportLost(NodeId node, List<Fingerprint> blocks) {
    List<Fingerprint> left = List.copyOf(blocks);
    if (!left.isEmpty() && topology.cluster().hasFlexibleLayouts()) {
      forUsersOf(node, left, false, entries -> rebuildFragments(node, entries));
      left =
          BatchSplitter.of(left, REPAIR_BATCH_SIZE).stream()
              .flatMap(
                  batch ->
                      context
                          .nodes()
                          .call(node, new DataRequest.RepairBlocks(batch, List.of()))
                          .stream())
              .toList();
      damage.repaired.addAndGet(blocks.size() - left.size());
    }
    forUsersOf(
        node,
        left,
        true,
        entries ->
            entries.stream()
                .filter(entry -> entry.extent().nodes().stream().noneMatch(this::mayReturn))
                .forEach(damage::addLost));
    blocks.clear();
  }

  private void rebuildFragments(NodeId node, List<ManifestEntry> entries) {
    List<EntryRewrite> rewrites =
        entries.stream()
            .filter(entry -> entry.extent().stripe().isPresent())
            .map(
                entry ->
                    EntryRewrite.toLayout(entry, entry.extent().source(), entry.extent().layout())
                        .renewing(replica -> replica.node().equals(node)))
            .toList();
    if (!rewrites.isEmpty()) {
      EntryRewriter.apply(context, new NodeFanOut(context.nodes(), topology.up()), rewrites, false);
    }
  }

  /**
   * Passes on the entries that need these blocks on this node: all of them, or at least one for
   * each extent.
   */
  private void forUsersOf(
      NodeId node, List<Fingerprint> blocks, boolean all, Consumer<List<ManifestEntry>> work) {
    if (!blocks.isEmpty()) {
      scan(
          node,
          from -> new MaintenanceRequest.UsersOf(blocks, from),
          keys -> {
            List<ManifestEntry> entries = new ArrayList<>();
            keys.forEach(
                key -> entries.addAll(entriesOn(node, key, all ? DamageReport.MAX_LISTED : 1)));
            work.accept(entries);
          });
    }
  }

  /** Up to {@code limit} of the entries for which the node stores that key. */
  private List<ManifestEntry> entriesOn(NodeId node, Fingerprint key, int limit) {
    List<ManifestEntry> entries = new ArrayList<>();
    UniqueName from = UniqueName.FIRST;
    while (entries.size() < limit && !(limit > 1 && damage.isFull())) {
      List<HeldReference> page =
          context.await(node, new ReferenceOrCopyRequest.ListHeldOn(List.of(key), from));
      if (page.isEmpty()) {
        break;
      }
      context
          .entriesAt(page.stream().map(held -> held.reference().position()).distinct().toList())
          .stream()
          .filter(
              entry ->
                  entry.extent().nodes().contains(node)
                      && entry.extent().storedKey(entry.extent().nodes().indexOf(node)).equals(key))
          .limit(limit - entries.size())
          .forEach(entries::add);
      from = page.get(page.size() - 1).reference().name().successor();
    }
    return entries;
  }

  /**
   * Whether a node failed or was down during this scrub and has not been replaced, so that it may
   * still have a good copy.
   */
  private boolean mayReturn(NodeId node) {
    return failed.contains(node)
        || Stream.of(topology, context.directory().topology())
            .map(seen -> seen.nodes().get(node))
            .anyMatch(
                status ->
                    status != null
                        && !status.isUp()
                        && status.member().lifecycle() != NodeLifecycle.REPLACED);
  }

  private long scan(
      NodeId node,
      Function<Fingerprint, ControlRequest<ScanPage>> step,
      Consumer<List<Fingerprint>> work) {
    long read = 0;
    Optional<Fingerprint> from = Optional.of(Fingerprint.FIRST);
    while (from.isPresent()) {
      ScanPage found = context.await(node, step.apply(from.get()));
      read += found.read();
      damage.correctedCounts.addAndGet(found.repairedCounts());
      work.accept(found.fingerprints());
      from = found.next();
    }
    return read;
  }
}

package io.onefold.coordinator.seal;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.Topology;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Seals replicated entries into stripe sets, oldest upload first. Each is a move, so its replicas
 * are released only after all its fragments are synced and the catalog has swapped it.
 *
 * <p>Thread-safe; one pass runs at a time. An entry that fails stays replicated, and a later pass
 * tries it again.
 */
public final class ErasureCodingSealer {
  /**
   * What a pass did.
   *
   * @param left the entries that it met and could not seal
   * @param waiting whether it stopped because a zone is down, or no stripe set takes data
   */
  public record Pass(long sealed, long bytesSent, long left, boolean waiting) {
    public static final Pass EMPTY = new Pass(0, 0, 0, false);
  }

  private static final Logger LOG = LoggerFactory.getLogger(ErasureCodingSealer.class);

  private final ClusterContext context;
  private final ReferenceReleaser releaser;

  public ErasureCodingSealer(ClusterContext context, ReferenceReleaser releaser) {
    this.context = context;
    this.releaser = releaser;
  }

  /**
   * Seals the data that is older than the cluster's {@code sealAfter}. Like repair, it ignores the
   * daemon's pause and limit, which apply only to the seal job.
   */
  public void sealAged() {
    ClusterRecord cluster = context.directory().topology().cluster();
    if (cluster.redundancy().code().isPresent() && !cluster.deletesHeld()) {
      long cutoff = Math.max(0, context.clock().millis() - cluster.redundancy().sealAfterMillis());
      Pass pass = seal(context.catalog().query(new ClusterQuery.EpochAt(cutoff)), soFar -> {});
      if (pass.sealed() > 0) {
        LOG.info("sealed {} extents; {} are left for a later try", pass.sealed(), pass.left());
      }
    }
  }

  /** Seals the uploads from before that epoch, and tells {@code progress} after each page. */
  public synchronized Pass seal(Epoch before, Consumer<Pass> progress) {
    Pass pass = Pass.EMPTY;
    Optional<ExtentPosition> from = Optional.of(ExtentPosition.START);
    while (from.isPresent()) {
      ManifestQuery.EntryPage page =
          context.catalog().query(new ManifestQuery.Unsealed(before, from.get()));
      if (!page.entries().isEmpty()) {
        Topology topology = context.directory().refresh();
        StripeSetChooser chooser = new StripeSetChooser(context.stripeSets(), topology);
        if (!chooser.hasSets()
            || StripeSetChooser.downZone(topology).isPresent()
            || topology.cluster().deletesHeld()) {
          return new Pass(
              pass.sealed(), pass.bytesSent(), pass.left() + page.entries().size(), true);
        }
        EntryRewriter.Outcome outcome = seal(page.entries(), chooser, topology);
        int sealed = outcome.rewritten().size();
        pass =
            new Pass(
                pass.sealed() + sealed,
                pass.bytesSent() + outcome.bytesSent(),
                pass.left() + page.entries().size() - sealed,
                false);
        progress.accept(pass);
      }
      from = page.next();
    }
    return pass;
  }

  private EntryRewriter.Outcome seal(
      List<ManifestEntry> entries, StripeSetChooser chooser, Topology topology) {
    List<EntryRewrite> rewrites =
        entries.stream()
            .map(
                entry ->
                    EntryRewrite.toLayout(
                        entry,
                        EntryRewrite.sourceOf(entry.extent(), topology),
                        chooser.choose(entry.extent().layout()).orElseThrow()))
            .toList();
    EntryRewriter.Outcome outcome =
        EntryRewriter.apply(
            context, new NodeFanOut(context.nodes(), topology.up()), rewrites, false);
    releaser.drain();
    return outcome;
  }
}

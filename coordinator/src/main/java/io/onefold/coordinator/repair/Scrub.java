package io.onefold.coordinator.repair;

import io.onefold.coordinator.reach.Links;
import io.onefold.coordinator.reach.Roster;
import io.onefold.coordinator.reclaim.Sweeper;
import io.onefold.core.admin.Findings;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.call.Batches;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.member.Duty;
import io.onefold.core.member.Topology;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.ReferenceRequest.Claim;
import io.onefold.core.node.UpkeepRequest;
import io.onefold.core.node.UpkeepRequest.Found;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Recounts every count, checks every block against its fingerprint and every reference against the
 * catalog, and heals. The recounts come before the sweep, which frees data by those counts.
 */
public final class Scrub {
  private static final Logger LOG = LoggerFactory.getLogger(Scrub.class);
  private static final int NODES_AT_ONCE = 4;
  private static final int BLOCKS_IN_A_MENDING = 32;

  private final Links links;
  private final Topology topology;

  private final Damage damage = new Damage();

  private Scrub(Links links) {
    this.links = links;
    this.topology = links.directory().refresh();
  }

  public static Findings.Scrubbed run(Links links, Sweeper sweeper) {
    Scrub scrub = new Scrub(links);
    if (scrub.isRecountFormat()) {
      scrub.recountCatalog();
    }
    long blocks = links.sumOver(scrub.topology.up(), NODES_AT_ONCE, scrub::verify);
    new Relinker(
            links, scrub.topology, new Roster(links.nodes(), scrub.topology.up()), scrub.damage)
        .run();
    if (!scrub.topology.cluster().deletesHeld()) {
      sweeper.sweep(true);
    }
    List<String> lost = scrub.damage.lostObjects(links.catalog());
    if (!lost.isEmpty()) {
      LOG.error(
          "{} objects have bytes that no node can give; `onefold scrub` names them", lost.size());
    }
    long mended = scrub.damage.mendedCounts.get();
    if (mended > 0) {
      LOG.warn("the scrub mended {} wrong counts; the nodes' and oracles' logs name them", mended);
    }
    return new Findings.Scrubbed(
        blocks, scrub.damage.found.get(), scrub.damage.repaired.get(), lost, mended);
  }

  /** At an earlier format only nodes recount, and only their logs tell what they mended. */
  private boolean isRecountFormat() {
    return topology.cluster().format() >= Formats.neededBy(new ManifestChange.Recount());
  }

  private void recountCatalog() {
    ManifestChange.Recounted step;
    do {
      step = links.catalog().change(new ManifestChange.Recount());
      damage.mendedCounts.addAndGet(step.mended());
      step.lostObjects().forEach(damage::lose);
    } while (!step.last());
  }

  /** Returns the number of blocks read. */
  private long verify(NodeId node) {
    List<NodeId> others = topology.up().stream().filter(other -> !other.equals(node)).toList();
    List<Fingerprint> unmended = new ArrayList<>();
    long read =
        scan(
            node,
            from -> new UpkeepRequest.Verify(from, isRecountFormat()),
            damaged -> {
              for (List<Fingerprint> batch : Batches.of(damaged, BLOCKS_IN_A_MENDING)) {
                List<Fingerprint> left =
                    links.nodes().call(node, new DataRequest.Mend(batch, others));
                damage.found.addAndGet(batch.size());
                damage.repaired.addAndGet(batch.size() - left.size());
                unmended.addAll(left);
              }
              if (unmended.size() >= ControlRequest.MAX_ITEMS) {
                mourn(node, unmended);
              }
            });
    mourn(node, unmended);
    return read;
  }

  /**
   * No node that is up has these blocks, so an entry that needs them here is lost, or must wait.
   */
  private void mourn(NodeId node, List<Fingerprint> blocks) {
    if (!blocks.isEmpty()) {
      List<Fingerprint> lost = List.copyOf(blocks);
      scan(
          node,
          from -> new UpkeepRequest.UsersOf(lost, from),
          extents -> extents.forEach(extent -> mourn(node, extent)));
      blocks.clear();
    }
  }

  private void mourn(NodeId node, Fingerprint extent) {
    List<Claim> page = claimsOn(node, extent, Name.FIRST);
    while (!page.isEmpty() && !damage.isFull()) {
      mourn(node, extent, page);
      page = claimsOn(node, extent, page.get(page.size() - 1).reference().name().successor());
    }
  }

  private List<Claim> claimsOn(NodeId node, Fingerprint extent, Name from) {
    return links.await(node, new ReferenceRequest.ClaimsOn(List.of(extent), from));
  }

  private void mourn(NodeId node, Fingerprint extent, List<Claim> claims) {
    links.entriesAt(claims.stream().map(claim -> claim.reference().position()).toList()).stream()
        .filter(
            entry ->
                entry.extent().fingerprint().equals(extent)
                    && entry.extent().nodes().contains(node))
        .filter(entry -> entry.extent().nodes().stream().noneMatch(this::mayReturn))
        .forEach(damage::lose);
  }

  /** Whether a node was away when this scrub needed it, and so may yet bring a good copy. */
  private boolean mayReturn(NodeId node) {
    return Stream.of(topology, links.directory().topology())
        .map(seen -> seen.nodes().get(node))
        .anyMatch(
            status -> status != null && !status.isUp() && status.member().duty() != Duty.REPLACED);
  }

  private long scan(
      NodeId node,
      Function<Fingerprint, ControlRequest<Found>> step,
      Consumer<List<Fingerprint>> work) {
    long read = 0;
    Optional<Fingerprint> from = Optional.of(Fingerprint.FIRST);
    while (from.isPresent()) {
      Found found = links.await(node, step.apply(from.get()));
      read += found.read();
      damage.mendedCounts.addAndGet(found.mendedCounts());
      work.accept(found.fingerprints());
      from = found.next();
    }
    return read;
  }
}

package io.onefold.cli.proof.sim;

import io.onefold.coordinator.move.Releaser;
import io.onefold.coordinator.plan.Move;
import io.onefold.coordinator.reach.Links;
import io.onefold.coordinator.reach.Roster;
import io.onefold.coordinator.reclaim.Reclaimer;
import io.onefold.coordinator.reclaim.Sweeper;
import io.onefold.coordinator.repair.Evacuation;
import io.onefold.coordinator.repair.Scrub;
import io.onefold.coordinator.run.Pace;
import io.onefold.coordinator.run.Pass;
import io.onefold.coordinator.run.RealMover;
import io.onefold.core.admin.Findings;
import io.onefold.core.admin.Hint;
import io.onefold.core.admin.Limit;
import io.onefold.core.admin.Tally;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.HintRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;

/** The coordinator's work, one piece at a time. Any process may do it, also while another does. */
record Duties(Links links) {
  static final Duration GRACE = Duration.ofSeconds(2);
  private static final Duration REPAIR_AFTER = Duration.ofSeconds(20);

  /** Returns the number of extents moved. */
  long run(Hint hint) {
    Roster roster = roster();
    Map<NodeId, Long> horizons = new TreeMap<>();
    roster
        .ask(roster.present(), node -> new HintRequest.Locate(HintRequest.REAL, 0))
        .forEach((node, bearings) -> horizons.put(node, bearings.horizon()));
    AtomicLong moved = new AtomicLong();
    Pace pace =
        new Pace() {
          @Override
          public Limit limit() {
            return Limit.NONE;
          }

          @Override
          public void stepped(Tally step) {
            moved.addAndGet(step.extentsMoved());
          }
        };
    new Pass(
            roster,
            links.directory(),
            new RealMover(links, roster, new Releaser(links)),
            pace,
            HintRequest.REAL)
        .run(hint, Map.of(), horizons);
    return moved.get();
  }

  /** Moves an extent whole, whether or not that pays. */
  long move(Extent extent, List<NodeId> targets) {
    Move move =
        new Move(
            extent.fingerprint(),
            extent.nodes(),
            extent.nodes(),
            1,
            List.of(new Move.Piece(0, extent.length(), targets)),
            0);
    return new RealMover(links, roster(), new Releaser(links)).move(List.of(move)).extentsMoved();
  }

  long release() {
    return new Reclaimer(links, new Releaser(links), new Sweeper(links), GRACE, () -> {}).release();
  }

  long sweep() {
    return new Sweeper(links).sweep(false);
  }

  void compact(boolean thorough) {
    links.directory().refresh().up().forEach(node -> Reclaimer.compact(links, node, thorough));
  }

  Findings.Scrubbed scrub() {
    return Scrub.run(links, new Sweeper(links));
  }

  void evacuate() {
    links.directory().refresh();
    new Evacuation(links, new Releaser(links), new Sweeper(links), REPAIR_AFTER).step();
  }

  private Roster roster() {
    return new Roster(links.nodes(), links.directory().refresh().up());
  }
}

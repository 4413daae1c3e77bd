package io.onefold.coordinator.rebalance;

import static java.util.Comparator.comparingDouble;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ExtentOutline.BlockSummary;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Picks the groups of extents that one node gives to others.
 *
 * <p>A block that both a moving and a staying extent use is stored twice afterwards. So a group
 * grows from one extent, always by the extent that has the largest share of its bytes in the group
 * already, and ends where it duplicates least for what it frees.
 *
 * <p>{@link #plan} does no I/O. It does not know what the targets held before, so it never
 * underestimates what they gain.
 */
final class RebalanceMovePlanner {
  /** A move of one copy. The bytes hold if the moves before it in the plan are made. */
  record Move(MovableCopy copy, NodeId target, long bytesFreed, long bytesAdded) {}

  /**
   * A group that needs an extent which may not go to its target tries at most this many targets.
   */
  private static final int MAX_TARGETS = 8;

  /**
   * A block nominates at most this many of its users for a group, which bounds the work for a block
   * of zeros.
   */
  private static final int MAX_NOMINEES = 4096;

  /**
   * A group grows to twice its best size so far, and by this many extents, in search of a better
   * one.
   */
  private static final int LOOKAHEAD = 16;

  private static final class Block {
    final int length;
    final List<Member> users = new ArrayList<>(1);

    /** The extents on the source that use it, also those outside the window. */
    long uses;

    List<NodeId> sentTo = List.of();

    Block(BlockSummary summary) {
      length = summary.length();
      uses = summary.uses();
    }
  }

  /**
   * A copy in the window. It is {@code settled} once it has moved, or its group proved too costly.
   */
  private static final class Member {
    final MovableCopy copy;
    final List<Block> blocks;
    final long bytes;
    boolean settled;

    Member(MovableCopy copy, List<Block> blocks) {
      this.copy = copy;
      this.blocks = blocks;
      this.bytes = blocks.stream().mapToLong(block -> block.length).sum();
    }
  }

  private record Candidate(Member member, double sharedFraction) {}

  private final NodeId source;
  private final RebalanceSpaceModel fills;
  private final double maxDuplication;
  private final List<Move> plan = new ArrayList<>();
  private long budget;

  private RebalanceMovePlanner(
      NodeId source, RebalanceSpaceModel fills, double maxDuplication, long budget) {
    this.source = source;
    this.fills = fills;
    this.maxDuplication = maxDuplication;
    this.budget = budget;
  }

  /**
   * Returns the moves, group after group, and records them in {@code fills}.
   *
   * @param maxDuplication the bytes that a group may duplicate for each that it frees
   * @param budget the bytes that all groups together may duplicate
   */
  static List<Move> plan(
      NodeId source,
      List<MovableCopy> window,
      RebalanceSpaceModel fills,
      double maxDuplication,
      long budget) {
    RebalanceMovePlanner planner = new RebalanceMovePlanner(source, fills, maxDuplication, budget);
    for (Member seed : link(window)) {
      if (!seed.settled) {
        planner.moveGroupOf(seed);
      }
    }
    return planner.plan;
  }

  private static List<Member> link(List<MovableCopy> window) {
    Map<Long, Block> blocks = new HashMap<>();
    List<Member> members = new ArrayList<>();
    for (MovableCopy copy : window) {
      Member member =
          new Member(
              copy,
              copy.outline().blocks().stream()
                  .map(
                      summary ->
                          blocks.computeIfAbsent(summary.prefix(), prefix -> new Block(summary)))
                  .distinct()
                  .toList());
      member.blocks.forEach(block -> block.users.add(member));
      members.add(member);
    }
    return members;
  }

  private void moveGroupOf(Member seed) {
    List<NodeId> targets =
        fills.targets().stream()
            .filter(
                target ->
                    fills.allowance(source, target) > 0
                        && seed.copy.mayMove(source, target, fills.topology()))
            .limit(MAX_TARGETS)
            .toList();
    List<Member> tried = List.of(seed);
    for (NodeId target : targets) {
      Group group = new Group(target);
      group.growFrom(seed);
      if (group.bestSize > 0) {
        group.commit();
        return;
      }
      tried = group.members;
      if (!group.hindered) {
        break;
      }
    }
    tried.forEach(member -> member.settled = true);
  }

  /** A group on trial. Only {@link #commit} changes the plan. */
  private final class Group {
    final NodeId target;
    final List<Member> members = new ArrayList<>();

    /** How many of the first members make the best group that may move; 0 if none may. */
    int bestSize;

    /** Whether an extent was left out because it may not go to this target. */
    boolean hindered;

    private final List<Move> moves = new ArrayList<>();
    private final Map<Block, Long> usesWithin = new HashMap<>();
    private final Map<Member, Long> sharedBytes = new HashMap<>();
    private final Set<Member> considered = new HashSet<>();
    private final PriorityQueue<Candidate> candidates =
        new PriorityQueue<>(comparingDouble(Candidate::sharedFraction).reversed());
    private long freed;
    private long added;

    Group(NodeId target) {
      this.target = target;
    }

    void growFrom(Member seed) {
      long wanted = fills.wanted(source, target);
      long allowance = fills.allowance(source, target);
      double leastDuplication = maxDuplication;
      for (Member next = seed; next != null; next = nextCandidate()) {
        considered.add(next);
        List<Block> newBlocks = include(next);
        if (Math.max(freed, added) > allowance) {
          return;
        }
        long duplicated = added - freed;
        // A group may free more than is wanted only if it is one extent, or duplicates nothing.
        boolean fits = freed > 0 && (freed <= wanted || duplicated <= 0 || members.size() == 1);
        if (fits && duplicated <= budget && duplicated <= leastDuplication * freed) {
          leastDuplication = (double) duplicated / freed;
          bestSize = members.size();
        }
        if (bestSize > 0 && (leastDuplication <= 0 || members.size() > 2 * bestSize + LOOKAHEAD)) {
          return;
        }
        newBlocks.forEach(this::nominateUsers);
      }
    }

    void commit() {
      for (int index = 0; index < bestSize; index++) {
        Move move = moves.get(index);
        plan.add(move);
        fills.move(source, move.bytesFreed(), target, move.bytesAdded());
        budget -= move.bytesAdded() - move.bytesFreed();
        Member member = members.get(index);
        member.settled = true;
        for (Block block : member.blocks) {
          block.uses--;
          if (!block.sentTo.contains(target)) {
            block.sentTo = Stream.concat(block.sentTo.stream(), Stream.of(target)).toList();
          }
        }
      }
    }

    /** Adds a member, and returns the blocks that are new to the group. */
    private List<Block> include(Member member) {
      List<Block> newBlocks = new ArrayList<>();
      long frees = 0;
      long adds = 0;
      for (Block block : member.blocks) {
        long uses = usesWithin.merge(block, 1L, Long::sum);
        frees += uses == block.uses ? block.length : 0;
        if (uses == 1) {
          newBlocks.add(block);
          adds += block.sentTo.contains(target) ? 0 : block.length;
        }
      }
      members.add(member);
      moves.add(new Move(member.copy, target, frees, adds));
      freed += frees;
      added += adds;
      return newBlocks;
    }

    private void nominateUsers(Block block) {
      block.users.stream()
          .filter(user -> !user.settled && !considered.contains(user))
          .limit(MAX_NOMINEES)
          .forEach(
              user ->
                  candidates.add(
                      new Candidate(
                          user,
                          (double) sharedBytes.merge(user, (long) block.length, Long::sum)
                              / user.bytes)));
    }

    /**
     * A member is queued again whenever its share grows. Its best entry comes first, and the others
     * are skipped.
     */
    private @Nullable Member nextCandidate() {
      while (!candidates.isEmpty()) {
        Member member = candidates.remove().member();
        if (considered.add(member)) {
          if (member.copy.mayMove(source, target, fills.topology())) {
            return member;
          }
          hindered = true;
        }
      }
      return null;
    }
  }
}

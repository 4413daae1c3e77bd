package io.onefold.core.erasure;

import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.toCollection;

import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ErasureCode;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * Reads the blocks of a sealed extent. It asks the data fragments' nodes, and the others only in
 * place of those that fail. A block that had to be decoded is checked against its fingerprint.
 * Thread-safe. Throws a {@link Refusal} if too few fragments can be read.
 */
public final class StripeReader {
  /**
   * Whole blocks, the first of which starts at the extent's byte {@code offset}.
   *
   * @param damaged the indexes of the fragments that were found damaged
   */
  public record Blocks(int offset, List<PackedBlock> blocks, Set<Integer> damaged) {}

  private final NodeClient nodes;
  private final Predicate<NodeId> isUp;
  private final StoredBlockCodec packer;
  private final Executor threads;

  /** Nodes that are not up are asked last. {@code threads} reads fragments in parallel. */
  public StripeReader(
      NodeClient nodes, Predicate<NodeId> isUp, StoredBlockCodec packer, Executor threads) {
    this.nodes = nodes;
    this.isUp = isUp;
    this.packer = packer;
    this.threads = threads;
  }

  /** The blocks that overlap the extent's bytes {@code from} to {@code to}, the last excluded. */
  public Blocks read(ExtentSource source, int from, int to) {
    Set<Integer> damaged = new TreeSet<>();
    try {
      return readRange(source, from, to, damaged);
    } catch (Refusal refusal) {
      if (damaged.isEmpty()) {
        throw refusal;
      }
      // A node refuses a whole range for one bad block, so each block may still have enough
      // fragments.
      List<PackedBlock> blocks = new ArrayList<>();
      int start = 0;
      int at = from;
      while (at < to) {
        Blocks one = readRange(source, at, at + 1, damaged);
        start = blocks.isEmpty() ? one.offset() : start;
        blocks.add(one.blocks().get(0));
        at = one.offset() + one.blocks().get(0).length();
      }
      return new Blocks(start, blocks, damaged);
    }
  }

  private Blocks readRange(ExtentSource source, int from, int to, Set<Integer> damaged) {
    return attempt(source, from, to, damaged, false)
        .or(() -> attempt(source, from, to, damaged, true))
        .orElseThrow(
            () ->
                new Refusal(
                    RefusalReason.DAMAGED,
                    "the fragments of extent " + source.extent() + " do not fit together"));
  }

  /**
   * With {@code hashing}, it also finds a fragment whose bytes are wrong under a valid checksum.
   */
  private Optional<Blocks> attempt(
      ExtentSource source, int from, int to, Set<Integer> damaged, boolean hashing) {
    ErasureCode code = source.stripe().orElseThrow().code();
    Deque<Integer> untried =
        IntStream.range(0, code.fragments())
            .boxed()
            .sorted(comparing(index -> !isUp.test(source.nodes().get(index))))
            .collect(toCollection(ArrayDeque::new));
    Map<Integer, List<PackedBlock>> fragments = new TreeMap<>();
    List<Refusal> failures = new ArrayList<>();
    int offset = 0;
    while (fragments.size() < code.dataFragments()) {
      int wanted = code.dataFragments() - fragments.size();
      if (untried.size() < wanted) {
        throw tooFew(source, failures);
      }
      Map<Integer, CompletableFuture<DataRequest.Slice>> reads = new TreeMap<>();
      for (int left = wanted; left > 0; left--) {
        int index = untried.remove();
        reads.put(
            index,
            CompletableFuture.supplyAsync(
                () -> readFragment(source, index, from, to, hashing),
                left == 1 ? Runnable::run : threads));
      }
      for (Map.Entry<Integer, CompletableFuture<DataRequest.Slice>> read : reads.entrySet()) {
        try {
          DataRequest.Slice slice = Refusal.join(read.getValue());
          fragments.put(read.getKey(), slice.blocks().split());
          offset = slice.offset();
        } catch (Refusal refusal) {
          failures.add(refusal);
          if (refusal.reason() == RefusalReason.DAMAGED) {
            damaged.add(read.getKey());
          }
        }
      }
    }
    BlockCoder coder = new BlockCoder(code);
    int start = offset;
    return coder
        .join(fragments)
        .filter(
            blocks ->
                !blocks.isEmpty() && areBlocksOf(blocks, fragments.values().iterator().next()))
        .filter(
            blocks ->
                coder.hasAllData(fragments.keySet())
                    || blocks.stream()
                        .allMatch(block -> packer.isAuthentic(block, block.fingerprint())))
        .map(blocks -> new Blocks(start, blocks, damaged));
  }

  private DataRequest.Slice readFragment(
      ExtentSource source, int index, int from, int to, boolean hashing) {
    NodeId node = source.nodes().get(index);
    DataRequest.Slice slice =
        nodes.call(node, new DataRequest.Read(source.storedKey(index), from, to));
    if (hashing
        && !slice.blocks().split().stream()
            .allMatch(fragment -> packer.isAuthentic(fragment, fragment.fingerprint()))) {
      throw new Refusal(
          RefusalReason.DAMAGED, "node " + node + " has a fragment that fails its hash");
    }
    return slice;
  }

  private static boolean areBlocksOf(List<PackedBlock> blocks, List<PackedBlock> fragments) {
    return IntStream.range(0, blocks.size())
        .allMatch(
            i -> blocks.get(i).fingerprint().first() == fragments.get(i).fingerprint().first());
  }

  /** An unavailable fragment may come back, so that is the reason given if there is one. */
  private static Refusal tooFew(ExtentSource source, List<Refusal> failures) {
    Refusal cause =
        failures.stream()
            .filter(failure -> failure.reason() == RefusalReason.UNAVAILABLE)
            .findFirst()
            .orElse(failures.get(0));
    return new Refusal(
        cause.reason(),
        "%d of the %d fragments of extent %s cannot be read: %s"
            .formatted(
                failures.size(), source.nodes().size(), source.extent(), cause.getMessage()));
  }
}

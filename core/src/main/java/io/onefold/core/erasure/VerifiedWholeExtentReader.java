package io.onefold.core.erasure;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toCollection;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Reads a whole extent, replicated or sealed, for work that will store it anew. Every block is
 * checked against its fingerprint, and their list against the extent's. Thread-safe. Throws a
 * {@link Refusal} if the extent cannot be read whole.
 */
public final class VerifiedWholeExtentReader {
  /** An extent's recipe as a replica, and one packed block for each of its parts. */
  public record Content(ExtentRecipe recipe, List<PackedBlock> blocks) {
    /** The piece that holds these bytes, which must begin and end with a block. */
    public Content slice(int offset, int length) {
      ExtentRecipe piece = recipe.slice(offset, length);
      int first = 0;
      for (int at = 0; at < offset; first++) {
        at += recipe.blocks().get(first).length();
      }
      return new Content(piece, blocks.subList(first, first + piece.blocks().size()));
    }
  }

  private final NodeClient nodes;
  private final StoredBlockCodec packer;

  public VerifiedWholeExtentReader(NodeClient nodes, StoredBlockCodec packer) {
    this.nodes = nodes;
    this.packer = packer;
  }

  /** Nodes that are not {@code up} are asked last, or not at all. */
  public Content read(ExtentSource source, Predicate<NodeId> up) {
    ExtentRecipe stored = describe(source, up);
    List<PackedBlock> blocks =
        source.stripe().isPresent() ? readSealed(source, stored, up) : readReplicas(source, stored);
    if (blocks.size() == stored.blocks().size()) {
      ExtentRecipe recipe =
          stored.withBlocks(
              blocks.stream().map(PackedBlock::fingerprint).toList(), Optional.empty());
      if (recipe.fingerprint().equals(source.extent())) {
        return new Content(recipe, blocks);
      }
    }
    throw damaged(source);
  }

  private ExtentRecipe describe(ExtentSource source, Predicate<NodeId> up) {
    Refusal failure =
        new Refusal(
            RefusalReason.UNAVAILABLE, "no node that holds extent " + source.extent() + " is up");
    for (int index = 0; index < source.nodes().size(); index++) {
      try {
        if (up.test(source.nodes().get(index))) {
          return nodes.call(
              source.nodes().get(index), new DataRequest.Describe(source.storedKey(index)));
        }
      } catch (Refusal refusal) {
        failure = refusal;
      }
    }
    throw failure;
  }

  private List<PackedBlock> readSealed(
      ExtentSource source, ExtentRecipe stored, Predicate<NodeId> up) {
    List<PackedBlock> blocks =
        new StripeReader(nodes, up, packer, Runnable::run)
            .read(source, 0, stored.length())
            .blocks();
    if (!blocks.stream().allMatch(block -> packer.isAuthentic(block, block.fingerprint()))) {
      throw damaged(source);
    }
    return blocks;
  }

  /** Takes each block from the first node that has it undamaged. */
  private List<PackedBlock> readReplicas(ExtentSource source, ExtentRecipe recipe) {
    Set<Fingerprint> wanted =
        recipe.blocks().stream()
            .map(ExtentRecipe.Part::fingerprint)
            .collect(toCollection(LinkedHashSet::new));
    Map<Fingerprint, PackedBlock> found = new HashMap<>();
    Refusal failure = damaged(source);
    for (NodeId node : source.nodes()) {
      try {
        for (PackedBlock block :
            nodes.call(node, new DataRequest.Fetch(List.copyOf(wanted))).split()) {
          if (packer.isAuthentic(block, block.fingerprint())
              && wanted.remove(block.fingerprint())) {
            found.put(block.fingerprint(), block);
          }
        }
      } catch (Refusal refusal) {
        failure = refusal;
      }
      if (wanted.isEmpty()) {
        return recipe.blocks().stream()
            .map(part -> requireNonNull(found.get(part.fingerprint())))
            .toList();
      }
    }
    throw failure;
  }

  private static Refusal damaged(ExtentSource source) {
    return new Refusal(
        RefusalReason.DAMAGED, "extent " + source.extent() + " has a block with no good copy");
  }
}

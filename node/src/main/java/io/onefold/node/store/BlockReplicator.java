package io.onefold.node.store;

import static java.util.stream.Collectors.toSet;

import io.onefold.core.block.BlockPacker;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.ReferenceRequest.ReplicaSpec;
import io.onefold.core.node.ReferenceRequest.Replicated;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.RefCountEditor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes in blocks from other nodes: only those that this node lacks, or holds damaged. */
public final class BlockReplicator {
  /** An adoption, with the blocks that were fetched for it. */
  private record Prepared(int number, ReplicaSpec adoption, List<PackedBlock> fetched) {}

  private static final Logger LOG = LoggerFactory.getLogger(BlockReplicator.class);

  /** Fetched blocks are committed once they take this much memory. */
  private static final long GROUP_BYTES = 4 << 20;

  private final GroupCommitter committer;
  private final BlockReader reader;
  private final BlockWriter writer;
  private final BlockPacker packer;
  private final NodeClient peers;
  private final LongSupplier roomForMoves;

  public BlockReplicator(
      GroupCommitter committer,
      BlockReader reader,
      BlockWriter writer,
      BlockPacker packer,
      NodeClient peers,
      LongSupplier roomForMoves) {
    this.committer = committer;
    this.reader = reader;
    this.writer = writer;
    this.packer = packer;
    this.peers = peers;
    this.roomForMoves = roomForMoves;
  }

  public Replicated adopt(ReferenceRequest.Replicate request) {
    List<Boolean> taken = new ArrayList<>(Collections.nCopies(request.adoptions().size(), false));
    List<Prepared> group = new ArrayList<>();
    Set<Fingerprint> sound = new HashSet<>();
    Set<NodeId> silent = new HashSet<>();
    long sent = 0;
    long groupBytes = 0;
    for (int i = 0; i < taken.size(); i++) {
      ReplicaSpec spec = request.adoptions().get(i);
      List<ExtentRecipe.Part> lacking =
          spec.recipe().distinctBlocks().stream()
              .filter(
                  block -> !sound.contains(block.fingerprint()) && !isIntact(block.fingerprint()))
              .toList();
      long most =
          lacking.stream().mapToLong(block -> PackedBlock.HEADER_BYTES + block.length()).sum();
      if (most == 0 || groupBytes + most <= roomForMoves.getAsLong()) {
        List<PackedBlock> fetched =
            fetch(
                lacking.stream().map(ExtentRecipe.Part::fingerprint).toList(),
                spec.sources(),
                silent);
        long bytes = fetched.stream().mapToLong(PackedBlock::size).sum();
        sent += bytes;
        if (fetched.size() == lacking.size()) {
          spec.recipe().blocks().forEach(block -> sound.add(block.fingerprint()));
          group.add(new Prepared(i, spec, fetched));
          groupBytes += bytes;
        }
      }
      if (!group.isEmpty() && (groupBytes >= GROUP_BYTES || i == taken.size() - 1)) {
        committer
            .commit(counts -> take(counts, group, request.deduplicating()))
            .forEach(number -> taken.set(number, true));
        group.clear();
        groupBytes = 0;
      }
    }
    return new Replicated(taken, sent);
  }

  /** Returns the blocks that are still damaged. */
  public List<Fingerprint> mend(DataRequest.RepairBlocks request) {
    List<Fingerprint> unmended = new ArrayList<>();
    Set<NodeId> silent = new HashSet<>();
    for (Fingerprint block : request.blocks()) {
      if (reader.find(block).filter(stored -> !packer.isAuthentic(stored, block)).isEmpty()) {
        continue;
      }
      List<PackedBlock> good = fetch(List.of(block), request.sources(), silent);
      if (good.isEmpty()) {
        unmended.add(block);
      } else {
        committer.commit(
            counts -> {
              if (has(counts, block)) {
                writer.keep(counts, good);
              }
              return Done.DONE;
            });
      }
    }
    return unmended;
  }

  private List<Integer> take(RefCountEditor counts, List<Prepared> group, boolean deduplicating)
      throws IOException {
    List<Integer> taken = new ArrayList<>();
    for (Prepared prepared : group) {
      ExtentRecipe recipe = prepared.adoption().recipe();
      // Later adoptions count on these being mended, whatever becomes of this one.
      writer.keep(
          counts,
          prepared.fetched().stream().filter(block -> has(counts, block.fingerprint())).toList());
      Set<Fingerprint> fetched =
          prepared.fetched().stream().map(PackedBlock::fingerprint).collect(toSet());
      // A block that was here a moment ago may have lost its last user since.
      if (recipe.distinctBlocks().stream()
          .allMatch(
              block -> fetched.contains(block.fingerprint()) || has(counts, block.fingerprint()))) {
        List<ExtentReference> references =
            prepared.adoption().references().stream().filter(counts::isNew).toList();
        if (!references.isEmpty()) {
          writer.keep(
              counts,
              prepared.fetched().stream()
                  .filter(block -> !has(counts, block.fingerprint()))
                  .toList());
          counts.take(recipe, references, deduplicating);
        }
        taken.add(prepared.number());
      }
    }
    return taken;
  }

  /** Those of the blocks that some source has, checked by their hashes. */
  private List<PackedBlock> fetch(
      List<Fingerprint> blocks, List<NodeId> sources, Set<NodeId> silent) {
    Set<Fingerprint> wanted = new LinkedHashSet<>(blocks);
    List<PackedBlock> found = new ArrayList<>();
    for (NodeId source : sources) {
      if (wanted.isEmpty() || silent.contains(source)) {
        continue;
      }
      try {
        for (PackedBlock block :
            peers.call(source, new DataRequest.Fetch(List.copyOf(wanted))).split()) {
          if (packer.isAuthentic(block, block.fingerprint())
              && wanted.remove(block.fingerprint())) {
            found.add(block);
          }
        }
      } catch (Refusal e) {
        LOG.debug("cannot fetch blocks from node {}", source, e);
        silent.add(source);
      }
    }
    return found;
  }

  private boolean isIntact(Fingerprint block) {
    return reader.find(block).filter(stored -> stored.isIntact(block)).isPresent();
  }

  private static boolean has(RefCountEditor counts, Fingerprint block) {
    return IndexTables.BLOCKS.get(counts.view(), block.key()).isPresent();
  }
}

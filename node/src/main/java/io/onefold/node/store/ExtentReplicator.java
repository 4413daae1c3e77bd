package io.onefold.node.store;

import static java.util.stream.Collectors.toSet;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.node.ReferenceOrCopyRequest.ReplicaSpec;
import io.onefold.core.node.ReferenceOrCopyRequest.Replicated;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.NodeIndexEditor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Replicates extents and repairs blocks by fetching from other nodes only the blocks that this node
 * lacks or holds damaged, or from the blocks that another node delivers. Thread-safe. A source that
 * fails is skipped for the rest of the request, and the result says what could not be replicated or
 * repaired. A failed commit throws a {@link Refusal}.
 */
public final class ExtentReplicator {
  /** An extent to replicate, its position in the request, and the blocks fetched for it. */
  private record Prepared(int number, ReplicaSpec spec, List<PackedBlock> fetched) {}

  private static final Logger LOG = LoggerFactory.getLogger(ExtentReplicator.class);

  /** Fetched blocks are committed once they take this much memory. */
  private static final long GROUP_BYTES = 4 << 20;

  private final GroupCommitter committer;
  private final BlockReader reader;
  private final BlockWriter writer;
  private final StoredBlockCodec packer;
  private final NodeClient peers;
  private final LongSupplier roomForMoves;

  public ExtentReplicator(
      GroupCommitter committer,
      BlockReader reader,
      BlockWriter writer,
      StoredBlockCodec packer,
      NodeClient peers,
      LongSupplier roomForMoves) {
    this.committer = committer;
    this.reader = reader;
    this.writer = writer;
    this.packer = packer;
    this.peers = peers;
    this.roomForMoves = roomForMoves;
  }

  public Replicated replicate(ReferenceOrCopyRequest.Replicate request) {
    List<Boolean> taken = new ArrayList<>(Collections.nCopies(request.copies().size(), false));
    List<Prepared> group = new ArrayList<>();
    Set<Fingerprint> intact = new HashSet<>();
    Set<NodeId> failedSources = new HashSet<>();
    long sent = 0;
    long groupBytes = 0;
    for (int i = 0; i < taken.size(); i++) {
      ReplicaSpec spec = request.copies().get(i);
      List<ExtentRecipe.Part> missing =
          spec.recipe().distinctBlocks().stream()
              .filter(
                  block -> !intact.contains(block.fingerprint()) && !isIntact(block.fingerprint()))
              .toList();
      long maxBytes =
          missing.stream().mapToLong(block -> PackedBlock.maxSize(block.length())).sum();
      if (maxBytes == 0 || groupBytes + maxBytes <= roomForMoves.getAsLong()) {
        List<PackedBlock> fetched =
            fetch(
                missing.stream().map(ExtentRecipe.Part::fingerprint).toList(),
                spec.sources(),
                failedSources);
        long bytes = fetched.stream().mapToLong(PackedBlock::size).sum();
        sent += bytes;
        if (fetched.size() == missing.size()) {
          spec.recipe().blocks().forEach(block -> intact.add(block.fingerprint()));
          group.add(new Prepared(i, spec, fetched));
          groupBytes += bytes;
        }
      }
      if (!group.isEmpty() && (groupBytes >= GROUP_BYTES || i == taken.size() - 1)) {
        committer
            .commit(editor -> addReplicas(editor, group, request.deduplicating()))
            .forEach(number -> taken.set(number, true));
        group.clear();
        groupBytes = 0;
      }
    }
    return new Replicated(taken, sent);
  }

  public List<Boolean> accept(DataRequest.Deliver request) {
    Map<Fingerprint, PackedBlock> supplied = new LinkedHashMap<>();
    for (PackedBlock block : request.blocks().split()) {
      if (!block.isIntact()) {
        throw new Refusal(RefusalReason.DAMAGED, "a block was damaged on its way between nodes");
      }
      supplied.put(block.fingerprint(), block);
    }
    List<Prepared> group = new ArrayList<>();
    long room = roomForMoves.getAsLong();
    for (int i = 0; i < request.deliveries().size(); i++) {
      DataRequest.Delivery delivery = request.deliveries().get(i);
      List<Fingerprint> needed =
          delivery.recipe().distinctBlocks().stream().map(ExtentRecipe.Part::fingerprint).toList();
      List<PackedBlock> blocks =
          needed.stream().filter(supplied::containsKey).map(supplied::get).toList();
      long bytes =
          blocks.stream()
              .filter(block -> !reader.has(block.fingerprint()))
              .mapToLong(PackedBlock::size)
              .sum();
      if (bytes <= room
          && needed.stream().allMatch(block -> supplied.containsKey(block) || isIntact(block))) {
        room -= bytes;
        group.add(
            new Prepared(
                i, new ReplicaSpec(delivery.recipe(), delivery.references(), List.of()), blocks));
      }
    }
    boolean repairOnly = request.deliveries().isEmpty();
    if (group.isEmpty() && !repairOnly) {
      return Collections.nCopies(request.deliveries().size(), false);
    }
    List<Integer> taken =
        committer.commit(
            editor -> {
              if (repairOnly) {
                replaceIfDamaged(editor, supplied.values());
              }
              return addReplicas(editor, group, request.deduplicating());
            });
    return IntStream.range(0, request.deliveries().size())
        .mapToObj(Set.copyOf(taken)::contains)
        .toList();
  }

  /** Returns the names of the references that were taken. */
  public List<UniqueName> retain(ReferenceOrCopyRequest.Retain request) {
    Map<Fingerprint, List<ExtentReference>> references = new LinkedHashMap<>();
    request
        .retentions()
        .forEach(
            each ->
                references
                    .computeIfAbsent(each.extent(), key -> new ArrayList<>())
                    .add(each.reference()));
    List<ReplicaSpec> specs = new ArrayList<>();
    references.forEach(
        (extent, wanted) ->
            reader
                .findRecipe(extent)
                .ifPresent(recipe -> specs.add(new ReplicaSpec(recipe, wanted, List.of()))));
    List<Boolean> taken = replicate(new ReferenceOrCopyRequest.Replicate(specs, true)).taken();
    return IntStream.range(0, specs.size())
        .filter(taken::get)
        .mapToObj(specs::get)
        .flatMap(spec -> spec.references().stream())
        .map(ExtentReference::name)
        .toList();
  }

  /** Returns the blocks that are still damaged. */
  public List<Fingerprint> repair(DataRequest.RepairBlocks request) {
    List<Fingerprint> stillDamaged = new ArrayList<>();
    Set<NodeId> failedSources = new HashSet<>();
    for (Fingerprint block : request.blocks()) {
      if (reader.find(block).filter(stored -> !packer.isAuthentic(stored, block)).isEmpty()) {
        continue;
      }
      List<PackedBlock> good = fetch(List.of(block), request.sources(), failedSources);
      if (good.isEmpty()) {
        stillDamaged.add(block);
      } else {
        committer.commit(
            editor -> {
              replaceIfDamaged(editor, good);
              return Done.DONE;
            });
      }
    }
    return stillDamaged;
  }

  private List<Integer> addReplicas(
      NodeIndexEditor editor, List<Prepared> group, boolean deduplicating) throws IOException {
    List<Integer> taken = new ArrayList<>();
    for (Prepared prepared : group) {
      ExtentRecipe recipe = prepared.spec().recipe();
      // Later extents rely on these blocks being repaired, even if this one is not taken.
      replaceIfDamaged(editor, prepared.fetched());
      Set<Fingerprint> fetched =
          prepared.fetched().stream().map(PackedBlock::fingerprint).collect(toSet());
      // A block that was here a moment ago may have lost its last user since.
      if (!holdsElsewhere(editor, prepared.spec())
          && recipe.distinctBlocks().stream()
              .allMatch(
                  block ->
                      fetched.contains(block.fingerprint()) || has(editor, block.fingerprint()))) {
        List<ExtentReference> references =
            prepared.spec().references().stream().filter(editor::isNew).toList();
        if (!references.isEmpty()) {
          writer.writeExtent(
              editor,
              recipe,
              prepared.fetched().stream()
                  .filter(block -> !has(editor, block.fingerprint()))
                  .toList(),
              references,
              deduplicating);
        }
        taken.add(prepared.number());
      }
    }
    return taken;
  }

  private void replaceIfDamaged(NodeIndexEditor editor, Collection<PackedBlock> good)
      throws IOException {
    writer.writeBlocks(
        editor, good.stream().filter(block -> has(editor, block.fingerprint())).toList());
  }

  /**
   * A request that is repeated may code an extent in another form than the first time. A reference
   * that the first took holds the other form's fragment, and must not be confirmed for this one.
   */
  private static boolean holdsElsewhere(NodeIndexEditor editor, ReplicaSpec spec) {
    if (spec.recipe().fragment().isEmpty()) {
      return false;
    }
    Fingerprint key = spec.recipe().fingerprint();
    return spec.references().stream()
        .flatMap(
            reference -> IndexTables.REFERENCES.get(editor.view(), reference.name().key()).stream())
        .anyMatch(row -> !row.extent().equals(key));
  }

  /**
   * Fetches those of the blocks that some source has, and verifies them against their fingerprints.
   */
  private List<PackedBlock> fetch(
      List<Fingerprint> blocks, List<NodeId> sources, Set<NodeId> failedSources) {
    Set<Fingerprint> wanted = new LinkedHashSet<>(blocks);
    List<PackedBlock> found = new ArrayList<>();
    for (NodeId source : sources) {
      if (wanted.isEmpty() || failedSources.contains(source)) {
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
        failedSources.add(source);
      }
    }
    return found;
  }

  private boolean isIntact(Fingerprint block) {
    return reader.find(block).filter(stored -> stored.isIntact(block)).isPresent();
  }

  private static boolean has(NodeIndexEditor editor, Fingerprint block) {
    return IndexTables.BLOCKS.get(editor.view(), block.key()).isPresent();
  }
}

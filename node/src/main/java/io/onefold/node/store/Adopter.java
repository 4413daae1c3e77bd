package io.onefold.node.store;

import static java.util.stream.Collectors.toSet;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.Packer;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Done;
import io.onefold.core.call.Refusal;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Reference;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.Nodes;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.ReferenceRequest.Adopted;
import io.onefold.core.node.ReferenceRequest.Adoption;
import io.onefold.node.index.Index;
import io.onefold.node.index.Ledger;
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
public final class Adopter {
  /** An adoption, with the blocks that were fetched for it. */
  private record Prepared(int number, Adoption adoption, List<PackedBlock> fetched) {}

  private static final Logger LOG = LoggerFactory.getLogger(Adopter.class);

  /** Fetched blocks are committed once they take this much memory. */
  private static final long GROUP_BYTES = 4 << 20;

  private final Commits commits;
  private final Reader reader;
  private final Writer writer;
  private final Packer packer;
  private final Nodes peers;
  private final LongSupplier roomForMoves;

  public Adopter(
      Commits commits,
      Reader reader,
      Writer writer,
      Packer packer,
      Nodes peers,
      LongSupplier roomForMoves) {
    this.commits = commits;
    this.reader = reader;
    this.writer = writer;
    this.packer = packer;
    this.peers = peers;
    this.roomForMoves = roomForMoves;
  }

  public Adopted adopt(ReferenceRequest.Adopt request) {
    List<Boolean> taken = new ArrayList<>(Collections.nCopies(request.adoptions().size(), false));
    List<Prepared> group = new ArrayList<>();
    Set<Fingerprint> sound = new HashSet<>();
    Set<NodeId> silent = new HashSet<>();
    long sent = 0;
    long groupBytes = 0;
    for (int i = 0; i < taken.size(); i++) {
      Adoption adoption = request.adoptions().get(i);
      List<Recipe.Part> lacking =
          adoption.recipe().distinctBlocks().stream()
              .filter(
                  block -> !sound.contains(block.fingerprint()) && !isIntact(block.fingerprint()))
              .toList();
      long most =
          lacking.stream().mapToLong(block -> PackedBlock.HEADER_BYTES + block.length()).sum();
      if (most == 0 || groupBytes + most <= roomForMoves.getAsLong()) {
        List<PackedBlock> fetched =
            fetch(
                lacking.stream().map(Recipe.Part::fingerprint).toList(),
                adoption.sources(),
                silent);
        long bytes = fetched.stream().mapToLong(PackedBlock::size).sum();
        sent += bytes;
        if (fetched.size() == lacking.size()) {
          adoption.recipe().blocks().forEach(block -> sound.add(block.fingerprint()));
          group.add(new Prepared(i, adoption, fetched));
          groupBytes += bytes;
        }
      }
      if (!group.isEmpty() && (groupBytes >= GROUP_BYTES || i == taken.size() - 1)) {
        commits
            .commit(ledger -> take(ledger, group, request.deduplicating()))
            .forEach(number -> taken.set(number, true));
        group.clear();
        groupBytes = 0;
      }
    }
    return new Adopted(taken, sent);
  }

  /** Returns the blocks that are still damaged. */
  public List<Fingerprint> mend(DataRequest.Mend request) {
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
        commits.commit(
            ledger -> {
              if (has(ledger, block)) {
                writer.keep(ledger, good);
              }
              return Done.DONE;
            });
      }
    }
    return unmended;
  }

  private List<Integer> take(Ledger ledger, List<Prepared> group, boolean deduplicating)
      throws IOException {
    List<Integer> taken = new ArrayList<>();
    for (Prepared prepared : group) {
      Recipe recipe = prepared.adoption().recipe();
      // Later adoptions count on these being mended, whatever becomes of this one.
      writer.keep(
          ledger,
          prepared.fetched().stream().filter(block -> has(ledger, block.fingerprint())).toList());
      Set<Fingerprint> fetched =
          prepared.fetched().stream().map(PackedBlock::fingerprint).collect(toSet());
      // A block that was here a moment ago may have lost its last user since.
      if (recipe.distinctBlocks().stream()
          .allMatch(
              block -> fetched.contains(block.fingerprint()) || has(ledger, block.fingerprint()))) {
        List<Reference> references =
            prepared.adoption().references().stream().filter(ledger::isNew).toList();
        if (!references.isEmpty()) {
          writer.keep(
              ledger,
              prepared.fetched().stream()
                  .filter(block -> !has(ledger, block.fingerprint()))
                  .toList());
          ledger.take(recipe, references, deduplicating);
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

  private static boolean has(Ledger ledger, Fingerprint block) {
    return Index.BLOCKS.get(ledger.view(), block.key()).isPresent();
  }
}

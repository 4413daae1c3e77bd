package io.onefold.node.store;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.Packer;
import io.onefold.core.block.Recipe;
import io.onefold.core.block.Scope;
import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.node.index.Index;
import io.onefold.node.index.Index.BlockRow;
import io.onefold.node.index.Ledger;
import io.onefold.node.pack.Location;
import io.onefold.node.pack.Packs;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes in blocks whose bytes are at hand. */
public final class Writer {
  private static final Logger LOG = LoggerFactory.getLogger(Writer.class);

  private final NodeId node;
  private final Commits commits;
  private final Packs packs;
  private final Space space;
  private final Packer packer;

  public Writer(NodeId node, Commits commits, Packs packs, Space space, Packer packer) {
    this.node = node;
    this.commits = commits;
    this.packs = packs;
    this.space = space;
    this.packer = packer;
  }

  public Done store(DataRequest.Store request) {
    List<PackedBlock> blocks = request.blocks().split();
    if (blocks.isEmpty() || !blocks.stream().allMatch(PackedBlock::isIntact)) {
      throw new Refusal(Reason.DAMAGED, "an extent was damaged on its way to node " + node);
    }
    Recipe recipe =
        new Recipe(
            blocks.stream().map(Writer::part).toList(),
            !blocks.get(0).scope().equals(Scope.NONE),
            List.of());
    return commits.commit(
        ledger -> {
          if (ledger.isNew(request.reference())) {
            if (space.isFull()) {
              throw new Refusal(Reason.FULL, "node " + node + " is full");
            }
            keep(ledger, blocks);
            ledger.take(recipe, List.of(request.reference()), false);
          }
          return Done.DONE;
        });
  }

  /**
   * Appends those of these good blocks that the node lacks. A stored copy is read and checked
   * before the good bytes are dropped in its favour, and is replaced if it is bad.
   */
  void keep(Ledger ledger, Collection<PackedBlock> blocks) throws IOException {
    Map<Fingerprint, BlockRow> rows = new HashMap<>();
    List<PackedBlock> fresh = new ArrayList<>();
    List<PackedBlock> known = new ArrayList<>();
    List<Location> locations = new ArrayList<>();
    Set<Fingerprint> seen = new HashSet<>();
    for (PackedBlock block : blocks) {
      Fingerprint fingerprint = block.fingerprint();
      if (seen.add(fingerprint)) {
        Optional<BlockRow> row = Index.BLOCKS.get(ledger.view(), fingerprint.key());
        (row.isPresent() ? known : fresh).add(block);
        row.ifPresent(found -> locations.add(found.location()));
        row.ifPresent(found -> rows.put(fingerprint, found));
      }
    }
    List<PackedBlock> stored = packs.readEach(locations);
    for (int i = 0; i < known.size(); i++) {
      PackedBlock good = known.get(i);
      if (!stored.get(i).bytes().equals(good.bytes())
          && !packer.isAuthentic(stored.get(i), good.fingerprint())) {
        LOG.warn("node {} replaces its damaged copy of block {}", node, good.fingerprint());
        fresh.add(good);
        if (stored.get(i).isIntact(good.fingerprint())) {
          ledger.distrust(locations.get(i).pack());
        }
      }
    }
    List<Location> appended = fresh.isEmpty() ? List.of() : packs.append(fresh);
    for (int i = 0; i < fresh.size(); i++) {
      Recipe.Part part = part(fresh.get(i));
      ledger.place(part, Optional.ofNullable(rows.get(part.fingerprint())), appended.get(i));
    }
  }

  private static Recipe.Part part(PackedBlock block) {
    return new Recipe.Part(block.fingerprint(), block.length());
  }
}

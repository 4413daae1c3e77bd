package io.onefold.node.store;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.ExtentRow;
import io.onefold.node.pack.BlockLocation;
import io.onefold.node.pack.PackStore;
import io.onefold.node.pack.RecipeRecord;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes the recipe records that the packs lack: those of extents from format 1, and those that
 * have been damaged. Thread-safe. A failed commit throws a {@link Refusal}, and the step can be
 * repeated.
 */
public final class RecipeRecordBackfiller {
  private static final Logger LOG = LoggerFactory.getLogger(RecipeRecordBackfiller.class);
  private static final int EXTENTS_PER_STEP = 1024;

  private final NodeId node;
  private final KeyValueView index;
  private final PackStore packs;
  private final GroupCommitter committer;
  private final RecipeBackfillStatus coverage;

  /** Every extent with an earlier key has its record. It starts over after a restart. */
  private TableKey next = TableKey.EMPTY;

  public RecipeRecordBackfiller(
      NodeId node,
      KeyValueView index,
      PackStore packs,
      GroupCommitter committer,
      RecipeBackfillStatus coverage) {
    this.node = node;
    this.index = index;
    this.packs = packs;
    this.committer = committer;
    this.coverage = coverage;
  }

  /** What an operator should know, as the end of a sentence about the node. */
  public Optional<String> notice() {
    return coverage.state() == RecipeBackfillStatus.State.PARTIAL
        ? Optional.of(
            "is writing the recipes of older extents into its packs; until then its index cannot be rebuilt")
        : Optional.empty();
  }

  /** Writes the records of some extents from format 1. Returns whether more are left. */
  public synchronized boolean backfillStep() {
    if (coverage.state() != RecipeBackfillStatus.State.PARTIAL) {
      return false;
    }
    List<Table.Row<ExtentRow>> page =
        IndexTables.EXTENTS.page(index, TableKey.EMPTY, next, EXTENTS_PER_STEP);
    if (page.isEmpty()) {
      // A node whose last commit is in doubt is refused here: a restart may bring up more extents.
      committer.exclusively(
          () -> {
            coverage.markComplete();
            return Done.DONE;
          });
      LOG.info("node {} now has every recipe in its packs", node);
      return false;
    }
    write(page.stream().filter(row -> row.value().recipeRecord().isEmpty()).toList());
    next = page.get(page.size() - 1).key().successor();
    return true;
  }

  /** Checks these extents' records, and writes the bad ones again. A failure is only logged. */
  void verify(List<Table.Row<ExtentRow>> extents) {
    if (coverage.state() == RecipeBackfillStatus.State.NONE) {
      return;
    }
    try {
      int written = write(extents.stream().filter(row -> !hasIntactRecord(row)).toList());
      if (written > 0) {
        LOG.warn("node {} wrote {} damaged or missing recipe records again", node, written);
      }
    } catch (Refusal e) {
      LOG.warn("node {} cannot replace its damaged recipe records: {}", node, e.getMessage());
    }
  }

  private boolean hasIntactRecord(Table.Row<ExtentRow> row) {
    Optional<BlockLocation> location = row.value().recipeRecord();
    try {
      return location.isPresent()
          && RecipeRecord.at(packs.read(List.of(location.get())), 0)
              .filter(
                  record ->
                      record.describes(IndexTables.fingerprint(row.key()), row.value().recipe()))
              .isPresent();
    } catch (IOException e) {
      return false;
    }
  }

  /** Skips the extents that have gone, or have got another record, since they were read. */
  private int write(List<Table.Row<ExtentRow>> rows) {
    if (rows.isEmpty()) {
      return 0;
    }
    return committer.commit(
        editor -> {
          List<Fingerprint> extents = new ArrayList<>();
          List<ByteBuffer> records = new ArrayList<>();
          for (Table.Row<ExtentRow> row : rows) {
            Fingerprint extent = IndexTables.fingerprint(row.key());
            Optional<ExtentRow> now = IndexTables.EXTENTS.get(editor.view(), row.key());
            if (now.isPresent() && now.get().recipeRecord().equals(row.value().recipeRecord())) {
              extents.add(extent);
              records.add(RecipeRecord.encode(extent, now.get().recipe(), editor.witnessed()));
            }
          }
          List<BlockLocation> appended = packs.append(records);
          for (int i = 0; i < extents.size(); i++) {
            editor.placeRecord(extents.get(i), appended.get(i));
          }
          return extents.size();
        });
  }
}

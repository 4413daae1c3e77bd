package io.onefold.node.hint;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentFingerprints;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.NodeProgress;
import io.onefold.core.node.DedupNodeRequest.StampRange;
import io.onefold.core.node.ExtentOutline;
import io.onefold.core.rpc.Done;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.NodeIndexEditor;
import io.onefold.node.index.NodeStateRow;
import io.onefold.node.pack.BlockLocation;
import io.onefold.node.store.GroupCommitter;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * Handles the dedup daemon's {@link DedupNodeRequest}s, on the real index or on a dry run's.
 * Thread-safe. Only {@link #restamp} changes the real index; it fails as {@link
 * GroupCommitter#commit} does.
 */
public final class HintRequestHandler {
  private final RealAndDryRunIndexViews dryRuns;
  private final GroupCommitter committer;
  private final Clock clock;

  public HintRequestHandler(
      RealAndDryRunIndexViews dryRuns, GroupCommitter committer, Clock clock) {
    this.dryRuns = dryRuns;
    this.committer = committer;
    this.clock = clock;
  }

  public NodeProgress getProgress(DedupNodeRequest.GetProgress request) {
    if (request.simulationId() == DedupNodeRequest.REAL && request.minimumAgeMillis() > 0) {
      dryRuns.close(); // A scheduled run discards a dry run whose daemon died.
    }
    NodeStateRow totals = dryRuns.read(request.simulationId(), IndexTables::totals);
    return new NodeProgress(
        totals.horizon(clock.millis(), request.minimumAgeMillis()), totals.deduplicatedBytes());
  }

  public Long countNewExtents(DedupNodeRequest.CountNewExtents request) {
    return readKeys(request.range(), reader -> reader.countNewExtents(request.limit()));
  }

  public DedupNodeRequest.KeyPage listNewKeys(DedupNodeRequest.ListNewKeys request) {
    return readKeys(request.range(), reader -> reader.listNewKeys(request.from(), request.limit()));
  }

  public DedupNodeRequest.KeyPage listAllKeys(DedupNodeRequest.ListAllKeys request) {
    return readKeys(request.range(), reader -> reader.listAllKeys(request.from(), request.limit()));
  }

  public DedupNodeRequest.KeyPage probe(DedupNodeRequest.Probe request) {
    return readKeys(request.range(), reader -> reader.probe(request.keys(), request.from()));
  }

  public List<DedupNodeRequest.ExtentCopy> findCopies(DedupNodeRequest.FindCopies request) {
    return dryRuns.read(
        request.simulationId(), view -> HintedExtentLookup.copies(view, request.extents()));
  }

  public List<ExtentOutline> getOutlines(DedupNodeRequest.GetOutlines request) {
    return dryRuns.read(
        request.simulationId(), view -> HintedExtentLookup.outlines(view, request.extents()));
  }

  public List<ExtentRecipe> getRecipes(DedupNodeRequest.GetRecipes request) {
    return dryRuns.read(
        request.simulationId(), view -> HintedExtentLookup.recipes(view, request.extents()));
  }

  public List<Integer> measureCompression(DedupNodeRequest.MeasureCompression request) {
    return dryRuns.read(
        request.simulationId(),
        view ->
            request.extents().stream()
                .map(extent -> HintedExtentLookup.compression(view, extent))
                .toList());
  }

  public Done restamp(DedupNodeRequest.Restamp request) {
    return committer.commit(
        editor -> {
          request.extents().forEach(editor::restampExtent);
          return Done.DONE;
        });
  }

  /** Returns the unpacked length of the new blocks; only the source knows their packed size. */
  public Long simulateReplicate(DedupNodeRequest.SimulateReplicate request) {
    return simulate(
        request.simulationId(),
        editor -> {
          long sent = 0;
          for (DedupNodeRequest.SimulatedReferences simulated : request.gains()) {
            ExtentRecipe recipe = withStoredFragments(editor.view(), simulated.recipe());
            long before = editor.storedBytes();
            for (ExtentRecipe.Part block : recipe.distinctBlocks()) {
              if (IndexTables.BLOCKS.get(editor.view(), block.fingerprint().key()).isEmpty()) {
                editor.place(recipe.asStored(block), Optional.empty(), new BlockLocation(0, 0, 0));
              }
            }
            List<ExtentReference> named = simulated.first().stream().toList();
            editor.addReferences(recipe, named, true);
            editor.raiseReferenceCount(recipe, simulated.references() - named.size(), true);
            sent += countForWholeStripe(editor, recipe, before);
          }
          return sent;
        });
  }

  public Done simulateDrop(DedupNodeRequest.SimulateDrop request) {
    return simulate(
        request.simulationId(),
        editor -> {
          for (Fingerprint extent : request.extents()) {
            IndexTables.EXTENTS
                .get(editor.view(), extent.key())
                .ifPresent(
                    row -> {
                      long before = editor.storedBytes();
                      editor.remove(extent, row, true);
                      countForWholeStripe(editor, row.recipe(), before);
                    });
          }
          return Done.DONE;
        });
  }

  public Done endDryRun(DedupNodeRequest.EndDryRun request) {
    return dryRuns.end(request.simulationId());
  }

  /**
   * A simulated fragment knows only the stem of each block's name. This fills in the full name
   * wherever the node already stores a block with that stem.
   */
  private static ExtentRecipe withStoredFragments(KeyValueView view, ExtentRecipe recipe) {
    if (recipe.fragment().isEmpty()) {
      return recipe;
    }
    List<Fingerprint> blocks =
        recipe.blocks().stream()
            .map(ExtentRecipe.Part::fingerprint)
            .map(
                stem ->
                    IndexTables.BLOCKS
                        .page(view, FragmentFingerprints.stemKey(stem), TableKey.EMPTY, 1)
                        .stream()
                        .map(row -> IndexTables.fingerprint(row.key()))
                        .findFirst()
                        .orElse(stem))
            .toList();
    return recipe.withBlocks(blocks, recipe.fragment());
  }

  /**
   * A dry run simulates only a stripe's first fragment, so its change counts for all of them.
   * Returns the change in stored bytes since they were {@code before}.
   */
  private static long countForWholeStripe(
      NodeIndexEditor editor, ExtentRecipe recipe, long before) {
    int fragments = recipe.fragment().map(of -> of.stripe().code().fragments()).orElse(1);
    long change = editor.storedBytes() - before;
    editor.addSimulatedBytes(change * (fragments - 1));
    return change * fragments;
  }

  private <T> T readKeys(StampRange range, Function<HintKeyReader, T> reader) {
    return dryRuns.read(range.simulationId(), view -> reader.apply(new HintKeyReader(view, range)));
  }

  private <T> T simulate(long dryRunId, Function<NodeIndexEditor, T> edit) {
    return dryRuns.simulate(
        dryRunId,
        entries -> {
          NodeIndexEditor editor = new NodeIndexEditor(entries, clock.millis());
          T result = edit.apply(editor);
          editor.finish();
          return result;
        });
  }
}

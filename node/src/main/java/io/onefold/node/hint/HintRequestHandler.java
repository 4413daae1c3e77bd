package io.onefold.node.hint;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.node.ExtentOutline;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.NodeProgress;
import io.onefold.core.node.HintRequest.StampRange;
import io.onefold.core.rpc.Done;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.NodeTotals;
import io.onefold.node.index.RefCountEditor;
import io.onefold.node.pack.BlockLocation;
import io.onefold.node.store.GroupCommitter;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Answers the daemon's questions. */
public final class HintRequestHandler {
  private final DryRunIndexes stages;
  private final GroupCommitter committer;
  private final Clock clock;

  public HintRequestHandler(DryRunIndexes stages, GroupCommitter committer, Clock clock) {
    this.stages = stages;
    this.committer = committer;
    this.clock = clock;
  }

  public NodeProgress locate(HintRequest.GetProgress request) {
    if (request.stage() == HintRequest.REAL && request.minimumAgeMillis() > 0) {
      stages.close(); // A scheduled run clears away a dry run whose daemon died.
    }
    NodeTotals totals = stages.read(request.stage(), IndexTables::totals);
    return new NodeProgress(
        totals.horizon(clock.millis(), request.minimumAgeMillis()), totals.deduplicatedBytes());
  }

  public Long countNews(HintRequest.CountNewExtents request) {
    return marks(request.span(), marks -> marks.countNews(request.limit()));
  }

  public HintRequest.KeyPage news(HintRequest.ListNewKeys request) {
    return marks(request.span(), marks -> marks.news(request.from(), request.limit()));
  }

  public HintRequest.KeyPage survey(HintRequest.ListAllKeys request) {
    return marks(request.span(), marks -> marks.survey(request.from(), request.limit()));
  }

  public HintRequest.KeyPage probe(HintRequest.Probe request) {
    return marks(request.span(), marks -> marks.probe(request.keys(), request.from()));
  }

  public List<HintRequest.ExtentCopy> holdings(HintRequest.FindCopies request) {
    return stages.read(request.stage(), view -> ExtentDescriber.holdings(view, request.extents()));
  }

  public List<ExtentOutline> outlines(HintRequest.GetOutlines request) {
    return stages.read(request.stage(), view -> ExtentDescriber.outlines(view, request.extents()));
  }

  public List<ExtentRecipe> recipes(HintRequest.GetRecipes request) {
    return stages.read(request.stage(), view -> ExtentDescriber.recipes(view, request.extents()));
  }

  public Done revisit(HintRequest.Restamp request) {
    return committer.commit(
        counts -> {
          request.extents().forEach(counts::revisit);
          return Done.DONE;
        });
  }

  /** Answers the length of the new blocks; their packed size is known only at the source. */
  public Long pretendToAdopt(HintRequest.SimulateReplicate request) {
    return pretend(
        request.stage(),
        counts -> {
          long sent = 0;
          for (HintRequest.SimulatedReferences gain : request.gains()) {
            for (ExtentRecipe.Part block : gain.recipe().distinctBlocks()) {
              if (IndexTables.BLOCKS.get(counts.view(), block.fingerprint().key()).isEmpty()) {
                counts.place(block, Optional.empty(), new BlockLocation(0, 0, 0));
                sent += block.length();
              }
            }
            counts.hold(gain.recipe(), gain.references(), true);
          }
          return sent;
        });
  }

  public Done pretendToDrop(HintRequest.SimulateDrop request) {
    return pretend(
        request.stage(),
        counts -> {
          for (Fingerprint extent : request.extents()) {
            IndexTables.EXTENTS
                .get(counts.view(), extent.key())
                .ifPresent(row -> counts.remove(extent, row, true));
          }
          return Done.DONE;
        });
  }

  public Done endRehearsal(HintRequest.EndDryRun request) {
    return stages.end(request.stage());
  }

  private <T> T marks(StampRange range, Function<HintKeyReader, T> reader) {
    return stages.read(range.stage(), view -> reader.apply(new HintKeyReader(view, range)));
  }

  private <T> T pretend(long stage, Function<RefCountEditor, T> edit) {
    return stages.pretend(
        stage,
        entries -> {
          RefCountEditor counts = new RefCountEditor(entries, clock.millis());
          T result = edit.apply(counts);
          counts.finish();
          return result;
        });
  }
}

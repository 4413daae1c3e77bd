package io.onefold.node.hint;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Done;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.Bearings;
import io.onefold.core.node.HintRequest.Span;
import io.onefold.core.node.Outline;
import io.onefold.node.index.Index;
import io.onefold.node.index.Ledger;
import io.onefold.node.index.Totals;
import io.onefold.node.pack.Location;
import io.onefold.node.store.Commits;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Answers the daemon's questions. */
public final class Hints {
  private final Stages stages;
  private final Commits commits;
  private final Clock clock;

  public Hints(Stages stages, Commits commits, Clock clock) {
    this.stages = stages;
    this.commits = commits;
    this.clock = clock;
  }

  public Bearings locate(HintRequest.Locate request) {
    if (request.stage() == HintRequest.REAL && request.minimumAgeMillis() > 0) {
      stages.close(); // A scheduled run clears away a dry run whose daemon died.
    }
    Totals totals = stages.read(request.stage(), Index::totals);
    return new Bearings(
        totals.horizon(clock.millis(), request.minimumAgeMillis()), totals.deduplicatedBytes());
  }

  public Long countNews(HintRequest.CountNews request) {
    return marks(request.span(), marks -> marks.countNews(request.limit()));
  }

  public HintRequest.Page news(HintRequest.News request) {
    return marks(request.span(), marks -> marks.news(request.from(), request.limit()));
  }

  public HintRequest.Page survey(HintRequest.Survey request) {
    return marks(request.span(), marks -> marks.survey(request.from(), request.limit()));
  }

  public HintRequest.Page probe(HintRequest.Probe request) {
    return marks(request.span(), marks -> marks.probe(request.keys(), request.from()));
  }

  public List<HintRequest.Holding> holdings(HintRequest.Holdings request) {
    return stages.read(request.stage(), view -> ExtentReader.holdings(view, request.extents()));
  }

  public List<Outline> outlines(HintRequest.Outlines request) {
    return stages.read(request.stage(), view -> ExtentReader.outlines(view, request.extents()));
  }

  public List<Recipe> recipes(HintRequest.Recipes request) {
    return stages.read(request.stage(), view -> ExtentReader.recipes(view, request.extents()));
  }

  public Done revisit(HintRequest.Revisit request) {
    return commits.commit(
        ledger -> {
          request.extents().forEach(ledger::revisit);
          return Done.DONE;
        });
  }

  /** Answers the length of the new blocks; their packed size is known only at the source. */
  public Long pretendToAdopt(HintRequest.PretendToAdopt request) {
    return pretend(
        request.stage(),
        ledger -> {
          long sent = 0;
          for (HintRequest.Gain gain : request.gains()) {
            for (Recipe.Part block : gain.recipe().distinctBlocks()) {
              if (Index.BLOCKS.get(ledger.view(), block.fingerprint().key()).isEmpty()) {
                ledger.place(block, Optional.empty(), new Location(0, 0, 0));
                sent += block.length();
              }
            }
            ledger.hold(gain.recipe(), gain.references(), true);
          }
          return sent;
        });
  }

  public Done pretendToDrop(HintRequest.PretendToDrop request) {
    return pretend(
        request.stage(),
        ledger -> {
          for (Fingerprint extent : request.extents()) {
            Index.EXTENTS
                .get(ledger.view(), extent.key())
                .ifPresent(row -> ledger.remove(extent, row, true));
          }
          return Done.DONE;
        });
  }

  public Done endRehearsal(HintRequest.EndRehearsal request) {
    return stages.end(request.stage());
  }

  private <T> T marks(Span span, Function<MarkReader, T> reader) {
    return stages.read(span.stage(), view -> reader.apply(new MarkReader(view, span)));
  }

  private <T> T pretend(long stage, Function<Ledger, T> edit) {
    return stages.pretend(
        stage,
        entries -> {
          Ledger ledger = new Ledger(entries, clock.millis());
          T result = edit.apply(ledger);
          ledger.finish();
          return result;
        });
  }
}

package io.onefold.node.hint;

import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.ArrivalCursor;
import io.onefold.core.node.ExtentOutline;
import io.onefold.core.patch.Sketcher;
import io.onefold.core.rpc.Done;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.ExtentRow;
import io.onefold.node.index.NodeIndexEditor;
import io.onefold.node.index.NodeStateRow;
import io.onefold.node.store.GroupCommitter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/**
 * Lists the extents that the resemblance hint has yet to consider, and stores sketches, on the real
 * index or on a dry run's. Thread-safe. Changes fail as {@link GroupCommitter#commit} does.
 */
public final class SketchRequestHandler {
  private static final int MAX_ROWS_IN_A_PAGE = 4096;

  private final RealAndDryRunIndexViews dryRuns;
  private final GroupCommitter committer;

  public SketchRequestHandler(RealAndDryRunIndexViews dryRuns, GroupCommitter committer) {
    this.dryRuns = dryRuns;
    this.committer = committer;
  }

  public DedupNodeRequest.UnsketchedPage listUnsketched(DedupNodeRequest.ListUnsketched request) {
    return dryRuns.read(request.simulationId(), view -> list(view, request));
  }

  public Done markConsidered(DedupNodeRequest.MarkConsidered request) {
    return committer.commit(
        editor -> {
          editor.markConsidered(request.cursor());
          return Done.DONE;
        });
  }

  public Done storeSketches(DedupNodeRequest.StoreSketches request) {
    Function<NodeIndexEditor, Done> store =
        editor -> {
          request
              .sketches()
              .forEach(sketch -> editor.addSketch(sketch.extent(), sketch.features()));
          return Done.DONE;
        };
    // A sketch changes no count and no stamp, so a dry run needs neither the time nor the totals.
    return request.simulationId() == DedupNodeRequest.REAL
        ? committer.commit(store::apply)
        : dryRuns.simulate(
            request.simulationId(), entries -> store.apply(new NodeIndexEditor(entries, 0)));
  }

  /**
   * Lists what runs have moved here, which has quiet stamps, and then what was uploaded or
   * repaired.
   */
  private static DedupNodeRequest.UnsketchedPage list(
      KeyValueView view, DedupNodeRequest.ListUnsketched request) {
    ArrivalCursor start =
        request
            .from()
            .or(() -> IndexTables.CONSIDERED.get(view, TableKey.EMPTY))
            .orElse(new ArrivalCursor(0, 0));
    long lastQuiet = IndexTables.totals(view).quietStamp();
    boolean quiet = start.quietStamp() < lastQuiet;
    long reached = quiet ? start.quietStamp() : Math.max(start.stamp(), NodeStateRow.FIRST_STAMP);
    long last = quiet ? lastQuiet : request.horizon();
    List<ExtentOutline> outlines = new ArrayList<>();
    boolean more = false;
    try (Table<Long>.Rows rows =
        IndexTables.ARRIVALS.scan(view, TableKey.EMPTY, TableKey.EMPTY.number(reached + 1))) {
      for (int read = 0; !more && rows.next() && rows.key().reader().number() <= last; read++) {
        reached = rows.key().reader().number();
        List<Table.Row<ExtentRow>> extents =
            request.prefixes().contains(rows.value())
                ? HintedExtentLookup.withPrefix(view, rows.value())
                : List.of();
        for (Table.Row<ExtentRow> row : extents) {
          if (row.value().born() == reached
              && row.value().length() >= Sketcher.MIN_EXTENT_BYTES
              && row.value().recipe().sketch().isEmpty()) {
            outlines.add(
                HintedExtentLookup.outline(view, IndexTables.fingerprint(row.key()), row.value()));
          }
        }
        more =
            read >= MAX_ROWS_IN_A_PAGE
                || outlines.size() >= Math.min(request.limit(), DedupNodeRequest.MAX_OUTLINES);
      }
    }
    reached = more ? reached : Math.max(reached, last);
    ArrivalCursor next =
        quiet
            ? new ArrivalCursor(reached, start.stamp())
            : new ArrivalCursor(start.quietStamp(), reached);
    return new DedupNodeRequest.UnsketchedPage(outlines, next, more || quiet, !next.equals(start));
  }
}

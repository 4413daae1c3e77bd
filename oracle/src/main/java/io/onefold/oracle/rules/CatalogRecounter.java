package io.onefold.oracle.rules;

import static java.util.Objects.requireNonNull;

import io.onefold.core.block.SplitMix;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.RecountStep;
import io.onefold.core.catalog.ManifestChange.Recounted;
import io.onefold.core.codec.Codecs;
import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.StaleLookupRepair;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Verifies and repairs the catalog's counts in bounded steps, between which other changes run.
 * After setup it keeps all state in the catalog, so a recount survives restarts and leader changes.
 * Only the thread that applies the log uses it, but any may read the {@link #findings}.
 *
 * <p>A stale read may have damaged the counts of only one oracle. So the log entry of a step
 * carries no numbers: each oracle counts its own rows, and repairs its own counts.
 *
 * <p>The first pass over the rows keeps one checksum of all errors. If that is not zero, the second
 * pass stores the error of each count, and then adds it to the count. An oracle without errors
 * makes the second pass too, so that all take about as many steps. {@link #tracking} accounts for
 * changes to rows that a pass has already read.
 */
public final class CatalogRecounter {
  /** Accumulates amounts for each count. A count is correct if its amounts add up to zero. */
  public interface Sums {
    void add(Table<?> counts, TableKey key, long amount);
  }

  /** Adds a row's contribution to each count, and subtracts the counts that the row stores. */
  public interface RowCounter<V> {
    void count(TableKey key, V value, Sums sums);
  }

  /** Corrects a count by adding its error. Returns false if the counted item no longer exists. */
  public interface CountRepairer {
    boolean repair(Transaction tx, TableKey key, long error);
  }

  /** Returns the name of a row's object, if its content was dropped because of a wrong count. */
  public interface LossFinder<V> {
    Optional<String> find(KeyValueView view, TableKey key, V value);
  }

  /**
   * What the latest recount has found on this oracle, since its process started.
   *
   * @param irreparable wrong counts whose manifest or list has already been dropped
   */
  public record Findings(long repaired, long irreparable) {
    static final Findings NONE = new Findings(0, 0);

    Findings plus(long moreRepaired, long moreIrreparable) {
      return new Findings(repaired + moreRepaired, irreparable + moreIrreparable);
    }
  }

  /**
   * A recount under way.
   *
   * @param next the stored key that the pass reads next
   * @param checksum of the errors that the first pass has met
   */
  record Progress(boolean secondPass, byte[] next, long checksum) {
    boolean isCounting() {
      return !secondPass || checksum != 0;
    }
  }

  private record Source<V>(Table<V> table, RowCounter<V> counter, LossFinder<V> losses) {
    void count(byte[] key, byte[] value, Sums sums) {
      counter.count(withinTable(key), Codecs.of(table.type()).decode(value), sums);
    }

    Optional<String> findLoss(KeyValueView view, byte[] key, byte[] value) {
      return losses.find(view, withinTable(key), Codecs.of(table.type()).decode(value));
    }
  }

  private record StoredRow(byte[] key, byte[] value) {}

  static final Table<Progress> PROGRESS = new Table<>('R', Progress.class);

  /** By a table's letter, then a count's key: by how much the count is too low so far. */
  static final Table<Long> ERRORS = new Table<>('T', Long.class);

  private static final Logger LOG = LoggerFactory.getLogger(CatalogRecounter.class);
  private static final int ROWS_IN_A_STEP = 1024;
  private static final int REPAIRS_IN_A_STEP = 256;
  private static final int LOSSES_IN_A_STEP = 100;
  private static final int STEPS_IN_A_FINISH = 32;
  private static final byte[] START = {0};
  private static final byte[] END = {(byte) 0xFF};

  private final NavigableMap<Character, Source<?>> sources = new TreeMap<>();
  private final Map<Character, CountRepairer> repairers = new HashMap<>();
  private final AtomicReference<Findings> findings = new AtomicReference<>(Findings.NONE);

  public <V> void onRow(Table<V> table, RowCounter<V> counter) {
    onRow(table, counter, (view, key, value) -> Optional.empty());
  }

  public <V> void onRow(Table<V> table, RowCounter<V> counter, LossFinder<V> losses) {
    sources.put(table.letter(), new Source<>(table, counter, losses));
  }

  /** Counts are repaired in the order of their tables' letters. */
  public void onError(Table<?> counts, CountRepairer repairer) {
    repairers.put(counts.letter(), repairer);
  }

  /** Returns the view to apply a change to, so that a running recount sees the change. */
  public MutableView tracking(MutableView entries, CatalogChange<?> change) {
    Optional<Progress> progress =
        PROGRESS.get(entries, TableKey.EMPTY).filter(Progress::isCounting);
    return progress.isEmpty() || change instanceof ManifestChange.Recount
        ? entries
        : new TrackingView(entries, new Pass(entries, progress.get()));
  }

  /** A scrub hears only the leader's answers, so each oracle shows its own findings. */
  public Findings findings() {
    return requireNonNull(findings.get());
  }

  /**
   * Runs a step of the recount. One that is unfinished after FINISH goes on with the next scrub.
   */
  public Recounted apply(Transaction tx, RecountStep step) {
    if (step == RecountStep.START && PROGRESS.get(tx.entries(), TableKey.EMPTY).isEmpty()) {
      PROGRESS.put(tx.entries(), TableKey.EMPTY, new Progress(false, START, 0));
      findings.set(Findings.NONE);
    }
    long repaired = 0;
    List<String> lost = new ArrayList<>();
    Optional<Progress> progress = PROGRESS.get(tx.entries(), TableKey.EMPTY);
    int steps = step == RecountStep.FINISH ? STEPS_IN_A_FINISH : 1;
    for (int i = 0; i < steps && progress.isPresent(); i++) {
      repaired += step(tx, progress.get(), lost);
      progress = PROGRESS.get(tx.entries(), TableKey.EMPTY);
    }
    return new Recounted(repaired, lost, progress.isEmpty());
  }

  /** Returns the number of repairs, and adds the objects that it finds lost. */
  private long step(Transaction tx, Progress progress, List<String> lost) {
    MutableView entries = tx.entries();
    Pass pass = new Pass(entries, progress);
    List<StoredRow> rows = read(entries, progress.next());
    long repaired = 0;
    for (StoredRow row : rows.subList(0, Math.min(rows.size(), ROWS_IN_A_STEP))) {
      if (!progress.secondPass() && repairLookup(entries, row)) {
        repaired++;
      }
      if (progress.isCounting()) {
        pass.count(row.key(), row.value(), 1);
      }
      if (progress.isCounting() && progress.secondPass() && lost.size() < LOSSES_IN_A_STEP) {
        sourceOf(row.key()).findLoss(entries, row.key(), row.value()).ifPresent(lost::add);
      }
    }
    if (rows.size() > ROWS_IN_A_STEP) {
      pass.save(progress.secondPass(), rows.get(ROWS_IN_A_STEP).key());
    } else if (!progress.secondPass()) {
      pass.save(true, START);
    } else {
      pass.save(true, END);
      repaired += repairSome(tx);
    }
    return repaired;
  }

  /** Rules read counts by lookup, so a right count is of no use while its lookup is stale. */
  private boolean repairLookup(MutableView entries, StoredRow row) {
    if (Arrays.equals(entries.get(row.key()), row.value())) {
      return false;
    }
    StaleLookupRepair.rewrite(entries, row.key());
    findings.updateAndGet(found -> found.plus(1, 0));
    LOG.warn(
        "the catalog's row {} was stale, and was repaired", HexFormat.of().formatHex(row.key()));
    return true;
  }

  /** The rows of a step, and the one after them. */
  private List<StoredRow> read(KeyValueView view, byte[] from) {
    List<StoredRow> rows = new ArrayList<>();
    for (char letter : sources.tailMap(letterOf(from)).keySet()) {
      byte[] prefix = {(byte) letter};
      try (Cursor row = view.scan(prefix, letter == letterOf(from) ? from : prefix)) {
        while (row.next()) {
          rows.add(new StoredRow(row.key(), row.value()));
          if (rows.size() > ROWS_IN_A_STEP) {
            return rows;
          }
        }
      }
    }
    return rows;
  }

  private long repairSome(Transaction tx) {
    List<Table.Row<Long>> errors =
        ERRORS.page(tx.entries(), TableKey.EMPTY, TableKey.EMPTY, REPAIRS_IN_A_STEP);
    long repaired = 0;
    for (Table.Row<Long> error : errors) {
      ERRORS.delete(tx.entries(), error.key());
      char table = letterOf(error.key().bytes());
      TableKey key = withinTable(error.key().bytes());
      boolean done = requireNonNull(repairers.get(table)).repair(tx, key, error.value());
      repaired += done ? 1 : 0;
      findings.updateAndGet(found -> done ? found.plus(1, 0) : found.plus(0, 1));
      LOG.warn(
          "the catalog's count {} in table {} was off by {}, {}",
          HexFormat.of().formatHex(key.bytes()),
          table,
          -error.value(),
          done ? "and was repaired" : "and what it counted is gone");
    }
    if (errors.size() < REPAIRS_IN_A_STEP) {
      PROGRESS.delete(tx.entries(), TableKey.EMPTY);
    }
    return repaired;
  }

  private Source<?> sourceOf(byte[] key) {
    return requireNonNull(sources.get(letterOf(key)));
  }

  private static char letterOf(byte[] key) {
    return (char) Byte.toUnsignedInt(key[0]);
  }

  private static TableKey withinTable(byte[] key) {
    return TableKey.of(Arrays.copyOfRange(key, 1, key.length));
  }

  /** Adds rows to the checksum in the first pass, and to the error table in the second. */
  private final class Pass {
    private final MutableView entries;
    private final Progress before;
    private long checksum;

    Pass(MutableView entries, Progress before) {
      this.entries = entries;
      this.before = before;
      this.checksum = before.checksum();
    }

    void count(byte[] key, byte @Nullable [] value, int sign) {
      if (value != null) {
        sourceOf(key)
            .count(
                key,
                value,
                (table, count, amount) ->
                    add(TableKey.EMPTY.fixed(table.letter(), 1).raw(count.bytes()), sign * amount));
      }
    }

    private void add(TableKey count, long amount) {
      if (before.secondPass()) {
        long error = ERRORS.get(entries, count).orElse(0L) + amount;
        if (error == 0) {
          ERRORS.delete(entries, count);
        } else {
          ERRORS.put(entries, count, error);
        }
        return;
      }
      long hash = 0;
      for (byte next : count.bytes()) {
        hash = SplitMix.mix(hash + SplitMix.STEP + next);
      }
      checksum += (hash | 1) * amount;
    }

    /** Accounts for a pending write to a row, if the pass has already read that row. */
    void track(byte[] key, byte @Nullable [] value) {
      if (sources.containsKey(letterOf(key)) && Arrays.compareUnsigned(key, before.next()) < 0) {
        count(key, entries.get(key), -1);
        count(key, value, 1);
        save(before.secondPass(), before.next());
      }
    }

    void save(boolean secondPass, byte[] next) {
      PROGRESS.put(entries, TableKey.EMPTY, new Progress(secondPass, next, checksum));
    }
  }

  private record TrackingView(MutableView entries, Pass pass) implements MutableView {
    @Override
    public byte @Nullable [] get(byte[] key) {
      return entries.get(key);
    }

    @Override
    public Cursor scan(byte[] prefix, byte[] from) {
      return entries.scan(prefix, from);
    }

    @Override
    public void put(byte[] key, byte[] value) {
      pass.track(key, value);
      entries.put(key, value);
    }

    @Override
    public void delete(byte[] key) {
      pass.track(key, null);
      entries.delete(key);
    }
  }
}

package io.onefold.oracle.journal;

import io.onefold.core.catalog.DaemonJournalChange;
import io.onefold.core.catalog.DaemonJournalQuery;
import io.onefold.core.catalog.DaemonJournalQuery.NumberedBytes;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import java.util.List;

/**
 * Rules for the daemon's journal: numbered events, and a snapshot that replaces the oldest ones.
 */
public final class DaemonJournalRules {
  private static final int PAGE = 64;

  /** By number. */
  static final Table<NumberedBytes> EVENTS = new Table<>('J', NumberedBytes.class);

  static final Table<NumberedBytes> SNAPSHOT = new Table<>('K', NumberedBytes.class);
  static final Table<Long> LAST_NUMBER = new Table<>('I', Long.class);

  private DaemonJournalRules() {}

  public static void register(CatalogRuleRegistry rules) {
    rules.onChange(DaemonJournalChange.Append.class, DaemonJournalRules::append);
    rules.onChange(DaemonJournalChange.SaveSnapshot.class, DaemonJournalRules::saveSnapshot);
    rules.onQuery(DaemonJournalQuery.Events.class, DaemonJournalRules::events);
    rules.onQuery(DaemonJournalQuery.LastNumber.class, (view, query) -> lastNumber(view));
    rules.onQuery(
        DaemonJournalQuery.LatestSnapshot.class,
        (view, query) -> SNAPSHOT.get(view, TableKey.EMPTY));
  }

  /** If two daemons write, the one that has missed an event is refused and must start again. */
  private static Done append(Transaction tx, DaemonJournalChange.Append append) {
    long number = lastNumber(tx.entries());
    if (append.first() != number + 1) {
      throw new Refusal(RefusalReason.CONFLICT, "another daemon has written to the journal");
    }
    for (byte[] event : append.events()) {
      number++;
      EVENTS.put(tx.entries(), TableKey.EMPTY.number(number), new NumberedBytes(number, event));
    }
    LAST_NUMBER.put(tx.entries(), TableKey.EMPTY, number);
    return Done.DONE;
  }

  private static Done saveSnapshot(Transaction tx, DaemonJournalChange.SaveSnapshot saveSnapshot) {
    long from = snapshotNumber(tx.entries());
    long to = saveSnapshot.snapshot().number();
    if (from < to && to <= lastNumber(tx.entries())) {
      SNAPSHOT.put(tx.entries(), TableKey.EMPTY, saveSnapshot.snapshot());
      for (long number = from + 1; number <= to; number++) {
        EVENTS.delete(tx.entries(), TableKey.EMPTY.number(number));
      }
    }
    return Done.DONE;
  }

  private static List<NumberedBytes> events(KeyValueView view, DaemonJournalQuery.Events query) {
    if (query.from() <= snapshotNumber(view)) {
      throw new Refusal(RefusalReason.CONFLICT, "a snapshot has replaced event " + query.from());
    }
    return EVENTS.page(view, TableKey.EMPTY, TableKey.EMPTY.number(query.from()), PAGE).stream()
        .map(Table.Row::value)
        .toList();
  }

  private static long snapshotNumber(KeyValueView view) {
    return SNAPSHOT.get(view, TableKey.EMPTY).map(NumberedBytes::number).orElse(0L);
  }

  private static long lastNumber(KeyValueView view) {
    return LAST_NUMBER.get(view, TableKey.EMPTY).orElse(0L);
  }
}

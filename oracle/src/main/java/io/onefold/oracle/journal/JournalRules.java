package io.onefold.oracle.journal;

import io.onefold.core.catalog.JournalChange;
import io.onefold.core.catalog.JournalQuery;
import io.onefold.core.catalog.JournalQuery.NumberedBytes;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.rules.RuleSet;
import io.onefold.oracle.rules.Transaction;
import java.util.List;

/** Numbered events, and one snapshot that stands for the earliest of them. */
public final class JournalRules {
  private static final int PAGE = 64;

  /** By number. */
  static final Table<NumberedBytes> EVENTS = new Table<>('J', NumberedBytes.class);

  static final Table<NumberedBytes> SUMMARY = new Table<>('K', NumberedBytes.class);
  static final Table<Long> LAST_NUMBER = new Table<>('I', Long.class);

  private JournalRules() {}

  public static void register(RuleSet rules) {
    rules.onChange(JournalChange.Append.class, JournalRules::append);
    rules.onChange(JournalChange.SaveSnapshot.class, JournalRules::summarize);
    rules.onQuery(JournalQuery.Events.class, JournalRules::events);
    rules.onQuery(JournalQuery.LastNumber.class, (view, query) -> lastNumber(view));
    rules.onQuery(
        JournalQuery.LatestSnapshot.class, (view, query) -> SUMMARY.get(view, TableKey.EMPTY));
  }

  /** Of two daemons, the one that has missed an event is refused, and starts over. */
  private static Done append(Transaction tx, JournalChange.Append append) {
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

  private static Done summarize(Transaction tx, JournalChange.SaveSnapshot summarize) {
    long from = summarized(tx.entries());
    long to = summarize.snapshot().number();
    if (from < to && to <= lastNumber(tx.entries())) {
      SUMMARY.put(tx.entries(), TableKey.EMPTY, summarize.snapshot());
      for (long number = from + 1; number <= to; number++) {
        EVENTS.delete(tx.entries(), TableKey.EMPTY.number(number));
      }
    }
    return Done.DONE;
  }

  private static List<NumberedBytes> events(KeyValueView view, JournalQuery.Events query) {
    if (query.from() <= summarized(view)) {
      throw new Refusal(RefusalReason.CONFLICT, "a snapshot has replaced event " + query.from());
    }
    return EVENTS.page(view, TableKey.EMPTY, TableKey.EMPTY.number(query.from()), PAGE).stream()
        .map(Table.Row::value)
        .toList();
  }

  private static long summarized(KeyValueView view) {
    return SUMMARY.get(view, TableKey.EMPTY).map(NumberedBytes::number).orElse(0L);
  }

  private static long lastNumber(KeyValueView view) {
    return LAST_NUMBER.get(view, TableKey.EMPTY).orElse(0L);
  }
}

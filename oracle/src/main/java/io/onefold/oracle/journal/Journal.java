package io.onefold.oracle.journal;

import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.JournalChange;
import io.onefold.core.catalog.JournalQuery;
import io.onefold.core.catalog.JournalQuery.Numbered;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.state.Rules;
import io.onefold.oracle.state.Transaction;
import java.util.List;

/** Numbered events, and one snapshot that stands for the earliest of them. */
public final class Journal {
  private static final int PAGE = 64;

  /** By number. */
  static final Table<Numbered> EVENTS = new Table<>('J', Numbered.class);

  static final Table<Numbered> SUMMARY = new Table<>('K', Numbered.class);
  static final Table<Long> LAST_NUMBER = new Table<>('I', Long.class);

  private Journal() {}

  public static void register(Rules rules) {
    rules.onChange(JournalChange.Append.class, Journal::append);
    rules.onChange(JournalChange.Summarize.class, Journal::summarize);
    rules.onQuery(JournalQuery.Events.class, Journal::events);
    rules.onQuery(JournalQuery.LastNumber.class, (view, query) -> lastNumber(view));
    rules.onQuery(JournalQuery.Summary.class, (view, query) -> SUMMARY.get(view, Key.EMPTY));
  }

  /** Of two daemons, the one that has missed an event is refused, and starts over. */
  private static Done append(Transaction tx, JournalChange.Append append) {
    long number = lastNumber(tx.entries());
    if (append.first() != number + 1) {
      throw new Refusal(Reason.CONFLICT, "another daemon has written to the journal");
    }
    for (byte[] event : append.events()) {
      number++;
      EVENTS.put(tx.entries(), Key.EMPTY.number(number), new Numbered(number, event));
    }
    LAST_NUMBER.put(tx.entries(), Key.EMPTY, number);
    return Done.DONE;
  }

  private static Done summarize(Transaction tx, JournalChange.Summarize summarize) {
    long from = summarized(tx.entries());
    long to = summarize.snapshot().number();
    if (from < to && to <= lastNumber(tx.entries())) {
      SUMMARY.put(tx.entries(), Key.EMPTY, summarize.snapshot());
      for (long number = from + 1; number <= to; number++) {
        EVENTS.delete(tx.entries(), Key.EMPTY.number(number));
      }
    }
    return Done.DONE;
  }

  private static List<Numbered> events(View view, JournalQuery.Events query) {
    if (query.from() <= summarized(view)) {
      throw new Refusal(Reason.CONFLICT, "a snapshot has replaced event " + query.from());
    }
    return EVENTS.page(view, Key.EMPTY, Key.EMPTY.number(query.from()), PAGE).stream()
        .map(Table.Row::value)
        .toList();
  }

  private static long summarized(View view) {
    return SUMMARY.get(view, Key.EMPTY).map(Numbered::number).orElse(0L);
  }

  private static long lastNumber(View view) {
    return LAST_NUMBER.get(view, Key.EMPTY).orElse(0L);
  }
}

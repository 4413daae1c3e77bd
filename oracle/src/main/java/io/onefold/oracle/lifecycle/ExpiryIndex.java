package io.onefold.oracle.lifecycle;

import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.lifecycle.Expiry;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.UploadId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Lists versions and uploads by the time at which lifecycle rules expire them.
 *
 * <p>An entry is only a reminder. It may be too early, or date from rules that have since changed,
 * so expiry evaluates the present rules again. It is never too late once its bucket is reindexed.
 */
public final class ExpiryIndex {
  /** What an entry stands for. */
  public enum Kind {
    VERSION,
    UPLOAD
  }

  /**
   * An entry whose time has come.
   *
   * @param serial a version's sequence or an upload's number; the two never collide
   */
  public record DueEntry(TableKey row, Kind kind, ObjectName name, long serial) {}

  /**
   * Leads from a version or an upload to its entry. A noncurrent version has one even without an
   * entry.
   */
  record Schedule(Optional<Long> dueMillis, Optional<Long> noncurrentSinceMillis) {}

  /** By due time, name and serial. */
  private static final Table<Kind> BY_TIME = new Table<>('i', Kind.class);

  /** By name and serial. */
  private static final Table<Schedule> SCHEDULES = new Table<>('j', Schedule.class);

  private static final Schedule UNSCHEDULED = new Schedule(Optional.empty(), Optional.empty());

  private ExpiryIndex() {}

  public static void setVersion(
      MutableView entries,
      ObjectName name,
      long sequence,
      Optional<Expiry> expiry,
      Optional<Long> noncurrentSinceMillis) {
    set(
        entries,
        Kind.VERSION,
        row(name, sequence),
        new Schedule(dueMillis(expiry), noncurrentSinceMillis));
  }

  public static void setUpload(
      MutableView entries, ObjectName name, UploadId upload, Optional<Expiry> expiry) {
    set(
        entries,
        Kind.UPLOAD,
        row(name, upload.number()),
        new Schedule(dueMillis(expiry), Optional.empty()));
  }

  /** Removes all that the index holds of a version or an upload. */
  public static void remove(MutableView entries, ObjectName name, long serial) {
    set(entries, Kind.VERSION, row(name, serial), UNSCHEDULED);
  }

  /**
   * Absent for a latest version, and for one that no rule for noncurrent versions has been applied
   * to.
   */
  public static Optional<Long> noncurrentSince(KeyValueView view, ObjectName name, long sequence) {
    return SCHEDULES.get(view, row(name, sequence)).flatMap(Schedule::noncurrentSinceMillis);
  }

  /** Up to {@code limit} entries that are due, from the row {@code from} on, earliest first. */
  public static List<DueEntry> due(KeyValueView view, long nowMillis, TableKey from, int limit) {
    List<DueEntry> due = new ArrayList<>();
    try (Table<Kind>.Rows rows = BY_TIME.scan(view, TableKey.EMPTY, from)) {
      while (due.size() < limit && nextIsDue(rows, nowMillis)) {
        TableKeyReader key = rows.key().reader();
        key.number();
        due.add(new DueEntry(rows.key(), rows.value(), ObjectName.read(key), key.number()));
      }
    }
    return due;
  }

  /** The number of entries that are due, or {@code limit} if there are more. */
  public static int countDue(KeyValueView view, long nowMillis, int limit) {
    int count = 0;
    try (Table<Kind>.Rows rows = BY_TIME.scan(view, TableKey.EMPTY, TableKey.EMPTY)) {
      while (count < limit && nextIsDue(rows, nowMillis)) {
        count++;
      }
    }
    return count;
  }

  private static boolean nextIsDue(Table<Kind>.Rows rows, long nowMillis) {
    return rows.next() && rows.key().reader().number() <= nowMillis;
  }

  private static void set(MutableView entries, Kind kind, TableKey row, Schedule schedule) {
    Schedule old = SCHEDULES.get(entries, row).orElse(UNSCHEDULED);
    if (old.equals(schedule)) {
      return;
    }
    old.dueMillis().ifPresent(due -> BY_TIME.delete(entries, timeRow(due, row)));
    schedule.dueMillis().ifPresent(due -> BY_TIME.put(entries, timeRow(due, row), kind));
    if (schedule.equals(UNSCHEDULED)) {
      SCHEDULES.delete(entries, row);
    } else {
      SCHEDULES.put(entries, row, schedule);
    }
  }

  /** Keys are unsigned, so a time from a clock that was before 1970 would sort last. */
  private static Optional<Long> dueMillis(Optional<Expiry> expiry) {
    return expiry.map(found -> Math.max(0, found.dueMillis()));
  }

  private static TableKey row(ObjectName name, long serial) {
    return name.row().number(serial);
  }

  private static TableKey timeRow(long dueMillis, TableKey row) {
    return TableKey.EMPTY.number(dueMillis).raw(row.bytes());
  }
}

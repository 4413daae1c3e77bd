package io.onefold.systemtest.crash;

import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.DaemonJournalChange;
import io.onefold.core.catalog.DaemonJournalQuery;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.client.CatalogClient;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/**
 * A program in which one client appends to the catalog's journal and drops its old events, while
 * two others begin epochs. Some events are large, so that segments fill, and the catalog is
 * compacted often, which flushes it to LevelDB and purges segments.
 */
final class OracleWorkload {
  private static final int EPOCH_CLIENTS = 2;
  private static final int EVENTS_KEPT = 4;

  private OracleWorkload() {}

  static byte[] event(long number) {
    SplittableRandom random = new SplittableRandom(number);
    byte[] event = new byte[random.nextInt(1, random.nextInt(6) == 0 ? 3_000_000 : 30_000)];
    random.nextBytes(event);
    return event;
  }

  /** The arguments are the folder, a seed, and the cluster port of each oracle. */
  public static void main(String[] arguments) {
    List<String> ports = Arrays.asList(arguments).subList(2, arguments.length);
    OracleGroup group = CrashWorkload.open(() -> new OracleGroup(Path.of(arguments[0]), ports));
    SplittableRandom random = new SplittableRandom(Long.parseLong(arguments[1]));
    CatalogClient journal = group.newClient();
    repeatThroughOutages(() -> writeJournal(journal, random));
    for (int client = 0; client < EPOCH_CLIENTS; client++) {
      CatalogClient epochs = group.newClient();
      repeatThroughOutages(() -> beginEpoch(epochs));
    }
  }

  private static void writeJournal(CatalogClient catalog, SplittableRandom random) {
    long last = catalog.query(new DaemonJournalQuery.LastNumber());
    CrashWorkload.report("found", last);
    CrashWorkload.report("storing", last + 1);
    catalog.change(new DaemonJournalChange.Append(last + 1, List.of(event(last + 1))));
    CrashWorkload.report("stored", last + 1);
    if (last > EVENTS_KEPT && random.nextInt(4) == 0) {
      long dropped = last - EVENTS_KEPT;
      CrashWorkload.report("releasing", dropped);
      catalog.change(
          new DaemonJournalChange.SaveSnapshot(
              new DaemonJournalQuery.NumberedBytes(dropped, new byte[1])));
      CrashWorkload.report("released", dropped);
    }
    if (random.nextInt(6) == 0) {
      catalog.compact();
    }
  }

  private static void beginEpoch(CatalogClient catalog) {
    catalog.change(new ClusterChange.CreateCluster("crash", 1));
    CrashWorkload.report(
        "epoch", catalog.change(new ClusterChange.AdvanceEpoch(false)).epoch().number());
  }

  /**
   * Tolerates conflicts too: after an outage, an unanswered change may commit and block the next.
   */
  private static void repeatThroughOutages(Runnable step) {
    CrashWorkload.repeat(
        () -> {
          try {
            step.run();
          } catch (Refusal refusal) {
            if (refusal.reason() != RefusalReason.UNAVAILABLE
                && refusal.reason() != RefusalReason.CONFLICT) {
              throw refusal;
            }
            System.out.println(refusal.getMessage());
          }
        });
  }
}

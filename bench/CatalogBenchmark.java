import io.onefold.cluster.wire.WireClient;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.SplitMix;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.NodeRecord;
import io.onefold.oracle.client.CatalogClient;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * Fills a throwaway server's catalog with objects whose bytes no node has, and times its commits,
 * its look-ups, and the queries of a repair pass that finds nothing. The arguments are the largest
 * number of objects, and the oracles' cluster ports.
 */
public final class CatalogBenchmark {
  private static final int THREADS = 256;
  private static final int LOOK_UPS_PER_THREAD = 1000;
  private static final long PROCESS = 1;

  private final Catalog catalog;
  private final List<NodeRecord> nodes;
  private final Epoch session;
  private final AtomicLong objects = new AtomicLong();

  private CatalogBenchmark(Catalog catalog) {
    this.catalog = catalog;
    nodes = catalog.query(new ClusterQuery.Members());
    ProcessAddress nowhere = new ProcessAddress("127.0.0.1", 1);
    session =
        catalog
            .change(new ClusterChange.OpenSession(PROCESS, nowhere, List.of(), Map.of()))
            .epoch();
    catalog.change(
        new BucketChange.Create("bench", DedupScope.random(new SecureRandom()), "", Map.of()));
  }

  public static void main(String[] arguments) {
    List<ProcessAddress> oracles =
        Stream.of(arguments)
            .skip(1)
            .map(port -> new ProcessAddress("127.0.0.1", Integer.parseInt(port)))
            .toList();
    try (WireClient wire = new WireClient(Optional.empty());
        CatalogClient catalog =
            new CatalogClient(
                oracles, Optional.empty(), wire, Clock.systemUTC(), new SecureRandom())) {
      CatalogBenchmark benchmark = new CatalogBenchmark(catalog);
      benchmark.measureAt(100_000);
      benchmark.measureAt(Long.parseLong(arguments[0]));
    }
  }

  private void measureAt(long count) {
    long added = count - objects.get();
    double fillSeconds = secondsOnAllThreads(() -> fillTo(count));
    objects.set(count);
    double lookUpSeconds = secondsOnAllThreads(() -> lookUp(count));
    System.out.printf(
        "%,d objects: %,.0f commits/s, %,.0f look-ups/s; nothing to repair in %.1f ms;"
            + " a scan of all entries takes %.0f ms%n",
        count,
        added / fillSeconds,
        THREADS * LOOK_UPS_PER_THREAD / lookUpSeconds,
        medianMillis(21, this::surveyLayouts),
        medianMillis(3, this::scanEntries));
  }

  private static double secondsOnAllThreads(Runnable work) {
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    try {
      long start = System.nanoTime();
      Stream.generate(() -> threads.submit(work)).limit(THREADS).toList().forEach(Refusal::join);
      return (System.nanoTime() - start) / 1e9;
    } finally {
      threads.shutdown();
    }
  }

  private void lookUp(long count) {
    for (int i = 0; i < LOOK_UPS_PER_THREAD; i++) {
      ObjectName name = objectName(ThreadLocalRandom.current().nextLong(count));
      catalog.query(new ObjectQuery.Read(name, Optional.empty(), new RequestedRange.Whole(), true));
    }
  }

  private static ObjectName objectName(long number) {
    return new ObjectName("bench", Long.toHexString(SplitMix.mix(number)));
  }

  private void fillTo(long count) {
    for (long number = objects.getAndIncrement();
        number < count;
        number = objects.getAndIncrement()) {
      if (number % 10_000 == 0) {
        catalog.change(new ClusterChange.RenewSession(PROCESS, session, session, session));
      }
      List<NodeRecord> order = new ArrayList<>(nodes);
      Collections.shuffle(order, ThreadLocalRandom.current());
      List<Replica> replicas = new ArrayList<>();
      Set<String> domains = new HashSet<>();
      for (NodeRecord node : order) {
        if (replicas.size() < 3 && domains.add(node.domain())) {
          replicas.add(new Replica(node.id(), name(4 * number + domains.size())));
        }
      }
      Extent extent =
          new Extent(0, 4096, Fingerprint.random(ThreadLocalRandom.current()), replicas);
      catalog.change(
          new ObjectChange.Put(
              objectName(number),
              new NewManifest(new ManifestId(name(4 * number)), extent.length(), List.of(extent)),
              "0".repeat(32),
              Optional.empty(),
              DedupScope.CLUSTER,
              new ObjectMetadata(Map.of(), Map.of()),
              WriteCondition.NONE));
    }
  }

  private UniqueName name(long serial) {
    return new UniqueName(session, session.number(), serial);
  }

  /** The first pass after a start or a change. Later ones skip the scan of layouts. */
  private void surveyLayouts() {
    catalog.query(new ClusterQuery.CurrentStripeSets());
    catalog.query(new ManifestQuery.SealedLayouts());
    if (!catalog
        .query(new ManifestQuery.IrregularLayouts(List.of(), new byte[0], Optional.empty()))
        .layouts()
        .isEmpty()) {
      throw new IllegalStateException("there is something to repair");
    }
  }

  /** What repair does at format 1. */
  private void scanEntries() {
    Optional<ExtentPosition> from = Optional.of(ExtentPosition.START);
    while (from.isPresent()) {
      from = catalog.query(new ManifestQuery.EntriesOn(List.of(), from.get())).next();
    }
  }

  private static double medianMillis(int times, Runnable work) {
    return DoubleStream.generate(
            () -> {
              long start = System.nanoTime();
              work.run();
              return (System.nanoTime() - start) / 1e6;
            })
        .limit(times)
        .sorted()
        .toArray()[times / 2];
  }
}

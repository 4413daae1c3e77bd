package io.onefold.server;

import io.onefold.admin.api.Readiness;
import io.onefold.core.block.DedupScope;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Creates the buckets of {@code --buckets} on a thread of its own, once the rest of the process is
 * ready. The process is not ready until they all exist. Thread-safe. A refusal is retried, and
 * meanwhile given as the reason.
 */
final class InitialBuckets implements Readiness, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(InitialBuckets.class);
  private static final Duration POLL_INTERVAL = Duration.ofMillis(50);
  private static final Duration RETRY_INTERVAL = Duration.ofSeconds(1);

  private final List<String> names;
  private final Readiness process;
  private final Catalog catalog;
  private final RandomGenerator random;
  private final Thread thread = Threads.named("buckets").newThread(this::createAll);
  private volatile List<String> pending = List.of();

  InitialBuckets(List<String> names, Readiness process, Catalog catalog, RandomGenerator random) {
    this.names = names;
    this.process = process;
    this.catalog = catalog;
    this.random = random;
  }

  void start() {
    if (!names.isEmpty()) {
      pending = List.of("making the buckets of --buckets");
      thread.start();
    }
  }

  @Override
  public List<String> notReadyReasons() {
    List<String> reasons = process.notReadyReasons();
    return reasons.isEmpty() ? pending : reasons;
  }

  @Override
  public void close() {
    Threads.stop(thread);
  }

  private void createAll() {
    try {
      while (!process.notReadyReasons().isEmpty()) {
        Threads.pause(POLL_INTERVAL);
      }
      for (String name : names) {
        while (!ensureExists(name)) {
          Threads.pause(RETRY_INTERVAL);
        }
      }
      pending = List.of();
    } catch (Refusal closed) {
      LOG.debug("stopped before all buckets were made", closed);
    }
  }

  private boolean ensureExists(String name) {
    try {
      catalog.change(new BucketChange.Create(name, DedupScope.random(random), "", Map.of()));
      LOG.info("made the bucket {}", name);
    } catch (Refusal refusal) {
      if (refusal.reason() != RefusalReason.BUCKET_EXISTS) {
        pending = List.of("cannot make the bucket " + name + ": " + refusal.getMessage());
        return false;
      }
    }
    return true;
  }
}

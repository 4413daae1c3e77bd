package io.onefold.loadgen.load;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.DataSetObject;
import io.onefold.loadgen.dataset.ProgressCounter;
import io.onefold.loadgen.s3.MinimalS3Client;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Stores a data set in a bucket, each object under its name, and reads it back. */
public final class DataSetLoader {
  /** An object up to this size is one PUT, and is cut just as a simulation cuts it. */
  public static final long PART_BYTES = 1L << 30;

  private static final int MAX_KEY_BYTES = 1024;
  private static final Duration FIRST_WAIT = Duration.ofMillis(100);
  private static final Duration LONGEST_WAIT = Duration.ofSeconds(10);

  private final MinimalS3Client s3;
  private final int threads;
  private final int retries;
  private final long partBytes;
  private final AtomicLong retried = new AtomicLong();

  public DataSetLoader(MinimalS3Client s3, int threads, int retries, long partBytes) {
    this.s3 = s3;
    this.threads = threads;
    this.retries = retries;
    this.partBytes = partBytes;
  }

  /** Counts a data set, and refuses one that could be stored only in part. */
  public static void check(DataSet data, ProgressCounter total) {
    LongSet names = new LongOpenHashSet();
    data.forEach(
        item -> {
          byte[] key = item.name().getBytes(StandardCharsets.UTF_8);
          if (key.length > MAX_KEY_BYTES) {
            throw new Refusal(
                RefusalReason.INVALID,
                "a key may have 1024 bytes, but this has more: " + item.name());
          } else if (!names.add(Fingerprint.sha256(key).first())) {
            throw new Refusal(RefusalReason.INVALID, "two objects are named " + item.name());
          }
          total.add(1, item.size());
        });
  }

  public void store(DataSet data, ProgressCounter progress) {
    retrying(s3::ensureBucket);
    each(data, progress, this::store);
  }

  public void verify(DataSet data, ProgressCounter progress) {
    each(data, progress, item -> retrying(() -> s3.verify(item.name(), item)));
  }

  /** How many requests were made again. */
  public long retried() {
    return retried.get();
  }

  private void each(DataSet data, ProgressCounter progress, Consumer<DataSetObject> work) {
    BoundedWorkerPool.<DataSetObject>run(
        threads,
        data::forEach,
        item -> {
          work.accept(item);
          progress.add(1, item.size());
        });
  }

  private void store(DataSetObject item) {
    String key = item.name();
    if (item.size() <= partBytes) {
      retrying(() -> s3.put(key, item));
      return;
    }
    String upload = patiently(() -> s3.begin(key));
    try {
      List<String> etags = new ArrayList<>();
      while (etags.size() * partBytes < item.size()) {
        long from = etags.size() * partBytes;
        long length = Math.min(partBytes, item.size() - from);
        etags.add(patiently(() -> s3.putPart(key, upload, etags.size() + 1, item, from, length)));
      }
      retrying(() -> s3.complete(key, upload, etags));
    } catch (RuntimeException failure) {
      try {
        s3.abort(key, upload);
      } catch (Refusal alsoFailed) {
        failure.addSuppressed(alsoFailed);
      }
      throw failure;
    }
  }

  private void retrying(Runnable request) {
    patiently(
        () -> {
          request.run();
          return Done.DONE;
        });
  }

  private <T> T patiently(Supplier<T> request) {
    long wait = FIRST_WAIT.toMillis();
    for (int left = retries; ; left--) {
      try {
        return request.get();
      } catch (Refusal refusal) {
        if (left == 0 || refusal.reason() != RefusalReason.UNAVAILABLE) {
          throw refusal;
        }
      }
      retried.incrementAndGet();
      Threads.pause(Duration.ofMillis(ThreadLocalRandom.current().nextLong(wait / 2, wait)));
      wait = Math.min(2 * wait, LONGEST_WAIT.toMillis());
    }
  }
}

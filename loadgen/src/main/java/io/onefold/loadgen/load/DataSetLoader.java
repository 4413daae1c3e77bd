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

/**
 * Uploads a data set to a bucket, each object under its name, and verifies it, on several threads.
 * Transient failures are retried with exponential backoff. Any other failure, or the last retry's,
 * stops the work and is thrown; objects already stored remain.
 */
public final class DataSetLoader {
  /** An object up to this size is sent as one PUT, so it is chunked exactly as in a simulation. */
  public static final long PART_BYTES = 1L << 30;

  private static final int MAX_KEY_BYTES = 1024;
  private static final Duration INITIAL_BACKOFF = Duration.ofMillis(100);
  private static final Duration MAX_BACKOFF = Duration.ofSeconds(10);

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

  /** Counts a data set, and refuses it before any upload if a name is too long or repeated. */
  public static void check(DataSet data, ProgressCounter total) {
    LongSet names = new LongOpenHashSet();
    data.forEach(
        object -> {
          byte[] key = object.name().getBytes(StandardCharsets.UTF_8);
          if (key.length > MAX_KEY_BYTES) {
            throw new Refusal(
                RefusalReason.INVALID,
                "a key may have 1024 bytes, but this has more: " + object.name());
          } else if (!names.add(Fingerprint.sha256(key).first())) {
            throw new Refusal(RefusalReason.INVALID, "two objects are named " + object.name());
          }
          total.add(1, object.size());
        });
  }

  public void store(DataSet data, ProgressCounter progress) {
    runWithRetry(s3::ensureBucket);
    each(data, progress, this::store);
  }

  public void verify(DataSet data, ProgressCounter progress) {
    each(data, progress, object -> runWithRetry(() -> s3.verify(object.name(), object)));
  }

  /** Returns the number of retries so far. */
  public long retried() {
    return retried.get();
  }

  private void each(DataSet data, ProgressCounter progress, Consumer<DataSetObject> work) {
    BoundedWorkerPool.<DataSetObject>run(
        threads,
        data::forEach,
        object -> {
          work.accept(object);
          progress.add(1, object.size());
        });
  }

  private void store(DataSetObject object) {
    String key = object.name();
    if (object.size() <= partBytes) {
      runWithRetry(() -> s3.put(key, object));
      return;
    }
    String upload = callWithRetry(() -> s3.createMultipartUpload(key));
    try {
      List<String> etags = new ArrayList<>();
      while (etags.size() * partBytes < object.size()) {
        long from = etags.size() * partBytes;
        long length = Math.min(partBytes, object.size() - from);
        etags.add(
            callWithRetry(() -> s3.putPart(key, upload, etags.size() + 1, object, from, length)));
      }
      runWithRetry(() -> s3.completeMultipartUpload(key, upload, etags));
    } catch (RuntimeException failure) {
      try {
        s3.abortMultipartUpload(key, upload);
      } catch (Refusal alsoFailed) {
        failure.addSuppressed(alsoFailed);
      }
      throw failure;
    }
  }

  private void runWithRetry(Runnable request) {
    callWithRetry(
        () -> {
          request.run();
          return Done.DONE;
        });
  }

  private <T> T callWithRetry(Supplier<T> request) {
    long backoffMillis = INITIAL_BACKOFF.toMillis();
    for (int left = retries; ; left--) {
      try {
        return request.get();
      } catch (Refusal refusal) {
        if (left == 0 || refusal.reason() != RefusalReason.UNAVAILABLE) {
          throw refusal;
        }
      }
      retried.incrementAndGet();
      Threads.pause(
          Duration.ofMillis(
              ThreadLocalRandom.current().nextLong(backoffMillis / 2, backoffMillis)));
      backoffMillis = Math.min(2 * backoffMillis, MAX_BACKOFF.toMillis());
    }
  }
}

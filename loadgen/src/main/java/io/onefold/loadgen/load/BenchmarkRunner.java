package io.onefold.loadgen.load;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.loadgen.dataset.DataSetObject;
import io.onefold.loadgen.dataset.ProgressCounter;
import io.onefold.loadgen.s3.MinimalS3Client;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/**
 * Times an endpoint in a closed loop: each thread sends a request when its last has been answered.
 * Nothing is retried, and any failure ends the benchmark. It touches only keys under its prefix.
 * Call it from one thread; it starts its own workers.
 */
public final class BenchmarkRunner {
  private static final int PAGE_KEYS = 100;
  private static final int OBJECTS_PER_LIST = 10;
  private static final int KEY_DIGITS = 10;

  /** A prime above any count, so that steps of it visit each object once, out of order. */
  private static final long STRIDE = 2_654_435_761L;

  /** The requests of {@link BenchmarkPhase#MIX}, by their initials. */
  private static final String MIX = "PGGPGGDGPGGLPGGDGPGG";

  private final MinimalS3Client s3;
  private final BenchmarkObjects contents;
  private final String prefix;
  private final int count;
  private final int threads;

  /** The objects past the first {@code count} that are stored. */
  private final Queue<Long> extras = new ConcurrentLinkedQueue<>();

  public BenchmarkRunner(
      MinimalS3Client s3, BenchmarkObjects contents, String prefix, int count, int threads) {
    this.s3 = s3;
    this.contents = contents;
    this.prefix = prefix;
    this.count = count;
    this.threads = threads;
  }

  /** Puts, reads and deletes other content for a time, to warm up the JIT of client and server. */
  public void warmUp(BenchmarkObjects other, Duration time) {
    long end = System.nanoTime() + time.toNanos();
    AtomicLong next = new AtomicLong();
    repeatOnAllThreads(
        () -> {
          if (System.nanoTime() - end >= 0) {
            return false;
          }
          long number = next.getAndIncrement();
          String key = prefix + "warm-" + number;
          s3.put(key, other.object(number));
          s3.verify(key, other.object(number));
          s3.delete(key);
          return true;
        });
  }

  /** {@link BenchmarkPhase#PUT} must come first, and {@link BenchmarkPhase#DELETE} last. */
  public BenchmarkPhaseResult run(BenchmarkPhase phase, ProgressCounter progress) {
    long[] nanos =
        new long[phase == BenchmarkPhase.LIST ? Math.max(1, count / OBJECTS_PER_LIST) : count];
    AtomicInteger next = new AtomicInteger();
    Duration cpu = cpu();
    long start = System.nanoTime();
    repeatOnAllThreads(
        () -> {
          int number = next.getAndIncrement();
          if (number < nanos.length) {
            long sent = System.nanoTime();
            long bytes =
                request(phase, phase == BenchmarkPhase.GET ? number * STRIDE % count : number);
            nanos[number] = System.nanoTime() - sent;
            progress.add(1, bytes);
          }
          return number < nanos.length;
        });
    Duration wall = Duration.ofNanos(System.nanoTime() - start);
    BenchmarkPhaseResult result =
        BenchmarkPhaseResult.of(phase, nanos, progress.bytes(), wall, cpu().minus(cpu));
    repeatOnAllThreads(this::deleteExtra);
    return result;
  }

  /** Sends one request, and returns the bytes of object data transferred. */
  private long request(BenchmarkPhase phase, long number) {
    DataSetObject object = contents.object(number);
    switch (phase) {
      case PUT -> s3.put(key(number), object);
      case GET -> s3.verify(key(number), object);
      case LIST -> list(ThreadLocalRandom.current().nextLong(Math.max(1, count - PAGE_KEYS + 1)));
      case DELETE -> s3.delete(key(number));
      case MIX -> {
        return mixed(number);
      }
    }
    return phase == BenchmarkPhase.PUT || phase == BenchmarkPhase.GET ? object.size() : 0;
  }

  private long mixed(long number) {
    char kind = MIX.charAt((int) (number % MIX.length()));
    if (kind == 'P') {
      long bytes = request(BenchmarkPhase.PUT, count + number);
      extras.add(count + number);
      return bytes;
    } else if (kind == 'D' && deleteExtra()) {
      return 0;
    }
    return request(
        kind == 'L' ? BenchmarkPhase.LIST : BenchmarkPhase.GET,
        ThreadLocalRandom.current().nextLong(count));
  }

  private void list(long from) {
    List<String> keys = s3.list(prefix, from == 0 ? prefix : key(from - 1), PAGE_KEYS);
    if (keys.isEmpty() || !keys.get(0).equals(key(from))) {
      throw new Refusal(RefusalReason.DAMAGED, "a listing leaves out " + key(from));
    }
  }

  private boolean deleteExtra() {
    Long number = extras.poll();
    if (number != null) {
      s3.delete(key(number));
    }
    return number != null;
  }

  private String key(long number) {
    return prefix + HexFormat.of().toHexDigits(number, KEY_DIGITS);
  }

  /** Repeats the step on every thread, until it returns false or throws on any of them. */
  private void repeatOnAllThreads(BooleanSupplier step) {
    AtomicBoolean stopped = new AtomicBoolean();
    BoundedWorkerPool.<Integer>run(
        threads,
        start -> IntStream.range(0, threads).forEach(start::accept),
        thread -> {
          try {
            boolean more = true;
            while (more && !stopped.get()) {
              more = step.getAsBoolean();
            }
          } finally {
            stopped.set(true);
          }
        });
  }

  private static Duration cpu() {
    return ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO);
  }
}

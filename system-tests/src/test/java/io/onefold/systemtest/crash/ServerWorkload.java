package io.onefold.systemtest.crash;

import io.onefold.systemtest.audit.ContentPool;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.TestPorts;
import io.onefold.systemtest.harness.UnsignedS3Client;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;

/** A program that runs a whole server, and puts and deletes objects there through S3. */
final class ServerWorkload {
  static final String BUCKET = "crash";
  static final ContentPool CONTENTS = new ContentPool(1, 500_000);

  private static final int THREADS = 3;

  private ServerWorkload() {}

  /** Returns once the server is ready and has the bucket. */
  static InProcessServer start(Path folder, TestPorts ports) {
    InProcessServer server =
        new InProcessServer(folder, ports, Map.of(), "--nodes", "2", "--grace", "0s");
    server.restart();
    if (server.s3().http().get("/" + BUCKET).status() == 404) {
      server.s3().makeBucket(BUCKET);
    }
    return server;
  }

  /** The arguments are the folder, a seed, the first unused key, and the three ports. */
  public static void main(String[] arguments) {
    TestPorts ports =
        new TestPorts(
            Integer.parseInt(arguments[3]),
            Integer.parseInt(arguments[4]),
            Integer.parseInt(arguments[5]));
    UnsignedS3Client s3 = start(Path.of(arguments[0]), ports).s3();
    SplittableRandom seeds = new SplittableRandom(Long.parseLong(arguments[1]));
    AtomicLong keys = new AtomicLong(Long.parseLong(arguments[2]));
    for (int thread = 0; thread < THREADS; thread++) {
      SplittableRandom random = seeds.split();
      List<Long> own = new ArrayList<>();
      CrashWorkload.repeat(
          () -> {
            if (!own.isEmpty() && random.nextInt(3) == 0) {
              delete(s3, own.remove(random.nextInt(own.size())));
            } else {
              own.add(put(s3, keys.getAndIncrement()));
            }
          });
    }
  }

  private static long put(UnsignedS3Client s3, long key) {
    CrashWorkload.report("storing", key);
    s3.put(BUCKET, Long.toString(key), CONTENTS.get(key));
    CrashWorkload.report("stored", key);
    return key;
  }

  private static void delete(UnsignedS3Client s3, long key) {
    CrashWorkload.report("releasing", key);
    s3.delete(BUCKET, Long.toString(key));
    CrashWorkload.report("released", key);
  }
}

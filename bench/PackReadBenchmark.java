import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;

/**
 * Reads 4 KiB at random places of the packs below a folder, with no index and no HTTP. That is the
 * most that the disk and the page cache allow small GETs.
 */
public final class PackReadBenchmark {
  private static final int THREADS = 32;
  private static final int READS_PER_THREAD = 5000;
  private static final int BYTES = 4096;

  private PackReadBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    List<File> packs;
    try (Stream<Path> files = Files.walk(Path.of(arguments[0]))) {
      packs =
          files
              .map(Path::toFile)
              .filter(file -> file.getName().endsWith(".pack") && file.length() > BYTES)
              .toList();
    }
    long start = System.nanoTime();
    List<Thread> threads =
        Stream.generate(() -> new Thread(() -> read(packs))).limit(THREADS).toList();
    threads.forEach(Thread::start);
    for (Thread thread : threads) {
      thread.join();
    }
    System.out.printf(
        "a bare reader of the packs: %,.0f reads/s%n",
        THREADS * READS_PER_THREAD / ((System.nanoTime() - start) / 1e9));
  }

  private static void read(List<File> packs) {
    ThreadLocalRandom random = ThreadLocalRandom.current();
    byte[] bytes = new byte[BYTES];
    for (int i = 0; i < READS_PER_THREAD; i++) {
      try (RandomAccessFile pack =
          new RandomAccessFile(packs.get(random.nextInt(packs.size())), "r")) {
        pack.seek(random.nextLong(pack.length() - BYTES));
        pack.readFully(bytes);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}

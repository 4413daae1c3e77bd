import io.onefold.core.erasure.ReedSolomon;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Locale;
import java.util.Random;

/**
 * Checks {@link ReedSolomon} against ISA-L for every code, and prints the speed of both. Its
 * argument is the program built from isal.c. Both sides set the code up anew for each call.
 */
public final class ErasureBenchmark {
  private static final int ROUNDS = 5;
  private static final long ROUND_NANOS = 50_000_000;

  private final String isal;
  private final int k;
  private final int m;
  private final int length;
  private final byte[][] fragments;

  private ErasureBenchmark(String isal, int k, int m, int length) {
    this.isal = isal;
    this.k = k;
    this.m = m;
    this.length = length;
    fragments = new byte[k + m][length];
    Arrays.stream(fragments).forEach(new Random(length)::nextBytes);
  }

  public static void main(String[] args) throws Exception {
    for (int k = 2; k <= 16; k++) {
      for (int m = 1; m <= 4; m++) {
        for (int length : new int[] {5, 777, 70_001}) {
          new ErasureBenchmark(args[0], k, m, length).compareParity();
        }
      }
    }
    System.out.println("The parity equals ISA-L's for every code from 2+1 to 16+4.");
    System.out.println("MB of data in a second of CPU time. Decoding rebuilds m data fragments.");
    System.out.println("code   fragment   encode    ISA-L   decode    ISA-L");
    for (int length : new int[] {500 << 10, 30 << 10, 1 << 10}) {
      new ErasureBenchmark(args[0], 4, 2, length).printSpeed();
    }
    for (int[] code : new int[][] {{2, 1}, {8, 3}, {16, 4}}) {
      new ErasureBenchmark(args[0], code[0], code[1], 128 << 10).printSpeed();
    }
  }

  private void encode() {
    new ReedSolomon(k, m).encode(fragments);
  }

  private void decode() {
    byte[][] survivors = fragments.clone();
    Arrays.fill(survivors, 0, m, null);
    new ReedSolomon(k, m).decode(survivors);
  }

  private void compareParity() throws IOException, InterruptedException {
    encode();
    byte[] expected = runIsal("parity", Arrays.copyOf(fragments, k));
    for (int i = 0; i < m; i++) {
      byte[] parity = Arrays.copyOfRange(expected, i * length, (i + 1) * length);
      if (!Arrays.equals(parity, fragments[k + i])) {
        throw new AssertionError("the parity of " + k + "+" + m + " differs from ISA-L's");
      }
    }
  }

  private void printSpeed() throws IOException, InterruptedException {
    String[] theirs = new String(runIsal("speed"), StandardCharsets.US_ASCII).strip().split(" ", 2);
    System.out.printf(
        Locale.ROOT,
        "%-6s %4d KiB %8.0f %8s %8.0f %8s%n",
        k + "+" + m,
        length >> 10,
        warmRate(this::encode),
        theirs[0],
        warmRate(this::decode),
        theirs[1]);
  }

  private double warmRate(Runnable operation) {
    medianRate(operation);
    return medianRate(operation);
  }

  private double medianRate(Runnable operation) {
    double[] rates = new double[ROUNDS];
    int batch = 1 + (1 << 20) / (k * length); // Reading the clock is a system call.
    for (int round = 0; round < ROUNDS; round++) {
      long start = cpuNanos();
      long bytes = 0;
      do {
        for (int i = 0; i < batch; i++) {
          operation.run();
        }
        bytes += (long) batch * k * length;
      } while (cpuNanos() - start < ROUND_NANOS);
      rates[round] = 1e3 * bytes / (cpuNanos() - start);
    }
    Arrays.sort(rates);
    return rates[ROUNDS / 2];
  }

  private static long cpuNanos() {
    return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
  }

  private byte[] runIsal(String command, byte[]... input) throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(
                isal, command, String.valueOf(k), String.valueOf(m), String.valueOf(length))
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    try (OutputStream out = process.getOutputStream()) {
      for (byte[] fragment : input) {
        out.write(fragment);
      }
    }
    byte[] output = process.getInputStream().readAllBytes();
    if (process.waitFor() != 0) {
      throw new IOException("isal " + command + " failed");
    }
    return output;
  }
}

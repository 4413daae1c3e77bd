package io.onefold.gateway.payload;

import static java.util.Objects.requireNonNull;

import io.onefold.core.namespace.Checksum;
import io.onefold.gateway.protocol.Digests;
import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Computes the MD5 and checksums of the bytes that are read through it. At the end of the stream it
 * verifies them, and throws instead of returning -1 if they are wrong. Not thread-safe.
 */
public final class ChecksumInputStream extends BulkInputStream {
  private final InputStream in;
  private final MessageDigest md5 = Digests.md5();
  private final List<ChecksumCalculator> calculators;
  private final Consumer<PayloadDigests> check;
  private long count;
  private @Nullable PayloadDigests digests;

  /** For bytes that need no check, since they come from the cluster. */
  public ChecksumInputStream(InputStream in, Optional<Checksum.Algorithm> algorithm) {
    this(in, algorithm.stream().toList(), digests -> {});
  }

  ChecksumInputStream(
      InputStream in, List<Checksum.Algorithm> algorithms, Consumer<PayloadDigests> check) {
    this.in = in;
    this.calculators = algorithms.stream().map(ChecksumCalculator::of).toList();
    this.check = check;
  }

  @Override
  protected int readSome(byte[] into, int offset, int length) throws IOException {
    if (digests != null) {
      return -1;
    }
    int read = in.read(into, offset, length);
    if (read < 0) {
      PayloadDigests found =
          new PayloadDigests(
              count,
              Digests.hex(md5.digest()),
              calculators.stream().map(ChecksumCalculator::finish).toList());
      check.accept(found);
      digests = found;
    } else {
      count += read;
      md5.update(into, offset, read);
      calculators.forEach(calculator -> calculator.input().update(into, offset, read));
    }
    return read;
  }

  /** Only for a stream that was read to its end. */
  public PayloadDigests digests() {
    return requireNonNull(digests, "the body was not read to its end");
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}

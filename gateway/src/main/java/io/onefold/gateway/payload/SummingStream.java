package io.onefold.gateway.payload;

import static java.util.Objects.requireNonNull;

import io.onefold.core.namespace.Checksum;
import io.onefold.gateway.protocol.Hashes;
import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Sums the bytes that pass. It tells of their end only after they have passed their check. */
public final class SummingStream extends BulkInputStream {
  private final InputStream in;
  private final MessageDigest md5 = Hashes.md5();
  private final List<Summer> summers;
  private final Consumer<Sums> check;
  private long count;
  private @Nullable Sums sums;

  /** For bytes that need no check, since they come from the cluster. */
  public SummingStream(InputStream in, Optional<Checksum.Algorithm> algorithm) {
    this(in, algorithm.stream().toList(), sums -> {});
  }

  SummingStream(InputStream in, List<Checksum.Algorithm> algorithms, Consumer<Sums> check) {
    this.in = in;
    this.summers = algorithms.stream().map(Summer::of).toList();
    this.check = check;
  }

  @Override
  protected int readSome(byte[] into, int offset, int length) throws IOException {
    if (sums != null) {
      return -1;
    }
    int read = in.read(into, offset, length);
    if (read < 0) {
      Sums found =
          new Sums(count, Hashes.hex(md5.digest()), summers.stream().map(Summer::finish).toList());
      check.accept(found);
      sums = found;
    } else {
      count += read;
      md5.update(into, offset, read);
      summers.forEach(summer -> summer.input().update(into, offset, read));
    }
    return read;
  }

  /** Only for a stream that was read to its end. */
  public Sums sums() {
    return requireNonNull(sums, "the body was not read to its end");
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}

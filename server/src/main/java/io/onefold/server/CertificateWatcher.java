package io.onefold.server;

import static java.util.stream.Collectors.toMap;

import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.tls.PemParser;
import io.onefold.core.tls.ReloadableCertificate;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reloads each certificate when its files change. It polls their contents, because a change of a
 * symbolic link, which is how Kubernetes and certbot replace files, notifies no watcher of the
 * file. Thread-safe. Unusable files are logged once, and the certificate in use stays.
 */
final class CertificateWatcher implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CertificateWatcher.class);
  private static final Duration POLL_INTERVAL = Duration.ofSeconds(1);

  private final List<Watch> watches = new CopyOnWriteArrayList<>();
  private final Thread thread = Threads.named("certificates").newThread(this::poll);

  /** Watches the files of a certificate that was loaded a moment ago. */
  synchronized void watch(String port, ReloadableCertificate certificate, List<Path> files) {
    watches.add(new Watch(port, certificate, files));
    if (watches.size() == 1) {
      thread.start();
    }
  }

  /** Returns when the certificate in use expires, by the name of its port. */
  Map<String, Instant> expiries() {
    return watches.stream()
        .collect(toMap(watch -> watch.port, watch -> watch.certificate.expiry()));
  }

  @Override
  public void close() {
    Threads.stop(thread);
  }

  private void poll() {
    try {
      while (true) {
        Threads.pause(POLL_INTERVAL);
        watches.forEach(Watch::check);
      }
    } catch (Refusal closed) {
      LOG.debug("no longer watching certificates", closed);
    }
  }

  private static final class Watch {
    private final String port;
    private final ReloadableCertificate certificate;
    private final List<Path> files;
    private List<ByteBuffer> seen;
    private boolean failing;

    Watch(String port, ReloadableCertificate certificate, List<Path> files) {
      this.port = port;
      this.certificate = certificate;
      this.files = files;
      seen = contents(files);
      // The files may have changed since they were loaded.
      certificate.reload();
    }

    /**
     * Retries a failed reload even if the files are unchanged: their certificate may not have been
     * valid yet.
     */
    void check() {
      List<ByteBuffer> contents = contents(files);
      boolean changed = !contents.equals(seen);
      if (!changed && !failing) {
        return;
      }
      seen = contents;
      try {
        certificate.reload();
        failing = false;
        LOG.info("reloaded the {} certificate, which expires on {}", port, certificate.expiry());
      } catch (Refusal refusal) {
        failing = true;
        if (changed) {
          LOG.warn("keeping the present {} certificate: {}", port, refusal.getMessage());
        }
      }
    }

    /** A file that cannot be read counts as empty; the reload then names the cause. */
    private static List<ByteBuffer> contents(List<Path> files) {
      return files.stream().map(Watch::read).map(ByteBuffer::wrap).toList();
    }

    private static byte[] read(Path file) {
      try (InputStream in = Files.newInputStream(file)) {
        return in.readNBytes(PemParser.MAX_BYTES);
      } catch (IOException e) {
        return new byte[0];
      }
    }
  }
}

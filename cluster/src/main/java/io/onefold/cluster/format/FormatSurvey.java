package io.onefold.cluster.format;

import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireServer;
import io.onefold.cluster.wire.WireServiceId;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Formats;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.function.IntSupplier;

/**
 * Asks other processes which formats they support, and answers the same request for this process.
 * Thread-safe.
 */
public final class FormatSurvey {
  /**
   * The formats that one process reports.
   *
   * @param process the id of its data folder; absent for a format 1 release, which cannot be asked
   * @param newestFormat the newest format that its release knows
   * @param folderFormat the lowest format that any of its folders is labelled with
   */
  public record Report(Optional<Long> process, int newestFormat, int folderFormat) {}

  private static final Duration TIMEOUT = Duration.ofSeconds(5);
  private static final int THREADS = 64;

  private final ProcessAddress self;
  private final long process;
  private final IntSupplier folderFormat;
  private final WireClient wire;

  public FormatSurvey(
      ProcessAddress self, long process, IntSupplier folderFormat, WireClient wire) {
    this.self = self;
    this.process = process;
    this.folderFormat = folderFormat;
    this.wire = wire;
  }

  public void serve(WireServer server) {
    server.serve(WireServiceId.FORMATS, request -> Codecs.of(Report.class).encode(ownReport()));
  }

  /** Asks the processes in parallel. One that does not answer is left out. */
  public Map<ProcessAddress, Report> ask(Collection<ProcessAddress> processes) {
    ExecutorService threads = Threads.pool("format-survey", THREADS, processes.size() + 1);
    try {
      Map<ProcessAddress, Future<Optional<Report>>> asked = new LinkedHashMap<>();
      processes.forEach(address -> asked.put(address, threads.submit(() -> ask(address))));
      Map<ProcessAddress, Report> reports = new LinkedHashMap<>();
      asked.forEach(
          (address, answer) ->
              Refusal.join(answer).ifPresent(report -> reports.put(address, report)));
      return reports;
    } finally {
      threads.shutdownNow();
    }
  }

  private Optional<Report> ask(ProcessAddress address) {
    if (address.equals(self)) {
      return Optional.of(ownReport());
    }
    try {
      byte[] reply = wire.call(address, WireServiceId.FORMATS, new byte[0], TIMEOUT);
      return Optional.of(Codecs.of(Report.class).decode(reply));
    } catch (Refusal refusal) {
      return refusal.reason() == RefusalReason.FOREIGN
          ? Optional.of(new Report(Optional.empty(), Formats.FIRST, Formats.FIRST))
          : Optional.empty();
    }
  }

  private Report ownReport() {
    return new Report(Optional.of(process), Formats.NEWEST, folderFormat.getAsInt());
  }
}

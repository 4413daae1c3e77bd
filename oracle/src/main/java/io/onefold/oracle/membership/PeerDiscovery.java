package io.onefold.oracle.membership;

import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireServiceId;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.MalformedException;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.ReplyCodec;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;

/**
 * Polls addresses to learn which oracle is at each. Raft identifies oracles by id only, so their
 * addresses may change. Thread-safe. A failed poll removes that address from {@link #answers}.
 */
public final class PeerDiscovery implements AutoCloseable {
  private static final Duration POLL_TIMEOUT = Duration.ofSeconds(3);

  private final WireClient wire;
  private final ExecutorService threads =
      Executors.newCachedThreadPool(Threads.named("peer-discovery"));
  private final Set<ProcessAddress> inFlight = ConcurrentHashMap.newKeySet();
  private final Map<ProcessAddress, PeerStatus> answers = new ConcurrentHashMap<>();
  private final Map<PeerId, ProcessAddress> addresses = new ConcurrentHashMap<>();

  public PeerDiscovery(WireClient wire) {
    this.wire = wire;
  }

  /** Asks who is at these addresses, and does not wait for the answers. */
  public void poll(Set<ProcessAddress> where) {
    answers.keySet().retainAll(where);
    for (ProcessAddress address : where) {
      if (inFlight.add(address)) {
        threads.execute(() -> fetchStatus(address));
      }
    }
  }

  private void fetchStatus(ProcessAddress address) {
    try {
      PeerStatus status = call(address, new PeerRequest.Hello(), POLL_TIMEOUT);
      addresses.put(status.id(), address);
      answers.put(address, status);
    } catch (Refusal | MalformedException noAnswer) {
      answers.remove(address);
    } finally {
      inFlight.remove(address);
    }
  }

  /** Returns the status of each oracle that answered its latest poll. */
  public Map<ProcessAddress, PeerStatus> answers() {
    return Map.copyOf(answers);
  }

  public Set<PeerId> present() {
    return answers.values().stream().map(PeerStatus::id).collect(Collectors.toSet());
  }

  /** Where an oracle was last seen. */
  public ProcessAddress addressOf(PeerId id) {
    ProcessAddress address = addresses.get(id);
    if (address == null) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE, "oracle " + id + " is at none of the --join addresses");
    }
    return address;
  }

  public <R> R call(ProcessAddress to, PeerRequest<R> call, Duration timeout) {
    byte[] request = Codecs.of(PeerRequest.class).encode(call);
    return ReplyCodec.open(call, wire.call(to, WireServiceId.RAFT, request, timeout));
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}

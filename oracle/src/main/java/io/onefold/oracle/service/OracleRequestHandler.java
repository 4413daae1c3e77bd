package io.onefold.oracle.service;

import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Formats;
import io.onefold.core.codec.MalformedException;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.oracle.membership.CatalogFolder;
import io.onefold.oracle.membership.PeerRequest;
import io.onefold.oracle.membership.PeerStatus;
import io.onefold.oracle.membership.RaftGroupIdentity;
import io.onefold.oracle.store.LogCommand;
import java.util.function.Supplier;

/**
 * Decodes and validates the requests of peers and clients, and encodes the replies. Thread-safe.
 * Refuses malformed requests, and callers whose release is too old for the cluster's format.
 */
record OracleRequestHandler(
    CatalogFolder folder,
    ProcessAddress self,
    Supplier<CatalogService> service,
    Supplier<PeerStatus> peerStatus) {
  byte[] answerPeer(byte[] request, int callerFormat) {
    requireRelease(callerFormat, folder.format());
    PeerRequest<?> call = decode(PeerRequest.class, request);
    if (!(call instanceof PeerRequest.Raft raft)) {
      return ReplyCodec.answer((PeerRequest.Hello) call, peerStatus.get());
    } else if (!raft.to().equals(folder.id())) {
      throw new Refusal(RefusalReason.FOREIGN, "another oracle has taken its address " + self);
    }
    return ReplyCodec.answer(raft, service.get().raft().deliver(raft));
  }

  byte[] answerClient(byte[] request, int callerFormat) {
    OracleRequest<?> call = decode(OracleRequest.class, request);
    if (call instanceof OracleRequest.Propose propose
        && propose.command() instanceof LogCommand.Batch batch) {
      // An entry that cannot be read would stop every oracle, so it must not get into the log.
      batch.changes().forEach(change -> decode(CatalogChange.class, change));
    } else if (call instanceof OracleRequest.OpenDump open
        && open.group().isPresent()
        && !open.group().equals(folder.membership().map(RaftGroupIdentity::group))) {
      throw new Refusal(RefusalReason.FOREIGN, self + " holds another catalog");
    }
    // An old process may still probe, so that it reaches the leader and gets the format error.
    return callerFormat < Formats.NEWEST && !(call instanceof OracleRequest.Probe)
        ? answerOlderRelease(call, callerFormat)
        : answer(call);
  }

  /** Checks again after the call, because the format may rise meanwhile and affect the reply. */
  private byte[] answerOlderRelease(OracleRequest<?> call, int callerFormat) {
    requireRelease(callerFormat, service.get().appliedFormat());
    byte[] reply = answer(call);
    requireRelease(callerFormat, service.get().appliedFormat());
    return reply;
  }

  /** An older release would misread rows, or ignore restrictions that it does not know. */
  private static void requireRelease(int callerFormat, int clusterFormat) {
    if (callerFormat < clusterFormat) {
      throw new Refusal(
          RefusalReason.FOREIGN,
          "the cluster has format %d, and this release knows only format %d; install the new release"
              .formatted(clusterFormat, callerFormat));
    }
  }

  private <R> byte[] answer(OracleRequest<R> call) {
    return ReplyCodec.answer(call, service.get().handle(call));
  }

  private static <T> T decode(Class<T> type, byte[] bytes) {
    try {
      return Codecs.of(type).decode(bytes);
    } catch (MalformedException e) {
      throw new Refusal(
          RefusalReason.INVALID,
          "the oracle cannot read a request (" + e.getMessage() + "); upgrade the oracles first",
          e);
    }
  }
}

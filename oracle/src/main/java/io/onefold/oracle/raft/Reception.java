package io.onefold.oracle.raft;

import io.onefold.core.call.Address;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Replies;
import io.onefold.core.catalog.Change;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Formats;
import io.onefold.core.codec.MalformedException;
import io.onefold.oracle.group.CatalogFolder;
import io.onefold.oracle.group.PeerCall;
import io.onefold.oracle.group.Seat;
import io.onefold.oracle.group.Standing;
import io.onefold.oracle.store.Command;
import java.util.function.Supplier;

/** Reads and checks what other processes send to an oracle, and encodes its answers. */
record Reception(
    CatalogFolder folder, Address self, Supplier<Desk> desk, Supplier<Standing> standing) {
  byte[] answerPeer(byte[] request, int callerFormat) {
    requireRelease(callerFormat, folder.format());
    PeerCall<?> call = decode(PeerCall.class, request);
    if (!(call instanceof PeerCall.Raft raft)) {
      return Replies.answer((PeerCall.Hello) call, standing.get());
    } else if (!raft.to().equals(folder.id())) {
      throw new Refusal(Reason.FOREIGN, "another oracle has taken its address " + self);
    }
    return Replies.answer(raft, desk.get().raft().deliver(raft));
  }

  byte[] answerClient(byte[] request, int callerFormat) {
    Call<?> call = decode(Call.class, request);
    if (call instanceof Call.Propose propose && propose.command() instanceof Command.Batch batch) {
      // An entry that cannot be read would stop every oracle, so it must not get into the log.
      batch.changes().forEach(change -> decode(Change.class, change));
    } else if (call instanceof Call.OpenDump open
        && open.group().isPresent()
        && !open.group().equals(folder.seat().map(Seat::group))) {
      throw new Refusal(Reason.FOREIGN, self + " holds another catalog");
    }
    // An old process may find the leader, so that it meets the refusal and stops with its message.
    return callerFormat < Formats.NEWEST && !(call instanceof Call.Probe)
        ? answerOlderRelease(call, callerFormat)
        : answer(call);
  }

  /** Checks afterwards too, since the format may rise during the call, and show in its answer. */
  private byte[] answerOlderRelease(Call<?> call, int callerFormat) {
    requireRelease(callerFormat, desk.get().appliedFormat());
    byte[] reply = answer(call);
    requireRelease(callerFormat, desk.get().appliedFormat());
    return reply;
  }

  /** An older release would misread rows, or pass over restrictions that it does not know. */
  private static void requireRelease(int callerFormat, int clusterFormat) {
    if (callerFormat < clusterFormat) {
      throw new Refusal(
          Reason.FOREIGN,
          "the cluster has format %d, and this release knows only format %d; install the new release"
              .formatted(clusterFormat, callerFormat));
    }
  }

  private <R> byte[] answer(Call<R> call) {
    return Replies.answer(call, desk.get().handle(call));
  }

  private static <T> T decode(Class<T> type, byte[] bytes) {
    try {
      return Codecs.of(type).decode(bytes);
    } catch (MalformedException e) {
      throw new Refusal(
          Reason.INVALID,
          "the oracle cannot read a request (" + e.getMessage() + "); upgrade the oracles first",
          e);
    }
  }
}

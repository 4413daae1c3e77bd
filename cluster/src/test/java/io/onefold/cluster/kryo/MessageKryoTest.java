package io.onefold.cluster.kryo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.cluster.actor.ActorMessage;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.rpc.Done;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class MessageKryoTest {
  private final MessageKryo kryo = new MessageKryo(List.of(ControlRequest.class), Map.of());

  @Test
  void requestsAndAnswersArriveEqualWhateverTheirLists() {
    ExtentRecipe recipe =
        new ExtentRecipe(
            List.of(new ExtentRecipe.Part(Fingerprint.random(new Random(1)), 7)),
            true,
            List.of(1L, 2L, 3L).subList(1, 3));
    ExtentReference reference = new ExtentReference(UniqueName.FIRST, ExtentPosition.START);
    ReferenceOrCopyRequest.ReplicaSpec spec =
        new ReferenceOrCopyRequest.ReplicaSpec(
            recipe, Collections.nCopies(2, reference), List.of());
    List<Object> messages =
        List.of(
            new ReferenceOrCopyRequest.Replicate(Stream.of(spec).toList(), true),
            new MaintenanceRequest.ScanPage(
                3, Collections.singletonList(Fingerprint.FIRST), Optional.empty()),
            List.of(new DedupNodeRequest.ExtentCopy(Fingerprint.FIRST, 1, 2, 3)),
            Optional.of(5L),
            Done.DONE);
    assertThat(messages)
        .allSatisfy(message -> assertThat(kryo.read(kryo.write(message))).isEqualTo(message));
  }

  @Test
  void aTypeOutsideTheFamiliesIsRefused() {
    assertThatThrownBy(() -> kryo.write(new DataRequest.Fetch(List.of())))
        .hasMessageContaining("not registered");
  }

  @Test
  void aReleaseWithMoreMessagesUnderstandsThisOne() {
    MessageKryo later = new MessageKryo(List.of(Whole.class, ControlRequest.class), Map.of());
    Object message = new ReferenceOrCopyRequest.SetFence(new Epoch(1, 2));
    assertThat(later.read(kryo.write(message))).isEqualTo(message);
  }

  @MessageId(1000)
  record Part(int size, @Since(2) String note) {}

  @MessageId(1001)
  record Whole(List<Part> parts, Part main, @Since(2) long total) {}

  @Test
  void aMessageGainsFieldsAfterItsOldBytes() {
    MessageKryo grown = new MessageKryo(List.of(Whole.class), Map.of());
    Whole plain = new Whole(List.of(new Part(1, ""), new Part(2, "")), new Part(3, ""), 0);
    Whole full = new Whole(List.of(new Part(1, ""), new Part(2, "b")), new Part(3, "c"), 6);
    assertThat(grown.read(grown.write(plain))).isEqualTo(plain);
    assertThat(grown.read(grown.write(full))).isEqualTo(full);
    assertThat(grown.write(full)).startsWith(grown.write(plain));
  }

  @MessageId(1000)
  record DuplicateId(Part part) {}

  @Test
  void anIdIsNeverShared() {
    assertThatThrownBy(() -> new MessageKryo(List.of(DuplicateId.class), Map.of()).write(1))
        .hasMessageContaining("needs a @MessageId of its own");
  }

  @Test
  void messagesHaveTheBytesThatFormat1Gave() {
    MessageKryo all = new MessageKryo(List.of(ControlRequest.class, ActorMessage.class), Map.of());
    UniqueName name = new UniqueName(new Epoch(1, 2), 3, 4);
    Map.of(
            new ActorMessage.Answer(List.of(new ExtentReference(name, ExtentPosition.START))),
                "d8de44c5ba5d82f2d72d00010102040806010101010000000000",
            new DedupNodeRequest.ListNewKeys(
                    new DedupNodeRequest.StampRange(0, DedupHintKind.SWEEP, 5, 6), 7, 8),
                "cbd81e0e10010a020c00",
            new ReferenceOrCopyRequest.ReleaseReferences(
                    9, List.of(new ReferenceRelease(name, true))),
                "8ba22112c5ba5d82ae81250001010102040806")
        .forEach(
            (message, hex) -> {
              assertThat(HexFormat.of().formatHex(all.write(message))).isEqualTo(hex);
              assertThat(all.read(HexFormat.of().parseHex(hex))).isEqualTo(message);
            });
  }
}

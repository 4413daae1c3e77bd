package io.onefold.cluster.kryo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.cluster.actor.Envelope;
import io.onefold.core.admin.Hint;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Done;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.Position;
import io.onefold.core.manifest.Reference;
import io.onefold.core.manifest.Release;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.UpkeepRequest;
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
    Recipe recipe =
        new Recipe(
            List.of(new Recipe.Part(Fingerprint.random(new Random(1)), 7)),
            true,
            List.of(1L, 2L, 3L).subList(1, 3));
    Reference reference = new Reference(Name.FIRST, Position.START);
    ReferenceRequest.Adoption adoption =
        new ReferenceRequest.Adoption(recipe, Collections.nCopies(2, reference), List.of());
    List<Object> messages =
        List.of(
            new ReferenceRequest.Adopt(Stream.of(adoption).toList(), true),
            new UpkeepRequest.Found(
                3, Collections.singletonList(Fingerprint.FIRST), Optional.empty()),
            List.of(new HintRequest.Holding(Fingerprint.FIRST, 1, 2, 3)),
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
    Object message = new ReferenceRequest.Fence(new Epoch(1, 2));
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
  record Twin(Part part) {}

  @Test
  void anIdIsNeverShared() {
    assertThatThrownBy(() -> new MessageKryo(List.of(Twin.class), Map.of()).write(1))
        .hasMessageContaining("needs a @MessageId of its own");
  }

  @Test
  void messagesHaveTheBytesThatFormat1Gave() {
    MessageKryo all = new MessageKryo(List.of(ControlRequest.class, Envelope.class), Map.of());
    Name name = new Name(new Epoch(1, 2), 3, 4);
    Map.of(
            new Envelope.Answer(List.of(new Reference(name, Position.START))),
                "d8de44c5ba5d82f2d72d00010102040806010101010000000000",
            new HintRequest.News(new HintRequest.Span(0, Hint.SWEEP, 5, 6), 7, 8),
                "cbd81e0e10010a020c00",
            new ReferenceRequest.LetGo(9, List.of(new Release(name, true))),
                "8ba22112c5ba5d82ae81250001010102040806")
        .forEach(
            (message, hex) -> {
              assertThat(HexFormat.of().formatHex(all.write(message))).isEqualTo(hex);
              assertThat(all.read(HexFormat.of().parseHex(hex))).isEqualTo(message);
            });
  }
}

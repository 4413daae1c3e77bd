package io.onefold.cluster.kryo;

import akka.actor.ExtendedActorSystem;
import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorRefResolver;
import akka.actor.typed.javadsl.Adapter;
import akka.serialization.JSerializer;
import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Adapts {@link MessageKryo} to Akka's serializer interface, for the sealed types listed in {@code
 * onefold.message-families}. Thread-safe.
 */
public final class KryoSerializer extends JSerializer {
  private static final int IDENTIFIER = 0x1F01D;

  private final MessageKryo kryo;

  public KryoSerializer(ExtendedActorSystem system) throws ClassNotFoundException {
    List<Class<?>> families = new ArrayList<>();
    for (String name : system.settings().config().getStringList("onefold.message-families")) {
      families.add(Class.forName(name));
    }
    kryo = new MessageKryo(families, Map.of(ActorRef.class, new ActorRefSerializer(system)));
  }

  @Override
  public int identifier() {
    return IDENTIFIER;
  }

  @Override
  public boolean includeManifest() {
    return false;
  }

  @Override
  public byte[] toBinary(Object message) {
    return kryo.write(message);
  }

  @Override
  public Object fromBinaryJava(byte[] bytes, @Nullable Class<?> manifest) {
    return kryo.read(bytes);
  }

  /** Serializes an actor reference as its path. */
  private static final class ActorRefSerializer extends Serializer<ActorRef<?>> {
    private final ExtendedActorSystem system;

    ActorRefSerializer(ExtendedActorSystem system) {
      this.system = system;
    }

    @Override
    public void write(Kryo kryo, Output out, ActorRef<?> actor) {
      out.writeString(resolver().toSerializationFormat(actor));
    }

    @Override
    public ActorRef<?> read(Kryo kryo, Input in, Class<? extends ActorRef<?>> type) {
      return resolver().resolveActorRef(in.readString());
    }

    private ActorRefResolver resolver() {
      return ActorRefResolver.get(Adapter.toTyped(system));
    }
  }
}

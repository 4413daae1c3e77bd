package io.onefold.cluster.kryo;

import akka.actor.typed.ActorRef;
import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Registration;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.util.Pool;
import io.onefold.core.codec.AddedFieldsTrailer;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.MessageId;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.core.rpc.Request;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Serializes the members of the given sealed message types with Kryo. Each type has a fixed {@link
 * MessageId}, so releases can talk to each other whatever they add or rename. Thread-safe. Throws
 * on a type that is not registered.
 */
public final class MessageKryo {
  /** The ids of the types that are not Onefold's own. */
  private static final Map<Class<?>, Integer> LIBRARY_IDS =
      Map.of(
          byte[].class,
          2987,
          Optional.class,
          1606780,
          ArrayList.class,
          1531203,
          LinkedHashMap.class,
          391881,
          ActorRef.class,
          469197);

  private final Pool<Kryo> pool;

  /** Each of {@code customSerializers} also handles the subclasses of its type. */
  public MessageKryo(
      Collection<Class<?>> families, Map<Class<?>, Serializer<?>> customSerializers) {
    Set<Class<?>> types = typesOf(families);
    Map<Class<?>, Class<?>> substitutes = new LinkedHashMap<>();
    substitutes.put(List.class, ArrayList.class);
    substitutes.put(Map.class, LinkedHashMap.class);
    customSerializers.keySet().forEach(type -> substitutes.put(type, type));
    pool =
        new Pool<>(true, false, 16) {
          @Override
          protected Kryo create() {
            Kryo kryo = new SubstitutingKryo(substitutes);
            kryo.setRegistrationRequired(true);
            customSerializers.forEach(
                (type, serializer) -> kryo.register(type, serializer, idOf(kryo, type)));
            for (Class<?> type : types) {
              Serializer<?> serializer =
                  type.isRecord() ? new RecordSerializer(type) : kryo.getDefaultSerializer(type);
              kryo.register(type, serializer, idOf(kryo, type));
            }
            return kryo;
          }
        };
  }

  public byte[] write(Object message) {
    Kryo kryo = pool.obtain();
    RecordSerializer.MessageOutput out = new RecordSerializer.MessageOutput();
    kryo.writeClassAndObject(out, message);
    out.writeBytes(out.trailer.toBytes());
    pool.free(kryo);
    return out.toBytes();
  }

  /** A message with a trailer is read twice, as in {@link io.onefold.core.codec.Codec#decode}. */
  public Object read(byte[] bytes) {
    Kryo kryo = pool.obtain();
    Input in = new RecordSerializer.MessageInput(bytes, new AddedFieldsTrailer.Reader());
    Object message = kryo.readClassAndObject(in);
    if (in.position() < bytes.length) {
      AddedFieldsTrailer.Reader trailer = new AddedFieldsTrailer.Reader(bytes, in.position());
      message = kryo.readClassAndObject(new RecordSerializer.MessageInput(bytes, trailer));
      trailer.requireAllTaken();
    }
    pool.free(kryo);
    return message;
  }

  /** Rejects a missing or duplicate id. Kryo would silently let a second type take over an id. */
  private static int idOf(Kryo kryo, Class<?> type) {
    MessageId declared = type.getAnnotation(MessageId.class);
    Integer id = declared == null ? LIBRARY_IDS.get(type) : Integer.valueOf(declared.value());
    if (id == null || kryo.getRegistration(id) != null) {
      throw new IllegalStateException(type + " needs a @MessageId of its own");
    }
    return id;
  }

  private static Set<Class<?>> typesOf(Collection<Class<?>> families) {
    Set<Class<?>> types =
        new LinkedHashSet<>(
            List.of(byte[].class, Optional.class, ArrayList.class, LinkedHashMap.class));
    families.forEach(family -> collect(family, types));
    return types;
  }

  private static void collect(Type type, Set<Class<?>> types) {
    if (type instanceof ParameterizedType generic) {
      collect(generic.getRawType(), types);
      Stream.of(generic.getActualTypeArguments()).forEach(argument -> collect(argument, types));
    } else if (type instanceof Class<?> plain && (plain.isEnum() || plain.isRecord())) {
      if (types.add(plain) && plain.isRecord()) {
        Stream.of(plain.getRecordComponents())
            .forEach(part -> collect(part.getGenericType(), types));
        if (Request.class.isAssignableFrom(plain)) {
          collect(ReplyCodec.typeFor(plain), types);
        }
      }
    } else if (type instanceof Class<?> family && family.isSealed()) {
      Codecs.members(family).forEach(member -> collect(member, types));
    }
  }

  /**
   * The JDK has dozens of private list and map classes; this sends them all as ArrayList or
   * LinkedHashMap.
   */
  private static final class SubstitutingKryo extends Kryo {
    private final Map<Class<?>, Class<?>> substitutes;

    SubstitutingKryo(Map<Class<?>, Class<?>> substitutes) {
      this.substitutes = substitutes;
    }

    @Override
    @SuppressWarnings("rawtypes") // As Kryo declares it.
    public Registration getRegistration(Class type) {
      Registration known = getClassResolver().getRegistration(type);
      if (known != null) {
        return known;
      }
      for (Map.Entry<Class<?>, Class<?>> substitute : substitutes.entrySet()) {
        if (substitute.getKey().isAssignableFrom(type)) {
          return super.getRegistration(substitute.getValue());
        }
      }
      return super.getRegistration(type);
    }
  }
}

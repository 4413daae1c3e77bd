package io.onefold.core.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Derives a codec from a type. Thread-safe. Throws {@link IllegalArgumentException} for a type that
 * has no binary form.
 *
 * <p>A record is its components in order. A member of a sealed family is its {@link Tag}, then the
 * record. An enum is its position. Numbers and booleans are varints. Text (UTF-8), arrays, lists,
 * maps and optionals are a count, then the items. Nothing is null, and no type contains itself.
 *
 * <p>So the shape of a stored record is part of the stored format. A record gains a field, a family
 * a member and an enum a constant only at the end, marked with {@link Since}.
 */
public final class Codecs {
  private static final Codec<Long> FIXED_LONG =
      codec((value, out) -> out.fixed(value, Long.BYTES), in -> in.fixed(Long.BYTES));

  private static final Map<Class<?>, Codec<?>> PLAIN = plainCodecs();

  private static final ClassValue<Codec<?>> BY_CLASS =
      new ClassValue<>() {
        @Override
        protected Codec<?> computeValue(Class<?> type) {
          return derive(type);
        }
      };

  private Codecs() {}

  @SuppressWarnings("unchecked") // The codec is derived from this very class.
  public static <T> Codec<T> of(Class<T> type) {
    return (Codec<T>) BY_CLASS.get(type);
  }

  /** The codec of a class, or of a list, map or optional of such. */
  @SuppressWarnings("unchecked") // Reflection hands its values over as objects.
  public static Codec<Object> ofType(Type type) {
    if (!(type instanceof ParameterizedType generic)) {
      return (Codec<Object>) of((Class<?>) type);
    }
    Type raw = generic.getRawType();
    Type[] arguments = generic.getActualTypeArguments();
    Codec<?> codec;
    if (raw == List.class) {
      codec = listOf(ofType(arguments[0]));
    } else if (raw == Optional.class) {
      codec = optionalOf(ofType(arguments[0]));
    } else if (raw == Map.class) {
      codec = mapOf(ofType(arguments[0]), ofType(arguments[1]));
    } else {
      codec = ofType(raw);
    }
    return (Codec<Object>) codec;
  }

  @SuppressWarnings("unchecked") // Only a long is marked as fixed.
  static Codec<Object> ofComponent(RecordComponent component) {
    Codec<?> codec =
        component.isAnnotationPresent(FixedWidthLong.class)
            ? FIXED_LONG
            : ofType(component.getGenericType());
    return (Codec<Object>) codec;
  }

  /** The records that a sealed type permits, through any number of sealed interfaces. */
  public static List<Class<?>> members(Class<?> family) {
    if (!family.isSealed()) {
      return List.of(family);
    }
    return Stream.of(family.getPermittedSubclasses())
        .<Class<?>>flatMap(member -> members(member).stream())
        .toList();
  }

  private static Codec<?> derive(Class<?> type) {
    Codec<?> plain = PLAIN.get(type);
    if (plain != null) {
      return plain;
    } else if (type.isEnum()) {
      Object[] constants = type.getEnumConstants();
      return Codecs.<Object>codec(
          (value, out) -> out.varint(((Enum<?>) value).ordinal()),
          in -> constants[in.below(constants.length)]);
    } else if (type.isRecord()) {
      return new RecordCodec(type);
    } else if (type.isSealed()) {
      return new SealedTypeCodec(type);
    }
    throw new IllegalArgumentException("no binary form for " + type);
  }

  private static Map<Class<?>, Codec<?>> plainCodecs() {
    Codec<Long> longs = codec((value, out) -> out.varint(value), ByteReader::varint);
    Codec<Integer> ints = codec((value, out) -> out.varint(value), in -> (int) in.varint());
    Codec<Boolean> flags = codec((value, out) -> out.octet(value ? 1 : 0), in -> in.below(2) == 1);
    Codec<byte[]> bytes = codec((value, out) -> out.sized(value), ByteReader::sized);
    Codec<String> text =
        codec(
            (value, out) -> out.sized(value.getBytes(UTF_8)), in -> new String(in.sized(), UTF_8));
    return Map.of(
        long.class,
        longs,
        Long.class,
        longs,
        int.class,
        ints,
        Integer.class,
        ints,
        boolean.class,
        flags,
        Boolean.class,
        flags,
        byte[].class,
        bytes,
        String.class,
        text);
  }

  private static <T> Codec<List<T>> listOf(Codec<T> item) {
    return codec(
        (list, out) -> {
          out.varint(list.size());
          list.forEach(value -> item.write(value, out));
        },
        in -> {
          List<T> list = new ArrayList<>();
          for (int left = in.count(); left > 0; left--) {
            list.add(item.read(in));
          }
          return Collections.unmodifiableList(list);
        });
  }

  private static <T> Codec<Optional<T>> optionalOf(Codec<T> item) {
    return codec(
        (optional, out) -> {
          out.octet(optional.isPresent() ? 1 : 0);
          optional.ifPresent(value -> item.write(value, out));
        },
        in -> in.below(2) == 0 ? Optional.empty() : Optional.of(item.read(in)));
  }

  private static <K, V> Codec<Map<K, V>> mapOf(Codec<K> keys, Codec<V> values) {
    return codec(
        (map, out) -> {
          out.varint(map.size());
          for (Map.Entry<K, V> entry : map.entrySet()) {
            keys.write(entry.getKey(), out);
            values.write(entry.getValue(), out);
          }
        },
        in -> {
          Map<K, V> map = new LinkedHashMap<>();
          for (int left = in.count(); left > 0; left--) {
            map.put(keys.read(in), values.read(in));
          }
          return Collections.unmodifiableMap(map);
        });
  }

  private static <T> Codec<T> codec(
      BiConsumer<T, ByteWriter> writer, Function<ByteReader, T> reader) {
    return new Codec<>() {
      @Override
      public void write(T value, ByteWriter out) {
        writer.accept(value, out);
      }

      @Override
      public T read(ByteReader in) {
        return reader.apply(in);
      }
    };
  }
}

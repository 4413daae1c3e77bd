package io.onefold.core.codec;

import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A record's original fields, which a serializer writes in place, and its {@link Since added}
 * fields, which go into the {@link AddedFieldsTrailer} trailer. Immutable.
 */
public final class OriginalAndAddedFields {
  /** One of a record's fields, and its position in the constructor. */
  public record Field(int position, RecordComponent component, Method accessor) {
    public Object valueIn(Object record) {
      try {
        return accessor.invoke(record);
      } catch (ReflectiveOperationException e) {
        throw new IllegalArgumentException("cannot read " + accessor, e);
      }
    }
  }

  private record Added(
      Field field, int format, Codec<Object> codec, Object byDefault, byte[] encodedDefault) {
    /** The field's bytes, or null if it has its default. The usual case encodes nothing. */
    byte @Nullable [] encodeIn(Object record) {
      Object value = field.valueIn(record);
      if (byDefault.equals(value)) {
        return null;
      }
      byte[] encoded = codec.encode(value);
      return Arrays.equals(encoded, encodedDefault) ? null : encoded;
    }
  }

  /** More than the longest value that is made of zeros. */
  private static final int ZERO_PADDING_BYTES = 1024;

  private static final ClassValue<OriginalAndAddedFields> BY_CLASS =
      new ClassValue<>() {
        @Override
        protected OriginalAndAddedFields computeValue(Class<?> type) {
          return new OriginalAndAddedFields(type);
        }
      };

  private final int format;
  private final Constructor<?> constructor;
  private final List<Field> original;
  private final List<Added> added = new ArrayList<>();

  private OriginalAndAddedFields(Class<?> type) {
    Since introduced = type.getAnnotation(Since.class);
    format = introduced == null ? Formats.FIRST : introduced.value();
    RecordComponent[] components = type.getRecordComponents();
    List<Field> leading = new ArrayList<>();
    for (int position = 0; position < components.length; position++) {
      Field field = new Field(position, components[position], components[position].getAccessor());
      field.accessor().setAccessible(true);
      Since since = field.component().getAnnotation(Since.class);
      if (since != null) {
        added.add(added(field, since));
      } else if (added.isEmpty()) {
        leading.add(field);
      } else {
        throw new IllegalArgumentException(field.accessor() + " follows an added field");
      }
    }
    original = List.copyOf(leading);
    try {
      constructor =
          type.getDeclaredConstructor(
              Stream.of(components).map(RecordComponent::getType).toArray(Class<?>[]::new));
    } catch (NoSuchMethodException e) {
      throw new IllegalArgumentException(type + " has no canonical constructor", e);
    }
    constructor.setAccessible(true);
  }

  public static OriginalAndAddedFields of(Class<?> record) {
    return BY_CLASS.get(record);
  }

  private static Added added(Field field, Since since) {
    Codec<Object> codec = Codecs.ofComponent(field.component());
    ByteWriter zeros = new ByteWriter();
    zeros.varint(since.byDefault());
    zeros.raw(new byte[ZERO_PADDING_BYTES]);
    Object byDefault = codec.read(new ByteReader(zeros.toBytes()));
    return new Added(field, since.value(), codec, byDefault, codec.encode(byDefault));
  }

  /** The fields that the record had from the start, in order. */
  public List<Field> originalFields() {
    return original;
  }

  /** An array for {@link #finishReading}, with a place for each field. */
  public Object[] newValues() {
    return new Object[original.size() + added.size()];
  }

  /** Must be called for every record, after its original fields are written. */
  public void finishWriting(Object record, AddedFieldsTrailer.Writer trailer) {
    boolean hasAddedValues = false;
    for (int i = 0; i < added.size(); i++) {
      byte[] encoded = added.get(i).encodeIn(record);
      if (encoded != null) {
        trailer.add(i, encoded);
        hasAddedValues = true;
      }
    }
    if (hasAddedValues) {
      requireReadable(record);
    }
    trailer.endRecord();
  }

  /** A reader first builds the record with defaults. If that fails, it must not be written. */
  private void requireReadable(Object record) {
    Object[] values = newValues();
    original.forEach(field -> values[field.position()] = field.valueIn(record));
    finishReading(values, new AddedFieldsTrailer.Reader());
  }

  /** Completes {@code values}, which holds the original fields, and builds the record. */
  public Object finishReading(Object[] values, AddedFieldsTrailer.Reader trailer) {
    for (int i = 0; i < added.size(); i++) {
      Added field = added.get(i);
      byte[] encoded = trailer.take(i);
      values[field.field().position()] =
          encoded == null ? field.byDefault() : field.codec().decode(encoded);
    }
    trailer.endRecord();
    try {
      return constructor.newInstance(values);
    } catch (ReflectiveOperationException e) {
      throw new MalformedException("not a valid " + constructor.getName(), e);
    }
  }

  /** Returns a copy of the record in which one field has another value. */
  public Object copyWith(Object record, String name, Object value) {
    Object[] values = newValues();
    Stream.concat(original.stream(), added.stream().map(Added::field))
        .forEach(
            field ->
                values[field.position()] =
                    field.component().getName().equals(name) ? value : field.valueIn(record));
    try {
      return constructor.newInstance(values);
    } catch (ReflectiveOperationException e) {
      throw new MalformedException("not a valid " + constructor.getName(), e);
    }
  }

  int formatNeededBy(Object record) {
    int needed = format;
    for (Field field : original) {
      if (!field.component().getType().isPrimitive()) {
        needed = Math.max(needed, Formats.neededBy(field.valueIn(record)));
      }
    }
    for (Added field : added) {
      if (field.encodeIn(record) != null) {
        Object value = field.field().valueIn(record);
        needed = Math.max(needed, Math.max(field.format(), Formats.neededBy(value)));
      }
    }
    return needed;
  }
}

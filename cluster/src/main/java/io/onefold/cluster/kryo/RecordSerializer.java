package io.onefold.cluster.kryo;

import static java.util.Comparator.comparing;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import com.esotericsoftware.kryo.serializers.ImmutableSerializer;
import io.onefold.core.codec.AddedFieldsTrailer;
import io.onefold.core.codec.OriginalAndAddedFields;
import java.util.List;

/**
 * Serializes a record so that later formats can add fields to it. A record's original fields get
 * the bytes that Kryo's own serializer gives them, in the order of their names. Its added fields go
 * into the message's trailer. Immutable.
 */
final class RecordSerializer extends ImmutableSerializer<Object> {
  /** The output for one message, which collects its trailer. */
  static final class MessageOutput extends Output {
    final AddedFieldsTrailer.Writer trailer = new AddedFieldsTrailer.Writer();

    MessageOutput() {
      super(256, -1);
    }
  }

  /** The input for one message, with its trailer. */
  static final class MessageInput extends Input {
    private final AddedFieldsTrailer.Reader trailer;

    MessageInput(byte[] bytes, AddedFieldsTrailer.Reader trailer) {
      super(bytes);
      this.trailer = trailer;
    }
  }

  private final OriginalAndAddedFields layout;
  private final List<OriginalAndAddedFields.Field> fields;

  RecordSerializer(Class<?> type) {
    layout = OriginalAndAddedFields.of(type);
    fields =
        layout.originalFields().stream()
            .sorted(comparing(field -> field.component().getName()))
            .toList();
  }

  @Override
  public void write(Kryo kryo, Output out, Object record) {
    for (OriginalAndAddedFields.Field field : fields) {
      Class<?> type = field.component().getType();
      if (type.isPrimitive()) {
        kryo.writeObject(out, field.valueIn(record));
      } else if (kryo.isFinal(type)) {
        kryo.writeObjectOrNull(out, field.valueIn(record), type);
      } else {
        kryo.writeClassAndObject(out, field.valueIn(record));
      }
    }
    layout.finishWriting(record, ((MessageOutput) out).trailer);
  }

  @Override
  public Object read(Kryo kryo, Input in, Class<?> recordType) {
    Object[] values = layout.newValues();
    for (OriginalAndAddedFields.Field field : fields) {
      Class<?> type = field.component().getType();
      if (type.isPrimitive()) {
        values[field.position()] = kryo.readObject(in, type);
      } else if (kryo.isFinal(type)) {
        values[field.position()] = kryo.readObjectOrNull(in, type);
      } else {
        values[field.position()] = kryo.readClassAndObject(in);
      }
    }
    return layout.finishReading(values, ((MessageInput) in).trailer);
  }
}

package io.onefold.core.codec;

import java.util.List;

/**
 * Encodes a record as its original fields, in order. Its added fields go into the trailer.
 * Immutable.
 */
final class RecordCodec implements Codec<Object> {
  private final OriginalAndAddedFields layout;
  private final List<OriginalAndAddedFields.Field> fields;
  private final List<Codec<Object>> codecs;

  RecordCodec(Class<?> type) {
    layout = OriginalAndAddedFields.of(type);
    fields = layout.originalFields();
    codecs = fields.stream().map(field -> Codecs.ofComponent(field.component())).toList();
  }

  @Override
  public void write(Object value, ByteWriter out) {
    for (int i = 0; i < fields.size(); i++) {
      codecs.get(i).write(fields.get(i).valueIn(value), out);
    }
    layout.finishWriting(value, out.trailer());
  }

  @Override
  public Object read(ByteReader in) {
    Object[] values = layout.newValues();
    for (int i = 0; i < codecs.size(); i++) {
      values[i] = codecs.get(i).read(in);
    }
    return layout.finishReading(values, in.trailer());
  }
}

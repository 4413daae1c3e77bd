package io.onefold.core.codec;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.Map;

/**
 * Encodes a member of a sealed family as its tag, then the record. Thread-safe. An unknown tag
 * throws {@link MalformedException}.
 */
final class SealedTypeCodec implements Codec<Object> {
  private record Member(long tag, Codec<Object> codec) {}

  private final String family;
  private final Map<Class<?>, Member> byClass = new HashMap<>();
  private final Map<Long, Member> byTag = new HashMap<>();

  SealedTypeCodec(Class<?> type) {
    family = type.getSimpleName();
    for (Class<?> record : Codecs.members(type)) {
      Tag tag = record.getAnnotation(Tag.class);
      if (tag == null || byTag.containsKey((long) tag.value())) {
        throw new IllegalArgumentException(record + " needs a tag of its own within " + family);
      }
      Member member = new Member(tag.value(), Codecs.ofType(record));
      byClass.put(record, member);
      byTag.put(member.tag(), member);
    }
  }

  @Override
  public void write(Object value, ByteWriter out) {
    Member member = requireNonNull(byClass.get(value.getClass()));
    out.varint(member.tag());
    member.codec().write(value, out);
  }

  @Override
  public Object read(ByteReader in) {
    long tag = in.varint();
    Member member = byTag.get(tag);
    if (member == null) {
      throw new MalformedException("no " + family + " has the tag " + tag);
    }
    return member.codec().read(in);
  }
}

package io.onefold.core.rpc;

import io.onefold.core.codec.ByteReader;
import io.onefold.core.codec.ByteWriter;
import io.onefold.core.codec.Codec;
import io.onefold.core.codec.Codecs;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;

/** The binary form of the answer to a request: 0 and the value, or 1, a reason and a message. */
public final class ReplyCodec {
  private record Refused(RefusalReason reason, String message) {}

  private static final Codec<Refused> REFUSED = Codecs.of(Refused.class);

  private static final ClassValue<Codec<Object>> CODECS =
      new ClassValue<>() {
        @Override
        protected Codec<Object> computeValue(Class<?> request) {
          return Codecs.ofType(typeFor(request));
        }
      };

  private ReplyCodec() {}

  /** The {@code R} of a record that is a {@code Request<R>}. */
  public static Type typeFor(Class<?> request) {
    for (Type parent : request.getGenericInterfaces()) {
      if (parent instanceof ParameterizedType generic
          && Request.class.isAssignableFrom((Class<?>) generic.getRawType())) {
        return generic.getActualTypeArguments()[0];
      }
    }
    throw new IllegalArgumentException(request + " is not a request");
  }

  public static <R> byte[] answer(Request<R> request, R reply) {
    ByteWriter out = new ByteWriter();
    out.octet(0);
    return CODECS.get(request.getClass()).encode(out, reply);
  }

  public static byte[] refuse(Refusal refusal) {
    ByteWriter out = new ByteWriter();
    out.octet(1);
    return REFUSED.encode(out, new Refused(refusal.reason(), refusal.getMessage()));
  }

  /** Returns the value of an answer, or throws its refusal. */
  @SuppressWarnings("unchecked") // The codec is derived from the request's own R.
  public static <R> R open(Request<R> request, byte[] reply) {
    if (new ByteReader(reply).below(2) == 1) {
      Refused refused = REFUSED.decode(reply, 1);
      throw new Refusal(refused.reason(), refused.message());
    }
    return (R) CODECS.get(request.getClass()).decode(reply, 1);
  }
}

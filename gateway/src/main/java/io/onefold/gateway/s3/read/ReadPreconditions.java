package io.onefold.gateway.s3.read;

import io.onefold.core.namespace.WriteCondition;
import io.onefold.gateway.protocol.EtagText;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.S3Request;
import java.util.Optional;
import java.util.function.Function;

/**
 * Evaluates the conditional headers of a read in HTTP's order: an ETag condition overrides a date
 * condition.
 */
public final class ReadPreconditions {
  private ReadPreconditions() {}

  /**
   * Throws if {@code If-Match} or {@code If-Unmodified-Since} fails. Otherwise returns false if
   * {@code If-None-Match} or {@code If-Modified-Since} shows that the client's copy is current.
   *
   * @param prefix what comes before {@code if-} in the names of the headers
   */
  public static boolean isModified(S3Request request, String prefix, FoundObject object) {
    Function<String, Optional<Boolean>> named =
        header ->
            request
                .header(prefix + header)
                .map(list -> WriteCondition.names(EtagText.parseList(list), object.content()));
    Function<String, Optional<Boolean>> notAfter =
        header ->
            request
                .header(prefix + header)
                .flatMap(S3Dates::parse)
                .map(time -> object.modifiedMillis() / 1000 <= time.getEpochSecond());
    if (!named.apply("if-match").or(() -> notAfter.apply("if-unmodified-since")).orElse(true)) {
      throw failed();
    }
    return !named
        .apply("if-none-match")
        .or(() -> notAfter.apply("if-modified-since"))
        .orElse(false);
  }

  /** Whether a range may be sent: there is no {@code If-Range}, or it names this object. */
  public static boolean allowsRange(S3Request request, FoundObject object) {
    return request
        .header("if-range")
        .map(
            value ->
                value.equals(EtagText.quoted(object.content().etag()))
                    || value.equals(S3Dates.header(object.modifiedMillis())))
        .orElse(true);
  }

  public static S3Exception failed() {
    return S3Error.PRECONDITION_FAILED.because("the object does not meet the request's condition");
  }
}

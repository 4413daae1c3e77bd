package io.onefold.gateway.s3.object;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.namespace.Condition;
import io.onefold.gateway.protocol.Dates;
import io.onefold.gateway.protocol.Ids;
import io.onefold.gateway.protocol.Numbers;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;
import io.onefold.gateway.s3.read.Preconditions;
import java.util.List;
import java.util.Optional;

/** Deletes an object or a version, or adds a delete marker. */
public record DeleteObject(Catalog catalog) {
  public Reply answer(Call call) {
    Condition condition =
        condition(
            call.header("if-match"),
            call.header("x-amz-if-match-size"),
            call.header("x-amz-if-match-last-modified-time"));
    ObjectChange.Target target =
        new ObjectChange.Target(call.name().key(), call.version(), condition);
    ObjectChange.Deleted deleted =
        catalog.change(new ObjectChange.Delete(call.bucket(), List.of(target))).get(0);
    if (!deleted.allowed()) {
      throw Preconditions.failed();
    }
    return Reply.noContent()
        .headerIfPresent(Reply.VERSION_ID, target.version().or(deleted::marker))
        .headerIfPresent(Reply.DELETE_MARKER, deleted.marker().map(marker -> true));
  }

  static Condition condition(
      Optional<String> etags, Optional<String> size, Optional<String> modified) {
    return new Condition(
        etags.map(Ids::etags).orElse(List.of()),
        List.of(),
        size.map(text -> Numbers.natural("the size to match", text)),
        modified.map(
            text ->
                Dates.parse(text)
                    .orElseThrow(
                        () -> S3Error.INVALID_ARGUMENT.because("the time to match is not a date"))
                    .getEpochSecond()));
  }
}

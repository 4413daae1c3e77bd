package io.onefold.gateway.s3.bucket;

import io.onefold.core.block.Scope;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.namespace.Bucket;
import io.onefold.gateway.protocol.Element;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;
import io.onefold.gateway.s3.call.Tags;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.regex.Pattern;

/** Makes a bucket. Making it again changes nothing and succeeds, as in S3's first region. */
public record CreateBucket(Catalog catalog, RandomGenerator random) {
  private static final Pattern LOCATION = Pattern.compile("[\\w.:-]{0,63}");
  private static final Set<String> SETTINGS = Set.of("LocationConstraint", "Tags");

  public Reply answer(Call call) throws IOException {
    if (!Bucket.isValidName(call.bucket())) {
      throw S3Error.INVALID_BUCKET_NAME.because(
          "a bucket's name is a DNS name of 3 to 63 lower-case letters, digits, dots and hyphens");
    }
    Element settings =
        call.optionalXml("CreateBucketConfiguration").orElse(new Element("", "", List.of()));
    String location = settings.textOf("LocationConstraint").orElse("").strip();
    if (!settings.children().stream().map(Element::name).allMatch(SETTINGS::contains)) {
      throw S3Error.NOT_IMPLEMENTED.because("Onefold has only general purpose buckets");
    } else if (!LOCATION.matcher(location).matches()) {
      throw S3Error.INVALID_LOCATION_CONSTRAINT.because(
          "a location has up to 63 letters, digits and hyphens");
    }
    Map<String, String> tags =
        settings.find("Tags").map(set -> Tags.in(set, Tags.MAX_FOR_BUCKET)).orElse(Map.of());
    try {
      catalog.change(new BucketChange.Create(call.bucket(), Scope.random(random), location, tags));
    } catch (Refusal e) {
      if (e.reason() != Reason.BUCKET_EXISTS) {
        throw e;
      }
    }
    return Reply.ok().header("Location", "/" + call.bucket());
  }
}

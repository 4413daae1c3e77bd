package io.onefold.gateway.s3.bucket;

import io.onefold.core.block.DedupScope;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.codec.Formats;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.CannedAcl;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.s3.access.BucketOwnership;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.CannedAclGrantMapper;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.gateway.s3.request.TagSets;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.regex.Pattern;

/** Creates a bucket. Creating it again changes nothing and succeeds, as in S3's us-east-1. */
public record CreateBucket(Catalog catalog, RandomGenerator random) {
  private static final String OBJECT_LOCK_HEADER = "x-amz-bucket-object-lock-enabled";
  private static final Pattern LOCATION = Pattern.compile("[\\w.:-]{0,63}");
  private static final Set<String> SETTINGS = Set.of("LocationConstraint", "Tags");

  public S3Reply answer(AuthorizedRequest request) throws IOException {
    if (!Bucket.isValidName(request.bucket())) {
      throw S3Error.INVALID_BUCKET_NAME.because(
          "a bucket's name is a DNS name of 3 to 63 lower-case letters, digits, dots and hyphens");
    }
    XmlElement settings =
        request.optionalXml("CreateBucketConfiguration").orElse(new XmlElement("", "", List.of()));
    String location = settings.textOf("LocationConstraint").orElse("").strip();
    if (!settings.children().stream().map(XmlElement::name).allMatch(SETTINGS::contains)) {
      throw S3Error.NOT_IMPLEMENTED.because("Onefold has only general purpose buckets");
    } else if (!LOCATION.matcher(location).matches()) {
      throw S3Error.INVALID_LOCATION_CONSTRAINT.because(
          "a location has up to 63 letters, digits and hyphens");
    }
    Map<String, String> tags =
        settings.find("Tags").map(set -> TagSets.in(set, TagSets.MAX_FOR_BUCKET)).orElse(Map.of());
    BucketAccess access = access(request);
    boolean objectLock = asksForObjectLock(request);
    try {
      catalog.change(
          new BucketChange.Create(
              request.bucket(), DedupScope.random(random), location, tags, objectLock, access));
    } catch (Refusal e) {
      if (e.reason() != RefusalReason.BUCKET_EXISTS) {
        throw e;
      } else if (objectLock && request.settings().objectLock().isEmpty()) {
        throw S3Error.BUCKET_ALREADY_OWNED_BY_YOU.because(
            "the bucket exists, and does not have object lock");
      }
      requireHas(request.settings().access(), access);
    }
    return S3Reply.ok().header("Location", "/" + request.bucket());
  }

  private static boolean asksForObjectLock(AuthorizedRequest request) {
    String value = request.nonEmptyHeader(OBJECT_LOCK_HEADER).orElse("false");
    if (value.equalsIgnoreCase("false")) {
      return false;
    } else if (!value.equalsIgnoreCase("true")) {
      throw S3Error.INVALID_ARGUMENT.because(OBJECT_LOCK_HEADER + " is true or false");
    }
    return true;
  }

  private BucketAccess access(AuthorizedRequest request) {
    BucketAccess access =
        BucketAccess.of(
            CannedAclGrantMapper.inHeaders(request.head()).orElse(CannedAcl.PRIVATE),
            request
                .nonEmptyHeader("x-amz-object-ownership")
                .map(name -> BucketOwnership.parse(name, S3Error.INVALID_ARGUMENT)));
    if (access.disablesAcls() && access.acl() != CannedAcl.PRIVATE) {
      throw S3Error.INVALID_BUCKET_ACL_WITH_OBJECT_OWNERSHIP.because(
          "a bucket with BucketOwnerEnforced cannot have an ACL");
    }
    // Format 1 has no ACLs to turn off, and takes this header as it always has.
    return access.disablesAcls() && catalog.format() == Formats.FIRST
        ? BucketAccess.PRIVATE
        : access;
  }

  /**
   * Clients make a bucket by habit before they write to it, and that must not change who may read
   * it.
   */
  private static void requireHas(BucketAccess existing, BucketAccess wanted) {
    if ((wanted.acl() != CannedAcl.PRIVATE && wanted.acl() != existing.acl())
        || (wanted.ownership().isPresent() && !wanted.ownership().equals(existing.ownership()))) {
      throw S3Error.BUCKET_ALREADY_EXISTS.because(
          "the bucket exists with another ACL or ownership; change it with PutBucketAcl or PutBucketOwnershipControls");
    }
  }
}

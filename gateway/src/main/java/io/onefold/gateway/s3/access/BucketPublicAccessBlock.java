package io.onefold.gateway.s3.access;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.namespace.AccessSettingUpdate;
import io.onefold.core.namespace.PublicAccessBlock;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.IOException;
import java.util.Locale;
import java.util.Optional;

/** Gets, puts and deletes a bucket's public access block. */
public record BucketPublicAccessBlock(Catalog catalog) {
  private static final String ROOT = "PublicAccessBlockConfiguration";
  private static final String BLOCK_ACLS = "BlockPublicAcls";
  private static final String IGNORE_ACLS = "IgnorePublicAcls";
  private static final String BLOCK_POLICY = "BlockPublicPolicy";
  private static final String RESTRICT = "RestrictPublicBuckets";

  public S3Reply get(AuthorizedRequest request) {
    PublicAccessBlock block =
        request
            .settings()
            .access()
            .publicAccessBlock()
            .orElseThrow(
                () ->
                    S3Error.NO_SUCH_PUBLIC_ACCESS_BLOCK.because(
                        "the bucket has no public access block"));
    return S3Reply.xml(
        XmlWriter.document(ROOT)
            .add(BLOCK_ACLS, block.blockPublicAcls())
            .add(IGNORE_ACLS, block.ignorePublicAcls())
            .add(BLOCK_POLICY, block.blockPublicPolicy())
            .add(RESTRICT, block.restrictPublicBuckets()));
  }

  public S3Reply put(AuthorizedRequest request) throws IOException {
    XmlElement xml =
        request
            .xml(ROOT, AuthorizedRequest.SMALL_XML_BYTES)
            .allowOnly(BLOCK_ACLS, IGNORE_ACLS, BLOCK_POLICY, RESTRICT);
    set(
        request,
        Optional.of(
            new PublicAccessBlock(
                flag(xml, BLOCK_ACLS),
                flag(xml, IGNORE_ACLS),
                flag(xml, BLOCK_POLICY),
                flag(xml, RESTRICT))));
    return S3Reply.ok();
  }

  public S3Reply delete(AuthorizedRequest request) {
    set(request, Optional.empty());
    return S3Reply.noContent();
  }

  private void set(AuthorizedRequest request, Optional<PublicAccessBlock> block) {
    catalog.change(
        new BucketChange.SetAccess(
            request.bucket(), new AccessSettingUpdate.BlockPublicAccess(block)));
  }

  private static boolean flag(XmlElement xml, String name) {
    return switch (xml.textOf(name).orElse("false").strip().toLowerCase(Locale.ROOT)) {
      case "true" -> true;
      case "false" -> false;
      default -> throw S3Error.MALFORMED_XML.because(name + " is true or false");
    };
  }
}

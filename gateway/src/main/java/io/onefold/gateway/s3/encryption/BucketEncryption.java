package io.onefold.gateway.s3.encryption;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.IOException;

/**
 * Gets, puts and deletes a bucket's default encryption. It does not touch the objects that exist.
 */
public record BucketEncryption(Catalog catalog, ServerSideEncryption sse) {
  private static final String ROOT = "ServerSideEncryptionConfiguration";
  private static final String DEFAULT = "ApplyServerSideEncryptionByDefault";

  public S3Reply get(AuthorizedRequest request) {
    if (!request.settings().encryptsByDefault()) {
      throw S3Error.NO_ENCRYPTION_CONFIGURATION.because("the bucket has no default encryption");
    }
    return S3Reply.xml(
        XmlWriter.document(ROOT)
            .open("Rule")
            .open(DEFAULT)
            .add("SSEAlgorithm", EncryptionHeaders.AES256)
            .close()
            .add("BucketKeyEnabled", false)
            .close());
  }

  public S3Reply put(AuthorizedRequest request) throws IOException {
    requireSseS3(request.xml(ROOT, AuthorizedRequest.SMALL_XML_BYTES).require("Rule"));
    sse.dataKeyForWrite();
    catalog.change(new BucketChange.SetEncryption(request.bucket(), true));
    return S3Reply.ok();
  }

  public S3Reply delete(AuthorizedRequest request) {
    if (request.settings().encryptsByDefault()) {
      catalog.change(new BucketChange.SetEncryption(request.bucket(), false));
    }
    return S3Reply.noContent();
  }

  private static void requireSseS3(XmlElement rule) {
    if (rule.find("BlockedEncryptionTypes").stream()
        .flatMap(blocked -> blocked.all("EncryptionType").stream())
        .anyMatch(type -> !type.text().strip().equals("NONE"))) {
      throw S3Error.NOT_IMPLEMENTED.because(
          "Onefold does not support BlockedEncryptionTypes; deny SSE-C in a bucket policy");
    }
    XmlElement byDefault = rule.require(DEFAULT);
    EncryptionHeaders.requireAes256(byDefault.require("SSEAlgorithm").text().strip());
    if (!byDefault.textOf("KMSMasterKeyID").orElse("").isBlank()) {
      throw S3Error.INVALID_ARGUMENT.because("AES256 takes no KMSMasterKeyID");
    } else if (!rule.textOf("BucketKeyEnabled").orElse("false").strip().equals("false")) {
      throw S3Error.NOT_IMPLEMENTED.because(
          "Onefold does not support SSE-KMS, which bucket keys are for");
    }
  }
}

package io.onefold.gateway.s3.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.access.AccessPolicy;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.namespace.AccessSettingUpdate;
import io.onefold.core.rpc.Refusal;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;

/** Gets, puts and deletes a bucket's policy, and tells whether the bucket is public. */
public record BucketPolicy(Catalog catalog) {
  public S3Reply get(AuthorizedRequest request) {
    String policy =
        request
            .settings()
            .access()
            .policy()
            .flatMap(named -> catalog.query(new BucketQuery.GetAccess(request.bucket())).policy())
            .orElseThrow(() -> S3Error.NO_SUCH_BUCKET_POLICY.because("the bucket has no policy"));
    return S3Reply.document(200, "application/json", policy.getBytes(UTF_8));
  }

  public S3Reply put(AuthorizedRequest request) throws IOException {
    byte[] body = request.bytes(AuthorizedRequest.SMALL_XML_BYTES);
    catalog.change(new BucketChange.SetAccess(request.bucket(), parse(request.bucket(), body)));
    return S3Reply.noContent();
  }

  public S3Reply delete(AuthorizedRequest request) {
    catalog.change(new BucketChange.SetAccess(request.bucket(), AccessSettingUpdate.Policy.NONE));
    return S3Reply.noContent();
  }

  public S3Reply status(AuthorizedRequest request) {
    return S3Reply.xml(
        XmlWriter.document("PolicyStatus").add("IsPublic", request.settings().access().isPublic()));
  }

  /** Reads the body of a request that sets a policy. */
  public static AccessSettingUpdate parse(String bucket, byte[] body) {
    try {
      return AccessPolicy.toSetting(
          bucket, UTF_8.newDecoder().decode(ByteBuffer.wrap(body)).toString());
    } catch (CharacterCodingException e) {
      throw S3Error.MALFORMED_POLICY.because("the policy is not UTF-8");
    } catch (Refusal e) {
      throw S3Error.MALFORMED_POLICY.because(e.getMessage());
    }
  }
}

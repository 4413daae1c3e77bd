package io.onefold.gateway.s3.multipart;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Metadata;
import io.onefold.core.namespace.UploadId;
import io.onefold.gateway.payload.Checksums;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.Xml;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;
import io.onefold.gateway.s3.call.WriteHeaders;
import java.util.Optional;

/** Starts an upload. All its parts are stored by the policy that its bucket has now. */
public record CreateMultipartUpload(Catalog catalog) {
  public Reply answer(Call call) {
    Metadata metadata = WriteHeaders.metadata(call);
    Optional<String> type = call.nonEmptyHeader(Checksums.TYPE_HEADER);
    Optional<Checksum.Plan> plan =
        call.nonEmptyHeader(Checksums.ALGORITHM_HEADER)
            .map(name -> Checksums.plan(Checksums.algorithm(name), type));
    if (plan.isEmpty() && type.isPresent()) {
      throw S3Error.INVALID_REQUEST.because(
          Checksums.TYPE_HEADER + " needs " + Checksums.ALGORITHM_HEADER);
    }
    Bucket bucket = catalog.query(new NamespaceQuery.GetBucket(call.bucket()));
    UploadId id =
        catalog.change(
            new UploadChange.Start(
                call.name(), WriteHeaders.storage(call, bucket.storage()), metadata, plan));
    return Reply.xml(
            Xml.document("InitiateMultipartUploadResult")
                .add("Bucket", call.bucket())
                .add("Key", call.name().key())
                .add("UploadId", id))
        .headerIfPresent(Checksums.ALGORITHM_HEADER, plan.map(Checksum.Plan::algorithm))
        .headerIfPresent(Checksums.TYPE_HEADER, plan.map(Checksum.Plan::type));
  }
}

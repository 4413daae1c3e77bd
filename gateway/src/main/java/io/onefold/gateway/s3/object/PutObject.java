package io.onefold.gateway.s3.object;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.Metadata;
import io.onefold.core.namespace.Storage;
import io.onefold.gateway.content.Contents;
import io.onefold.gateway.payload.Checksums;
import io.onefold.gateway.payload.SummingStream;
import io.onefold.gateway.payload.Sums;
import io.onefold.gateway.s3.call.Call;
import io.onefold.gateway.s3.call.Reply;
import io.onefold.gateway.s3.call.WriteHeaders;
import java.io.IOException;
import java.util.Optional;

/** Streams a body to the nodes. One commit then makes it the key's latest version. */
public record PutObject(Catalog catalog, Contents contents) {
  public Reply answer(Call call) throws IOException {
    Metadata metadata = WriteHeaders.metadata(call);
    SummingStream body = call.data(Optional.empty());
    Bucket bucket = catalog.query(new NamespaceQuery.GetBucket(call.bucket()));
    ObjectChange.Stored stored = store(call, bucket, body, metadata);
    Sums sums = body.sums();
    return Reply.ok()
        .etag(sums.etag())
        .version(stored)
        .checksum(sums.checksum())
        .headerIfPresent(Checksums.TYPE_HEADER, sums.checksum().map(Checksum::type));
  }

  ObjectChange.Stored store(Call call, Bucket bucket, SummingStream body, Metadata metadata)
      throws IOException {
    Storage storage = WriteHeaders.storage(call, bucket.storage());
    try (Contents.Written written =
        contents.write(body, storage.chunking(), storage.compression(), storage.scope())) {
      Sums sums = body.sums();
      return catalog.change(
          new ObjectChange.Put(
              call.name(),
              written.manifest(),
              sums.etag(),
              sums.checksum(),
              storage.scope(),
              metadata,
              WriteHeaders.condition(call)));
    }
  }
}

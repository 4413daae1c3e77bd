package io.onefold.gateway.s3.multipart;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.UploadChange;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;

/** Ends an upload and releases its parts. An upload that was completed is not touched. */
public record AbortMultipartUpload(Catalog catalog) {
  public S3Reply answer(AuthorizedRequest request) {
    catalog.change(new UploadChange.Abort(request.name(), request.upload()));
    return S3Reply.noContent();
  }
}

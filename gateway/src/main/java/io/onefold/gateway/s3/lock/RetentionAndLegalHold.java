package io.onefold.gateway.s3.lock;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.namespace.Retention;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.read.FoundObject;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.ObjectLockHeaders;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.IOException;
import java.util.Optional;

/** Gets and puts the retention and the legal hold of a version. */
public record RetentionAndLegalHold(Catalog catalog) {
  public S3Reply getRetention(AuthorizedRequest request) {
    FoundObject object = FoundObject.lookUp(catalog, request);
    Retention retention =
        object.metadata().lock().retention().orElseThrow(() -> absent(request, "retention"));
    return S3Reply.xml(
            XmlWriter.document("Retention")
                .add("Mode", retention.mode())
                .add("RetainUntilDate", S3Dates.iso(retention.untilMillis())))
        .version(object.plan());
  }

  public S3Reply putRetention(AuthorizedRequest request) throws IOException {
    Optional<Retention> retention =
        ObjectLockXmlParser.retention(request.xml("Retention", AuthorizedRequest.SMALL_XML_BYTES));
    return S3Reply.ok()
        .version(
            catalog.change(
                new ObjectChange.SetRetention(
                    request.name(),
                    request.version(),
                    retention,
                    ObjectLockHeaders.bypassesGovernance(
                        request, request.name().key(), request.version()))));
  }

  public S3Reply getLegalHold(AuthorizedRequest request) {
    FoundObject object = FoundObject.lookUp(catalog, request);
    boolean on =
        object.metadata().lock().legalHold().orElseThrow(() -> absent(request, "legal hold"));
    return S3Reply.xml(XmlWriter.document("LegalHold").add("Status", ObjectLockHeaders.status(on)))
        .version(object.plan());
  }

  public S3Reply putLegalHold(AuthorizedRequest request) throws IOException {
    boolean on =
        ObjectLockXmlParser.legalHold(request.xml("LegalHold", AuthorizedRequest.SMALL_XML_BYTES));
    return S3Reply.ok()
        .version(
            catalog.change(new ObjectChange.SetLegalHold(request.name(), request.version(), on)));
  }

  private static S3Exception absent(AuthorizedRequest request, String what) {
    return request.settings().objectLock().isEmpty()
        ? S3Error.INVALID_REQUEST.because("the bucket does not have object lock")
        : S3Error.NO_SUCH_OBJECT_LOCK_CONFIGURATION.because("the version has no " + what);
  }
}

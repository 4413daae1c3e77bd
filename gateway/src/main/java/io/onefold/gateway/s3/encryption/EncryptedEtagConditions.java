package io.onefold.gateway.s3.encryption;

import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.rpc.Refusal;
import io.onefold.gateway.authorization.RequestCatalogReader;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Prepares the ETag conditions of writes and deletes for the catalog. The catalog cannot compare an
 * encrypted ETag, and must not log the client's, which is an MD5. So the gateway reads the object
 * and compares. The catalog then only checks that the stored ETag has not changed. Thread-safe.
 */
public record EncryptedEtagConditions(ServerSideEncryption sse) {
  private static final String ANY = "*";

  /** No object has this ETag. */
  private static final String NO_ETAG = "-";

  public WriteCondition forCatalog(ObjectName name, WriteCondition condition) {
    return forCatalog(name, Optional.empty(), condition);
  }

  /** Call it just before the commit: the condition fails if the object is replaced in between. */
  public WriteCondition forCatalog(
      ObjectName name, Optional<VersionId> version, WriteCondition condition) {
    if (Stream.concat(condition.match().stream(), condition.noneMatch().stream())
        .allMatch(ANY::equals)) {
      return condition;
    }
    Optional<ObjectContent> stored = find(name, version);
    if (!sse.keys().hasMasterKey()
        && stored.filter(content -> content.scope().isEncrypted()).isEmpty()) {
      return condition;
    }
    if (stored.isEmpty()) {
      return withEtags(
          condition,
          condition.match().stream().map(etag -> etag.equals(ANY) ? ANY : NO_ETAG).toList(),
          condition.noneMatch().isEmpty() ? List.of() : List.of(ANY));
    }
    boolean holds = condition.etagsAllow(sse.withVisibleEtag(stored.get()));
    return withEtags(condition, List.of(holds ? stored.get().etag() : NO_ETAG), List.of());
  }

  private Optional<ObjectContent> find(ObjectName name, Optional<VersionId> version) {
    try {
      return sse.catalog()
          .query(new ObjectQuery.Read(name, version, new RequestedRange.Whole(), false))
          .version()
          .content();
    } catch (Refusal refusal) {
      if (RequestCatalogReader.isMissingObject(refusal)) {
        return Optional.empty();
      }
      throw refusal;
    }
  }

  private static WriteCondition withEtags(
      WriteCondition condition, List<String> match, List<String> noneMatch) {
    return new WriteCondition(match, noneMatch, condition.size(), condition.modifiedSeconds());
  }
}

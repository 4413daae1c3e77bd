package io.onefold.gateway.s3.encryption;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.DedupScope;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.codec.Formats;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.namespace.Bucket;
import io.onefold.gateway.protocol.S3Request;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;

class ServerSideEncryptionTest {
  private static final Bucket BUCKET = Bucket.create("bucket", 0, new DedupScope(2), "", Map.of());
  private static final S3Request SSE_S3 = put(Map.of(EncryptionHeaders.ALGORITHM, "AES256"));
  private static final S3Request SSE_C =
      put(
          Map.of(
              CustomerKey.OF_OBJECT + "algorithm", "AES256",
              CustomerKey.OF_OBJECT + "key", "A".repeat(43) + "=",
              CustomerKey.OF_OBJECT + "key-md5", "cLyPS3KoaSFGi/joRB3OUQ=="));

  @Test
  void customerKeyNeedsAPrivateTransport() {
    assertThat(
            gateway(2, DataKeyHolder.empty(), true)
                .forWrite(SSE_C, BUCKET)
                .storage(BUCKET.storage())
                .scope())
        .isEqualTo(DedupScope.CUSTOMER_KEY);
    assertThatThrownBy(() -> gateway(2, DataKeyHolder.empty(), false).forWrite(SSE_C, BUCKET))
        .hasMessageContaining("needs HTTPS");
  }

  @Test
  void formatOneRefusesBothKinds() {
    for (S3Request request : List.of(SSE_S3, SSE_C)) {
      assertThatThrownBy(() -> gateway(1, new DataKeyHolder(true), true).forWrite(request, BUCKET))
          .hasMessageContaining("onefold upgrade");
    }
  }

  @Test
  void gatewayWithoutTheKeyNeverStoresPlainInAnEncryptedBucket() {
    assertThatThrownBy(
            () ->
                gateway(2, DataKeyHolder.empty(), true)
                    .forWrite(put(Map.of()), BUCKET.withEncryption(true)))
        .hasMessageContaining(DataKeyHolder.VARIABLE);
    assertThatThrownBy(
            () ->
                gateway(2, new DataKeyHolder(true), true)
                    .forWrite(put(Map.of()), BUCKET.withEncryption(true)))
        .hasMessageContaining("has not read the data key");
  }

  private static S3Request put(Map<String, String> headers) {
    return S3Request.parse("PUT", "/bucket/key", "", headers, Optional.empty());
  }

  private static ServerSideEncryption gateway(
      int format, DataKeyHolder keys, boolean privateTransport) {
    Catalog catalog =
        new Catalog() {
          @Override
          public <R> R change(CatalogChange<R> change) {
            throw new AssertionError("unexpected " + change);
          }

          @Override
          public <R> R query(CatalogQuery<R> query) {
            throw new AssertionError("unexpected " + query);
          }

          @Override
          public void requireFormat(int needed) {
            Formats.requireAllowed(needed, format);
          }
        };
    return new ServerSideEncryption(catalog, keys, privateTransport, new Random(1));
  }
}

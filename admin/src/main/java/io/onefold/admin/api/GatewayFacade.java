package io.onefold.admin.api;

import io.onefold.core.namespace.AccessKey;
import io.onefold.core.namespace.ObjectName;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import org.eclipse.jetty.server.Request;

/**
 * What the admin port needs of the gateway's code, which this module may not import.
 *
 * @param handler answers S3 requests in path style as the root key, and checks no signature
 */
public record GatewayFacade(Request.Handler handler, Presigner presigner, Endpoint endpoint) {
  /** Makes presigned URLs. Called from many threads. */
  public interface Presigner {
    /** Returns a URL that downloads the object. Without a key, it has no signature. */
    String download(
        URI endpoint,
        ObjectName name,
        Optional<String> versionId,
        Optional<AccessKey> key,
        Duration lifetime);
  }

  /**
   * What this process knows of how clients reach S3.
   *
   * @param publicUrl the value of {@code --public-url}
   * @param ownPort empty in a process that is no gateway
   */
  public record Endpoint(Optional<URI> publicUrl, Optional<Port> ownPort) {}

  /**
   * This process's S3 port.
   *
   * @param open whether it has no keys, and so checks no signature
   */
  public record Port(int number, boolean https, boolean open) {}
}

package io.onefold.gateway.s3.request;

import static java.util.stream.Collectors.joining;

import io.onefold.core.namespace.CannedAcl;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.gateway.protocol.EtagText;
import io.onefold.gateway.protocol.S3Error;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Parses the headers of a write: the object's metadata, its preconditions and its storage options.
 */
public final class WriteHeaders {

  private static final String USER = "x-amz-meta-";
  private static final int MAX_USER_BYTES = 2 << 10;
  private static final int MAX_CONTENT_BYTES = 8 << 10;

  private WriteHeaders() {}

  /** A new object's metadata. Refuses tags or an ACL that the caller may not set. */
  public static ObjectMetadata metadata(AuthorizedRequest request) {
    return metadata(request, headers(request), TagSets.inHeader(request));
  }

  /** The given headers and tags, with the settings that a copy never takes from its source. */
  public static ObjectMetadata metadata(
      AuthorizedRequest request, Map<String, String> headers, Map<String, String> tags) {
    ObjectMetadata metadata =
        new ObjectMetadata(
            headers,
            tags,
            StorageClassHeader.of(request),
            ObjectLockHeaders.lock(request),
            CannedAclGrantMapper.inHeaders(request.head()).orElse(CannedAcl.PRIVATE));
    request.authorizer().requireMayCreate(metadata);
    return metadata;
  }

  /** The headers to keep. */
  public static Map<String, String> headers(AuthorizedRequest request) {
    Map<String, String> kept = new TreeMap<>();
    int userBytes = 0;
    int contentBytes = 0;
    for (Map.Entry<String, String> header : request.head().headers().entrySet()) {
      String name = header.getKey();
      if (name.startsWith(USER)) {
        userBytes += name.length() - USER.length() + header.getValue().length();
        kept.put(name, header.getValue());
      } else if (ObjectMetadata.CONTENT_HEADERS.contains(name)) {
        String value =
            name.equals("content-encoding") ? withoutFraming(header.getValue()) : header.getValue();
        contentBytes += value.length();
        if (!value.isEmpty()) {
          kept.put(name, value);
        }
      }
    }
    if (userBytes > MAX_USER_BYTES) {
      throw S3Error.METADATA_TOO_LARGE.because(
          "the names and values of user metadata have at most " + MAX_USER_BYTES + " bytes");
    } else if (contentBytes > MAX_CONTENT_BYTES) {
      throw S3Error.METADATA_TOO_LARGE.because(
          "the content headers have at most " + MAX_CONTENT_BYTES + " bytes");
    }
    return kept;
  }

  /** Refuses a condition on an object that the caller may not read. */
  public static WriteCondition condition(AuthorizedRequest request) {
    WriteCondition condition =
        new WriteCondition(
            etags(request, "if-match"),
            etags(request, "if-none-match"),
            Optional.empty(),
            Optional.empty());
    request.authorizer().requireMayTest(condition);
    return condition;
  }

  /** Whether the request says {@code x-onefold-dedup: off}. */
  public static boolean optsOutOfDedup(AuthorizedRequest request) {
    return switch (request.header("x-onefold-dedup").orElse("on").toLowerCase(Locale.ROOT)) {
      case "on" -> false;
      case "off" -> true;
      default -> throw S3Error.INVALID_ARGUMENT.because("x-onefold-dedup is on or off");
    };
  }

  /**
   * An anonymous write is never deduplicated: a known block is stored faster, which would show that
   * someone holds it.
   */
  public static WriteEncodingOptions storage(
      AuthorizedRequest request, WriteEncodingOptions usual) {
    if (optsOutOfDedup(request)) {
      return usual.optingOut();
    }
    return request.caller().requester().isAnonymous() ? usual.withoutDedup() : usual;
  }

  private static List<String> etags(AuthorizedRequest request, String header) {
    return request.header(header).map(EtagText::parseList).orElse(List.of());
  }

  private static String withoutFraming(String encodings) {
    return Stream.of(encodings.split(",", -1))
        .filter(one -> !one.trim().equalsIgnoreCase("aws-chunked"))
        .collect(joining(","))
        .trim();
  }
}

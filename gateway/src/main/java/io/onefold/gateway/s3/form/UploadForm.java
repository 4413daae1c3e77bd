package io.onefold.gateway.s3.form;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.gateway.payload.BulkInputStream;
import io.onefold.gateway.payload.RequestPayload;
import io.onefold.gateway.protocol.KeyAndIdParser;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.s3.request.TagSets;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A form that has been read up to its file. Not thread-safe. A fault throws an {@code S3Exception}.
 */
public final class UploadForm {
  private static final String FILE = "file";
  private static final String FILE_NAME = "${filename}";

  /**
   * The headers of the POST itself that still describe the upload. The form's policy covers none.
   */
  private static final List<String> KEPT_HEADERS = List.of("host", "referer", "user-agent");

  private static final Set<String> OTHER_HEADER_FIELDS = Set.of("content-md5", "x-onefold-dedup");
  private static final List<String> REPLY_FIELDS =
      List.of("success_action_redirect", "redirect", "success_action_status");

  private final S3Request post;
  private final MultipartFormReader reader;
  private final Map<String, String> fields;

  private UploadForm(S3Request post, MultipartFormReader reader, Map<String, String> fields) {
    this.post = post;
    this.reader = reader;
    this.fields = fields;
  }

  public static UploadForm read(S3Request post, InputStream body) throws IOException {
    MultipartFormReader reader =
        new MultipartFormReader(body, post.header("content-type").orElse(""));
    Map<String, String> fields = new HashMap<>();
    while (true) {
      MultipartFormReader.Part part =
          reader
              .nextPart()
              .orElseThrow(
                  () -> S3Error.INVALID_ARGUMENT.because("the form has no field named file"));
      String name = part.name().toLowerCase(Locale.ROOT);
      if (name.equals(FILE)) {
        return new UploadForm(
            post, reader, complete(fields, post.name().bucket(), part.fileName()));
      } else if (fields.containsKey(name)
          && !name.startsWith("x-amz-meta-")
          && !name.startsWith("x-ignore-")) {
        throw S3Error.INVALID_ARGUMENT.because("the form has the field " + name + " twice");
      }
      fields.merge(
          name,
          MultipartFormReader.text(reader.readAllBytes()),
          (first, next) -> first + "," + next);
    }
  }

  /** The fields before the file, by name in lower case. */
  public Map<String, String> fields() {
    return Collections.unmodifiableMap(fields);
  }

  /**
   * Checks the fields against the form's policy, if it has one. The stream throws if the file's
   * size breaks it.
   */
  public InputStream checkPolicyAndOpenFile(Instant now) {
    Optional<FormPolicy> policy = Optional.ofNullable(fields.get("policy")).map(FormPolicy::parse);
    policy.ifPresent(signed -> signed.check(fields, now));
    reader.setInFile(true);
    return new FileStream(
        policy.map(FormPolicy::minBytes).orElse(0L),
        policy.map(FormPolicy::maxBytes).orElse(Long.MAX_VALUE));
  }

  /**
   * The form as the head of a PUT: its fields are the headers, and those that shape the reply are
   * the query.
   */
  public S3Request asRequest() {
    Map<String, String> headers = new HashMap<>();
    KEPT_HEADERS.forEach(name -> post.header(name).ifPresent(value -> headers.put(name, value)));
    headers.put("transfer-encoding", "chunked");
    fields.forEach(
        (name, value) -> {
          if (S3Request.isHeader(name)
              || ObjectMetadata.CONTENT_HEADERS.contains(name)
              || OTHER_HEADER_FIELDS.contains(name)) {
            headers.put(name, S3Request.headerValue(value));
          }
        });
    field("acl").ifPresent(acl -> headers.put("x-amz-acl", S3Request.headerValue(acl)));
    field("tagging").ifPresent(xml -> headers.put("x-amz-tagging", tagsAsQuery(xml)));
    String key = KeyAndIdParser.key(field("key").orElseThrow());
    return new S3Request(
        post.method(),
        post.rawPath()
            + (post.rawPath().endsWith("/") ? "" : "/")
            + PercentEncoding.encodePath(key),
        new ObjectName(post.name().bucket(), key),
        REPLY_FIELDS.stream()
            .flatMap(name -> field(name).map(value -> Map.entry(name, value)).stream())
            .toList(),
        headers,
        headers);
  }

  private Optional<String> field(String name) {
    return Optional.ofNullable(fields.get(name)).filter(value -> !value.isEmpty());
  }

  /** Fills in the file's name, and the bucket that the form was really sent to. */
  private static Map<String, String> complete(
      Map<String, String> fields, String bucket, String path) {
    String fileName = path.substring(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
    long uses =
        fields.values().stream()
            .mapToLong(value -> value.split(Pattern.quote(FILE_NAME), -1).length - 1L)
            .sum();
    if (uses * fileName.length() > MultipartFormReader.MAX_BYTES_AROUND_FILE) {
      throw S3Error.MAX_POST_PRE_DATA_LENGTH_EXCEEDED.because(
          "the form's fields are too long with the file's name in them");
    }
    fields.replaceAll((name, value) -> value.replace(FILE_NAME, fileName));
    if (fields.getOrDefault("key", "").isEmpty()) {
      throw S3Error.INVALID_ARGUMENT.because("the form needs a field named key, before its file");
    }
    fields.put("bucket", bucket);
    return fields;
  }

  private static String tagsAsQuery(String xml) {
    return TagSets.in(
            XmlElement.parse(xml.getBytes(UTF_8), "Tagging").require("TagSet"),
            TagSets.MAX_FOR_OBJECT)
        .entrySet()
        .stream()
        .map(
            tag ->
                PercentEncoding.encode(tag.getKey()) + "=" + PercentEncoding.encode(tag.getValue()))
        .collect(joining("&"));
  }

  /** The file. It ends only once the rest of the form has arrived and holds no second file. */
  private final class FileStream extends BulkInputStream {
    private final long minBytes;
    private final long maxBytes;
    private long count;

    FileStream(long minBytes, long maxBytes) {
      this.minBytes = minBytes;
      this.maxBytes = Math.min(maxBytes, RequestPayload.MAX_BYTES);
    }

    @Override
    protected int readSome(byte[] into, int offset, int length) throws IOException {
      int read = reader.read(into, offset, length);
      count += Math.max(read, 0);
      if (count > maxBytes) {
        throw S3Error.ENTITY_TOO_LARGE.because(
            "the form takes a file of at most " + maxBytes + " bytes");
      } else if (read < 0 && count < minBytes) {
        throw S3Error.ENTITY_TOO_SMALL.because(
            "the form takes a file of at least " + minBytes + " bytes");
      } else if (read < 0) {
        skipRest();
      }
      return read;
    }

    private void skipRest() throws IOException {
      reader.setInFile(false);
      for (Optional<MultipartFormReader.Part> part = reader.nextPart();
          part.isPresent();
          part = reader.nextPart()) {
        if (part.get().name().equalsIgnoreCase(FILE)) {
          throw S3Error.INVALID_ARGUMENT.because("a form uploads one file");
        }
      }
    }
  }
}

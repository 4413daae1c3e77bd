package io.onefold.gateway.s3.cors;

import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.namespace.AccessSettingUpdate;
import io.onefold.core.namespace.CorsRule;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;

/** Gets, puts and deletes a bucket's CORS rules. */
public record BucketCors(Catalog catalog) {
  private static final int MAX_BYTES = 64 << 10;
  private static final int MAX_RULES = 100;
  private static final int MAX_ID_LENGTH = 255;

  /** They go into one header of each reply. */
  private static final int MAX_EXPOSED_LENGTH = 4 << 10;

  private static final String ROOT = "CORSConfiguration";
  private static final Pattern METHOD = Pattern.compile("GET|PUT|POST|DELETE|HEAD");
  private static final Pattern ORIGIN = Pattern.compile("(?=.)[!-~&&[^*]]*+\\*?[!-~&&[^*]]*+");
  private static final Pattern HEADER =
      Pattern.compile("(?=.)[\\w!#$%&'+.^`|~-]*+\\*?[\\w!#$%&'+.^`|~-]*+");
  private static final Pattern EXPOSED_HEADER = Pattern.compile("[\\w!#$%&'+.^`|~-]+");

  public S3Reply get(AuthorizedRequest request) {
    List<CorsRule> rules =
        request
            .settings()
            .access()
            .cors()
            .map(named -> catalog.query(new BucketQuery.GetAccess(request.bucket())).cors())
            .orElse(List.of());
    if (rules.isEmpty()) {
      throw S3Error.NO_SUCH_CORS_CONFIGURATION.because("the bucket has no CORS rules");
    }
    XmlWriter xml = XmlWriter.document(ROOT);
    for (CorsRule rule : rules) {
      xml.open("CORSRule").addIfPresent("ID", rule.id());
      rule.origins().forEach(origin -> xml.add("AllowedOrigin", origin));
      rule.methods().forEach(method -> xml.add("AllowedMethod", method));
      rule.headers().forEach(header -> xml.add("AllowedHeader", header));
      rule.exposedHeaders().forEach(header -> xml.add("ExposeHeader", header));
      xml.addIfPresent("MaxAgeSeconds", rule.maxAgeSeconds()).close();
    }
    return S3Reply.xml(xml);
  }

  public S3Reply put(AuthorizedRequest request) throws IOException {
    set(request, parse(request.xml(ROOT, MAX_BYTES)));
    return S3Reply.ok();
  }

  public S3Reply delete(AuthorizedRequest request) {
    set(request, List.of());
    return S3Reply.noContent();
  }

  /** Reads the rules of a {@code CORSConfiguration}. */
  public static List<CorsRule> parse(XmlElement configuration) {
    List<XmlElement> rules = configuration.allowOnly("CORSRule").children();
    if (rules.isEmpty() || rules.size() > MAX_RULES) {
      throw S3Error.MALFORMED_XML.because("a bucket has 1 to " + MAX_RULES + " CORS rules");
    }
    return rules.stream().map(BucketCors::rule).toList();
  }

  private void set(AuthorizedRequest request, List<CorsRule> rules) {
    catalog.change(
        new BucketChange.SetAccess(request.bucket(), new AccessSettingUpdate.Cors(rules)));
  }

  private static CorsRule rule(XmlElement xml) {
    xml.allowOnly(
        "ID", "AllowedOrigin", "AllowedMethod", "AllowedHeader", "ExposeHeader", "MaxAgeSeconds");
    CorsRule rule =
        new CorsRule(
            xml.textOf("ID"),
            values(xml, "AllowedOrigin", ORIGIN, "an origin with at most one *"),
            values(xml, "AllowedMethod", METHOD, "GET, PUT, POST, DELETE or HEAD").stream()
                .distinct()
                .toList(),
            values(xml, "AllowedHeader", HEADER, "a header's name with at most one *"),
            values(xml, "ExposeHeader", EXPOSED_HEADER, "a header's name without *"),
            xml.textOf("MaxAgeSeconds")
                .map(
                    text -> NumberParser.atMost("MaxAgeSeconds", text.strip(), Integer.MAX_VALUE)));
    if (rule.origins().isEmpty() || rule.methods().isEmpty()) {
      throw S3Error.MALFORMED_XML.because(
          "a CORS rule needs an AllowedOrigin and an AllowedMethod");
    } else if (rule.id().orElse("").length() > MAX_ID_LENGTH) {
      throw S3Error.INVALID_ARGUMENT.because(
          "a CORS rule's ID has at most " + MAX_ID_LENGTH + " characters");
    } else if (String.join(", ", rule.exposedHeaders()).length() > MAX_EXPOSED_LENGTH) {
      throw S3Error.INVALID_ARGUMENT.because(
          "a CORS rule's exposed headers have at most "
              + MAX_EXPOSED_LENGTH
              + " characters together");
    }
    return rule;
  }

  private static List<String> values(XmlElement rule, String name, Pattern form, String expected) {
    List<String> values = rule.all(name).stream().map(element -> element.text().strip()).toList();
    if (!values.stream().allMatch(value -> form.matcher(value).matches())) {
      throw S3Error.INVALID_REQUEST.because("each " + name + " must be " + expected);
    }
    return values;
  }
}

package io.onefold.gateway.s3.lifecycle;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.lifecycle.LifecycleFilter;
import io.onefold.core.lifecycle.LifecycleRule;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.protocol.XmlWriter;
import io.onefold.gateway.s3.request.TagSets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Reads lifecycle rules. Anything that it does not know throws an {@code S3Exception}, because a
 * condition that was skipped would make a rule delete more than was meant.
 */
public final class LifecycleXmlParser {
  public static final String ROOT = "LifecycleConfiguration";

  private static final int MAX_RULES = 1000;
  private static final int MAX_ID_LENGTH = 255;
  private static final int MAX_PREFIX_BYTES = 1024;
  private static final int MAX_DAYS = 1_000_000;
  private static final int MAX_KEPT_VERSIONS = 100;
  private static final long MAX_SIZE = 1L << 50;
  private static final long DAY_MILLIS = Duration.ofDays(1).toMillis();

  private LifecycleXmlParser() {}

  public static List<LifecycleRule> parse(XmlElement root) {
    List<XmlElement> elements = root.allowOnly("Rule").children();
    if (elements.isEmpty() || elements.size() > MAX_RULES) {
      throw S3Error.MALFORMED_XML.because("a bucket has 1 to " + MAX_RULES + " lifecycle rules");
    }
    Set<String> ids = new HashSet<>();
    for (XmlElement element : elements) {
      if (!givenId(element).map(ids::add).orElse(true)) {
        throw S3Error.INVALID_ARGUMENT.because("two rules have the same ID");
      }
    }
    // The ids that are made up depend only on the request, so that repeating it changes nothing.
    Iterator<String> freeIds =
        IntStream.iterate(1, n -> n + 1)
            .mapToObj(n -> "rule-" + n)
            .filter(id -> !ids.contains(id))
            .iterator();
    return elements.stream()
        .map(element -> rule(element, givenId(element).orElseGet(freeIds::next)))
        .toList();
  }

  private static Optional<String> givenId(XmlElement rule) {
    return rule.textOf("ID").filter(id -> !id.isEmpty());
  }

  private static LifecycleRule rule(XmlElement element, String id) {
    refuseTransitions(element);
    element.allowOnly(
        "ID",
        "Status",
        "Prefix",
        "Filter",
        "Expiration",
        "NoncurrentVersionExpiration",
        "AbortIncompleteMultipartUpload");
    if (id.length() > MAX_ID_LENGTH || !isWritable(id)) {
      throw S3Error.INVALID_ARGUMENT.because(
          "a rule's ID has at most " + MAX_ID_LENGTH + " characters, all of which XML can hold");
    }
    boolean enabled =
        switch (element.require("Status").text().strip()) {
          case "Enabled" -> true;
          case "Disabled" -> false;
          default -> throw S3Error.MALFORMED_XML.because("a rule's Status is Enabled or Disabled");
        };
    LifecycleRule rule =
        new LifecycleRule(
            id,
            enabled,
            filter(element),
            element.find("Expiration").map(LifecycleXmlParser::expiration),
            element
                .find("NoncurrentVersionExpiration")
                .map(LifecycleXmlParser::noncurrentExpiration),
            element
                .find("AbortIncompleteMultipartUpload")
                .map(
                    abort ->
                        days(
                            abort
                                .allowOnly("DaysAfterInitiation")
                                .require("DaysAfterInitiation"))));
    requireFittingActions(rule);
    return rule;
  }

  /** A transition that S3 would refuse too gets S3's error. */
  private static void refuseTransitions(XmlElement rule) {
    for (XmlElement child : rule.children()) {
      if (child.name().equals("Transition") || child.name().equals("NoncurrentVersionTransition")) {
        child.find("Date").ifPresent(LifecycleXmlParser::date);
        throw S3Error.NOT_IMPLEMENTED.because(
            "Onefold does not support lifecycle transitions; all storage classes are stored alike");
      }
    }
  }

  private static void requireFittingActions(LifecycleRule rule) {
    LifecycleFilter filter = rule.filter();
    boolean selectsObjects =
        !filter.tags().isEmpty()
            || filter.largerThan().isPresent()
            || filter.smallerThan().isPresent();
    boolean forMarkers =
        rule.expiration().filter(new LifecycleRule.DeleteMarkers(true)::equals).isPresent();
    if (rule.expiration().isEmpty()
        && rule.noncurrentExpiration().isEmpty()
        && rule.abortUploadDays().isEmpty()) {
      throw S3Error.INVALID_REQUEST.because("a rule needs at least one action");
    } else if (selectsObjects && (forMarkers || rule.abortUploadDays().isPresent())) {
      throw S3Error.INVALID_REQUEST.because(
          "a rule with ExpiredObjectDeleteMarker or AbortIncompleteMultipartUpload can filter only by prefix");
    }
  }

  private static LifecycleFilter filter(XmlElement rule) {
    Optional<XmlElement> filter = rule.find("Filter");
    if (filter.isPresent() == rule.find("Prefix").isPresent()) {
      throw S3Error.MALFORMED_XML.because(
          "a rule has either a Filter or a Prefix; an empty one selects every object");
    } else if (filter.isEmpty()) {
      return conditions(LifecycleFilter.Form.RULE, rule);
    }
    XmlElement given =
        filter
            .get()
            .allowOnly("And", "Prefix", "Tag", "ObjectSizeGreaterThan", "ObjectSizeLessThan");
    // An empty prefix is no condition.
    if (given.children().stream()
            .filter(child -> !child.name().equals("Prefix") || !child.text().isEmpty())
            .count()
        > 1) {
      throw S3Error.MALFORMED_XML.because("a Filter has one condition; put several into an And");
    }
    return given
        .find("And")
        .map(
            and ->
                conditions(
                    LifecycleFilter.Form.AND,
                    and.allowOnly("Prefix", "Tag", "ObjectSizeGreaterThan", "ObjectSizeLessThan")))
        .orElseGet(() -> conditions(LifecycleFilter.Form.FILTER, given));
  }

  private static LifecycleFilter conditions(LifecycleFilter.Form form, XmlElement parent) {
    parent.all("Tag").forEach(tag -> tag.allowOnly("Key", "Value"));
    LifecycleFilter filter =
        new LifecycleFilter(
            form,
            parent.textOf("Prefix"),
            TagSets.in(parent, TagSets.MAX_FOR_OBJECT),
            parent
                .find("ObjectSizeGreaterThan")
                .map(size -> size.number(0, MAX_SIZE, S3Error.INVALID_ARGUMENT)),
            parent
                .find("ObjectSizeLessThan")
                .map(size -> size.number(1, MAX_SIZE, S3Error.INVALID_ARGUMENT)));
    if (filter.keyPrefix().getBytes(UTF_8).length > MAX_PREFIX_BYTES
        || !isWritable(filter.keyPrefix())) {
      throw S3Error.INVALID_ARGUMENT.because(
          "a rule's Prefix has at most " + MAX_PREFIX_BYTES + " bytes, all of which XML can hold");
    } else if (filter.largerThan().orElse(-1L) >= filter.smallerThan().orElse(Long.MAX_VALUE)) {
      throw S3Error.INVALID_ARGUMENT.because(
          "ObjectSizeGreaterThan must be less than ObjectSizeLessThan");
    }
    return filter;
  }

  private static LifecycleRule.Expiration expiration(XmlElement element) {
    element.allowOnly("Days", "Date", "ExpiredObjectDeleteMarker");
    Optional<Boolean> markers =
        element.textOf("ExpiredObjectDeleteMarker").map(LifecycleXmlParser::flag);
    List<LifecycleRule.Expiration> given = new ArrayList<>();
    element.find("Days").ifPresent(days -> given.add(new LifecycleRule.AfterDays(days(days))));
    element.find("Date").ifPresent(date -> given.add(new LifecycleRule.OnDate(date(date))));
    // Some clients send "false" beside Days or Date.
    markers
        .filter(expire -> expire || given.isEmpty())
        .ifPresent(expire -> given.add(new LifecycleRule.DeleteMarkers(expire)));
    if (given.size() != 1) {
      throw S3Error.MALFORMED_XML.because(
          "an Expiration has one of Days, Date and ExpiredObjectDeleteMarker");
    }
    return given.get(0);
  }

  private static LifecycleRule.NoncurrentExpiration noncurrentExpiration(XmlElement element) {
    element.allowOnly("NoncurrentDays", "NewerNoncurrentVersions");
    return new LifecycleRule.NoncurrentExpiration(
        days(element.require("NoncurrentDays")),
        element
            .find("NewerNoncurrentVersions")
            .map(kept -> (int) kept.number(1, MAX_KEPT_VERSIONS, S3Error.INVALID_ARGUMENT))
            .orElse(0));
  }

  private static int days(XmlElement element) {
    return (int) element.number(1, MAX_DAYS, S3Error.INVALID_ARGUMENT);
  }

  private static long date(XmlElement element) {
    return S3Dates.parseIso(element.text())
        .filter(millis -> millis % DAY_MILLIS == 0)
        .orElseThrow(
            () ->
                S3Error.INVALID_ARGUMENT.because(
                    "a rule's Date is a midnight in UTC, such as 2030-01-01T00:00:00Z"));
  }

  private static boolean flag(String text) {
    return switch (text.strip()) {
      case "true" -> true;
      case "false" -> false;
      default -> throw S3Error.MALFORMED_XML.because("ExpiredObjectDeleteMarker is true or false");
    };
  }

  private static boolean isWritable(String text) {
    return text.chars().allMatch(XmlWriter::isWritable);
  }
}

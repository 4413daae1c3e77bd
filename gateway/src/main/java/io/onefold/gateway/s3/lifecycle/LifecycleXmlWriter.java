package io.onefold.gateway.s3.lifecycle;

import io.onefold.core.lifecycle.LifecycleFilter;
import io.onefold.core.lifecycle.LifecycleRule;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.XmlWriter;
import java.util.List;
import java.util.Optional;

/** Writes lifecycle rules in the form in which they were set, since tools compare the two. */
public final class LifecycleXmlWriter {
  private LifecycleXmlWriter() {}

  public static XmlWriter write(List<LifecycleRule> rules) {
    XmlWriter xml = XmlWriter.document(LifecycleXmlParser.ROOT);
    for (LifecycleRule rule : rules) {
      xml.open("Rule").add("ID", rule.id());
      addFilter(xml, rule.filter()).add("Status", rule.enabled() ? "Enabled" : "Disabled");
      rule.expiration()
          .ifPresent(expiration -> addExpiration(xml.open("Expiration"), expiration).close());
      rule.noncurrentExpiration()
          .ifPresent(
              expiration ->
                  xml.open("NoncurrentVersionExpiration")
                      .add("NoncurrentDays", expiration.days())
                      .addIfPresent(
                          "NewerNoncurrentVersions",
                          Optional.of(expiration.keepNewest()).filter(kept -> kept > 0))
                      .close());
      rule.abortUploadDays()
          .ifPresent(
              days ->
                  xml.open("AbortIncompleteMultipartUpload")
                      .add("DaysAfterInitiation", days)
                      .close());
      xml.close();
    }
    return xml;
  }

  private static XmlWriter addFilter(XmlWriter xml, LifecycleFilter filter) {
    return switch (filter.form()) {
      case RULE -> addConditions(xml, filter);
      case FILTER -> addConditions(xml.open("Filter"), filter).close();
      case AND -> addConditions(xml.open("Filter").open("And"), filter).close().close();
    };
  }

  private static XmlWriter addConditions(XmlWriter xml, LifecycleFilter filter) {
    xml.addIfPresent("Prefix", filter.prefix());
    filter
        .tags()
        .forEach((key, value) -> xml.open("Tag").add("Key", key).add("Value", value).close());
    return xml.addIfPresent("ObjectSizeGreaterThan", filter.largerThan())
        .addIfPresent("ObjectSizeLessThan", filter.smallerThan());
  }

  private static XmlWriter addExpiration(XmlWriter xml, LifecycleRule.Expiration expiration) {
    if (expiration instanceof LifecycleRule.AfterDays after) {
      return xml.add("Days", after.days());
    } else if (expiration instanceof LifecycleRule.OnDate date) {
      return xml.add("Date", S3Dates.iso(date.millis()));
    }
    return xml.add(
        "ExpiredObjectDeleteMarker", ((LifecycleRule.DeleteMarkers) expiration).expire());
  }
}

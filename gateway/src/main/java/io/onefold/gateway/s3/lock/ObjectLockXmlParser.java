package io.onefold.gateway.s3.lock;

import io.onefold.core.namespace.ObjectLockSettings;
import io.onefold.core.namespace.Retention;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.s3.request.ObjectLockHeaders;
import java.util.Optional;

/** Reads the XML of object lock's requests. Invalid input throws an {@code S3Exception}. */
public final class ObjectLockXmlParser {
  private static final int MAX_DAYS = 36_500;
  private static final int MAX_YEARS = 100;

  private ObjectLockXmlParser() {}

  public static ObjectLockSettings configuration(XmlElement root) {
    if (!root.allowOnly("ObjectLockEnabled", "Rule")
        .require("ObjectLockEnabled")
        .text()
        .strip()
        .equals("Enabled")) {
      throw S3Error.MALFORMED_XML.because(
          "ObjectLockEnabled must be Enabled; object lock cannot be turned off");
    }
    return new ObjectLockSettings(
        root.find("Rule")
            .map(
                rule ->
                    defaultRetention(
                        rule.allowOnly("DefaultRetention").require("DefaultRetention"))));
  }

  /** An empty element asks to remove the retention. */
  public static Optional<Retention> retention(XmlElement root) {
    return root.allowOnly("Mode", "RetainUntilDate").children().isEmpty()
        ? Optional.empty()
        : Optional.of(
            ObjectLockHeaders.retention(
                root.require("Mode").text(),
                root.require("RetainUntilDate").text(),
                S3Error.MALFORMED_XML));
  }

  static boolean legalHold(XmlElement root) {
    return ObjectLockHeaders.legalHold(
        root.allowOnly("Status").require("Status").text(), S3Error.MALFORMED_XML);
  }

  private static ObjectLockSettings.DefaultRetention defaultRetention(XmlElement element) {
    Retention.Mode mode =
        ObjectLockHeaders.mode(
            element.allowOnly("Mode", "Days", "Years").require("Mode").text(),
            S3Error.MALFORMED_XML);
    Optional<XmlElement> days = element.find("Days");
    Optional<XmlElement> years = element.find("Years");
    if (days.isPresent() == years.isPresent()) {
      throw S3Error.MALFORMED_XML.because("a default retention has either Days or Years");
    }
    return days.isPresent()
        ? new ObjectLockSettings.DefaultRetention(
            mode, period(days.get(), MAX_DAYS), ObjectLockSettings.Unit.DAYS)
        : new ObjectLockSettings.DefaultRetention(
            mode, period(years.orElseThrow(), MAX_YEARS), ObjectLockSettings.Unit.YEARS);
  }

  private static int period(XmlElement element, int max) {
    return (int) element.number(1, max, S3Error.INVALID_RETENTION_PERIOD);
  }
}

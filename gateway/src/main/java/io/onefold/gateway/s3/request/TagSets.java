package io.onefold.gateway.s3.request;

import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.protocol.XmlWriter;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The tags of objects and buckets, within S3's limits. */
public final class TagSets {
  public static final int MAX_FOR_OBJECT = 10;
  public static final int MAX_FOR_BUCKET = 50;

  private static final String HEADER = "x-amz-tagging";
  private static final int MAX_KEY_LENGTH = 128;
  private static final int MAX_VALUE_LENGTH = 256;

  private TagSets() {}

  /** The tags in a write's {@code x-amz-tagging}. */
  public static Map<String, String> inHeader(AuthorizedRequest request) {
    return checked(
        PercentEncoding.decodeHeader(
            HEADER, request.header(HEADER).orElse(""), PercentEncoding::decodeQuery),
        MAX_FOR_OBJECT);
  }

  public static Map<String, String> inBody(AuthorizedRequest request, int max) throws IOException {
    return in(request.xml("Tagging", AuthorizedRequest.SMALL_XML_BYTES).require("TagSet"), max);
  }

  /** The tags among an element's children. */
  public static Map<String, String> in(XmlElement set, int max) {
    return checked(
        set.all("Tag").stream()
            .map(tag -> Map.entry(tag.require("Key").text(), tag.require("Value").text()))
            .toList(),
        max);
  }

  public static XmlWriter toXml(Map<String, String> tags) {
    XmlWriter xml = XmlWriter.document("Tagging").open("TagSet");
    tags.forEach((key, value) -> xml.open("Tag").add("Key", key).add("Value", value).close());
    return xml;
  }

  private static Map<String, String> checked(List<Map.Entry<String, String>> given, int max) {
    if (given.size() > max) {
      throw S3Error.INVALID_TAG.because("there can be at most " + max + " tags");
    }
    Map<String, String> tags = new TreeMap<>();
    for (Map.Entry<String, String> tag : given) {
      if (tag.getKey().isEmpty() || tag.getKey().length() > MAX_KEY_LENGTH) {
        throw S3Error.INVALID_TAG.because("a tag's key has 1 to " + MAX_KEY_LENGTH + " characters");
      } else if (tag.getValue().length() > MAX_VALUE_LENGTH) {
        throw S3Error.INVALID_TAG.because(
            "a tag's value has at most " + MAX_VALUE_LENGTH + " characters");
      } else if (!(tag.getKey() + tag.getValue()).chars().allMatch(XmlWriter::isWritable)) {
        throw S3Error.INVALID_TAG.because(
            "a tag cannot hold U+0000, U+FFFE or U+FFFF, since XML cannot");
      } else if (tags.put(tag.getKey(), tag.getValue()) != null) {
        throw S3Error.INVALID_TAG.because("two tags have the same key");
      }
    }
    return tags;
  }
}

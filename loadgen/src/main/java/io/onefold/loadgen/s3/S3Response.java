package io.onefold.loadgen.s3;

import com.ctc.wstx.api.WstxInputProperties;
import com.ctc.wstx.stax.WstxInputFactory;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.codehaus.stax2.XMLInputFactory2;

/** A buffered S3 response: any response except the content of an object. */
record S3Response(int status, String etag, byte[] body) {
  /** The texts of the elements with that name, up to where the body stops being XML. */
  List<String> all(String element) {
    // The JDK's parser garbles brackets in XML 1.1, and stops at S3's control characters in 1.0.
    XMLInputFactory factory = new WstxInputFactory();
    factory.setProperty(WstxInputProperties.P_ALLOW_XML11_ESCAPED_CHARS_IN_XML10, true);
    factory.setProperty(XMLInputFactory2.P_LAZY_PARSING, false);
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    List<String> texts = new ArrayList<>();
    try {
      XMLStreamReader xml =
          factory.createXMLStreamReader(
              new StringReader(new String(body, StandardCharsets.UTF_8).strip()));
      while (xml.hasNext()) {
        if (xml.next() == XMLStreamConstants.START_ELEMENT && xml.getLocalName().equals(element)) {
          texts.add(xml.getElementText());
        }
      }
    } catch (XMLStreamException notXml) {
      return texts;
    }
    return texts;
  }

  Optional<String> first(String element) {
    return all(element).stream().findFirst();
  }

  S3Response requireSuccess(String request) {
    if (status / 100 != 2) {
      throw refusal(request);
    }
    return this;
  }

  /**
   * Converts an error response to a refusal, whose reason is {@code UNAVAILABLE} if a retry may
   * succeed.
   */
  Refusal refusal(String request) {
    String code = first("Code").orElse("");
    boolean retryable =
        (status >= 500 && status != 501 && status != 507)
            || status == 429
            || code.equals("RequestTimeout")
            || code.equals("InternalError");
    String detail =
        (status + " " + code).strip() + first("Message").map(text -> ": " + text).orElse("");
    return new Refusal(
        retryable ? RefusalReason.UNAVAILABLE : RefusalReason.INVALID, request + " got " + detail);
  }
}

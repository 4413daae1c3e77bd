package io.onefold.gateway.s3.request;

import io.onefold.core.access.Requester;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.protocol.XmlWriter;
import java.util.List;

/** The one account that owns everything. */
public final class AccountOwner {
  public static final String ID = Requester.ACCOUNT;

  private static final List<String> EXPECTED_HEADERS =
      List.of("x-amz-expected-bucket-owner", "x-amz-source-expected-bucket-owner");

  private AccountOwner() {}

  /** Refuses a request that expects another account to own its bucket, or its source's. */
  public static void checkExpected(S3Request request) {
    for (String header : EXPECTED_HEADERS) {
      if (!request.nonEmptyHeader(header).orElse(ID).equalsIgnoreCase(ID)) {
        throw S3Error.ACCESS_DENIED.because("every bucket's owner is " + ID + " (" + header + ")");
      }
    }
  }

  /** Adds an element that names the account. */
  public static XmlWriter add(XmlWriter xml, String element) {
    return xml.open(element).add("ID", ID).add("DisplayName", ID).close();
  }
}

package io.onefold.gateway.s3.call;

import io.onefold.gateway.protocol.Xml;

/** The one account that owns everything. */
public final class Owner {
  public static final String ID = "onefold";

  private Owner() {}

  /** Adds an element that names the account. */
  public static Xml add(Xml xml, String element) {
    return xml.open(element).add("ID", ID).add("DisplayName", ID).close();
  }
}

package io.onefold.gateway.s3.request;

import io.onefold.core.namespace.CannedAcl;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.protocol.XmlElement;
import io.onefold.gateway.protocol.XmlWriter;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Maps between S3's lists of grants and the canned ACLs, which are all that Onefold stores. Any
 * other list is refused. The owner keeps full control whether or not a list says so.
 */
public final class CannedAclGrantMapper {
  /** One permission for the owner's id or for a group's URI. */
  private record Grant(String grantee, String permission) {}

  private static final String EVERYONE = "http://acs.amazonaws.com/groups/global/AllUsers";
  private static final String ANY_KEY = "http://acs.amazonaws.com/groups/global/AuthenticatedUsers";
  private static final Grant OWNER = new Grant(AccountOwner.ID, "FULL_CONTROL");
  private static final String GRANT_HEADER = "x-amz-grant-";
  private static final Set<String> PERMISSIONS =
      Set.of("FULL_CONTROL", "READ", "READ_ACP", "WRITE", "WRITE_ACP");

  /** One account owns every bucket and object, so these mean the same. */
  private static final Set<String> PRIVATE =
      Set.of("private", "bucket-owner-full-control", "bucket-owner-read");

  private static final Set<String> FOR_AMAZON_SERVICES =
      Set.of("aws-exec-read", "log-delivery-write");

  private CannedAclGrantMapper() {}

  /**
   * The ACL in {@code x-amz-acl} or in the {@code x-amz-grant-} headers, if the request has one.
   */
  public static Optional<CannedAcl> inHeaders(S3Request request) {
    List<Grant> grants = new ArrayList<>();
    request
        .headers()
        .forEach(
            (name, value) -> {
              if (name.startsWith(GRANT_HEADER) && !value.isEmpty()) {
                String permission =
                    name.substring(GRANT_HEADER.length())
                        .toUpperCase(Locale.ROOT)
                        .replace('-', '_');
                for (String grantee : value.split(",", -1)) {
                  String[] sides = grantee.split("=", 2);
                  grants.add(
                      grant(
                          sides[0].strip(),
                          sides[sides.length - 1].strip().replace("\"", ""),
                          permission));
                }
              }
            });
    Optional<String> canned = request.nonEmptyHeader("x-amz-acl");
    if (canned.isPresent() && !grants.isEmpty()) {
      throw S3Error.INVALID_REQUEST.because("send x-amz-acl or x-amz-grant- headers, not both");
    }
    return grants.isEmpty()
        ? canned.map(CannedAclGrantMapper::named)
        : Optional.of(toCanned(grants));
  }

  /** The ACL in an {@code AccessControlPolicy}. */
  public static CannedAcl inXml(XmlElement policy) {
    List<Grant> grants = new ArrayList<>();
    for (XmlElement grant : policy.require("AccessControlList").allowOnly("Grant").children()) {
      XmlElement grantee =
          Stream.of("ID", "URI", "EmailAddress")
              .flatMap(kind -> grant.require("Grantee").find(kind).stream())
              .findFirst()
              .orElseThrow(() -> S3Error.MALFORMED_ACL.because("a Grantee needs an ID or a URI"));
      grants.add(
          grant(
              grantee.name(), grantee.text().strip(), grant.require("Permission").text().strip()));
    }
    Optional<String> owner = policy.find("Owner").flatMap(element -> element.textOf("ID"));
    if (!owner.orElse(AccountOwner.ID).strip().equals(AccountOwner.ID)) {
      throw S3Error.ACCESS_DENIED.because(
          "the owner is " + AccountOwner.ID + ", and cannot change");
    }
    return toCanned(grants);
  }

  public static XmlWriter toXml(CannedAcl acl) {
    XmlWriter xml =
        AccountOwner.add(XmlWriter.document("AccessControlPolicy"), "Owner")
            .open("AccessControlList");
    for (Grant grant : grantsToGroups(acl)) {
      xml.open("Grant")
          .open("Grantee", type("Group"))
          .add("URI", grant.grantee())
          .close()
          .add("Permission", grant.permission())
          .close();
    }
    return xml.open("Grant")
        .open("Grantee", type("CanonicalUser"))
        .add("ID", AccountOwner.ID)
        .add("DisplayName", AccountOwner.ID)
        .close()
        .add("Permission", OWNER.permission());
  }

  private static CannedAcl named(String text) {
    String name = text.toLowerCase(Locale.ROOT);
    if (PRIVATE.contains(name)) {
      return CannedAcl.PRIVATE;
    }
    return CannedAcl.parse(name)
        .orElseThrow(
            () ->
                FOR_AMAZON_SERVICES.contains(name)
                    ? unsupported()
                    : S3Error.INVALID_ARGUMENT.because("S3 has no canned ACL of that name"));
  }

  private static Grant grant(String kind, String grantee, String permission) {
    if (!PERMISSIONS.contains(permission)) {
      throw S3Error.MALFORMED_ACL.because(
          "a permission is FULL_CONTROL, READ, READ_ACP, WRITE or WRITE_ACP");
    } else if (kind.equalsIgnoreCase("EmailAddress")) {
      throw S3Error.UNRESOLVABLE_GRANT_BY_EMAIL_ADDRESS.because(
          "Onefold knows no e-mail addresses");
    } else if (!kind.equalsIgnoreCase("URI")
        && !(kind.equalsIgnoreCase("ID") && grantee.equals(AccountOwner.ID))) {
      throw S3Error.INVALID_ARGUMENT.because(
          "the only account is " + AccountOwner.ID + "; use a bucket policy to give a key access");
    }
    return new Grant(grantee, permission);
  }

  private static CannedAcl toCanned(List<Grant> grants) {
    Set<Grant> others = new HashSet<>(grants);
    others.remove(OWNER);
    return Stream.of(CannedAcl.values())
        .filter(acl -> !grants.isEmpty() && others.equals(Set.copyOf(grantsToGroups(acl))))
        .findFirst()
        .orElseThrow(CannedAclGrantMapper::unsupported);
  }

  private static List<Grant> grantsToGroups(CannedAcl acl) {
    return switch (acl) {
      case PRIVATE -> List.of();
      case PUBLIC_READ -> List.of(new Grant(EVERYONE, "READ"));
      case PUBLIC_READ_WRITE -> List.of(new Grant(EVERYONE, "READ"), new Grant(EVERYONE, "WRITE"));
      case AUTHENTICATED_READ -> List.of(new Grant(ANY_KEY, "READ"));
    };
  }

  private static String type(String name) {
    return " xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xsi:type=\"" + name + "\"";
  }

  private static S3Exception unsupported() {
    return S3Error.NOT_IMPLEMENTED.because(
        "Onefold has only the ACLs private, public-read, public-read-write and authenticated-read; use a bucket policy");
  }
}

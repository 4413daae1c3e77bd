package io.onefold.core.tls;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Parses PEM text. Stateless. The message of each exception that it throws continues a sentence
 * that begins with the name of the file.
 */
public final class PemParser {
  /** The most that callers read of a file. A system's whole bundle of authorities is 250 KiB. */
  public static final int MAX_BYTES = 1 << 20;

  private static final Pattern CERTIFICATE =
      Pattern.compile("-----BEGIN CERTIFICATE-----([A-Za-z0-9+/=\\s]*)(-----END)?");
  private static final Pattern KEY =
      Pattern.compile("-----BEGIN (RSA |EC )?PRIVATE KEY-----([A-Za-z0-9+/=\\s]+)-----END");
  private static final String NO_CERTIFICATE = "is not a certificate in PEM form";
  private static final int SEQUENCE = 0x30;
  private static final int OCTET_STRING = 0x04;
  private static final byte[] VERSION_ZERO = {2, 1, 0};

  private PemParser() {}

  /** Returns the certificates in their order. Never empty. */
  public static List<X509Certificate> certificates(byte[] pem) throws GeneralSecurityException {
    CertificateFactory factory = CertificateFactory.getInstance("X.509");
    List<X509Certificate> found = new ArrayList<>();
    Matcher section = CERTIFICATE.matcher(new String(pem, US_ASCII));
    while (section.find()) {
      if (section.group(2) == null) {
        throw new GeneralSecurityException(NO_CERTIFICATE);
      }
      try {
        byte[] der = Base64.getMimeDecoder().decode(section.group(1));
        found.add((X509Certificate) factory.generateCertificate(new ByteArrayInputStream(der)));
      } catch (GeneralSecurityException | IllegalArgumentException e) {
        throw new GeneralSecurityException(NO_CERTIFICATE, e);
      }
    }
    if (found.isEmpty()) {
      throw new GeneralSecurityException(NO_CERTIFICATE);
    }
    return List.copyOf(found);
  }

  /** Returns the key of a certificate, from PKCS #8, PKCS #1 or SEC 1. Refuses any other key. */
  public static PrivateKey privateKey(byte[] pem, X509Certificate certificate)
      throws GeneralSecurityException {
    Matcher section = KEY.matcher(new String(pem, US_ASCII));
    if (!section.find()) {
      throw new GeneralSecurityException("is not a private key in PEM form without a password");
    }
    PublicKey publicKey = certificate.getPublicKey();
    try {
      byte[] der = Base64.getMimeDecoder().decode(section.group(2));
      byte[] pkcs8 =
          section.group(1) == null
              ? der
              : derElement(
                  SEQUENCE, VERSION_ZERO, algorithmOf(publicKey), derElement(OCTET_STRING, der));
      PrivateKey key =
          KeyFactory.getInstance(publicKey.getAlgorithm())
              .generatePrivate(new PKCS8EncodedKeySpec(pkcs8));
      requirePair(key, publicKey);
      return key;
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw new GeneralSecurityException("is not the key of its certificate", e);
    }
  }

  private static void requirePair(PrivateKey privateKey, PublicKey publicKey)
      throws GeneralSecurityException {
    Signature signature =
        Signature.getInstance(
            switch (publicKey.getAlgorithm()) {
              case "RSA" -> "SHA256withRSA";
              case "EC" -> "SHA256withECDSA";
              default -> publicKey.getAlgorithm();
            });
    signature.initSign(privateKey);
    byte[] signed = signature.sign();
    signature.initVerify(publicKey);
    if (!signature.verify(signed)) {
      throw new GeneralSecurityException("a trial signature does not verify");
    }
  }

  /** The older key forms lack the identifier of their algorithm; the public key starts with it. */
  private static byte[] algorithmOf(PublicKey publicKey) {
    byte[] der = publicKey.getEncoded();
    int start = der[1] < 0 ? 2 + (der[1] & 0x7f) : 2;
    return Arrays.copyOfRange(der, start, start + 2 + der[start + 1]);
  }

  private static byte[] derElement(int tag, byte[]... parts) {
    int length = Stream.of(parts).mapToInt(part -> part.length).sum();
    ByteArrayOutputStream der = new ByteArrayOutputStream();
    der.write(tag);
    if (length > 0xff) {
      der.write(0x82);
      der.write(length >> Byte.SIZE);
    } else if (length > 0x7f) {
      der.write(0x81);
    }
    der.write(length);
    Stream.of(parts).forEach(der::writeBytes);
    return der.toByteArray();
  }
}

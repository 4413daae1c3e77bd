package io.onefold.cluster.tls;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;

/** The files of a TLS folder. */
enum PemFile {
  AUTHORITY("ca.pem", "CERTIFICATE"),
  AUTHORITY_KEY("ca-key.pem", "PRIVATE KEY"),
  CERTIFICATE("cert.pem", "CERTIFICATE"),
  KEY("key.pem", "PRIVATE KEY");

  private static final int MAX_BYTES = 64 * 1024;

  private final String fileName;
  private final String begin;
  private final String end;

  PemFile(String fileName, String type) {
    this.fileName = fileName;
    this.begin = "-----BEGIN " + type + "-----";
    this.end = "-----END " + type + "-----";
  }

  Path in(Path dir) {
    return dir.resolve(fileName);
  }

  X509Certificate readCertificate(Path dir) {
    try {
      return (X509Certificate)
          CertificateFactory.getInstance("X.509")
              .generateCertificate(new ByteArrayInputStream(read(dir)));
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw new Refusal(RefusalReason.INVALID, in(dir) + " is not a certificate in PEM form", e);
    }
  }

  PrivateKey readKey(Path dir) {
    try {
      return KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(read(dir)));
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw new Refusal(
          RefusalReason.INVALID, in(dir) + " is not an EC key in PKCS #8 PEM form", e);
    }
  }

  /** Writes the file atomically, readable only by its owner. */
  void write(Path dir, byte[] der) throws IOException {
    String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
    Path temporary =
        Files.createTempFile(
            dir,
            fileName,
            ".tmp",
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    Files.writeString(temporary, begin + "\n" + body + "\n" + end + "\n", StandardOpenOption.SYNC);
    Files.move(temporary, in(dir), StandardCopyOption.ATOMIC_MOVE);
  }

  private byte[] read(Path dir) {
    try (InputStream file = Files.newInputStream(in(dir))) {
      String text = new String(file.readNBytes(MAX_BYTES), US_ASCII);
      int from = text.indexOf(begin);
      int to = text.indexOf(end, from + begin.length());
      if (from < 0 || to < 0) {
        throw new IllegalArgumentException("no " + begin + " section");
      }
      return Base64.getMimeDecoder().decode(text.substring(from + begin.length(), to));
    } catch (NoSuchFileException e) {
      throw new Refusal(
          RefusalReason.MISSING,
          in(dir) + " is missing; copy it from where `onefold certs` made it",
          e);
    } catch (IOException e) {
      throw new Refusal(RefusalReason.INVALID, "cannot read " + in(dir) + ": " + e, e);
    }
  }
}

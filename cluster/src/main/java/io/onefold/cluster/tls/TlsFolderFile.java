package io.onefold.cluster.tls;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.tls.PemParser;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.Base64;
import java.util.List;

/** The files of a TLS folder. */
enum TlsFolderFile {
  AUTHORITY("ca.pem", "CERTIFICATE"),
  AUTHORITY_KEY("ca-key.pem", "PRIVATE KEY"),
  CERTIFICATE("cert.pem", "CERTIFICATE"),
  KEY("key.pem", "PRIVATE KEY");

  private final String fileName;
  private final String begin;
  private final String end;

  TlsFolderFile(String fileName, String type) {
    this.fileName = fileName;
    this.begin = "-----BEGIN " + type + "-----";
    this.end = "-----END " + type + "-----";
  }

  Path in(Path dir) {
    return dir.resolve(fileName);
  }

  /** Returns the file's certificates. Never empty. */
  List<X509Certificate> readCertificates(Path dir) {
    try {
      return PemParser.certificates(read(dir));
    } catch (GeneralSecurityException e) {
      throw new Refusal(RefusalReason.INVALID, in(dir) + " " + e.getMessage(), e);
    }
  }

  PrivateKey readKeyOf(X509Certificate certificate, Path dir) {
    try {
      return PemParser.privateKey(read(dir), certificate);
    } catch (GeneralSecurityException e) {
      throw new Refusal(RefusalReason.INVALID, in(dir) + " " + e.getMessage(), e);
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
      return file.readNBytes(PemParser.MAX_BYTES);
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

package io.onefold.cluster.tls;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import javax.security.auth.x500.X500Principal;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/**
 * Creates a cluster's certificate authority, and the certificate that its processes present. Calls
 * for one folder must not run concurrently. Each file is written atomically, and a failure is a
 * {@link Refusal}.
 */
public final class CertificateAuthority {
  public static final Duration AUTHORITY_LIFE = Duration.ofDays(30 * 365);
  public static final Duration CERTIFICATE_LIFE = Duration.ofDays(5 * 365);

  private static final String SIGNATURE = "SHA256withECDSA";

  /** Certificates start this long ago, for machines whose clocks are behind. */
  private static final Duration CLOCK_SKEW_ALLOWANCE = Duration.ofDays(1);

  private final Clock clock;
  private final SecureRandom random;

  public CertificateAuthority(Clock clock, SecureRandom random) {
    this.clock = clock;
    this.random = random;
  }

  /**
   * Writes {@code ca.pem}, {@code cert.pem} and {@code key.pem}, which each process needs, and
   * {@code ca-key.pem}, which only {@link #renew} needs. Refuses if any of them is there.
   */
  public void create(Path dir) {
    for (TlsFolderFile file : TlsFolderFile.values()) {
      if (Files.exists(file.in(dir), LinkOption.NOFOLLOW_LINKS)) {
        throw new Refusal(
            RefusalReason.CONFLICT,
            file.in(dir) + " exists, and is never overwritten; use another folder, or renew");
      }
    }
    try {
      Files.createDirectories(
          dir, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
      KeyPair authority = newKeys();
      KeyPair process = newKeys();
      X500Principal name = new X500Principal("CN=Onefold %016x".formatted(random.nextLong()));
      X509v3CertificateBuilder root =
          certificateBuilder(name, name, authority.getPublic(), AUTHORITY_LIFE)
              .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
              .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign));
      TlsFolderFile.AUTHORITY_KEY.write(dir, authority.getPrivate().getEncoded());
      TlsFolderFile.AUTHORITY.write(dir, sign(root, authority.getPrivate()));
      TlsFolderFile.KEY.write(dir, process.getPrivate().getEncoded());
      TlsFolderFile.CERTIFICATE.write(
          dir, issue(name, authority.getPrivate(), process.getPublic()));
    } catch (IOException | GeneralSecurityException | OperatorCreationException e) {
      throw new Refusal(RefusalReason.INVALID, "cannot write certificates to " + dir + ": " + e, e);
    }
  }

  /**
   * Replaces {@code cert.pem}, expired or not, with one that is valid from now on. Old and new
   * accept each other, so processes can switch to it one at a time.
   */
  public void renew(Path dir) {
    X509Certificate authority = TlsFolderFile.AUTHORITY.readCertificates(dir).get(0);
    PrivateKey authorityKey = TlsFolderFile.AUTHORITY_KEY.readKeyOf(authority, dir);
    PublicKey process = TlsFolderFile.CERTIFICATE.readCertificates(dir).get(0).getPublicKey();
    try {
      TlsFolderFile.CERTIFICATE.write(
          dir, issue(authority.getSubjectX500Principal(), authorityKey, process));
    } catch (IOException | OperatorCreationException e) {
      throw new Refusal(
          RefusalReason.INVALID, "cannot renew the certificate in " + dir + ": " + e, e);
    }
  }

  private byte[] issue(X500Principal authority, PrivateKey authorityKey, PublicKey process)
      throws IOException, OperatorCreationException {
    KeyPurposeId[] bothEnds = {KeyPurposeId.id_kp_serverAuth, KeyPurposeId.id_kp_clientAuth};
    return sign(
        certificateBuilder(
                authority, new X500Principal("CN=Onefold process"), process, CERTIFICATE_LIFE)
            .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
            .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
            .addExtension(Extension.extendedKeyUsage, false, new ExtendedKeyUsage(bothEnds)),
        authorityKey);
  }

  private X509v3CertificateBuilder certificateBuilder(
      X500Principal issuer, X500Principal subject, PublicKey key, Duration validity) {
    Instant now = clock.instant();
    return new JcaX509v3CertificateBuilder(
        issuer,
        new BigInteger(127, random).add(BigInteger.ONE),
        Date.from(now.minus(CLOCK_SKEW_ALLOWANCE)),
        Date.from(now.plus(validity)),
        subject,
        key);
  }

  private static byte[] sign(X509v3CertificateBuilder certificateBuilder, PrivateKey key)
      throws IOException, OperatorCreationException {
    return certificateBuilder.build(new JcaContentSignerBuilder(SIGNATURE).build(key)).getEncoded();
  }

  private KeyPair newKeys() throws GeneralSecurityException {
    KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
    generator.initialize(new ECGenParameterSpec("secp256r1"), random);
    return generator.generateKeyPair();
  }
}

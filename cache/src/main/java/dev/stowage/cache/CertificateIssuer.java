package dev.stowage.cache;

import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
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
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** Makes an authority and one certificate under it, on the curve P-256. */
final class CertificateIssuer {
    /** Certificates are valid this much longer at both ends, for nodes whose clocks are off. */
    private static final Duration CLOCK_SKEW = Duration.ofHours(1);

    private static final SecureRandom RANDOM = new SecureRandom();

    record Issued(X509Certificate certificate, PrivateKey key, X509Certificate authority) {
        boolean isValid(Instant at) {
            return !at.isBefore(certificate.getNotBefore().toInstant())
                    && at.isBefore(certificate.getNotAfter().toInstant().minus(CLOCK_SKEW));
        }
    }

    private CertificateIssuer() {}

    static Instant issuedAt(X509Certificate certificate) {
        return certificate.getNotBefore().toInstant().plus(CLOCK_SKEW);
    }

    static Issued issue(Instant now, Duration lifetime) {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(new ECGenParameterSpec("secp256r1"));
            KeyPair authorityKeys = generator.generateKeyPair();
            KeyPair agentKeys = generator.generateKeyPair();
            BigInteger serial = new BigInteger(120, RANDOM);
            X500Principal issuer = new X500Principal("CN=stowage-peers-" + serial.toString(16));
            Date from = Date.from(now.minus(CLOCK_SKEW));
            Date until = Date.from(now.plus(lifetime).plus(CLOCK_SKEW));
            X509v3CertificateBuilder authority = new JcaX509v3CertificateBuilder(
                            issuer, serial, from, until, issuer, authorityKeys.getPublic())
                    .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
                    .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign));
            X509v3CertificateBuilder agent = new JcaX509v3CertificateBuilder(
                            issuer,
                            serial.add(BigInteger.ONE),
                            from,
                            until,
                            new X500Principal("CN=stowage-agent"),
                            agentKeys.getPublic())
                    .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
                    .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
                    .addExtension(Extension.extendedKeyUsage, false, new ExtendedKeyUsage(new KeyPurposeId[] {
                        KeyPurposeId.id_kp_serverAuth, KeyPurposeId.id_kp_clientAuth
                    }));
            return new Issued(sign(agent, authorityKeys), agentKeys.getPrivate(), sign(authority, authorityKeys));
        } catch (GeneralSecurityException | IOException | OperatorCreationException e) {
            throw new IllegalStateException("This Java runtime cannot issue certificates on the curve P-256", e);
        }
    }

    private static X509Certificate sign(X509v3CertificateBuilder certificate, KeyPair authority)
            throws GeneralSecurityException, OperatorCreationException {
        return new JcaX509CertificateConverter()
                .getCertificate(certificate.build(
                        new JcaContentSignerBuilder("SHA256withECDSA").build(authority.getPrivate())));
    }
}

package dev.stowage.cache;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayInputStream;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What all agents share for mutual TLS: the certificate in use, the next one, and the authorities of those two and of
 * the last. So two agents that are one rotation apart accept each other. Each authority signs one certificate, and its
 * key is then thrown away.
 */
public final class PeerCertificates {
    private static final String CERTIFICATE = "tls.crt";
    private static final String KEY = "tls.key";
    private static final String NEXT_CERTIFICATE = "next.crt";
    private static final String NEXT_KEY = "next.key";
    private static final String AUTHORITIES = "ca.crt";

    /** A certificate waits for one period and serves for one. The rest is for an operator that is late. */
    private static final int PERIODS_VALID = 4;

    private final Map<String, String> files;
    private final CertificateIssuer.Issued current;
    private final CertificateIssuer.Issued next;
    private final List<X509Certificate> authorities;

    private PeerCertificates(
            CertificateIssuer.Issued current, CertificateIssuer.Issued next, List<X509Certificate> authorities) {
        this.current = current;
        this.next = next;
        this.authorities = authorities;
        this.files = Map.of(
                CERTIFICATE, pem(current.certificate()),
                KEY, pem(current.key()),
                NEXT_CERTIFICATE, pem(next.certificate()),
                NEXT_KEY, pem(next.key()),
                AUTHORITIES, authorities.stream().map(PeerCertificates::pem).collect(Collectors.joining()));
    }

    /** Makes a first set, for rotations that are one {@code period} apart. */
    public static PeerCertificates issue(Instant now, Duration period) {
        CertificateIssuer.Issued current = CertificateIssuer.issue(now, period.multipliedBy(PERIODS_VALID));
        CertificateIssuer.Issued next = CertificateIssuer.issue(now, period.multipliedBy(PERIODS_VALID));
        return new PeerCertificates(current, next, List.of(current.authority(), next.authority()));
    }

    /**
     * Reads what {@link #files} gave.
     *
     * @throws IllegalArgumentException if one is missing or damaged, or they do not belong together
     */
    public static PeerCertificates of(Map<String, String> files) {
        List<X509Certificate> authorities = certificates(files, AUTHORITIES);
        return new PeerCertificates(
                read(files, CERTIFICATE, KEY, authorities),
                read(files, NEXT_CERTIFICATE, NEXT_KEY, authorities),
                authorities);
    }

    /** As {@link #of}, for files in Base64, as a Kubernetes Secret holds them. */
    public static PeerCertificates ofBase64(Map<String, String> data) {
        return of(data.entrySet().stream()
                .collect(Collectors.toMap(
                        Map.Entry::getKey,
                        file -> new String(Base64.getDecoder().decode(file.getValue()), US_ASCII))));
    }

    /** PEM texts by file name. They include private keys. */
    public Map<String, String> files() {
        return files;
    }

    /** Whether a period has passed since the last rotation, or the certificate in use will not last another. */
    public boolean isDue(Instant now, Duration period) {
        Instant rotated = CertificateIssuer.issuedAt(next.certificate());
        return !now.isBefore(rotated.plus(period)) || !current.isValid(now) || !current.isValid(now.plus(period));
    }

    /** Puts the next certificate to use, and issues another. Starts afresh if the next one is not valid now. */
    public PeerCertificates rotated(Instant now, Duration period) {
        if (!next.isValid(now)) {
            return issue(now, period);
        }
        CertificateIssuer.Issued after = CertificateIssuer.issue(now, period.multipliedBy(PERIODS_VALID));
        return new PeerCertificates(
                next,
                after,
                Stream.of(current, next, after)
                        .map(CertificateIssuer.Issued::authority)
                        .toList());
    }

    PrivateKey key() {
        return current.key();
    }

    X509Certificate certificate() {
        return current.certificate();
    }

    List<X509Certificate> authorities() {
        return authorities;
    }

    private static CertificateIssuer.Issued read(
            Map<String, String> files, String certificateFile, String keyFile, List<X509Certificate> authorities) {
        X509Certificate certificate = certificates(files, certificateFile).getFirst();
        X509Certificate authority = authorities.stream()
                .filter(candidate -> candidate.getSubjectX500Principal().equals(certificate.getIssuerX500Principal()))
                .findFirst()
                .orElseThrow(
                        () -> new IllegalArgumentException(AUTHORITIES + " lacks the issuer of " + certificateFile));
        try {
            byte[] encoded = Base64.getMimeDecoder()
                    .decode(files.getOrDefault(keyFile, "").replaceAll("-----[A-Z ]+-----", ""));
            PrivateKey key = KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(encoded));
            return new CertificateIssuer.Issued(certificate, key, authority);
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw new IllegalArgumentException(keyFile + " holds no elliptic-curve key", e);
        }
    }

    private static List<X509Certificate> certificates(Map<String, String> files, String name) {
        try {
            List<X509Certificate> found = CertificateFactory.getInstance("X.509")
                    .generateCertificates(new ByteArrayInputStream(
                            files.getOrDefault(name, "").getBytes(US_ASCII)))
                    .stream()
                    .map(X509Certificate.class::cast)
                    .toList();
            if (found.isEmpty()) {
                throw new IllegalArgumentException(name + " holds no certificate");
            }
            return found;
        } catch (GeneralSecurityException e) {
            throw new IllegalArgumentException(name + " holds a damaged certificate", e);
        }
    }

    private static String pem(X509Certificate certificate) {
        try {
            return pem("CERTIFICATE", certificate.getEncoded());
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("A certificate cannot be encoded", e);
        }
    }

    private static String pem(PrivateKey key) {
        return pem("PRIVATE KEY", Objects.requireNonNull(key.getEncoded()));
    }

    private static String pem(String kind, byte[] encoded) {
        return "-----BEGIN %1$s-----\n%2$s\n-----END %1$s-----\n"
                .formatted(kind, Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(encoded));
    }
}

package dev.stowage.admission.portal;

import static java.net.HttpURLConnection.HTTP_UNAUTHORIZED;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Stands in for a token where a kubeconfig has a client certificate, so that the private key stays on its machine. The
 * header is {@code Certificate CHAIN.SECONDS.SIGNATURE}: the chain's DER, the time, and a signature of both, in Base64
 * for URLs. The API server does not accept it.
 */
public final class CertificateProof {
    public static final String SCHEME = "Certificate ";

    private static final Duration LIFETIME = Duration.ofMinutes(5);

    /** Keeps the signature from meaning anything in another protocol. */
    private static final String PURPOSE = "stowage portal sign-in\n";

    private static final Pattern FORM =
            Pattern.compile(SCHEME + "(([\\w-]{1,32768})\\.([0-9]{1,12}))\\.([\\w-]{1,4096})");

    private CertificateProof() {}

    /** The value of an {@code Authorization} header. */
    public static String sign(PrivateKey key, List<X509Certificate> chain, Instant now)
            throws GeneralSecurityException {
        var der = new ByteArrayOutputStream();
        for (X509Certificate certificate : chain) {
            der.writeBytes(certificate.getEncoded());
        }
        Base64.Encoder base64 = Base64.getUrlEncoder().withoutPadding();
        String claim = base64.encodeToString(der.toByteArray()) + "." + now.getEpochSecond();
        Signature signature = algorithm(key);
        signature.initSign(key);
        signature.update((PURPOSE + claim).getBytes(US_ASCII));
        return SCHEME + claim + "." + base64.encodeToString(signature.sign());
    }

    /** Gives the chain whose first key has just signed, or throws {@link Refusal}. Whether to trust the chain is for the caller to decide. */
    public static List<X509Certificate> verify(String header, Instant now) {
        Matcher parts = FORM.matcher(header);
        try {
            if (!parts.matches()) {
                throw new SignatureException("malformed");
            }
            List<X509Certificate> chain = read(Base64.getUrlDecoder().decode(parts.group(2)));
            Signature signature = algorithm(chain.getFirst().getPublicKey());
            signature.initVerify(chain.getFirst().getPublicKey());
            signature.update((PURPOSE + parts.group(1)).getBytes(US_ASCII));
            if (!signature.verify(Base64.getUrlDecoder().decode(parts.group(4)))) {
                throw new SignatureException("wrong");
            }
            if (Math.abs(Long.parseLong(Objects.requireNonNull(parts.group(3))) - now.getEpochSecond())
                    > LIFETIME.toSeconds()) {
                throw new Refusal(
                        HTTP_UNAUTHORIZED,
                        "This machine's clock and the operator's are more than five minutes apart. Set the one that is wrong.");
            }
            return chain;
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw new Refusal(
                    HTTP_UNAUTHORIZED,
                    "The request is not signed by the client certificate's key. Check the kubeconfig.",
                    e);
        }
    }

    /** Reads one or more certificates, as DER or PEM. */
    public static List<X509Certificate> read(byte[] encoded) throws GeneralSecurityException {
        List<X509Certificate> certificates =
                CertificateFactory.getInstance("X.509").generateCertificates(new ByteArrayInputStream(encoded)).stream()
                        .map(X509Certificate.class::cast)
                        .toList();
        if (certificates.isEmpty()) {
            throw new GeneralSecurityException("There is no certificate");
        }
        return certificates;
    }

    private static Signature algorithm(Key key) throws GeneralSecurityException {
        return Signature.getInstance(
                switch (key.getAlgorithm()) {
                    case "RSA" -> "SHA256withRSA";
                    case "EC" -> "SHA256withECDSA";
                    default -> "EdDSA";
                });
    }
}

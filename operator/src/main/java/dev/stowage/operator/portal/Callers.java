package dev.stowage.operator.portal;

import static java.net.HttpURLConnection.HTTP_UNAUTHORIZED;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.stowage.admission.portal.CertificateProof;
import dev.stowage.admission.portal.Refusal;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.authentication.TokenReviewBuilder;
import io.fabric8.kubernetes.api.model.authentication.TokenReviewStatus;
import io.fabric8.kubernetes.api.model.authentication.UserInfo;
import io.fabric8.kubernetes.api.model.authentication.UserInfoBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import javax.naming.NamingException;
import javax.naming.directory.Attribute;
import javax.naming.ldap.LdapName;
import javax.naming.ldap.Rdn;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/** Finds out who calls, as the kubelet does: a token by a TokenReview, and a client certificate by the cluster's authority. */
final class Callers {
    static final String BEARER = "Bearer ";

    private final KubernetesClient client;
    private final Caller.Denials denials = new Caller.Denials();

    Callers(KubernetesClient client) {
        this.client = client;
    }

    Caller of(String authorization) {
        if (authorization.startsWith(CertificateProof.SCHEME)) {
            return new Caller(client, ofCertificate(CertificateProof.verify(authorization, Instant.now())), denials);
        }
        if (authorization.matches(BEARER + "[!-~]+")) {
            return new Caller(client, ofToken(authorization.substring(BEARER.length())), denials);
        }
        throw new Refusal(HTTP_UNAUTHORIZED, "Sign in with a Kubernetes token, or run `stowage portal`.");
    }

    private UserInfo ofToken(String token) {
        TokenReviewStatus status = client.authentication()
                .v1()
                .tokenReviews()
                .create(new TokenReviewBuilder()
                        .withNewSpec()
                        .withToken(token)
                        .endSpec()
                        .build())
                .getStatus();
        if (status == null || !Boolean.TRUE.equals(status.getAuthenticated())) {
            throw new Refusal(
                    HTTP_UNAUTHORIZED, "Kubernetes does not accept the token. It may have expired: log in again.");
        }
        return status.getUser();
    }

    private UserInfo ofCertificate(List<X509Certificate> chain) {
        try {
            authority()
                    .checkClientTrusted(
                            chain.toArray(X509Certificate[]::new),
                            chain.getFirst().getPublicKey().getAlgorithm());
            LdapName subject =
                    new LdapName(chain.getFirst().getSubjectX500Principal().getName());
            List<String> names = values(subject, "CN");
            if (names.size() != 1 || names.getFirst().isEmpty()) {
                throw new GeneralSecurityException("The subject has no single common name");
            }
            return new UserInfoBuilder()
                    .withUsername(names.getFirst())
                    .withGroups(values(subject, "O"))
                    .addToGroups("system:authenticated")
                    .build();
        } catch (GeneralSecurityException | NamingException | IOException e) {
            throw new Refusal(
                    HTTP_UNAUTHORIZED,
                    "The client certificate has expired, or is not one that the API server itself accepts. Use a kubeconfig with a token.",
                    e);
        }
    }

    private X509TrustManager authority() throws GeneralSecurityException, IOException {
        ConfigMap published = client.configMaps()
                .inNamespace("kube-system")
                .withName("extension-apiserver-authentication")
                .get();
        String pem = published == null ? "" : published.getData().getOrDefault("client-ca-file", "");
        KeyStore roots = KeyStore.getInstance(KeyStore.getDefaultType());
        roots.load(null, null);
        for (X509Certificate root : CertificateProof.read(pem.getBytes(US_ASCII))) {
            roots.setCertificateEntry("root-" + roots.size(), root);
        }
        TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
        factory.init(roots);
        return (X509TrustManager) factory.getTrustManagers()[0];
    }

    private static List<String> values(LdapName subject, String type) throws NamingException {
        List<String> values = new ArrayList<>();
        for (Rdn part : subject.getRdns()) {
            Attribute attribute = part.toAttributes().get(type);
            for (int i = 0; attribute != null && i < attribute.size(); i++) {
                if (attribute.get(i) instanceof String value) {
                    values.add(value);
                }
            }
        }
        return values;
    }
}

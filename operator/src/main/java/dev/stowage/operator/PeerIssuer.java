package dev.stowage.operator;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.stowage.cache.PeerCertificates;
import dev.stowage.crds.Names;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Map;
import java.util.stream.Collectors;

/** Keeps the Secret with the certificates that agents show each other, and rotates them. */
record PeerIssuer(KubernetesClient client, String namespace, Duration period) {
    private static final System.Logger LOG = System.getLogger(PeerIssuer.class.getName());

    /** Changes nothing unless the Secret is missing, damaged or due. */
    void renew(Instant now) {
        var secrets = client.secrets().inNamespace(namespace);
        Secret present = secrets.withName(Names.PEER_TLS_SECRET).get();
        if (present == null) {
            secrets.resource(new SecretBuilder()
                            .withNewMetadata()
                            .withName(Names.PEER_TLS_SECRET)
                            .addToLabels("app.kubernetes.io/name", "stowage")
                            .endMetadata()
                            .withData(encoded(PeerCertificates.issue(now, period)))
                            .build())
                    .create();
            LOG.log(Level.INFO, "Issued the certificates of the agents");
            return;
        }
        PeerCertificates next;
        try {
            PeerCertificates certificates = PeerCertificates.ofBase64(present.getData());
            if (!certificates.isDue(now, period)) {
                return;
            }
            next = certificates.rotated(now, period);
        } catch (IllegalArgumentException e) {
            LOG.log(Level.WARNING, "Replacing the Secret {0}: {1}", Names.PEER_TLS_SECRET, e.getMessage());
            next = PeerCertificates.issue(now, period);
        }
        present.setData(encoded(next));
        secrets.resource(present).update();
        LOG.log(Level.INFO, "Rotated the certificates of the agents");
    }

    private static Map<String, String> encoded(PeerCertificates certificates) {
        return certificates.files().entrySet().stream()
                .collect(Collectors.toMap(
                        Map.Entry::getKey,
                        file -> Base64.getEncoder()
                                .encodeToString(file.getValue().getBytes(US_ASCII))));
    }
}

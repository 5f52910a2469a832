package dev.stowage.operator;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.cache.PeerCertificates;
import dev.stowage.crds.SourceCredential;
import dev.stowage.crds.SourceNames;
import dev.stowage.crds.VolumeSource;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.Resource;
import java.net.HttpURLConnection;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/**
 * The Secrets of a VolumeSource. The <em>route</em>, in Stowage's namespace, has the worker's keys and address. In the
 * tenant's namespace the operator may create Secrets but neither read nor change them, so their names end with a part of
 * the certificate's fingerprint: new keys give new Secrets. The devices' token is kept nowhere else, so deleting its
 * Secret revokes it.
 */
record SourceSecrets(KubernetesClient client, String namespace) {
    /** Callers pin the certificate, and do not look at its dates. */
    private static final Duration PERIOD = Duration.ofDays(3650);

    /** @param credential that of the operator and the agents */
    record Issued(SourceCredential credential, String workerSecret, String deviceSecret) {}

    static String idOf(VolumeSource source) {
        return SourceNames.id(
                source.getMetadata().getNamespace(), source.getMetadata().getName());
    }

    Issued ensure(SourceWorker worker, String address, String volumeHandle) {
        VolumeSource source = worker.source();
        Secret present = route(source).get();
        Map<String, String> keys = present == null ? newKeys() : keysIn(present, source);
        Map<String, String> entries = new HashMap<>(keys);
        entries.put(SourceNames.ADDRESS, address);
        entries.put(SourceNames.NAMESPACE, source.getMetadata().getNamespace());
        entries.put(SourceNames.VOLUME_HANDLE, volumeHandle);
        Secret wanted = (present == null ? new SecretBuilder() : new SecretBuilder(present))
                .editOrNewMetadata()
                .withNamespace(namespace)
                .withName(SourceNames.routeSecret(idOf(source)))
                .addToLabels(SourceNames.SOURCE_LABEL, idOf(source))
                .addToLabels(Workload.OWNER_LABEL, source.getMetadata().getUid())
                .endMetadata()
                .withData(encoded(entries))
                .build();
        if (present == null) {
            client.resource(wanted).create();
        } else if (!present.equals(wanted)) {
            client.resource(wanted).update();
        }

        SourceCredential credential = SourceCredential.parse(Objects.requireNonNull(keys.get(SourceNames.CREDENTIAL)));
        String name =
                worker.workload().name() + "-%s-" + credential.fingerprint().substring(0, 8);
        var issued = new Issued(credential, name.formatted("worker"), name.formatted("devices"));
        createIfMissing(worker, issued.workerSecret(), keys);
        if (source.getSpec().devices() != null) {
            createIfMissing(
                    worker,
                    issued.deviceSecret(),
                    Map.of(SourceNames.CREDENTIAL, credential.withNewToken().text() + "\n"));
        }
        return issued;
    }

    /** Those in the tenant's namespace go with their owner. */
    void remove(VolumeSource source) {
        route(source).delete();
    }

    private Resource<Secret> route(VolumeSource source) {
        return client.secrets().inNamespace(namespace).withName(SourceNames.routeSecret(idOf(source)));
    }

    private void createIfMissing(SourceWorker worker, String name, Map<String, String> entries) {
        try {
            client.resource(new SecretBuilder()
                            .withNewMetadataLike(worker.workload().metadata())
                            .withName(name)
                            .endMetadata()
                            .withData(encoded(entries))
                            .build())
                    .create();
        } catch (KubernetesClientException e) {
            if (e.getCode() != HttpURLConnection.HTTP_CONFLICT) {
                throw e;
            }
        }
    }

    /** New ones if the Secret is damaged, or was left by an earlier source of the name. */
    private static Map<String, String> keysIn(Secret route, VolumeSource source) {
        if (!source.getMetadata()
                .getUid()
                .equals(route.getMetadata().getLabels().get(Workload.OWNER_LABEL))) {
            return newKeys();
        }
        Map<String, String> keys = new HashMap<>();
        for (String name : List.of(SourceNames.CERTIFICATE, SourceNames.KEY, SourceNames.CREDENTIAL)) {
            keys.put(name, new String(Base64.getDecoder().decode(route.getData().getOrDefault(name, "")), UTF_8));
        }
        try {
            SourceCredential.parse(Objects.requireNonNull(keys.get(SourceNames.CREDENTIAL)));
        } catch (IllegalArgumentException e) {
            return newKeys();
        }
        return keys.containsValue("") ? newKeys() : keys;
    }

    private static Map<String, String> newKeys() {
        Map<String, String> files =
                PeerCertificates.issue(Instant.now(), PERIOD).files();
        String certificate = Objects.requireNonNull(files.get(SourceNames.CERTIFICATE));
        return Map.of(
                SourceNames.CERTIFICATE, certificate,
                SourceNames.KEY, Objects.requireNonNull(files.get(SourceNames.KEY)),
                SourceNames.CREDENTIAL, SourceCredential.issue(certificate).text());
    }

    private static Map<String, String> encoded(Map<String, String> entries) {
        return entries.entrySet().stream()
                .collect(Collectors.toMap(
                        Map.Entry::getKey,
                        entry -> Base64.getEncoder()
                                .encodeToString(entry.getValue().getBytes(UTF_8))));
    }
}

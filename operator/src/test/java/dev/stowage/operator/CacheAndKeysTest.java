package dev.stowage.operator;

import static dev.stowage.operator.Cluster.KUBE;
import static dev.stowage.operator.Cluster.NAMESPACE;
import static dev.stowage.operator.Cluster.TENANT;
import static dev.stowage.operator.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.crds.CacheWarmup;
import dev.stowage.crds.CacheWarmupStatus.Phase;
import dev.stowage.crds.Names;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import io.fabric8.kubernetes.api.model.storage.StorageClass;
import io.fabric8.kubernetes.client.dsl.Resource;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.Test;

class CacheAndKeysTest extends Scenario {
    private static final String KEY_SECRET = "stowage-encryption";

    private static Resource<Secret> secret(String namespace, String name) {
        return KUBE.secrets().inNamespace(namespace).withName(name);
    }

    /** Sets the tenant's key, and gives it as a Secret holds it. */
    private static String offerKey(String key) {
        return KUBE.resource(new SecretBuilder()
                        .withNewMetadata()
                        .withNamespace(TENANT)
                        .withName(KEY_SECRET)
                        .endMetadata()
                        .addToStringData("key", key)
                        .build())
                .serverSideApply()
                .getData()
                .get("key");
    }

    @Test
    void anEncryptedSlaKeepsItsFirstKey() {
        createNetwork();
        createSla(
                "vault",
                "10Mbps",
                "encryption: {secretRef: {name: elsewhere, key: key}}",
                "cache: {partitionSize: 1Gi}");
        Resource<StorageClass> storageClass =
                KUBE.storage().v1().storageClasses().withName("acme.vault");
        expect(sla("vault"), "Ready=False/KeyUnavailable", "may not read", "encryptionSecretNames");
        edit(sla("vault"), "encryption/secretRef/name", KEY_SECRET);
        expect(sla("vault"), "Ready=False/KeyUnavailable", "does not exist");
        assertThat(storageClass.get()).isNull();

        String first = offerKey("sixteen bytes or more");
        Resource<Secret> copy =
                secret(NAMESPACE, Names.storeSecret(awaitReady("vault").storeId()));
        assertThat(copy.get().getData()).containsEntry(Names.SECRET_WRAPPING_KEY, first);
        assertThat(copy.get().getMetadata().getAnnotations()).containsEntry(Names.PARTITION_ANNOTATION, "1073741824");
        assertThat(storageClass.get().getParameters()).containsEntry(Names.ENCRYPTED_PARAMETER, "true");
        assertThat(catalog(status("vault").storeId())
                        .read()
                        .orElseThrow()
                        .tenancy()
                        .encrypted())
                .isTrue();
        assertThatThrownBy(() ->
                        sla("vault").patch(PatchContext.of(PatchType.JSON_MERGE), "{\"spec\": {\"encryption\": null}}"))
                .hasMessageContaining("cannot be turned on or off");

        offerKey("another key, just as long");
        // As an earlier release made it. The change also wakes the operator.
        storageClass.edit(
                present -> present.edit().withAllowVolumeExpansion(null).build());
        expect(sla("vault"), "KeyInSync=False/KeyChanged", "go on working");
        assertThat(copy.get().getData()).containsEntry(Names.SECRET_WRAPPING_KEY, first);
        assertThat(storageClass.get().getAllowVolumeExpansion()).isTrue();

        copy.delete();
        expect(sla("vault"), "Ready=False/KeyUnavailable", "Put the first one back");
        assertThat(copy.get().getData()).doesNotContainKey(Names.SECRET_WRAPPING_KEY);
        offerKey("sixteen bytes or more");
        expect(sla("vault"), "KeyInSync=True");
        assertThat(copy.get().getData()).containsEntry(Names.SECRET_WRAPPING_KEY, first);
        secret(TENANT, KEY_SECRET).delete();
    }

    @Test
    void certificatesAreIssuedRotatedAndMended() {
        eventually(
                () -> assertThat(secret(NAMESPACE, Names.PEER_TLS_SECRET).get()).isNotNull());

        // In a namespace where the running operator does not do the same by the real clock.
        PeerIssuer issuer = new PeerIssuer(KUBE, TENANT, Duration.ofDays(1));
        Resource<Secret> certificates = secret(TENANT, Names.PEER_TLS_SECRET);
        Instant start = Instant.now();
        issuer.renew(start);
        Map<String, String> first = certificates.get().getData();
        issuer.renew(start.plus(Duration.ofHours(23)));
        assertThat(certificates.get().getData()).isEqualTo(first);
        issuer.renew(start.plus(Duration.ofHours(25)));
        assertThat(certificates.get().getData()).containsEntry("tls.crt", first.get("next.crt"));

        certificates.edit(present -> present.edit().removeFromData("ca.crt").build());
        issuer.renew(start);
        assertThat(certificates.get().getData()).containsOnlyKeys(first.keySet());
    }

    @Test
    void aWarmUpWaitsForItsClaimAndAWorkloadIsChecked() {
        KUBE.resource("""
                apiVersion: stowage.dev/v1alpha1
                kind: CacheWarmup
                metadata: {name: early, namespace: acme}
                spec: {claim: later}
                """).create();
        Resource<CacheWarmup> warmup =
                KUBE.resources(CacheWarmup.class).inNamespace(TENANT).withName("early");
        eventually(() -> assertThat(warmup.get().getStatus()).isNotNull());
        assertThat(warmup.get().getStatus().phase()).isEqualTo(Phase.PENDING);
        assertThat(warmup.get().getStatus().conditions().getFirst().getMessage())
                .contains("acme/later does not exist");
        warmup.delete();

        assertThatThrownBy(
                        () -> createSla("mix", "1Mbps", "cache: {workload: {itemSize: 1Mi, users: 1, sharedItems: 1}}"))
                .hasMessageContaining("give privateFraction");
    }
}

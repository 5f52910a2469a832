package dev.stowage.csi;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.ceph.Credentials;
import dev.stowage.crds.Names;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.grpc.Status;
import java.util.Base64;
import java.util.List;
import java.util.Map;

/** Reads the Secrets that the operator keeps for stores. */
public final class StoreSecrets {
    private StoreSecrets() {}

    /** A missing Secret does not show that the store is gone, so that is a failed precondition. */
    public static StoreAccess fetch(KubernetesClient client, String namespace, String store) {
        Secret secret = client.secrets()
                .inNamespace(namespace)
                .withName(Names.storeSecret(store))
                .get();
        if (secret == null) {
            throw Calls.refusal(
                    Status.FAILED_PRECONDITION,
                    "The Secret %s/%s does not exist. The operator keeps it while the store's StorageSLA is admitted: check the SLA's conditions."
                            .formatted(namespace, Names.storeSecret(store)));
        }
        return read(store, secret);
    }

    /** The stores that have a StorageClass. */
    static List<String> stores(KubernetesClient client) {
        return client.storage().v1().storageClasses().withLabel(Names.STORE_LABEL).list().getItems().stream()
                .map(storageClass -> storageClass.getMetadata().getLabels().getOrDefault(Names.STORE_LABEL, ""))
                .filter(Names::isStoreId)
                .distinct()
                .toList();
    }

    public static StoreAccess read(String store, Secret secret) {
        return new StoreAccess(
                store,
                new Credentials(
                        value(secret, Names.SECRET_MONITORS),
                        value(secret, Names.SECRET_USER_ID),
                        value(secret, Names.SECRET_USER_KEY),
                        secret.getData().containsKey(Credentials.MODE_KEY)),
                value(secret, Names.SECRET_CATALOG_POOL),
                secret.getData().get(Names.SECRET_WRAPPING_KEY));
    }

    private static String value(Secret secret, String key) {
        Map<String, String> data = secret.getData();
        String encoded = data == null ? "" : data.getOrDefault(key, "");
        if (encoded.isEmpty()) {
            throw Calls.refusal(
                    Status.FAILED_PRECONDITION,
                    "The Secret %s lacks the key %s. Delete the Secret, and the operator makes it again."
                            .formatted(secret.getMetadata().getName(), key));
        }
        return new String(Base64.getDecoder().decode(encoded), UTF_8);
    }
}

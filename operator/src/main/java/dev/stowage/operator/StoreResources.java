package dev.stowage.operator;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.ceph.Credentials;
import dev.stowage.crds.Names;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import io.fabric8.kubernetes.api.model.storage.StorageClass;
import io.fabric8.kubernetes.api.model.storage.StorageClassBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.base.ResourceDefinitionContext;
import java.net.HttpURLConnection;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A store's Secret and StorageClass. */
record StoreResources(KubernetesClient client, String namespace) {
    private static final String PROVISIONED_BY = "pv.kubernetes.io/provisioned-by";
    private static final ResourceDefinitionContext SNAPSHOT_CONTENTS = new ResourceDefinitionContext.Builder()
            .withGroup("snapshot.storage.k8s.io")
            .withVersion("v1")
            .withKind("VolumeSnapshotContent")
            .withPlural("volumesnapshotcontents")
            .withNamespaced(false)
            .build();

    /** The wrapping key in the store's Secret, in Base64. */
    Optional<String> wrappingKey(String store) {
        return Optional.ofNullable(client.secrets()
                        .inNamespace(namespace)
                        .withName(Names.storeSecret(store))
                        .get())
                .map(secret -> secret.getData().get(Names.SECRET_WRAPPING_KEY));
    }

    /**
     * Never replaces or drops a wrapping key that the Secret has.
     *
     * @param wrappingKey in Base64
     * @param partitionBytes 0 for the shared cache partition
     */
    void ensureSecret(
            String store, Credentials key, String catalogPool, Optional<String> wrappingKey, long partitionBytes) {
        var secrets = client.secrets().inNamespace(namespace);
        Secret present = secrets.withName(Names.storeSecret(store)).get();
        Map<String, String> data = new HashMap<>(Map.of(
                Names.SECRET_MONITORS, encode(key.monitors()),
                Names.SECRET_USER_ID, encode(key.userId()),
                Names.SECRET_USER_KEY, encode(key.userKey()),
                Names.SECRET_CATALOG_POOL, encode(catalogPool)));
        if (key.secure()) {
            data.put(Credentials.MODE_KEY, encode(Credentials.SECURE_MODE));
        }
        Optional.ofNullable(present)
                .map(secret -> secret.getData().get(Names.SECRET_WRAPPING_KEY))
                .or(() -> wrappingKey)
                .ifPresent(value -> data.put(Names.SECRET_WRAPPING_KEY, value));
        Secret wanted = (present == null ? new SecretBuilder() : new SecretBuilder(present))
                .editOrNewMetadata()
                .withName(Names.storeSecret(store))
                .addToLabels(Names.STORE_LABEL, store)
                .endMetadata()
                .withData(data)
                .build();
        askForPartition(wanted.getMetadata().getAnnotations(), partitionBytes);
        if (present == null) {
            secrets.resource(wanted).create();
        } else if (!present.equals(wanted)) {
            secrets.resource(wanted).update();
        }
    }

    /** A request that grows goes to the back of the queue, so that it takes nothing from another store. */
    private static void askForPartition(Map<String, String> annotations, long bytes) {
        if (bytes == 0) {
            annotations.remove(Names.PARTITION_ANNOTATION);
            annotations.remove(Names.PARTITION_SINCE_ANNOTATION);
            return;
        }
        String before = annotations.put(Names.PARTITION_ANNOTATION, Long.toString(bytes));
        if (before == null || !before.matches("[0-9]{1,19}") || Long.parseUnsignedLong(before) < bytes) {
            annotations.put(
                    Names.PARTITION_SINCE_ANNOTATION,
                    Instant.now().truncatedTo(ChronoUnit.SECONDS).toString());
        }
    }

    /** Replaces a class that we made for an earlier SLA of this name, and leaves anyone else's alone. */
    void ensureStorageClass(String store, String name, boolean encrypted) {
        var classes = client.storage().v1().storageClasses();
        StorageClass present = classes.withName(name).get();
        if (present != null) {
            if (leadsTo(present, store)
                    && encrypted == "true".equals(present.getParameters().get(Names.ENCRYPTED_PARAMETER))) {
                if (!Boolean.TRUE.equals(present.getAllowVolumeExpansion())) {
                    present.setAllowVolumeExpansion(true);
                    classes.resource(present).update();
                }
                return;
            }
            if (!present.getMetadata().getLabels().containsKey(Names.STORE_LABEL)) {
                throw new Blocked(
                        Reason.STORAGE_CLASS_TAKEN,
                        "The StorageClass %s exists, and Stowage did not make it. Delete it, or give the SLA another name."
                                .formatted(name));
            }
            classes.withName(name).delete();
        }
        classes.resource(new StorageClassBuilder()
                        .withNewMetadata()
                        .withName(name)
                        .addToLabels(Names.STORE_LABEL, store)
                        .endMetadata()
                        .withProvisioner(Names.CSI_DRIVER)
                        .addToParameters(Names.STORE_PARAMETER, store)
                        .addToParameters(encrypted ? Map.of(Names.ENCRYPTED_PARAMETER, "true") : Map.of())
                        .withAllowVolumeExpansion(true)
                        .withVolumeBindingMode("Immediate")
                        .withReclaimPolicy("Delete")
                        .build())
                .create();
    }

    /** The store's PersistentVolumes that the provisioner has yet to ask the driver to delete, or to hear back about. */
    List<String> volumesToReclaim(String store) {
        return client.persistentVolumes().list().getItems().stream()
                .filter(volume -> Names.CSI_DRIVER.equals(
                                volume.getMetadata().getAnnotations().get(PROVISIONED_BY))
                        && "Delete".equals(volume.getSpec().getPersistentVolumeReclaimPolicy())
                        && volume.getSpec().getCsi() != null
                        && volume.getSpec().getCsi().getVolumeHandle().startsWith(store + "-"))
                .map(volume -> volume.getMetadata().getName())
                .toList();
    }

    /** The same for VolumeSnapshotContents. A cluster without their definition has none. */
    List<String> snapshotsToReclaim(String store) {
        List<GenericKubernetesResource> contents;
        try {
            contents =
                    client.genericKubernetesResources(SNAPSHOT_CONTENTS).list().getItems();
        } catch (KubernetesClientException e) {
            if (e.getCode() == HttpURLConnection.HTTP_NOT_FOUND) {
                return List.of();
            }
            throw e;
        }
        return contents.stream()
                .filter(content -> text(content, "spec", "driver").equals(Names.CSI_DRIVER)
                        && text(content, "spec", "deletionPolicy").equals("Delete")
                        && (text(content, "status", "snapshotHandle").startsWith(store + "-")
                                || text(content, "spec", "source", "snapshotHandle")
                                        .startsWith(store + "-")))
                .map(content -> content.getMetadata().getName())
                .toList();
    }

    private static String text(GenericKubernetesResource resource, Object... path) {
        return resource.get(path) instanceof String value ? value : "";
    }

    void remove(String store, String storageClass) {
        var named = client.storage().v1().storageClasses().withName(storageClass);
        StorageClass present = named.get();
        if (present != null && leadsTo(present, store)) {
            named.delete();
        }
        client.secrets()
                .inNamespace(namespace)
                .withName(Names.storeSecret(store))
                .delete();
    }

    private static boolean leadsTo(StorageClass storageClass, String store) {
        return Names.CSI_DRIVER.equals(storageClass.getProvisioner())
                && store.equals(storageClass.getParameters().get(Names.STORE_PARAMETER));
    }

    private static String encode(String text) {
        return Base64.getEncoder().encodeToString(text.getBytes(UTF_8));
    }
}

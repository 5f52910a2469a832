package dev.stowage.operator;

import static java.net.HttpURLConnection.HTTP_FORBIDDEN;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.crds.Limits;
import dev.stowage.crds.StorageSLASpec;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.lang.foreign.MemorySegment;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.Optional;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * The key of an encrypted store, on its way from the tenant's Secret to the store's. The first key that is taken is the
 * store's for good. Ceph keeps a check value of it, so that no other is taken after the store's Secret was lost.
 */
record KeyCustody(String store, Backend backend) {
    private static final String CHECK_OBJECT = "wrapping-key-check";
    private static final String ALGORITHM = "HmacSHA256";

    /** Gives the key for the store's Secret, in Base64, and sets the condition that tells of the tenant's. */
    Optional<String> choose(Sla sla, StoreResources resources) {
        StorageSLASpec.Encryption encryption = sla.spec().encryption();
        if (encryption == null) {
            return Optional.empty();
        }
        StorageSLASpec.SecretKeyRef source = encryption.secretRef();
        String name = sla.meta().getNamespace() + "/" + source.name();
        Optional<String> inUse = resources.wrappingKey(store);
        try {
            String offered = read(resources.client(), sla.meta().getNamespace(), source);
            if (inUse.isPresent() ? !inUse.get().equals(offered) : !adopt(offered)) {
                throw new Blocked(
                        Reason.KEY_CHANGED,
                        "The entry %s of the Secret %s is not the key that this SLA was set up with, and a key cannot be changed. Put the first one back."
                                .formatted(source.key(), name));
            }
            sla.conditions()
                    .set(Conditions.KEY_IN_SYNC, true, Reason.KEY_COPIED, "The Secret " + name + " holds the key.");
            return Optional.of(offered);
        } catch (Blocked cause) {
            String meanwhile = inUse.isPresent() ? " Volumes go on working with Stowage's copy of the key." : "";
            sla.conditions().set(Conditions.KEY_IN_SYNC, false, cause.reason(), cause.message() + meanwhile);
            return inUse;
        }
    }

    private static String read(KubernetesClient client, String namespace, StorageSLASpec.SecretKeyRef source) {
        String name = namespace + "/" + source.name();
        Secret secret;
        try {
            secret = client.secrets()
                    .inNamespace(namespace)
                    .withName(source.name())
                    .get();
        } catch (KubernetesClientException e) {
            if (e.getCode() != HTTP_FORBIDDEN) {
                throw e;
            }
            throw new Blocked(
                    Reason.KEY_UNAVAILABLE,
                    "The operator may not read the Secret %s. Give it a name in the chart's encryptionSecretNames (by default stowage-encryption), or let the service account stowage-operator get it."
                            .formatted(name));
        }
        String value = secret == null ? null : secret.getData().get(source.key());
        if (value == null) {
            throw new Blocked(
                    Reason.KEY_UNAVAILABLE,
                    "spec.encryption.secretRef names the entry %s of the Secret %s, which does not exist. Create it."
                            .formatted(source.key(), name));
        }
        int length = Base64.getDecoder().decode(value).length;
        if (length < Limits.MIN_WRAPPING_KEY_BYTES || length > Limits.MAX_WRAPPING_KEY_BYTES) {
            throw new Blocked(
                    Reason.KEY_UNAVAILABLE,
                    "The entry %s of the Secret %s is too short or too long for a key. Give it %d to %d random bytes."
                            .formatted(
                                    source.key(), name, Limits.MIN_WRAPPING_KEY_BYTES, Limits.MAX_WRAPPING_KEY_BYTES));
        }
        return value;
    }

    /** Makes this the store's key, unless it has had another. */
    private boolean adopt(String key) {
        byte[] check = checkValue(key);
        try {
            ObjectStoreException.await(objects()
                    .mutate(checkId(), new Mutation.Create(), new Mutation.Replace(MemorySegment.ofArray(check))));
            return true;
        } catch (ObjectStoreException e) {
            if (e.kind() != ObjectStoreException.Kind.CONFLICT) {
                throw e;
            }
            return MessageDigest.isEqual(
                    check,
                    ObjectStoreException.await(objects().get(checkId(), 0, check.length))
                            .bytes());
        }
    }

    /** Fails with {@code NOT_FOUND} if the store never had a key. */
    void forget() {
        ObjectStoreException.await(objects().mutate(checkId(), new Mutation.Remove()));
    }

    private byte[] checkValue(String key) {
        try {
            Mac mac = Mac.getInstance(ALGORITHM);
            mac.init(new SecretKeySpec(Base64.getDecoder().decode(key), ALGORITHM));
            return mac.doFinal(("stowage key check " + store).getBytes(UTF_8));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This Java runtime lacks " + ALGORITHM, e);
        }
    }

    private ObjectStore objects() {
        return backend.admin().objects(store);
    }

    private ObjectId checkId() {
        return new ObjectId(backend.admin().catalogPool(), CHECK_OBJECT);
    }
}

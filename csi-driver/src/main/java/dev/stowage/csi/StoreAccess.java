package dev.stowage.csi;

import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.volume.Volumes;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/**
 * What it takes to reach one store.
 *
 * @param wrappingKey in base64, if the store has one
 */
public record StoreAccess(
        String store,
        Credentials credentials,
        String catalogPool,
        @Nullable String wrappingKey) {
    public StoreAccess(String store, Credentials credentials, String catalogPool) {
        this(store, credentials, catalogPool, null);
    }

    public Volumes volumes(ObjectStore objects) {
        return new Volumes(objects, catalogPool)
                .withKey(wrappingKey == null ? null : Base64.getDecoder().decode(wrappingKey));
    }

    @Override
    public String toString() {
        return "store " + store + " as " + credentials;
    }
}

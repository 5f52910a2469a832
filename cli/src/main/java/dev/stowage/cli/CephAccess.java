package dev.stowage.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.admission.InputException;
import dev.stowage.ceph.Credentials;
import dev.stowage.crds.StorageNetworkSpec;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** The way to a network's Ceph, for commands that also have its Kubernetes cluster. */
final class CephAccess {
    private CephAccess() {}

    /** Whether the command line names a cluster or a key, which then takes the place of the networks' Secrets. */
    static boolean isGiven(CephOptions options) {
        return options.conf != null
                || options.monitors != null
                || options.keyring != null
                || !options.user.equals(new CephOptions().user);
    }

    /** The credentials that the operator uses, in secure mode also if the command line asks for that. */
    static Credentials fromSecret(
            KubernetesClient client, CephOptions options, StorageNetworkSpec.@Nullable Ceph ceph) {
        if (ceph == null) {
            throw new InputException(
                    "spec.ceph.secretRef is not set. Name a Secret with the keys monitors, userID and userKey.");
        }
        StorageNetworkSpec.SecretRef ref = ceph.secretRef();
        String name = "The Secret " + ref.namespace() + "/" + ref.name();
        Secret secret = client.secrets()
                .inNamespace(ref.namespace())
                .withName(ref.name())
                .get();
        if (secret == null) {
            throw new InputException(name + " does not exist. Create it with the keys monitors, userID and userKey.");
        }
        try {
            Credentials found = Credentials.fromSecret(key ->
                    new String(Base64.getDecoder().decode(secret.getData().getOrDefault(key, "")), UTF_8));
            return new Credentials(found.monitors(), found.userId(), found.userKey(), found.secure() || options.secure);
        } catch (IllegalArgumentException e) {
            throw new InputException(name + " " + e.getMessage() + ".", e);
        }
    }
}

package dev.stowage.csi;

import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.Resource;
import java.util.Optional;
import java.util.regex.Pattern;

/** PersistentVolumeClaims and their volumes, as they are at the moment of the call. */
public interface Claims {
    /** For a driver that runs without Kubernetes, and so shares nothing. */
    Claims NONE = new Claims() {
        @Override
        public Optional<PersistentVolumeClaim> claim(String namespace, String name) {
            return Optional.empty();
        }

        @Override
        public Optional<PersistentVolume> volume(String name) {
            return Optional.empty();
        }
    };

    Optional<PersistentVolumeClaim> claim(String namespace, String name);

    Optional<PersistentVolume> volume(String name);

    /** Text that is no valid name finds nothing, and never reaches a request's path. */
    static Claims in(KubernetesClient client) {
        Pattern valid = Pattern.compile("[a-z0-9]([-.a-z0-9]{0,251}[a-z0-9])?");
        return new Claims() {
            @Override
            public Optional<PersistentVolumeClaim> claim(String namespace, String name) {
                return Optional.of(name)
                        .filter(valid.asMatchPredicate())
                        .filter(_ -> valid.matcher(namespace).matches())
                        .map(client.persistentVolumeClaims().inNamespace(namespace)::withName)
                        .map(Resource::get);
            }

            @Override
            public Optional<PersistentVolume> volume(String name) {
                return Optional.of(name)
                        .filter(valid.asMatchPredicate())
                        .map(client.persistentVolumes()::withName)
                        .map(Resource::get);
            }
        };
    }
}

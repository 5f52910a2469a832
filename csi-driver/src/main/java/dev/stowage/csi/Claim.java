package dev.stowage.csi;

import dev.stowage.crds.Names;
import dev.stowage.csi.v1.CreateVolumeRequest;
import dev.stowage.csi.v1.VolumeCapability;
import io.grpc.Status;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A request for a volume, checked.
 *
 * @param encrypted whether the StorageClass promises encryption
 */
record Claim(
        String store,
        String name,
        String namespace,
        String claimName,
        Size size,
        List<VolumeCapability> capabilities,
        Optional<Source> source,
        boolean encrypted) {
    static final String NAMESPACE_PARAMETER = "csi.storage.k8s.io/pvc/namespace";
    static final String NAME_PARAMETER = "csi.storage.k8s.io/pvc/name";
    static final String SIDECAR_PARAMETERS = "csi.storage.k8s.io/";

    static Claim of(CreateVolumeRequest request) {
        String name = Calls.name(request.getName());
        List<VolumeCapability> capabilities = request.getVolumeCapabilitiesList();
        check(!capabilities.isEmpty(), "volume_capabilities is required.");
        capabilities.forEach(Capabilities::require);
        boolean block = capabilities.getFirst().hasBlock();
        check(
                capabilities.stream().allMatch(capability -> capability.hasBlock() == block),
                "volume_capabilities asks for a block volume and a file system. A volume has one volumeMode.");

        Map<String, String> parameters = request.getParametersMap();
        for (String key : parameters.keySet()) {
            check(
                    key.equals(Names.STORE_PARAMETER)
                            || key.equals(Names.ENCRYPTED_PARAMETER)
                            || key.startsWith(SIDECAR_PARAMETERS),
                    "The StorageClass parameter \"" + key + "\" is unknown. There are \"store\" and \"encrypted\".");
        }
        String encrypted = parameters.getOrDefault(Names.ENCRYPTED_PARAMETER, "false");
        check(
                encrypted.equals("true") || encrypted.equals("false"),
                "The StorageClass parameter \"encrypted\" must be \"true\" or \"false\".");
        String store = store(parameters);
        String namespace = parameters.getOrDefault(NAMESPACE_PARAMETER, "");
        check(
                !namespace.isEmpty(),
                "The claim's namespace is unknown. Run the provisioner with --extra-create-metadata.");
        return new Claim(
                store,
                name,
                namespace,
                parameters.getOrDefault(NAME_PARAMETER, ""),
                Size.of(request.getCapacityRange(), block),
                capabilities,
                Optional.of(request)
                        .filter(CreateVolumeRequest::hasVolumeContentSource)
                        .map(_ -> Source.of(request.getVolumeContentSource())),
                encrypted.equals("true"));
    }

    static String store(Map<String, String> parameters) {
        String store = parameters.getOrDefault(Names.STORE_PARAMETER, "");
        check(
                Names.isStoreId(store),
                "The StorageClass parameter \"store\" must hold a store id. Use the StorageClass of a StorageSLA.");
        return store;
    }

    boolean block() {
        return capabilities.getFirst().hasBlock();
    }

    boolean readOnly() {
        return capabilities.stream().allMatch(Capabilities::isReadOnly);
    }

    static void check(boolean condition, String complaint) {
        if (!condition) {
            throw Calls.refusal(Status.INVALID_ARGUMENT, complaint);
        }
    }
}

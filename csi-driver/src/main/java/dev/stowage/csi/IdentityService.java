package dev.stowage.csi;

import com.google.protobuf.BoolValue;
import dev.stowage.crds.Names;
import dev.stowage.csi.v1.GetPluginCapabilitiesRequest;
import dev.stowage.csi.v1.GetPluginCapabilitiesResponse;
import dev.stowage.csi.v1.GetPluginInfoRequest;
import dev.stowage.csi.v1.GetPluginInfoResponse;
import dev.stowage.csi.v1.IdentityGrpc;
import dev.stowage.csi.v1.PluginCapability;
import dev.stowage.csi.v1.PluginCapability.Service;
import dev.stowage.csi.v1.PluginCapability.VolumeExpansion;
import dev.stowage.csi.v1.ProbeRequest;
import dev.stowage.csi.v1.ProbeResponse;
import io.grpc.stub.StreamObserver;

final class IdentityService extends IdentityGrpc.IdentityImplBase {
    private final String version;

    IdentityService(String version) {
        this.version = version;
    }

    @Override
    public void getPluginInfo(GetPluginInfoRequest request, StreamObserver<GetPluginInfoResponse> response) {
        Calls.answer(
                response,
                () -> GetPluginInfoResponse.newBuilder()
                        .setName(Names.CSI_DRIVER)
                        .setVendorVersion(version)
                        .build());
    }

    @Override
    public void getPluginCapabilities(
            GetPluginCapabilitiesRequest request, StreamObserver<GetPluginCapabilitiesResponse> response) {
        Calls.answer(
                response,
                () -> GetPluginCapabilitiesResponse.newBuilder()
                        .addCapabilities(capability(Service.Type.CONTROLLER_SERVICE))
                        .addCapabilities(capability(Service.Type.VOLUME_ACCESSIBILITY_CONSTRAINTS))
                        .addCapabilities(PluginCapability.newBuilder()
                                .setVolumeExpansion(VolumeExpansion.newBuilder().setType(VolumeExpansion.Type.ONLINE)))
                        .build());
    }

    private static PluginCapability capability(Service.Type type) {
        return PluginCapability.newBuilder()
                .setService(Service.newBuilder().setType(type))
                .build();
    }

    @Override
    public void probe(ProbeRequest request, StreamObserver<ProbeResponse> response) {
        Calls.answer(
                response,
                () -> ProbeResponse.newBuilder().setReady(BoolValue.of(true)).build());
    }
}

package dev.stowage.node.service;

import static org.awaitility.Awaitility.await;

import dev.stowage.csi.v1.NodeGrpc;
import dev.stowage.csi.v1.NodeStageVolumeRequest;
import dev.stowage.csi.v1.NodeUnpublishVolumeRequest;
import dev.stowage.csi.v1.NodeUnstageVolumeRequest;
import dev.stowage.csi.v1.VolumeCapability;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.Wait;
import dev.stowage.node.agent.AgentMain;
import dev.stowage.node.linux.MountTable;
import dev.stowage.node.linux.Mounts;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * A node's two processes, and the kubelet's part. As in their pods, the node service has a mount namespace of its own
 * that shares only the kubelet's folder, and the agent has no capabilities.
 */
final class TestNode implements AutoCloseable {
    static final Duration PATIENCE = Duration.ofSeconds(60);

    final Path folder;
    private final String name;
    private final String address;
    private final int peerPort;
    private final int httpPort = freePort();
    private final Path kubelet;
    private final HttpClient http = HttpClient.newHttpClient();
    private ManagedChannel channel;
    private Process agent;
    private Process service;

    TestNode(Path folder, String name, String address, int peerPort) throws IOException {
        this.folder = Files.createDirectories(folder);
        this.name = name;
        this.address = address;
        this.peerPort = peerPort;
        kubelet = Files.createDirectories(folder.resolve("kubelet"));
        Files.createDirectories(folder.resolve("tmp"));
        for (String program : List.of("truncate", "losetup")) {
            Folders.write(
                    folder.resolve("bin/" + program),
                    """
                    #!/bin/sh
                    %s "$@" || exit
                    if mv "$0.next" "$0.now" 2>/dev/null; then . "$0.now"; fi
                    """.formatted(Command.find(program).orElseThrow()),
                    "rwxr-xr-x");
        }
        Command.of("mount", "-t", "tmpfs", "--make-shared", "kubelet", kubelet).run();
    }

    static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    private List<String> java(Class<?> main) {
        return List.of(
                System.getProperty("java.home") + "/bin/java",
                "--enable-native-access=ALL-UNNAMED",
                "--sun-misc-unsafe-memory-access=allow",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Xmx512m",
                "-Djava.io.tmpdir=" + folder.resolve("tmp"),
                "-cp",
                System.getProperty("java.class.path"),
                main.getName());
    }

    void startAgent(String apiServer) {
        agent = Command.of("setpriv", "--bounding-set=-all", "--inh-caps=-all", "--pdeathsig=KILL")
                .with(java(AgentMain.class))
                .env("KUBERNETES_MASTER", apiServer)
                .env("KUBERNETES_AUTH_TRYKUBECONFIG", false)
                .env("KUBERNETES_AUTH_TRYSERVICEACCOUNT", false)
                .env("NO_PROXY", "127.0.0.1")
                .env("STOWAGE_NAMESPACE", "stowage")
                .env("STOWAGE_NODE_NAME", name)
                .env("STOWAGE_POD_IP", address)
                .env("STOWAGE_HTTP_PORT", httpPort)
                .env("STOWAGE_PEER_PORT", peerPort)
                .env("STOWAGE_DATA_DIR", folder.resolve("data"))
                .env("STOWAGE_CACHE_FREE_SPACE_FLOOR", 0)
                .start(folder.resolve("log"));
    }

    /** Has a script run once, with the program's arguments, when the node service has next run truncate or losetup. */
    void after(String program, String script) {
        Folders.write(folder.resolve("bin/" + program + ".next"), script);
    }

    Path socket() {
        return folder.resolve("csi.sock");
    }

    void startService() {
        service = Command.of("unshare", "--mount", "--propagation", "unchanged")
                .with(java(NodeServerMain.class))
                .with(socket(), folder.resolve("data"), name)
                .env("PATH", folder.resolve("bin") + ":" + System.getenv("PATH"))
                .start(folder.resolve("log"));
        // A channel that finds no socket backs off for ever longer.
        await().atMost(PATIENCE).pollInterval(Duration.ofMillis(20)).until(() -> Wait.listens(socket()));
        channel = Grpc.newChannelBuilder("unix://" + socket(), InsecureChannelCredentials.create())
                .build();
    }

    void killAgent() {
        agent.destroyForcibly().onExit().join();
    }

    /**
     * Starts the next agent, which waits for its turn, and then stops the present one. In the other order the new process would inherit the test's open files, and wait for an agent while closing them.
     */
    void replaceAgent(String apiServer, Consumer<Process> stop) throws IOException {
        Process previous = agent;
        long waits = waitingAgents();
        startAgent(apiServer);
        try {
            await().atMost(PATIENCE).until(() -> waitingAgents() > waits);
        } finally {
            stop.accept(previous);
        }
        previous.onExit().join();
    }

    private long waitingAgents() throws IOException {
        return Files.readAllLines(folder.resolve("log")).stream()
                .filter(line -> line.contains("Waiting for the previous agent"))
                .count();
    }

    void killService() {
        channel.shutdownNow();
        service.destroyForcibly().onExit().join();
    }

    HttpResponse<String> get(String route) throws IOException, InterruptedException {
        return http.send(
                HttpRequest.newBuilder(URI.create("http://" + address + ":" + httpPort + route))
                        .build(),
                HttpResponse.BodyHandlers.ofString());
    }

    void awaitAgentStatus(int readiness) {
        await().atMost(PATIENCE)
                .ignoreExceptions()
                .until(() -> get("/q/health/ready").statusCode() == readiness);
    }

    long bytesRead(String tier) throws IOException, InterruptedException {
        return get("/q/metrics")
                .body()
                .lines()
                .filter(line ->
                        line.startsWith("stowage_cache_read_bytes_total{") && line.contains("tier=\"" + tier + "\""))
                .mapToLong(line -> (long) Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .sum();
    }

    NodeGrpc.NodeBlockingStub csi() {
        return NodeGrpc.newBlockingStub(channel).withWaitForReady().withDeadlineAfter(PATIENCE);
    }

    Path path(String child) {
        return kubelet.resolve(child);
    }

    private static VolumeCapability capability() {
        return TestPod.files(VolumeCapability.AccessMode.Mode.MULTI_NODE_MULTI_WRITER);
    }

    void stage(String volume, String staging) {
        var _ = csi().nodeStageVolume(NodeStageVolumeRequest.newBuilder()
                .setVolumeId(volume)
                .setStagingTargetPath(path(staging).toString())
                .setVolumeCapability(capability())
                .build());
    }

    void unstage(String volume, String staging) {
        var _ = csi().nodeUnstageVolume(NodeUnstageVolumeRequest.newBuilder()
                .setVolumeId(volume)
                .setStagingTargetPath(path(staging).toString())
                .build());
    }

    void publish(String volume, String pod, String namespace, boolean readOnly) {
        var _ = csi().nodePublishVolume(new TestPod(this, volume, capability(), namespace, Map.of(), pod)
                .publication().toBuilder().setReadonly(readOnly).build());
    }

    void unpublish(String volume, String pod) {
        var _ = csi().nodeUnpublishVolume(NodeUnpublishVolumeRequest.newBuilder()
                .setVolumeId(volume)
                .setTargetPath(path(pod).toString())
                .build());
    }

    /** Stages on a folder named after the volume, and publishes for a pod of the SLA's namespace. */
    Path mount(String volume, String pod) {
        stage(volume, volume);
        publish(volume, pod, "acme", false);
        return path(pod);
    }

    List<MountTable.Entry> mountsOf(String volume) throws IOException {
        return MountTable.read().entries().stream()
                .filter(entry -> entry.source().contains(volume) && entry.path().startsWith(kubelet))
                .toList();
    }

    List<LoopDevices.Device> devices() throws IOException {
        return new LoopDevices(folder.resolve("data/run/devices")).all();
    }

    @Override
    public void close() throws IOException {
        if (service != null) {
            killService();
        }
        if (agent != null) {
            killAgent();
        }
        for (LoopDevices.Device device : devices()) {
            Command.of("losetup", "--detach", device.node()).attempt();
        }
        http.close();
        Mounts.unmount(kubelet);
    }
}

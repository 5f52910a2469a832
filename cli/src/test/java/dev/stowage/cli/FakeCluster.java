package dev.stowage.cli;

import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageSLA;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.LocalCeph;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import io.fabric8.mockwebserver.Context;
import io.fabric8.mockwebserver.MockWebServer;
import io.fabric8.mockwebserver.http.MockResponse;
import io.fabric8.mockwebserver.http.RecordedRequest;
import java.net.InetAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.stream.Stream;

/** An API server on loopback that stores what it is given, and runs no controller. */
final class FakeCluster implements AutoCloseable {
    final KubernetesClient client;
    final List<String> writes = new CopyOnWriteArrayList<>();
    volatile int minorVersion = 33;

    private final KubernetesMockServer server;
    private final Path kubeconfig;

    FakeCluster(Path folder) {
        var dispatcher = new KubernetesCrudDispatcher() {
            @Override
            public MockResponse dispatch(RecordedRequest request) {
                if (!request.getMethod().equals("GET")) {
                    writes.add(request.getPath());
                }
                return request.getPath().equals("/version")
                        ? new MockResponse()
                                .setResponseCode(200)
                                .setBody("{\"major\": \"1\", \"minor\": \"%d+\", \"gitVersion\": \"v1.%1$d.0\"}"
                                        .formatted(minorVersion))
                        : super.dispatch(request);
            }
        };
        server = new KubernetesMockServer(new Context(), new MockWebServer(), new HashMap<>(), dispatcher, false);
        server.init(InetAddress.getLoopbackAddress(), 0);
        client = server.createClient();
        List.of(StorageNetwork.class, StorageSLA.class)
                .forEach(client.getKubernetesSerialization()::registerKubernetesResource);
        kubeconfig = Folders.write(folder.resolve("kubeconfig"), """
                current-context: test
                contexts: [{name: test, context: {cluster: test}}]
                clusters: [{name: test, cluster: {server: "http://127.0.0.1:%d"}}]
                """.formatted(server.getPort()));
    }

    /** Creates resources, one a line, with their statuses. */
    void create(String lines) {
        lines.lines().forEach(line -> client.resource("---\n" + line).create());
    }

    void createCephSecret(String namespace, String user, String key) {
        Function<String, String> encode =
                text -> Base64.getEncoder().encodeToString(text.getBytes(StandardCharsets.UTF_8));
        create(
                "{apiVersion: v1, kind: Secret, metadata: {namespace: %s, name: ceph}, data: {monitors: %s, userID: %s, userKey: %s}}"
                        .formatted(
                                namespace,
                                encode.apply(LocalCeph.shared().monitors()),
                                encode.apply(user),
                                encode.apply(key + "\n")));
    }

    Cli run(String input, String... arguments) {
        writes.clear();
        return Cli.run(
                input,
                Stream.concat(Stream.of(arguments), Stream.of("--kubeconfig", kubeconfig.toString()))
                        .toArray(String[]::new));
    }

    @Override
    public void close() {
        client.close();
        server.destroy();
    }
}

package dev.stowage.e2e.sandbox;

import static dev.stowage.e2e.sandbox.Folder.INSIDE;
import static dev.stowage.e2e.sandbox.Layout.CONTROL_ADDRESS;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.Wait;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** Starts etcd and Kubernetes' own daemons on the control network. */
final class ControlPlane {
    static final String API_SERVER = CONTROL_ADDRESS + ":6443";

    private static final Credentials CREDENTIALS = new Credentials(INSIDE);

    private ControlPlane() {}

    static void start(int loopbackPort) {
        Daemons.start("etcd", program("etcd").with("--data-dir", INSIDE.state("etcd"), "--unsafe-no-fsync"));
        Daemons.start("kube-apiserver", apiServer());
        relay(loopbackPort);
        Thread.ofPlatform().start(ControlPlane::startControllers);
    }

    /** The API server's clients back off when it is not ready, so they start sooner if they start later. */
    static void awaitApiServer() {
        Wait.until("the API server", Duration.ofMinutes(10), () -> Files.exists(INSIDE.apiReady()));
    }

    private static Command apiServer() {
        return program("kube-apiserver")
                .with("--etcd-servers", "http://127.0.0.1:2379", "--advertise-address", CONTROL_ADDRESS)
                .with("--service-cluster-ip-range", Layout.SERVICES)
                .with("--authorization-mode", "Node,RBAC", "--allow-privileged")
                .with("--tls-cert-file", CREDENTIALS.certificate("api"))
                .with("--tls-private-key-file", CREDENTIALS.key("api"))
                .with("--client-ca-file", CREDENTIALS.certificate("ca"))
                .with("--service-account-key-file", CREDENTIALS.key("accounts"))
                .with("--service-account-signing-key-file", CREDENTIALS.key("accounts"))
                .with("--service-account-issuer", "https://kubernetes.default.svc")
                .with("--kubelet-preferred-address-types", "InternalIP")
                .with("--kubelet-client-certificate", CREDENTIALS.certificate("admin"))
                .with("--kubelet-client-key", CREDENTIALS.key("admin"));
    }

    private static void startControllers() {
        awaitApiServer();
        Daemons.start(
                "kube-controller-manager",
                controller("kube-controller-manager")
                        .with("--service-account-private-key-file", CREDENTIALS.key("accounts"))
                        .with("--root-ca-file", CREDENTIALS.certificate("ca"))
                        .with("--flex-volume-plugin-dir", INSIDE.state("volume-plugins"))
                        .with("--kube-api-qps", 200, "--kube-api-burst", 400)
                        // A claim that came before its class or its volume waits for this.
                        .with("--pvclaimbinder-sync-period", "3s"));
        Daemons.start("kube-scheduler", controller("kube-scheduler"));
        Daemons.start(
                "snapshot-controller",
                program("snapshot-controller")
                        .with("--kubeconfig", CREDENTIALS.innerKubeconfig(), "--retry-crd-interval-max", "10m")
                        .with("--feature-gates", "CSIVolumeGroupSnapshot=false")
                        .with("--kube-api-qps", 50, "--kube-api-burst", 100, "--retry-interval-max", "5s"));
    }

    /** Joins a port on the machine's loopback to the API server through a unix socket, which needs no route. */
    private static void relay(int port) {
        Path socket = Folders.create(Path.of("/run/relay")).resolve("api");
        Daemons.start(
                "relay",
                Command.of(Wiring.enter(Layout.CONTROL_NAMESPACE))
                        .with(
                                "socat",
                                "UNIX-LISTEN:" + socket + ",fork,backlog=128",
                                "TCP:" + API_SERVER + ",nodelay"));
        Daemons.start(
                "relay",
                Command.of(
                        "socat",
                        "TCP-LISTEN:" + port + ",bind=127.0.0.1,fork,reuseaddr,nodelay,backlog=128",
                        "UNIX-CONNECT:" + socket));
    }

    private static Command controller(String name) {
        return program(name)
                .with("--kubeconfig", CREDENTIALS.innerKubeconfig(), "--leader-elect=false", "--secure-port", 0);
    }

    private static Command program(String name) {
        return Command.of(Wiring.enter(Layout.CONTROL_NAMESPACE)).with(INSIDE.tool(name));
    }
}

package dev.stowage.cli;

import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.io.File;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The cluster of a command that always needs one. */
final class KubeOptions {
    @Option(names = "--kubeconfig", paramLabel = "FILE", description = "Default: $KUBECONFIG, or ~/.kube/config.")
    private @Nullable String kubeconfig;

    @Option(names = "--context", paramLabel = "NAME", description = "Default: the current context.")
    private @Nullable String context;

    <T> T use(Function<KubernetesClient, T> work) {
        return Kubeconfig.use(kubeconfig, context, "use", work, Kubeconfig::cause);
    }

    /** Reads a context anew, which runs its credential plugin. */
    Config load(String contextName) {
        return Kubeconfig.load(kubeconfig, contextName);
    }

    boolean exists() {
        return Kubeconfig.names(kubeconfig).stream().anyMatch(name -> new File(name).exists());
    }
}

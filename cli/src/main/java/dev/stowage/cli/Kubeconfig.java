package dev.stowage.cli;

import dev.stowage.admission.InputException;
import io.fabric8.kubernetes.api.model.NamedContext;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.internal.KubeConfigUtils;
import java.io.File;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the cluster that the user means. Left to itself, the client would answer a missing file or a misspelt context
 * by going to another cluster.
 */
final class Kubeconfig {
    private Kubeconfig() {}

    /**
     * Works on the cluster, and turns its refusals into {@link InputException}.
     *
     * @param verb continues "Cannot" in the message
     */
    static <T> T use(
            @Nullable String file,
            @Nullable String context,
            String verb,
            Function<KubernetesClient, T> work,
            Function<KubernetesClientException, String> cause) {
        // The client logs through SLF4J, which would complain that it has nowhere to write.
        System.setProperty("slf4j.internal.verbosity", "ERROR");
        String cluster = "the cluster";
        try {
            Config config = load(file, context);
            cluster += " at " + config.getMasterUrl();
            config.setRequestRetryBackoffLimit(1);
            try (KubernetesClient client =
                    new KubernetesClientBuilder().withConfig(config).build()) {
                return work.apply(client);
            }
        } catch (KubernetesClientException failure) {
            throw new InputException("Cannot " + verb + " " + cluster + ": " + cause.apply(failure), failure);
        }
    }

    static String cause(KubernetesClientException failure) {
        return switch (failure.getCode()) {
            case HttpURLConnection.HTTP_UNAUTHORIZED ->
                "it does not accept the kubeconfig's credentials. Log in again.";
            case HttpURLConnection.HTTP_FORBIDDEN ->
                (failure.getStatus() == null
                                ? "access is forbidden"
                                : failure.getStatus().getMessage()) + ". Ask for that right.";
            case HttpURLConnection.HTTP_NOT_FOUND ->
                "Stowage's resource definitions are not installed there. Install the chart, or choose another --context.";
            default -> {
                Throwable root = failure;
                while (root.getCause() != null && !(root instanceof ConnectException)) {
                    root = root.getCause();
                }
                yield (root instanceof ConnectException ? "no connection could be made" : root.getMessage())
                        + ". Check that `kubectl get storageslas -A` works.";
            }
        };
    }

    static Collection<String> names(@Nullable String file) {
        return file == null ? Config.getKubeconfigFilenames() : List.of(file);
    }

    static Config load(@Nullable String file, @Nullable String context) {
        Collection<String> names = names(file);
        var parts = names.stream()
                .map(File::new)
                .filter(File::isFile)
                .map(Kubeconfig::parse)
                .toArray(io.fabric8.kubernetes.api.model.Config[]::new);
        String where = String.join(", ", names);
        if (parts.length == 0) {
            throw new InputException("There is no kubeconfig at " + where + ". Name one with --kubeconfig.");
        }
        String wanted = Stream.concat(
                        Stream.ofNullable(context), Stream.of(parts).map(part -> part.getCurrentContext()))
                .filter(name -> name != null && !name.isEmpty())
                .findFirst()
                .orElseThrow(() -> new InputException(where + " has no current context. Name one with --context."));
        List<NamedContext> contexts = Stream.of(parts)
                .flatMap(part -> Stream.ofNullable(part.getContexts()).flatMap(List::stream))
                .filter(each -> each.getContext() != null)
                .toList();
        String cluster = contexts.stream()
                .filter(each -> wanted.equals(each.getName()))
                .findFirst()
                .orElseThrow(() -> new InputException(where + " has no context \"" + wanted + "\". It has: "
                        + contexts.stream().map(NamedContext::getName).collect(Collectors.joining(", ", "[", "]."))))
                .getContext()
                .getCluster();
        if (Stream.of(parts)
                .flatMap(part -> Stream.ofNullable(part.getClusters()).flatMap(List::stream))
                .filter(each -> Objects.equals(each.getName(), cluster) && each.getCluster() != null)
                .findFirst()
                .map(each -> each.getCluster().getServer())
                .filter(server -> server.matches("https?://.+"))
                .isEmpty()) {
            throw new InputException(where + ": the cluster of context \"" + wanted
                    + "\" has no server URL. Add one with `kubectl config set-cluster`.");
        }
        Config config = Config.empty();
        KubeConfigUtils.merge(config, wanted, parts);
        return config;
    }

    private static io.fabric8.kubernetes.api.model.Config parse(File file) {
        try {
            return KubeConfigUtils.parseConfig(file);
        } catch (RuntimeException malformed) {
            // The parser's own message quotes the file, which holds keys.
            throw new InputException(
                    file + " cannot be read as a kubeconfig. `kubectl config view` shows the fault.", malformed);
        }
    }
}

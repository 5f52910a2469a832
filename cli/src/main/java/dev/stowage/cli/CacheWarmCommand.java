package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.crds.ByteSize;
import dev.stowage.crds.CacheWarmup;
import dev.stowage.crds.CacheWarmupSpec;
import dev.stowage.crds.CacheWarmupStatus;
import dev.stowage.crds.CacheWarmupStatus.Phase;
import dev.stowage.crds.Limits;
import dev.stowage.localceph.StepFailedException;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.Resource;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "warm",
        description = "Load paths of a volume into its sites' caches, through a CacheWarmup, and follow the progress.",
        sortOptions = false,
        footer = {"%nExample:", "  stowage cache warm -n acme data /models/large --site nyc --pin"})
final class CacheWarmCommand implements Runnable {
    private static final Duration POLL = Duration.ofMillis(500);

    @Spec
    private @Nullable CommandSpec command;

    @Parameters(index = "0", paramLabel = "CLAIM", description = "The PersistentVolumeClaim.")
    String claim = "";

    @Parameters(
            index = "1..*",
            paramLabel = "PATH",
            description = "Files and folders, from the volume's root. Default: the whole volume.")
    List<String> paths = new ArrayList<>();

    @Option(names = "--site", paramLabel = "NAME", split = ",", description = "Default: all of the SLA's.")
    List<String> sites = new ArrayList<>();

    @Option(names = "--pin", description = "Keep the pages from eviction until the CacheWarmup is deleted.")
    boolean pin;

    @Option(
            names = "--name",
            paramLabel = "NAME",
            description = "Of the CacheWarmup. Default: one made from the claim's.")
    @Nullable
    String name;

    @Option(names = "--no-wait", description = "Create the CacheWarmup, and return.")
    boolean noWait;

    @Option(
            names = "--timeout",
            paramLabel = "SECONDS",
            description = "Stop waiting after this long. The warm-up goes on.")
    int timeoutSeconds = Integer.MAX_VALUE;

    @Mixin
    NamespaceOption namespace = new NamespaceOption();

    @Mixin
    KubeOptions cluster = new KubeOptions();

    @Override
    public void run() {
        checkName("CLAIM", claim, Limits.OBJECT_NAME_PATTERN);
        sites.forEach(site -> checkName("--site", site, Limits.NAME_PATTERN));
        if (name != null) {
            checkName("--name", name, Limits.OBJECT_NAME_PATTERN);
        }
        Ranges.check("--timeout", timeoutSeconds, 1, Integer.MAX_VALUE);
        if (paths.size() > Limits.WARMUP_PATHS
                || paths.stream().anyMatch(path -> path.isEmpty() || path.length() > Limits.PATH_LENGTH)) {
            throw new InputException("PATH: give at most %d, each of 1 to %d characters. A folder stands for all in it."
                    .formatted(Limits.WARMUP_PATHS, Limits.PATH_LENGTH));
        }
        String result = cluster.use(this::warm);
        Objects.requireNonNull(command).commandLine().getOut().println(result);
    }

    private static void checkName(String what, String text, String pattern) {
        if (text.length() > Limits.OBJECT_NAME_LENGTH || !text.matches(pattern)) {
            throw new InputException(what + ": \"" + text + "\" is not a name that Kubernetes allows.");
        }
    }

    private String warm(KubernetesClient client) {
        String in = namespace.in(client);
        if (client.persistentVolumeClaims().inNamespace(in).withName(claim).get() == null) {
            throw new InputException(
                    "The namespace %s has no PersistentVolumeClaim %s. Name another, or another --namespace."
                            .formatted(in, claim));
        }
        String chosen = name != null
                ? name
                : "%s-%06x"
                        .formatted(
                                claim.replaceAll("^([a-z0-9]{1,40}).*", "$1"),
                                ThreadLocalRandom.current().nextInt(1 << 24));
        Resource<CacheWarmup> resource =
                client.resources(CacheWarmup.class).inNamespace(in).withName(chosen);
        if (resource.get() != null) {
            throw new InputException(
                    "--name: the CacheWarmup %s exists. Edit or delete it, or choose another name.".formatted(chosen));
        }
        CacheWarmup warmup = new CacheWarmup();
        warmup.setMetadata(
                new ObjectMetaBuilder().withNamespace(in).withName(chosen).build());
        warmup.setSpec(
                new CacheWarmupSpec(claim, paths, sites.stream().distinct().toList(), pin));
        client.resource(warmup).create();
        String reference = "cachewarmup %s -n %s".formatted(chosen, in);
        if (noWait) {
            return "Created. Follow it with: kubectl get --watch " + reference;
        }
        CacheWarmupStatus status = follow(resource, reference);
        boolean holdsPins = pin
                && status.sites().stream().anyMatch(site -> site.phase() == Phase.COMPLETE || site.loadedBytes() > 0);
        if (!holdsPins) {
            resource.delete();
        }
        String release = holdsPins ? "\nRelease the pins with: kubectl delete " + reference : "";
        if (status.phase() == Phase.FAILED) {
            throw new StepFailedException(message(status) + release);
        }
        return status.sites().stream()
                        .map(site -> "%s: %s %s in %d file%s."
                                .formatted(
                                        site.name(),
                                        pin ? "pinned" : "loaded",
                                        ByteSize.brief(site.loadedBytes()),
                                        site.files(),
                                        site.files() == 1 ? "" : "s"))
                        .collect(Collectors.joining("\n"))
                + release;
    }

    private CacheWarmupStatus follow(Resource<CacheWarmup> resource, String reference) {
        PrintWriter err = Objects.requireNonNull(command).commandLine().getErr();
        long start = System.nanoTime();
        String told = "";
        while (true) {
            CacheWarmup now = resource.get();
            if (now == null) {
                throw new StepFailedException("The CacheWarmup was deleted before it ended.");
            }
            CacheWarmupStatus status = now.getStatus();
            if (status != null && (status.phase() == Phase.COMPLETE || status.phase() == Phase.FAILED)) {
                return status;
            }
            String line = status == null ? "Waiting for the operator." : progress(status);
            if (!line.equals(told)) {
                err.println(line);
                told = line;
            }
            if (Duration.ofNanos(System.nanoTime() - start).toSeconds() >= timeoutSeconds) {
                throw new StepFailedException(
                        "The warm-up has not ended within --timeout, and goes on. See: kubectl describe " + reference);
            }
            LockSupport.parkNanos(POLL.toNanos());
        }
    }

    private static String progress(CacheWarmupStatus status) {
        if (status.sites().stream().noneMatch(site -> site.phase() == Phase.RUNNING)) {
            return message(status);
        }
        return status.sites().stream()
                .map(site -> "%s %d%% (%s of %s)%s"
                        .formatted(
                                site.name(),
                                (int) (100 * site.done()),
                                ByteSize.brief(site.loadedBytes()),
                                ByteSize.brief(site.totalBytes()),
                                site.message() == null ? "" : ": " + site.message()))
                .collect(Collectors.joining("   "));
    }

    private static String message(CacheWarmupStatus status) {
        return status.conditions().stream().map(Condition::getMessage).collect(Collectors.joining(" "));
    }
}

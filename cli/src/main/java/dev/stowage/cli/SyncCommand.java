package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.crds.Limits;
import dev.stowage.crds.SourceCredential;
import dev.stowage.crds.SourceNames;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.Options;
import dev.stowage.sync.UnavailableException;
import dev.stowage.sync.remote.Connection;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "sync",
        description = "Keep a folder on this device in step with the folder of a VolumeSource.",
        sortOptions = false,
        footer = {
            "%nExits with 0 if all is in step, 1 if the run failed, 2 on bad input, and 4 if",
            "conflicts or skipped files remain.",
            "%nExamples:",
            "  stowage sync ~/designs --source designs -n acme",
            "  stowage sync ~/designs --address 192.0.2.7 --credential designs.key --watch"
        })
final class SyncCommand implements Callable<Integer> {
    @Spec
    private @Nullable CommandSpec command;

    @Parameters(paramLabel = "FOLDER", description = "The folder on this device. It must exist.")
    Path folder = Path.of("");

    @Option(names = "--source", paramLabel = "NAME", description = "The VolumeSource, reached with your kubeconfig.")
    @Nullable
    String source;

    @Option(
            names = "--address",
            paramLabel = "HOST[:PORT]",
            description = "Instead of --source: its status.address. Needs --credential, and no kubeconfig.")
    @Nullable
    String address;

    @Option(
            names = "--credential",
            paramLabel = "FILE",
            description = "The source's credential; - is standard input. Default with --source: from its Secret.")
    @Nullable
    String credential;

    @Option(
            names = "--direction",
            paramLabel = "WAY",
            description = "pull (to this device), push or both. Default: all that the source allows.")
    Options.@Nullable Direction direction;

    @Option(
            names = "--exclude",
            paramLabel = "PATTERN",
            description = "Files that stay where they are, as in .gitignore. Repeat it for more.")
    List<String> exclude = new ArrayList<>();

    @Option(names = "--delete", description = "Repeat on one side what was deleted on the other.")
    boolean delete;

    @Option(names = "--gang", description = "Apply all of a run or nothing. Default: all but the conflicts.")
    boolean gang;

    @Option(names = "--dry-run", description = "List what a run would do, and change nothing.")
    boolean dryRun;

    @Option(names = "--watch", description = "Run again whenever either side changes, until interrupted.")
    boolean watch;

    @Mixin
    ReportOptions output = new ReportOptions();

    @Mixin
    NamespaceOption namespace = new NamespaceOption();

    @Mixin
    KubeOptions cluster = new KubeOptions();

    @Override
    public Integer call() {
        check();
        var commandLine = Objects.requireNonNull(command).commandLine();
        var report = new SyncReport(commandLine.getOut(), commandLine.getErr(), output.format, watch);
        var sync = new DeviceSync(folder, new DeviceSync.Wishes(direction, exclude, delete, gang), report);
        SourceCredential given = credential == null
                ? null
                : CredentialFile.read(
                        credential, ((Main) commandLine.getCommandSpec().root().userObject()).standardInput());
        if (address != null) {
            String hostAndPort = hostAndPort(address);
            return run(sync, () -> hostAndPort, Objects.requireNonNull(given));
        }
        return cluster.use(client -> {
            try (var tunnel = new SourceTunnel(client, namespace.in(client), Objects.requireNonNull(source))) {
                return run(sync, tunnel, given == null ? tunnel.credential() : given);
            } catch (UnavailableException e) {
                return report.ended(DeviceSync.failure(e));
            }
        });
    }

    private int run(DeviceSync sync, Connection.Address at, SourceCredential key) {
        var connection = new Connection(at, key.sslContext(), key.authorization());
        return watch ? sync.watch(connection) : dryRun ? sync.preview(connection) : sync.once(connection);
    }

    private void check() {
        if ((source == null) == (address == null)) {
            throw new InputException("Give either --source, or --address with --credential.");
        }
        if (address != null && credential == null) {
            throw new InputException("--address needs --credential, a file with the source's credential.");
        }
        if (credential != null && credential.matches("(?s)(stowage1\\.|c3Rvd2FnZTEu).{64,}")) {
            throw new InputException("--credential takes the name of a file. Save the credential in one.");
        }
        if (source != null && (source.length() > Limits.NAME_LENGTH || !source.matches(Limits.NAMESPACE_PATTERN))) {
            throw new InputException("--source: \"" + source + "\" is not the name of a VolumeSource.");
        }
        if (watch && dryRun) {
            throw new InputException("--dry-run makes one run. Leave out --watch.");
        }
        if (folder.toString().isEmpty() || !Files.isDirectory(folder)) {
            throw new InputException("FOLDER: \"" + folder + "\" is no folder. Make it first, or name another.");
        }
        try {
            Exclusions.of(exclude);
        } catch (IllegalArgumentException e) {
            throw new InputException("--exclude: " + e.getMessage(), e);
        }
    }

    private static String hostAndPort(String text) {
        try {
            URI uri = new URI("https://" + text.replaceFirst("^https://", "").replaceFirst("/$", ""));
            if (uri.getHost() != null
                    && uri.getPort() <= 65535
                    && uri.getUserInfo() == null
                    && uri.toString().equals("https://" + uri.getRawAuthority())) {
                return uri.getHost() + ":" + (uri.getPort() < 0 ? SourceNames.PORT : uri.getPort());
            }
        } catch (URISyntaxException e) {
            // Refused below, like any other text.
        }
        throw new InputException("--address: write a host and a port, such as 192.0.2.7:8443 or [2001:db8::7]:8443.");
    }
}

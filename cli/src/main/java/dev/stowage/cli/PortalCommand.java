package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.admission.portal.WebServer;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

@Command(
        name = "portal",
        description = "Open the operator's web page with your own Kubernetes credentials, until Ctrl-C.")
final class PortalCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Mixin
    KubeOptions cluster = new KubeOptions();

    @Option(
            names = {"-n", "--namespace"},
            paramLabel = "NAME",
            description = "Where Stowage is installed. Default: ${DEFAULT-VALUE}.")
    String namespace = "stowage";

    @Option(names = "--port", paramLabel = "N", description = "The port on 127.0.0.1. Default: a free one.")
    int port;

    @Option(names = "--no-browser", description = "Only print the address.")
    boolean noBrowser;

    @Override
    public void run() {
        if (port < 0 || port > 65_535) {
            throw new ParameterException(commandLine(), "--port must be from 1 to 65535, or 0 for a free one.");
        }
        var _ = cluster.use(this::serve);
    }

    private CommandLine commandLine() {
        return Objects.requireNonNull(command).commandLine();
    }

    private boolean serve(KubernetesClient client) {
        try (var tunnel = new PortalTunnel(client, namespace)) {
            var relay =
                    new PortalRelay(client, tunnel, new PortalCredentials(client.getConfiguration(), cluster::load));
            String user = relay.user();
            try (var server = new WebServer(
                    new InetSocketAddress(InetAddress.getLoopbackAddress(), port), Set.of(), relay::answer)) {
                String address = "http://127.0.0.1:" + server.port() + "/#key=" + relay.key();
                commandLine()
                        .getErr()
                        .println("The portal acts as " + user
                                + " for anyone on this machine who has its address. Ctrl-C ends it.");
                commandLine().getOut().println(address);
                commandLine().getOut().flush();
                if (!noBrowser) {
                    browse(address);
                }
                awaitEnd();
            }
        } catch (IOException e) {
            throw new InputException(
                    "--port: cannot listen on " + port + ": " + e.getMessage() + ". Choose another.", e);
        }
        return true;
    }

    /** Credentials that were removed, like those of a sandbox, are not used any longer. An editor may replace the file for a moment. */
    private void awaitEnd() {
        try {
            for (int missing = 0; missing < 3; missing = cluster.exists() ? 0 : missing + 1) {
                Thread.sleep(Duration.ofSeconds(1));
            }
            commandLine().getErr().println("The kubeconfig is gone, so the portal has ended.");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Every user can read a command line, so the browser gets a private file that leads to the address. */
    private void browse(String address) {
        boolean mac = System.getProperty("os.name", "").startsWith("Mac");
        if (!mac && System.getenv("DISPLAY") == null && System.getenv("WAYLAND_DISPLAY") == null) {
            return;
        }
        try {
            Path page = Files.createTempFile("stowage-portal-", ".html");
            page.toFile().deleteOnExit();
            Files.writeString(
                    page, "<!doctype html><meta http-equiv=\"refresh\" content=\"0; url=" + address + "\">\n");
            new ProcessBuilder(mac ? "open" : "xdg-open", page.toString())
                    .redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .start();
        } catch (IOException e) {
            commandLine().getErr().println("No browser could be started. Open the address yourself.");
        }
    }
}

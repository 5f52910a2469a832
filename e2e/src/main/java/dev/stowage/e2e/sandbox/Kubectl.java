package dev.stowage.e2e.sandbox;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.StepFailedException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** A sandbox's Kubernetes, reached as a user reaches it. */
public final class Kubectl {
    /** How long anything in the cluster may take on a busy machine. */
    public static final Duration PATIENCE = Duration.ofMinutes(4);

    private final Folder folder;

    Kubectl(Folder folder) {
        this.folder = folder;
    }

    public Command command(Object... arguments) {
        return client("kubectl").with(arguments);
    }

    public Command helm(Object... arguments) {
        return client("helm").with(arguments);
    }

    public String run(Object... arguments) {
        return command(arguments).run();
    }

    public void apply(String manifest) {
        command("apply", "--filename", "-").input(manifest).run();
    }

    public JsonNode get(Object... arguments) {
        return Json.read(command("get", "--output", "json").with(arguments).run(), JsonNode.class);
    }

    public <T> T get(Class<T> type, String namespace, String object) {
        return Json.read(run("get", "--output", "json", "--namespace", namespace, object), type);
    }

    public List<JsonNode> list(Object... arguments) {
        return get(arguments).path("items").valueStream().toList();
    }

    /** Waits for a condition in the form of {@code kubectl wait --for}. A failure describes the object. */
    public void await(String namespace, String object, String condition) {
        Command.Result result = command("wait", "--namespace", namespace, object, "--for", condition)
                .with("--timeout", PATIENCE.toSeconds() + "s")
                .attempt();
        if (!result.succeeded()) {
            String description = command("describe", "--namespace", namespace, object)
                    .attempt()
                    .output();
            throw new StepFailedException("%s did not reach %s: %s%s"
                    .formatted(object, condition, result.errors(), Command.tail(description)));
        }
    }

    /** Whether an object has the condition Ready and is not being deleted. */
    static boolean isReady(JsonNode object) {
        return !object.path("metadata").has("deletionTimestamp")
                && object.at("/status/conditions")
                        .valueStream()
                        .anyMatch(condition -> condition.path("type").asText().equals("Ready")
                                && condition.path("status").asText().equals("True"));
    }

    private Command client(String name) {
        Path kubeconfig = new Credentials(folder).kubeconfig();
        return Command.of(Environment.command(folder, name))
                .env("KUBECONFIG", kubeconfig)
                // Most calls then end before their first collection of garbage.
                .env("GOGC", 1000)
                .timeout(PATIENCE.plusSeconds(30));
    }
}

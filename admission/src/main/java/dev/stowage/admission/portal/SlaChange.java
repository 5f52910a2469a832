package dev.stowage.admission.portal;

import static java.net.HttpURLConnection.HTTP_BAD_GATEWAY;
import static java.net.HttpURLConnection.HTTP_BAD_REQUEST;
import static java.net.HttpURLConnection.HTTP_CONFLICT;
import static java.net.HttpURLConnection.HTTP_CREATED;
import static java.net.HttpURLConnection.HTTP_OK;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.admission.InputException;
import dev.stowage.admission.Manifests;
import dev.stowage.admission.TextFile;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageSLASpec;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A new SLA, or a new spec for one that exists, as the admission form sends it.
 *
 * @param uid that of the SLA to change; empty for a new one
 * @param generation the one that the form was filled from
 */
public record SlaChange(String namespace, String name, StorageSLASpec spec, String uid, long generation) {
    private static final int UNPROCESSABLE = 422;

    /** A request to the API server. The path has no leading slash. */
    public record Call(String method, String path, String contentType, String body) {}

    /** Reads a StorageSLA in JSON, or throws {@link InputException}. */
    public static SlaChange parse(String json) {
        JsonNode metadata = read(json)
                .orElseThrow(() -> new InputException("The request is not JSON. Send one StorageSLA."))
                .path("metadata");
        var slas = Manifests.read(List.of(new TextFile("the form", json))).slas();
        if (slas.size() != 1) {
            throw new InputException("The request holds " + slas.size() + " StorageSLAs. Send one.");
        }
        var sla = slas.getFirst();
        return new SlaChange(
                sla.namespace(),
                sla.name(),
                sla.spec(),
                metadata.path("uid").asText(""),
                metadata.path("generation").asLong());
    }

    public boolean isNew() {
        return uid.isEmpty();
    }

    public String yaml() {
        return new KubernetesSerialization().asYaml(manifest()).replaceFirst("^---\n", "");
    }

    /** Never replaces an SLA that the caller has not seen: a creation fails if one exists, and a change if it was edited meanwhile. */
    public Call call() {
        String slas = "apis/" + Names.API_VERSION + "/namespaces/" + namespace + "/storageslas";
        String options = "?fieldManager=stowage-portal";
        if (isNew()) {
            return new Call(
                    "POST", slas + options, "application/json", manifest().toString());
        }
        var patch = Reply.JSON.createArrayNode();
        patch.addObject().put("op", "test").put("path", "/metadata/uid").put("value", uid);
        patch.addObject().put("op", "test").put("path", "/metadata/generation").put("value", generation);
        patch.addObject()
                .put("op", "replace")
                .put("path", "/spec")
                .set("value", manifest().get("spec"));
        return new Call("PATCH", slas + "/" + name + options, "application/json-patch+json", patch.toString());
    }

    /** Passes on the API server's answer to {@link #call}. */
    public Reply outcome(int status, String body) {
        if (status == HTTP_OK || status == HTTP_CREATED) {
            return Reply.json(Map.of("namespace", namespace, "name", name));
        }
        JsonNode failure = read(body).orElse(Reply.JSON.createObjectNode());
        // A patch's failed test is told from a fault in the spec only by having no causes.
        if (status == UNPROCESSABLE && !isNew() && failure.at("/details/causes").isEmpty()) {
            throw editedMeanwhile();
        }
        throw new Refusal(
                status < HTTP_BAD_REQUEST ? HTTP_BAD_GATEWAY : status,
                "Kubernetes refused the SLA: " + failure.path("message").asText("status " + status) + ".");
    }

    public Refusal unanswered(Exception cause) {
        return new Refusal(
                HTTP_BAD_GATEWAY,
                "Kubernetes did not answer. See whether %s/%s was applied, and try again if not."
                        .formatted(namespace, name),
                cause);
    }

    public Refusal editedMeanwhile() {
        return new Refusal(
                HTTP_CONFLICT,
                "StorageSLA %s/%s was changed or deleted meanwhile. Open it again.".formatted(namespace, name));
    }

    private ObjectNode manifest() {
        ObjectNode manifest = Reply.JSON
                .createObjectNode()
                .put("apiVersion", Names.API_VERSION)
                .put("kind", "StorageSLA");
        manifest.putObject("metadata").put("name", name).put("namespace", namespace);
        manifest.set("spec", Reply.JSON.valueToTree(spec));
        return manifest;
    }

    private static Optional<JsonNode> read(String json) {
        try {
            return Optional.of(Reply.JSON.readTree(json));
        } catch (JsonProcessingException e) {
            return Optional.empty();
        }
    }
}

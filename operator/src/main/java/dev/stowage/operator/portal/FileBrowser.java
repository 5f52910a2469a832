package dev.stowage.operator.portal;

import static java.net.HttpURLConnection.HTTP_FORBIDDEN;
import static java.net.HttpURLConnection.HTTP_NOT_FOUND;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.admission.InputException;
import dev.stowage.admission.portal.Refusal;
import dev.stowage.crds.Limits;
import dev.stowage.crds.Names;
import dev.stowage.volume.Browser;
import dev.stowage.volume.catalog.VolumeHandle;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A claim's folders and the starts of its files, for those who could read them anyway by mounting it in a pod. */
final class FileBrowser {
    private static final int PAGE_ENTRIES = 200;
    private static final int HEAD_BYTES = 64 << 10;

    /** The path is percent-encoded byte by byte, since a name need not be UTF-8. */
    record Place(String namespace, String claim, String path) {
        List<byte[]> names() {
            return Stream.of(path.split("/", -1))
                    .filter(name -> !name.isEmpty())
                    .map(name -> URLDecoder.decode(name, ISO_8859_1).getBytes(ISO_8859_1))
                    .toList();
        }
    }

    /** {@code key} is the name as a path spells it. */
    record Entry(String name, String key, int mode, long sizeBytes, long modifiedMillis, String target) {}

    /** {@code next} continues the listing, and is null at its end. */
    record Folder(List<Entry> entries, @Nullable String next) {}

    private final KubernetesClient client;
    private final OpenVolumes volumes;

    FileBrowser(KubernetesClient client, OpenVolumes volumes) {
        this.client = client;
        this.volumes = volumes;
    }

    Folder folder(Caller caller, Place place, String after) {
        if (!after.matches("([0-7][0-9a-f]{15})?")) {
            throw new InputException("after: this continues no listing. Give the last page's `next`, or nothing.");
        }
        long cookie = after.isEmpty() ? 0 : HexFormat.fromHexDigitsToLong(after);
        List<Browser.Entry> found = volumes.browse(
                        handle(caller, place),
                        place.namespace(),
                        browser -> browser.list(place.names(), cookie, PAGE_ENTRIES + 1))
                .orElseThrow(() -> missing("folder"));
        return new Folder(
                found.stream().limit(PAGE_ENTRIES).map(FileBrowser::entry).toList(),
                found.size() > PAGE_ENTRIES
                        ? HexFormat.of().toHexDigits(found.get(PAGE_ENTRIES - 1).cookie())
                        : null);
    }

    Browser.Head file(Caller caller, Place place) {
        return volumes.browse(
                        handle(caller, place), place.namespace(), browser -> browser.head(place.names(), HEAD_BYTES))
                .orElseThrow(() -> missing("file"));
    }

    private VolumeHandle handle(Caller caller, Place place) {
        caller.require(Right.core("get", "persistentvolumeclaims", place.namespace(), place.claim()));
        caller.require(Right.core("create", "pods", place.namespace(), ""));
        PersistentVolumeClaim claim = client.persistentVolumeClaims()
                .inNamespace(place.namespace())
                .withName(place.claim())
                .get();
        String name = claim == null ? "" : Objects.toString(claim.getSpec().getVolumeName(), "");
        PersistentVolume volume = name.matches(Limits.OBJECT_NAME_PATTERN)
                ? client.persistentVolumes().withName(name).get()
                : null;
        if (claim == null
                || volume == null
                || volume.getSpec().getClaimRef() == null
                || !claim.getMetadata()
                        .getUid()
                        .equals(volume.getSpec().getClaimRef().getUid())
                || volume.getSpec().getCsi() == null
                || !Names.CSI_DRIVER.equals(volume.getSpec().getCsi().getDriver())) {
            throw new Refusal(
                    HTTP_NOT_FOUND,
                    "There is no claim %s/%s that is bound to a volume of Stowage."
                            .formatted(place.namespace(), place.claim()));
        }
        try {
            return VolumeHandle.parse(volume.getSpec().getCsi().getVolumeHandle());
        } catch (IllegalArgumentException e) {
            throw new Refusal(HTTP_FORBIDDEN, "The claim does not own its volume. Browse the owner's claim.", e);
        }
    }

    private static Entry entry(Browser.Entry entry) {
        return new Entry(
                new String(entry.name(), UTF_8),
                URLEncoder.encode(new String(entry.name(), ISO_8859_1), ISO_8859_1),
                entry.mode(),
                entry.sizeBytes(),
                entry.modifiedNanos() / 1_000_000,
                new String(entry.target(), UTF_8));
    }

    private static Refusal missing(String kind) {
        return new Refusal(HTTP_NOT_FOUND, "There is no such " + kind + ". It may have been moved or deleted.");
    }
}

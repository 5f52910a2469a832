package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.ceph.Credentials;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Finds Ceph's monitors and a key, where Ceph's own tools would. No option takes the key itself. */
final class CephOptions {
    @Option(
            names = "--conf",
            paramLabel = "FILE",
            description = "A ceph.conf. Default: $CEPH_CONF, or /etc/ceph/ceph.conf.")
    @Nullable
    String conf;

    @Option(names = "--monitors", paramLabel = "ADDRESSES", description = "In place of the file's mon_host.")
    @Nullable
    String monitors;

    @Option(
            names = "--user",
            paramLabel = "ID",
            description = "The cephx user: an administrator, or a store's own. Default: ${DEFAULT-VALUE}.")
    String user = "admin";

    @Option(
            names = "--keyring",
            paramLabel = "FILE",
            description =
                    "A keyring, or a file with just the key; - is standard input. Default: the one that ceph.conf names.")
    @Nullable
    String keyring;

    @Option(
            names = "--secure",
            description = "Encrypt all traffic with Ceph. Default: only if ceph.conf sets ms_client_mode to secure.")
    boolean secure;

    Credentials credentials() {
        String id = user.replaceFirst("^client\\.", "");
        String name = "client." + id;
        String file =
                Objects.requireNonNullElse(conf, System.getenv().getOrDefault("CEPH_CONF", "/etc/ceph/ceph.conf"));
        CephFile settings = conf != null || Files.exists(Path.of(file)) ? CephFile.read(file) : CephFile.EMPTY;
        String[] sections = {name, "client", "global"};
        String addresses =
                monitors != null ? monitors : settings.get("mon_host", sections).orElse(null);
        if (addresses == null) {
            throw new InputException(
                    file + " gives no mon_host. Name Ceph's monitors with --monitors, or another file with --conf.");
        }
        String keys = keyring != null
                ? keyring
                : firstThatExists(
                        settings.get("keyring", sections).orElse("/etc/ceph/ceph.$name.keyring,/etc/ceph/ceph.keyring"),
                        id);
        CephFile ring = CephFile.read(keys);
        String key = ring.text().contains("[")
                ? ring.get("key", name).orElse("")
                : ring.text().strip();
        if (!key.matches("[A-Za-z0-9+/]{20,}={0,2}")) {
            throw new InputException(keys + " holds no key for " + name + ". Save one with `ceph auth get " + name
                    + " -o FILE`, or choose another --user.");
        }
        return new Credentials(
                addresses,
                id,
                key,
                secure || settings.get("ms_client_mode", sections).equals(Optional.of("secure")));
    }

    private static String firstThatExists(String paths, String id) {
        String expanded = paths.replace("$cluster", "ceph")
                .replace("$name", "client." + id)
                .replace("$id", id);
        return Stream.of(expanded.split(",", -1))
                .map(String::strip)
                .filter(path -> Files.isRegularFile(Path.of(path)))
                .findFirst()
                .orElseThrow(
                        () -> new InputException("There is no keyring at " + expanded + ". Name one with --keyring."));
    }
}

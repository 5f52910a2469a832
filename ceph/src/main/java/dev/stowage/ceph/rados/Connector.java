package dev.stowage.ceph.rados;

import static java.lang.foreign.ValueLayout.ADDRESS;

import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.ceph.ObjectStoreException.Kind;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Makes connected librados handles from credentials alone: no configuration file or keyring is read. */
record Connector(Credentials credentials, Duration timeout) {
    // Bucket names are unique across types, so naming the bucket under each type finds it whichever it has.
    private static final List<String> BUCKET_TYPES =
            List.of("host", "chassis", "rack", "row", "pdu", "pod", "room", "datacenter", "zone", "region");

    /** Blocks. Localised reads on the handle go to the replica in {@code bucket}. */
    MemorySegment connect(@Nullable String bucket) {
        checkKey();
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment cell = arena.allocate(ADDRESS);
            int result = Librados.RADOS_CREATE.callInt(cell, arena.allocateFrom(credentials.userId()));
            if (result < 0) {
                throw failure(result);
            }
            MemorySegment cluster = cell.get(ADDRESS, 0);
            for (Map.Entry<String, String> setting : settings(bucket).entrySet()) {
                if (result == 0) {
                    result = Librados.RADOS_CONF_SET.callInt(
                            cluster, arena.allocateFrom(setting.getKey()), arena.allocateFrom(setting.getValue()));
                }
            }
            // Ceph 20 lets the cluster send every read to a replica of its choice. Earlier libraries lack the setting.
            Librados.RADOS_CONF_SET.callInt(
                    cluster, arena.allocateFrom("rados_replica_read_policy"), arena.allocateFrom("default"));
            if (result == 0) {
                result = Librados.RADOS_CONNECT.callInt(cluster);
            }
            if (result < 0) {
                Librados.RADOS_SHUTDOWN.call(cluster);
                throw failure(result);
            }
            return cluster;
        }
    }

    private Map<String, String> settings(@Nullable String bucket) {
        String seconds = Long.toString(timeout.toSeconds());
        Map<String, String> settings = new LinkedHashMap<>();
        // The library's own log can quote the key.
        settings.put("log_to_stderr", "false");
        settings.put("err_to_stderr", "false");
        settings.put("log_file", "");
        settings.put("admin_socket", "");
        settings.put("key", credentials.userKey());
        settings.put("keyring", "");
        settings.put("mon_host", credentials.monitors());
        settings.put("client_mount_timeout", seconds);
        settings.put("rados_mon_op_timeout", seconds);
        settings.put("rados_osd_op_timeout", seconds);
        // Watches are renewed on each tick, and several must fit into their timeout.
        settings.put("objecter_tick_interval", "1");
        // Only a call this old makes the client ask for a new map. Calls that time out sooner would go on waiting for a
        // dead OSD for ever.
        settings.put("objecter_timeout", "1");
        // Find a cluster that is back within seconds, however long it was away.
        settings.put("mon_client_hunt_interval_max_multiple", "1");
        settings.put("ms_max_backoff", "3");
        // These throttles block the caller. Connection refuses calls past a limit instead.
        settings.put("objecter_inflight_ops", "0");
        settings.put("objecter_inflight_op_bytes", "0");
        if (credentials.secure()) {
            settings.put("ms_client_mode", "secure");
            settings.put("ms_mon_client_mode", "secure");
        }
        if (bucket != null) {
            settings.put(
                    "crush_location",
                    BUCKET_TYPES.stream().map(type -> type + "=" + bucket).collect(Collectors.joining(" ")));
        }
        return settings;
    }

    /** A cephx key is a type (2 bytes), a time (8), a length (2) and that many bytes. */
    private void checkKey() {
        ByteBuffer key;
        try {
            key = ByteBuffer.wrap(Base64.getDecoder().decode(credentials.userKey()));
        } catch (IllegalArgumentException e) {
            key = ByteBuffer.allocate(0);
        }
        if (key.limit() <= 12 || key.order(ByteOrder.LITTLE_ENDIAN).getShort(10) != key.limit() - 12) {
            throw new ObjectStoreException(
                    Kind.DENIED,
                    "The key of %s is not a cephx key. Use the output of `ceph auth get-key`.".formatted(credentials));
        }
    }

    private ObjectStoreException failure(int result) {
        String what = "Cannot connect to Ceph as " + credentials + ": " + Errno.describe(result);
        if (!credentials.hasAesKey()) {
            what += ". The key is not of type aes, and only librados 19.2.6, 20.2.4 and later know another";
        }
        return switch (-result) {
            case Errno.EPERM, Errno.EACCES -> new ObjectStoreException(Kind.DENIED, what + ". Check the user and key.");
            default -> new ObjectStoreException(Kind.UNAVAILABLE, what + ". Check the monitors and their addresses.");
        };
    }
}

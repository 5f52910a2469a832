package dev.stowage.ceph.admin;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.stream.Stream;

/** Only version 2 of Ceph's protocol has a secure mode. A client falls back to version 1 without a word. */
final class SecureMode {
    private SecureMode() {}

    /** Refuses a cluster in which a monitor, or an OSD that is up, can be reached by version 1 alone. */
    static void require(JsonNode monDump, JsonNode osdDump) {
        List<String> legacy = Stream.concat(
                        monDump.required("mons")
                                .valueStream()
                                .filter(SecureMode::isLegacy)
                                .map(mon -> "mon." + mon.path("name").asText()),
                        osdDump.required("osds")
                                .valueStream()
                                .filter(osd -> osd.path("up").asInt() == 1 && isLegacy(osd))
                                .map(osd -> "osd." + osd.path("osd").asText()))
                .limit(8)
                .toList();
        if (!legacy.isEmpty()) {
            throw new CephRefusal(
                    CephRefusal.Reason.SETTING,
                    "Secure mode is asked for, but %s have no v2 address, so traffic with them would not be encrypted. Run `ceph mon enable-msgr2`, and restart the OSDs."
                            .formatted(legacy));
        }
    }

    private static boolean isLegacy(JsonNode daemon) {
        return !daemon.path("public_addrs").findValuesAsText("type").contains("v2");
    }
}

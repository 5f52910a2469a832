package dev.stowage.ceph.admin;

import dev.stowage.ceph.rados.Monitors;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The least that Ceph must allow the user of a {@link CephAdmin}. */
public final class Capabilities {
    static final String STORE_MON = "profile simple-rados-client";

    private static final int EACCES = 13;
    private static final String ABSENT = "stowage.probe-that-does-not-exist";

    /**
     * A command that changes the cluster.
     *
     * @param limit what its arguments are confined to, in the language of capabilities
     * @param probe arguments within the limit with which the command has nothing to do
     */
    private record Grant(String command, String limit, Map<String, ?> probe) {}

    private static final String OUR_POOLS = " with pool prefix stowage.";
    private static final String OUR_USERS = " with entity prefix client.stowage.";
    private static final List<Grant> GRANTS = List.of(
            // No map comes with it.
            new Grant("osd setcrushmap", "", Map.of()),
            new Grant("osd crush rule rm", " with name prefix stowage.", Map.of("name", ABSENT)),
            new Grant("osd pool create", OUR_POOLS, Map.of("pool", ABSENT, "pool_type", "replicated", "rule", ABSENT)),
            new Grant("osd pool set", OUR_POOLS, Map.of("pool", ABSENT, "var", "size", "val", "2")),
            new Grant("osd pool application enable", OUR_POOLS, Map.of("pool", ABSENT, "app", CephNames.APPLICATION)),
            new Grant(
                    "osd pool application set",
                    OUR_POOLS,
                    Map.of("pool", ABSENT, "app", CephNames.APPLICATION, "key", CephNames.TAG_KEY, "value", ABSENT)),
            new Grant("osd pool delete", OUR_POOLS, Map.of("pool", ABSENT)),
            // The last capability does not parse.
            new Grant(
                    "auth get-or-create-key",
                    OUR_USERS + " caps_mon=\"" + STORE_MON + "\"",
                    Map.of("entity", "client." + ABSENT, "caps", List.of("mon", STORE_MON, "osd", "nothing"))),
            new Grant("auth rm", OUR_USERS, Map.of("entity", "client." + ABSENT)));

    /** For the monitors, one grant a line. */
    public static final String MON = GRANTS.stream()
            .map(grant -> "allow command \"" + grant.command() + "\"" + grant.limit())
            .collect(Collectors.joining(",\n", "allow r,\n", ""));

    /** For the OSDs. */
    public static final String OSD = "allow rw tag " + CephNames.APPLICATION + " " + CephNames.TAG_KEY + "=*";

    private Capabilities() {}

    /**
     * The commands that the monitors deny this user. They check the right before the arguments, so each command is sent
     * with arguments that make it change nothing.
     */
    public static List<String> denied(Monitors monitors) {
        return GRANTS.stream()
                .filter(grant -> monitors.send(grant.command(), grant.probe()).errno() == EACCES)
                .map(Grant::command)
                .toList();
    }
}

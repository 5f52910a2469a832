package dev.stowage.operator;

import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The reasons of conditions and events, besides those of admission's decisions. */
enum Reason {
    READY,
    AS_PROMISED,
    ALL_NODES_UP,
    NOTHING_LEFT,
    NOT_ADMITTED,
    PROVISIONING,
    INVALID_SPEC,
    NETWORK_NOT_FOUND,
    NETWORK_DELETING,
    NETWORK_OVERBOOKED,
    SECRET_UNUSABLE,
    CEPH_UNAVAILABLE,
    CEPH_DENIED,
    CEPH_REFUSED,
    CEPH_ERROR,
    CRUSH_BUCKET_UNUSABLE,
    STORAGE_NODE_DOWN,
    STORAGE_NODE_REMOVED,
    STORAGE_CLASS_TAKEN,
    STORE_MISSING,
    NO_REPLACEMENT,
    MOVING,
    WAITING_FOR_VOLUMES,
    DELETING,
    IN_USE,
    POOL_DELETION_REFUSED,
    POOL_NOT_EMPTY,
    KEY_COPIED,
    KEY_UNAVAILABLE,
    KEY_CHANGED,
    AWAITING_ADOPTION,
    ENOUGH_CACHE,
    CACHE_TOO_SMALL,
    TARGET_UNREACHABLE,
    PARTITION_UNAVAILABLE,
    CLAIM_NOT_BOUND,
    LOADING,
    LOADED,
    NOT_LOADED,
    NAME_TAKEN,
    GATEWAY_STARTING,
    GATEWAY_REFUSED,
    AWAITING_ADDRESS,
    TOO_MANY_EXPORTS,
    WORKER_STARTING,
    WORKER_UNREACHABLE,
    WORKER_BLOCKED,
    FOLDER_OVERLAPS,
    SYNCED,
    CONFLICTS,
    RUN_FAILED,
    FILES_SKIPPED,
    UNFETCHED_FILES,
    INTERNAL_ERROR;

    /** The name in camel case, as Kubernetes writes reasons. */
    String word() {
        return Stream.of(name().split("_", -1))
                .map(part -> part.charAt(0) + part.substring(1).toLowerCase(Locale.ROOT))
                .collect(Collectors.joining());
    }
}

package dev.stowage.operator;

import java.nio.file.Path;
import java.time.Duration;

/**
 * How the operator runs.
 *
 * @param namespace holds the stores' Secrets and the node pods
 * @param replaceAfter how long a storage node may be down before its data moves elsewhere
 * @param scratch a folder for the metadata of the volume that is being cleaned
 * @param certificateRotation how often the agents get a new certificate
 */
record Settings(
        String namespace,
        Duration replaceAfter,
        Duration janitorPause,
        Path scratch,
        Duration certificateRotation,
        WorkloadSettings workloads) {
    Settings(
            String namespace,
            Duration replaceAfter,
            Duration janitorPause,
            Path scratch,
            Duration certificateRotation) {
        this(namespace, replaceAfter, janitorPause, scratch, certificateRotation, WorkloadSettings.fromEnvironment());
    }

    Settings(String namespace, Duration replaceAfter, Duration janitorPause, Path scratch) {
        this(namespace, replaceAfter, janitorPause, scratch, Duration.ofDays(30));
    }
}

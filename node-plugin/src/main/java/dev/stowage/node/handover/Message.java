package dev.stowage.node.handover;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import dev.stowage.volume.catalog.VolumeHandle;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The node service calls, on a new connection each time, and the agent answers. An upgrade replaces the two in turn, so
 * these names and fields may be added to but never changed.
 */
@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "type")
@JsonSubTypes({
    @JsonSubTypes.Type(Message.Sync.class),
    @JsonSubTypes.Type(Message.Held.class),
    @JsonSubTypes.Type(Message.Prepare.class),
    @JsonSubTypes.Type(Message.Prepared.class),
    @JsonSubTypes.Type(Message.Serve.class),
    @JsonSubTypes.Type(Message.Admit.class),
    @JsonSubTypes.Type(Message.Admitted.class),
    @JsonSubTypes.Type(Message.Grant.class),
    @JsonSubTypes.Type(Message.Measure.class),
    @JsonSubTypes.Type(Message.Usage.class),
    @JsonSubTypes.Type(Message.Release.class),
    @JsonSubTypes.Type(Message.Done.class),
    @JsonSubTypes.Type(Message.Refused.class)
})
public sealed interface Message {
    /**
     * Starts an exchange of descriptors. The agent sends a {@link Held} for each of its own and then {@link Done}, the
     * node service does the same, and the agent confirms with {@link Done}. The connection then stays open and silent,
     * so that the node service sees the agent die.
     */
    record Sync() implements Message {}

    /** Comes with the descriptor. */
    record Held(Ticket ticket) implements Message {}

    /** Asks for a ticket for a new connection, and changes nothing. */
    record Prepare(VolumeHandle handle) implements Message {}

    record Prepared(Ticket ticket) implements Message {}

    /**
     * Comes with the descriptor, and is done once the volume is being served.
     *
     * @param singleNode whether to keep the volume to this node, and to refuse it if another node does
     * @param writing whether a pod is about to get it writable
     */
    record Serve(Ticket ticket, boolean singleNode, boolean block, boolean writing) implements Message {
        public Serve(Ticket ticket) {
            this(ticket, false, false, false);
        }
    }

    /**
     * Is refused unless pods of the namespace may use the volume. The answer is {@link Admitted}, or {@link Done} where
     * either side is of the first release, which has no {@code sharedClaim}.
     *
     * @param sharedClaim where a guest says that the owner's consent is, or empty
     */
    record Admit(
            VolumeHandle handle,
            String namespace,
            boolean readOnly,
            @Nullable String sharedClaim) implements Message {
        public Admit(VolumeHandle handle, String namespace) {
            this(handle, namespace, false, null);
        }
    }

    /** Tells whether the namespace owns the volume. */
    record Admitted(boolean owner) implements Message {}

    /** Gives the {@code fsGroup} of every target on this node that has one. */
    record Grant(VolumeHandle handle, Map<String, Long> groups) implements Message {}

    /** With {@code fresh}, the volume's size is read from Ceph first. */
    record Measure(VolumeHandle handle, boolean fresh) implements Message {
        public Measure(VolumeHandle handle) {
            this(handle, false);
        }
    }

    /** A {@code problem} says why the volume cannot be used at present. */
    record Usage(
            long totalBytes,
            long usedBytes,
            long totalInodes,
            long usedInodes,
            @Nullable String problem) implements Message {
        public Usage(long totalBytes, long usedBytes, long totalInodes, long usedInodes) {
            this(totalBytes, usedBytes, totalInodes, usedInodes, null);
        }
    }

    /** Is done once the volume's data is in Ceph or journalled, and the agent has let go of the descriptor. */
    record Release(VolumeHandle handle) implements Message {}

    record Done() implements Message {}

    /** Carries a gRPC status. */
    record Refused(int code, String description) implements Message {}
}

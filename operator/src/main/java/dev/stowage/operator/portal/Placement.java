package dev.stowage.operator.portal;

import dev.stowage.admission.NetworkPaths;
import dev.stowage.placement.Chunk;
import dev.stowage.placement.Hop;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A plan's groups, and the path of each site to each group. */
record Placement(List<Group> groups, List<Path> paths) {
    /** A replication group, with its primary first. */
    record Group(double share, List<String> nodes) {}

    /**
     * How a site reads one group.
     *
     * @param group an index into the groups
     * @param hops of all equal-cost paths; null if the caller may not see the network
     */
    record Path(
            String site,
            int group,
            String node,
            @Nullable String fallback,
            @Nullable List<Hop> hops) {}

    static Placement of(List<Chunk> chunks, Optional<NetworkPaths> routes) {
        return new Placement(
                chunks.stream()
                        .map(chunk -> new Group(chunk.share(), chunk.nodes()))
                        .toList(),
                IntStream.range(0, chunks.size())
                        .boxed()
                        .flatMap(group -> chunks.get(group).sources().entrySet().stream()
                                .map(source -> new Path(
                                        source.getKey(),
                                        group,
                                        source.getValue(),
                                        chunks.get(group).fallbacks().get(source.getKey()),
                                        routes.map(known -> known.ofReads(source.getValue(), source.getKey()))
                                                .orElse(null))))
                        .toList());
    }
}

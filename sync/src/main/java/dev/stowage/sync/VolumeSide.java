package dev.stowage.sync;

import dev.stowage.sync.Tree.Status;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** A folder of a Stowage mount, which publishes atomically, knows of writers on every node, and holds lazy files. */
public final class VolumeSide extends FolderSide {
    /** How long a file must have rested when the mount cannot tell whether it is open. */
    private static final Duration QUIET = Duration.ofSeconds(5);

    private final String sourceId;
    private final Map<String, Origin> lazyUploads = new ConcurrentHashMap<>();
    private final AtomicReference<@Nullable Watch> watch = new AtomicReference<>();

    /** The mount's place in its list of changes, and the sorted inodes of the last listing. */
    private static final class Watch {
        final String token;
        final long[] inodes;

        Watch(String token, long[] inodes) {
            this.token = token;
            this.inodes = inodes;
        }
    }

    VolumeSide(Tree tree, String sourceId) {
        super(tree);
        this.sourceId = sourceId;
    }

    /** Whether anything may have changed in the folder, on any node, that the last listing lacks. It is cheap. */
    public boolean changed() throws IOException {
        Watch known = watch.get();
        if (known == null) {
            return true;
        }
        List<String> lines = MountAttributes.read(tree.root(), "changes." + known.token)
                .lines()
                .toList();
        boolean changed = lines.stream()
                .skip(1)
                .anyMatch(line ->
                        line.equals("all") || Arrays.binarySearch(known.inodes, Long.parseUnsignedLong(line)) >= 0);
        watch.compareAndSet(known, changed ? null : new Watch(lines.getFirst(), known.inodes));
        return changed;
    }

    @Override
    public void list(Exclusions exclusions, Listing listing) throws IOException {
        String token;
        try {
            token = MountAttributes.read(tree.root(), "changes").strip();
        } catch (IOException e) {
            throw new UnavailableException(
                    "%s is not on a Stowage mount that supports sources (%s). Is the node's agent up to date?"
                            .formatted(tree.root(), Failures.describe(e)),
                    e);
        }
        LongStream.Builder inodes = LongStream.builder();
        list(exclusions, listing, inodes);
        long[] sorted = inodes.build().sorted().toArray();
        // A run may list twice and plan from the first, so no change since then may be passed over.
        watch.updateAndGet(earlier -> new Watch(earlier == null ? token : earlier.token, sorted));
    }

    @Override
    public void stageLazily(Upload upload, Origin origin) throws IOException {
        Names.require(upload.path());
        lazyUploads.put(upload.id(), origin);
    }

    @Override
    public Optional<Origin> origin(Entry entry) throws IOException {
        List<String> fields = List.of(attribute(entry.path(), "outside").split("\0", -1));
        return fields.size() >= 3
                        && fields.get(0).equals(Long.toString(entry.size()))
                        && fields.get(1).equals(sourceId)
                ? Origin.parse(fields.get(2))
                : Optional.empty();
    }

    @Override
    public void fetch(String path) throws IOException {
        attribute(path, "fetch");
    }

    @Override
    public void discard(Upload upload) throws IOException {
        if (lazyUploads.remove(upload.id()) == null) {
            super.discard(upload);
        }
    }

    @Override
    public synchronized List<Outcome> publish(List<Change> changes, boolean gang) throws IOException {
        Map<String, Origin> origins = new HashMap<>();
        for (Change change : changes) {
            Origin origin = change instanceof Change.Put put
                    ? lazyUploads.remove(put.upload().id())
                    : null;
            if (origin != null) {
                origins.put(change.path(), origin);
            }
        }
        return new Publication(tree, staging, sourceId, origins).publish(changes, gang);
    }

    @Override
    public boolean atomic() {
        return true;
    }

    @Override
    boolean busy(String path, Status status) throws IOException {
        return switch (attribute(path, "writing").strip()) {
            case "no" -> false;
            case "yes" -> true;
            default -> status.changed().plus(QUIET).isAfter(Instant.now());
        };
    }

    /** Java opens a file to read its attribute, which would wait for ever on a pipe. */
    private String attribute(String path, String name) throws IOException {
        if (tree.status(Names.require(path)).filter(Status::isFile).isEmpty()) {
            throw new ChangedException(path);
        }
        return MountAttributes.read(tree.resolve(path), name);
    }
}

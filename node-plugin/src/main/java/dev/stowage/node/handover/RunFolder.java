package dev.stowage.node.handover;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/**
 * The folder that the two processes share: the agent's socket, a lock for each, and a file for each publication, which
 * lets the agent name pods after both have died. Only its owner can enter it.
 */
public final class RunFolder {
    private static final System.Logger LOG = System.getLogger(RunFolder.class.getName());

    private final Path folder;
    private final Path publications;

    public RunFolder(Path dataFolder) throws IOException {
        folder = Files.createDirectories(dataFolder.resolve("run"));
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
        publications = Files.createDirectories(folder.resolve("publications"));
    }

    public Path agentSocket() {
        return folder.resolve("agent.sock");
    }

    /** Holds the node service's records of its loop devices. */
    public Path devices() {
        return folder.resolve("devices");
    }

    /** Waits until this is the node's only process in the role. A pod deleted by force may outlive its successor's start. */
    public Closeable lock(String role) throws IOException {
        FileChannel channel = FileChannel.open(folder.resolve(role + ".lock"), CREATE, WRITE);
        if (channel.tryLock() == null) {
            LOG.log(Level.INFO, "Waiting for the previous {0} process to end", role);
            channel.lock();
        }
        return channel;
    }

    public void record(Publication publication) throws IOException {
        Path file = file(publication.target());
        Path draft = Files.write(Path.of(file + ".new"), Json.MAPPER.writeValueAsBytes(publication));
        Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    }

    public void forget(String target) throws IOException {
        Files.deleteIfExists(file(target));
    }

    public List<Publication> publications() throws IOException {
        List<Publication> found = new ArrayList<>();
        try (DirectoryStream<Path> files = Files.newDirectoryStream(publications, "*.json")) {
            for (Path file : files) {
                try {
                    found.add(Json.MAPPER.readValue(Files.readAllBytes(file), Publication.class));
                } catch (IOException e) {
                    // Just unpublished, or torn by a power cut, which also ended its mount.
                    LOG.log(Level.DEBUG, "Skipping {0}: {1}", file, e);
                }
            }
        }
        return found;
    }

    private Path file(String target) {
        return publications.resolve(UUID.nameUUIDFromBytes(target.getBytes(UTF_8)) + ".json");
    }
}

package dev.stowage.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.FileSystem;
import dev.stowage.volume.fs.FsException;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import java.io.ByteArrayOutputStream;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Whole-file operations by path, as the kernel would break them up. */
public record Shell(FileSystem files) {
    public Shell(Mount mount) {
        this(mount.fileSystem());
    }

    public static byte[] name(String path) {
        return path.substring(path.lastIndexOf('/') + 1).getBytes(UTF_8);
    }

    public long parent(String path) {
        return path.contains("/")
                ? stat(path.substring(0, path.lastIndexOf('/'))).number()
                : Tree.ROOT;
    }

    public Optional<Inode> find(String path) {
        return files.directories().lookup(parent(path), name(path));
    }

    public Inode stat(String path) {
        return find(path).orElseThrow(FsException.Code.ENOENT::exception);
    }

    public void mkdir(String path) {
        files.names().make(Caller.ROOT, parent(path), name(path), Inode.DIRECTORY | 0755, 0);
    }

    public void remove(String path) {
        files.names().remove(Caller.ROOT, parent(path), name(path), false);
    }

    /** Writes into a file, which is made if it is missing, and closes it. */
    public void write(String path, long offset, byte[] data) {
        long inode = find(path)
                .orElseGet(() -> files.names().make(Caller.ROOT, parent(path), name(path), Inode.REGULAR | 0644, 0))
                .number();
        long handle = files.open(Caller.ROOT, inode, true);
        try {
            for (int at = 0; at < data.length; at += 1 << 17) {
                files.writes()
                        .write(
                                Caller.ROOT,
                                handle,
                                inode,
                                offset < 0 ? offset : offset + at,
                                MemorySegment.ofArray(data).asSlice(at, Math.min(1 << 17, data.length - at)));
            }
            files.writes().flush(handle, inode);
        } finally {
            files.release(handle, inode);
        }
    }

    public byte[] read(String path) {
        long inode = stat(path).number();
        long handle = files.open(Caller.ROOT, inode, false);
        try {
            return read(handle, inode);
        } finally {
            files.release(handle, inode);
        }
    }

    public byte[] read(long handle, long inode) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        byte[] buffer = new byte[Math.clamp(files.attributes().get(inode).size() + 1, 1, 1 << 17)];
        for (int count = buffer.length; count == buffer.length; ) {
            Arrays.fill(buffer, (byte) 0x55);
            count = files.reads().read(handle, inode, all.size(), MemorySegment.ofArray(buffer));
            all.write(buffer, 0, count);
        }
        return all.toByteArray();
    }

    /** As a manifest has them. */
    public static String fields(Object... fields) {
        return Stream.of(fields).map(field -> field + "\0").collect(Collectors.joining());
    }

    public String version(String path) {
        Inode file = stat(path);
        return file.number() + ":" + file.size() + ":" + file.get(Inode.MTIME) + ":" + file.get(Inode.CTIME);
    }

    public void publish(Caller caller, String manifest) {
        files.controls().set(caller, Tree.ROOT, name("user.stowage.fs.publish.1"), manifest.getBytes(UTF_8));
    }

    public void publish(String manifest) {
        publish(Caller.ROOT, manifest);
    }

    /** Gets a reserved attribute. */
    public String control(Caller caller, long inode, String name) {
        return new String(files.controls().get(caller, inode, name("user.stowage.fs." + name)), UTF_8);
    }

    public String control(String path, String name) {
        return control(Caller.ROOT, path.isEmpty() ? Tree.ROOT : stat(path).number(), name);
    }

    public List<String> list(long directory) {
        return files.directories().list(0, directory, 2, Integer.MAX_VALUE, false).stream()
                .map(listed -> new String(listed.entry().name(), UTF_8))
                .toList();
    }
}

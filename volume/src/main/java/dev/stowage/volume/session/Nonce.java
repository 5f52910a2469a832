package dev.stowage.volume.session;

import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.platform.Platform;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** What marks a session as one folder's. A copy of the folder on another node, or for another tree, gets its own. */
final class Nonce {
    private Nonce() {}

    static long of(Path folder, String node, Tree tree, Platform platform) {
        try (FileChannel file = LocalFiles.open(folder.resolve("nonce"))) {
            ByteBuffer nonce = ByteBuffer.allocate(8);
            if (file.size() < 8) {
                LocalFiles.writeFully(file, 0, ByteBuffer.allocate(8).putLong(0, platform.randomLong()));
                file.force(true);
            }
            LocalFiles.readFully(file, 0, nonce);
            return nonce.getLong(0) ^ node.hashCode() ^ ((long) (tree.number() - Tree.FIRST.number()) << 32);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

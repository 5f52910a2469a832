package dev.stowage.localceph;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WaitTest {
    @TempDir
    Path dir;

    @Test
    void aSocketThatIsOnlyBoundDoesNotListen() throws IOException {
        Path socket = dir.resolve("socket");
        try (SocketChannel bound = SocketChannel.open(StandardProtocolFamily.UNIX)) {
            bound.bind(UnixDomainSocketAddress.of(socket));
            assertThat(socket).exists();
            assertThat(Wait.listens(socket)).isFalse();
        }
    }

    @Test
    void aSocketListensUntilItsServerCloses() throws IOException {
        Path socket = dir.resolve("socket");
        try (ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            server.bind(UnixDomainSocketAddress.of(socket));
            assertThat(Wait.listens(socket)).isTrue();
        }
        assertThat(Wait.listens(socket)).isFalse();
    }
}

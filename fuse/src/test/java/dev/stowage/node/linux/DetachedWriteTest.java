package dev.stowage.node.linux;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DetachedWriteTest {
    @Test
    void writesEveryByteValueAndReportsARefusal(@TempDir Path dir) throws IOException {
        byte[] message = new byte[256];
        IntStream.range(0, 256).forEach(value -> message[value] = (byte) value);
        Path file = Files.createFile(dir.resolve("file"));
        int writable = Libc.open(file.toString(), Libc.O_RDWR | Libc.O_CLOEXEC);
        int readOnly = Libc.open(file.toString(), Libc.O_RDONLY);

        assertThat(DetachedWrite.write(writable, message)).isTrue();
        assertThat(DetachedWrite.write(readOnly, message)).isFalse();

        Libc.close(writable);
        Libc.close(readOnly);
        assertThat(file).hasBinaryContent(message);
    }
}

package dev.stowage.node.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stowage.volume.fs.Sources;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** The reserved attributes, through the kernel. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ControlsTest {
    private final KernelMounts mounts = new KernelMounts();
    private final KernelMounts.Node a = mounts.addNode();
    private final KernelMounts.Node b = mounts.addNode();

    @AfterAll
    void unmount() {
        mounts.close();
    }

    @Test
    void aGangShowsAtOnceOnEveryNodeThoughTheKernelsHadTheOldNames() throws IOException {
        a.sh("mkdir gang; cd gang; echo old > file; echo old > gone; echo newer > staged");
        Path folder = a.path.resolve("gang");
        String token = get(folder, "changes").strip();
        String staged = version(folder.resolve("staged"));
        String manifest = fields("move", "staged", staged, "file", version(folder.resolve("file")))
                + fields("delete", "gone", version(folder.resolve("gone")), "mkdir", "made", "755");

        try (OutputStream _ = Files.newOutputStream(b.path.resolve("gang/file"), StandardOpenOption.WRITE)) {
            assertThat(get(folder.resolve("file"), "writing")).isEqualTo("yes");
            assertThatThrownBy(() -> publish(folder, manifest)).isInstanceOf(IOException.class);
            assertThat(get(folder, "publish.1")).isEqualTo("0 EBUSY\n");
        }
        await().until(() -> get(folder.resolve("file"), "writing").equals("no"));
        assertThat(Files.readString(folder.resolve("file")) + Files.readString(folder.resolve("gone")))
                .isEqualTo("old\nold\n");
        publish(folder, manifest);

        for (KernelMounts.Node node : List.of(a, b)) {
            Path seen = node.path.resolve("gang");
            assertThat(version(seen.resolve("file"))).isEqualTo(staged);
            assertThat(seen.resolve("gone")).doesNotExist();
            assertThat(seen.resolve("staged")).doesNotExist();
            assertThat(node.sh("cd gang; cat file; ls; stat -c %h .")).isEqualTo("newer\nfile\nmade\n3");
        }
        assertThat(get(folder, "changes." + token).lines())
                .contains(Files.getAttribute(folder, "unix:ino").toString());
        assertThat(attributes(folder).list()).isEmpty();
    }

    @Test
    void aLazyFileIsFetchedOnceAndOneThatIsGoneFails() throws IOException {
        byte[] content = new byte[9_000_000];
        new SplittableRandom(1).nextBytes(content);
        AtomicLong fetched = new AtomicLong();
        a.mount().fileSystem().fetchFrom((_, reference, offset, length) -> {
            if (!reference.equals("clé")) {
                throw new Sources.Failure("It is gone.", true);
            }
            fetched.addAndGet(length);
            return Arrays.copyOfRange(content, (int) offset, (int) offset + length);
        });
        Path folder = Files.createDirectory(a.path.resolve("lazy"));
        publish(
                folder,
                fields("outside", "file", "-", content.length, 5_000_000_007L, "644", "bucket", "clé")
                        + fields("outside", "gone", "-", 10, 0, "644", "bucket", "other"));
        String version = version(folder.resolve("file"));
        assertThat(version).contains(":9000000:5000000007:");

        assertThat(Arrays.mismatch(Files.readAllBytes(folder.resolve("file")), content))
                .isEqualTo(-1);
        assertThat(get(folder.resolve("file"), "fetch")).isEqualTo("0");
        await().until(() -> get(b.path.resolve("lazy/file"), "outside").equals(fields(0)));
        assertThat(Arrays.mismatch(Files.readAllBytes(b.path.resolve("lazy/file")), content))
                .isEqualTo(-1);
        assertThat(fetched).hasValue(content.length);
        assertThat(version(b.path.resolve("lazy/file"))).isEqualTo(version);
        assertThatThrownBy(() -> a.sh("cat lazy/gone")).hasMessageContaining("Input/output error");
    }

    @Test
    void anUnprivilegedUserPublishesOnlyWhereItMayWrite() throws Throwable {
        a.sh("mkdir -m 777 user; mkdir -m 755 user/roots");
        Path folder = a.path.resolve("user");
        actAs(1001);
        try {
            publish(folder, fields("mkdir", "own", "755"));
            assertThatThrownBy(() -> publish(folder, fields("mkdir", "roots/own", "755")))
                    .isInstanceOf(IOException.class);
            assertThat(get(folder, "publish.1")).isEqualTo("0 EACCES\n");
        } finally {
            actAs(0);
        }
        assertThat(a.sh("stat -c %u user/own; ls user/roots")).isEqualTo("1001");
    }

    /** For this thread's access to files alone. Any user but root loses the capabilities that pass their modes. */
    @SuppressWarnings("restricted")
    private static void actAs(int user) throws Throwable {
        Linker linker = Linker.nativeLinker();
        linker.downcallHandle(
                        linker.defaultLookup().findOrThrow("setfsuid"),
                        FunctionDescriptor.of(ValueLayout.JAVA_INT, ValueLayout.JAVA_INT))
                .invoke(user);
    }

    private static String fields(Object... fields) {
        return Stream.of(fields).map(field -> field + "\0").collect(Collectors.joining());
    }

    private static String version(Path file) throws IOException {
        Map<String, Object> stat = Files.readAttributes(file, "unix:*");
        return Stream.of("ino", "size", "lastModifiedTime", "ctime")
                .map(name -> String.valueOf(
                        stat.get(name) instanceof FileTime time
                                ? (Object) time.to(TimeUnit.NANOSECONDS)
                                : stat.get(name)))
                .collect(Collectors.joining(":"));
    }

    private static void publish(Path folder, String manifest) throws IOException {
        attributes(folder).write("stowage.fs.publish.1", UTF_8.encode(manifest));
    }

    private static String get(Path path, String name) throws IOException {
        ByteBuffer value = ByteBuffer.allocate(64 << 10);
        attributes(path).read("stowage.fs." + name, value);
        return UTF_8.decode(value.flip()).toString();
    }

    private static UserDefinedFileAttributeView attributes(Path path) {
        return Files.getFileAttributeView(path, UserDefinedFileAttributeView.class);
    }
}

package dev.stowage.node.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stowage.localceph.Command;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What holds between two kernel mounts of one volume. */
class ManyNodesTest {
    private final KernelMounts mounts = new KernelMounts();
    private final KernelMounts.Node one = mounts.addNode();
    private final KernelMounts.Node two = mounts.addNode();

    @AfterEach
    void unmount() {
        mounts.close();
    }

    @Test
    void whatOneNodeClosedTheOtherSeesOnItsNextOpen() throws IOException {
        Path mine = one.path.resolve("file");
        Path theirs = two.path.resolve("file");
        for (int round = 0; round < 30; round++) {
            Files.writeString(mine, "first " + round % 10);
            assertThat(theirs).hasContent("first " + round % 10);
            Files.writeString(mine, " more", StandardOpenOption.APPEND);
            assertThat(theirs).hasContent("first " + round % 10 + " more");
            var time = Files.getLastModifiedTime(mine);
            Files.writeString(mine, "FIRST", StandardOpenOption.WRITE);
            Files.setLastModifiedTime(mine, time);
            assertThat(theirs).hasContent("FIRST " + round % 10 + " more");
            Files.move(Files.writeString(one.path.resolve("draft"), "replaced"), mine, StandardCopyOption.ATOMIC_MOVE);
            assertThat(theirs).hasContent("replaced");
            Files.delete(mine);
            assertThat(theirs).doesNotExist();
        }
    }

    @Test
    void anOpenFileFollowsTheOtherNodesWrites() throws IOException {
        Files.writeString(one.path.resolve("file"), "aaaa");
        try (FileChannel file = FileChannel.open(two.path.resolve("file"))) {
            ByteBuffer bytes = ByteBuffer.allocate(4);
            file.read(bytes, 0);
            Files.writeString(one.path.resolve("file"), "bbbb", StandardOpenOption.WRITE);
            file.read(bytes.clear(), 0);
            assertThat(bytes.array()).asString(UTF_8).isEqualTo("bbbb");
        }
    }

    @Test
    void disjointWritesAndAppendsAllSurvive() {
        both(side ->
                "exec 3>>lines; for i in $(seq %1$d 2 79); do printf %1$d | dd of=stripes bs=1 seek=$i conv=notrunc status=none; echo line $i >&3; done"
                        .formatted(side));
        assertThat(one.sh("cat stripes")).isEqualTo("01".repeat(40));
        assertThat(two.sh("cat lines").lines())
                .containsExactlyInAnyOrderElementsOf(
                        IntStream.range(0, 80).mapToObj(i -> "line " + i).toList());
    }

    @Test
    void appendsThatCrossPagesAreNeverTorn() {
        both(side ->
                "(until [ -e done%1$d ]; do : >> lines; done) & for i in $(seq 300); do printf '%%01000d\\n' %1$d; done | dd of=lines bs=1001 iflag=fullblock oflag=append conv=notrunc status=none; touch done%1$d; wait"
                        .formatted(side + 1));
        assertThat(one.sh("cat lines").lines().collect(Collectors.groupingBy(line -> line, Collectors.counting())))
                .isEqualTo(Map.of("0".repeat(999) + "1", 300L, "0".repeat(999) + "2", 300L));
    }

    @Test
    void exactlyOneNodeWinsEachName() {
        List<String> won = both(
                _ ->
                        "set -C; for i in $(seq 40); do mkdir d$i 2>/dev/null && echo d$i; { : > f$i; } 2>/dev/null && echo f$i; done; true");
        assertThat(won.stream().flatMap(String::lines)).doesNotHaveDuplicates().hasSize(80);
    }

    @Test
    void racingRenamesMakeNoCycle() {
        one.sh("for i in $(seq 40); do mkdir -p 0.$i 1.$i; done");
        both(side -> "for i in $(seq 40); do mv -T %1$d.$i %2$d.$i/inside 2>/dev/null || true; done"
                .formatted(side, 1 - side));
        assertThat(one.sh("find . -mindepth 1 -type d | wc -l; ls | wc -l")).isEqualTo("80\n40");
    }

    @Test
    void aLockRefreshesAMapping() throws IOException, InterruptedException {
        Path scratch = mounts.scratch("mapping");
        Path log = scratch.resolve("log");
        one.sh("printf 1 >file");
        Process reader = Command.of(
                        Path.of(System.getProperty("java.home"), "bin/java"),
                        "-cp",
                        System.getProperty("java.class.path"))
                .with(MappedReader.class.getName(), two.path.resolve("file"), scratch.resolve("go"))
                .start(log);
        await().atMost(Duration.ofMinutes(1)).until(() -> Files.readString(log).contains("1"));

        one.sh("printf 2 | dd of=file conv=notrunc status=none");
        Files.createFile(scratch.resolve("go"));

        assertThat(reader.waitFor()).isZero();
        assertThat(Files.readString(log)).isEqualTo("1\n2\n");
    }

    @Test
    void aLockHoldsAcrossNodesAndCarriesItsData() {
        one.sh("echo 0 > counter");
        both(_ -> "for i in $(seq 20); do flock counter bash -c 'n=$(cat counter); echo $((n + 1)) > counter'; done");
        assertThat(two.sh("cat counter")).isEqualTo("40");
        assertThat(one.sh(
                        "flock counter bash -c 'flock -n %1$s || echo refused; timeout 0.5 flock %1$s true || echo interrupted'"
                                .formatted(two.path.resolve("counter") + " true")))
                .isEqualTo("refused\ninterrupted");
    }

    private List<String> both(IntFunction<String> script) {
        CompletableFuture<String> second =
                CompletableFuture.supplyAsync(() -> two.sh(script.apply(1)), task -> new Thread(task).start());
        return List.of(one.sh(script.apply(0)), second.join());
    }
}

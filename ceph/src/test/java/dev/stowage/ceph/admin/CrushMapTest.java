package dev.stowage.ceph.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.stowage.localceph.Command;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Ceph's own crushtool makes the maps, and judges what we make of them. */
class CrushMapTest {
    @TempDir
    Path dir;

    @ParameterizedTest
    @ValueSource(strings = {"uniform", "list", "tree", "straw", "straw2"})
    void addingARuleLeavesEveryOtherByte(String algorithm) throws IOException {
        byte[] original = build(algorithm);
        CrushMap map = CrushMap.parse(original);
        assertThat(map.osdsOf("rack1")).containsExactly(6, 7, 8, 9, 10, 11);
        assertThat(map.osdsOf("osd.1")).isEmpty();

        Path edited = Files.write(dir.resolve("edited"), map.withRule("ours", List.of("rack1", "host0")));
        assertThat(crushtool("-i", edited, "--test", "--rule", 1, "--num-rep", 2, "--show-mappings")
                        .lines())
                .hasSize(1024)
                .allMatch(line -> line.matches(".*\\[([6-9]|1[01]),[0-2]]"));

        crushtool("-i", edited, "--remove-rule", "ours", "-o", edited);
        Path before = Files.write(dir.resolve("before"), original);
        assertThat(crushtool("-i", edited, "--dump")).isEqualTo(crushtool("-i", before, "--dump"));
    }

    @Test
    void aLeadingRootPlacesNothing() throws IOException {
        CrushMap map = CrushMap.parse(build("straw2"));
        List<String> group = List.of("rack1", "host0");
        byte[] led = map.withRule("ours", "root", group);
        assertThat(mappings(led)).hasLineCount(1024).isEqualTo(mappings(map.withRule("ours", group)));
        assertThat(CrushMap.parse(led).rootOf(1)).isEqualTo("root");
        assertThat(CrushMap.parse(led).takenBy(1)).isEqualTo(group);
    }

    /** From 17 on a rule's sizes read 1 and 100. From 19 on there are rules of type 5, with steps 14 to 16. */
    @Test
    void keepsTheRulesOfLaterReleases() throws IOException {
        byte[] bytes = CrushMap.parse(build("straw2")).withRule("msr", List.of("host0"));
        ByteBuffer words = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        int mask = IntStream.range(0, bytes.length - 4)
                .filter(at -> words.getInt(at) == (1 | 1 << 8 | 1 << 16 | 10 << 24))
                .max()
                .orElseThrow();
        words.putInt(mask, 1 | 5 << 8 | 1 << 16 | 100 << 24).putInt(mask + 16, 16);
        byte[] theirs = Arrays.copyOfRange(bytes, mask - 8, mask + 40);

        byte[] edited = CrushMap.parse(bytes).withRule("ours", List.of("host1"));

        assertThat(edited).containsSequence(theirs);
        assertThat(CrushMap.parse(edited).takenBy(2)).containsExactly("host1");
        assertThat(CrushMap.parse(edited).hasRule("msr", List.of("host0"))).isFalse();
    }

    private String mappings(byte[] map) throws IOException {
        return crushtool(
                "-i",
                Files.write(dir.resolve("mapped"), map),
                "--test",
                "--rule",
                1,
                "--num-rep",
                2,
                "--show-mappings");
    }

    @Test
    void keepsATailThatALaterReleaseAdded() throws IOException {
        byte[] original = build("straw2");
        byte[] later = Arrays.copyOf(original, original.length + 8);
        Arrays.fill(later, original.length, later.length, (byte) 7);
        assertThat(CrushMap.parse(later).withRule("ours", List.of("host0"))).endsWith(7, 7, 7, 7, 7, 7, 7, 7);
    }

    @Test
    void refusesAMapThatIsCutShort() throws IOException {
        byte[] original = build("straw2");
        for (int length = 0; length < 400; length++) {
            byte[] cut = Arrays.copyOf(original, length);
            assertThatIllegalStateException().isThrownBy(() -> CrushMap.parse(cut));
        }
    }

    private byte[] build(String algorithm) throws IOException {
        Path file = dir.resolve("map");
        crushtool(
                "-o",
                file,
                "--build",
                "--num_osds",
                12,
                "host",
                algorithm,
                3,
                "rack",
                algorithm,
                2,
                "root",
                "straw2",
                0);
        return Files.readAllBytes(file);
    }

    private static String crushtool(Object... arguments) {
        return Command.of("crushtool").with(arguments).run();
    }
}

package dev.stowage.sync;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.localceph.Folders;
import dev.stowage.sync.HookedSide.Crash;
import dev.stowage.sync.Options.Direction;
import dev.stowage.sync.Result.Status;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.lifecycle.AfterProperty;
import net.jqwik.api.lifecycle.BeforeProperty;

/**
 * Two users write and delete, also in the middle of runs, and runs die or lose their connection. Every text is written
 * once, so it names a version. A version may vanish only after a user overwrote or deleted a file that held it.
 */
class CrashTest {
    private Path work;

    @BeforeProperty
    void makeFolder() throws IOException {
        work = Files.createTempDirectory("stowage-sync-");
    }

    @AfterProperty
    void removeFolder() {
        Folders.delete(work);
    }

    @Property(seed = "1", tries = 80, shrinking = ShrinkingMode.OFF)
    void noVersionIsLostAndTheSidesConverge(@ForAll long seed) {
        var world = new World(seed);
        Random random = world.random;
        for (int round = 0; round < 8; round++) {
            for (int edits = random.nextInt(5); edits > 0; edits--) {
                world.edit();
            }
            Direction direction = List.of(Direction.values()).get(random.nextInt(3));
            var options = new Options(direction, random.nextBoolean(), random.nextBoolean(), false, Exclusions.NONE);
            int fatal = random.nextInt(70);
            int racing = random.nextInt(40);
            boolean crashes = random.nextBoolean();
            world.run(options, random.nextInt(4) > 0, step -> {
                if (step == racing) {
                    world.edit();
                } else if (step == fatal && !crashes) {
                    throw new UnavailableException("The connection broke.");
                }
                return crashes && step == fatal;
            });
        }

        var both = new Options(Direction.BOTH, false, true, false, Exclusions.NONE);
        world.run(both, true, _ -> false);
        world.copies().forEach(copy -> world.remove(world.local, copy));
        world.run(both, true, _ -> false);

        assertThat(world.run(both, true, _ -> false).orElseThrow().message())
                .isEqualTo("Pulled 0, pushed 0, deleted 0.");
        assertThat(world.local.texts()).isEqualTo(world.remote.texts());
        assertThat(world.local.stagedCount() + world.remote.stagedCount()).isZero();
    }

    @Property(seed = "2", tries = 4, shrinking = ShrinkingMode.OFF)
    void aRunThatDiesAtAnyStepIsFinishedByTheNext(@ForAll long seed) {
        var options = new Options(Direction.BOTH, false, true, false, Exclusions.NONE);
        for (int fatal = 0; ; fatal++) {
            World world = diverged(seed);
            if (survives(world, options, fatal)) {
                assertThat(fatal).isGreaterThan(30);
                return;
            }

            assertThat(world.run(options, true, _ -> false).orElseThrow().status())
                    .isEqualTo(Status.SYNCED);
            assertThat(world.local.texts()).isEqualTo(world.remote.texts()).containsOnlyKeys("a", "b", "e", "f", "g");
        }
    }

    /** A conflict arises after the crash, so only rolling forward can finish the gang. */
    @Property(seed = "3", tries = 4, shrinking = ShrinkingMode.OFF)
    void aGangThatDiesAtAnyStepEndsWholeOrNotAtAll(@ForAll long seed) {
        var options = new Options(Direction.BOTH, true, true, false, Exclusions.NONE);
        Set<Boolean> endings = new HashSet<>();
        for (int fatal = 0; ; fatal++) {
            World world = diverged(seed);
            List<Map<String, String>> before = world.without("g");
            if (survives(world, options, fatal)) {
                assertThat(endings).containsOnly(true, false);
                return;
            }
            boolean begun = !world.without("g").equals(before);
            world.write(world.local, "g");
            world.write(world.remote, "g");

            assertThat(world.run(options, true, _ -> false).orElseThrow().status())
                    .isEqualTo(Status.HELD);
            List<Map<String, String>> after = world.without("g");
            if (begun) {
                assertThat(after.getFirst()).isEqualTo(after.getLast()).containsOnlyKeys("a", "b", "e", "f");
            } else {
                assertThat(after).isEqualTo(before);
            }
            endings.add(begun);
        }
    }

    private static boolean survives(World world, Options options, int fatal) {
        return world.run(options, true, step -> step == fatal).isPresent();
    }

    /** Each side has one changed, one deleted and one new file. */
    private World diverged(long seed) {
        var world = new World(seed);
        List.of("a", "b", "c", "d", "g").forEach(path -> world.write(world.remote, path));
        world.run(new Options(Direction.PULL, false, false, false, Exclusions.NONE), true, _ -> false);
        world.write(world.local, "a");
        world.write(world.remote, "b");
        world.remove(world.local, "c");
        world.remove(world.remote, "d");
        world.write(world.local, "e");
        world.write(world.remote, "f");
        return world;
    }

    private interface Fate {
        /** Whether the process dies at this step of a run. */
        boolean dies(int step) throws IOException;
    }

    private final class World {
        final MemorySide local = new MemorySide();
        final MemorySide remote = new MemorySide();
        final Random random;
        private final Path state = work.resolve(UUID.randomUUID().toString());
        private final Set<String> written = new HashSet<>();
        private final Set<String> owed = new HashSet<>();
        private int steps;
        private boolean dead;

        World(long seed) {
            random = new Random(seed);
            local.atomic = (seed & 1) == 1;
            remote.atomic = (seed & 2) == 2;
        }

        void edit() {
            MemorySide side = random.nextBoolean() ? local : remote;
            String path = List.of("a", "b", "c/d", "c/e").get(random.nextInt(4));
            switch (random.nextInt(8)) {
                case 0, 1 -> remove(side, path);
                case 2 -> copies().stream().findFirst().ifPresent(copy -> remove(local, copy));
                default -> write(side, path);
            }
        }

        void write(MemorySide side, String path) {
            String text = "version %04d".formatted(written.size());
            owed.remove(side.texts().get(path));
            written.add(text);
            owed.add(text);
            side.write(path, text);
        }

        void remove(MemorySide side, String path) {
            owed.remove(side.texts().get(path));
            side.remove(path);
        }

        List<String> copies() {
            return local.texts().keySet().stream().filter(Names::isConflictCopy).toList();
        }

        List<Map<String, String>> without(String name) {
            List<Map<String, String>> sides = List.of(local.texts(), remote.texts());
            sides.forEach(texts -> texts.keySet().removeIf(path -> path.startsWith(name)));
            return sides;
        }

        /** Returns empty if the run died. It has one thread, so a seed gives the same steps every time. */
        Optional<Result> run(Options options, boolean listsRemote, Fate fate) {
            steps = 0;
            dead = false;
            HookedSide.Hook hook = _ -> {
                check();
                dead = dead || fate.dies(steps++);
                if (dead) {
                    throw new Crash();
                }
            };
            local.betweenChanges = hook;
            remote.betweenChanges = hook;
            var synchroniser =
                    new Synchroniser(HookedSide.of(local, hook), HookedSide.of(remote, hook), options, state, work, 1);
            try {
                Result result = listsRemote ? synchroniser.run() : synchroniser.runLocalChanges();
                assertThat(result.message()).matches("Pulled.*|The gang was not.*|The connection broke.");
                return Optional.of(result);
            } catch (Crash _) {
                return Optional.empty();
            } finally {
                check();
            }
        }

        private void check() {
            Set<String> present = new HashSet<>(local.texts().values());
            present.addAll(remote.texts().values());
            if (!present.containsAll(owed) || !written.containsAll(present)) {
                throw new AssertionError(
                        "Owed %s, but local is %s and remote %s".formatted(owed, local.texts(), remote.texts()));
            }
        }
    }
}

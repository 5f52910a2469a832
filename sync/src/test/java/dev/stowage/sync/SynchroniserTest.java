package dev.stowage.sync;

import static dev.stowage.sync.Options.Direction.BOTH;
import static dev.stowage.sync.Options.Direction.PULL;
import static dev.stowage.sync.Options.Direction.PUSH;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.sync.Options.Direction;
import dev.stowage.sync.Result.Conflict;
import dev.stowage.sync.Result.Problem;
import dev.stowage.sync.Result.Status;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SynchroniserTest {
    private final MemorySide local = new MemorySide();
    private final MemorySide remote = new MemorySide();
    private Direction direction = BOTH;
    private boolean gang;
    private boolean deletions;
    private boolean lazy;
    private Exclusions exclusions = Exclusions.NONE;
    private HookedSide.Hook remoteHook = _ -> {};

    @TempDir
    Path work;

    @Test
    void movesOnlyInTheChosenDirection() {
        local.write("mine", "1");
        remote.write("theirs", "2");
        direction = PULL;
        assertThat(run().message()).isEqualTo("Pulled 1, pushed 0, deleted 0.");
        remote.write("theirs", "3");
        direction = PUSH;
        assertThat(run().message()).isEqualTo("Pulled 0, pushed 1, deleted 0.");

        assertThat(local.texts()).isEqualTo(Map.of("mine", "1", "theirs", "2"));
        assertThat(remote.texts()).isEqualTo(Map.of("mine", "1", "theirs", "3"));
    }

    @Test
    void movesOnlyDifferences() {
        local.write("same", "equal");
        remote.write("same", "equal");
        agreeOn("touched", "edited", "script");
        local.write("touched", "touched");
        local.write("edited", "EDITED");
        local.chmod("script", 0755);
        Synchroniser synchroniser = synchroniser();

        assertThat(synchroniser.run().bytes()).isEqualTo(12);
        assertThat(synchroniser.progress()).isEqualTo(new Progress(Progress.Phase.IDLE, 8, 2, 2, 12, 12));
        assertThat(run().bytes()).isZero();
    }

    @Test
    void pushesLocalChangesWithoutListingTheRemoteSide() {
        deletions = true;
        agreeOn("a", "b", "c", "d");
        local.write("a", "new");
        local.remove("b");
        local.write("c", "mine");
        remote.write("c", "theirs");
        remoteHook = moment -> assertThat(moment).doesNotContain("list");

        assertThat(synchroniser().runLocalChanges().message()).isEqualTo("Pulled 0, pushed 1, deleted 1; 1 conflict.");
        assertThat(remote.texts()).isEqualTo(Map.of("a", "new", "c", "theirs", "d", "d"));
    }

    @Test
    void waitsForAFileThatIsBeingWritten() {
        local.write("a", "half");
        local.busy.add("a");
        assertThat(run().deferred()).isOne();
        assertThat(remote.texts()).isEmpty();

        local.busy.clear();
        assertThat(run().pushed()).isOne();
    }

    @Test
    void keepsBothVersionsUntilTheCopyIsRemoved() {
        String copy = conflict("a.txt");
        remote.write("other", "applied");

        assertThat(run().conflicts()).containsExactly(new Conflict("a.txt", copy));
        assertThat(copy).matches("a\\.stowage-conflict-\\w{8}\\.txt");
        assertThat(local.texts()).isEqualTo(Map.of("a.txt", "mine", copy, "theirs", "other", "applied"));
        assertThat(remote.texts()).isEqualTo(Map.of("a.txt", "theirs", "other", "applied"));

        local.remove(copy);
        assertThat(run().status()).isEqualTo(Status.SYNCED);
        assertThat(remote.texts()).containsEntry("a.txt", "mine");
    }

    @Test
    void takesTheRemoteVersionWhenItsCopyIsMovedOverTheFile() {
        local.rename(conflict("a"), "a");

        assertThat(run().message()).isEqualTo("Pulled 0, pushed 0, deleted 0.");
        assertThat(local.texts()).isEqualTo(Map.of("a", "theirs"));
    }

    @Test
    void neverReplacesARemoteVersionThatNobodySaw() {
        String first = conflict("a");
        remote.write("a", "second");
        String second = run().conflicts().getFirst().copy();
        assertThat(local.texts()).containsOnlyKeys("a", second).doesNotContainKey(first);

        local.remove(second);
        remote.write("a", "third");

        assertThat(run().conflictCount()).isOne();
        assertThat(remote.texts()).containsEntry("a", "third");
    }

    @Test
    void holdsAGangForOneConflict() {
        String copy = conflict("a");
        gang = true;
        local.write("up", "1");
        remote.write("down", "2");

        assertThat(run().status()).isEqualTo(Status.HELD);
        assertThat(local.texts()).doesNotContainKey("down");
        assertThat(remote.texts()).doesNotContainKey("up");

        local.remove(copy);
        assertThat(run().message()).isEqualTo("Pulled 1, pushed 2, deleted 0.");
    }

    @Test
    void holdsAGangForAWriterThatCameWhileItWasStaged() {
        gang = true;
        local.write("up", "1");
        remote.write("down", "2");
        remoteHook = moment -> {
            if (moment.equals("after stage")) {
                remote.write("up", "raced");
            }
        };

        assertThat(run().status()).isEqualTo(Status.HELD);
        assertThat(local.texts()).containsOnlyKeys("up");

        run();
        assertThat(remote.stagedCount()).isZero();
    }

    @Test
    void refusesAGangThatIsTooLargeBeforeItMovesAByte() {
        gang = true;
        for (int i = 0; i <= Gang.MOST_STEPS; i++) {
            remote.write("f" + i, "x");
        }

        Result result = run();

        assertThat(result.status()).isEqualTo(Status.HELD);
        assertThat(result.bytes()).isZero();
        assertThat(result.problems().getFirst().reason()).contains("at most 5000");
        gang = false;
        assertThat(run().pulled()).isEqualTo(Gang.MOST_STEPS + 1);
    }

    @Test
    void spreadsDeletionsOnlyWhenAsked() {
        agreeOn("a", "b", "c");
        local.remove("a");
        remote.remove("b");
        assertThat(run().message()).isEqualTo("Pulled 1, pushed 1, deleted 0.");

        deletions = true;
        local.remove("a");
        remote.remove("b");
        assertThat(run().deleted()).isEqualTo(2);
        assertThat(local.texts()).containsOnlyKeys("c").isEqualTo(remote.texts());
    }

    @Test
    void letsAChangeWinOverADeletion() {
        deletions = true;
        agreeOn("a", "b", "c");
        local.remove("a");
        remote.write("a", "new");
        remote.remove("b");
        local.write("b", "new");

        assertThat(run().conflicts()).containsExactly(new Conflict("a", ""), new Conflict("b", ""));
        assertThat(local.texts())
                .isEqualTo(Map.of("a", "new", "b", "new", "c", "c"))
                .isEqualTo(remote.texts());
    }

    @Test
    void deletesNothingForAnEmptyListingEvenWhenFilesFollow() {
        deletions = true;
        direction = PULL;
        agreeOn("a", "b");
        remote.remove("a");
        remote.remove("b");
        assertThat(run().problems()).extracting(Problem::path).containsExactly("a", "b");

        remote.write("later", "1");

        assertThat(run().deleted()).isZero();
        assertThat(local.texts()).containsOnlyKeys("a", "b", "later");
    }

    @Test
    void deletesNothingForAFailedOrShortListing() {
        deletions = true;
        agreeOn("a", "b");
        remote.remove("a");
        remoteHook = moment -> {
            if (moment.equals("after list")) {
                throw new IOException("the second page failed");
            }
        };
        assertThat(run().message()).isEqualTo("the second page failed");

        remoteHook = moment -> {
            if (moment.equals("after list")) {
                remote.write("a", "a");
            }
        };
        assertThat(run().deferred()).isOne();
        assertThat(local.texts()).containsOnlyKeys("a", "b");
    }

    @Test
    void deletesNothingForAnotherBucketOrALostState() throws IOException {
        deletions = true;
        direction = PULL;
        agreeOn("a", "b", "c");
        remote.identity = "another";
        remote.remove("a");
        assertThat(run().status()).isEqualTo(Status.SYNCED);

        Files.delete(work.resolve("state/base.mv"));
        remote.remove("b");

        assertThat(run().status()).isEqualTo(Status.SYNCED);
        assertThat(local.texts()).containsOnlyKeys("a", "b", "c");
    }

    @Test
    void saysWhatToDoAboutADamagedOrBusyState() throws IOException {
        List<String> messages = new ArrayList<>();
        remoteHook = moment -> {
            if (moment.equals("before list")) {
                messages.add(run().message());
            }
        };
        run();
        Files.writeString(work.resolve("state/base.mv"), "rubbish".repeat(3000));

        assertThat(messages).singleElement().asString().startsWith("Another run is using");
        assertThat(run().message()).contains("If it is damaged, remove it");
    }

    @Test
    void leavesExcludedFilesWhereTheyAre() {
        deletions = true;
        agreeOn("a", "was.key");
        exclusions = Exclusions.of(List.of("*.key"));
        local.write("mine.key", "1");
        remote.write("theirs.key", "2");
        local.remove("was.key");

        assertThat(run().message()).isEqualTo("Pulled 0, pushed 0, deleted 0.");
        exclusions = Exclusions.NONE;
        assertThat(run().message()).isEqualTo("Pulled 2, pushed 1, deleted 0.");
    }

    @Test
    void reportsNamesThatCannotBePaths() {
        local.write("clash", "file");
        List.of("../up", "a//b", "both", "both/below", "clash/below").forEach(key -> remote.write(key, key));

        assertThat(run().problems())
                .extracting(Problem::path)
                .containsExactly("../up", "a//b", "both", "clash", "clash/below");
        assertThat(local.texts()).containsOnlyKeys("both/below", "clash");
    }

    @Test
    void bindsLazilyAndFetchesWhenThatIsTurnedOff() {
        bindLazily("a", "b");
        local.chmod("a", 0600);
        remote.write("b", "newer");

        assertThat(run().bytes()).isZero();
        assertThat(local.texts()).isEqualTo(Map.of("a", "(lazy)", "b", "(lazy)"));

        lazy = false;
        run();
        assertThat(local.texts()).isEqualTo(Map.of("a", "a", "b", "newer"));
    }

    @Test
    void keepsTheBytesOfLazyFilesThatWereMoved() {
        deletions = true;
        exclusions = Exclusions.of(List.of("elsewhere"));
        bindLazily("a", "b");
        local.rename("a", "z");
        local.write("a", "new");
        local.rename("b", "elsewhere");

        assertThat(run().problems()).extracting(Problem::path).containsExactly("b");
        assertThat(remote.texts()).isEqualTo(Map.of("a", "new", "b", "b", "z", "a"));
    }

    @Test
    void replacesNoObjectWhileAMovedLazyFileCannotBeFetched() {
        bindLazily("a");
        local.rename("a", "z");
        local.write("a", "new");
        local.outside = new MemorySide();

        assertThat(run().problems()).extracting(Problem::path).containsOnly("a", "z");
        assertThat(remote.texts()).isEqualTo(Map.of("a", "a"));
    }

    @Test
    void changesNothingInADryRun() {
        deletions = true;
        agreeOn("a", "b");
        remote.remove("a");
        local.write("c", "1");
        List<String> steps = new ArrayList<>();

        synchroniser().dryRun((action, path) -> steps.add(action + " " + path));

        assertThat(steps).containsExactly("delete local a", "push c");
        assertThat(run().message()).isEqualTo("Pulled 0, pushed 1, deleted 1.");
    }

    @Test
    void stopsWhenInterrupted() {
        remote.write("a", "1234");
        Thread runner = Thread.currentThread();
        remoteHook = moment -> {
            if (moment.equals("during read")) {
                runner.interrupt();
            }
        };

        Result result = run();

        assertThat(Thread.interrupted()).isTrue();
        assertThat(result.message()).isEqualTo("The run was stopped.");
        remoteHook = _ -> {};
        run();
        assertThat(local.texts()).containsEntry("a", "1234");
    }

    @Test
    void deletesNothingForAnEmptiedBucketThatAPushRefills() {
        deletions = true;
        local.write("a", "1");
        local.write("b", "2");
        run();
        remote.remove("a");
        remote.remove("b");
        local.write("new", "3");
        assertThat(synchroniser().runLocalChanges().pushed()).isOne();

        assertThat(run().deleted()).isZero();
        assertThat(remote.texts()).containsOnlyKeys("a", "b", "new").isEqualTo(local.texts());
    }

    @Test
    void deletesNothingForAnEmptiedFolderWithANewFile() {
        deletions = true;
        direction = PUSH;
        local.write("a", "1");
        run();
        local.remove("a");
        local.write("lock", "");

        assertThat(run().deleted() + run().deleted()).isZero();
    }

    @Test
    void deletesAFileOnceItWasListedBesideOneThatStays() {
        deletions = true;
        agreeOn("older");
        agreeOn("younger");
        remote.remove("older");

        assertThat(run().deleted()).isOne();
    }

    @Test
    void fetchesALazyFileUnderAnExcludedNameBeforeItsObjectIsReplaced() {
        exclusions = Exclusions.of(List.of("*.bak"));
        bindLazily("a", "b");
        local.rename("a", "a.bak");
        local.rename("b", "b.bak");
        local.write("a", "new");

        assertThat(run().pushed()).isOne();
        assertThat(local.texts()).containsEntry("a.bak", "a").containsEntry("b.bak", "(lazy)");
    }

    @Test
    void fetchesRenamedAndExcludedFilesTooWhenLazyIsTurnedOff() {
        direction = PULL;
        bindLazily("a", "b");
        local.rename("a", "z");
        exclusions = Exclusions.of(List.of("b"));
        lazy = false;
        local.outside = new MemorySide();
        assertThat(run().problems()).extracting(Problem::path).containsExactly("b", "z");

        local.outside = remote;

        assertThat(run().status()).isEqualTo(Status.SYNCED);
        assertThat(local.texts()).isEqualTo(Map.of("a", "a", "b", "b", "z", "a"));
    }

    @Test
    void finishesAGangWithoutWhatTheOptionsNowForbid() {
        gang = true;
        deletions = true;
        agreeOn("gone", "kept");
        local.remove("gone");
        local.write("secret", "1");
        local.write("up", "2");
        remote.write("down", "3");
        remoteHook = moment -> {
            if (moment.equals("before publish")) {
                throw new UnavailableException("It is down.");
            }
        };
        assertThat(run().pulled()).isOne();
        remoteHook = _ -> {};
        deletions = false;
        exclusions = Exclusions.of(List.of("secret"));

        assertThat(run().problems()).extracting(Problem::path).containsExactly("gone", "secret");
        assertThat(remote.texts()).containsOnlyKeys("down", "gone", "kept", "up");
    }

    @Test
    void promisesNoCopyOfAVersionThatCannotBeRead() {
        direction = PUSH;
        remote.readable = false;
        local.write("a", "mine");
        remote.write("a", "theirs");

        assertThat(run().message()).isEqualTo("Pulled 0, pushed 0, deleted 0; 1 problem.");
        local.rename("a", "b");
        assertThat(run().status()).isEqualTo(Status.SYNCED);
        assertThat(remote.texts()).isEqualTo(Map.of("a", "theirs", "b", "mine"));
    }

    private void bindLazily(String... paths) {
        lazy = true;
        local.outside = remote;
        agreeOn(paths);
    }

    private String conflict(String path) {
        agreeOn(path);
        local.write(path, "mine");
        remote.write(path, "theirs");
        return run().conflicts().getFirst().copy();
    }

    private void agreeOn(String... paths) {
        List.of(paths).forEach(path -> remote.write(path, path));
        Result result = run();
        assertThat(result.status()).isEqualTo(Status.SYNCED);
        assertThat(result.pulled()).isEqualTo(paths.length);
    }

    private Result run() {
        return synchroniser().run();
    }

    private Synchroniser synchroniser() {
        var options = new Options(direction, gang, deletions, lazy, exclusions);
        return new Synchroniser(local, HookedSide.of(remote, remoteHook), options, work.resolve("state"), work);
    }
}

package dev.stowage.node.fuse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class ListeningRoleTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final ListeningRole role = new ListeningRole();

    @Test
    void theDeputyTakesOverFromARequestThatLasts() {
        assertThat(role.take(PATIENCE, () -> false)).isTrue();
        CompletableFuture<Boolean> deputy = deputyAsleep();

        assertThat(role.keepDuring(
                        () -> assertThat(deputy).succeedsWithin(PATIENCE).isEqualTo(true)))
                .isFalse();
    }

    @Test
    void theDeputyTakesOverWhenTheRoleIsLetGo() {
        assertThat(role.take(PATIENCE, () -> false)).isTrue();
        assertThat(role.keepDuring(() -> {})).isTrue();
        CompletableFuture<Boolean> deputy = deputyAsleep();
        assertThat(deputy).isNotDone();

        role.letGo();

        assertThat(deputy).succeedsWithin(PATIENCE).isEqualTo(true);
    }

    /** Sleeps as the listener until a deputy has stopped watching too. */
    private CompletableFuture<Boolean> deputyAsleep() {
        CompletableFuture<Boolean> taken = new CompletableFuture<>();
        Thread deputy = Thread.ofPlatform().daemon().start(() -> taken.complete(role.take(PATIENCE, () -> false)));
        role.sleep(() -> await().atMost(PATIENCE).until(() -> deputy.getState() == Thread.State.WAITING));
        return taken;
    }
}

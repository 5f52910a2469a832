package dev.stowage.csi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.grpc.Context;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class CallsTest {
    @Test
    @Timeout(60)
    void workThatHangsIsAnsweredForAndKeepsItsTurn() throws IOException {
        Turns turns = new Turns();
        CompletableFuture<String> ceph = new CompletableFuture<>();
        CompletableFuture<Status> answer = new CompletableFuture<>();
        StreamObserver<String> caller = new StreamObserver<>() {
            @Override
            public void onNext(String value) {}

            @Override
            public void onError(Throwable failure) {
                answer.complete(Status.fromThrowable(failure));
            }

            @Override
            public void onCompleted() {
                answer.complete(Status.OK);
            }
        };
        CompletableFuture<Boolean> begun = new CompletableFuture<>();
        try (ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor();
                Context.CancellableContext call =
                        Context.current().withDeadlineAfter(100, TimeUnit.MILLISECONDS, clock)) {
            // Detached from the deadline, so that the work begins however slow the machine is.
            call.run(() -> Calls.answer(caller, () -> {
                Context previous = Context.ROOT.attach();
                try {
                    return turns.take("volume", () -> begun.complete(true) ? ceph.join() : "");
                } finally {
                    Context.ROOT.detach(previous);
                }
            }));
        }
        assertThat(answer.join().getCode()).isEqualTo(Status.Code.DEADLINE_EXCEEDED);
        assertThat(answer.join().getDescription()).contains("Ceph");

        begun.join();
        assertThatThrownBy(() -> turns.take("volume", Duration.ZERO, () -> "second"))
                .hasMessageStartingWith("ABORTED");
        ceph.complete("late");
        assertThat(turns.take("volume", () -> "second")).isEqualTo("second");
    }
}

package dev.stowage.e2e;

import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Holds each test class back until its {@link Turn}. JUnit starts them all at once, and its own locks would let them
 * go in any order, so that those which can share the time seldom would.
 */
public final class Turns implements BeforeAllCallback, AfterAllCallback {
    static final int MOST_AT_ONCE = 4;

    /** A class with a turn gives the others this long to arrive. One that comes later is still kept apart. */
    private static final Duration GATHERING = Duration.ofSeconds(1);

    private final Set<Ticket> waiting = new HashSet<>();
    private final Set<Ticket> running = new HashSet<>();

    record Ticket(String name, int first, int last) {
        static Ticket of(Class<?> tests) {
            Turn turn = tests.getAnnotation(Turn.class);
            int[] turns = turn == null ? new int[] {0} : turn.value();
            return new Ticket(tests.getSimpleName(), turns[0], turns[turns.length - 1]);
        }
    }

    @Override
    public void beforeAll(ExtensionContext context) throws InterruptedException {
        if (!context.getRequiredTestClass().isMemberClass()) {
            Ticket ticket = Ticket.of(context.getRequiredTestClass());
            arrive(ticket);
            if (ticket.first() > 0) {
                Thread.sleep(GATHERING);
            }
            awaitTurn(ticket);
            store(context).put(ticket, System.nanoTime());
        }
    }

    @Override
    public void afterAll(ExtensionContext context) {
        Ticket ticket = Ticket.of(context.getRequiredTestClass());
        leave(ticket);
        if (store(context).remove(ticket) instanceof Long began && ticket.name().endsWith("IT")) {
            // The time that Maven gives includes the wait.
            System.out.printf(
                    "%s ran for %d s%n",
                    ticket.name(), Duration.ofNanos(System.nanoTime() - began).toSeconds());
        }
    }

    synchronized void arrive(Ticket ticket) {
        waiting.add(ticket);
    }

    synchronized boolean tryStart(Ticket ticket) {
        boolean may = running.size() < MOST_AT_ONCE
                && Stream.concat(waiting.stream(), running.stream()).noneMatch(other -> other.last() < ticket.first())
                && running.stream().noneMatch(other -> other.first() > ticket.last());
        if (may) {
            waiting.remove(ticket);
            running.add(ticket);
        }
        return may;
    }

    synchronized void leave(Ticket ticket) {
        waiting.remove(ticket);
        running.remove(ticket);
        notifyAll();
    }

    private synchronized void awaitTurn(Ticket ticket) throws InterruptedException {
        while (!tryStart(ticket)) {
            wait();
        }
    }

    private static ExtensionContext.Store store(ExtensionContext context) {
        return context.getStore(ExtensionContext.Namespace.create(Turns.class));
    }
}

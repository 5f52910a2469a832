package dev.stowage.cache;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** A page in a pretended Ceph, which counts its reads and can hold them back. */
final class TestPage implements PageOrigin {
    static final String STORE = "00000000000000aa";

    final PageKey key;
    final byte[] bytes;
    final AtomicInteger fetches = new AtomicInteger();
    volatile CompletableFuture<Void> gate = CompletableFuture.completedFuture(null);

    TestPage(int number, int length) {
        this(STORE, number, length);
    }

    TestPage(String store, int number, int length) {
        key = new PageKey(store, "00000000000000f1", Long.MIN_VALUE + number / 4, number % 4);
        bytes = new byte[length];
        new Random(number).nextBytes(bytes);
    }

    static List<TestPage> many(int count, int length) {
        return many(STORE, count, length);
    }

    static List<TestPage> many(String store, int count, int length) {
        return IntStream.range(0, count)
                .mapToObj(i -> new TestPage(store, i, length))
                .toList();
    }

    @Override
    public int length() {
        return bytes.length;
    }

    @Override
    public boolean verify(byte[] page) {
        return Arrays.equals(page, bytes);
    }

    @Override
    public CompletableFuture<byte[]> fetch() {
        fetches.incrementAndGet();
        return gate.thenApply(_ -> bytes.clone());
    }
}

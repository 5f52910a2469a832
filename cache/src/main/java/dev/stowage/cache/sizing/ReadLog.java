package dev.stowage.cache.sizing;

import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * Sampled reads in the order of time. A read is four words: the page's hash, the time in milliseconds, the sizes of the
 * page and the read, and the bytes of all reads, sampled or not, since the entry before it.
 */
final class ReadLog {
    static final int HIGHEST_LEVEL = 16;
    static final int BYTES_PER_READ = 32;

    private static final int WORDS = BYTES_PER_READ / Long.BYTES;

    private long[] words = new long[16 * WORDS];
    private int size;

    /** The pages of the log, numbered from 0, and for each read the number of its page. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Pages(int count, int[] ofRead) {}

    static boolean chosen(long page, int level) {
        return Long.numberOfLeadingZeros(page) >= level;
    }

    int size() {
        return size;
    }

    long page(int read) {
        return words[read * WORDS];
    }

    long millis(int read) {
        return words[read * WORDS + 1];
    }

    int pageBytes(int read) {
        return (int) (words[read * WORDS + 2] >> 32);
    }

    int readBytes(int read) {
        return (int) words[read * WORDS + 2];
    }

    long allBytes(int read) {
        return words[read * WORDS + 3];
    }

    void add(long page, long millis, int pageBytes, int readBytes, long allBytes) {
        int at = size++ * WORDS;
        if (at == words.length) {
            words = Arrays.copyOf(words, 2 * at);
        }
        words[at] = page;
        words[at + 1] = millis;
        words[at + 2] = (long) pageBytes << 32 | Integer.toUnsignedLong(readBytes);
        words[at + 3] = allBytes;
    }

    void add(ReadLog other, int read, long allBytes) {
        add(other.page(read), other.millis(read), other.pageBytes(read), other.readBytes(read), allBytes);
    }

    /** The first read at or after a time, or the size if there is none. */
    int firstAt(long millis) {
        int read = 0;
        while (read < size && millis(read) < millis) {
            read++;
        }
        return read;
    }

    /** A copy of the reads from one on, of the pages that a level chooses. */
    ReadLog select(int firstRead, int level) {
        ReadLog selected = new ReadLog();
        long allBytes = 0;
        for (int read = firstRead; read < size; read++) {
            allBytes += allBytes(read);
            if (chosen(page(read), level)) {
                selected.add(this, read, allBytes);
                allBytes = 0;
            }
        }
        return selected;
    }

    Pages pages() {
        long[] distinct = new long[size];
        Arrays.setAll(distinct, this::page);
        Arrays.sort(distinct);
        int count = 0;
        for (long page : distinct) {
            if (count == 0 || distinct[count - 1] != page) {
                distinct[count++] = page;
            }
        }
        int[] ofRead = new int[size];
        for (int read = 0; read < size; read++) {
            ofRead[read] = Arrays.binarySearch(distinct, 0, count, page(read));
        }
        return new Pages(count, ofRead);
    }

    void writeTo(ByteBuffer out) {
        for (int i = 0; i < size * WORDS; i++) {
            out.putLong(words[i]);
        }
    }

    static ReadLog readFrom(ByteBuffer in) {
        ReadLog log = new ReadLog();
        while (in.hasRemaining()) {
            log.add(in.getLong(), in.getLong(), in.getInt(), in.getInt(), in.getLong());
        }
        return log;
    }
}

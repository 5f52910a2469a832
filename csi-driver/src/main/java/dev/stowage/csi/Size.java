package dev.stowage.csi;

import dev.stowage.csi.v1.CapacityRange;
import io.grpc.Status;

/**
 * The sizes that a caller accepts.
 *
 * @param unitBytes what a size must be a multiple of
 */
record Size(long requiredBytes, long limitBytes, long unitBytes) {
    private static final long SECTOR_BYTES = 512;

    static Size of(CapacityRange range, boolean block) {
        long limit = range.getLimitBytes() == 0 ? Long.MAX_VALUE : range.getLimitBytes();
        if (range.getRequiredBytes() < 0 || range.getRequiredBytes() > limit) {
            throw Calls.refusal(
                    Status.INVALID_ARGUMENT, "capacity_range.required_bytes must lie between 0 and limit_bytes.");
        }
        return new Size(range.getRequiredBytes(), limit, block ? SECTOR_BYTES : 1);
    }

    /** The smallest size that will do, or about {@code usualBytes} if the caller needs no least size. */
    long choose(long usualBytes) {
        long wanted = requiredBytes > 0 ? requiredBytes : Math.min(usualBytes, limitBytes / unitBytes * unitBytes);
        long units = Math.max(1, Math.ceilDiv(wanted, unitBytes));
        if (units > limitBytes / unitBytes) {
            throw Calls.refusal(
                    Status.OUT_OF_RANGE,
                    "A block volume's size is a multiple of %d bytes, and capacity_range holds none."
                            .formatted(unitBytes));
        }
        return units * unitBytes;
    }

    boolean accepts(long bytes) {
        return bytes >= requiredBytes && bytes <= limitBytes;
    }
}

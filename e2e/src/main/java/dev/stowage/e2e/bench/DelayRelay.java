package dev.stowage.e2e.bench;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.time.Duration;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.locks.LockSupport;

/**
 * A process that hands each packet of a tun device back to it after a fixed time. It takes jumbo frames, which
 * wirefilter does not, and so leaves most of a core free at 500 Mbit/s.
 */
@SuppressWarnings("restricted")
final class DelayRelay {
    private static final int O_RDWR = 2;
    private static final long TUNSETIFF = 0x400454CAL;
    private static final short TUN_WITHOUT_HEADER = 0x1001;
    private static final int IFREQ_BYTES = 40;
    private static final int IFREQ_FLAGS = 16;
    private static final int PACKET_BYTES = 65_536;
    private static final int MOST_PACKETS = 16_384;

    private static final FunctionDescriptor TRANSFER = FunctionDescriptor.of(JAVA_LONG, JAVA_INT, ADDRESS, JAVA_LONG);
    private static final MethodHandle READ = function("read", TRANSFER);
    private static final MethodHandle WRITE = function("write", TRANSFER);
    private static final MethodHandle OPEN =
            function("open", FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_INT), Linker.Option.firstVariadicArg(2));
    private static final MethodHandle IOCTL = function(
            "ioctl", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_LONG, ADDRESS), Linker.Option.firstVariadicArg(2));

    private record Packet(MemorySegment bytes, long dueNanos) {}

    private DelayRelay() {}

    /** The arguments are the device and the delay. */
    static void main(String[] arguments) throws Throwable {
        int tun = attach(arguments[0]);
        long delayNanos = Duration.parse(arguments[1]).toNanos();
        BlockingQueue<Packet> held = new ArrayBlockingQueue<>(MOST_PACKETS);
        Thread.ofPlatform().daemon().start(() -> release(tun, held));
        MemorySegment buffer = Arena.global().allocate(PACKET_BYTES);
        while (true) {
            long length = (long) READ.invokeExact(tun, buffer, buffer.byteSize());
            if (length < 0) {
                throw new IOException("Cannot read from " + arguments[0]);
            }
            held.put(new Packet(
                    MemorySegment.ofArray(buffer.asSlice(0, length).toArray(JAVA_BYTE)),
                    System.nanoTime() + delayNanos));
        }
    }

    private static int attach(String device) throws Throwable {
        MemorySegment request = Arena.global().allocate(IFREQ_BYTES);
        request.setString(0, device);
        request.set(JAVA_SHORT, IFREQ_FLAGS, TUN_WITHOUT_HEADER);
        int tun = (int) OPEN.invokeExact(Arena.global().allocateFrom("/dev/net/tun"), O_RDWR);
        if (tun < 0 || (int) IOCTL.invokeExact(tun, TUNSETIFF, request) < 0) {
            throw new IOException("Cannot attach to " + device + " through /dev/net/tun");
        }
        return tun;
    }

    private static void release(int tun, BlockingQueue<Packet> held) {
        MemorySegment buffer = Arena.global().allocate(PACKET_BYTES);
        try {
            while (true) {
                Packet packet = held.take();
                while (packet.dueNanos - System.nanoTime() > 0) {
                    LockSupport.parkNanos(packet.dueNanos - System.nanoTime());
                }
                // A packet that the kernel refuses is lost, as on a wire.
                var _ = (long) WRITE.invokeExact(tun, buffer.copyFrom(packet.bytes), packet.bytes.byteSize());
            }
        } catch (Throwable e) {
            throw new IllegalStateException("The relay has stopped", e);
        }
    }

    private static MethodHandle function(String name, FunctionDescriptor descriptor, Linker.Option... options) {
        Linker linker = Linker.nativeLinker();
        return linker.downcallHandle(linker.defaultLookup().findOrThrow(name), descriptor, options);
    }
}

package dev.stowage.sync;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;

/** Lets a test act before and after each call of a side, and in the middle of each read. */
public final class HookedSide {
    /** Is told {@code before publish}, {@code after list}, {@code during read} and the like. */
    public interface Hook {
        void at(String moment) throws IOException;
    }

    /** The death of the process: nothing in the engine catches it. */
    public static final class Crash extends Error {
        private static final long serialVersionUID = 1L;
    }

    private HookedSide() {}

    public static Side of(Side side, Hook hook) {
        return (Side) Proxy.newProxyInstance(
                Side.class.getClassLoader(), new Class<?>[] {Side.class}, (_, method, arguments) -> {
                    if (method.getReturnType() == boolean.class) {
                        return method.invoke(side);
                    }
                    hook.at("before " + method.getName());
                    Object result;
                    try {
                        result = method.invoke(side, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                    if (result instanceof InputStream bytes) {
                        long length = (Long) arguments[3];
                        return halting(bytes, length - length / 4 - 1, hook);
                    }
                    hook.at("after " + method.getName());
                    return result;
                });
    }

    private static InputStream halting(InputStream bytes, long halt, Hook hook) {
        return new FilterInputStream(bytes) {
            private long position;

            @Override
            public int read(byte[] buffer, int offset, int length) throws IOException {
                if (position == halt) {
                    hook.at("during read");
                }
                int count = in.read(buffer, offset, position < halt ? (int) Math.min(length, halt - position) : length);
                position += Math.max(0, count);
                return count;
            }
        };
    }
}

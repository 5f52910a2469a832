package dev.stowage.e2e.bench;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * What the cache benchmark asks of an {@link AgentServer}. The answer is a few numbers or a text.
 *
 * @param file the number of a file, or of an object
 */
record AgentRequest(Kind kind, int file, int offset, int length, String text) {
    enum Kind {
        /** Gives the id of a new volume as text. The text is a {@link RemoteStore.Access} in JSON. */
        MAKE_VOLUME,
        /** Starts a {@link SiteAgent} from the JSON in the text. */
        START,
        /** Closes it, if there is one. The process stays, with the code that it has compiled. */
        STOP,
        /** Makes a file. */
        CREATE,
        /** Opens a file, reads and checks a range, and closes it. Gives the nanoseconds. */
        READ,
        /** Reads a whole file, changes it, writes it back and syncs it. Gives the nanoseconds. */
        REWRITE,
        /** Stores an object in RADOS, outside the volume. */
        PUT,
        /** Reads and checks a range of such an object. Gives the nanoseconds. */
        GET,
        /** Waits for the cache's pending writes. */
        SETTLE,
        /** Gives the number of live members if this agent's share of the directory is whole, and else 0. */
        DIRECTORY,
        /** Gives the bytes that each tier has served. */
        TIERS
    }

    record Answer(List<Long> numbers, String text) {
        static Answer of(long... numbers) {
            return new Answer(Arrays.stream(numbers).boxed().toList(), "");
        }

        void writeTo(DataOutput out) throws IOException {
            out.writeByte(numbers.size());
            for (long number : numbers) {
                out.writeLong(number);
            }
            out.writeUTF(text);
        }

        static Answer readFrom(DataInput in) throws IOException {
            List<Long> numbers = new ArrayList<>();
            for (int left = in.readByte(); left > 0; left--) {
                numbers.add(in.readLong());
            }
            return new Answer(numbers, in.readUTF());
        }
    }

    static AgentRequest of(Kind kind, int file, int offset, int length) {
        return new AgentRequest(kind, file, offset, length, "");
    }

    static AgentRequest of(Kind kind) {
        return of(kind, 0, 0, 0);
    }

    static AgentRequest of(Kind kind, Object json) {
        return new AgentRequest(
                kind, 0, 0, 0, new ObjectMapper().valueToTree(json).toString());
    }

    <T> T json(Class<T> type) throws IOException {
        return new ObjectMapper().readValue(text, type);
    }

    void writeTo(DataOutput out) throws IOException {
        out.writeByte(List.of(Kind.values()).indexOf(kind));
        out.writeInt(file);
        out.writeInt(offset);
        out.writeInt(length);
        out.writeUTF(text);
    }

    static AgentRequest readFrom(DataInput in) throws IOException {
        return new AgentRequest(Kind.values()[in.readByte()], in.readInt(), in.readInt(), in.readInt(), in.readUTF());
    }
}

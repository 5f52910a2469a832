package dev.stowage.sync.remote;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializer;
import dev.stowage.sync.Change;
import dev.stowage.sync.Entry;
import dev.stowage.sync.Outcome;
import dev.stowage.sync.Upload;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.List;
import java.util.Objects;

/**
 * The messages between a device and an endpoint. Each method of a side is a POST to {@link #ROUTES} and its name, with
 * JSON both ways but for a file's bytes. No field is null or missing, and unknown ones are ignored.
 */
final class Wire {
    static final String ROUTES = "/v1/folder/";

    static final ObjectMapper JSON = JsonMapper.builder()
            .addModule(new SimpleModule()
                    .addSerializer(Instant.class, ToStringSerializer.instance)
                    .addDeserializer(Instant.class, new InstantReader()))
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .enable(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
            .defaultSetterInfo(JsonSetter.Value.construct(Nulls.FAIL, Nulls.FAIL))
            .build();

    private Wire() {}

    record Nothing() {}

    record Text(String text) {}

    record Hello(String identity, boolean atomic, Terms terms) {}

    record Patterns(List<String> exclusions) {}

    record Entries(List<Entry> entries) {}

    record Range(String path, String version, long offset, long length) {}

    /** @param offset -1 if the upload is wholly staged */
    record Resumption(long offset) {}

    record Publication(List<Step> steps, boolean gang) {}

    record Outcomes(List<Verdict> verdicts) {}

    /** One item of a listing, which is complete only if {@link End} comes. */
    @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, include = JsonTypeInfo.As.WRAPPER_OBJECT)
    @JsonSubTypes({
        @JsonSubTypes.Type(name = "file", value = Item.File.class),
        @JsonSubTypes.Type(name = "skipped", value = Item.Skipped.class),
        @JsonSubTypes.Type(name = "failed", value = Item.Failed.class),
        @JsonSubTypes.Type(name = "end", value = Item.End.class)
    })
    sealed interface Item {
        record File(Entry entry) implements Item {}

        record Skipped(String path, String reason) implements Item {}

        record Failed(String reason) implements Item {}

        record End() implements Item {}
    }

    /** A {@link Change}. An empty {@code expected} stands for no file. */
    @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, include = JsonTypeInfo.As.WRAPPER_OBJECT)
    @JsonSubTypes({
        @JsonSubTypes.Type(name = "put", value = Step.Put.class),
        @JsonSubTypes.Type(name = "delete", value = Step.Delete.class)
    })
    sealed interface Step {
        record Put(Upload upload, String expected) implements Step {}

        record Delete(String path, String expected) implements Step {}

        static Step of(Change change) {
            return switch (change) {
                case Change.Put put -> new Put(put.upload(), Objects.requireNonNullElse(put.expected(), ""));
                case Change.Delete delete -> new Delete(delete.path(), delete.expected());
            };
        }

        default Change change() {
            return switch (this) {
                case Put put -> new Change.Put(put.upload(), put.expected().isEmpty() ? null : put.expected());
                case Delete delete -> new Change.Delete(delete.path(), delete.expected());
            };
        }
    }

    /** An {@link Outcome}. */
    record Verdict(Kind kind, String text) {
        enum Kind {
            DONE,
            STALE,
            REFUSED
        }

        static Verdict of(Outcome outcome) {
            return switch (outcome) {
                case Outcome.Done done -> new Verdict(Kind.DONE, done.version());
                case Outcome.Stale _ -> new Verdict(Kind.STALE, "");
                case Outcome.Refused refused -> new Verdict(Kind.REFUSED, refused.reason());
            };
        }

        Outcome outcome() {
            return switch (kind) {
                case DONE -> new Outcome.Done(text);
                case STALE -> new Outcome.Stale();
                case REFUSED -> new Outcome.Refused(text);
            };
        }
    }

    private static final class InstantReader extends JsonDeserializer<Instant> {
        @Override
        public Instant deserialize(JsonParser parser, DeserializationContext context) throws IOException {
            try {
                return Instant.parse(parser.getText());
            } catch (DateTimeException e) {
                throw context.weirdStringException(parser.getText(), Instant.class, "not a time in ISO 8601");
            }
        }
    }
}

package dev.stowage.admission.portal;

import static java.net.HttpURLConnection.HTTP_OK;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.UncheckedIOException;
import java.util.Map;

/** The answer to a request. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record Reply(int status, String type, byte[] body) {
    static final ObjectMapper JSON = new ObjectMapper();

    public static Reply json(Object value) {
        return json(HTTP_OK, value);
    }

    static Reply error(int status, String message) {
        return json(status, Map.of("error", message));
    }

    private static Reply json(int status, Object value) {
        try {
            return new Reply(status, "application/json", JSON.writeValueAsBytes(value));
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }
}

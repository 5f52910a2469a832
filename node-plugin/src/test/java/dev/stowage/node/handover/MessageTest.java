package dev.stowage.node.handover;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.ceph.Credentials;
import dev.stowage.csi.StoreAccess;
import dev.stowage.volume.catalog.VolumeHandle;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class MessageTest {
    private static final VolumeHandle HANDLE = new VolumeHandle("00000000000000aa", "00000000000000bb");
    private static final Credentials KEY = new Credentials("mon", "user", "ceph-secret");

    private static <T> T read(String json, Class<T> type) throws IOException {
        return Json.MAPPER.readValue(
                json.replace("HANDLE", "{'store': '00000000000000aa', 'volume': '00000000000000bb'}")
                        .replace('\'', '"'),
                type);
    }

    @Test
    void readsWhatTheFirstReleaseSendsAndStores() throws IOException {
        assertThat(read("{'type': 'Admit', 'handle': HANDLE, 'namespace': 'acme'}", Message.class))
                .isEqualTo(new Message.Admit(HANDLE, "acme"));
        assertThat(read("{'type': 'Measure', 'handle': HANDLE}", Message.class)).isEqualTo(new Message.Measure(HANDLE));
        assertThat(read("""
                        {'type': 'Serve', 'ticket': {'handle': HANDLE, 'connection': 'c', 'site': null, 'access': {'store': 's',
                         'credentials': {'monitors': 'mon', 'userId': 'user', 'userKey': 'ceph-secret'}, 'catalogPool': 'p'}}}
                        """, Message.class))
                .isEqualTo(new Message.Serve(new Ticket(HANDLE, "c", new StoreAccess("s", KEY, "p"), null)));
        assertThat(read(
                        "{'target': 't', 'volumeId': 'v', 'connection': 'c', 'namespace': 'n', 'pod': 'p', 'podUid': 'u'}",
                        Publication.class))
                .isEqualTo(new Publication("t", "v", "c", "n", "p", "u"));
    }

    @Test
    void aTicketCarriesItsKeysButNeverPrintsThem() throws IOException {
        Message held = new Message.Held(Ticket.issue(HANDLE, new StoreAccess("s", KEY, "p", "wrapping-secret"), "nyc"));

        assertThat(Json.MAPPER.readValue(Json.MAPPER.writeValueAsString(held), Message.class))
                .isEqualTo(held);
        assertThat(held.toString()).doesNotContain("secret");
    }
}

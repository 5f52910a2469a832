package dev.stowage.csi;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConsentTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            partner:rw             | READ_WRITE
            audit , partner : rw,  | READ_WRITE
            partner:ro             | READ_ONLY
            partner                | READ_ONLY
            partner:rw,partner:ro  | READ_ONLY
            partner:write          | NONE
            partner:rw:ro          | NONE
            partners:rw,part:rw    | NONE
            *:rw                   | NONE
            ''                     | NONE
            """)
    void grantsNoMoreThanItSays(String list, Consent consent) {
        assertThat(Consent.of(list, "partner")).isEqualTo(consent);
    }

    @Property(seed = "1", tries = 300)
    void otherEntriesChangeNothing(
            @ForAll @Chars({'a', 'b', 'r', 'w', 'o', ':', ',', ' ', '*'}) @StringLength(max = 20) String noise) {
        assertThat(Consent.of(noise, "partner")).isEqualTo(Consent.NONE);
        assertThat(Consent.of(noise + ",partner:ro," + noise, "partner")).isEqualTo(Consent.READ_ONLY);
    }
}

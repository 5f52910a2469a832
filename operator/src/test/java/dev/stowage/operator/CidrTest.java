package dev.stowage.operator;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CidrTest {
    @ParameterizedTest
    @CsvSource({
        "192.0.2.0/24, 192.0.2.0/24",
        "192.0.2.255/27, 192.0.2.224/27",
        "192.0.2.7/32, 192.0.2.7/32",
        "0.0.0.0/0, 0.0.0.0/1 128.0.0.0/1",
        "2001:DB8::1/32, 2001:db8:0:0:0:0:0:0/32",
        "::1/128, 0:0:0:0:0:0:0:1",
        "::/0, 0:0:0:0:0:0:0:0/1 8000:0:0:0:0:0:0:0/1"
    })
    void isWrittenAsGaneshaReadsIt(String text, String entries) {
        assertThat(Cidr.parse(text).orElseThrow().forGanesha()).containsExactly(entries.split(" ", -1));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "*",
                "192.0.2.0",
                "192.0.2.0/33",
                "192.0.2.256/24",
                "10.1/16",
                "010.0.0.0/8",
                "10.0.0.0/08",
                "::/129",
                "::ffff:c000:200/24",
                "fe80::1%lo/64",
                ":::/8",
                "localhost/8",
                "10.0.0.0/8\n",
                "10.0.0.0/8; }"
            })
    void refuses(String text) {
        assertThat(Cidr.parse(text)).isEmpty();
    }

    @Test
    void whateverPassesReadsBackTheSameAndHoldsOnlyNumbers() {
        Random random = new Random(9);
        String[] seeds = {"192.0.2.128/25", "2001:db8::8:1/96"};
        String noise = "0123456789af:./ ;\"*$";
        int passed = 0;
        for (int round = 0; round < 5000; round++) {
            StringBuilder text = new StringBuilder(seeds[round % 2]);
            for (int edits = random.nextInt(3); edits >= 0; edits--) {
                text.setCharAt(random.nextInt(text.length()), noise.charAt(random.nextInt(noise.length())));
            }
            for (Cidr cidr : Cidr.parse(text.toString()).stream().toList()) {
                assertThat(Cidr.parse(cidr.toString())).contains(cidr);
                assertThat(cidr.forGanesha()).allMatch(entry -> entry.matches("[0-9a-f:./]+"));
                passed++;
            }
        }
        assertThat(passed).isBetween(100, 4000);
    }
}

package dev.stowage.sync;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.nio.file.Path;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NamesTest {
    @ParameterizedTest
    @CsvSource(delimiter = ' ', textBlock = """
            *.tmp a/b/c.tmp true
            *.tmp a.tmp/c true
            *.tmp a.tmpl false
            .* a/.env true
            /top top/a true
            /top a/top false
            a/b a/b/c true
            a/b x/a/b false
            build/ x/build/out true
            build/ x/build false
            a/*/c a/b/c true
            a/*/c a/b/b/c false
            a/**/c a/c true
            a/**/c a/b/b/c true
            **/c a/b/c true
            a/** a/b/c true
            a/** a false
            ?.txt 😀.txt true
            v[0-9x] v7 true
            v[!0-9] v7 false
            \\*.c *.c true
            \\*.c a.c false
            none a/.stowage-sync/b true
            none a.stowage-conflict-0123abcd.txt true
            """)
    void excludes(String pattern, String path, boolean excluded) {
        assertThat(Exclusions.of(List.of(pattern)).excludes(path)).isEqualTo(excluded);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "/", "!keep", "a//b", "./a", "../a", "[a", "[]", "[[:alpha:]]", "a\\"})
    void refusesAPatternThatWouldNotDoWhatItSays(String pattern) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Exclusions.of(List.of(pattern)))
                .withMessageContaining("'" + pattern + "'");
    }

    @Test
    void matchesManyWildcardsWithoutBacktrackingForEver() {
        assertThat(Exclusions.of(List.of("*a".repeat(100) + "b")).excludes("a".repeat(255)))
                .isFalse();
    }

    @Property(seed = "1")
    void aValidPathStaysBelowItsRoot(@ForAll @Chars({'a', '.', '/', '\0'}) @StringLength(max = 8) String path) {
        if (Names.fault(path).isEmpty()) {
            assertThat(Path.of("/root").resolve(path).normalize()).hasToString("/root/" + path);
            assertThat(Origin.parse(new Origin(path, "1").reference())).hasValue(new Origin(path, "1"));
        } else {
            assertThat(Origin.parse("1\n" + path)).isEmpty();
        }
    }

    @Property(seed = "2", tries = 200)
    void aConflictCopyHasAValidNameThatIsExcluded(
            @ForAll @Chars({'a', 'é', '.', '\n'}) @StringLength(max = 10) String end,
            @ForAll @IntRange(min = 1, max = 58) int length) {
        String copy = Names.conflictCopy("in.here/" + "😀".repeat(length) + end, "1");

        assertThat(Names.fault(copy)).isEmpty();
        assertThat(copy).startsWith("in.here/😀");
        assertThat(Exclusions.NONE.excludes(copy)).isTrue();
    }
}

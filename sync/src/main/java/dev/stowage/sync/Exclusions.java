package dev.stowage.sync;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.Predicate;

/**
 * Paths that a run neither reads, writes nor deletes, on either side. Patterns are those of {@code .gitignore} without
 * negation. The reserved folder and conflict copies are always excluded.
 */
public final class Exclusions {
    public static final Exclusions NONE = of(List.of());

    private static final int MOST_PATTERNS = 256;
    private static final int LONGEST_PATTERN = 1024;

    private final List<String> patterns;
    private final List<Rule> rules;

    /** Matches one item, or if {@code any} is set, any run of items. */
    private record Token<T>(boolean any, Predicate<T> one) {
        static <T> Token<T> wildcard() {
            return new Token<>(true, _ -> true);
        }
    }

    private record Rule(List<Token<String>> names, boolean foldersOnly) {}

    private Exclusions(List<String> patterns) {
        this.patterns = List.copyOf(patterns);
        this.rules = patterns.stream().map(Exclusions::rule).toList();
    }

    /** Throws {@link IllegalArgumentException}, naming the pattern, if one is malformed. */
    public static Exclusions of(List<String> patterns) {
        if (patterns.size() > MOST_PATTERNS) {
            throw new IllegalArgumentException(
                    "At most %d exclusion patterns are allowed, got %d".formatted(MOST_PATTERNS, patterns.size()));
        }
        return new Exclusions(patterns);
    }

    public List<String> patterns() {
        return patterns;
    }

    /** Whether a file is excluded, itself or by a folder above it. */
    public boolean excludes(String path) {
        return Names.isConflictCopy(path) || matches(path, false);
    }

    /** Whether all below a folder is excluded. */
    public boolean excludesFolder(String path) {
        return matches(path, true);
    }

    private boolean matches(String path, boolean folder) {
        List<String> names = List.of(path.split("/", -1));
        List<String> folders = folder ? names : names.subList(0, names.size() - 1);
        return names.contains(Names.RESERVED)
                || rules.stream().anyMatch(rule -> match(rule.names(), rule.foldersOnly() ? folders : names));
    }

    /** Returns only ever to the latest wildcard, so no pattern takes more than quadratic time. */
    private static <T> boolean match(List<Token<T>> tokens, List<T> items) {
        int token = 0;
        int wildcard = -1;
        int swallowed = 0;
        for (int item = 0; item < items.size(); ) {
            if (token < tokens.size() && tokens.get(token).any()) {
                wildcard = token++;
                swallowed = item;
            } else if (token < tokens.size() && tokens.get(token).one().test(items.get(item))) {
                token++;
                item++;
            } else if (wildcard >= 0) {
                token = wildcard + 1;
                item = ++swallowed;
            } else {
                return false;
            }
        }
        return tokens.subList(token, tokens.size()).stream().allMatch(Token::any);
    }

    private static Rule rule(String pattern) {
        if (pattern.length() > LONGEST_PATTERN) {
            throw malformed(pattern.substring(0, 40) + "...", "is longer than " + LONGEST_PATTERN + " characters");
        }
        if (pattern.startsWith("!")) {
            throw malformed(pattern, "is a negation, which is not supported. Write \\! for the character itself");
        }
        boolean foldersOnly = pattern.endsWith("/");
        String body = foldersOnly ? pattern.substring(0, pattern.length() - 1) : pattern;
        List<Token<String>> names = new ArrayList<>();
        if (!body.contains("/")) {
            names.add(Token.wildcard());
        }
        for (String name : body.substring(body.startsWith("/") ? 1 : 0).split("/", -1)) {
            if (name.isEmpty() || name.equals(".") || name.equals("..")) {
                throw malformed(pattern, "has an empty name, '.' or '..', and would match nothing. Write it as /a/b");
            }
            List<Token<Integer>> characters = characters(pattern, name);
            names.add(
                    name.equals("**")
                            ? Token.wildcard()
                            : new Token<>(
                                    false,
                                    text -> match(
                                            characters,
                                            text.codePoints().boxed().toList())));
        }
        if (names.getLast().any()) {
            names.add(new Token<>(false, _ -> true));
        }
        names.add(Token.wildcard());
        return new Rule(names, foldersOnly);
    }

    private static List<Token<Integer>> characters(String pattern, String name) {
        List<Token<Integer>> tokens = new ArrayList<>();
        int[] text = name.codePoints().toArray();
        int at = 0;
        while (at < text.length) {
            int character = text[at++];
            switch (character) {
                case '*' -> tokens.add(Token.wildcard());
                case '?' -> tokens.add(new Token<>(false, _ -> true));
                case '[' -> {
                    int start = at;
                    while (at < text.length && text[at] != ']') {
                        at++;
                    }
                    if (at == text.length || at == start || text[start] == '[') {
                        throw malformed(pattern, "has a set that is not like [a-z0]. Write \\[ for the character");
                    }
                    tokens.add(new Token<>(false, set(Arrays.copyOfRange(text, start, at++))::test));
                }
                default -> {
                    if (character == '\\' && at == text.length) {
                        throw malformed(pattern, "has a backslash with nothing after it. Separate names with /");
                    }
                    int literal = character == '\\' ? text[at++] : character;
                    tokens.add(new Token<>(false, other -> other == literal));
                }
            }
        }
        return tokens;
    }

    private static IntPredicate set(int[] text) {
        boolean negated = text[0] == '!' || text[0] == '^';
        IntPredicate members = _ -> false;
        int at = negated ? 1 : 0;
        while (at < text.length) {
            boolean range = at + 2 < text.length && text[at + 1] == '-';
            int low = text[at];
            int high = range ? text[at + 2] : low;
            members = members.or(character -> character >= low && character <= high);
            at += range ? 3 : 1;
        }
        return negated ? members.negate() : members;
    }

    private static IllegalArgumentException malformed(String pattern, String fault) {
        return new IllegalArgumentException("The exclusion pattern '" + pattern + "' " + fault + ".");
    }
}

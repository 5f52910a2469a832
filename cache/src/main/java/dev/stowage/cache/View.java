package dev.stowage.cache;

import java.util.Collection;
import java.util.Comparator;
import java.util.List;

/**
 * The members of a site that one node believes to be up, itself among them. Each page's directory entry belongs to the
 * member that scores highest for it, so a member that comes or goes moves only its own share.
 */
record View(List<String> members) {
    static View of(Collection<String> members) {
        return new View(members.stream().distinct().sorted().toList());
    }

    String owner(PageKey key) {
        return highest(subject(key));
    }

    /** All members, the page's owner first. */
    List<String> ranked(PageKey key) {
        long subject = subject(key);
        return members.stream()
                .sorted(Comparator.<String>comparingLong(member -> mix(subject ^ hash(member)))
                        .reversed())
                .toList();
    }

    private static long subject(PageKey key) {
        return mix(mix(mix(hash(key.family())) ^ key.block()) ^ key.page());
    }

    /** The member that does a job for the whole site. */
    String leader(String job) {
        return highest(mix(hash(job)));
    }

    /** The member that keeps the timetable of a store's traffic. */
    String keeper(String store, Pacer.Traffic traffic) {
        return leader(store + traffic.name());
    }

    private String highest(long subject) {
        String owner = members.getFirst();
        long best = Long.MIN_VALUE;
        for (String member : members) {
            long score = mix(subject ^ hash(member));
            if (score > best) {
                best = score;
                owner = member;
            }
        }
        return owner;
    }

    /** Equal on two nodes that agree on the members. Never 0. */
    long fingerprint() {
        return hash(String.join("\n", members)) | 1;
    }

    /** FNV-1a, over characters. */
    private static long hash(String text) {
        long hash = 0xcbf29ce484222325L;
        for (int i = 0; i < text.length(); i++) {
            hash = (hash ^ text.charAt(i)) * 0x100000001b3L;
        }
        return hash;
    }

    /** The finaliser of SplitMix64. */
    private static long mix(long value) {
        long z = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
        z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
        return z ^ (z >>> 31);
    }
}

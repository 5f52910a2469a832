package dev.stowage.cache.churn;

import dev.stowage.cache.policy.FrequencySketch;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/**
 * Names the pages to copy to a stable node, before their last copy leaves the site. It does no I/O, and any number of
 * threads may use it.
 *
 * <p>Popular pages get new copies by being read, so the candidates are the least frequently queried ones, as in Du, Gu
 * and Reeves (2010). Their random walks see only some of the copies. The directory sees all, and that also orders the
 * many pages that are queried about equally seldom: those with the fewest copies are the candidates. A candidate is safe with
 * more copies than the threshold, or with one on a stable node.
 */
public final class Predictor<K> {
    /** Counts copies in the site's directory. */
    @FunctionalInterface
    public interface Census<K> {
        /** One answer for each page, in their order. */
        List<Copies> count(List<K> pages);
    }

    private record Candidate<K>(K page, Copies copies) {}

    private final RepairSettings settings;
    private final FrequencySketch queries;
    private final RepairBudget budget;

    /** @param expectedPages about how many pages are queried; takes 8 to 16 bytes for each, and 32 MiB at most */
    public Predictor(RepairSettings settings, long expectedPages) {
        this.settings = settings;
        this.queries = new FrequencySketch(expectedPages);
        this.budget = new RepairBudget(settings.repairRatio());
    }

    /** A volume or a peer asked for a page. Takes no lock. */
    public void queried(K page) {
        queries.add(page);
    }

    /** A node has left with this many copies. Each loss is told to one predictor of the site. */
    public void lost(long copies) {
        budget.lost(copies);
    }

    /** This many of the endangered pages have been copied. */
    public void copied(long copies) {
        budget.made(copies);
    }

    /**
     * The pages to copy now, as many as the repair ratio allows, those with the fewest copies first.
     *
     * @param held the pages to look after, each once
     * @param copiesAtStake how many of them go when one node leaves: all, if they are one node's
     * @param directory called at most once
     */
    public List<K> endangered(List<K> held, long copiesAtStake, Census<K> directory) {
        int wanted = settings.candidatesAmong(held.size());
        if (wanted == 0 || settings.repairRatio() == 0) {
            return List.of();
        }
        List<Candidate<K>> candidates = candidates(held, wanted, directory);
        budget.stillInUse(candidates.stream()
                .filter(candidate -> candidate.copies.onStableNode())
                .count());
        return candidates.stream()
                .filter(candidate -> isEndangered(candidate.copies))
                .sorted(Comparator.comparingInt(candidate -> candidate.copies.count()))
                .limit(budget.available(copiesAtStake))
                .map(Candidate::page)
                .toList();
    }

    private List<Candidate<K>> candidates(List<K> held, int wanted, Census<K> directory) {
        byte[] counts = new byte[held.size()];
        // Will hold, for each count, how many pages have a lower one.
        int[] below = new int[FrequencySketch.MOST + 2];
        for (int i = 0; i < counts.length; i++) {
            counts[i] = (byte) queries.count(held.get(i));
            below[counts[i] + 1]++;
        }
        int lastCount = 0;
        for (int count = 1; count < below.length; count++) {
            below[count] += below[count - 1];
            lastCount = below[count] < wanted ? count : lastCount;
        }
        // Small counts are largely chance, so those within about a factor of two of the last candidate's are taken as
        // equal.
        int firstEqual = below[lastCount / 2];
        int highestEqual = Math.min(FrequencySketch.MOST, 2 * lastCount + 1);
        List<K> asked = new ArrayList<>(Collections.nCopies(below[highestEqual + 1], held.getFirst()));
        for (int i = 0; i < counts.length; i++) {
            if (counts[i] <= highestEqual) {
                asked.set(below[counts[i]]++, held.get(i));
            }
        }
        List<Copies> answers = directory.count(asked);
        List<Candidate<K>> candidates = new ArrayList<>(asked.size());
        for (int i = 0; i < asked.size(); i++) {
            candidates.add(new Candidate<>(asked.get(i), answers.get(i)));
        }
        candidates.subList(firstEqual, candidates.size()).sort(Comparator.comparingInt(equal -> rank(equal.copies)));
        return candidates.subList(0, wanted);
    }

    /**
     * A page keeps its place once it has been copied, ahead of its equals. Otherwise each round would take up the next
     * ones, until everything was held twice.
     */
    private static int rank(Copies copies) {
        return copies.onStableNode() ? 2 * (copies.count() - 1) - 1 : 2 * copies.count();
    }

    private boolean isEndangered(Copies copies) {
        return copies.count() > 0 && copies.count() <= settings.threshold() && !copies.onStableNode();
    }
}

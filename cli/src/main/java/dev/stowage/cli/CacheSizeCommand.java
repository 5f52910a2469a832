package dev.stowage.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.admission.InputException;
import dev.stowage.cache.policy.Eviction;
import dev.stowage.cache.sizing.HitRatioModel;
import dev.stowage.cache.sizing.PublishedModel;
import dev.stowage.cache.sizing.Workload;
import dev.stowage.crds.ByteSize;
import dev.stowage.crds.QuantityException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "size",
        description =
                "Predict the hit ratio of a cache of some size, or the size that reaches a hit ratio. Needs no cluster.",
        sortOptions = false,
        footer = {
            "%nExamples:",
            "  stowage cache size --shared-items 2000 --item-size 64Mi --size 100Gi",
            "  stowage cache size --users 500 --shared-items 2000 --private-fraction 0.6 \\",
            "      --item-size 64Mi --target 0.9"
        })
final class CacheSizeCommand implements Runnable {
    /** From this far apart, the published formula is said to be off. */
    private static final double NOTABLE_DIFFERENCE = 0.05;

    @Option(names = "--users", paramLabel = "N", description = "Users, who each read an item of their own.")
    long users;

    @Option(names = "--shared-items", paramLabel = "S", description = "Items that all users read, each equally often.")
    long sharedItems;

    @Option(
            names = "--private-fraction",
            paramLabel = "P1",
            description =
                    "The part of the reads that is of a user's own item, from 0 to 1. Needed with both of the above.")
    @Nullable
    Double privateFraction;

    @Option(names = "--item-size", paramLabel = "SIZE", description = "Such as 64Mi. Without it, sizes count items.")
    @Nullable
    String itemSize;

    @Option(
            names = "--size",
            paramLabel = "SIZE",
            split = ",",
            description = "The cache's size; or two, for a private and a shared partition.")
    List<String> sizes = new ArrayList<>();

    @Option(names = "--target", paramLabel = "RATIO", description = "The hit ratio to reach, from 0 to 1.")
    @Nullable
    Double target;

    @Option(
            names = "--policy",
            paramLabel = "NAME",
            description = "One of ${COMPLETION-CANDIDATES}. Default: ${DEFAULT-VALUE}.")
    Eviction policy = Eviction.DEFAULT;

    @Mixin
    ReportOptions report = new ReportOptions();

    private long itemBytes = 1;

    /** @param sizes in items: of one partition, or of the private and the shared one */
    private record Answer(List<Long> sizes, double hitRatio, double published) {}

    @Override
    public void run() {
        Workload workload = workload();
        if (itemSize != null) {
            itemBytes = size("--item-size", itemSize);
            if (workload.items() > Long.MAX_VALUE / 2 / itemBytes) {
                throw new InputException("The items take over 4Ei together. Give fewer, or a smaller --item-size.");
            }
        }
        if (sizes.isEmpty() == (target == null)) {
            throw new InputException("Give either --size, to get a hit ratio, or --target, to get a size.");
        }
        if (sizes.size() > 2) {
            throw new InputException("--size takes one size, or two for a private and a shared partition.");
        }
        print(
                workload,
                target == null
                        ? List.of(answer(
                                workload,
                                sizes.stream()
                                        .map(text -> size("--size", text) / itemBytes)
                                        .toList()))
                        : reach(workload, target));
    }

    private Workload workload() {
        Ranges.check("--users", users, 0, Workload.MOST_ITEMS);
        Ranges.check("--shared-items", sharedItems, 0, Workload.MOST_ITEMS);
        if (users > 0 && sharedItems > 0 && privateFraction == null) {
            throw new InputException("With both --users and --shared-items, give --private-fraction, from 0 to 1.");
        }
        if (users == 0 && sharedItems == 0) {
            throw new InputException("Describe the reads with --users, --shared-items or both.");
        }
        double share = privateFraction != null ? privateFraction : users > 0 ? 1 : 0;
        Ranges.check("--private-fraction", share, 0, 1);
        if ((share > 0 && users == 0) || (share < 1 && sharedItems == 0)) {
            throw new InputException("A --private-fraction of " + share + " needs "
                    + (users == 0 ? "--users" : "--shared-items") + " too.");
        }
        return new Workload(users, sharedItems, share);
    }

    private long size(String option, String text) {
        if (itemSize == null && !text.matches("[0-9]+")) {
            throw new InputException(
                    option + ": \"" + text + "\" is not a number of items. For bytes, add --item-size.");
        }
        try {
            return option.equals("--size") && text.equals("0")
                    ? 0
                    : ByteSize.parse(text).bytes();
        } catch (QuantityException e) {
            throw new InputException(option + ": " + e.getMessage(), e);
        }
    }

    private List<Answer> reach(Workload workload, double hitRatio) {
        Ranges.check("--target", hitRatio, 0, 1);
        Answer together = answer(workload, List.of(HitRatioModel.sizeFor(workload, hitRatio, policy)));
        if (workload.privateShare() == 0 || workload.sharedShare() == 0) {
            return List.of(together);
        }
        HitRatioModel.Split split = HitRatioModel.splitFor(workload, hitRatio);
        return List.of(together, answer(workload, List.of(split.privateSize(), split.sharedSize())));
    }

    private Answer answer(Workload workload, List<Long> items) {
        if (items.size() == 2) {
            double hitRatio = PublishedModel.separate(workload, items.getFirst(), items.getLast());
            return new Answer(items, hitRatio, hitRatio);
        }
        return new Answer(
                items,
                HitRatioModel.hitRatio(workload, items.getFirst(), policy),
                PublishedModel.together(workload, items.getFirst()));
    }

    private void print(Workload workload, List<Answer> answers) {
        TextTable table = new TextTable(List.of("PARTITIONS", "SIZE", "HIT RATIO", "PUBLISHED FORMULA"));
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("users", workload.users())
                .put("sharedItems", workload.sharedItems())
                .put("privateFraction", workload.privateShare())
                .put("policy", policy.toString());
        String note = "";
        for (Answer answer : answers) {
            boolean together = answer.sizes.size() == 1;
            table.add(List.of(
                    together ? "one" : "private + shared",
                    answer.sizes.stream().map(this::describe).collect(Collectors.joining(" + ")),
                    ReportOptions.percent(answer.hitRatio, 1),
                    ReportOptions.percent(answer.published, 1)));
            ObjectNode layout = json.putObject(together ? "together" : "separate")
                    .put("hitRatio", answer.hitRatio)
                    .put("publishedHitRatio", answer.published);
            answer.sizes.forEach(layout.putArray("items")::add);
            if (itemSize != null) {
                answer.sizes.stream().map(items -> items * itemBytes).forEach(layout.putArray("bytes")::add);
            }
            if (Math.abs(answer.published - answer.hitRatio) > NOTABLE_DIFFERENCE) {
                note = "\nThe published formula is over 5 points off for this mix. Go by HIT RATIO.\n";
            }
        }
        report.print(table.render() + note, json);
    }

    private String describe(long items) {
        return itemSize == null
                ? items + " items"
                : "%s (%d items)".formatted(ByteSize.brief(items * itemBytes), items);
    }
}

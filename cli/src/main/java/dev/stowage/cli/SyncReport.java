package dev.stowage.cli;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.crds.ByteSize;
import dev.stowage.sync.Progress;
import dev.stowage.sync.Result;
import java.io.PrintWriter;

/** What {@code stowage sync} prints. Names come from other people, so their control characters are not passed on. */
final class SyncReport {
    private static final int FAILED = 1;
    private static final int INCOMPLETE = 4;
    private static final ObjectMapper JSON = new ObjectMapper();

    private final PrintWriter out;
    private final PrintWriter err;
    private final boolean json;
    private final boolean oneLine;
    private final ArrayNode steps = JSON.createArrayNode();

    /** @param oneLine whether each result in JSON takes one line, for a stream of them */
    SyncReport(PrintWriter out, PrintWriter err, ReportOptions.Format format, boolean oneLine) {
        this.out = out;
        this.err = err;
        this.json = format == ReportOptions.Format.JSON;
        this.oneLine = oneLine;
    }

    void running(Progress progress) {
        err.println(
                progress.phase() == Progress.Phase.TRANSFERRING
                        ? "%s of %s files, %s of %s bytes"
                                .formatted(
                                        progress.filesDone(),
                                        progress.filesTotal(),
                                        ByteSize.brief(Math.max(0, progress.bytesDone())),
                                        ByteSize.brief(progress.bytesTotal()))
                        : "Comparing " + progress.listed() + " files");
    }

    void planned(String action, String path) {
        if (json) {
            steps.addObject().put("action", action).put("path", path);
        } else {
            print(out, action + ": " + path);
        }
    }

    int previewed(Result result) {
        return print(result, true);
    }

    int ended(Result result) {
        return print(result, false);
    }

    private int print(Result result, boolean dry) {
        boolean failed = result.status() == Result.Status.FAILED;
        if (json) {
            ObjectNode tree = tree(result).put("dryRun", dry);
            if (dry) {
                tree.set("steps", steps);
            }
            out.println(oneLine ? tree.toString() : tree.toPrettyString());
        } else {
            printLeftOver(result, dry);
        }
        if (failed) {
            print(err, "error: " + result.message());
        } else if (!json) {
            print(out, (dry ? "Nothing was changed. A run would end with: " : "") + result.message());
        }
        out.flush();
        return failed ? FAILED : result.status() == Result.Status.SYNCED ? 0 : INCOMPLETE;
    }

    private void printLeftOver(Result result, boolean dry) {
        for (Result.Conflict conflict : result.conflicts()) {
            print(
                    out,
                    "conflict: " + conflict.path()
                            + (conflict.copy().isEmpty() ? "" : "; the volume's version is " + conflict.copy()));
        }
        result.problems().forEach(problem -> print(out, "skipped: " + problem.path() + ": " + problem.reason()));
        if (!dry
                && result.conflicts().stream()
                        .anyMatch(conflict -> !conflict.copy().isEmpty())) {
            out.println("Delete such a copy to keep your version, or move it over the file to take the volume's.");
        }
    }

    private static ObjectNode tree(Result result) {
        ObjectNode tree = JSON.createObjectNode()
                .put(
                        "result",
                        switch (result.status()) {
                            case SYNCED -> "Succeeded";
                            case PARTIAL, HELD -> result.conflictCount() > 0 ? "Conflicts" : "Incomplete";
                            case FAILED -> "Failed";
                        })
                .put("message", result.message())
                .put("pulled", result.pulled())
                .put("pushed", result.pushed())
                .put("deleted", result.deleted())
                .put("bytes", result.bytes())
                .put("deferred", result.deferred())
                .put("conflictCount", result.conflictCount())
                .put("skippedCount", result.problemCount());
        tree.set("conflicts", JSON.valueToTree(result.conflicts()));
        tree.set("skipped", JSON.valueToTree(result.problems()));
        return tree;
    }

    private static void print(PrintWriter to, String line) {
        to.println(line.replaceAll("\\p{Cc}", "?"));
    }
}

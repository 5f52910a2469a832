package dev.stowage.sync;

/**
 * Tells a side on which a file was deleted from one that was emptied and has had new files since. It was not emptied if
 * its listing has a file of the base that is at least as old there as the missing one.
 *
 * <p>Files that were in the side's last listing have the age 0. Only later ones are stored, each with the number of
 * the run that brought it. An object serves one run.
 */
final class Arrivals {
    /** No path is empty, so this key is free for the number of the latest run. */
    private static final String LATEST = "";

    private final Table<String> runs;
    private long thisRun;
    private long oldestFound;

    Arrivals(Table<String> runs) {
        this.runs = runs;
    }

    synchronized void add(String path) {
        if (thisRun == 0) {
            thisRun = arrival(LATEST) + 1;
            runs.put(LATEST, Long.toString(thisRun));
        }
        runs.put(path, Long.toString(thisRun));
    }

    /** Without this call, the side is not taken for emptied. */
    synchronized void beginListing() {
        oldestFound = Long.MAX_VALUE;
    }

    synchronized void found(String path, Table<Agreed> base) {
        if (oldestFound > 0 && base.has(path)) {
            oldestFound = Math.min(oldestFound, arrival(path));
        }
    }

    synchronized boolean emptiedSince(String missingPath) {
        return oldestFound > arrival(missingPath);
    }

    /** To be called once every file that the listing lacked has been judged. */
    synchronized void listed() {
        if (runs.size() > 0) {
            runs.clear();
        }
        thisRun = 0;
    }

    private long arrival(String path) {
        String run = runs.get(path);
        return run == null ? 0 : Long.parseLong(run);
    }
}

package dev.stowage.cache.churn;

/**
 * What the directory knows of one page.
 *
 * @param count the nodes of the site that hold it, the asker included; 0 if the directory cannot tell
 * @param onStableNode whether one of them is labelled as stable
 */
public record Copies(int count, boolean onStableNode) {
    public static final Copies UNKNOWN = new Copies(0, false);
}

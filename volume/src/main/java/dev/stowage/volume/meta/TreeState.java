package dev.stowage.volume.meta;

import dev.stowage.volume.kv.Layer;
import dev.stowage.volume.kv.View;
import java.util.List;

/** How far a tree is in its life. It only ever moves down this list, so a late entry cannot bring a tree back. */
public enum TreeState {
    UNKNOWN,
    COPYING,
    WHOLE,
    DROPPING,
    GONE;

    private static final List<TreeState> BY_CODE = List.of(UNKNOWN, COPYING, WHOLE, DROPPING, GONE);

    /** Whether the family has ever had a second tree, and so needs format 2. */
    public static boolean isBranched(View view) {
        return view.has(Keys.BRANCHED);
    }

    public static TreeState of(View view, Tree tree) {
        byte[] row = view.get(Keys.treeState(tree));
        if (row == null) {
            return tree.equals(Tree.FIRST) ? WHOLE : UNKNOWN;
        }
        return BY_CODE.get((int) Fields.decode(row).get(0));
    }

    void store(Layer state, Tree tree) {
        store(state, tree, new byte[0]);
    }

    /** Stores the state, with the place where the next step goes on. */
    void store(Layer state, Tree tree, byte[] next) {
        state.put(Keys.BRANCHED, new byte[0]);
        state.put(
                Keys.treeState(tree),
                Fields.of(BY_CODE.indexOf(this)).withTail(next).encode());
    }
}

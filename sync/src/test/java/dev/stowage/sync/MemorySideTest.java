package dev.stowage.sync;

class MemorySideTest extends SideContract {
    private final MemorySide side = new MemorySide();

    @Override
    protected Side side() {
        return side;
    }

    @Override
    protected void write(String path, byte[] bytes) {
        side.write(path, bytes);
    }
}

package dev.stowage.e2e.sandbox;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.nio.file.Path;

/** Runs further programs on a sandbox's network. They are the caller's to stop. */
public final class Guests {
    private final Sandbox sandbox;
    private final Folder folder;

    public Guests(Sandbox sandbox) {
        this.sandbox = sandbox;
        this.folder = new Folder(sandbox.dir());
    }

    /** The start of a command that has a node's addresses and links. Ceph's programs act as the administrator. */
    public Command on(Layout.Node node) {
        return in(node.namespace());
    }

    /** The same on the unshaped network, at {@link #controlAddress}. */
    public Command besideMonitor() {
        return in(Layout.CONTROL_NAMESPACE);
    }

    public String controlAddress() {
        return Layout.CONTROL_ADDRESS;
    }

    /** A folder that goes with the sandbox. */
    public Path folder(String name) {
        return Folders.createPrivate(folder.state(name));
    }

    /** Starts a program, which is killed if this process is interrupted first. */
    public static Process start(Command command, Path log) {
        Process process = command.start(log);
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
        return process;
    }

    Command in(String namespace) {
        return Command.of("nsenter", "--net=" + sandbox.networkNamespace(namespace))
                .env("CEPH_CONF", folder.state("ceph.conf"));
    }
}

package dev.stowage.e2e.sandbox;

import dev.stowage.e2e.host.Project;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.nio.file.Path;
import java.util.List;

/** Writes {@code DIR/env} and the commands that it puts on the PATH. They are files, so that any program can run them. */
final class Environment {
    static final String MONITORS = "v2:" + Layout.CONTROL_ADDRESS + ":" + Supervisor.MONITOR_PORT;

    private Environment() {}

    static Path command(Folder folder, String name) {
        return folder.state("bin/" + name);
    }

    static Path toolsImage(Folder folder) {
        return folder.state("tools-image");
    }

    static void write(Project project, Folder folder, Path tools, Path controlNamespace, String toolsImage) {
        String kubeconfig = "KUBECONFIG=" + quote(new Credentials(folder).kubeconfig());
        String cephConf = "CEPH_CONF=" + quote(folder.state("ceph.conf"));
        Folders.write(folder.state("ceph.conf"), """
                [global]
                mon host = [%s]
                keyring = "%s"
                log file = ""
                admin socket = ""
                """.formatted(MONITORS, folder.state("ceph/keyring")));
        Folders.write(toolsImage(folder), toolsImage);
        script(folder, "kubectl", "KUBECACHEDIR=" + quote(folder.state("cache")), quote(tools.resolve("kubectl")));
        script(folder, "helm", "KUBECACHEDIR=" + quote(folder.state("cache")), quote(tools.resolve("helm")));
        String enter = "nsenter --net=" + controlNamespace + " ";
        Folders.write(
                command(folder, "stowage"),
                """
                #!/bin/sh
                case "$1" in volume | doctor | network) ;; *) exec %1$s "$@" ;; esac
                # Any build must happen first, since Ceph's network has no way out.
                %1$s --version >/dev/null </dev/null && %2$s exec %3$s%1$s "$@"
                """.formatted(
                                quote(project.file("stowage")),
                                cephConf + " KUBECONFIG=" + quote(new Credentials(folder).innerKubeconfig()),
                                enter),
                "rwxr-xr-x");
        for (String name : List.of("ceph", "rados")) {
            Path program = Command.find(name)
                    .filter(found -> !found.toString().endsWith("/state/bin/" + name))
                    .orElse(Path.of("/usr/bin", name));
            script(folder, name, cephConf, enter + quote(program));
        }
        Folders.write(folder.env(), """
                # Source this file in bash, and kubectl, helm, ceph, rados and stowage reach the sandbox.
                export PATH=%s:"$PATH"
                export %s
                export STOWAGE_TOOLS_IMAGE=%s
                """.formatted(quote(folder.state("bin")), kubeconfig, quote(toolsImage)));
    }

    private static void script(Folder folder, String name, String variable, String program) {
        Folders.write(
                command(folder, name), "#!/bin/sh\n%s exec %s \"$@\"\n".formatted(variable, program), "rwxr-xr-x");
    }

    static String quote(Object word) {
        return "'" + word.toString().replace("'", "'\\''") + "'";
    }
}

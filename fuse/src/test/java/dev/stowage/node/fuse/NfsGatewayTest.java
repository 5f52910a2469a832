package dev.stowage.node.fuse;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.localceph.Command;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The image's gateway script with Debian's Ganesha, over kernel mounts, in namespaces that end with each test. */
class NfsGatewayTest {
    /** A client has the address that it calls. {@code up} starts a gateway with the capabilities of its pod. */
    private static final String PRELUDE = """
            findmnt --raw --noheadings --output TARGET,FSTYPE | while read -r folder type; do
              [[ $type != fuse* || $folder == "$HERE" || $folder == "$THERE" ]] || umount --lazy --no-canonicalize "$folder" || true
            done
            mount -t tmpfs tmpfs /run; cd /run
            ip link set lo up
            for address in 192.0.2.1 198.51.100.1; do ip address add $address/32 dev lo; done
            export NFS_SERVER=test NFS_EXPORT_ID=7 NFS_PATH=/data NFS_ACCESS=RW NFS_SQUASH=No_Root_Squash
            export NFS_CLIENTS='10.0.0.0/8, 192.0.2.0/30, 2001:db8:0:0:0:0:0:0/99, 2001:db8:1:0:0:0:0:1'
            url=nfs://192.0.2.1/data
            up() {
              rm -f ganesha/ready
              NFS_FOLDER=$1 setpriv --no-new-privs \\
                --bounding-set=-all,+dac_read_search,+dac_override,+chown,+fowner,+fsetid,+setuid,+setgid,+net_bind_service,+kill \\
                "$GATEWAY" >&2 &
              gateway=$!
              until [ -e ganesha/ready ]; do kill -0 $gateway || return 1; sleep 0.05; done
            }
            down() { kill $gateway; wait $gateway; }
            try() { "$@" 2>&1 | grep -oE 'copied|[A-Z0-9]+ERR_[A-Z]+' | head -n 1 || true; }
            echo small >small
            """;

    private final KernelMounts mounts = new KernelMounts();
    private final KernelMounts.Node here = mounts.addNode();
    private final KernelMounts.Node there = mounts.addNode();

    @AfterEach
    void unmount() {
        mounts.close();
    }

    @Test
    void clientsAndAnotherNodeSeeEachOthersChangesAtOnce() {
        assertThat(run("""
                        up "$HERE"
                        head -c 3M /dev/urandom >large
                        try nfs-cp large $url/large; cmp large "$THERE/large"
                        try nfs-cp small "$url/small?version=4"; cmp small "$THERE/small"
                        for version in 3 4; do
                          nfs-cat "$url/large?version=$version" | cmp - large
                          try nfs-cat "$url/note?version=$version"
                          echo one >"$THERE/note"; nfs-cat "$url/note?version=$version"
                          echo two >"$THERE/note"; nfs-cat "$url/note?version=$version"
                          echo three >"$THERE/new"; mv "$THERE/new" "$THERE/note"; nfs-cat "$url/note?version=$version"
                          rm "$THERE/note"; nfs-ls "$url?version=$version" | wc --lines
                          try nfs-ls "nfs://198.51.100.1/data?version=$version"
                        done"""))
                .containsExactly(
                        "copied",
                        "copied",
                        "NFS3ERR_NOENT",
                        "one",
                        "two",
                        "three",
                        "2",
                        "MNT3ERR_ACCES",
                        "NFS4ERR_NOENT",
                        "one",
                        "two",
                        "three",
                        "2",
                        "NFS4ERR_NOENT");
    }

    /** The second node's kernel has never seen the file, and its mount has another device number. */
    @Test
    void aHandleHoldsWhenTheGatewayMovesToAnotherNode() {
        assertThat(run("""
                        head -c 4M /dev/urandom >large; mkdir "$HERE/folder"; cp large "$HERE/folder/large"
                        up "$HERE"
                        exec 3< <(nfs-cat $url/folder/large)
                        dd bs=1 count=1 status=none <&3 >copy
                        down; mv "$HERE/folder" "$HERE/moved"; up "$THERE"
                        cat <&3 >>copy; cmp large copy; echo same""")).containsExactly("same");
    }

    @Test
    void squashingAndReadOnlyHoldAndABrokenExportEndsTheGateway() {
        assertThat(run("""
                        NFS_SQUASH=Root_Squash up "$HERE"
                        try nfs-cp small $url/squashed; stat --format %u:%g "$THERE/squashed"; down
                        NFS_ACCESS=RO up "$HERE"
                        try nfs-cp small $url/refused; nfs-cat $url/squashed; down
                        up /missing || wait $gateway || echo "ended with $?"
                        mkdir dead; mount -i -t fuse -o fd=4,rootmode=40000,user_id=0,group_id=0 dead dead 4<>/dev/fuse
                        up /run/dead || wait $gateway || echo "ended with $?"
                        """))
                .containsExactly("copied", "65534:65534", "NFS3ERR_ROFS", "small", "ended with 1", "ended with 107");
    }

    private String[] run(String script) {
        return Command.of("unshare", "--net", "--mount", "--pid", "--mount-proc", "--kill-child")
                .with("bash", "-euo", "pipefail", "-c", PRELUDE + script)
                .env("HERE", here.path)
                .env("THERE", there.path)
                .env("GATEWAY", Path.of("../container/nfs-gateway").toAbsolutePath())
                .run()
                .lines()
                .toArray(String[]::new);
    }
}

package dev.stowage.volume.fs;

/** A file operation's refusal. It is an answer, not a fault, so it has no stack trace. */
public final class FsException extends RuntimeException {
    /** With Linux's numbers. */
    public enum Code {
        EPERM(1),
        ENOENT(2),
        EINTR(4),
        EIO(5),
        ENXIO(6),
        E2BIG(7),
        EAGAIN(11),
        EACCES(13),
        EBUSY(16),
        EEXIST(17),
        ENOTDIR(20),
        EISDIR(21),
        EINVAL(22),
        ENFILE(23),
        EFBIG(27),
        ENOSPC(28),
        EROFS(30),
        EMLINK(31),
        ERANGE(34),
        ENAMETOOLONG(36),
        ENOLCK(37),
        ENOSYS(38),
        ENOTEMPTY(39),
        ENODATA(61),
        EOPNOTSUPP(95),
        ESTALE(116),
        ECANCELED(125);

        private final int errno;

        Code(int errno) {
            this.errno = errno;
        }

        public int errno() {
            return errno;
        }

        public FsException exception() {
            return new FsException(this);
        }

        public void throwIf(boolean condition) {
            if (condition) {
                throw exception();
            }
        }
    }

    private final Code code;

    private FsException(Code code) {
        super(code.name(), null, false, false);
        this.code = code;
    }

    public Code code() {
        return code;
    }
}

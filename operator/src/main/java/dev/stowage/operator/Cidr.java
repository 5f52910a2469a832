package dev.stowage.operator;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** An IPv4 or IPv6 network. It is written out from its numbers, so none of the text that it was read from survives. */
record Cidr(InetAddress first, int prefixBits) {
    /** Java would take 10.1 and 010.0.0.1 too, which other programs read differently. */
    private static final Pattern SHAPE = Pattern.compile(
            "((?:(?:0|[1-9][0-9]{0,2})\\.){3}(?:0|[1-9][0-9]{0,2})|[0-9A-Fa-f]{0,4}:[0-9A-Fa-f:]{1,38})/(0|[1-9][0-9]{0,2})");

    /** Drops the bits of the address that follow the prefix. */
    static Optional<Cidr> parse(String text) {
        Matcher parts = SHAPE.matcher(text);
        if (!parts.matches()) {
            return Optional.empty();
        }
        byte[] bytes;
        try {
            bytes = InetAddress.ofLiteral(text.substring(0, parts.end(1))).getAddress();
        } catch (IllegalArgumentException e) {
            return Optional.empty();
        }
        int prefix = Integer.parseInt(text.substring(parts.start(2)));
        // An IPv4 address in IPv6's clothes comes back as four bytes, to which the prefix does not apply.
        if (prefix > 8 * bytes.length || text.contains(":") != (bytes.length == 16)) {
            return Optional.empty();
        }
        for (int bit = prefix; bit < 8 * bytes.length; bit++) {
            bytes[bit / 8] &= (byte) ~(0x80 >> (bit % 8));
        }
        return Optional.of(new Cidr(address(bytes), prefix));
    }

    /** Ganesha reads prefixes of one or two digits, and single addresses. */
    boolean fitsGanesha() {
        return prefixBits < 100 || prefixBits == 128;
    }

    /** As entries of Ganesha's list of clients, which takes the prefix 0 for a path. */
    Stream<String> forGanesha() {
        if (prefixBits == 0) {
            byte[] upper = first.getAddress();
            upper[0] = (byte) 0x80;
            return Stream.of(new Cidr(first, 1).toString(), new Cidr(address(upper), 1).toString());
        }
        return Stream.of(prefixBits == 128 ? first.getHostAddress() : toString());
    }

    private static InetAddress address(byte[] bytes) {
        try {
            return InetAddress.getByAddress(bytes);
        } catch (UnknownHostException e) {
            throw new IllegalArgumentException(e);
        }
    }

    @Override
    public String toString() {
        return first.getHostAddress() + "/" + prefixBits;
    }
}

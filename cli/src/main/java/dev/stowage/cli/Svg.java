package dev.stowage.cli;

import dev.stowage.admission.MapLayout;
import java.util.Locale;

/** SVG elements. All text passes through {@link #escape}; styles are the caller's constants. */
final class Svg {
    private final StringBuilder body = new StringBuilder();

    void line(MapLayout.Point from, MapLayout.Point to, String colour, double width, String tooltip) {
        add(
                "<line x1=\"%.1f\" y1=\"%.1f\" x2=\"%.1f\" y2=\"%.1f\" stroke=\"%s\" stroke-width=\"%.1f\"><title>%s</title></line>",
                from.x(), from.y(), to.x(), to.y(), colour, width, escape(tooltip));
    }

    void arrowHead(MapLayout.Point tip, double degrees, double size, String colour) {
        add(
                "<path d=\"M0 0L-1 -.45V.45Z\" transform=\"translate(%.1f %.1f) rotate(%.1f) scale(%.1f)\" fill=\"%s\"/>",
                tip.x(), tip.y(), degrees, size, colour);
    }

    /** A square, or with a corner radius of half its size, a disc. */
    void marker(MapLayout.Point centre, double size, double corner, String fill, String tooltip) {
        add(
                "<rect x=\"%.1f\" y=\"%.1f\" width=\"%3$.1f\" height=\"%3$.1f\" rx=\"%4$.1f\" fill=\"%5$s\" stroke=\"white\"><title>%6$s</title></rect>",
                centre.x() - size / 2, centre.y() - size / 2, size, corner, fill, escape(tooltip));
    }

    /** Text on a white halo, so that it can be read across lines. */
    void text(double x, double y, String anchor, int size, String colour, String text) {
        add(
                "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\" font-size=\"%d\" fill=\"%s\" stroke=\"white\" stroke-width=\"3\" stroke-linejoin=\"round\" paint-order=\"stroke\">%s</text>",
                x, y, anchor, size, colour, escape(text));
    }

    String document(double width, double height) {
        return String.format(Locale.ROOT, """
                <svg xmlns="http://www.w3.org/2000/svg" width="%1$.0f" height="%2$.0f" viewBox="0 0 %1$.0f %2$.0f" font-family="sans-serif">
                <rect width="100%%" height="100%%" fill="white"/>
                %3$s</svg>
                """, width, height, body);
    }

    @SuppressWarnings("AnnotateFormatMethod")
    private void add(String format, Object... values) {
        body.append(String.format(Locale.ROOT, format, values)).append('\n');
    }

    private static String escape(String text) {
        return text.replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replaceAll("[\\p{Cc}\\p{Cs}\\x{FFFE}\\x{FFFF}]", "?");
    }
}

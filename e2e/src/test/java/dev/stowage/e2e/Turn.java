package dev.stowage.e2e;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * For a class that disturbs most others, or is disturbed by them. It runs only beside those that share one of its
 * turns. Classes without this have turn 0, and those marked {@code @Isolated} run alone after the last turn.
 */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@interface Turn {
    /** Its turn, or several in a row. */
    int[] value();
}

package dev.stowage.cli;

import dev.stowage.admission.InputException;

/** The limits of numeric options. */
final class Ranges {
    private Ranges() {}

    /** Refuses a value outside the range, and one that is not a number. */
    static void check(String option, Number value, Number least, Number most) {
        if (!(value.doubleValue() >= least.doubleValue() && value.doubleValue() <= most.doubleValue())) {
            throw new InputException(option + " must be from " + least + " to " + most + ", not " + value + ".");
        }
    }
}

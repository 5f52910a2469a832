package dev.stowage.node.app;

import java.util.logging.ConsoleHandler;
import java.util.logging.Handler;
import java.util.logging.Logger;

/** Logging for the roles that run on the application's jars without Quarkus. */
public final class PlainLogging {
    private PlainLogging() {}

    /** The jars route all logging to JBoss's manager, which holds it back until Quarkus starts. Here it never does. */
    public static void start() {
        System.setProperty("java.util.logging.manager", "org.jboss.logmanager.LogManager");
        System.setProperty("java.util.logging.SimpleFormatter.format", "%1$tF %1$tT.%1$tL %4$s [%3$s] %5$s%6$s%n");
        Logger root = Logger.getLogger("");
        for (Handler handler : root.getHandlers()) {
            root.removeHandler(handler);
        }
        Handler console = new ConsoleHandler();
        // It would warn at each start that Stowage's own resources have an alpha version.
        console.setFilter(entry -> !String.valueOf(entry.getLoggerName()).endsWith(".VersionUsageUtils"));
        root.addHandler(console);
        root.setLevel(java.util.logging.Level.INFO);
    }
}

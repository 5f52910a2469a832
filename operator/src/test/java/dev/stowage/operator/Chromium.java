package dev.stowage.operator;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.awt.geom.Rectangle2D;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.logging.Level;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebDriverException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;

/** A headless browser that can reach only loopback. Each step waits for the elements that its CSS selector names. */
final class Chromium implements AutoCloseable {
    private final ChromeDriver driver;

    Chromium(Path profile) {
        var options = new ChromeOptions()
                .setBinary(find("chromium"))
                .addArguments(
                        "--headless",
                        "--no-sandbox",
                        "--disable-gpu",
                        "--disable-dev-shm-usage",
                        "--force-prefers-reduced-motion",
                        "--disable-lcd-text")
                .addArguments(
                        "--user-data-dir=" + profile,
                        "--no-proxy-server",
                        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
        options.setCapability("goog:loggingPrefs", Map.of(LogType.BROWSER, "ALL"));
        driver = new ChromeDriver(
                new ChromeDriverService.Builder()
                        .usingDriverExecutable(find("chromedriver"))
                        .withTimeout(Cluster.PATIENCE)
                        .build(),
                options);
        driver.executeCdpCommand(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", 1440, "height", 780, "deviceScaleFactor", 1, "mobile", false));
    }

    void open(String address) {
        driver.get(address);
    }

    /** Replaces an input's text. */
    void type(String selector, String keys) {
        patiently(() -> {
            WebElement input = driver.findElement(By.cssSelector(selector));
            input.clear();
            input.sendKeys(keys);
        });
    }

    /** Clicks the first element that holds a text. */
    void click(String selector, String text) {
        patiently(() -> {
            Object found = script(
                    "return [...document.querySelectorAll(arguments[0])].find(each => each.textContent.includes(arguments[1])) ?? false",
                    selector,
                    text);
            assertThat(found).as("%s with %s", selector, text).isInstanceOf(WebElement.class);
            ((WebElement) found).click();
        });
    }

    void drag(String selector, int right, int down) {
        new Actions(driver, Duration.ZERO)
                .dragAndDropBy(driver.findElement(By.cssSelector(selector)), right, down)
                .perform();
    }

    /** Waits until there are such elements, and together they hold all the texts. */
    void await(String selector, String... texts) {
        patiently(() -> {
            List<String> found = texts(selector);
            assertThat(found).as(selector).isNotEmpty();
            assertThat(texts)
                    .allSatisfy(text -> assertThat(String.join("\n", found)).contains(text));
        });
    }

    List<String> texts(String selector) {
        return ((List<?>) script(
                        "return [...document.querySelectorAll(arguments[0])].map(each => each.textContent)", selector))
                .stream().map(String::valueOf).toList();
    }

    List<Rectangle2D> boxes(String selector) {
        return ((List<?>) script(
                        "return [...document.querySelectorAll(arguments[0])].map(each => each.getBoundingClientRect()).map(box => [box.x, box.y, box.width, box.height])",
                        selector))
                .stream()
                        .map(box -> ((List<?>) box)
                                .stream()
                                        .mapToDouble(number -> ((Number) number).doubleValue())
                                        .toArray())
                        .<Rectangle2D>map(box -> new Rectangle2D.Double(box[0], box[1], box[2], box[3]))
                        .toList();
    }

    Object script(String code, Object... arguments) {
        return Objects.requireNonNull(driver.executeScript(code, arguments));
    }

    /** The scripts that failed and the requests that were blocked or refused, since the last call. */
    List<String> errors() {
        return driver.manage().logs().get(LogType.BROWSER).getAll().stream()
                .filter(entry -> entry.getLevel().equals(Level.SEVERE))
                .map(LogEntry::getMessage)
                .toList();
    }

    /** Saves a screenshot, if a folder was named for them. */
    void save(String name) {
        String folder = System.getProperty("portal.screenshots");
        if (folder != null) {
            try {
                Files.write(
                        Folders.create(Path.of(folder)).resolve(name + ".png"),
                        driver.getScreenshotAs(OutputType.BYTES));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    @Override
    public void close() {
        driver.quit();
    }

    /** A refresh may replace an element between finding it and using it. */
    private void patiently(ThrowingRunnable step) {
        Awaitility.await()
                .atMost(Cluster.PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInSameThread()
                .ignoreExceptionsInstanceOf(WebDriverException.class)
                .untilAsserted(step);
    }

    private static File find(String program) {
        return Command.find(program)
                .orElseThrow(() -> new IllegalStateException(
                        "These tests need " + program + ". On Debian: apt-get install chromium chromium-driver"))
                .toFile();
    }
}

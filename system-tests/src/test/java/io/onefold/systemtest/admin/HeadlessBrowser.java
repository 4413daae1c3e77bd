package io.onefold.systemtest.admin;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.systemtest.harness.ExternalTools;
import io.onefold.systemtest.harness.HttpTestClient;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.logging.Level;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;
import org.openqa.selenium.By;
import org.openqa.selenium.NoSuchElementException;
import org.openqa.selenium.StaleElementReferenceException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;

/** The machine's own Chromium, which resolves no name and so reaches only loopback. */
public final class HeadlessBrowser implements AutoCloseable {
  private static final int PHONE_WIDTH = 360;
  private static final String FITS =
      "return [document.documentElement, ...document.querySelectorAll('dialog, #page .panel')].every(box => box.scrollWidth <= box.clientWidth)";

  public final ChromeDriver driver;

  public HeadlessBrowser() {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(ExternalTools.find("chromium", "chromium-browser", "google-chrome"))
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--hide-scrollbars",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--disable-dev-shm-usage",
                "--no-proxy-server",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--window-size=1400,1200");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    options.setCapability(ChromeOptions.LOGGING_PREFS, Map.of(LogType.BROWSER, "ALL"));
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(new File(ExternalTools.find("chromedriver")))
                .build(),
            options);
  }

  void open(HttpTestClient admin) {
    open(admin, "");
  }

  /** Loads the console anew, at a route such as {@code #/keys}. */
  void open(HttpTestClient admin, String route) {
    driver.get("about:blank");
    complaints();
    driver.get(admin.uri("/") + route);
  }

  public WebElement find(String selector) {
    return driver.findElement(By.cssSelector(selector));
  }

  List<WebElement> findAll(String selector) {
    return driver.findElements(By.cssSelector(selector));
  }

  /** Waits until an element visibly holds all of these. */
  void awaitText(String selector, String... parts) {
    eventually().untilAsserted(() -> assertThat(find(selector).getText()).contains(parts));
  }

  /** Waits until exactly these are the texts of the matching elements. */
  void awaitTexts(String selector, String... texts) {
    eventually().untilAsserted(() -> assertThat(texts(selector)).containsExactly(texts));
  }

  List<String> texts(String selector) {
    Object found =
        driver.executeScript(
            "return [...document.querySelectorAll(arguments[0])].map(each => each.textContent)",
            selector);
    return ((List<?>) requireNonNull(found)).stream().map(String::valueOf).toList();
  }

  /** Waits until an element is there, and returns it. */
  WebElement awaitElement(String selector) {
    return eventually().until(() -> find(selector), element -> true);
  }

  /** Fills in a form's text fields, given as names and values. */
  void fill(String form, String... fields) {
    for (int i = 0; i < fields.length; i += 2) {
      WebElement field = awaitElement(form + " [name='" + fields[i] + "']");
      field.clear();
      field.sendKeys(fields[i + 1]);
    }
  }

  /** Presses a form's main button. */
  void submit(String form) {
    press(form + " form > .buttons > :last-child");
  }

  /** Presses keys, wherever the focus is. */
  void type(CharSequence... keys) {
    new Actions(driver).sendKeys(keys).perform();
  }

  /** Drags files and folders from the desktop over the page, and drops them. */
  void drop(Path... paths) {
    Map<String, Object> data =
        Map.of(
            "items",
            List.of(),
            "files",
            Stream.of(paths).map(Path::toString).toList(),
            "dragOperationsMask",
            1);
    for (String type : List.of("dragEnter", "dragOver", "drop")) {
      driver.executeCdpCommand(
          "Input.dispatchDragEvent", Map.of("type", type, "x", 150, "y", 200, "data", data));
    }
  }

  void saveDownloadsIn(Path folder) {
    driver.executeCdpCommand(
        "Browser.setDownloadBehavior",
        Map.of("behavior", "allow", "downloadPath", folder.toString()));
  }

  /**
   * Checks that the page fits a phone. With {@code -Dscreenshots=DIR}, also saves it wide and
   * narrow, in light and dark.
   */
  void checkLayout(String name) {
    String folder = System.getProperty("screenshots");
    for (int width : folder == null ? List.of(PHONE_WIDTH) : List.of(PHONE_WIDTH, 1400)) {
      driver.executeCdpCommand(
          "Emulation.setDeviceMetricsOverride",
          Map.of("width", width, "height", 900, "deviceScaleFactor", 1, "mobile", false));
      eventually()
          .alias(name + " fits a width of " + width)
          .until(() -> Boolean.TRUE.equals(driver.executeScript(FITS)));
      if (folder != null) {
        for (String scheme : List.of("dark", "light")) {
          screenshot(scheme, Path.of(folder, name + "-" + width + "-" + scheme + ".png"));
        }
      }
    }
    driver.executeCdpCommand("Emulation.clearDeviceMetricsOverride", Map.of());
  }

  private void screenshot(String scheme, Path file) {
    driver.executeCdpCommand(
        "Emulation.setEmulatedMedia",
        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", scheme))));
    Object png =
        driver
            .executeCdpCommand("Page.captureScreenshot", Map.of("captureBeyondViewport", true))
            .get("data");
    try {
      Files.createDirectories(file.getParent());
      Files.write(file, Base64.getDecoder().decode(String.valueOf(png)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static ConditionFactory eventually() {
    return await()
        .atMost(Duration.ofMinutes(1))
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(50))
        .ignoreExceptionsMatching(
            failure ->
                failure instanceof StaleElementReferenceException
                    || failure instanceof NoSuchElementException);
  }

  /** Clicks a button, as soon as it is enabled. */
  void press(String selector) {
    WebElement button =
        eventually()
            .until(
                () -> find(selector),
                found ->
                    found.isDisplayed() && !"true".equals(found.getDomAttribute("aria-disabled")));
    driver.executeScript("arguments[0].scrollIntoView({block: 'center'})", button);
    button.click();
  }

  /** Script errors, failed requests and breaches of the security policy, since the last call. */
  List<String> complaints() {
    return driver.manage().logs().get(LogType.BROWSER).getAll().stream()
        .filter(entry -> entry.getLevel().intValue() >= Level.WARNING.intValue())
        .map(LogEntry::getMessage)
        .toList();
  }

  @Override
  public void close() {
    driver.quit();
  }
}

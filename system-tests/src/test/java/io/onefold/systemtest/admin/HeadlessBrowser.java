package io.onefold.systemtest.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.systemtest.harness.ExternalTools;
import io.onefold.systemtest.harness.HttpTestClient;
import java.io.File;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.logging.Level;
import org.openqa.selenium.By;
import org.openqa.selenium.StaleElementReferenceException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;

/** The machine's own Chromium, which resolves no name and so reaches only loopback. */
final class HeadlessBrowser implements AutoCloseable {
  final ChromeDriver driver;

  HeadlessBrowser() {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(ExternalTools.find("chromium", "chromium-browser", "google-chrome"))
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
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
    driver.get("about:blank");
    complaints();
    driver.get(admin.uri("/").toString());
  }

  WebElement find(String selector) {
    return driver.findElement(By.cssSelector(selector));
  }

  List<WebElement> findAll(String selector) {
    return driver.findElements(By.cssSelector(selector));
  }

  /** Waits until an element visibly holds all of these. */
  void awaitText(String selector, String... parts) {
    await()
        .atMost(Duration.ofMinutes(1))
        .ignoreException(StaleElementReferenceException.class)
        .untilAsserted(() -> assertThat(find(selector).getText()).contains(parts));
  }

  /** Clicks a button, as soon as it is enabled. */
  void press(String selector) {
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> "false".equals(find(selector).getDomAttribute("aria-disabled")));
    find(selector).click();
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

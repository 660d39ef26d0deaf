"""Headless Chromium, driven as a person would drive it."""
import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import (
    ElementClickInterceptedException,
    StaleElementReferenceException,
)
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from programs import until

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync --disable-dev-shm-usage --lang=en-US""".split()


class Browser:
    def __init__(self, folder):
        self.downloads = folder / "downloads"
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(flag)
        options.add_argument(f"--user-data-dir={folder / 'profile'}")
        options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
        options.add_experimental_option(
            "prefs", {"download.default_directory": str(self.downloads)}
        )
        options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
        self.driver = webdriver.Chrome(
            service=Service(shutil.which("chromedriver")), options=options
        )
        self.script = self.driver.execute_script

    def open(self, url, width=1280, height=900):
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        self.driver.get("about:blank")
        self.driver.get(url)

    def texts(self, selector):
        return self.script(
            "return [...document.querySelectorAll(arguments[0])]"
            ".filter((it) => it.checkVisibility()).map((it) => it.innerText)",
            selector,
        )

    def see(self, selector, words=""):
        """Waits for a visible element with these words in it, and gives its text."""
        try:
            return until(lambda: [t for t in self.texts(selector) if words in t], 30)[0]
        except AssertionError:
            raise AssertionError(f"no {selector} with {words!r} in {self.texts('body')}") from None

    def find(self, selector):
        return until(lambda: self.driver.find_elements(By.CSS_SELECTOR, selector), 30)[0]

    def click(self, selector, words=""):
        def attempt():
            try:
                for element in self.driver.find_elements(By.CSS_SELECTOR, selector):
                    if words in element.text and element.is_displayed():
                        return element.click() or True
            except (StaleElementReferenceException, ElementClickInterceptedException):
                return False

        self.see(selector, words)
        until(attempt, 30)

    def choose(self, selector, words):
        Select(self.find(selector)).select_by_visible_text(words)

    def press(self, *keys):
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()

    def complaints(self):
        """Script errors, and what the content security policy has blocked."""
        return [e["message"] for e in self.driver.get_log("browser") if e["source"] != "network"]

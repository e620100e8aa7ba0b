"""The report in a real browser: Debian's Chromium, without a display."""
import json
import os
import re
import shutil
import signal
import subprocess
import time

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

GROWING = {"Mesh/Cells": 3, "Space/Degree": 2, "Equation/Exact solution": "t*x + y", "Time/Steps": 8,
           "Output/Snapshots": 4}


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "disable-dev-shm-usage", "window-size=1200,900",
                 "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost",
                 f"user-data-dir={tmp_path_factory.mktemp('browser')}", *["no-sandbox"] * (os.geteuid() == 0)):
        options.add_argument("--" + flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options=options, service=webdriver.chrome.service.Service(shutil.which("chromedriver"))) as b:
        yield b


@pytest.fixture
def page(browser):
    """Opens the report of a folder. Afterwards the console must be empty, and nothing may have been loaded."""
    def show(folder):
        browser.get((folder / "report.html").as_uri())
        return browser
    yield show
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def shown(browser):
    frame, = browser.find_elements(By.CSS_SELECTOR, ".frame:not([hidden])")
    return frame


def labels(frame):
    """Of the axes and the colour bars, but not the titles."""
    return [text.text for text in frame.find_elements(By.CSS_SELECTOR, "text") if not text.text.startswith("t =")]


def caption(browser):
    return browser.find_element(By.TAG_NAME, "output").text


@pytest.mark.parametrize("change, n_figures", [
    ({}, 1), ({"Dimension": 1, "Equation/Exact solution": "t*x"}, 1), ({"Dimension": 3}, 3),
    ({"Equation/Exact solution": "", "Field a/Exact solution": "t*x", "Field b/Exact solution": "9*y*t"}, 2)])
def test_the_slider_changes_the_picture_but_not_the_scale(lbrfd, page, change, n_figures):
    browser = page(lbrfd({**GROWING, **change}).folder)
    assert shown(browser).location["y"] < 200 and caption(browser) == "t = 1"
    assert len(shown(browser).find_elements(By.TAG_NAME, "figure")) == n_figures

    slider, pictures, scales = browser.find_element(By.CSS_SELECTOR, "input[type=range]"), set(), set()
    for key, expected in ((Keys.HOME, "t = 0"), (Keys.RIGHT, "t = 0.25"), (Keys.END, "t = 1")):
        slider.send_keys(key)
        assert caption(browser) == expected
        pictures.add(shown(browser).find_element(By.CSS_SELECTOR, "svg svg").screenshot_as_png)
        scales.add(tuple(labels(shown(browser))))
    assert len(pictures) == 3 and len(scales) == 1


OVERLAPS = """
const found = [];
for (const figure of document.querySelectorAll('figure > svg')) {
  const texts = [...figure.querySelectorAll('text')].map(text => [text.textContent, text.getBoundingClientRect()]);
  texts.forEach(([first, a], i) => texts.slice(0, i).forEach(([second, b]) => {
    if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2) found.push([first, second]);
  }));
}
return [document.querySelectorAll('figure > svg text').length, found];"""


@pytest.mark.parametrize("length, size", [(1.6e-7, 3.5e8), (0.0125, 1.75e-5), (45000, 0.0035)])
def test_no_label_overprints_another_in_any_units(lbrfd, page, length, size):
    result = lbrfd({**GROWING, "Mesh/Lower corner": -length, "Mesh/Upper corner": length, "Time/End": 1.5e-6,
                    "Equation/Stiffness": length ** 4, "Equation/Exact solution": f"{size}*(1e6*t*x + y)/{length}"})
    n_labels, overlaps = page(result.folder).execute_script(OVERLAPS)
    assert n_labels > 50 and overlaps == []


def test_the_stills_share_one_scale(lbrfd):
    stills = sorted(lbrfd(GROWING).folder.glob("field_*.svg"))
    scales = {tuple(re.findall(r">([^<t]+)</text>", still.read_text())) for still in stills}
    assert len(stills) == 6 and len(scales) == 1 and "1.8" in scales.pop()


def test_the_button_plays_to_the_end(lbrfd, page):
    browser = page(lbrfd(GROWING).folder)
    button = browser.find_element(By.TAG_NAME, "button")
    browser.execute_script("window.seen = []; const output = document.querySelector('output');"
                           "new MutationObserver(() => seen.push(output.textContent))"
                           ".observe(output, {childList: true})")
    button.click()
    WebDriverWait(browser, 60).until(lambda _: button.text == "Play")
    assert browser.execute_script("return seen") == ["t = 0", "t = 0.25", "t = 0.5", "t = 0.75", "t = 1"]


def test_users_names_stay_text(lbrfd, page):
    name = "=<img src=x onerror=alert(1)>'\"&<script>"
    lbrfd.write(name + ".csv", "0 1 2\n1.5 2 3\n")
    result = lbrfd({**GROWING, "Data d/File": f"{{{name}.csv|{name}.csv}}",
                    "Output/Integrals": "script = if(u<d, 1, 0)",
                    "Time/Stop when": "script<0"}, file=lbrfd.write(name + ".prm", ""))
    for folder, n_scripts in ((result.folder, 0), (result.folder / "run-001", 1)):
        browser = page(folder)
        assert browser.title.startswith(name) and name + ".csv" in browser.find_element(By.TAG_NAME, "body").text
        assert len(browser.find_elements(By.TAG_NAME, "script")) == n_scripts
        assert browser.find_elements(By.TAG_NAME, "img") == []
    assert not any(re.search(r"(^|,)\"?=", file.read_text(), re.MULTILINE) for file in result.folder.rglob("*.csv"))


def test_a_report_of_much_noise_stays_below_10_mb(lbrfd, page):
    result = lbrfd({"Field a, b, c/Initial value": "random(1)", "Mesh/Cells": 40, "Time/End": 1e-20, "Time/Steps": 1,
                    "Time/Scheme": "bdf1", "Output/Snapshots": 30, "Space/Degree": 4})
    assert (result.folder / "report.html").stat().st_size < 10e6
    assert len(page(result.folder).find_elements(By.CLASS_NAME, "frame")) == 31


def test_the_report_opens_during_a_run(lbrfd, page):
    folder = lbrfd.folder / "long"
    endless = {**GROWING, "Time/Steps": 10 ** 9, "Output/Diagnostics every": 1000}
    with subprocess.Popen(lbrfd.command(endless, "--quiet", output=folder), stderr=subprocess.DEVNULL) as run:
        try:
            deadline = time.monotonic() + 120
            while not (folder / "report.html").exists() and run.poll() is None and time.monotonic() < deadline:
                time.sleep(0.1)
            browser = page(folder)
            assert "under way" in browser.find_element(By.TAG_NAME, "body").text and run.poll() is None
            assert shown(browser).find_elements(By.TAG_NAME, "image")
        finally:
            run.send_signal(signal.SIGTERM)
    assert json.loads((folder / "summary.json").read_text())["status"] == "interrupted"
    assert "under way" not in (folder / "report.html").read_text()

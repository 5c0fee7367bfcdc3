"""The page of `check`, in headless Chromium."""

import os
import shutil
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By

from tests.support import UNCONVERGED

TAXON = "<script>document.title=1</script>"
PARAMETER = '<img/src=x/onerror="document.title=2">'


@pytest.fixture
def browser(tmp_path):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    quiet = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
    for argument in ["--headless", *quiet.split(), "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}"]:
        options.add_argument(argument)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


def test_the_page_renders_sorts_and_keeps_names_as_text(browser, cli, write, tmp_path):
    for suffix in ("run1.p", "run2.p", "run1.t", "run2.t"):
        text = Path(f"{UNCONVERGED}.{suffix}").read_text()
        write(text.replace("taxon_03", f"'{TAXON}'").replace("pinvar", PARAMETER), f"odd.{suffix}")
    cli("check", tmp_path / "odd", "--html", tmp_path / "page.html", status=1)
    browser.get((tmp_path / "page.html").as_uri())

    assert browser.find_element(By.TAG_NAME, "h1").text.startswith("FAIL")
    widths = browser.execute_script("return [...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 5 and min(widths) > 500
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.title.startswith("phylomc check")
    assert len(browser.find_elements(By.TAG_NAME, "script")) == 1
    assert TAXON in browser.find_element(By.ID, "differences").text
    assert PARAMETER in browser.find_element(By.ID, "estimates").text

    def means():
        cells = browser.find_elements(By.CSS_SELECTOR, "#estimates td:nth-child(3)")
        return [float(cell.get_attribute("textContent").replace(",", "")) for cell in cells]

    before = means()
    assert before != sorted(before)
    for descending in (False, True):
        browser.find_element(By.CSS_SELECTOR, "#estimates th:nth-child(3) button").click()
        assert means() == sorted(before, reverse=descending)
    assert browser.get_log("browser") == []

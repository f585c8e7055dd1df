"""Run by test_browsing.py where there is only loopback: browse `lsjsp ui` as a user does, and print what it shows."""

import json
import re
import subprocess
import sys

import psutil
from helpers import answers
from playwright.sync_api import sync_playwright

LINES = ".scatterlayer .js-line"


def opened(browser, address):
    """Each page has a browser profile of its own, which has never seen MLflow."""
    page = browser.new_page(viewport={"width": 2400, "height": 1000})
    page.set_default_timeout(90_000)
    page.goto(address)
    return page


def columns(page):
    page.wait_for_selector("[role=columnheader] >> text=gap_percent")
    return [heading.strip() for heading in page.get_by_role("columnheader").all_text_contents()]


def run_links(page):
    return page.get_by_role("link", name=re.compile(r"seed \d"))


def run_names(page):
    run_links(page).first.wait_for()
    return sorted(run_links(page).all_text_contents())


def runs_in_curves(page):
    page.wait_for_function(f"document.querySelectorAll('{LINES}').length >= 8")
    return run_names(page)


def browse(browser, table_link, curves_link, address):
    seen = {"address": address, "link": columns(opened(browser, table_link))}

    page = opened(browser, curves_link)
    seen["runs in the linked curves"] = runs_in_curves(page)
    seen["colours"] = page.locator(LINES).evaluate_all("lines => lines.map(line => line.style.stroke)")
    run_links(page).first.click()
    page.get_by_text("About this run").wait_for()
    page.get_by_role("link", name="older", exact=True).last.click()
    seen["breadcrumb"] = columns(page)

    page = opened(browser, address)
    seen["bare address"] = columns(page)
    seen["unfolded runs"] = run_names(page)
    page.get_by_role("button", name="Views").click()
    page.get_by_text(re.compile("Curves: .* sweep")).last.click()  # the oldest
    seen["runs in the menu's curves"] = runs_in_curves(page)
    return seen


if __name__ == "__main__":
    command = [sys.executable, "-m", "lsjsp", "ui", *sys.argv[1:]]
    server = subprocess.Popen([*command, "port=5123"], stdout=subprocess.PIPE, text=True)
    try:
        links = [server.stdout.readline().split()[-1] for _ in range(2)]
        address = links[0].partition("/#")[0]
        with sync_playwright() as playwright:
            seen = browse(playwright.chromium.launch(executable_path="/usr/bin/chromium"), *links, address)
        seen["commands"] = [" ".join(child.cmdline()) for child in psutil.Process(server.pid).children(recursive=True)]
        seen["second ui"] = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
        assert answers(address)
    finally:
        server.terminate()
    assert server.wait(60) == 0 and not answers(address)
    print(json.dumps(seen))

"""Run by test_browsing.py where there is only loopback: follow the links of `lsjsp ui`, and print what they show."""

import json
import subprocess
import sys

import psutil
from helpers import answers
from playwright.sync_api import sync_playwright

if __name__ == "__main__":
    server = subprocess.Popen([sys.executable, "-m", "lsjsp", "ui", *sys.argv[1:]], stdout=subprocess.PIPE, text=True)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path="/usr/bin/chromium")
        table, curves = (chromium.new_page(viewport={"width": 2400, "height": 1000}) for _ in range(2))
        for page in (table, curves):
            page.goto(link := server.stdout.readline().split()[-1])
        table.wait_for_selector("[role=columnheader] >> text=gap_percent")
        curves.wait_for_function("document.querySelectorAll('.scatterlayer .js-line').length >= 8")
        seen = {
            "columns": [own.strip() for own in table.get_by_role("columnheader").all_text_contents()],
            "curves": curves.locator(".scatterlayer .js-line").evaluate_all("all => all.map(own => own.style.stroke)"),
            "commands": [" ".join(own.cmdline()) for own in psutil.Process(server.pid).children(recursive=True)],
        }
    assert answers(address := link.partition("/#")[0])
    server.terminate()
    assert server.wait(60) == 0 and not answers(address)
    print(json.dumps(seen))

"""Run by test_browsing.py where there is only loopback: follow the links of `lsjsp ui`, and print what they show."""

import json
import subprocess
import sys

from playwright.sync_api import sync_playwright

if __name__ == "__main__":
    server = subprocess.Popen([sys.executable, "-m", "lsjsp", "ui"], stdout=subprocess.PIPE, text=True)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path="/usr/bin/chromium")
        table, curves = (chromium.new_page(viewport={"width": 2400, "height": 1000}) for _ in range(2))
        for page in (table, curves):
            page.goto(server.stdout.readline().split()[-1])
        table.wait_for_selector("[role=columnheader] >> text=gap_percent")
        curves.wait_for_function("document.querySelectorAll('.scatterlayer .js-line').length >= 8")
        lines = curves.locator(".scatterlayer .js-line").evaluate_all("lines => lines.map(line => line.style.stroke)")
        print(
            json.dumps(
                {
                    "columns": [own.strip() for own in table.get_by_role("columnheader").all_text_contents()],
                    "curves": lines,
                }
            )
        )

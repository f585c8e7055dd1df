import re

from helpers import ROOT

import lsjsp


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", own.lower()).replace(" ", "-") for own in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    pages, linked, broken = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")], set(), []
    for page in pages:
        for file, anchor in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
            linked.add(target := (page.parent / file).resolve() if file else page)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []
    assert {file for file in (ROOT / "docs").rglob("*.*") if file.resolve() not in linked} == set()


def test_it_names_the_whole_public_api():
    manual = (ROOT / "docs/reference/python.md").read_text()
    assert [name for name in lsjsp.__all__ if f"`{name}" not in manual] == []

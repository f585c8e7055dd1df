"""The manual is complete, and its site works offline. `make docs` checks the links."""

import re
import shutil
import subprocess
import sys

import pytest
import yaml
from helpers import ROOT

import lsjsp


def build_site(project, site):
    pytest.importorskip("mkdocs", reason="`make docs` installs MkDocs")
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", site]
    return subprocess.run(command, cwd=project, capture_output=True, text=True)


def test_some_page_links_to_each_page_and_picture():
    linked = set()
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        linked |= {(page.parent / file).resolve() for file in re.findall(r"]\(([^)#]+)", page.read_text())}
    assert [file for file in (ROOT / "docs").rglob("*.*") if file.resolve() not in linked] == []


def test_the_python_page_lists_every_public_name():
    page = (ROOT / "docs/reference/python.md").read_text()
    assert [name for name in lsjsp.__all__ if f"`{name}`" not in page] == []


def test_the_api_reference_has_exactly_the_public_names():
    pytest.importorskip("gymnasium")
    from lsjsp import gym

    entries = re.findall(r"^::: lsjsp\.(\S+)", (ROOT / "docs/reference/api.md").read_text(), re.MULTILINE)
    assert sorted(entries) == sorted([*lsjsp.__all__, *(f"gym.{name}" for name in gym.__all__)])


def test_the_citation_and_the_changelog_have_the_version_of_the_package():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    top_heading = re.search(r"^## .*", (ROOT / "CHANGELOG.md").read_text(), re.MULTILINE)[0]
    assert citation["version"] == lsjsp.__version__
    assert top_heading.endswith(f" to {lsjsp.__version__}")


@pytest.mark.slow
def test_the_site_is_searched_from_its_files_without_a_network(tmp_path, browser):
    built = build_site(ROOT, tmp_path)
    assert built.returncode == 0, built.stderr

    page = browser(tmp_path / "index.html", ready="h1")
    page.get_by_placeholder("Search").press_sequentially("price_insertion")
    page.locator(".md-search-result__link[href*='#lsjsp.Solution.price_insertion']").click()
    page.wait_for_url("**/api.html*")
    assert "price_insertion" in page.locator(":target").inner_text()


@pytest.mark.slow
def test_the_build_refuses_exactly_the_links_that_a_git_host_cannot_follow(tmp_path):
    shutil.copytree(ROOT / "scripts/manual", tmp_path / "scripts/manual")
    (tmp_path / "mkdocs.yml").write_text(f"INHERIT: {ROOT / 'mkdocs.yml'}\nnav: [README.md, CHANGELOG.md, docs/a.md]")
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs/a.md").write_text(
        "# A\n\n## 1. Bożek's `ga_lp` & co\n\n## Keys\n\n## Keys\n\n"
        "[home](../README.md#home) [steps](../CHANGELOG.md#from-01-to-02)"
    )
    (tmp_path / "CHANGELOG.md").write_text("# Upgrading\n\n## From 0.1 to 0.2\n\n[keys](docs/a.md#keys)")
    home = "# Home\n\n[punctuation](docs/a.md#1-bożeks-ga_lp--co) [repeated](docs/a.md#keys-1)"

    (tmp_path / "README.md").write_text(home)
    built = build_site(tmp_path, "site")
    assert built.returncode == 0, built.stderr

    for broken_link in ("docs/missing.md", "docs/a.md#missing"):
        (tmp_path / "README.md").write_text(f"{home} [broken]({broken_link})")
        built = build_site(tmp_path, "site")
        assert built.returncode == 1
        assert broken_link in built.stderr

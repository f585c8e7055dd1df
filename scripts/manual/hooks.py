"""MkDocs hooks that make the site read the pages as a git host does, so that one link works in both places."""

import re
from collections import Counter
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT_PAGES = ("README.md", "CHANGELOG.md")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Give each file of the manual the path that it has in the repository, and add the pages at the root."""
    docs = Path(config.docs_dir)
    theme_files = [file for file in files if file.src_dir != config.docs_dir]
    paths = [f"{docs.name}/{file.src_uri}" for file in files if file.src_dir == config.docs_dir]
    manual_files = [
        File(path, str(docs.parent), config.site_dir, config.use_directory_urls) for path in [*ROOT_PAGES, *paths]
    ]
    return Files([*manual_files, *theme_files])


def on_page_markdown(markdown: str, config: MkDocsConfig, **_others: object) -> str:
    """Give the page's headings a git host's anchors, and return the page without the escapes that MkDocs would show."""
    config.mdx_configs["toc"]["slugify"] = _Anchors()
    # A git host needs `\|` for a bar in a table's code, where MkDocs needs the bar alone.
    return re.sub(r"^\|.*", _unescape_bars_in_code, markdown, flags=re.MULTILINE)


class _Anchors:
    """Makes the anchors of one page. A repeated heading gets the suffix -1, then -2, and so on."""

    def __init__(self) -> None:
        self._uses: Counter[str] = Counter()

    def __call__(self, heading: str, separator: str) -> str:
        anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", separator)
        earlier_uses = self._uses[anchor]
        self._uses[anchor] += 1
        return f"{anchor}-{earlier_uses}" if earlier_uses else anchor


def _unescape_bars_in_code(table_row: re.Match[str]) -> str:
    return re.sub(r"`[^`]*`", lambda code: code[0].replace(r"\|", "|"), table_row[0])

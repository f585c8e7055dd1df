"""Read the blocks of code in a page of the manual, for the script and the tests that run them."""

import re
from pathlib import Path
from typing import NamedTuple

_BLOCK = re.compile(r"(?P<paragraph>(?:^.+\n)*)\n```(?P<language>\w+)\n(?P<code>(?s:.*?))^```\n", re.MULTILINE)
_SAVING = re.compile(r"(?:[Ss]ave\s[^.]*?\sas|Add\sit\sto)\s`(?P<file>[^`]+)`")


class Block(NamedTuple):
    """A block has a `file` if the paragraph before it says "Save ... as `FILE`" or "Add it to `FILE`"."""

    language: str
    code: str
    file: str | None

    @property
    def commands(self) -> list[str]:
        """These are the commands of a block of `sh`, each on one line. Other blocks have none."""
        return self.code.replace("\\\n", "").splitlines() if self.language == "sh" else []


def blocks_of(page: Path) -> list[Block]:
    """Return a page's blocks in their order."""
    blocks = []
    for match in _BLOCK.finditer(page.read_text()):
        saving = _SAVING.search(match["paragraph"])
        blocks.append(Block(match["language"], match["code"], saving["file"] if saving else None))
    return blocks


def commands_of(page: Path) -> list[str]:
    """Return the commands in all of a page's blocks of `sh`."""
    return [command for block in blocks_of(page) for command in block.commands]


def save(block: Block, folder: Path) -> None:
    """Add a block to the end of its file in a folder. A block without a file is left out."""
    if block.file:
        file = folder / block.file
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("a") as stream:
            stream.write(block.code)

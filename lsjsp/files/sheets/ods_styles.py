"""The styles of an .ods workbook, as far as they strike text through or hide a sheet."""

from collections.abc import Iterable, Iterator
from functools import cache
from xml.etree.ElementTree import Element

from lsjsp.model import limits

OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


class Styles:
    """The styles have a family, such as table-cell, and a name. Each inherits what it leaves open from its parent."""

    def __init__(self, documents: Iterable[Element]) -> None:
        self._by_name = {
            (style.get(f"{STYLE}family"), style.get(f"{STYLE}name")): style
            for document in documents
            for style in document.iterfind(f"*/{STYLE}style")
        }
        self._setting = cache(self._find_setting)

    def strikes(self, family: str, name: str | None, otherwise: bool = False) -> bool:
        """Tell whether a style strikes text through. If the style does not say, return `otherwise`."""
        line_style = self._setting(family, name, f"{STYLE}text-line-through-style")
        line_type = self._setting(family, name, f"{STYLE}text-line-through-type")
        if line_style is None and line_type is None:
            return otherwise
        return "none" not in (line_style, line_type)

    def hides_sheet(self, name: str | None) -> bool:
        """Tell whether a sheet with this style is hidden."""
        return self._setting("table", name, f"{TABLE}display") == "false"

    def _find_setting(self, family: str, name: str | None, attribute: str) -> str | None:
        for style in self._lineage(family, name):
            for properties in style:
                if attribute in properties.attrib:
                    return properties.get(attribute)
        return None

    def _lineage(self, family: str, name: str | None) -> Iterator[Element]:
        """Yield a style and then its ancestors, of which a damaged file may have no end."""
        for _ in range(limits.NESTING):
            style = self._by_name.get((family, name))
            if style is None:
                return
            yield style
            name = style.get(f"{STYLE}parent-style-name")

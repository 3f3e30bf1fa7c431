"""The kinds of file that planners have, but that are not read. Each is refused by its name."""

import re
from pathlib import PurePath

from ringcode_engine.base.errors import InputError

_EXPORT = "Copy its table into a spreadsheet, and save that as xlsx or CSV."
_RESAVE = "Open it in a spreadsheet, and save it as xlsx or CSV."
_KINDS = {
    ("pdf",): ("a PDF document", _EXPORT),
    ("doc", "docx", "odt", "rtf"): ("a word processor's document, such as Word's", _EXPORT),
    ("ppt", "pptx", "odp"): ("a presentation, such as PowerPoint's", _EXPORT),
    ("png", "jpg", "gif", "tif", "webp", "heic", "svg"): ("an image", "Give the table itself, as xlsx or CSV."),
    ("zip", "gz", "bz2", "xz", "7z", "rar", "tar", "zst"): ("a compressed archive ({})", "Unpack it first."),
    ("numbers",): ("a file of Apple Numbers", "Export it as xlsx or CSV."),
    ("sqlite",): ("an SQLite database", "Export its table as CSV."),
    ("parquet",): ("a Parquet file", "Export it as CSV, or give its data frame to ringcode.load."),
    ("html", "mht", "mhtml"): ("a web page (HTML)", _RESAVE),
    ("workbook",): ("a spreadsheet in the XML of Excel 2003", _RESAVE),
    ("xml",): ("XML, but not that of SNDlib", "Export its table as CSV."),
    ("yaml", "yml", "toml", "gml", "graphml"): ("a file of {}", "Give a table as CSV, or an instance as JSON."),
}  # fmt: skip
_NAMES = {suffix: kind for suffixes, kind in _KINDS.items() for suffix in suffixes}
_KNOWN_BY_NAME = ("numbers", "parquet", "mht", "mhtml", "yaml", "yml", "toml", "gml")


def root_tag(text: str) -> str:
    """The first tag of a text that is HTML or XML. This is empty for any other."""
    head = re.sub(r"(?s)<!--.*?-->", "", text[:5000]).lstrip()
    found = re.search(r"<(?:\w+:)?([a-zA-Z]+)", head) if head.startswith("<") else None
    return found[1].lower() if found and re.search(r"</|/>|<[?!]", text) else ""


def refuse_other_kind(content: bytes, name: str, tag: str = "") -> None:
    """For a file that could not be read. Nothing is raised unless its kind is known."""
    import filetype

    suffix, found = PurePath(name).suffix[1:].lower(), filetype.guess_extension(content)
    if tag:
        found = (
            "html"
            if tag in ("html", "head", "body", "meta", "table", "div", "style", "h", "p")
            else tag
            if tag in _NAMES
            else "xml"
        )
    elif suffix in _KNOWN_BY_NAME:
        found = suffix
    elif found == "zip" and (b"xl/" in content or b"content.xml" in content):
        return  # a workbook, whose own fault is the one to tell
    if found in _NAMES:
        kind, fix = _NAMES[found]
        raise InputError.of(f"is {kind.format(found.upper())}, which ringcode does not read. {fix}", place=name)

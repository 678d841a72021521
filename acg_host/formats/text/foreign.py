"""Recognises formats that are not read, so that an error can name them."""

import io
import re
from collections.abc import Mapping
from contextlib import suppress

from acg_host.model.errors import InputError

FORMATS = (
    "a link table (CSV or .xlsx), GML, GraphML, node-link or RFC 8345 JSON, SNDlib, REPETITA, "
    "OR-Library or a request file"
)
ZIP = b"PK\x03\x04"
_CONVERT = f"Give {FORMATS}"
_AS_XLSX = "Save it as .xlsx or CSV"
_BINARY = {
    ZIP: ("a spreadsheet or a zip archive", "Give it as plain text"),
    rb"\xd0\xcf\x11\xe0": ("an old or encrypted Office document or spreadsheet", _AS_XLSX),
    rb"\x1f\x8b": ("compressed with gzip", "Unpack it"),
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a": ("compressed", "Unpack it"),
    rb"(?s:.{257})ustar[\0 ]": ("a tar archive", "Unpack it"),
    rb"%PDF-": ("a PDF document", _CONVERT),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture", _CONVERT),
    rb"SQLite format": ("an SQLite database", "Export its links as CSV"),
    rb"PAR1\x15|ARROW1\0": ("a Parquet or Arrow file", "Export it as CSV"),
    rb"\x80[\x02-\x05]|\x93NUMPY|\x89HDF": ("a pickle or an array", "Export its links as CSV"),
    rb"\xd4\xc3\xb2\xa1|\x0a\x0d\x0d\x0a(?s:.{4})\x4d\x3c": ("a packet capture", _CONVERT),
}
_ZIPPED = {
    "xl/workbook.bin": ("a binary Excel workbook", _AS_XLSX),
    "content.xml": ("an OpenDocument file", _AS_XLSX),
    "word/document.xml": ("a Word document", _CONVERT),
    "visio/document.xml": ("a Visio drawing", _CONVERT),
    "doc.kml": ("a KMZ map", _CONVERT),
}
_TEXTS = {
    r"(\s*(//|#).*\n)*\s*(strict\s+)?(di)?graph\b[^\n{\[,;]*\s*\{": "a Graphviz DOT graph",
    r"(%.*\n)*\s*\*(network|vertices)\b": "a Pajek network",
    r"%%MatrixMarket": "a Matrix Market file",
    r"(c\b.*\n)*p [a-z]+ \d+ \d+\s": "a DIMACS graph",
    r"\s*\(tlp\s": "a Tulip graph",
    r"\s*nodedef>": "a GDF graph",
    r"\s*@nodes\b": "a LEMON graph",
    r"\{\\rtf": "an RTF document",
    r'\s*\{".*\}\n\{".*\}\n': "JSON Lines",
}
_ROOTS = {
    "gexf": "a GEXF graph",
    "mxfile": "a draw.io diagram",
    "mxgraphmodel": "a draw.io diagram",
    "kml": "a KML map",
    "svg": "an SVG picture",
    "osm": "an OpenStreetMap extract",
    "workbook": "an Excel 2003 XML spreadsheet",
    **dict.fromkeys(("networks", "rpc-reply", "data", "config"), "YANG data in XML"),
}
_KEYS = {
    "features": "GeoJSON",
    "elements": "Cytoscape JSON",
    "adjacency": "NetworkX adjacency JSON",
    "topology": "a topology in another tool's schema",
}


def foreign(name: str, what: str, remedy: str = _CONVERT, line: int | None = None) -> InputError:
    where = f"{name} line {line}: the file" if line else name
    return InputError(f"{where} is {what}, a format that acg does not read. {remedy}.")


def refuse_binary(start: bytes, name: str) -> None:
    for magic, (what, remedy) in _BINARY.items():
        if re.match(magic, start):
            raise foreign(name, what, remedy)


def refuse_archive(data: bytes, name: str) -> None:
    """Any zip archive but an Excel workbook."""
    import zipfile

    parts: list[str] = []
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as archive:  # damage raises many
        parts = archive.namelist()
    if not parts:
        raise InputError(f"{name} is a spreadsheet or archive that was cut off. Copy it again.")
    if "xl/workbook.xml" not in parts:
        known = (_ZIPPED[part] for part in parts if part in _ZIPPED)
        raise foreign(name, *next(known, ("a zip archive", "Unpack it")))


def refuse_text(start: str, name: str) -> None:
    for signature, what in _TEXTS.items():
        if re.match(signature, start[:4096], re.IGNORECASE):
            raise foreign(name, what, line=1)


def foreign_xml(root: str, name: str) -> InputError:
    if root.lower() in ("html", "head", "body", "table", "div", "meta"):
        return foreign(name, "a web page", f"Download the raw file instead. {_CONVERT}", 1)
    return foreign(name, _ROOTS.get(root.lower(), f"XML that starts with <{root[:40]}>"), line=1)


def foreign_document(data: object, name: str) -> InputError:
    keys = [str(key) for key in data] if isinstance(data, Mapping) else []
    known = (_KEYS[word] for key in keys if (word := key.rpartition(":")[2]) in _KEYS)
    return foreign(name, next(known, "JSON or YAML in an unknown schema"), line=1)

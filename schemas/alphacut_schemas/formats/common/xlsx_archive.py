"""Checks an xlsx archive's size and kind before any library reads it."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.common.limits import Limits, TooLargeError
from alphacut_schemas.formats.common.faults import file_error
from alphacut_schemas.formats.common.text import check_bytes

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
# openpyxl takes about ten seconds for this many.
MAX_WORKBOOK_CELLS = 1_000_000

_MOST_PARTS = 2000
_MOST_SHEETS = 200
# Cells and shared texts are streamed. Every other XML element becomes an object that is kept.
_MOST_TAGS, _MOST_OTHER_TAGS = 10 * MAX_WORKBOOK_CELLS, 500_000
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")


def opened(content: bytes, limits: Limits) -> bytes:
    """The workbook, within the limits, and with the usual namespaces if it had the Strict ones."""
    with refusing_damage():
        archive = zipfile.ZipFile(io.BytesIO(content))
        _check_archive(archive, limits)
        if not any(_STRICT.search(archive.read(n)) for n in archive.namelist() if "workbook" in n):
            return content
        usual = rb"http://schemas.openxmlformats.org/\1/2006/"
        parts = {name: _STRICT.sub(usual, archive.read(name)) for name in archive.namelist()}
    return zipped(
        {name: part.replace(b' conformance="strict"', b"") for name, part in parts.items()}
    )


def has_macros(content: bytes) -> bool:
    """Excel opens such a workbook only if its name ends in xlsm."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return b"macroEnabled.main" in archive.read("[Content_Types].xml")


def zipped(parts: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return buffer.getvalue()


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InvalidInputError, TooLargeError, MemoryError):
        raise
    # On a damaged file, zipfile and openpyxl raise nearly every kind of exception.
    except Exception as error:
        raise file_error("The workbook is damaged or cut off. Save it again as xlsx.") from error


def _check_archive(archive: zipfile.ZipFile, limits: Limits) -> None:
    parts = archive.infolist()
    if len(parts) > _MOST_PARTS:
        raise TooLargeError(f"The workbook has more than {_MOST_PARTS:,} parts, the limit.")
    check_bytes(sum(part.file_size for part in parts), limits)
    names = archive.namelist()
    if "[Content_Types].xml" not in names or "xl/workbook.bin" in names:
        raise file_error(
            "This archive is not an xlsx workbook. Save a spreadsheet as xlsx or CSV, and send "
            "other files plain or gzipped."
        )
    cells = tags = other_tags = 0
    for part in parts:
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile
        with archive.open(part) as stream:
            # Asking for a size keeps a part that lies about its own from filling the memory.
            xml = stream.read(part.file_size + 1)
        if "/media/" in part.filename and not xml.lstrip().startswith(b"<"):
            continue
        if re.search(r"worksheets/|sharedStrings|calcChain|pivotCache", part.filename):
            tags += xml.count(b"<")
            cells += xml.count(b"</c>") + xml.count(b"</x:c>")
        else:
            other_tags += xml.count(b"<")
            if xml.count(b"<sheet ") + xml.count(b":sheet ") > _MOST_SHEETS:
                raise TooLargeError(f"The workbook has more than {_MOST_SHEETS} sheets, the limit.")
        if cells > MAX_WORKBOOK_CELLS or tags > _MOST_TAGS or other_tags > _MOST_OTHER_TAGS:
            raise TooLargeError(
                f"The workbook is past the limit of {MAX_WORKBOOK_CELLS:,} filled cells, or holds "
                "as much other content. Save the model's sheet as CSV."
            )

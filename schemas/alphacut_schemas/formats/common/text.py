"""From a file's bytes to its text: compression, encodings and line ends."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator

from alphacut.core.status import Notice
from alphacut_schemas.common.limits import Limits, TooLargeError
from alphacut_schemas.formats.common.faults import excerpt, file_error

_CHUNK = 2**20
_MOST_GZIP_MEMBERS = 50_000
_SPARE_LINES = 100_000
_STRAYS = re.compile("[\udc80-\udcff]+")
# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def check_bytes(count: int, limits: Limits) -> None:
    if count > limits.body_bytes:
        raise TooLargeError(
            f"The file is larger than the limit of {limits.body_bytes:,} bytes, which also holds "
            "once it is unpacked."
        )


def inflate(content: bytes, limits: Limits) -> bytes:
    """`content` itself, unless it is gzipped."""
    check_bytes(len(content), limits)
    if not content.startswith(b"\x1f\x8b"):
        return content
    # Each member costs time, even one that holds nothing.
    if content.count(b"\x1f\x8b\x08") > _MOST_GZIP_MEMBERS:
        raise TooLargeError(f"The gzip file has more than {_MOST_GZIP_MEMBERS:,} parts, the limit.")
    inflated = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content.rstrip(b"\0") + bytes(16))) as packed:
            while chunk := packed.read(_CHUNK):
                inflated.write(chunk)
                check_bytes(inflated.tell(), limits)
    except (OSError, EOFError, zlib.error):
        raise file_error("The gzip file is damaged or cut off. Compress it again.") from None
    return inflated.getvalue()


def decode(content: bytes) -> tuple[str, list[Notice]]:
    """The text, and a warning if its encoding had to be guessed."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(content)
    notices: list[Notice] = []
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            before = error.object[: error.start].decode(error.encoding, "replace")
            raise _undecodable(before.count("\n") + 1) from None
        text, notices = _decode_code_page(content, error.start)
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise file_error(
            "The file holds a NUL character, so it is not text. Send JSON, MPS, LP, CSV or xlsx, "
            "plain or gzipped.",
            line_at(text, text.index("\0")),
        )
    return text, notices


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:2000:2], content[1:2000:2]
    for zeros, others, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 3 and others.count(0) < len(others) / 10:
            return name
    return None


def _undecodable(line: int) -> Exception:
    return file_error("The text cannot be decoded here. Save the file as UTF-8.", line)


def _from_code_page(strays: re.Match[str]) -> str:
    return strays[0].encode("utf-8", "surrogateescape").decode("cp1252")


def _decode_code_page(content: bytes, first_odd: int) -> tuple[str, list[Notice]]:
    line = content.count(b"\n", 0, first_odd) + 1
    mixed = content.decode("utf-8", "surrogateescape")
    strays = len(content) - len(mixed.encode("utf-8", "ignore"))
    # Text pasted into a UTF-8 file leaves a few stray bytes among many whole characters.
    is_pasted = len(content) - len(mixed) > strays
    try:
        text = _STRAYS.sub(_from_code_page, mixed) if is_pasted else content.decode("cp1252")
    except UnicodeDecodeError:
        raise _undecodable(line) from None
    at = len(content[:first_odd].decode()) if is_pasted else first_odd
    before = re.split(r'[\s,;"]', text[max(at - 20, 0) : at])[-1]
    after = re.split(r'[\s,;"]', text[at + 1 : at + 20])[0]
    message = (
        f"Text that is not UTF-8 was read as Windows-1252, which gives "
        f"{excerpt(before + text[at] + after)} on line {line}. If that looks wrong, save "
        "the file as UTF-8."
    )
    return text, [Notice("encoding_guessed", message)]


def with_plain_line_ends(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def check_lines(text: str, limits: Limits) -> None:
    """Refuse far more lines than a problem within the limits takes."""
    most = 2 * (limits.nonzeros + limits.variables + limits.rows) + _SPARE_LINES
    if text.count("\n") > most:
        raise TooLargeError(f"The file has more than {most:,} lines, which is the limit.")


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def blocks(text: str, start: int = 0, stop: int | None = None) -> Iterator[str]:
    """Runs of whole lines, without the last line end, so that no list holds every line."""
    stop = len(text) if stop is None else stop
    while start < stop:
        end = text.find("\n", start + _CHUNK, stop)
        end = stop if end < 0 else end
        yield text[start:end]
        start = end + 1

"""From a file on disk to UTF-8 text, however it was saved."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from workbench._core.errors import WorkbenchError, suggestion, warn

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# What English, French, Spanish and Portuguese text holds beyond ASCII.
_WESTERN = re.compile(r"[\0-\x7fàâäáãçéèêëíîïñóôõöùúûüœÀÂÁÇÉÈÊÍÎÑÓÔÚÜŒ°º²³µ±×«»’‘“”–—…€\xa0]*")


def read_bytes(path: Path) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    try:
        raw = path.read_bytes()
        return gzip.decompress(raw) if raw[:2] == b"\x1f\x8b" else raw
    except FileNotFoundError:
        beside = [each.name for each in path.parent.glob("*")]
        hint = suggestion(path.name, beside) if beside else ""
        hint = hint if hint.startswith("Did") else "Check its name and its folder."
        raise WorkbenchError(f"There is no file {path}. {hint}") from None
    except (OSError, EOFError, zlib.error) as error:
        reason = "it is a folder" if path.is_dir() else getattr(error, "strerror", None) or error
        raise WorkbenchError(f"Cannot read {path}: {reason}. Check the file.") from None


def to_utf8(raw: bytes, name: str, encoding: str | None = None) -> bytes:
    """Recode text, going by its byte-order mark, then by what decodes to ordinary words."""
    encoding = encoding or _encoding(raw, name)
    if encoding != "ascii" or not raw.isascii():
        try:
            raw = raw.decode(encoding).encode()
        except (UnicodeError, LookupError) as error:
            raise WorkbenchError(
                f"{name} cannot be read as {encoding} ({error}). Give the right `encoding`, or "
                "save the file as UTF-8."
            ) from None
    if b"\0" in raw:
        raise WorkbenchError(f"{name} is not a text file. Save it as CSV or as an Excel workbook.")
    return raw.replace(codecs.BOM_UTF8, b"").removesuffix(b"\x1a")


def _encoding(raw: bytes, name: str) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:2000]
    if head.count(0) > len(head) / 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if raw.isascii() or b"\0" in head:
        return "ascii" if raw.isascii() else "latin-1"
    for encoding in ("utf-8", "cp1252", "mac-roman", "cp850"):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8":
                _refuse_mixed(raw, name, error.start)
            continue
        if encoding == "utf-8" or (_WESTERN.fullmatch(text) and not re.search("[À-ÿ]{3}", text)):
            return encoding
    from charset_normalizer import from_bytes

    guess = from_bytes(raw[:200_000]).best()
    encoding = guess.encoding if guess else "latin-1"
    warn(
        f"{name} does not say how its letters are encoded, and was read as {encoding}. If its "
        "labels look wrong, give `encoding`, or save the file as UTF-8."
    )
    return encoding


def _refuse_mixed(raw: bytes, name: str, position: int) -> None:
    """Mostly UTF-8 with a stray byte: any one encoding would spell some label in two ways."""
    text = raw.decode(errors="replace")
    if len(re.findall("[\xa0-\u024f]", text)) > text.count("\ufffd"):
        line = raw.count(b"\n", 0, position) + 1
        raise WorkbenchError(
            f"{name} is UTF-8, except for a letter in line {line}. Type that letter again."
        )

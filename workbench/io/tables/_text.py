"""From a file on disk to UTF-8 text, however it was saved."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from workbench._core.errors import WorkbenchError, warn
from workbench._core.files import is_stray, why_unreadable
from workbench._core.stamps import note_file

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# What the languages of western Europe hold beyond ASCII.
_LETTERS = "àâäáãåæçðéèêëíìîïñóòôöõøùúûüýþßœÀÂÄÁÃÅÆÇÐÉÈÊËÍÌÎÏÑÓÒÔÖÕØÙÚÛÜÝÞŒ"
_SIGNS = "°º²³µ±×«»‘“”–—…€\xa0"
_WESTERN = re.compile(rf"[\0-\x7f{_LETTERS}{_SIGNS}’]*")
# What one such code page makes of another: a capital or a sign within a word, or a run of accents.
_GARBLED = re.compile(
    r"[a-zß-ÿ][À-ÖØ-ÞŒ]|[A-Z]{2}[à-öø-ÿ][A-Z]|(?<![^\W\d_])[à-öø-ÿ][A-Z]{2}"
    rf"|[^\W\d_][{_SIGNS[5:-1]}][a-z]|[…€][A-Za-z]|[a-z][a-tv-z][’°][a-ru-z]|[À-ÖØ-öø-ÿ]{{4}}"
)


def read_bytes(path: Path) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    note_file(path)
    try:
        raw = path.read_bytes()
        return gzip.decompress(raw) if raw[:2] == b"\x1f\x8b" else raw
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise WorkbenchError(f"Cannot unpack {path}: {error}. Check the file.") from None
    except OSError as error:
        raise WorkbenchError(why_unreadable(path, error)) from None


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
    try:
        raw.decode()
        return "utf-8"
    except UnicodeDecodeError as error:
        _refuse_mixed(raw, name, error.start)
    words = b" ".join(set(re.findall(rb"[A-Za-z]{0,2}[\x80-\xff][A-Za-z\x80-\xff]*", raw)))
    texts = {
        each: words.decode(each, errors="replace") for each in ("cp1252", "mac-roman", "cp850")
    }
    flaws = {
        each: len(_GARBLED.findall(text))
        for each, text in texts.items()
        if _WESTERN.fullmatch(text)
    }
    if flaws.get("cp1252") == 0:
        return "cp1252"
    if sound := [each for each in flaws if not flaws[each]]:
        return min(sound, key=lambda each: len(re.findall("[ìòùõýþðÌÒÙÕÝÞÐ]", texts[each])))
    from charset_normalizer import from_bytes

    guess = from_bytes(raw[:200_000]).best()
    encoding = guess.encoding if guess else "latin-1"
    if flaws and not re.search("[À-ÿ]{4}", texts["cp1252"]):  # likelier than another alphabet
        encoding = min(flaws, key=lambda each: flaws[each])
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


def visible_files(folder: Path) -> list[Path]:
    """The files in a folder, without those that a system or a program leaves there."""
    try:
        return [each for each in sorted(folder.iterdir()) if each.is_file() and not is_stray(each)]
    except OSError as error:
        raise WorkbenchError(why_unreadable(folder, error)) from None

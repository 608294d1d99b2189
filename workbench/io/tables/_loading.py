"""From a file of any kind, or a DataFrame, to a sheet."""

import io
import os
import zipfile
import zlib
from pathlib import Path, PurePosixPath

import pandas as pd

from workbench._core.errors import WorkbenchError, listing
from workbench._core.files import is_stray
from workbench.io.tables._delimited import read_delimited, with_plain_lines
from workbench.io.tables._dialects import DIALECTS
from workbench.io.tables._names import text_of
from workbench.io.tables._numbers import is_number
from workbench.io.tables._sheet import Request, Sheet, Source
from workbench.io.tables._text import read_bytes, to_utf8
from workbench.io.tables._workbooks import is_workbook, read_workbook

_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_NOTICES = ("readme", "disclaimer", "licen", "reference")  # how the names of such files start
_MOST_BYTES = 2_000_000_000  # unpacked


def load_sheet(source: Source, request: Request) -> Sheet:
    if isinstance(source, pd.DataFrame):
        return _of_frame(source)
    if not isinstance(source, str | os.PathLike):
        raise WorkbenchError(
            f"Give the path of a file, or a DataFrame, not {type(source).__name__}."
        )
    path = Path(source).expanduser()
    raw, name = read_bytes(path), path.name
    members = [raw]
    if raw[:2] == b"PK" and raw[2:4] in (b"\x03\x04", b"\x05\x06") and not is_workbook(raw):
        packed = _unzipped(raw, name)
        members = list(packed.values())
    if len(members) == 1 and is_workbook(members[0]):
        return read_workbook(members[0], name, request)
    del raw
    encoding = request.options.get("encoding")
    text = b"\n".join(with_plain_lines(to_utf8(each, name, encoding)) for each in members)
    several = len(members) > 1
    del members  # a large file is held only once
    for dialect in DIALECTS:
        if sheet := dialect.opens(text, name, request):
            return sheet._replace(opened_as=dialect.title)
    if several:
        raise WorkbenchError(
            f"{name} holds several tables: {listing(packed)}. Unzip it, and give one of them."
        )
    return read_delimited(text, name, request)


def _of_frame(frame: pd.DataFrame) -> Sheet:
    numbered = frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    # Under years, ages or lengths, the index is a label too, unless it only counts the rows.
    labelled = all(map(is_number, frame.columns)) and not numbered
    labelled &= not (isinstance(frame.index, pd.RangeIndex) and frame.index.start == 0)
    labelled |= numbered and frame.index.dtype.kind in "iu" and bool((frame.index > 1800).all())
    if any(frame.index.names):
        headings = [*frame.index.names, *frame.columns]
    else:
        headings = [""] * frame.index.nlevels * labelled + list(frame.columns)
        headings = [""] * len(headings) if numbered and not labelled else headings
    if len(headings) > frame.shape[1]:
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.set_axis(range(frame.shape[1]), axis=1).set_axis(range(1, len(frame) + 1))
    return Sheet("the table", [text_of(each) for each in headings], cells)


def _unzipped(raw: bytes, name: str) -> dict[str, bytes]:
    """The tables in a zip file, without the notices that come with a download."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            files = {
                PurePosixPath(each.filename): each
                for each in archive.infolist()
                if not each.is_dir()
            }
            kept = [
                path
                for path in files
                if not is_stray(Path(path.name)) and not path.name.casefold().startswith(_NOTICES)
            ]
            kept = [path for path in kept if path.suffix.casefold() in _TABLES] or kept
            if not kept:
                raise WorkbenchError(f"{name} holds no table. Check that it is the right file.")
            if sum(files[path].file_size for path in kept) > _MOST_BYTES:
                raise WorkbenchError(f"{name} unpacks to over 2 GB. Download fewer years at once.")
            return {str(path): archive.read(files[path]) for path in kept}
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise WorkbenchError(
            f"{name} cannot be unzipped ({error}). Unzip it yourself, or download it again."
        ) from None

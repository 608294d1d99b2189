"""Public data sets that belong to others, fetched once and checked."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from workbench._core.errors import WorkbenchError, check_choice, listing


class Source(NamedTuple):
    folder: str  # on GitHub: owner, repository, commit and path
    credit: str
    sha256: dict[str, str]


_COURSE = (
    "r-forge/flr/358a303833996fd5b6e0dd80f490062b20605586/docs/courses/sessions/Shimuzu_2011/Data"
)
SOURCES = {
    "swordfish": Source(
        f"{_COURSE}/RData",
        "ICCAT's catch at size of Mediterranean swordfish, from an FLR course. No licence is stated.",
        {"cas.RData": "d6f7080a56ae489fd937afa331addfae0726b358835561ffaab80c3495760929"},
    ),
    "yellowfin": Source(
        f"{_COURSE}/inputs/VPA2Box/YFT/Run 5",
        "ICCAT's 2008 assessment of Atlantic yellowfin, from an FLR course. No licence is stated.",
        {
            "yft2008.dat": "60472db00b6a97613721ecb8aef08212b693b26be9f355f423f654df28918bca",
            "YFT2008.EST": "ba7337afea8a7dcc2aa4b5b55f8e1a5a00a5b4926ab324db6e819473d2f90e03",
        },
    ),
    "herring": Source(
        "fishfollower/SAM/c6cfd035c7de59f7b3421dde31901efbca4cb0e8/testmore/nsher",
        "ICES data on North Sea herring, from the repository of the SAM model (GPL-2).",
        {
            "cn.dat": "83dc1599d4ac69cd0de08a1b2a2dc085f033b2d0c450005af444d7694ecd98b5",
            "cw.dat": "fe00e3d1230bef912bdc0b45bfdcaa070f63fccd604a870e833dc20bfb729b7f",
            "mo.dat": "8f4a13ce7b5c84b777e47b1b3d6366c6e305913944880b9c215571e413ad3e09",
            "nm.dat": "d0f2f3becde2005be59b09f8c68de6fdab1cc81403a21b7172076f1ab784223b",
            "pf.dat": "c4ca3e9867bcaef37afc11a649c2da19603334ce0c57ac9cf60cee8b89696085",
            "pm.dat": "7d40548bb065095b2244398c5b93f101422e2ea52e01db0e6f2627a79e91963a",
            "sw.dat": "04a1106fbfd7e60b1644ce62cb9c02923b3f57eb657b6826ca0296c61286c1d9",
            "survey.dat": "fed1b7bb50a87a2c94ab95999c3950343058e84f08577524493236bd3780e625",
        },
    ),
    "skipjack": Source(
        "jcvdav/tuna_data/51d840cc47a8dee6d96e499b8eabcd5bbaee9eb5/data/processed/iccat",
        "ICCAT's Task 2 purse-seine catch and effort, as cleaned in jcvdav/tuna_data (MIT).",
        {
            "iccat_year_1deg_purseseine_flag.rds": (
                "2e32895bfc29acfae7b92c82a7792821ee0b679a06e09972537cfb6fffa2c7e8"
            )
        },
    ),
}


def fetch(
    name: str, *, folder: str | os.PathLike[str] | None = None, mirror: str | None = None
) -> Path:
    """The folder of a real data set, downloaded if need be from a fixed commit of its public source.

    Parameters
    ----------
    name : {"swordfish", "yellowfin", "herring", "skipjack"}
    folder : path, optional
        Where to keep the data sets; by default the variable WORKBENCH_DATA, or your cache folder.
    mirror : str, optional
        A web address to use instead, with one folder for each name.

    Returns
    -------
    Path of a folder whose files match their checksums. `CREDIT.txt` there says whose they are.
    """
    import pooch

    check_choice("name", name, SOURCES)
    source = SOURCES[name]
    root = folder or os.environ.get("WORKBENCH_DATA") or pooch.os_cache("fisheries-workbench")
    place = Path(root).expanduser().absolute() / name
    public = f"https://raw.githubusercontent.com/{quote(source.folder)}"
    address = f"{mirror.rstrip('/')}/{name}" if mirror else public

    def present(file: str) -> bool:
        return (place / file).is_file() and pooch.file_hash(place / file) == source.sha256[file]

    lacking = [file for file in source.sha256 if not present(file)]
    if altered := [file for file in lacking if (place / file).exists()]:
        raise WorkbenchError(
            f"{listing(altered)} in {place} differs from {address}/{altered[0]}. Move it away to "
            "fetch the original."
        )
    try:
        place.mkdir(parents=True, exist_ok=True)
        for file in lacking:
            with _quiet(pooch.get_logger()):
                pooch.retrieve(f"{address}/{file}", source.sha256[file], file, place)
        if not (place / "CREDIT.txt").exists() and os.access(place, os.W_OK):
            (place / "CREDIT.txt").write_text(f"{source.credit}\n{public}\n", encoding="utf-8")
    except (OSError, ValueError) as error:
        cause = "its checksum is wrong" if "SHA256" in str(error) else type(error).__name__
        wanted = "".join(f"\n  {address}/{file}" for file in lacking if not present(file))
        raise WorkbenchError(
            f"The {name} data could not be fetched ({cause}). On a computer with a network, save "
            f"these files, and put them in the folder {place}{wanted}"
        ) from None
    return place


@contextmanager
def _quiet(logger: logging.Logger) -> Iterator[None]:
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        yield
    finally:
        logger.setLevel(level)

"""Write the data of the simulated examples again from their seeds.

python scripts/make_example.py [FOLDER]

Each goes into a folder of its name, within FOLDER or else within `data`.
"""

import sys
from pathlib import Path

import workbench as wb


def write_yellowfin(folder: Path) -> None:
    fishery = wb.simulate.yellowfin_fishery()
    counts = fishery["catch_at_length"].to_series().rename("n")
    counts = counts[counts > 0].astype(int)
    counts.to_csv(folder / "simulated_catch.csv", lineterminator="\n")
    indices = wb.simulate.survey_indices(fishery)
    wb.io.write_tuning(
        indices, folder / "simulated_surveys.dat", title="Simulated yellowfin surveys"
    )


def write_cod(folder: Path) -> None:
    counts = wb.simulate.cod_fishery()["catch"].round().astype(int).to_pandas()
    counts.to_csv(folder / "simulated_catch.csv", lineterminator="\n")


def main(folder: Path) -> None:
    for name, write in {"yellowfin": write_yellowfin, "cod": write_cod}.items():
        (folder / name).mkdir(parents=True, exist_ok=True)
        write(folder / name)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else wb.io.example_stock().parents[1])

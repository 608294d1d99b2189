"""Write the simulated yellowfin data again from its seed."""

import sys
from pathlib import Path

import workbench as wb


def main(folder: Path) -> None:
    fishery = wb.simulate.yellowfin_fishery()
    counts = fishery["catch_at_length"].to_series().rename("n")
    counts = counts[counts > 0].astype(int)
    counts.to_csv(folder / "simulated_catch.csv", lineterminator="\n")
    indices = wb.simulate.survey_indices(fishery)
    wb.io.write_tuning(
        indices, folder / "simulated_surveys.dat", title="Simulated yellowfin surveys"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else wb.io.example_stock().parent)

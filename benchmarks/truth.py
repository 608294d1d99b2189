"""Every estimator against simulated truth: its bias, its coverage, and how often it warns.

`python benchmarks/truth.py [part ...] [--write]` prints the tables of docs/checks.md, or puts them there.
"""

import argparse
import re
import sys
from pathlib import Path

import truth_trials
from truth_trials import scoring

CHECKS = Path(__file__).parents[1] / "docs" / "checks.md"

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", help=f"of {', '.join(truth_trials.PARTS)}; by default all")
parser.add_argument("--only", default="", help="only the trials with this in their name")
parser.add_argument("--write", action="store_true", help="replace those tables in docs/checks.md")
asked = parser.parse_args()
if unknown := set(asked.parts) - set(truth_trials.PARTS):
    parser.error(f"there is no part {', '.join(unknown)}")
if asked.only and asked.write:
    parser.error("--write takes whole parts, so leave out --only")

for part in asked.parts or truth_trials.PARTS:
    trials = [each for each in truth_trials.of(part) if asked.only in each.name]
    table = scoring.table(scoring.score(trials))
    title = "CPUE" if part == "cpue" else part.capitalize()
    print(f"\n### {title}\n\n{table}", flush=True)
    if asked.write:
        place = re.compile(rf"(### {title}\n[^|#]*)(?:\|.*\n)+")
        text, found = place.subn(rf"\g<1>{table}\n", CHECKS.read_text("utf-8"), 1)
        if not found:
            sys.exit(f"{CHECKS} has no table under '### {title}'.")
        CHECKS.write_text(text, "utf-8")

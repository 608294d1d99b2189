"""Record what a release promises, for tests/release to hold every later one to.

python scripts/pin_release.py tests/release/COMMIT   # in a checkout of that commit
"""

import importlib
import inspect
import json
import shutil
import sys
import warnings
from pathlib import Path

import workbench as wb

LARGEST = 2000  # values in a variable that is kept whole; of the others, only the sum is kept


def signature(function) -> list[str]:
    """Each parameter as "kind name=default", without its annotation."""
    found = []
    for each in inspect.signature(function).parameters.values():
        default = "" if each.default is each.empty else f"={each.default!r}"
        found.append(f"{each.kind.name.lower()} {each.name}{default}")
    return found


def public_names() -> dict[str, list[str] | None]:
    """The signature of each public function and method; None for any other name."""
    found = {}
    packages = [name for name in wb.__all__ if hasattr(getattr(wb, name), "__path__")]
    for module in [wb, *(importlib.import_module(f"workbench.{name}") for name in packages)]:
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = signature(value) if inspect.isfunction(value) else None
            for member, each in vars(value).items() if inspect.isclass(value) else ():
                if member == "__init__" or not member.startswith("_"):
                    found[f"{path}.{member}"] = (
                        signature(each) if inspect.isfunction(each) else None
                    )
    return found


def controls() -> dict[str, list[str]]:
    panels = [name for name in wb.widgets.__all__ if name.endswith("_panel")]
    return {name: list(getattr(wb.widgets, name)().controls) for name in panels}


def main(folder: Path) -> None:
    warnings.simplefilter("ignore", wb.WorkbenchWarning)
    record = {"names": public_names(), "controls": controls(), "results": {}}
    for path in sorted(wb.io.example_stock().parent.glob("*.toml")):
        shutil.copyfile(path, folder / path.name)
        results = wb.assess(path)
        large = [name for name, each in results.data_vars.items() if each.size > LARGEST]
        sums = {name: results[name].sum() for name in large}
        wb.io.write_netcdf(results.assign(sums), folder / f"{path.stem}.nc")
        record["results"][path.stem] = {name: " ".join(each.dims) for name, each in results.items()}
    lines = [
        f'"{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(each)}" for key, each in entries.items())
        + "\n}"
        for part, entries in record.items()
    ]
    (folder / "surface.json").write_text("{" + ",\n".join(lines) + "}\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""Where the example data and the notebooks are."""

from pathlib import Path


def bundled(*parts: str) -> Path:
    """A path under `data/` or `notebooks/`: beside the package in a checkout, inside in a wheel."""
    package = Path(__file__).parents[1]
    root = package / "_bundle" if (package / "_bundle").is_dir() else package.parent
    return root.joinpath(*parts)

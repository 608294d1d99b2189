"""Run notebooks in place, so that their saved numbers and pictures are those of today's code."""

import re
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

WIDGET = "application/vnd.jupyter.widget-view+json"


def run(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, timeout=300, record_timing=False, store_widget_state=False)
    client.coalesce_streams = True  # or one printed line may be saved in two pieces
    client.extra_arguments = ["--log-level=ERROR", "--HistoryManager.hist_file=:memory:"]
    client.execute(cwd=str(path.parent))
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            # Without its kernel a panel shows "model not found"; its picture shows anywhere.
            output.get("data", {}).pop(WIDGET, None)
            if output.get("name") == "stderr":
                output.text = re.sub(r"(?m)^.*: (WorkbenchWarning)", r"\1", output.text)
                if not output.text.startswith("WorkbenchWarning"):
                    sys.exit(f"{path} prints what may hold a local path:\n{output.text}")
    notebook.metadata["language_info"] = {"name": "python"}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    tutorials = Path(__file__).parents[1] / "notebooks" / "tutorials"
    for each in map(Path, sys.argv[1:]) if sys.argv[1:] else sorted(tutorials.rglob("*.ipynb")):
        run(each)

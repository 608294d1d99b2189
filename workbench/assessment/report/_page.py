"""From an executed notebook to one HTML page that needs no network."""

import base64
import copy
import html
import io
import re
from typing import TYPE_CHECKING

from workbench._version import __version__

if TYPE_CHECKING:
    from nbformat import NotebookNode

_STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #1b1f24; max-width: 60rem;
       margin: 2rem auto; padding: 0 1rem; }
h1 { line-height: 1.2; } h2 { margin-top: 2.2em; border-bottom: 1px solid #ccd3da; }
img { max-width: 100%; } img.formula { display: block; margin: 1em auto; }
.advice { background: #e8f1f8; border-left: 5px solid #0072b2; padding: .8em 1em; font-size: 1.15em; }
.no-advice { background: #fbe6dc; border-left: 5px solid #d55e00; padding: .8em 1em; font-size: 1.15em; }
.warnings li { background: #fdf3e0; border-left: 5px solid #e69f00; padding: .5em 1em; margin: .5em 0; }
.warnings { list-style: none; padding: 0; }
.inputs { font-size: .9em; } .inputs p { margin-bottom: 0; } .inputs ul { margin-top: .2em; }
.output_html { overflow-x: auto; }
table { border-collapse: collapse; border: 0; margin: 1em 0; font-size: .9em;
        font-variant-numeric: tabular-nums; }
th, td { border: 0; padding: .2em .8em; text-align: right; }
thead { border-bottom: 2px solid #1b1f24; } tbody tr:nth-child(even) { background: #f3f5f7; }
pre { background: #f3f5f7; padding: 1em; overflow-x: auto; font-size: .85em; }
summary { cursor: pointer; font-weight: 600; margin: .5em 0; }
.anchor-link, .prompt { display: none; }
footer { margin-top: 3em; color: #57606a; font-size: .85em; }
"""


def render_page(notebook: "NotebookNode", title: str) -> str:
    """The notebook's text and outputs, without its code."""
    from nbconvert import HTMLExporter

    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"\$\$(.+?)\$\$", _formula, cell.source, flags=re.S)
            continue
        cell.outputs = [output for output in cell.outputs if "data" in output]
        for output in cell.outputs:
            # A live panel shows as the picture that it carries.
            output.data.pop("application/vnd.jupyter.widget-view+json", None)
    exporter = HTMLExporter(template_name="basic", exclude_input=True, exclude_output_prompt=True)
    exporter.log.setLevel("ERROR")
    body, _ = exporter.from_notebook_node(notebook)
    body = body.replace(
        "No description has been provided for this image", "Figure; see its caption"
    )
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{html.escape(title)}</title>'
        f"<style>{_STYLE}</style></head><body>{body}"
        f"<footer>Made with Fisheries Workbench {__version__}.</footer></body></html>\n"
    )


def _formula(match: re.Match[str]) -> str:
    """A picture in place of LaTeX, which a browser could draw only with a script from the web."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.mathtext import math_to_image

    latex, picture = " ".join(match[1].split()), io.BytesIO()
    font = FontProperties(size=14, math_fontfamily="cm")
    math_to_image(f"${latex}$", picture, prop=font, format="svg")
    data = base64.b64encode(picture.getvalue()).decode()
    return (
        f'<img class="formula" alt="{html.escape(latex)}" src="data:image/svg+xml;base64,{data}">'
    )

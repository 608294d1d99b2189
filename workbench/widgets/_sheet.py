"""The style sheet of a panel."""

# Widgets notice a restart of the kernel. That it has gone, only the notebook's toolbar shows.
_DEAD = (
    ":is(.wb-panel.jupyter-widgets-disconnected, "
    '.jp-NotebookPanel-toolbar:has([data-status="unknown"]) ~ * .wb-panel)'
)
SHEET = """<style>
.wb-panel .wb-controls .widget-inline-hbox:not(.widget-checkbox) > .widget-label {
    width: auto; min-width: 96px; max-width: 150px; flex: 0 0 min-content;
    display: flex; align-items: center; justify-content: flex-end;
    white-space: normal; line-height: 13px; overflow: visible; }
.wb-panel .widget-readout { min-width: 46px; width: auto; flex: 0 0 auto; margin-left: 0; }
.wb-hint::after { content: "?"; align-self: center; margin-right: 10px; width: 14px; cursor: help;
    font-size: 10px; line-height: 14px; text-align: center; border-radius: 50%;
    background: #d5dade; color: #1b1f24; }
.wb-table { border-collapse: collapse; margin: 2px auto; font-variant-numeric: tabular-nums; }
.wb-table td, .wb-table th { padding: 0 7px; text-align: right; line-height: 20px;
    white-space: nowrap; }
.wb-table thead { border-bottom: 1px solid #7a828a; }
.wb-panel .widget-html-content { overflow-x: auto; }
.wb-panel .jupyter-widgets-disconnected::before { display: none; }
DEAD::before { content: "Run the cell to use the controls";
    font: italic 13px var(--jp-ui-font-family, sans-serif); color: var(--jp-ui-font-color1, #333); }
DEAD :is(.widget-inline-hbox:not(.widget-html), .jupyter-button) { opacity: 0.4; filter: grayscale(1); }
</style>""".replace("DEAD", _DEAD)

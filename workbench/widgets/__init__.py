"""Live panels for Jupyter. Each runs on a stock file, on your own arrays, or on the example."""

from workbench.widgets._advice import advice_panel
from workbench.widgets._assessment import assessment_panel
from workbench.widgets._catch import catch_panel
from workbench.widgets._cohort import cohort_panel
from workbench.widgets._controls import menu, slider, switch
from workbench.widgets._cpue import cpue_panel
from workbench.widgets._key import key_panel
from workbench.widgets._mesh import mesh_panel
from workbench.widgets._methods import methods_panel
from workbench.widgets._panel import Panel
from workbench.widgets._planning import planning_panel
from workbench.widgets._tuning import tuning_panel
from workbench.widgets._uncertainty import uncertainty_panel
from workbench.widgets._view import View
from workbench.widgets._vpa import vpa_panel
from workbench.widgets.own_file import file_panel

__all__ = [
    "Panel",
    "View",
    "advice_panel",
    "assessment_panel",
    "catch_panel",
    "cohort_panel",
    "cpue_panel",
    "file_panel",
    "key_panel",
    "menu",
    "mesh_panel",
    "methods_panel",
    "planning_panel",
    "slider",
    "switch",
    "tuning_panel",
    "uncertainty_panel",
    "vpa_panel",
]

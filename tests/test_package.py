import importlib
import re
import subprocess
import sys
import tomllib

import workbench as wb

PACKAGES = [name for name in wb.__all__ if hasattr(getattr(wb, name), "__path__")]


def test_every_public_name_has_a_docstring():
    for package in PACKAGES:
        module = importlib.import_module(f"workbench.{package}")
        assert [name for name in module.__all__ if not getattr(module, name).__doc__] == []


def test_methods_load_no_drawing_code():
    methods = [f"workbench.{name}" for name in PACKAGES if name not in ("plots", "widgets")]
    code = f"import sys, {', '.join(methods)}; print({{'matplotlib', 'ipywidgets'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_environment_agrees_with_pyproject(root):
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
    listed = re.findall(r"^  - (\S+>=\S+)$", (root / "environment.yml").read_text(), re.M)
    assert listed == [f"python{project['requires-python']}", *project["dependencies"]]

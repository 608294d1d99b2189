"""Run every benchmark, or those named. One whose answer differs from its peer's fails."""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__)
names = sys.argv[1:] or sorted(path.stem for path in HERE.parent.glob("[!_]*.py") if path != HERE)
failed = []
for name in names:
    print(f"\n== {name}", flush=True)
    if subprocess.run([sys.executable, HERE.with_name(f"{name}.py")]).returncode:
        failed.append(name)
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)

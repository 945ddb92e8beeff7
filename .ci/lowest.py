"""Print the lowest version that pyproject.toml allows of everything that users install, as pip's constraints."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    if not (floor := re.match(r"([\w.-]+)>=([\d.]+)", requirement)):
        raise SystemExit(f"give {requirement} a lowest version, as NAME>=VERSION")
    print(f"{floor[1]}=={floor[2]}")

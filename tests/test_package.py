"""The wheel and the sdist, away from the checkout."""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCRIPT = """
import dtpmodel as dm
m = dm.Model()
m.add(m.event("x").within((1, 1), (9, 9)) & (m["x"] > 2))
print(dm.__file__, *(m.solve(solver)["x"] for solver in ("native", "z3", "pysat", "cpsat")))
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    source = tmp_path_factory.mktemp("package") / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build"))
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", source], check=True, capture_output=True)
    return source / "dist"


def test_wheel_and_sdist_hold_all_the_source(built):
    source = {path.relative_to(ROOT).as_posix() for path in ROOT.glob("dtpmodel/**/*.py")}
    source |= {"dtpmodel/py.typed", "dtpmodel/formats/model.schema.json"}
    with zipfile.ZipFile(*built.glob("*.whl")) as wheel, tarfile.open(*built.glob("*.tar.gz")) as sdist:
        assert source | {"dtpmodel/encoders/z3.py"} <= set(wheel.namelist())
        assert source | {"encoders/z3.py"} <= {name.partition("/")[2] for name in sdist.getnames()}


def test_wheel_solves_beside_a_users_own_encoders_module(built, tmp_path):
    with zipfile.ZipFile(*built.glob("*.whl")) as wheel:
        wheel.extractall(site := tmp_path / "site")
    (tmp_path / "encoders.py").write_text("raise SystemExit('the wrong module was imported')")
    environment = os.environ | {"PYTHONPATH": str(site)}
    output = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=environment, text=True)
    assert output == f"{site / 'dtpmodel' / '__init__.py'} 9 9 9 9\n"

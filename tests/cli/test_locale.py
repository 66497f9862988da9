"""Names on a terminal that cannot show them."""

import os
import subprocess
import sys

import dtpmodel as dm


def test_names_are_escaped_on_an_ascii_terminal(tmp_path):
    model = dm.Model()
    model.add(model.event("Zoë") == 3)
    dm.write(model, path := tmp_path / "model.json")
    command, ascii_only = [sys.executable, "-m", "dtpmodel", "solve", path], {"PYTHONIOENCODING": "ascii"}
    output = subprocess.check_output(command, env=os.environ | ascii_only, text=True)
    assert output.split() == ["consistent", "Zo\\xeb", "3"]

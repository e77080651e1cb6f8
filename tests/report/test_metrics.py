"""metrics.json, as JSON and as DVC shows it."""

import json
import math
import subprocess
import sys

import numpy as np
import pytest

from gasrisk.report.blocks import Section
from gasrisk.report.metrics import render_metrics


def test_metrics_are_strict_json_with_tiny_values_as_text():
    values = {"tiny": 4e-6, "zero": 0.0, "rate": np.float64(0.031), "leaks": np.int64(98)}
    values |= {"none": math.nan, "never": math.inf, "form": "power"}
    text = render_metrics([Section("a", "", [], metrics=values), Section("b", "", [])])
    assert json.loads(text, parse_constant=pytest.fail) == {
        "a": values | {"tiny": "4.0000e-06", "none": None, "never": "inf"}
    }


@pytest.mark.slow
def test_dvc_shows_a_tiny_probability(example, monkeypatch):
    monkeypatch.setenv("DVC_NO_ANALYTICS", "1")
    path = example.root / "reports/metrics.json"
    path.parent.mkdir(exist_ok=True)
    path.write_text(render_metrics([Section("a", "", [], metrics={"p": 4e-6})]))
    command = [sys.executable, "-m", "dvc", "metrics", "show"]
    shown = subprocess.run(command, cwd=example.root, capture_output=True, text=True, check=True)
    assert float(shown.stdout.split()[-1]) == 4e-6

"""The tutorial, step by step as it is written."""

import os
import re
import subprocess
import sys
from pathlib import Path

import rusmacro

TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.md"


def test_the_tutorial_ends_in_a_trial_with_its_series_and_both_models(tmp_path):
    script = ["set -e"]
    for language, file, text in re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", TUTORIAL.read_text(), re.M | re.S):
        start = f"cat >> {file}" if file else "python -"
        script.append(text if language == "sh" else f"{start} <<'END'\n{text}END")
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    done = subprocess.run(
        ["bash", "-c", "\n".join(script)], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr

    home = tmp_path / "demo-home"
    [page] = home.glob("reports/trials/*/index.html")
    for shown in ('id="model-demand"', 'id="model-recent_growth"', 'id="series-orders"', "Sales", "(trial, some"):
        assert shown in page.read_text()
    assert (home / "reports" / "latest").resolve().parent == home / "reports"
    scored = rusmacro.sql("SELECT DISTINCT model FROM accuracy WHERE series_id = 'orders'", home=home)["model"]
    assert {"demand", "recent_growth", "combined"} <= set(scored)
    assert re.search(r"recent_growth +18", done.stdout)

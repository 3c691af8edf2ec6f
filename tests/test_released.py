"""What was released keeps working."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

from rusmacro.common.moves import MOVES

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("old", MOVES)
def test_a_released_path_gives_the_module_at_its_new_one(old):
    assert importlib.import_module(old) is importlib.import_module(MOVES[old])
    assert sys.modules[old].__name__ == sys.modules[old].__spec__.name == MOVES[old]
    assert not (ROOT / old.replace(".", "/")).with_suffix(".py").exists()


def test_every_form_of_import_works_in_a_new_process():
    script = "from model import backtest; import reports.mail; from flows.home import Home; "
    script += "print(backtest.run_job.__module__, reports.mail.send.__module__, Home.__module__)"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["model.backtesting.backtest", "reports.mailing.smtp", "flows.config.home"]


def test_no_released_module_is_gone():
    listed = subprocess.run(
        ["git", "ls-tree", "-r", "--name-only", "558fcc1"], cwd=ROOT, capture_output=True, text=True
    )
    if listed.returncode:
        pytest.skip("this copy has no git history")
    files = [name for name in listed.stdout.split() if name.endswith(".py") and not name.startswith(("tests", "bench"))]
    assert len(files) > 200
    for name in files:
        importlib.import_module(name.removesuffix(".py").removesuffix("/__init__").replace("/", "."))

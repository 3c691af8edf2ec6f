"""The installed command, as a user runs it."""

import subprocess
import sys
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("rusmacro"))


def rusmacro(home, *arguments):
    return subprocess.run(
        [COMMAND, *map(str, arguments), "--home", home.folder], capture_output=True, text=True, timeout=500
    )

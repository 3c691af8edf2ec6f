import os
import sys

import pytest

from flows.cli.commands import load_files
from tests.support.files import rows, table
from tests.support.runs import GDP, small_run

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse a name that is not Unicode")
NAME = os.fsdecode("ВВП за год.csv".encode("cp1251"))


@on_linux
@pytest.mark.parametrize("by_name", [False, True])
def test_a_file_named_in_windows_1251_loads_under_its_decoded_name(home, tmp_path, by_name):
    path = tmp_path / "given" / "Росстат" / NAME
    path.parent.mkdir(parents=True)
    path.write_bytes(table(gdp_real_2021=GDP))
    assert load_files(home, [path if by_name else tmp_path / "given"], vintage=None)
    assert rows(home, "SELECT name FROM files") == [("ВВП за год.csv" if by_name else "Росстат/ВВП за год.csv",)]


@on_linux
def test_such_a_file_loads_from_the_inbox_in_a_run_on_such_a_folder(home, tmp_path):
    home.create()
    (home.inbox / NAME).write_bytes(table(gdp_real_2021=GDP))
    folder = tmp_path / os.fsdecode("данные".encode("cp1251"))
    folder.mkdir()
    assert small_run(home, files={}, folder=folder).status == "success"
    assert rows(home, "SELECT name FROM files") == [("inbox/ВВП за год.csv",)]

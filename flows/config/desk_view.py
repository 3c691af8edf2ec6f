"""Which view a run has: the one that it is given, a new one in the settings, or the one that stands."""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from flows.config.home import Home
from flows.config.options import RunOptions
from flows.config.scenario_file import Scenario, parse_scenario, read_scenario, scenario_path
from flows.errors import UsageError, nearest
from flows.notices import Notice
from model.outlook.responses import OUTLOOK_LEVERS
from model.view import Statement, View
from rusmacro.common.messages import Message
from warehouse import outlooks
from warehouse.connect import reading

SUBJECT = "The desk's view"
"""Of its notices."""
_COPY = "standing_view.json"
_PASTED = "The form's text"


@dataclass(frozen=True)
class _Copy:
    """What the home keeps between runs. It has no `text` once the view is withdrawn or has passed."""

    title: str = ""
    text: str = ""
    is_from_settings: bool = False
    settings_text: str = ""
    """Of the settings' view when it was last read, so that an edit to it counts as a new view."""


@dataclass(frozen=True)
class DeskView:
    scenario: Scenario
    rows: View
    """Its own. Those that an earlier run met may lapse, even in a view that has been edited since."""
    is_standing: bool = False
    """Whether an earlier run met them all."""
    is_optional: bool = False
    """In a run on some series, which may lack those that a standing view names."""


@dataclass(frozen=True)
class Chosen:
    view: DeskView | None = None
    assumed: Scenario | None = None
    """Changes that are counted in quarters. They hold for one run, which is off the record."""
    notices: tuple[Notice, ...] = ()
    copy: _Copy | None = None
    """For the later runs. A trial and a rerun of a past day have none."""

    @property
    def is_new(self) -> bool:
        """Whether anything is asked of this run that no earlier one did."""
        return bool(self.assumed or (self.view and not self.view.is_standing))

    def keep(self, home: Home, has_passed: bool) -> None:
        """Once the run's report is written."""
        path = home.scenarios / _COPY
        if self.copy is None or (self.copy == _Copy() and not path.exists()):
            return
        copy = replace(self.copy, title="", text="") if has_passed else self.copy
        partial = path.with_suffix(".partial")
        partial.write_text(json.dumps(asdict(copy), ensure_ascii=False, indent=2), encoding="utf-8")
        partial.replace(path)


def choose_view(home: Home, options: RunOptions, in_settings: Path | None) -> Chosen:
    """The newest counts, from wherever it came."""
    given = _given(home, options)
    assumed = given if given and given.changes.by_lever else None
    given_view = None if assumed else given
    if given_view and options.withdraw_view:
        raise UsageError("a run cannot both take a view and withdraw it; a new view replaces the last one")
    if options.as_of:
        earlier = _Copy() if options.withdraw_view else _of_that_day(home, options)
        return Chosen(_desk_view(given_view or _parsed(earlier), earlier, options), assumed)

    named = _named_in_settings(home, in_settings)
    settings_text = named.text if named else ""
    earlier = _Copy() if options.withdraw_view else _read_copy(home)
    if given_view or options.withdraw_view:
        stated, is_from_settings = given_view, False
    elif settings_text != earlier.settings_text and (named or earlier.is_from_settings):
        stated, is_from_settings = named, True
    else:
        stated, is_from_settings = _parsed(earlier), earlier.is_from_settings

    notices = []
    if named and not is_from_settings and not (stated and stated.text == named.text):
        notices.append(Notice("warning", SUBJECT, Message("view_passed_over", title=named.title)))
    title, text = (stated.title, stated.text) if stated else ("", "")
    copy = None if options.trial else _Copy(title, text, is_from_settings, settings_text)
    return Chosen(_desk_view(stated, earlier, options), assumed, tuple(notices), copy)


def _given(home: Home, options: RunOptions) -> Scenario | None:
    if options.assume and options.assume_text:
        raise UsageError("give the view as a file or as text, and not as both")
    if options.assume_text:
        name, stated = _PASTED, parse_scenario(options.assume_text, _PASTED)
    elif options.assume:
        path = scenario_path(home, options.assume)
        name, stated = str(path), read_scenario(path)
    else:
        return None
    for lever in stated.changes.by_lever.keys() - set(OUTLOOK_LEVERS):
        raise UsageError(f"{name}: the outlook has no assumption {lever!r}{nearest(lever, OUTLOOK_LEVERS)}")
    return stated


def _named_in_settings(home: Home, file: Path | None) -> Scenario | None:
    if file is None:
        return None
    try:
        stated = read_scenario(path_in_home(home, file))
    except UsageError as error:
        raise UsageError(f"{home.settings}: outlook.view: {error}") from None
    if stated.changes.by_lever:
        cause = "counts its quarters from each run's data; a view names calendar periods"
        raise UsageError(f"{home.settings}: outlook.view: {file} {cause}")
    return stated


def path_in_home(home: Home, file: Path) -> Path:
    """A file that the settings name is found from the home, wherever the command was given."""
    in_home = home.folder / file.expanduser()
    return in_home if in_home.is_file() else scenario_path(home, home.scenarios / file.expanduser())


def _read_copy(home: Home) -> _Copy:
    path = home.scenarios / _COPY
    try:
        return _Copy(**json.loads(path.read_text(encoding="utf-8"))) if path.exists() else _Copy()
    except (ValueError, TypeError):
        raise UsageError(f"{path} is damaged; delete it, and give the view again") from None


def _of_that_day(home: Home, options: RunOptions) -> _Copy:
    """So that a rerun repeats that day's numbers, and sees no later judgement."""
    if not (options.as_of and home.warehouse.exists()):
        return _Copy()
    with reading(home.warehouse) as connection:
        return _Copy(*outlooks.view_on(connection, options.as_of))


def _parsed(copy: _Copy) -> Scenario | None:
    return replace(parse_scenario(copy.text, copy.title), title=copy.title) if copy.text else None


def _desk_view(stated: Scenario | None, earlier: _Copy, options: RunOptions) -> DeskView | None:
    if stated is None:
        return None
    standing = _parsed(earlier)
    met_before = set(map(_figure, standing.view if standing else ()))
    if met_before.issuperset(map(_figure, stated.view)):
        return DeskView(stated, stated.view, is_standing=True, is_optional=bool(options.series))
    rows = (row._replace(may_lapse=True) if _figure(row) in met_before else row for row in stated.view)
    return DeskView(stated, tuple(rows))


def _figure(row: Statement) -> tuple[str, str, float, str]:
    return row.series, str(row.period), row.value, row.kind

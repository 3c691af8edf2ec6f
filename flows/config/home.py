"""The folder that holds one installation's settings, warehouse, raw files and reports."""

import hashlib
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from flows.errors import UsageError

DEFAULT_HOME = Path("~/.rusmacro")
DEMO_HOME = Path("demo-home")
STARTED_IN_VARIABLE = "RUSMACRO_STARTED_IN"
_EXAMPLES = Path(__file__).parent / "examples"
_OUTDATED_EXAMPLES = {"oil_down_30.toml": "e304883dee29c346", "key_rate_up_3.toml": "6cf7ce5100a28db3"}
"""How the SHA-256 of each began, as an earlier release copied it into a home."""
_LATER_EXAMPLES = ("inflation_at_target.csv",)


def as_the_user_means(path: Path | str) -> Path:
    """A relative path starts where the command was given, although flows run in a folder of their own."""
    return Path(os.environ.get(STARTED_IN_VARIABLE) or Path.cwd()) / Path(path).expanduser()


@dataclass(frozen=True)
class Home:
    folder: Path

    @classmethod
    def at(cls, folder: Path | str) -> "Home":
        path = Path(folder).expanduser().resolve()
        try:
            str(path).encode()
        except UnicodeEncodeError:
            # DuckDB can open no file under such a name.
            raise UsageError(f"the home {os.fsencode(path)!r} has a name that is not in UTF-8; rename it") from None
        return cls(path)

    @classmethod
    def served(cls) -> "Home":
        """The one that a flow run belongs to."""
        return cls.at(os.environ.get("RUSMACRO_HOME", DEFAULT_HOME))

    @property
    def settings(self) -> Path:
        return self.folder / "rusmacro.toml"

    @property
    def warehouse(self) -> Path:
        return self.folder / "warehouse.duckdb"

    @property
    def raw(self) -> Path:
        return self.folder / "raw"

    @property
    def reports(self) -> Path:
        return self.folder / "reports"

    @property
    def certificates(self) -> Path:
        return self.folder / "certificates"

    @property
    def account_mapping(self) -> Path:
        return self.folder / "account_mapping.csv"

    @property
    def tax_rates(self) -> Path:
        return self.folder / "tax_rates.csv"

    @property
    def models(self) -> Path:
        """The user's own, as Python files."""
        return self.folder / "models"

    @property
    def cache(self) -> Path:
        return self.folder / "cache"

    @property
    def prefect(self) -> Path:
        return self.folder / "prefect"

    @property
    def scenarios(self) -> Path:
        return self.folder / "scenarios"

    @property
    def inbox(self) -> Path:
        """Every run loads what is here."""
        return self.folder / "inbox"

    @property
    def outbox(self) -> Path:
        return self.folder / "outbox"

    @property
    def last_scheduled(self) -> Path:
        return self.folder / "last_scheduled"

    @property
    def own_files(self) -> list[Path]:
        """What a load must pass over when the home lies inside the folder being loaded."""
        folders = [self.raw, self.reports, self.certificates, self.cache, self.prefect, self.scenarios, self.outbox]
        folders += [self.inbox, self.models, self.folder / "set_aside"]
        return [self.settings, self.warehouse, self.account_mapping, self.tax_rates, self.last_scheduled, *folders]

    def create(self) -> None:
        self.inbox.mkdir(parents=True, exist_ok=True)
        self.models.mkdir(exist_ok=True)
        if not self.settings.exists():
            self.settings.write_bytes((Path(__file__).parent / "rusmacro.toml").read_bytes())
        if not self.scenarios.exists():
            shutil.copytree(_EXAMPLES, self.scenarios)
        self.renew_examples()

    def renew_examples(self) -> None:
        """One that the user has edited or removed is left so. Later examples come once, with the renewal."""
        for name, digest in _OUTDATED_EXAMPLES.items():
            with suppress(OSError):
                if hashlib.sha256((self.scenarios / name).read_bytes()).hexdigest().startswith(digest):
                    missing = [it for it in _LATER_EXAMPLES if not (self.scenarios / it).exists()]
                    for example in (name, *missing):
                        shutil.copyfile(_EXAMPLES / example, self.scenarios / example)

"""Settings from the home's rusmacro.toml and the environment."""

import os
from ipaddress import IPv4Address
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, HttpUrl, ValidationError
from pydantic_settings import BaseSettings, NoDecode, PydanticBaseSettingsSource, SettingsConfigDict, SettingsError

from flows.config.home import Home, as_the_user_means
from flows.config.on_the_outlook import Drivers, RiskOptions, Risks
from flows.config.toml_file import parse_toml, read_text
from flows.errors import UsageError, nearest
from ingest.catalogue import SOURCES_BY_NAME
from ingest.catalogue.regions import REGIONS, SUBJECTS, find_region
from ingest.download.locations import LOCATIONS
from ingest.download.options import DownloadOptions
from ingest.periods import frequency_of, parse_period
from model.backtesting.backtest import FIRST_ORIGINS
from model.targets import DEFAULT_REGION
from reports.language import Code
from reports.mailing.options import MailOptions


def _cores() -> int:
    return min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8)


def known_region(name: str) -> str:
    """By its id, or its name in Russian."""
    if region := REGIONS.get("_".join(name.lower().split())) or find_region(name):
        return region.id
    raise ValueError(f"no region {name!r}{nearest(name, REGIONS)}")


def listed_regions(given: object) -> object:
    """Written as "all", as names between commas, or as a list."""
    names = [name.strip() for name in given.split(",")] if isinstance(given, str) else given
    return list(SUBJECTS) if names == ["all"] else names


def _period(frequency: str) -> BeforeValidator:
    def written_plainly(given: object) -> str:
        period = parse_period(given)
        if period is None or frequency_of(period) != frequency or period.year < 2000:
            raise ValueError(f"write a period from 2000 on, such as {FIRST_ORIGINS[frequency]}")
        return str(period)

    return BeforeValidator(written_plainly)


RegionId = Annotated[str, AfterValidator(known_region)]


class ModelOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    deaggregation_form: Literal["price", "paper"] = "price"
    bank_form: Literal["markets", "improved", "paper"] = "markets"
    producer_form: Literal["signed", "paper"] = "signed"
    balance_regression_form: Literal["growth", "paper"] = "growth"
    equilibrium_form: Literal["admissible", "paper"] = "admissible"
    equilibrium_closure: Literal["terminal", "projection"] = "terminal"
    region: RegionId = DEFAULT_REGION
    compared_regions: list[RegionId] = []
    regions: Annotated[list[RegionId], NoDecode, BeforeValidator(listed_regions)] = []
    region_form: Literal["national", "paper"] = "national"
    seed: int = Field(default=0, ge=0)
    first_year: Annotated[str, _period("Y")] = FIRST_ORIGINS["Y"]
    first_quarter: Annotated[str, _period("Q")] = FIRST_ORIGINS["Q"]
    first_month: Annotated[str, _period("M")] = FIRST_ORIGINS["M"]
    workers: int = Field(default_factory=_cores, ge=0)
    dask_address: str = ""
    time_limit_seconds: float = Field(default=900, gt=0)
    reuse: bool = True


class TargetOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    series: str
    topic: str = ""
    headline: bool | None = None
    is_rate: bool | None = None
    drivers: Drivers = ()


class ReportOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    language: Code = "en"
    scenarios: list[Path] = []


class OutlookOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    view: Annotated[Path | None, BeforeValidator(lambda given: given or None)] = None


class ServeOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    port: int = Field(default=4200, ge=1, le=65535)
    host: IPv4Address = IPv4Address("127.0.0.1")
    url: HttpUrl | None = None
    """At which readers reach the service, for the links to reports."""
    schedule: Literal["quarterly", "monthly"] = "quarterly"
    heartbeat_url: HttpUrl | None = Field(default=None, exclude=True)
    """A monitor's. It is often a secret, so no run records it."""
    heartbeat_seconds: float = Field(default=300, gt=0, le=24 * 3600)


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="RUSMACRO_", env_nested_delimiter="__", extra="forbid")

    mail: MailOptions = Field(default_factory=MailOptions)
    download: DownloadOptions = Field(default_factory=DownloadOptions)
    models: ModelOptions = Field(default_factory=ModelOptions)
    outlook: OutlookOptions = Field(default_factory=OutlookOptions)
    report: ReportOptions = Field(default_factory=ReportOptions)
    serve: ServeOptions = Field(default_factory=ServeOptions)
    targets: list[TargetOptions] = []
    risks: Risks = []
    own_models: dict[str, dict[str, Any]] = {}
    """The options of each, by name."""

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return env_settings, init_settings


def read_settings(home: Home) -> Settings:
    content = parse_toml(read_text(home.settings), home.settings) if home.settings.exists() else {}
    try:
        settings = Settings(**content)
    except SettingsError as error:
        raise UsageError(f"{home.settings}: {error}") from None
    except ValidationError as error:
        # Pydantic's own text quotes the value, which may be a secret.
        faults = [_fault(tuple(map(str, fault["loc"])), fault["type"], fault["msg"]) for fault in error.errors()]
        raise UsageError(f"{home.settings}: {'; '.join(faults)}") from None
    if settings.mail.ca_file:
        settings.mail.ca_file = as_the_user_means(settings.mail.ca_file)
    downloads = [location.name for location in LOCATIONS]
    for setting, given, valid in (
        ("skip", settings.download.skip, [*SOURCES_BY_NAME, *downloads]),
        ("ended", settings.download.ended, list(SOURCES_BY_NAME)),
        ("addresses", settings.download.addresses, downloads),
    ):
        for name in set(given) - set(valid):
            choices = nearest(name, dict.fromkeys(valid))
            raise UsageError(f"{home.settings}: download.{setting}: no source {name!r}{choices}")
    return settings


def _fault(place: tuple[str, ...], kind: str, message: str) -> str:
    if kind != "extra_forbidden":
        return f"{'.'.join(place)}: {message.removeprefix('Value error, ')}"
    if place == ("mail", "password"):
        return "mail.password: put the password in RUSMACRO_SMTP_PASSWORD or a Prefect secret, not in this file"
    section = Settings.model_fields[place[0]].annotation if len(place) > 1 else Settings
    section = {"targets": TargetOptions, "risks": RiskOptions}.get(place[0], section)
    return f"{'.'.join(place)}: no such setting{nearest(place[-1], getattr(section, 'model_fields', ()))}"

"""The command line. Each command imports what it needs when it runs, which keeps --help and sql quick."""

import datetime as dt
import sys
from pathlib import Path
from typing import Annotated

import typer

from flows.compute.garbage import collect_rarely
from flows.config.home import DEFAULT_HOME, DEMO_HOME, Home
from flows.errors import RunError, UsageError

EXIT_FAILED, EXIT_WRONG_CALL, EXIT_PARTIAL = 1, 2, 3

app = typer.Typer(
    help="A data pipeline and forecasting service for the Russian economy.\n\n"
    "Exit codes: 0 success, 1 failure, 2 wrong call, 3 something is missing, stale or flagged.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

_HOME_HELP = "Folder of the settings, warehouse, raw files and reports."
HomeOption = Annotated[
    Path, typer.Option("--home", envvar="RUSMACRO_HOME", file_okay=False, metavar="DIR", help=_HOME_HELP)
]
ModelsOption = Annotated[str | None, typer.Option(metavar="A,B", help="Run only these models.")]
JumpsOption = Annotated[
    bool, typer.Option("--confirm-jumps", help="Load your tables even where a value jumps as its series never has.")
]


def _date_option(text: str) -> object:
    return typer.Option(formats=["%Y-%m-%d", "%d.%m.%Y"], metavar="DATE", help=text)


def _print_version(asked: bool) -> None:
    if asked:
        from flows.compute.version import code_version

        print(f"rusmacro {code_version()}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the release, and stop.")
    ] = False,
) -> None:
    pass


def _names(models: str | None, flag: str = "--models") -> list[str] | None:
    names = [name.strip() for name in (models or "").split(",") if name.strip()]
    if models is not None and not names:
        raise UsageError(f"{flag} names no {'model' if flag == '--models' else 'series'}")
    return names or None


@app.command()
def run(
    folder: Annotated[
        Path | None, typer.Option("--from", exists=True, metavar="DIR", help="Read this folder; download nothing.")
    ] = None,
    models: ModelsOption = None,
    as_of: Annotated[dt.datetime | None, _date_option("Use only the vintages dated up to this day.")] = None,
    skip_download: Annotated[bool, typer.Option("--skip-download", help="Use what the warehouse holds.")] = False,
    no_email: Annotated[bool, typer.Option("--no-email", help="Publish the report without emailing it.")] = False,
    resend: Annotated[bool, typer.Option("--resend", help="Email it even if the same numbers have gone.")] = False,
    home: HomeOption = DEFAULT_HOME,
    confirm_jumps: JumpsOption = False,
    trial: Annotated[bool, typer.Option("--trial", help="Write a report apart; publish and email nothing.")] = False,
    series: Annotated[str | None, typer.Option(metavar="A,B", help="Forecast only these series.")] = None,
    assume: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Put your own paths, written as a scenario, into the baseline.")
    ] = None,
    regions: Annotated[str | None, typer.Option(metavar="all|A,B", help="Forecast these regions too.")] = None,
) -> None:
    """The whole job: download, adjust, calibrate, backtest, publish and email."""
    from flows.cli.commands import run_job
    from flows.config.options import RunOptions

    options = RunOptions(
        folder=folder,
        models=_names(models),
        as_of=as_of.date() if as_of else None,
        skip_download=skip_download,
        send_mail=not no_email,
        resend=resend,
        confirm_jumps=confirm_jumps,
        trial=trial,
        assume=assume,
        regions=regions,
        series=_names(series, "--series"),
    )
    raise typer.Exit(0 if run_job(Home.at(home), options) else EXIT_PARTIAL)


@app.command()
def approve(
    run_id: Annotated[str, typer.Argument(metavar="RUN", help="Its id, which the reviewers' email gives.")],
    by: Annotated[str | None, typer.Option(metavar="NAME", help="For the record; your login unless given.")] = None,
    no_email: Annotated[bool, typer.Option("--no-email", help="Publish the report without emailing it.")] = False,
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Publish and email a held run, exactly as its reviewers read it."""
    from flows.cli.commands import approve_run

    raise typer.Exit(0 if approve_run(Home.at(home), run_id, by, send_mail=not no_email) else EXIT_PARTIAL)


@app.command()
def demo(
    models: ModelsOption = None,
    home: Annotated[Path, typer.Option(file_okay=False, metavar="DIR", help="The demo's own home.")] = DEMO_HOME,
) -> None:
    """The whole job on a synthetic economy, offline."""
    from flows.cli.commands import run_demo

    raise typer.Exit(0 if run_demo(Home.at(home), _names(models)) else EXIT_PARTIAL)


@app.command()
def serve(
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Port on loopback; 4200 unless set.")] = None,
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Start Prefect with its UI, the quarterly schedule and a form for reruns."""
    from flows.cli.commands import serve_home

    serve_home(Home.at(home), port)


@app.command()
def load(
    paths: Annotated[list[Path], typer.Argument(exists=True, help="Files, folders or zip archives.")],
    vintage: Annotated[dt.datetime | None, _date_option("The release date of files that state none.")] = None,
    home: HomeOption = DEFAULT_HOME,
    confirm_jumps: JumpsOption = False,
) -> None:
    """Put files into the warehouse, with their adjusted series. Runs no model."""
    from flows.cli.commands import load_files

    all_loaded = load_files(Home.at(home), paths, vintage.date() if vintage else None, confirm_jumps)
    raise typer.Exit(0 if all_loaded else EXIT_FAILED)


@app.command()
def sql(
    query: str,
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV, with every digit.")] = False,
    home: HomeOption = DEFAULT_HOME,
    out: Annotated[
        Path | None, typer.Option(dir_okay=False, metavar="FILE", help="Save as .xlsx, or as .csv that Excel opens.")
    ] = None,
) -> None:
    """Run a read-only query on the warehouse."""
    from flows.cli.query import print_query, save_query

    if out:
        save_query(Home.at(home), query, out)
    else:
        print_query(Home.at(home), query, csv)


@app.command()
def series(
    words: Annotated[list[str], typer.Argument(metavar="WORD...", help="In English or Russian, or part of an id.")],
    every: Annotated[bool, typer.Option("--all", help="List every match, not only the best.")] = False,
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Find a series' id."""
    from flows.cli.query import print_series

    print_series(Home.at(home), " ".join(words), every)


@app.command()
def sources(
    offline: Annotated[bool, typer.Option("--offline", help="Do not try to reach the publishers.")] = False,
    home: HomeOption = DEFAULT_HOME,
    check: Annotated[
        bool, typer.Option("--check", help="Fetch and read everything, store nothing, and say what to do.")
    ] = False,
    save: Annotated[
        Path | None, typer.Option(help="With --check: a new folder for the files that failed, and their errors.")
    ] = None,
) -> None:
    """For each source: reachable or why not, the last period held, and whether it is overdue."""
    from flows.cli.source_report import check_sources, print_sources

    if check and offline:
        raise UsageError("--check fetches every source, so it cannot be --offline")
    if save and not check:
        raise UsageError("--save keeps what --check fetches, so it needs --check")
    if check:
        raise typer.Exit(0 if check_sources(Home.at(home), save) else EXIT_FAILED)
    print_sources(Home.at(home), offline)


@app.command()
def check(model: str, home: HomeOption = DEFAULT_HOME) -> None:
    """Run the kit's checks on a model, and write its equations as a page."""
    from flows.cli.checking import check_model

    raise typer.Exit(0 if check_model(Home.at(home), model) else EXIT_FAILED)


@app.command()
def scenario(
    files: Annotated[list[Path], typer.Argument(help="TOML files or views, or names in the home's scenarios folder.")],
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Run a scenario or a view on the stored parameters, store it, and draw it against the baseline."""
    from flows.cli.commands import run_scenario_files

    raise typer.Exit(0 if run_scenario_files(Home.at(home), files) else EXIT_PARTIAL)


@app.command()
def withdraw(
    file: Annotated[str, typer.Argument(help="A run's id; or a copy of a file, its name in 'files', or its hash.")],
    undo: Annotated[bool, typer.Option("--undo", help="Bring it back.")] = False,
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Take a file out of every series, or a run out of the record of forecasts. Nothing is deleted."""
    from flows.steps import corrections

    if corrections.is_run_id(file):
        corrections.withdraw_run(Home.at(home), file, undo)
        print(f"{'restored' if undo else 'withdrawn'}: run {file}")
        return
    record = corrections.withdraw(Home.at(home), file, undo)
    print(f"{'restored' if undo else 'withdrawn'}: {record.name}, vintage {record.vintage}. The next run will show it.")


@app.command()
def rebuild(home: HomeOption = DEFAULT_HOME) -> None:
    """Read every loaded file again from raw/, with its first vintage. Works without a warehouse too."""
    from flows.cli.terminal import terminal_steps
    from flows.steps import corrections

    count, aside = terminal_steps("Rebuild", lambda progress: corrections.rebuild(Home.at(home), progress))
    print(f"{count} files read" + (f"; the warehouse that could not be opened is now {aside}" if aside else ""))


@app.command()
def prune(
    keep: Annotated[int, typer.Option(min=1, help="How many of the newest runs keep their backtests.")] = 4,
    home: HomeOption = DEFAULT_HOME,
) -> None:
    """Drop the backtests of older runs. Every published forecast, every score and every report stays."""
    from flows.steps import pruning

    dropped = pruning.prune(Home.at(home), keep)
    megabytes = Home.at(home).warehouse.stat().st_size / 1e6
    print(f"{dropped:,} rows of old backtests dropped; the warehouse is now {megabytes:.0f} MB")


@app.command()
def accuracy(home: HomeOption = DEFAULT_HOME) -> None:
    """Print the current run's tables of accuracy, in Markdown."""
    from reports.accuracy_tables import accuracy_tables
    from warehouse.connect import reading

    with reading(Home.at(home).warehouse) as connection:
        print(accuracy_tables(connection), end="")


@app.command()
def mail(home: HomeOption = DEFAULT_HOME) -> None:
    """Send the mail that is waiting in the outbox, and any reminder that is due to the reviewers."""
    from flows.config.settings import read_settings
    from flows.service.outbox import Outbox
    from flows.steps.holding import queue_reminder
    from reports.mailing.smtp import MailError

    settings = read_settings(Home.at(home))
    queue_reminder(Home.at(home), settings)
    try:
        print(f"{Outbox(Home.at(home).outbox).flush(settings.mail)} sent")
    except MailError as error:
        raise RunError(str(error)) from None


def main() -> None:
    from ingest.errors import InputError
    from warehouse.errors import WarehouseError

    collect_rarely()
    try:
        app()
    except BrokenPipeError:
        # The reader of the output, such as `head`, has seen enough.
        sys.stdout = None
    except (UsageError, RunError, InputError, WarehouseError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(EXIT_WRONG_CALL if isinstance(error, UsageError) else EXIT_FAILED)

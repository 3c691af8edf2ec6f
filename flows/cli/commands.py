"""The commands that write to a home. Each returns whether it went through without a problem."""

import datetime as dt
import getpass
import os
from contextlib import ExitStack, chdir
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from flows.cli.terminal import err, out, print_notices, terminal_steps
from flows.config.home import Home
from flows.config.options import RunOptions
from flows.errors import RunError, UsageError
from flows.notices import SYNTHETIC_WARNING, problems
from warehouse.errors import WarehouseError

if TYPE_CHECKING:
    from flows.service.server import Server

# A short history and few origins keep the demo quick.
DEMO_YEARS_FROM = 2015
DEMO_ORIGINS = {"YEAR": "2023", "QUARTER": "2022Q3", "MONTH": "2023-12"}


def run_job(home: Home, options: RunOptions) -> bool:
    from flows.service.server import prefect_server

    options, started_in = replace(options, folder=options.folder and options.folder.absolute()), Path.cwd()
    with ExitStack() as stack:
        # Where it has run before, Prefect starts while the models are imported. A wrong first call writes nothing.
        server = stack.enter_context(prefect_server(home)) if home.prefect.exists() else None
        with chdir(started_in):
            from flows.compute.precompiling import precompiling
            from flows.service.alerts import tell_operator
            from flows.service.ending import ending_of
            from flows.service.outbox import no_secrets
            from flows.service.relay import Relay
            from flows.steps.pipeline import Run
            from warehouse import runs

            try:
                run = Run(home, options)
            except (RunError, WarehouseError) as error:
                if not (options.trial or options.synthetic):
                    tell_operator(home, runs.id_of(runs.now()), str(error), no_secrets)
                raise
        server = server or stack.enter_context(prefect_server(home))
        stack.enter_context(precompiling(run.models, home.cache))
        relay = Relay(stack.enter_context(server.following()), terminal_steps)
        with relay.running():
            result = run.execute(relay.step, partial(_secret_from, server))
            relay.tell(ending_of(home, result))
    skipped = sum(notice.level == "skipped" for notice in result.notices)
    print_notices(notice for notice in result.notices if notice.level != "skipped")
    if skipped:
        out.print(f"Files skipped: {skipped}. The report's page Sources says why.")
    for flag in result.flags:
        err.print(f"flag: {flag}", style="red")
    if server.trouble:
        err.print(f"problem: Prefect: {server.trouble}", style="red")
    report = result.report if options.trial or result.is_held else home.reports / "latest" / "index.html"
    out.print(f"Report: {report}\nEmail: {result.mail}")
    if result.is_held:
        out.print(f"Held for review, and not yet the record. To publish it: rusmacro approve {result.run_id}")
    return result.status == "success" and not result.flags and not server.trouble


def approve_run(home: Home, run_id: str, by: str | None, send_mail: bool) -> bool:
    from flows.steps.approving import approve

    sent = approve(home, run_id, by or _login_name(), send_mail, lambda name: _secret_of(home, name))
    if sent.trouble:
        err.print(f"problem: Email: {sent.trouble}", style="red")
    out.print(f"Approved: run {run_id}\nReport: {home.reports / 'latest' / 'index.html'}\nEmail: {sent.outcome}")
    return not sent.trouble


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "the command line"


def _secret_of(home: Home, name: str) -> str:
    from flows.service.server import prefect_server

    with prefect_server(home) as server:
        return _secret_from(server, name)


def _secret_from(server: "Server", name: str) -> str:
    """Nothing else in a command has to wait for Prefect, or to import it."""
    from flows.service.secrets import read_secret
    from reports.mailing.smtp import MailError

    try:
        server.wait()
    except RunError as error:
        raise MailError(str(error)) from None
    return read_secret(name)


def run_demo(home: Home, models: list[str] | None) -> bool:
    from ingest.synthetic import write_economy

    err.print(SYNTHETIC_WARNING)
    with TemporaryDirectory() as folder:
        write_economy(Path(folder), first_year=DEMO_YEARS_FROM)
        for frequency, origin in DEMO_ORIGINS.items():
            os.environ.setdefault(f"RUSMACRO_MODELS__FIRST_{frequency}", origin)
        whole = run_job(home, RunOptions(Path(folder), models, synthetic=True))
    out.print(SYNTHETIC_WARNING)
    return whole


def serve_home(home: Home, port: int | None) -> None:
    from flows.config.settings import read_settings
    from flows.service.server import prefect_server

    settings = read_settings(home)
    home.create()
    with prefect_server(home, port or settings.serve.port, str(settings.serve.host)) as server:
        from flows.service.links import reports_url
        from flows.service.serving import serve_flows

        terminal_steps("Start Prefect", lambda progress: server.wait())
        days = (
            "the 15th of each month" if settings.serve.schedule == "monthly" else "15 January, April, July and October"
        )
        out.print(f"Prefect is at {server.url}\nThe reports are at {reports_url(home)}/")
        out.print(f"The {settings.serve.schedule} run is due on {days} at 07:00 Moscow time. Ctrl-C stops.")
        serve_flows(home)


def run_scenario_files(home: Home, files: list[Path]) -> bool:
    from flows.config.scenario_file import read_scenario, scenario_path
    from flows.steps.scenarios import run_scenarios

    home.renew_examples()
    results = run_scenarios(home, [read_scenario(scenario_path(home, it)) for it in files])
    for result in results:
        print_notices(result.notices)
        out.print(f"{result.summary}\nPage: {result.page}")
    return not any(problems(result.notices) for result in results)


def load_files(home: Home, paths: list[Path], vintage: dt.date | None, confirm_jumps: bool = False) -> bool:
    from flows.steps.load_news import load_news
    from flows.steps.loading import Loader
    from ingest.files import find_files
    from warehouse.connect import writing
    from warehouse.tables import is_synthetic

    if vintage and vintage > dt.date.today():
        raise UsageError(f"the vintage {vintage} is in the future")
    home.create()
    with writing(home.warehouse) as connection:
        loader = Loader(connection, home.raw, vintage, confirm_jumps)
        loader.named = {name for path in paths if path.is_file() for name, _ in find_files([path])}
        terminal_steps("Read files", lambda progress: loader.load_paths(find_files(paths, home.own_files), progress))
        terminal_steps("Adjust series", lambda progress: loader.adjust())
        loader.notices += load_news(connection, loader.loaded)
        loader.map_accounts(home.account_mapping)
        loader.state_tax_rates(home.tax_rates)
        if is_synthetic(connection):
            err.print(SYNTHETIC_WARNING)
    for file in loader.loaded:
        out.print(f"loaded: {file.name}: {file.source}, vintage {file.vintage} ({file.vintage_basis})")
    print_notices(loader.notices)
    skipped, failed = sum(notice.level == "skipped" for notice in loader.notices), len(problems(loader.notices))
    out.print(f"{len(loader.loaded)} loaded, {loader.already_held} already held, {skipped} skipped, {failed} failed")
    return not failed

"""The quarterly run as plain steps. Prefect watches them through `Steps`, and tests run them without it."""

import datetime as dt
import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

import pandas as pd
from pydantic import ValidationError

from flows.compute.costs import Costs
from flows.compute.reuse import Store
from flows.compute.version import code_version
from flows.compute.workers import Workers
from flows.config.choosing import choose_models, choose_targets, forecast_regions, stated_targets
from flows.config.desk_view import choose_view
from flows.config.home import Home
from flows.config.options import RunOptions
from flows.config.own_models import own_models
from flows.config.settings import ModelOptions, Settings, read_settings
from flows.errors import RunError, UsageError
from flows.notices import Notice, in_words, isolated, notice_columns, problems
from flows.progress import Progress, Steps, quiet_steps
from flows.review.flags import Flag
from flows.service.alerts import tell_operator
from flows.service.outbox import Secrets, no_secrets
from flows.steps import holding
from flows.steps.downloading import download_all
from flows.steps.explaining import explain_nowcast, explain_outlook
from flows.steps.gaps import gaps_in_targets
from flows.steps.inbox_edits import other_versions
from flows.steps.judging import has_passed
from flows.steps.load_news import load_news
from flows.steps.loading import Loader
from flows.steps.model_results import ModelResults
from flows.steps.modelling import Modelling
from flows.steps.ragged_edges import rouble_left_behind
from flows.steps.regions import add_regional_outlook, add_regions
from flows.steps.report_scenarios import add_scenarios
from flows.steps.reviewing import review
from flows.steps.risks import add_risks
from flows.steps.sending import report_key, send_once
from flows.steps.stored import stored_dataset, stored_freshness, unlinked_dataset
from ingest.adjust.checks import run_checks
from ingest.adjust.dataset import Dataset
from ingest.files import find_files
from model.companions import models_for
from model.gap import Gap
from model.interface import Model
from model.kit.compiling import CACHE_VARIABLE
from model.registry import MODELS
from reports import publishing
from reports.language import Language
from reports.mailing import smtp
from reports.mailing.letter import Letter
from rusmacro.common.messages import Message
from warehouse import runs, tables
from warehouse.connect import Connection, reading, sole_writer, writing
from warehouse.errors import WarehouseError


@dataclass
class RunResult:
    run_id: str
    report: Path = Path()
    summary: str = ""
    """In Markdown."""
    mail: str = "not asked for"
    notices: list[Notice] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)
    is_held: bool = False
    """For its reviewers, and so not yet published."""

    @property
    def status(self) -> str:
        return "partial" if problems(self.notices) else "success"


def _regions(asked: str) -> list[str]:
    try:
        return ModelOptions.model_validate({"regions": asked}).regions
    except ValidationError as error:
        raise UsageError(f"--regions: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None


class Run:
    def __init__(self, home: Home, options: RunOptions) -> None:
        """Refuses a wrong call before anything is written."""
        self.home, self.options = home, options
        self.settings: Settings = read_settings(home)
        if options.regions is not None:
            self.settings.models.regions = _regions(options.regions)
        own, self._faults = own_models(home, self.settings.own_models)
        self.models, self._is_full = self._chosen_models(own)
        if options.folder and not options.folder.exists():
            raise UsageError(f"there is no folder {options.folder}")
        self._chosen = choose_view(home, options, self.settings.outlook.view)
        self._assumed, self._view = self._chosen.assumed, self._chosen.view
        if self._chosen.is_new and not any(isinstance(model, Gap) for model in self.models):
            given = "--assume" if options.assume else "a view"
            raise UsageError(f"{given} needs the model gap, which gives the responses")
        if options.as_of and options.as_of > dt.date.today():
            raise UsageError(f"the as-of date {options.as_of} is in the future")
        if home.warehouse.exists() and (options.synthetic or options.downloads):
            with reading(home.warehouse) as connection:
                tables.refuse_mixing(connection, options.synthetic)
        self.started, self._numbers = runs.now(), ""
        self._held_at: dt.datetime | None = None
        self._report_digest: str | None = None
        self._corrects: str | None = None
        self._workers = Workers(self.settings.models, shared=None)
        self.result = RunResult(runs.id_of(self.started))

    def _chosen_models(self, own: list[Model]) -> tuple[list[Model], bool]:
        """With whether nothing was left out by choice. A model that cannot be loaded is left out by a fault."""
        options, broken = self.options, {fault.model for fault in self._faults}
        names = options.models and [name for name in options.models if name not in broken]
        if options.models and not names:
            raise RunError("\n".join(map(str, self._faults)))
        self._faults = [fault for fault in self._faults if not options.models or fault.model in options.models]
        models = choose_models(names, self.settings.models, own, stated_targets(self.settings, options.series))
        return models, {model.name for model in models} >= {
            *MODELS,
            *(model.name for model in own),
        } and not options.series

    def execute(self, step: Steps = quiet_steps, secret: Secrets = no_secrets) -> RunResult:
        """The data are published once they are loaded, and the results together with their report."""
        try:
            self._execute(step, secret)
        except Exception as error:
            if not (self.options.trial or self.options.synthetic):
                tell_operator(
                    self.home, self.result.run_id, str(error) or repr(error), secret, self.options.is_scheduled
                )
            raise
        return self.result

    def _execute(self, step: Steps, secret: Secrets) -> None:
        self.home.create()
        # Through the environment, so that worker processes find it too.
        os.environ[CACHE_VARIABLE] = str(self.home.cache)
        with sole_writer(self.home.warehouse), self._workers:
            try:
                with writing(self.home.warehouse) as connection:
                    self._ingest(connection, step)
                letter = self._model_and_report(step)
            except Exception as error:
                self._record_failure(error)
                raise
            if self.options.trial:
                self.result.mail = "a trial sends none"
            elif self.options.send_mail:
                step("Email", lambda progress: self._email(letter, secret))

    def _ingest(self, connection: Connection, step: Steps) -> None:
        loader = Loader(connection, self.home.raw, confirm_jumps=self.options.confirm_jumps)
        # The same list, so that a run that fails here still says what came before.
        self.result.notices = loader.notices
        loader.notices += [*self._faults, *self._chosen.notices]
        if self._assumed:
            loader.notices.append(Notice("note", "Own assumptions", self._assumed.in_words()))
        if self.options.folder:
            files = find_files([self.options.folder], self.home.own_files)
            loader.named = {name for name, _ in files if self.options.folder.is_file()}
            step("Read files", lambda progress: loader.load_paths(files, progress))
        elif self.options.downloads:
            options = self.settings.download
            step("Download", lambda progress: download_all(loader, options, self.home.certificates, progress))
        if dropped := [(f"inbox/{name}", path) for name, path in find_files([self.home.inbox])]:
            step("Read the inbox", lambda progress: loader.load_paths(dropped, progress, dropped=True))
        if not loader.is_adjusted:
            # New data mean work for the models.
            self._workers.warm_up(Modelling.__module__)
        step("Adjust series", lambda progress: loader.adjust())
        with isolated(loader.notices, "What was loaded"):
            loader.notices += [*load_news(connection, loader.loaded), *other_versions(connection, loader)]
        loader.map_accounts(self.home.account_mapping)
        loader.state_tax_rates(self.home.tax_rates)

    def _model_and_report(self, step: Steps) -> Letter:
        result = self.result
        with writing(self.home.warehouse) as connection:
            data = stored_dataset(connection, self.options.as_of)
            if not any(True for _ in data):
                known = f" known by {self.options.as_of}" if self.options.as_of else ""
                causes = "".join(f"\n  {notice}" for notice in problems(result.notices))
                raise RunError(f"the warehouse holds no data{known}, so there is nothing to report{causes}")
            store = Store(self.home.cache / "results" if self.settings.models.reuse else None, data)
            step("Check data", lambda progress: self._check(connection, store))
            self._model(ModelResults(connection, result.run_id, data), store, step)
            if files := self.settings.report.scenarios:
                step("Scenarios", lambda _: add_scenarios(connection, result.run_id, self.home, files, result.notices))
            if not self.options.as_of:
                with isolated(result.notices, "What changed"):
                    explain_nowcast(connection, result.run_id, data)
                    explain_outlook(connection, result.run_id)
            self._numbers = runs.digest_of_numbers(connection, result.run_id)
            step("Review", lambda progress: self._review(connection, data))
            self._record(connection, result.status)
            self._corrects = runs.corrected_by(connection, result.run_id)
            draft = step("Write report", lambda progress: self._draft(connection, progress))
            if self.options.trial:
                runs.unpublish(connection, result.run_id)
            if result.is_held:
                self._hold(connection, draft)
        result.report, result.summary = publishing.publish(draft), (draft.for_reviewers or draft.letter).markdown
        self._chosen.keep(self.home, has_passed(result.notices))
        return draft.letter

    def _review(self, connection: Connection, data: Dataset) -> None:
        result, as_of = self.result, self.options.as_of
        last = None if as_of else runs.last_report(connection, result.run_id)
        result.flags = review(connection, result.run_id, data, last, as_of, result.notices)
        if holding.is_for_review(self.settings.mail, bool(result.flags)) and not self.options.trial:
            result.is_held = not runs.repeats_the_record(connection, result.run_id)

    def _hold(self, connection: Connection, draft: publishing.Draft) -> None:
        """Only now is it taken off the record, so that its report was written as it will stand once approved."""
        holding.write_emails(draft, self.settings.mail)
        self._held_at, self._report_digest = runs.now(), holding.digest_of_report(draft.folder)
        self._record(connection, self.result.status)
        publishing.draft_archive(connection, draft.folder, draft.run_id, Language(self.settings.report.language))

    def _draft(self, connection: Connection, progress: Progress) -> publishing.Draft:
        def record_fault(part: str, error: Exception) -> None:
            self.result.notices.append(Notice("problem", part, Message("piece_failed", cause=in_words(error))))
            self._record(connection, self.result.status)

        language = Language(self.settings.report.language)
        return publishing.draft(
            connection,
            self.result.run_id,
            self.home.reports,
            progress,
            language,
            record_fault,
            for_review=self.result.is_held,
        )

    def _model(self, results: ModelResults, store: Store, step: Steps) -> None:
        options = self.settings.models
        notices, only = self.result.notices, self.options.series
        targets = choose_targets(self.settings, results.data, only, notices)
        if not targets:
            raise RunError("\n".join(notice.message for notice in problems(notices)))
        notices += gaps_in_targets(results.data, targets)
        every = choose_targets(self.settings, results.data, only=None, notices=[])
        models = models_for(targets, every, self.models) if only else list(self.models)
        self._workers.shared = results.data
        with self._workers as workers:
            modelling = Modelling(
                results,
                store,
                workers,
                models,
                options,
                notices,
                targets=targets,
                full_targets=every,
                today=self.options.as_of,
                costs=Costs(self.home.cache / "seconds.json"),
            )
            step("Calibrate", modelling.calibrate)
            backtested = step("Backtest", modelling.backtest_the_nation)
            nation = step(
                "Outlook", lambda progress: modelling.make_outlook(backtested, progress, self._assumed, self._view)
            )
            step("Regions", lambda progress: modelling.forecast_the_regions(nation, progress))
        with isolated(notices, "Regions"):
            add_regions(results, forecast_regions(options), notices)
            add_regional_outlook(results, store, options.region_form)
        with isolated(notices, "Risks"):
            add_risks(results, nation.workings, self.settings.risks)
        store.prune()

    def _check(self, connection: Connection, store: Store) -> None:
        run_id, as_of, data, notices = self.result.run_id, self.options.as_of, store.data, self.result.notices
        with isolated(notices, "Data checks"):
            key = store.key("checks", list(data.plan.series))
            checks = store.made(key, lambda: (run_checks(unlinked_dataset(connection, as_of)), data.plan.series))
            tables.append(connection, "checks", checks, run_id=run_id)
        with isolated(notices, "Freshness of the sources"):
            freshness = stored_freshness(connection, as_of, self.settings.download.ended)
            tables.append(connection, "freshness", freshness, run_id=run_id)
        notices += rouble_left_behind(data)

    def _email(self, letter: Letter, secret: Secrets) -> None:
        options, result = self.settings.mail, self.result
        if result.is_held:
            saved, key = result.report.with_name(publishing.REVIEW_EMAIL), holding.review_key(result.run_id)
        else:
            saved = result.report.with_name(publishing.EMAIL)
            saved.write_bytes(bytes(smtp.compose(letter, result.report.parent, options)))
            key = report_key(self.home, self.settings, self.options.as_of, self._numbers, self._corrects)
        # An economy that was made up is never sent to real readers.
        if not options.host or letter.synthetic:
            result.mail = f"written to {saved}"
            return
        message = smtp.read_message(saved.read_bytes())
        result.mail, trouble = send_once(self.home, options, key, message, secret, again=self.options.resend)
        if trouble:
            result.notices.append(Notice("problem", "Email", trouble))
            with writing(self.home.warehouse) as connection:
                self._record(connection, result.status)

    def _record(self, connection: Connection, status: str) -> None:
        settings = json.dumps({"run": asdict(self.options), **self.settings.model_dump(mode="json")}, default=str)
        run = runs.RunRecord(
            run_id=self.result.run_id,
            started_at=self.started,
            status=status,
            as_of=self.options.as_of,
            code_version=code_version(),
            settings=settings,
            is_trial=self.options.trial,
            is_full=self._is_full,
            assumed=self._assumed.text if self._assumed else None,
            held_at=self._held_at,
            report_digest=self._report_digest,
            numbers_digest=self._numbers or None,
        )
        runs.record(connection, run, pd.DataFrame(notice_columns(self.result.notices)))

    def _record_failure(self, error: Exception) -> None:
        self.result.notices.append(Notice("problem", "Run", str(error) or repr(error)))
        # Whatever stopped the run, such as a full disk, may stop this too; the first error is the one to raise.
        with suppress(OSError, WarehouseError), writing(self.home.warehouse) as connection:
            self._record(connection, "failed")

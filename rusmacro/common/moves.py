"""Released modules and names that have moved. Each old path gives the very thing that is at its new one."""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVES = {
    "flows.steps.assuming": "rusmacro.released.assuming",
    "flows.checking": "flows.cli.checking",
    "flows.choosing": "flows.config.choosing",
    "flows.cluster": "flows.compute.cluster",
    "flows.commands": "flows.cli.commands",
    "flows.corrections": "flows.steps.corrections",
    "flows.downloading": "flows.steps.downloading",
    "flows.home": "flows.config.home",
    "flows.loading": "flows.steps.loading",
    "flows.model_results": "flows.steps.model_results",
    "flows.modelling": "flows.steps.modelling",
    "flows.options": "flows.config.options",
    "flows.outbox": "flows.service.outbox",
    "flows.pipeline": "flows.steps.pipeline",
    "flows.prefect_process": "flows.service.server_process",
    "flows.prefect_server": "flows.service.server",
    "flows.quarterly": "flows.service.quarterly",
    "flows.query": "flows.cli.query",
    "flows.reuse": "flows.compute.reuse",
    "flows.scenario_file": "flows.config.scenario_file",
    "flows.scenario_flow": "flows.service.scenario_flow",
    "flows.scenarios": "flows.steps.scenarios",
    "flows.schedule": "flows.service.schedule",
    "flows.serving": "flows.service.serving",
    "flows.settings": "flows.config.settings",
    "flows.sources": "flows.cli.source_report",
    "flows.stored": "flows.steps.stored",
    "flows.terminal": "flows.cli.terminal",
    "flows.text_table": "flows.cli.text_table",
    "flows.toml_file": "flows.config.toml_file",
    "flows.version": "flows.compute.version",
    "flows.workers": "flows.compute.workers",
    "model.backtest": "model.backtesting.backtest",
    "model.benchmarks.bvar": "model.statistical.bvar",
    "model.benchmarks.minnesota": "model.statistical.minnesota",
    "model.benchmarks.statistical": "model.statistical.arima_ets",
    "model.closeness": "model.backtesting.closeness",
    "model.evaluation": "model.backtesting.evaluation",
    "model.intervals": "model.backtesting.intervals",
    "model.kit.block_codegen": "model.kit.compiling.block_codegen",
    "model.kit.calibration": "model.kit.fitting.calibration",
    "model.kit.checks": "model.kit.declaring.checks",
    "model.kit.codegen": "model.kit.compiling.codegen",
    "model.kit.description": "model.kit.declaring.description",
    "model.kit.diagnostics": "model.kit.fitting.diagnostics",
    "model.kit.dimensions": "model.kit.declaring.dimensions",
    "model.kit.economy": "model.kit.declaring.economy",
    "model.kit.flow_codegen": "model.kit.compiling.flow_codegen",
    "model.kit.foresight": "model.kit.solving.foresight",
    "model.kit.integrator": "model.kit.solving.integrator",
    "model.kit.loading": "model.kit.solving.loading",
    "model.kit.optimality": "model.kit.deriving.optimality",
    "model.kit.parameter": "model.kit.declaring.parameter",
    "model.kit.reporting": "model.kit.fitting.reporting",
    "model.kit.sample": "model.kit.solving.sample",
    "model.kit.searching": "model.kit.fitting.searching",
    "model.kit.simultaneous": "model.kit.solving.simultaneous",
    "model.kit.stack": "model.kit.solving.stack",
    "model.kit.stacked_codegen": "model.kit.compiling.stacked_codegen",
    "model.kit.stepper": "model.kit.solving.stepper",
    "model.kit.symbols": "model.kit.declaring.symbols",
    "model.kit.system": "model.kit.deriving.system",
    "model.kit.transform": "model.kit.deriving.transform",
    "model.kit.two_stage": "model.kit.fitting.two_stage",
    "model.backtesting.scoring": "rusmacro.released.scoring",
    "model.backtesting.survey": "rusmacro.released.survey",
    "model.gap.satellites": "rusmacro.released.satellites",
    "model.outlook.changes": "model.outlook.comparing",
    "model.outlook.indicators": "model.outlook.years",
    "model.outlook.paths": "model.outlook.extending",
    "model.scoring": "rusmacro.released.scoring",
    "model.significance": "model.backtesting.significance",
    "model.survey": "rusmacro.released.survey",
    "reports.changes": "reports.queries.changes",
    "reports.charts": "reports.pages.charts",
    "reports.data_page": "reports.pages.data_page",
    "reports.equations_page": "reports.pages.equations_page",
    "reports.flow_diagram": "reports.pages.flow_diagram",
    "reports.letter": "reports.mailing.letter",
    "reports.mail": "reports.mailing.smtp",
    "reports.mail_options": "reports.mailing.options",
    "reports.model_page": "reports.pages.model_page",
    "reports.outlook": "reports.queries.outlook",
    "reports.page": "reports.pages.page",
    "reports.rankings": "reports.queries.rankings",
    "reports.record": "reports.queries.record",
    "reports.results": "reports.queries.results",
    "reports.scenario_page": "reports.pages.scenario_page",
    "reports.series_page": "reports.pages.series_page",
    "reports.workbook": "reports.pages.workbook",
    "rusmacro.calendar": "rusmacro.common.calendar",
    "rusmacro.messages": "rusmacro.common.messages",
    "rusmacro.moves": "rusmacro.common.moves",
    "rusmacro.statutes": "rusmacro.common.statutes",
}
MOVED_OUT = {
    "flows.service.quarterly": ("rusmacro.released.terminal_flow",),
    "flows.steps.modelling": ("flows.steps.outlook", "flows.steps.scoring"),
    "flows.steps.outlook": ("rusmacro.released.outlook_jobs",),
    "flows.steps.regions": ("rusmacro.released.outlook_jobs",),
    "model.bank.problem": ("rusmacro.released.bank_position",),
    "model.combined": ("model.outlook.weights", "model.outlook.combining", "rusmacro.released.scoring"),
    "model.monthly_rules": ("rusmacro.released.monthly_rule",),
    "model.outlook.days": ("model.outlook.records",),
    "reports.pages.charts": ("rusmacro.released.chart_geometry",),
    "warehouse.outlooks": ("rusmacro.released.assuming",),
}
"""For a module that stays, the modules that some of its names have gone to."""


class _Moved(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return importlib.util.spec_from_loader(name, self) if name in MOVES else None

    def exec_module(self, module: ModuleType) -> None:
        # Python returns whatever stands in sys.modules once this is done.
        sys.modules[module.__name__] = importlib.import_module(MOVES[module.__name__])


def keep_released_paths() -> None:
    """Each package with a moved module calls this as it is imported."""
    if not any(isinstance(finder, _Moved) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Moved())


def keep_released_names(module_name: str) -> None:
    """A module in `MOVED_OUT` calls this as its last line. Nothing is imported until a name that it lacks is used."""

    def moved(name: str) -> object:
        for new_home in () if name.startswith("_") else MOVED_OUT[module_name]:
            names = vars(importlib.import_module(new_home))
            if name in names:
                return names[name]
        raise AttributeError(f"module {module_name!r} has no attribute {name!r}")

    vars(sys.modules[module_name])["__getattr__"] = moved

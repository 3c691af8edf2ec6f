"""A scenario as a Prefect flow."""

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.states import Completed, State

from flows.config.home import Home
from flows.config.scenario_file import parse_scenario, read_scenario, scenario_path
from flows.notices import problems
from flows.service.links import link_to
from flows.service.liveness import alive
from flows.steps.scenarios import run_scenario


@flow(name="Scenario")
def scenario(file: str = "oil_down_30.toml", text: str | None = None) -> State[None]:
    """Run a scenario or a view on the stored parameters, and draw it against the baseline.

    Args:
        file: A file in the home's scenarios folder, or a full path on the server.
        text: The scenario in TOML, or a view's rows as pasted from a sheet. It is used in place of the file.
    """
    home = Home.served()
    home.renew_examples()
    if text:
        stated = parse_scenario(text, "The form's text")
    else:
        stated = read_scenario(scenario_path(home, home.scenarios / file))
    with alive(home):
        result = run_scenario(home, stated)
    link = link_to(home, result.page, "Open the scenario's page")
    create_markdown_artifact(f"{link}\n\n{result.summary}\n\nPage: `{result.page}`", key="scenario-summary")
    return Completed(name="Partial" if problems(result.notices) else "Completed", message=f"Wrote {result.page}")

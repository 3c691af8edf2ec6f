"""The approval of a held run as a Prefect flow."""

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.states import Completed, State

from flows.config.home import Home
from flows.service.links import link_to
from flows.service.secrets import read_secret
from flows.steps.approving import approve
from reports.publishing import PAGE


@flow(name="Approve a run")
def approval(run: str, approved_by: str = "", send_mail: bool = True) -> State[None]:
    """Publish a held run, exactly as its reviewers read it.

    Args:
        run: Its id, which the reviewers' email gives.
        approved_by: Your name, for the record.
        send_mail: Email the report to its readers.
    """
    home, run_id = Home.served(), run.strip()
    sent = approve(home, run_id, approved_by or "the form", send_mail, read_secret)
    link = link_to(home, home.reports / run_id / PAGE, "Open the report")
    create_markdown_artifact(f"{link}\n\nEmail: {sent.outcome}", key="approval-summary")
    if sent.trouble:
        return Completed(name="Partial", message=f"Published run {run_id}, but its email failed: {sent.trouble}")
    return Completed(message=f"Published run {run_id}")

"""What Prefect shows of a run that went through: its notices, its summary and its state."""

import logging

from flows.config.home import Home
from flows.service.links import link_to
from flows.service.relay import Ending, Logged
from flows.steps.pipeline import RunResult


def ending_of(home: Home, result: RunResult) -> Ending:
    lines = [
        Logged(logging.WARNING if notice.level in ("problem", "warning") else logging.INFO, f"{notice.level}: {notice}")
        for notice in result.notices
    ]
    lines += [Logged(logging.WARNING, f"flag: {flag}") for flag in result.flags]
    link = link_to(home, result.report, "Open the report")
    summary = f"{link}\n\n{result.summary}\n\nReport: `{result.report}`\n\nEmail: {result.mail}"
    return Ending(result.run_id, lines, summary, *_state_of(result))


def _state_of(result: RunResult) -> tuple[str, str]:
    if result.is_held:
        return "Held", f"Run {result.run_id} waits for approval. See the summary."
    if result.status == "partial":
        return "Partial", "Published, with something missing or stale. See the summary."
    if result.flags:
        return "Flagged", "Published, with figures to check. See the summary."
    return "Completed", f"Published {result.report}"

"""Prefect flows, the schedule, settings and the command line."""

import logging

from rusmacro.common.moves import keep_released_paths

keep_released_paths()

# Tracebacks go to Prefect's log. Without a handler they would also be printed over the notices.
logging.getLogger(__name__).addHandler(logging.NullHandler())

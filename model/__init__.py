"""Economic models, benchmark forecasters and their evaluation."""

from rusmacro.common.moves import keep_released_paths

keep_released_paths()

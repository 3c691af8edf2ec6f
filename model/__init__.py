"""Economic models, benchmark forecasters and their evaluation."""

from rusmacro.moves import keep_released_paths

keep_released_paths()

"""The HTML report, its workbook and its email, drawn from the warehouse."""

from rusmacro.common.moves import keep_released_paths

keep_released_paths()

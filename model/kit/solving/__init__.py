"""Run a compiled model: a step at a time, all periods at once, or in continuous time."""

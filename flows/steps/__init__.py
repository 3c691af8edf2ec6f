"""The steps of a run and of a scenario, as plain code that needs no Prefect."""

"""Prefect: its server, the flows, the schedule and the outbox."""

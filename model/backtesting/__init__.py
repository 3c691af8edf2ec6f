"""Forecasts from past origins, their scores and their intervals."""

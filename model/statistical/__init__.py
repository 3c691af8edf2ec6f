"""Forecasters that are estimated, with no economics in them."""

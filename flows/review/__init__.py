"""The run reviews its own results before it publishes them."""

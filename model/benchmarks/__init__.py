"""The simple rules that every model must beat."""

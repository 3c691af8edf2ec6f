"""What stays only because it was released. Nothing in the product uses it; `moves` keeps the old names leading here."""

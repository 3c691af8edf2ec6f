"""The home, and what a user states in it: settings, options and scenarios."""

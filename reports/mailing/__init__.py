"""The email, and sending it."""

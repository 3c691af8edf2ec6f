"""What a report says, read from the warehouse."""

"""What the packages share."""

"""From the agents' problems to equations."""

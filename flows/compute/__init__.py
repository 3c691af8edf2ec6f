"""Where jobs run, and what need not be run again."""

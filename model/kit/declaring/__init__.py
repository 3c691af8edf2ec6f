"""Write a model down, and check and describe what was written."""

"""The default form of the banking model, in which borrowers and depositors have their own side of each market."""

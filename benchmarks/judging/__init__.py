"""Real dancers, the faults that are planted in their takes, and the fitting of the decision."""

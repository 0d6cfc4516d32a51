"""Training the judge's network: `./run fit FOLDER`. coach/practice/diagnosis/weights.md is the card of the result."""

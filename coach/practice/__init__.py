"""One take, frame by frame: following, d* and d#, faults and cues, and at the end the report."""

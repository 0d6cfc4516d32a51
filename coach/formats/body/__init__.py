"""Working out the body in a file's points: which are which joints, and the units and axes."""

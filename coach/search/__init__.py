"""Finding a movement among many, with 2-bit pose codes and table DTW (Sugimoto and others)."""

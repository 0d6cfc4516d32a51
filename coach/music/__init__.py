"""Sound: lining up two recordings of a song, and finding its beats."""

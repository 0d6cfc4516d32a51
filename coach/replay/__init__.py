"""Whatever sends frames to a server: the file replayer, and the demo's dance and student."""

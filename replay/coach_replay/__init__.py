"""Whatever sends frames to a server: the file replayer, device bridges, `coach.Client` and the demo. Internal."""

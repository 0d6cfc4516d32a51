"""Whatever sends frames: the file replayer, device bridges, the Python client, and the demo."""

"""The body: its joints, its movement through time, and the pose vectors that methods compare."""

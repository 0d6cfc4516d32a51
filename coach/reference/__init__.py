"""What is learned once from the teacher: phrases, their eigenspaces, attention points and turns."""

"""What pictures and sound have in common: opening their files, and their timestamps."""

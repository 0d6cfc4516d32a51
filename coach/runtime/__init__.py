"""What any part may need from the machine: compiled kernels, a cache folder, and tasks that end."""

"""What any part may need from the machine: compiled kernels, a cache folder, its address, and tasks that end."""

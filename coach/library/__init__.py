"""What is on disk: dances, dancers, takes and lessons, each known by its id. docs/storage.md gives the formats."""

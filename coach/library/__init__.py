"""What is on disk: references, takes and their index. docs/storage.md gives the formats."""

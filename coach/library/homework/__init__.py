"""The `.coach` file, which carries dances, takes and lessons between libraries. docs/storage.md describes it."""

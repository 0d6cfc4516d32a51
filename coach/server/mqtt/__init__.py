"""A server on a broker, alone or beside others. docs/studio.md describes the topics and how dancers are shared."""

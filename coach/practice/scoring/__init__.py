"""Scores, and what to practise next."""

"""Bundled tables, and readers for users' files."""

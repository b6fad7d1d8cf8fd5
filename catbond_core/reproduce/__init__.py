"""The figures and tables of the five sources, and the check of each printed number."""

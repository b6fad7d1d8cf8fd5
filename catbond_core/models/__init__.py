"""The mathematics. Nothing here reads a file, draws or builds a widget."""

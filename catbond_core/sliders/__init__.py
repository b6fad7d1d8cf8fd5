"""One slider mechanism (`explorer`), and each notebook's explorers built on it."""

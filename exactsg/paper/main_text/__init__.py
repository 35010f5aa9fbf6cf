"""The claims of the main text and its captions that need no data file."""

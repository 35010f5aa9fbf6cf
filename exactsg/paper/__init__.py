"""The claims that the source paper prints, and their checks. No answer is taken from here."""

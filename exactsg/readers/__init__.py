"""Graph files and objects. Each reader gives a `Listing`; `policy` makes a graph of it."""

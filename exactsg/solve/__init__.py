"""From a graph or family and a model to an answer."""

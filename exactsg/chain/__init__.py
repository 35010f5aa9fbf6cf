"""The full Markov chain on configurations of types: the judge of the coalescence route.

Rules and payoffs are written here a second time, from their definitions, on purpose.
"""

"""Stage 3: from headers, samples of values, flags and a saved mapping to a mapping, or questions.

`choose.py` goes through the roles of each table. For each, the module about that role lists the
candidates, and its rules accept, doubt or reject them. `resolver.py` alone picks one, or asks.
"""

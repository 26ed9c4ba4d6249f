"""Search an algorithm's parameters on some instances, and test the best on the others."""

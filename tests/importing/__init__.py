"""A package, so that `importing` means these tests and not `benchmarks/importing.py`."""

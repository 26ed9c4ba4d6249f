"""The former name under which `benchmarks/operator_network.py` collects its keywords."""

Request = dict

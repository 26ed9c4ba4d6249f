"""The ant colony of section 4 of the paper."""

"""Why our Table 2 differs from the paper's: explanations, each measured against its values."""

"""What a run uses of the machine: clocks, cores and threads."""

"""From a config to runs, a journal and tidy tables."""

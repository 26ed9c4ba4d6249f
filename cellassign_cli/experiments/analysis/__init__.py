"""Step 4: from results to tidy tables, statistics and verdicts."""

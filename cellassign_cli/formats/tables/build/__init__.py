"""Stage 5: from matched tables to an instance and a report."""

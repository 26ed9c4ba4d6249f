"""Stage 2: from a grid to a header and data rows, with titles, units and totals set aside."""

"""Step 2: spell a config out as runs, each with a key that says when it can be reused."""

"""The pages that join several experiments to say how far the paper replicates."""

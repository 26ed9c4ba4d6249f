"""The methods that the paper compares its colony with, reconstructed from its outlines."""

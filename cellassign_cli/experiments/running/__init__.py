"""Step 3: carry out runs on processes or a cluster, and save each as it finishes."""

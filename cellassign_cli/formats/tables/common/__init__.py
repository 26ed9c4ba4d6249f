"""What every stage uses: the request, the vocabulary, ids and numbers, questions and the log."""

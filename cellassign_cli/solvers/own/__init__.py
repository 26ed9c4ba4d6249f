"""Users' own algorithms: where one lies, how it is loaded, and the guard around its runs."""

"""One solver, for very many annotators."""

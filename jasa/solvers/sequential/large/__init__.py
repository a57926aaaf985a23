"""One solver, for very many annotators. docs/large-networks.md works through an example."""

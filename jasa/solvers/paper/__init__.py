"""The methods of the paper: Algorithms 1 to 3, its baselines and its special cases."""

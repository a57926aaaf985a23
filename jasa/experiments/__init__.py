"""Monte Carlo experiments: their settings, draws, designs, engine and result files."""

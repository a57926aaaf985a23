"""One algorithm a file: pure functions, with no input, output or plotting."""

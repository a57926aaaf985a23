"""The paper itself: its settings, its examples, and a verdict on each thing it claims."""

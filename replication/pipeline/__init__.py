"""The stages of dvc.yaml, and what make calls. They run from the top of a checkout."""

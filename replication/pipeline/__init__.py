"""What DVC, make and the notebooks call. It needs a checkout, and the extra jasa[pipeline]."""

"""The settings and layout of Figs. 5 to 8, which `jasa reproduce` draws."""

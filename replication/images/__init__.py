"""The whole system on Fashion-MNIST, for notebooks/images.ipynb."""

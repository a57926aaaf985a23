"""Models in which ranking by SNR does not give the clusters, so that they must be packed."""

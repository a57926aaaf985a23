"""Our exact methods for the models in which ranking the annotators by SNR is enough."""

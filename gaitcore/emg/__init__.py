"""Surface EMG: filters, denoising and muscle activations."""

"""A CUDA GPU as a device. Nothing here is imported until a GPU is opened."""

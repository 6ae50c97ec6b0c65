"""The CPU as a device, with its two decoders."""

"""The kernels on a GPU, on the emulator, and as NVRTC compiles them."""

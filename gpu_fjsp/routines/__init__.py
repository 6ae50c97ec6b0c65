"""The host's side of all compiled code: the C++ in `kernels/`, and the Python in `host/`."""

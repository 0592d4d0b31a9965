"""What compiled kernels need: the compiler's settings, array types and random numbers."""

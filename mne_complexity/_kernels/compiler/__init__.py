"""What `jit` adds to numba: a cache, and a shorter way through the compiler."""

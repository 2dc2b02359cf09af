"""Runs the package's viper kernels as each release of mpy-cross compiles them."""

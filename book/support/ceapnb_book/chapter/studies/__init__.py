"""The simulations and benchmarks behind the chapters, and the tools that we compare with."""

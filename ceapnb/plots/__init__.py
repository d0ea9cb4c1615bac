"""The style of every figure, and pictures of functions on the complex plane."""

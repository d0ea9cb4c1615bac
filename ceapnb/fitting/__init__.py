"""Poles, amplitudes and their number, by minimising the paper's ν."""

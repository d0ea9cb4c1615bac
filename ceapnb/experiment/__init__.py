"""The paper's example, and studies over many random draws."""

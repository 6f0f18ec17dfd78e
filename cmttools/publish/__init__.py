"""The runner that reproduces the paper, and the guard between it and a reader's experiments."""

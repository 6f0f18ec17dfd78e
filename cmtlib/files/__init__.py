"""Readers for stack and material files. Nothing else in the physics touches a file."""

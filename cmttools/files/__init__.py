"""Stack, material and mode files."""

"""A cavity that is not a stack: one mode, from another solver or by its numbers."""

"""A cavity that is not a stack: one mode, as another solver exports it."""

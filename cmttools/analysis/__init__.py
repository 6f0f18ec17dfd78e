"""A user's cavity: which line and drive, how it switches, how far to trust that, and tolerances."""

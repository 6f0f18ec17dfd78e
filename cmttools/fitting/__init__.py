"""From a measured spectrum to the stack that was really grown. A layer on top of the solvers."""

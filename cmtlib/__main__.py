"""Run the command line as `python -m cmtlib`."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())

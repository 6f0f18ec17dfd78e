"""Run the command line as `python -m cmtlib`."""

from cmttools.cli import main

if __name__ == "__main__":
    raise SystemExit(main())

"""The `cmtlib` command."""

import argparse
import io
import json
import signal
import sys
from pathlib import Path
from typing import NoReturn

from .article import summary


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="cmtlib", description="Coupled mode theory for nonlinear microcavities.")
    commands = parser.add_subparsers(dest="command", required=True)

    reproduce = commands.add_parser("reproduce", help="run the notebooks and check every number")
    reproduce.add_argument("outdir", type=Path, help="receives figures/, data/ and notebooks/")
    reproduce.add_argument("--jobs", type=int, metavar="N", help="notebooks to run at once")

    analyse = commands.add_parser("analyse", help="resonances and switching of your own stack")
    analyse.add_argument("stack", type=Path, help="CSV: material,thickness_nm,n,k,n2_cm2_per_MW")
    add = analyse.add_argument
    add(
        "--between",
        type=float,
        nargs=2,
        metavar="NM",
        help="wavelengths to search (default: a guess)",
    )
    add("--drive", type=float, metavar="NM", help="laser wavelength (default: a bistable one)")
    add("--json", action="store_true", help="print JSON, not a table")
    add("--report", type=Path, metavar="OUT.html", help="also write a self-contained page")
    add("--thickness-error", type=float, default=0.5, metavar="NM", help="in the report (0.5)")
    add("--seed", type=int, default=0, help="of the report's thickness errors (0)")
    return parser


def _analyse(arguments: argparse.Namespace) -> None:
    result = summary.analyse_file(arguments.stack, arguments.between, arguments.drive)
    if arguments.report:
        from .article.cavity_page import write_page

        write_page(
            arguments.report,
            arguments.stack,
            between_nm=result.between_nm,
            drive_nm=arguments.drive,
            thickness_error_nm=arguments.thickness_error,
            seed=arguments.seed,
        )
    if arguments.json:
        print(json.dumps(summary.as_json(result), indent=2, allow_nan=False))
    else:
        print(
            summary.as_text(result) + (f"\n\nWrote {arguments.report}" if arguments.report else "")
        )


def main(argv: list[str] | None = None) -> int:
    """Run the command line, and return its exit status. An error is one line on stderr."""
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    # jsonschema, under papermill, spends seconds loading this optional grammar, which we never use.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that we clean up
    try:
        if arguments.command == "analyse":
            _analyse(arguments)
        else:
            from .article.runner import reproduce

            reproduce(arguments.outdir, jobs=arguments.jobs)
    except (ValueError, OSError) as error:
        print("cmtlib: error:", " ".join(str(error).split()), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("cmtlib: interrupted", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0

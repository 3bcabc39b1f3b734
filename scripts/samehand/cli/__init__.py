"""The ``samehand`` command: finds the subcommand and turns errors into messages."""

import argparse
import importlib
import io
import sys
from collections.abc import Sequence

from samehand import __version__
from samehand.workflow.messages import plain_cause, require_unix, silence

COMMANDS = {
    "run": "find the hands in a corpus",
    "open": "look at a folder of photographs in the browser, mark and correct it, and run it",
    "pack": "write a finished run as a reference collection, without its photographs",
    "check": "look a corpus over without registering anything",
    "trace": "write the outlines alone, as a corpus and as SVG",
    "evaluate": "score results against known hands",
    "match": "fit one letter to another and draw the fit",
    "group": "group closed curves or silhouettes into families",
    "prune": "delete stored work that the current results do not use",
    "example": "write the synthetic example corpus",
}
_ELSEWHERE = {"open": "samehand.workbench.command"}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand. Each is a module of ``cli.commands`` with ``add_arguments`` and ``main``."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Some terminals know no Greek.
    try:
        try:
            return _run(list(sys.argv[1:] if argv is None else argv))
        finally:
            sys.stdout.flush()  # Or a closed pipe would show only as Python ends, too late to be caught.
    except BrokenPipeError:
        silence(sys.stdout)
        silence(sys.stderr)
        return 141  # As a shell reports a command that a closed pipe has ended.
    except KeyboardInterrupt:
        print("samehand: interrupted", file=sys.stderr)
        return 130
    except Exception as error:
        if (cause := plain_cause(error)) is None:
            raise
        print(f"samehand: {cause}", file=sys.stderr)
        return 1


def _run(words: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="samehand", description="Find which documents one person wrote.")
    parser.add_argument("--version", action="version", version=f"samehand {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        if words[:1] == [name]:  # Only the chosen command pays for its imports.
            require_unix()
            command = importlib.import_module(_ELSEWHERE.get(name, f"samehand.cli.commands.{name}"))
            command.add_arguments(subparser)
            subparser.set_defaults(main=command.main)
    arguments = parser.parse_args(words)
    return int(arguments.main(arguments))

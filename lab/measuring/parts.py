"""The command line of a benchmark that is made of parts, and the tables that it prints."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from lab.datasets.photographs import Photographs, command_line


def run_parts(description: str, *parts: Callable[[Any], Iterator[str]], cached: bool = False) -> None:
    """Print the lines of each part, or of those that ``--only`` names.

    A part takes the data folder, or if it is ``cached``, that and the cache as `Photographs`.
    """
    named, parser = {part.__name__: part for part in parts}, command_line(description, cached)
    parser.add_argument("--only", nargs="+", choices=named, default=list(named))
    arguments = parser.parse_args()
    given = Photographs(arguments.data, arguments.cache) if cached else arguments.data
    for name in arguments.only:
        print(f"\n## {name}\n")
        for line in named[name](given):
            print(line, flush=True)


def table(heading: str, rows: Mapping[str, Mapping[str, object]]) -> Iterator[str]:
    """Markdown, with the names of the ``rows`` under the ``heading``."""
    columns = list(dict.fromkeys(column for row in rows.values() for column in row))
    yield f"| {' | '.join([heading, *columns])} |\n|{'---|' * (len(columns) + 1)}"
    for name, row in rows.items():
        yield f"| {' | '.join([name, *(str(row.get(column, '')) for column in columns)])} |"

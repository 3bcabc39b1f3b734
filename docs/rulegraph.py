"""Draw the rule graph in docs/snakemake.md again, from what Snakemake prints: `make graph`."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

PAGE = Path(__file__).resolve().with_name("snakemake.md")


def edges(dot: str) -> set[tuple[str, str]]:
    """The pairs of rules that Snakemake's ``--rulegraph`` or ``--dag`` joins."""
    rules = dict(re.findall(r'(\d+)\[label = "(\w+)', dot))
    return {(rules[first], rules[second]) for first, second in re.findall(r"(\d+) -> (\d+)", dot)}


def redrawn() -> str:
    """The page with today's graph."""
    words = [sys.executable, "-m", "snakemake", "--snakefile", PAGE.parents[1] / "Snakefile", "--rulegraph"]
    with tempfile.TemporaryDirectory() as scratch:
        dot = subprocess.run(words, cwd=scratch, capture_output=True, text=True, check=True).stdout
    arrows = "".join(f"    {first} --> {second}\n" for first, second in sorted(edges(dot)))
    block = f"```mermaid\nflowchart LR\n{arrows}```"
    return re.sub(r"(?s)```mermaid\n.*?```", block, PAGE.read_text("utf-8"))


if __name__ == "__main__":
    PAGE.write_text(redrawn(), "utf-8")

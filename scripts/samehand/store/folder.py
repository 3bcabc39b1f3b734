"""The work folder: where traces, shards and the files of each run lie, and which of them are whole."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from samehand.errors import SamehandError
from samehand.store.files import PARTIAL, is_whole, recall_json, write_json
from samehand.store.migration import unrecorded_libraries

MARKER = ".samehand"
WORK = "work"
TRACES = "traces"
SHARDS = "shards"
FINDERS = "finders"
PAGES = "pages"
RATIOS = "ratios"


def changes_between(before: Mapping[str, object], now: Mapping[str, object]) -> list[str]:
    """In words, each value that was known before and is another now."""
    return [
        f"{key} changed from {before[key]} to {new}"
        for key, new in now.items()
        if before.get(key, new) != new
    ]


@dataclass(frozen=True)
class Survey:
    """The stored files, by their paths in the work folder, newest first. ``pages`` are those with groups.

    The ``outdated`` were made with other ``libraries``, of which ``changes`` tells if that is news.
    """

    traces: list[str]
    shards: list[str]
    pages: list[str]
    damaged: list[str]
    stamps: dict[str, list[int]]
    libraries: Mapping[str, str]
    changes: list[str]
    outdated: set[str]


@dataclass(frozen=True)
class Store:
    """The reusable work under ``root``. Traces and shards are written once and never changed."""

    root: Path

    @classmethod
    def find(cls, results: Path) -> "Store":
        """The store of a results folder, or of the tables of a run that is still under way."""
        results = results.resolve()
        for folder in (results, *results.parents):
            if (folder / WORK / MARKER).exists():
                return cls(folder / WORK)
        raise SamehandError(f"{results} has no {WORK} folder from samehand. Run samehand again to make it.")

    def run(self, name: str) -> Path:
        """The folder with one run's plan, job descriptions and logs."""
        return self.root / "runs" / name

    def names(self, kind: str) -> list[str]:
        """The files of one kind that are present, newest first."""
        return sorted((f"{kind}/{path.name}" for path in (self.root / kind).glob("*.h5")), reverse=True)

    def all_names(self) -> set[str]:
        """The stored files of every kind."""
        return {name for kind in (TRACES, SHARDS, FINDERS, PAGES, RATIOS) for name in self.names(kind)}

    def survey(self, libraries: Mapping[str, str]) -> Survey:
        """Check the seal of every file that has been touched since it was last found whole. Writes nothing.

        Damage that leaves even the inode's change time alone is caught when the file is read.
        """
        known = recall_json(self.root / "checked.json").get("files", {})
        record = recall_json(self.root / "libraries.json")
        changes = changes_between(
            record.get("libraries") or unrecorded_libraries(self.root.parent), libraries
        )
        outdated = self.all_names() if changes else self.all_names() & {*record.get("outdated", ())}
        survey = Survey([], [], [], [], {}, libraries, changes, outdated)
        kinds = {TRACES: survey.traces, SHARDS: survey.shards}
        kinds |= dict.fromkeys((FINDERS, PAGES, RATIOS), survey.pages)
        for kind, whole in kinds.items():
            for name in (name for name in self.names(kind) if name not in outdated):
                stamp = self._stamp(name)
                if known.get(name) == stamp or is_whole(self.root / name):
                    whole.append(name)
                    survey.stamps[name] = stamp
                else:
                    survey.damaged.append(name)
        return survey

    def tidy(self, survey: Survey) -> None:
        """Act on a survey, and clear away what killed jobs left. Only the holder of the lock may."""
        for partial in self.root.glob(f"*/*{PARTIAL}"):
            partial.unlink(missing_ok=True)
        for name in survey.damaged:
            self.set_aside(self.root / name)
        write_json(self.root / "checked.json", {"files": survey.stamps})
        record = {"libraries": survey.libraries, "outdated": sorted(survey.outdated)}
        write_json(self.root / "libraries.json", record)

    def trust(self, names: Iterable[str]) -> None:
        """Note that files which have just been written and read back are whole."""
        known = recall_json(self.root / "checked.json").get("files", {})
        write_json(self.root / "checked.json", {"files": known | {name: self._stamp(name) for name in names}})

    def set_aside(self, path: Path) -> None:
        """Move a damaged trace file or shard to where no run looks."""
        (self.root / "damaged").mkdir(exist_ok=True)
        path.replace(self.root / "damaged" / f"{path.parent.name}-{path.name}")

    def _stamp(self, name: str) -> list[int]:
        status = (self.root / name).stat()
        return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]

"""The last step of a run: from the files in its own folder to the results that the user sees."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from samehand.results.folder import SUMMARY, ResultsFolder
from samehand.results.handover import About, Reported
from samehand.results.summary import public_settings, without_folders
from samehand.store.files import file_digest, read_json, write_json
from samehand.store.index import AlbumIndex, UsedFiles
from samehand.store.runs import RunFolder, load_record


def publish(run: RunFolder, source: Path, target: Path) -> None:
    """The rule that publishes what the jobs made.

    The job can outlive a killed run. The next run deletes this run's folder under the same lock, so it
    either starts from the whole results, or leaves nothing here to publish.
    """
    settings = run.settings()
    results = ResultsFolder(Path(settings.results))
    with results.exchanging():
        about, reported, summary = (
            run.load(About),
            load_record(source, Reported),
            read_json(run.results / SUMMARY),
        )
        summary["warnings"] += [without_folders(warning, settings) for warning in reported.warnings]
        summary["settings"] = public_settings(settings)
        files = {
            path.relative_to(run.results).as_posix(): path
            for path in sorted(run.results.rglob("*"))
            if path.is_file() and path not in (run.results / SUMMARY, run.results / ".snakemake_timestamp")
        }
        store, stored = results.store, run.load(UsedFiles)
        used = [*stored.traces, *stored.shards, *run.load(AlbumIndex).files]
        store.trust(name for name in used if run.name in name)
        unused = sorted(store.all_names().difference(used))
        # The names go first: once the ledger says that the results are current, nothing would bring them.
        write_json(results.names, reported.names)
        ledger: dict[str, Any] = {"run": run.name, "digest": about.digest, "recipe": about.recipe}
        ledger["photographs"] = settings.pages or settings.corpus
        _move_in(run, results, files, summary, ledger | {"used": used, "unused": unused})
        for rule in "attribute", "paper":
            shutil.rmtree(run.tables(rule))
        results.clear_old_runs()


def confirm(run: RunFolder, results: ResultsFolder) -> None:
    """Finish a run that had nothing to do: the results stand, and say that nothing was new."""
    summary = read_json(results.root / SUMMARY)
    summary |= {"cells_computed": 0, "recomputed_because": [], "rerun": True, "changes": []}
    changes = run.path / "changes.csv"
    changes.parent.mkdir(parents=True)
    changes.write_bytes((results.root / changes.name).read_bytes().splitlines(keepends=True)[0])
    _move_in(run, results, {changes.name: changes}, summary, results.ledger())
    shutil.rmtree(run.path)


def _move_in(
    run: RunFolder,
    results: ResultsFolder,
    files: Mapping[str, Path],
    summary: dict[str, Any],
    ledger: Mapping[str, Any],
) -> None:
    summary["files"] = summary.get("files", {}) | {name: file_digest(path) for name, path in files.items()}
    staged = run.path / SUMMARY
    write_json(staged, summary, readable=True)
    digests = summary["files"] | {SUMMARY: file_digest(staged)}
    results.publish({**files, SUMMARY: staged}, {**ledger, "files": digests})

"""Studies in HDF5, with their seed and parameters. docs/store.md describes the format."""

import json
from contextlib import closing

import numpy as np

from tablegen.certified.store.archive import Archive
from tablegen.certified.store.archive_writer import write_archive
from tablegen.certified.store.layout import STUDY_NAME
from tablegen.core.inputs.arguments import file_path, shown
from tablegen.core.system.files import TABLES, PathLike, replacing
from tablegen.errors import UsageError
from tablegen.fitting.simulation.study import QUANTITIES, Result, Simulated, Study

STUDY_FORMAT = "tablegen simulations"
PAPERS_STUDY = TABLES / STUDY_NAME


def save_study(study: Study, path: PathLike) -> None:
    """Write a study so that `load_study` and `tablegen show --study` can read it."""
    if not isinstance(study, Study):
        raise UsageError(f"Give a result of tablegen.simulate, not {shown(study)}.")
    results = study.results
    figures = np.array([[getattr(result, name) for name in QUANTITIES] for result in results])
    datasets = {
        "method": np.array([result.method for result in results], dtype="S"),
        "n": np.array([result.n for result in results], dtype=np.int32),
        "censoring": np.array([json.dumps(result.censoring) for result in results], dtype="S"),
        "no_estimate": np.array([result.no_estimate for result in results], dtype=np.int32),
        "value": figures[..., 0],
        "se": figures[..., 1],
    }
    attributes: dict[str, str | int] = {
        "samples": study.samples,
        "seed": study.seed,
        "columns": ",".join(QUANTITIES),
        "units": "biases: sigma; variances and mean square errors: sigma^2",
    }
    with replacing(file_path(path)) as draft:
        write_archive(draft, STUDY_FORMAT, attributes, [datasets])


def load_study(path: PathLike | None = None) -> Study:
    """A saved study; by default the packaged one, which is behind the papers' tables."""
    archive = Archive(PAPERS_STUDY if path is None else file_path(path), STUDY_FORMAT, "tablegen simulate --save")
    with closing(archive), archive.guard():
        columns = (archive.read(name).tolist() for name in ("method", "n", "censoring", "no_estimate", "value", "se"))
        results = tuple(
            Result(
                method.decode(),
                n,
                json.loads(censoring, object_hook=_with_tuples),
                missing,
                *map(Simulated, values, errors),
            )
            for method, n, censoring, missing, values, errors in zip(*columns, strict=True)
        )
        return Study(archive.attributes["samples"], archive.attributes["seed"], results)


def _with_tuples(censoring: dict[str, object]) -> dict[str, object]:
    def frozen(value: object) -> object:
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    return {name: frozen(value) for name, value in censoring.items()}

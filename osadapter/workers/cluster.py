"""Jobs on a Dask cluster whose workers share no disk with this machine.

Each Dask thread keeps a local `Pool` of one process, so a crash or a hang costs a job there too.
"""

import hashlib
import pickle
import tempfile
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from ..core.problem import Program
from ..core.versions import VERSION
from ..errors import AnalysisError, InputError
from .jobs import Job, Reply, Workers
from .pool import Pool
from .sandbox import walk

MAX_SHIPPED_BYTES = 200_000_000
_NOT_SHIPPED = ("samples.sqlite", "samples.csv", "report.html", "result.json", ".")
_CONNECT_SECONDS = 15
_local = threading.local()


@dataclass(frozen=True)
class _Bundle:
    version: str
    program: Program
    script: str
    files: dict[str, tuple[str, bytes]]  # by relative path there: the path here, and the content


class ClusterPool(Workers):
    def __init__(self, program: Program, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: install osadapter[cluster]") from None
        bundle = _pack(program)
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
        self._finishing = distributed.as_completed
        self._digest = hashlib.sha256(bundle).hexdigest()
        # A task, not scattered data, so that Dask can make it again when a worker is lost.
        self._bundle = self._client.submit(bytes, bundle, key=f"osadapter-{self._digest}")

    def map(self, jobs: Iterable[Job]) -> Iterator[tuple[int, Reply]]:
        waiting = enumerate(jobs)
        running: dict[Any, int] = {}
        finished = self._finishing(loop=self._client.loop)

        def fill() -> None:
            room = 2 * max(1, sum(self._client.nthreads().values()))
            while len(running) < room and (item := next(waiting, None)):
                task = self._client.submit(_run, self._digest, self._bundle, item[1], pure=False)
                running[task] = item[0]
                finished.add(task)

        try:
            fill()
            for task in finished:
                index = running.pop(task)
                try:
                    reply = task.result()
                except Exception as error:
                    raise AnalysisError(
                        f"the cluster could not run a job: {error!r}. Finished samples are kept."
                    ) from None
                fill()
                yield index, reply
        finally:
            self._client.cancel(list(running))

    def close(self) -> None:
        self._client.close()


def _pack(program: Program) -> bytes:
    folder = program.path.parent
    paths = {
        f"script/{path.relative_to(folder).as_posix()}": path
        for path, _ in walk(folder)
        if path.is_file() and not path.name.startswith(_NOT_SHIPPED)
    }
    paths |= {f"named/{i}/{path.name}": path for i, path in enumerate(program.files)}
    if sum(path.stat().st_size for path in paths.values()) > MAX_SHIPPED_BYTES:
        raise InputError(
            f"{folder}: holds more than {MAX_SHIPPED_BYTES // 10**6} MB, the most that is sent to "
            "a cluster. Give the script and its data a folder of their own."
        )
    files = {name: (str(path), path.read_bytes()) for name, path in paths.items()}
    return pickle.dumps(_Bundle(VERSION, program, f"script/{program.path.name}", files))


def _run(digest: str, packed: bytes, job: Job) -> Reply:
    if getattr(_local, "digest", None) != digest:
        _unpack(packed)
        _local.digest = digest
    reply: Reply = _local.pool.call(replace(job, payload=_moved(job.payload, _local.there)))
    files = {_origin(Path(path)): state for path, state in reply.files.items()}
    return replace(reply, files=files)


def _origin(path: Path) -> str:
    """A path on this worker as the main process knows it."""
    copy, original = _local.folders
    if path.is_relative_to(copy):
        return str(original / path.relative_to(copy))
    return str(_local.here.get(str(path), path))


def _unpack(packed: bytes) -> None:
    bundle: _Bundle = pickle.loads(packed)
    if bundle.version != VERSION:
        raise RuntimeError(f"a worker has osadapter {VERSION}, not {bundle.version}")
    if hasattr(_local, "pool"):
        _local.pool.close()
    _local.folder = tempfile.TemporaryDirectory(prefix="osadapter-")
    root = Path(_local.folder.name).resolve()
    _local.here, _local.there = {}, {}
    for name, (origin, content) in bundle.files.items():
        path = root / PurePosixPath(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        _local.here[str(path)], _local.there[origin] = origin, str(path)
    _local.folders = ((root / bundle.script).parent, bundle.program.path.parent)
    _local.pool = Pool(replace(bundle.program, path=root / bundle.script), 1)


def _moved(payload: Any, paths: dict[str, str]) -> Any:
    """The payload with the paths of shipped files pointing to their copies."""
    if isinstance(payload, str):
        return paths.get(payload, payload)
    if isinstance(payload, dict):
        return {key: _moved(value, paths) for key, value in payload.items()}
    if type(payload) in (list, tuple):
        return type(payload)(_moved(item, paths) for item in payload)
    return payload

"""Jobs on a Dask cluster whose workers share no disk with this machine.

Each Dask thread keeps a local `Pool` of one process, so a crash or a hang costs a job there too.
"""

import logging
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from ..core.problem import Program
from ..errors import AnalysisError, InputError
from .jobs import Job, Reply, Workers
from .pool import Pool
from .shipping import Delivery, Shipment

_CONNECT_SECONDS = 15
_LOOK_SECONDS = 0.5
# These print tracebacks when the scheduler goes. Our own error says it instead.
_LOGGERS = ("distributed.client", "distributed.batched", "distributed.utils", "tornado.application")
_local = threading.local()


class ClusterPool(Workers):
    def __init__(
        self, program: Program, address: str, patience: float, say: Callable[[str], None]
    ) -> None:
        """`patience` is how many seconds the cluster may be without a worker."""
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: install osadapter[cluster]") from None
        self._address, self._patience, self._say = address, patience, say
        self._shipment = shipment = Shipment(program)
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
        self._silence = lambda record: False
        for name in _LOGGERS:
            logging.getLogger(name).addFilter(self._silence)
        # A task, not scattered data, so that Dask can make it again when a worker is lost.
        self._packed = self._client.submit(
            bytes, shipment.packed, key=f"osadapter-{shipment.digest}"
        )

    def map(self, jobs: Iterable[Job]) -> Iterator[tuple[int, Reply]]:
        waiting, shipment = enumerate(jobs), self._shipment
        running: dict[Any, int] = {}
        finished: SimpleQueue[Any] = SimpleQueue()

        def fill() -> None:
            room = 2 * self.size
            while len(running) < room and (item := next(waiting, None)):
                job = shipment.outward(item[1])
                task = self._ask(
                    self._client.submit, _run, shipment.digest, self._packed, job, pure=False
                )
                running[task] = item[0]
                task.add_done_callback(finished.put)

        try:
            fill()
            while running:
                try:
                    task = finished.get(timeout=_LOOK_SECONDS)
                except Empty:
                    fill()  # workers may have come, or gone
                    continue
                index, reply = running.pop(task), shipment.inward(self._ask(task.result))
                yield index, reply
                fill()
        finally:
            if running and self._is_connected:
                with suppress(Exception):
                    self._client.cancel(list(running))

    @property
    def _is_connected(self) -> bool:
        return bool(self._client.status == "running")

    def _ask(self, request: Callable[..., Any], *arguments: object, **options: object) -> Any:
        """Dask has many errors for a lost connection."""
        try:
            if not self._is_connected:
                raise ConnectionError
            return request(*arguments, **options)
        except Exception as error:
            time.sleep(_LOOK_SECONDS)  # for the client to notice
            cause = f"the cluster could not run a job: {error!r:.500}"
            if not self._is_connected:
                cause = f"the connection to the scheduler at {self._address} was lost"
            raise AnalysisError(
                f"{cause}. Finished samples are kept; the same command continues."
            ) from None

    @property
    def size(self) -> int:
        """The threads of all workers, waiting for one if there is none."""
        deadline, patience = time.monotonic() + self._patience, f"{self._patience:g} s"
        while not (threads := sum(self._ask(self._client.nthreads).values())):
            if time.monotonic() > deadline:
                raise AnalysisError(
                    f"the scheduler at {self._address} has had no worker for {patience}. Start "
                    "one, or raise analysis.cluster_wait if they are queued. Finished samples are "
                    "kept."
                )
            self._say(f"Waiting for a worker to join {self._address}, for {patience} at most")
            time.sleep(_LOOK_SECONDS)
        return int(threads)

    def close(self) -> None:
        with suppress(Exception):
            self._client.close()
        for name in _LOGGERS:
            logging.getLogger(name).removeFilter(self._silence)


def _run(digest: str, packed: bytes, job: bytes) -> bytes:
    if getattr(_local, "digest", None) != digest:
        if hasattr(_local, "pool"):
            _local.pool.close()
        _local.digest, _local.folder = None, tempfile.TemporaryDirectory(prefix="osadapter-")
        _local.delivery = Delivery(packed, Path(_local.folder.name).resolve())
        _local.digest, _local.pool = digest, Pool(_local.delivery.program, 1)
    delivery: Delivery = _local.delivery
    return delivery.outward(_local.pool.call(delivery.inward(job)))

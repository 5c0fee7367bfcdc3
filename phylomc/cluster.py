"""Tasks on an existing Dask cluster. This module is imported only when a scheduler is named."""

import contextlib
import json
import logging
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from phylomc.errors import InputError, PhylomcError, UsageError, listing

CONNECT_SECONDS = 5
_MOST_TASKS = 512


def _run_batch(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any] | PhylomcError:
    try:
        return list(map(function, items))
    except PhylomcError as error:
        return error


@dataclass(frozen=True)
class Cluster:
    address: str

    @staticmethod
    def of_file(path: str) -> "Cluster":
        """From the file that `dask scheduler --scheduler-file` writes. Dask itself would wait for it without end."""
        try:
            with open(path, encoding="utf-8") as file:
                return Cluster(str(json.load(file)["address"]))
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError("this is no scheduler file", path, remedy="Start the scheduler first.") from None

    def _connected(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise UsageError("a scheduler needs Dask; install phylomc with the extra [cluster]") from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        clients = []

        def connect() -> None:
            with contextlib.suppress(Exception):  # what answers may speak any protocol
                clients.append(Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False))

        # Dask's timeout does not cover a port that accepts the connection and then says nothing.
        attempt = threading.Thread(target=connect, daemon=True)
        attempt.start()
        attempt.join(CONNECT_SECONDS)
        if not clients:
            remedy = "Check the address, and that the scheduler is running."
            raise InputError(f"no Dask scheduler answers within {CONNECT_SECONDS} s", self.address, remedy=remedy)
        return clients[0]

    def _check_installs(self, client: Any) -> None:
        """Tasks are sent as references to our code, so another version would silently compute something else."""

        def installed() -> str:  # a local function travels whole, and so runs where phylomc is missing
            try:
                return f"phylomc {import_module('phylomc').__version__}"
            except ImportError:
                return "no phylomc"

        ours = installed()
        if others := {client.run_on_scheduler(installed), *client.run(installed).values()} - {ours}:
            remedy = f"Install {ours} for the scheduler and every worker."
            raise InputError(f"part of the cluster has {listing(sorted(others))}", self.address, remedy=remedy)

    def map(self, function: Callable[[Any], Any], items: Sequence[Any], advance: Callable[[int], None]) -> list[Any]:
        """In order. What the tasks share is a task's result and not scattered data, so it outlives a lost worker."""
        with self._connected() as client:
            from distributed import KilledWorker

            self._check_installs(client)
            shared, size = client.submit(lambda: function, pure=False), -(-len(items) // _MOST_TASKS) or 1
            futures = [
                client.submit(_run_batch, shared, _Opaque(items[at : at + size]), pure=False)
                for at in range(0, len(items), size)
            ]
            results: list[Any] = []
            for future in futures:
                try:
                    batch = future.result()
                except (KilledWorker, CancelledError):
                    raise InputError(
                        "the scheduler was lost, or a task keeps killing its workers", self.address
                    ) from None
                if isinstance(batch, PhylomcError):
                    raise batch
                results += batch
                advance(len(batch))
            return results


class _Opaque:
    """Items that Dask must not search for tasks or keys, as it does lists and tuples."""

    def __init__(self, items: Sequence[Any]) -> None:
        self._items = items

    def __iter__(self) -> Any:
        return iter(self._items)

"""Which kind of cluster an executor is."""

from concurrent.futures import ProcessPoolExecutor

from ...machine.machine import Machine
from ...machine.options import is_dask_client
from .cluster import Cluster
from .executors import ExecutorCluster
from .processes import ProcessCluster, can_share_files


def cluster_for(machine: Machine) -> Cluster | None:
    executor = machine.options.executor
    if executor is None:
        return None
    # What client.get_executor() returns has no public way back to its client.
    client = executor if is_dask_client(executor) else getattr(executor, "_client", None)
    if is_dask_client(client):
        from .dask_cluster import DaskCluster  # it cannot be imported without Dask

        return DaskCluster(machine, client, getattr(executor, "_kwargs", {}))
    if isinstance(executor, ProcessPoolExecutor) and can_share_files(machine.scratch.folder):
        return ProcessCluster(machine)
    return ExecutorCluster(machine)

"""This folder runs jobs on a Dask cluster. A job may run more than once; its first answer counts.

Read `dispatch` first. It reaches the scheduler through `connection` (or starts one, with
`local`), follows the workers in `worker_list`, and sends each job as an `attempt`, packed by
`serialisation`. `compatibility` and `versions` check the versions of Dask, and `demand` asks an
adaptive cluster for more workers.
"""

from majorca.runtime.cluster.dispatch import Cluster

__all__ = ["Cluster"]

"""Workers on a Dask cluster. A job may run more than once; the client counts its first answer."""

from majorca.runtime.cluster.dispatch import Cluster

__all__ = ["Cluster"]

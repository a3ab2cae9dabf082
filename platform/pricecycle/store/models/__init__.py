"""The tables. Importing this package registers all of them on `Base.metadata`."""

from pricecycle.store.models import cluster, decisions, experiments, inputs, results, runs, users
from pricecycle.store.models.base import Base

__all__ = ["Base", "cluster", "decisions", "experiments", "inputs", "results", "runs", "users"]

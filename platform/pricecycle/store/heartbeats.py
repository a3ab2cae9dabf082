"""Which workers and schedulers are alive, by their heartbeats."""

from dataclasses import dataclass

from sqlalchemy import Connection, delete, insert, select, update

from pricecycle.common.options import option
from pricecycle.records.runs import Queue, Role
from pricecycle.store.engine import clock
from pricecycle.store.models.base import columns_of
from pricecycle.store.models.cluster import ServiceRow

_FORGET_AFTER_SECONDS = 86_400


@dataclass(frozen=True)
class Service:
    name: str
    role: str
    host: str
    version: str
    queues: list[str]
    trouble: str | None = None


def beat(connection: Connection, service: Service, seconds: float) -> None:
    """Count the service as alive for that long."""
    until = {"alive_until": clock(connection, seconds), "trouble": service.trouble}
    known = update(ServiceRow).filter_by(name=service.name).values(until)
    if not connection.execute(known).rowcount:
        long_dead = ServiceRow.alive_until < clock(connection, -_FORGET_AFTER_SECONDS)
        connection.execute(delete(ServiceRow).where(long_dead))
        connection.execute(insert(ServiceRow).values(vars(service) | until))


def sign_off(connection: Connection, service: Service) -> None:
    connection.execute(delete(ServiceRow).filter_by(name=service.name))


def live_services(connection: Connection, role: Role) -> list[Service]:
    query = select(*columns_of(Service, ServiceRow)).filter_by(role=role)
    alive = query.where(ServiceRow.alive_until > clock(connection)).order_by(ServiceRow.name)
    return [Service(*found) for found in connection.execute(alive)]


def lack_of_workers(connection: Connection, version: str) -> str | None:
    """Why a run of that release could not be worked to its end now, if so."""
    workers = live_services(connection, Role.WORKER)
    fitting = [worker for worker in workers if worker.version == version]
    if not workers:
        return "No workers are running. Start one with `pricecycle worker`."
    if not fitting:
        return f"No worker is of release {version}: they are of {workers[0].version}."
    for queue in Queue:
        if not any(queue in worker.queues for worker in fitting):
            return f"No worker serves the queue `{queue}`. Start one with {option('queue', queue)}."
    return None

"""Files into the store, and back out."""

from pricecycle.cycle.runners.owner import fail_abandoned_runs
from pricecycle.ingest import lists, log
from pricecycle.ingest.job import Sources
from pricecycle.ingest.options import ImportOptions
from pricecycle.ingest.report import ImportReport
from pricecycle.ingest.sales import import_sales
from pricecycle.services.desk import Desk, Document


def import_files(desk: Desk, kind: str, sources: Sources, options: ImportOptions) -> ImportReport:
    importer = import_sales if kind == "sales" else getattr(lists, f"import_{kind}")
    desk.show(f"Importing {kind}", 0, None)
    return importer(desk.engine, sources, options)


def list_imports(desk: Desk) -> list[Document]:
    return log.list_imports(desk.engine)


def undo_import(desk: Desk, import_id: int | None) -> Document:
    fail_abandoned_runs(desk.engine)
    return log.undo_import(desk.engine, import_id)

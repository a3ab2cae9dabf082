"""The names of products, which a run does not keep."""

from sqlalchemy import Connection

from pricecycle.records.inputs import Names
from pricecycle.store.inputs.queries import in_force
from pricecycle.store.models.inputs import SkuRow


def product_names(connection: Connection, series: Names) -> list[str]:
    """From the SKU file as it stands now. Empty where it gives none."""
    query = in_force(SkuRow, "sku", "location", "name").where(SkuRow.name.is_not(None))
    if len(series) == 1:
        query = query.where(SkuRow.sku == series.sku[0])
    named = {(sku, location): name for sku, location, name in connection.execute(query)}
    return [
        named.get((sku, location)) or named.get((sku, ""), "")
        for sku, location in zip(series.sku, series.location, strict=True)
    ]

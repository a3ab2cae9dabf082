"""Runs migrations on the connection that `pricecycle.store.schema` hands over."""

from alembic import context

context.configure(
    connection=context.config.attributes["connection"],
    **context.config.attributes.get("options", {}),
)
with context.begin_transaction():
    context.run_migrations()

"""Create the store."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "coverage",
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("first_day", sa.Integer(), nullable=False, comment="days since 1970-01-01"),
        sa.Column("last_day", sa.Integer(), nullable=False, comment="days since 1970-01-01"),
        sa.Column(
            "absent_is_zero",
            sa.Boolean(),
            nullable=False,
            comment="else a week with no row is unknown",
        ),
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("replaced_by", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("location", "first_day", "import_id", name=op.f("coverage_pkey")),
    )
    op.create_table(
        "imports",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("files", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("rows", sa.Integer(), nullable=False),
        sa.Column("imported_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("undone_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("first_day", sa.Integer(), nullable=True, comment="days since 1970-01-01"),
        sa.Column("last_day", sa.Integer(), nullable=True, comment="days since 1970-01-01"),
        sa.Column("weekly", sa.Boolean(), nullable=True),
        sa.Column(
            "week_start", sa.Integer(), nullable=True, comment="the store's weekday, 0 for Monday"
        ),
        sa.Column(
            "weekdays", sa.Integer(), nullable=True, comment="a bit for each weekday with rows"
        ),
        sa.Column(
            "lone_day", sa.Integer(), nullable=True, comment="the one date, if guessed to be a week"
        ),
        sa.CheckConstraint(
            "kind IN ('sales', 'skus', 'stock', 'receipts', 'promotions')",
            name=op.f("imports_known_kind"),
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("imports_pkey")),
    )
    op.create_table(
        "prices",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("week", sa.SmallInteger(), nullable=False, comment="0 is the first"),
        sa.Column(
            "reason", sa.SmallInteger(), nullable=False, comment="a code of records.plans.Reason"
        ),
        sa.Column("rule", sa.Integer(), nullable=True, comment="an index into the run's rules"),
        sa.Column(
            "price", sa.BigInteger(), nullable=False, comment="millionths of the currency's unit"
        ),
        sa.Column(
            "units", sa.Double(), nullable=True, comment="null if the series could not be priced"
        ),
        sa.Column("orders", sa.Double(), nullable=True),
        sa.CheckConstraint("price > 0", name=op.f("prices_price_above_zero")),
        sa.PrimaryKeyConstraint("run_id", "series_id", "week", name=op.f("prices_pkey")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "promotions",
        sa.Column("sku", sa.Text(), nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("first_day", sa.Integer(), nullable=False, comment="days since 1970-01-01"),
        sa.Column("last_day", sa.Integer(), nullable=False, comment="days since 1970-01-01"),
        sa.Column(
            "price", sa.BigInteger(), nullable=True, comment="millionths of the currency's unit"
        ),
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("replaced_by", sa.Integer(), nullable=True),
        sa.CheckConstraint("first_day <= last_day", name=op.f("promotions_in_order")),
        sa.CheckConstraint("price > 0", name=op.f("promotions_price_above_zero")),
        sa.PrimaryKeyConstraint(
            "sku", "location", "first_day", "last_day", "import_id", name=op.f("promotions_pkey")
        ),
    )
    op.create_table(
        "receipts",
        sa.Column("sku", sa.Text(), nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False, comment="days since 1970-01-01"),
        sa.Column("units", sa.Double(), nullable=False),
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("replaced_by", sa.Integer(), nullable=True),
        sa.CheckConstraint("units >= 0", name=op.f("receipts_not_negative")),
        sa.PrimaryKeyConstraint("sku", "location", "day", "import_id", name=op.f("receipts_pkey")),
    )
    op.create_table(
        "rules",
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("document", sa.Text(), nullable=False, comment="JSON"),
        sa.Column("adopted", sa.Boolean(), nullable=False, comment="false if it only served a run"),
        sa.PrimaryKeyConstraint("version", name=op.f("rules_pkey")),
    )
    op.create_table(
        "sales",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False, comment="days since 1970-01-01"),
        sa.Column("days", sa.SmallInteger(), nullable=False, comment="1 for a day, 7 for a week"),
        sa.Column(
            "price", sa.BigInteger(), nullable=True, comment="millionths of the currency's unit"
        ),
        sa.Column(
            "units",
            sa.Double(),
            nullable=False,
            comment="below zero for returns of earlier files' sales",
        ),
        sa.Column("promo", sa.Boolean(), nullable=False),
        sa.Column("out_of_stock", sa.Boolean(), nullable=False),
        sa.Column("stock", sa.Double(), nullable=True, comment="units left at the end"),
        sa.Column(
            "moved", sa.Double(), nullable=True, comment="units, less the file's sum for the date"
        ),
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("replaced_by", sa.Integer(), nullable=True),
        sa.CheckConstraint("price > 0", name=op.f("sales_price_above_zero")),
        sa.PrimaryKeyConstraint("series_id", "day", "import_id", name=op.f("sales_pkey")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "series",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("sku", sa.Text(), nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("series_pkey")),
        sa.UniqueConstraint("sku", "location", name=op.f("series_sku_location_key")),
    )
    op.create_table(
        "series_facts",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("category", sa.Text(), nullable=True),
        sa.Column("category_day", sa.Integer(), nullable=True, comment="days since 1970-01-01"),
        sa.Column(
            "cost", sa.BigInteger(), nullable=True, comment="millionths of the currency's unit"
        ),
        sa.Column("cost_day", sa.Integer(), nullable=True, comment="days since 1970-01-01"),
        sa.Column(
            "priced",
            sa.Boolean(),
            nullable=False,
            comment="true if it has a priced sale; false if that is not known",
        ),
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("replaced_by", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("series_id", "import_id", name=op.f("series_facts_pkey")),
    )
    op.create_table(
        "skus",
        sa.Column("sku", sa.Text(), nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("category", sa.Text(), nullable=True),
        sa.Column(
            "cost", sa.BigInteger(), nullable=True, comment="millionths of the currency's unit"
        ),
        sa.Column(
            "price", sa.BigInteger(), nullable=True, comment="millionths of the currency's unit"
        ),
        sa.Column(
            "price_import", sa.Integer(), nullable=True, comment="the import that stated the price"
        ),
        sa.Column(
            "regular_price",
            sa.BigInteger(),
            nullable=True,
            comment="millionths of the currency's unit",
        ),
        sa.Column("active", sa.Boolean(), nullable=True),
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("replaced_by", sa.Integer(), nullable=True),
        sa.CheckConstraint("price > 0", name=op.f("skus_price_above_zero")),
        sa.PrimaryKeyConstraint("sku", "location", "import_id", name=op.f("skus_pkey")),
    )
    op.create_table(
        "stock",
        sa.Column("sku", sa.Text(), nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("stock", sa.Double(), nullable=True, comment="NULL lifts the limit"),
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("replaced_by", sa.Integer(), nullable=True),
        sa.CheckConstraint("stock >= 0", name=op.f("stock_not_negative")),
        sa.PrimaryKeyConstraint("sku", "location", "import_id", name=op.f("stock_pkey")),
    )
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("stage", sa.SmallInteger(), nullable=False, comment="open now"),
        sa.Column("version", sa.Text(), nullable=False, comment="of pricecycle"),
        sa.Column("rules_version", sa.Integer(), nullable=True),
        sa.Column(
            "categories",
            sa.JSON(none_as_null=True),
            nullable=True,
            comment="null for the whole catalogue",
        ),
        sa.Column("first_week", sa.Date(), nullable=False),
        sa.Column("history_weeks", sa.Integer(), nullable=False),
        sa.Column("horizon_weeks", sa.Integer(), nullable=False),
        sa.Column("objective", sa.Text(), nullable=False),
        sa.Column("series", sa.Integer(), nullable=False),
        sa.Column(
            "owner",
            sa.JSON(none_as_null=True),
            nullable=True,
            comment="the process of an embedded run; null where workers do the run",
        ),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("warnings", sa.JSON(none_as_null=True), nullable=False),
        sa.Column(
            "totals",
            sa.JSON(none_as_null=True),
            nullable=True,
            comment="set when the run has prices",
        ),
        sa.Column("error", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "status IN ('queued', 'running', 'succeeded', 'partial', 'failed', 'cancelled')",
            name=op.f("runs_known_status"),
        ),
        sa.ForeignKeyConstraint(
            ["rules_version"], ["rules.version"], name=op.f("runs_rules_version_fkey")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("runs_pkey")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "blocks",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("batch", sa.Integer(), nullable=False),
        sa.Column("part", sa.Integer(), nullable=False, comment="its first row in the batch"),
        sa.Column(
            "rows",
            sa.JSON(none_as_null=True),
            nullable=True,
            comment="rows of the batch; null for all",
        ),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("blocks_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "kind", "batch", "part", name=op.f("blocks_pkey")),
    )
    op.create_table(
        "exceptions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("rule", sa.Integer(), nullable=True, comment="an index into the run's rules"),
        sa.Column("week", sa.SmallInteger(), nullable=True, comment="null for every week"),
        sa.Column("message", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("exceptions_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["series_id"], ["series.id"], name=op.f("exceptions_series_id_fkey")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("exceptions_pkey")),
    )
    op.create_index(op.f("exceptions_run_id_idx"), "exceptions", ["run_id"], unique=False)
    op.create_table(
        "fits",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column(
            "family", sa.SmallInteger(), nullable=False, comment="a code of records.fits.Family"
        ),
        sa.Column(
            "curve",
            sa.JSON(none_as_null=True),
            nullable=False,
            comment="breakpoints, as [price, units]",
        ),
        sa.Column(
            "season",
            sa.JSON(none_as_null=True),
            nullable=False,
            comment="the factor on demand in each planned week",
        ),
        sa.Column("evidence", sa.Double(), nullable=False),
        sa.Column("borrowed", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("fits_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["series_id"], ["series.id"], name=op.f("fits_series_id_fkey")),
        sa.PrimaryKeyConstraint("run_id", "series_id", name=op.f("fits_pkey")),
    )
    op.create_table(
        "plans",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("batch", sa.Integer(), nullable=False),
        sa.Column("category", sa.Text(), nullable=False),
        sa.Column(
            "current_price",
            sa.BigInteger(),
            nullable=False,
            comment="millionths of the currency's unit",
        ),
        sa.Column(
            "cost", sa.BigInteger(), nullable=True, comment="millionths of the currency's unit"
        ),
        sa.Column(
            "value", sa.Double(), nullable=False, comment="the expected objective over the horizon"
        ),
        sa.Column(
            "baseline", sa.Double(), nullable=False, comment="the same for holding today's price"
        ),
        sa.Column(
            "own_spread", sa.Double(), nullable=False, comment="the gain's error that is its own"
        ),
        sa.Column(
            "shared_spread", sa.Double(), nullable=False, comment="and that which all series share"
        ),
        sa.Column("gap", sa.Double(), nullable=False, comment="to the proven bound, as a share"),
        sa.Column("lost_units", sa.Double(), nullable=False),
        sa.Column("excess_units", sa.Double(), nullable=False),
        sa.Column(
            "first_move", sa.SmallInteger(), nullable=False, comment="in week 0: -1 down, 0, 1 up"
        ),
        sa.Column(
            "moves", sa.Boolean(), nullable=False, comment="some week's price is not today's"
        ),
        sa.Column(
            "held", sa.Boolean(), nullable=False, comment="nothing to learn from, or no cost"
        ),
        sa.Column(
            "raised_without_receipts", sa.Boolean(), nullable=False, comment="by its stock limit"
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("plans_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["series_id"], ["series.id"], name=op.f("plans_series_id_fkey")),
        sa.PrimaryKeyConstraint("run_id", "series_id", name=op.f("plans_pkey")),
    )
    op.create_table(
        "units",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("stage", sa.SmallInteger(), nullable=False),
        sa.Column("batch", sa.Integer(), nullable=False),
        sa.Column(
            "rows",
            sa.JSON(none_as_null=True),
            nullable=False,
            comment="its series, as rows of the batch",
        ),
        sa.Column("label", sa.Text(), nullable=False, comment="its categories, for people"),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("attempt", sa.Integer(), nullable=False, comment="raised by each claim"),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "state IN ('pending', 'running', 'done', 'split', 'failed')",
            name=op.f("units_known_state"),
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("units_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("units_pkey")),
        sqlite_autoincrement=True,
    )
    op.create_index(
        op.f("units_run_id_state_stage_idx"), "units", ["run_id", "state", "stage"], unique=False
    )

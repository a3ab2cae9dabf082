-- Written from the migrations by `python -m scripts.dump_schema`. Do not edit.
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
CREATE TABLE coverage (
	location TEXT NOT NULL,
	first_day INTEGER NOT NULL,
	last_day INTEGER NOT NULL,
	absent_is_zero BOOLEAN NOT NULL,
	import_id INTEGER NOT NULL,
	replaced_by INTEGER,
	CONSTRAINT coverage_pkey PRIMARY KEY (location, first_day, import_id)
);
CREATE TABLE promotions (
	sku TEXT NOT NULL,
	location TEXT NOT NULL,
	first_day INTEGER NOT NULL,
	last_day INTEGER NOT NULL,
	price BIGINT,
	import_id INTEGER NOT NULL,
	replaced_by INTEGER,
	CONSTRAINT promotions_pkey PRIMARY KEY (sku, location, first_day, last_day, import_id),
	CONSTRAINT promotions_in_order CHECK (first_day <= last_day),
	CONSTRAINT promotions_price_above_zero CHECK (price > 0)
);
CREATE TABLE receipts (
	sku TEXT NOT NULL,
	location TEXT NOT NULL,
	day INTEGER NOT NULL,
	units DOUBLE NOT NULL,
	import_id INTEGER NOT NULL,
	replaced_by INTEGER,
	CONSTRAINT receipts_pkey PRIMARY KEY (sku, location, day, import_id),
	CONSTRAINT receipts_not_negative CHECK (units >= 0)
);
CREATE TABLE rules (
	version INTEGER NOT NULL,
	created_at DATETIME NOT NULL,
	document TEXT NOT NULL,
	adopted BOOLEAN NOT NULL,
	CONSTRAINT rules_pkey PRIMARY KEY (version)
);
CREATE TABLE series (
	id INTEGER NOT NULL,
	sku TEXT NOT NULL,
	location TEXT NOT NULL,
	CONSTRAINT series_pkey PRIMARY KEY (id),
	CONSTRAINT series_sku_location_key UNIQUE (sku, location)
);
CREATE TABLE series_facts (
	series_id INTEGER NOT NULL,
	category TEXT,
	category_day INTEGER,
	cost BIGINT,
	cost_day INTEGER,
	priced BOOLEAN NOT NULL,
	import_id INTEGER NOT NULL,
	replaced_by INTEGER, tax DOUBLE, tax_day INTEGER,
	CONSTRAINT series_facts_pkey PRIMARY KEY (series_id, import_id)
);
CREATE TABLE skus (
	sku TEXT NOT NULL,
	location TEXT NOT NULL,
	name TEXT,
	category TEXT,
	cost BIGINT,
	price BIGINT,
	price_import INTEGER,
	regular_price BIGINT,
	active BOOLEAN,
	import_id INTEGER NOT NULL,
	replaced_by INTEGER, regular_import INTEGER, "group" TEXT, brand TEXT, size DOUBLE, dimension TEXT, "like" TEXT, tax DOUBLE,
	CONSTRAINT skus_pkey PRIMARY KEY (sku, location, import_id),
	CONSTRAINT skus_price_above_zero CHECK (price > 0)
);
CREATE TABLE stock (
	sku TEXT NOT NULL,
	location TEXT NOT NULL,
	stock DOUBLE,
	import_id INTEGER NOT NULL,
	replaced_by INTEGER,
	CONSTRAINT stock_pkey PRIMARY KEY (sku, location, import_id),
	CONSTRAINT stock_not_negative CHECK (stock >= 0)
);
CREATE TABLE runs (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	status TEXT NOT NULL,
	stage SMALLINT NOT NULL,
	version TEXT NOT NULL,
	rules_version INTEGER,
	categories JSON,
	first_week DATE NOT NULL,
	history_weeks INTEGER NOT NULL,
	horizon_weeks INTEGER NOT NULL,
	objective TEXT NOT NULL,
	series INTEGER NOT NULL,
	owner JSON,
	created_at DATETIME NOT NULL,
	started_at DATETIME,
	finished_at DATETIME,
	warnings JSON NOT NULL,
	totals JSON,
	error TEXT, schedule TEXT, stale BOOLEAN DEFAULT 0 NOT NULL, retry_of INTEGER, alarmed BOOLEAN DEFAULT 0 NOT NULL, compacted BOOLEAN DEFAULT 0 NOT NULL,
	CONSTRAINT runs_known_status CHECK (status IN ('queued', 'running', 'succeeded', 'partial', 'failed', 'cancelled')),
	CONSTRAINT runs_rules_version_fkey FOREIGN KEY(rules_version) REFERENCES rules (version)
);
CREATE TABLE blocks (
	run_id INTEGER NOT NULL,
	kind TEXT NOT NULL,
	batch INTEGER NOT NULL,
	part INTEGER NOT NULL,
	rows JSON,
	data BLOB NOT NULL,
	CONSTRAINT blocks_pkey PRIMARY KEY (run_id, kind, batch, part),
	CONSTRAINT blocks_run_id_fkey FOREIGN KEY(run_id) REFERENCES runs (id) ON DELETE CASCADE
);
CREATE TABLE exceptions (
	id INTEGER NOT NULL,
	run_id INTEGER NOT NULL,
	series_id INTEGER NOT NULL,
	kind TEXT NOT NULL,
	rule INTEGER,
	week SMALLINT,
	message TEXT NOT NULL,
	CONSTRAINT exceptions_pkey PRIMARY KEY (id),
	CONSTRAINT exceptions_run_id_fkey FOREIGN KEY(run_id) REFERENCES runs (id) ON DELETE CASCADE,
	CONSTRAINT exceptions_series_id_fkey FOREIGN KEY(series_id) REFERENCES series (id)
);
CREATE TABLE fits (
	run_id INTEGER NOT NULL,
	series_id INTEGER NOT NULL,
	family SMALLINT NOT NULL,
	curve JSON NOT NULL,
	season JSON NOT NULL,
	evidence DOUBLE NOT NULL,
	borrowed DOUBLE NOT NULL,
	CONSTRAINT fits_pkey PRIMARY KEY (run_id, series_id),
	CONSTRAINT fits_run_id_fkey FOREIGN KEY(run_id) REFERENCES runs (id) ON DELETE CASCADE,
	CONSTRAINT fits_series_id_fkey FOREIGN KEY(series_id) REFERENCES series (id)
);
CREATE TABLE plans (
	run_id INTEGER NOT NULL,
	series_id INTEGER NOT NULL,
	batch INTEGER NOT NULL,
	category TEXT NOT NULL,
	current_price BIGINT NOT NULL,
	cost BIGINT,
	value DOUBLE NOT NULL,
	baseline DOUBLE NOT NULL,
	own_spread DOUBLE NOT NULL,
	shared_spread DOUBLE NOT NULL,
	gap DOUBLE NOT NULL,
	lost_units DOUBLE NOT NULL,
	excess_units DOUBLE NOT NULL,
	first_move SMALLINT NOT NULL,
	moves BOOLEAN NOT NULL,
	held BOOLEAN NOT NULL,
	raised_without_receipts BOOLEAN NOT NULL, gain_far_from_regular DOUBLE DEFAULT '0' NOT NULL, gain_from_unusual_today DOUBLE DEFAULT '0' NOT NULL, extra_volume DOUBLE DEFAULT '0' NOT NULL, current_regular_price BIGINT, gain_from_rules DOUBLE DEFAULT '0' NOT NULL, zone TEXT, marks INTEGER DEFAULT '0' NOT NULL,
	CONSTRAINT plans_pkey PRIMARY KEY (run_id, series_id),
	CONSTRAINT plans_run_id_fkey FOREIGN KEY(run_id) REFERENCES runs (id) ON DELETE CASCADE,
	CONSTRAINT plans_series_id_fkey FOREIGN KEY(series_id) REFERENCES series (id)
);
CREATE TABLE units (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	run_id INTEGER NOT NULL,
	stage SMALLINT NOT NULL,
	batch INTEGER NOT NULL,
	rows JSON NOT NULL,
	label TEXT NOT NULL,
	state TEXT NOT NULL,
	attempt INTEGER NOT NULL,
	started_at DATETIME,
	finished_at DATETIME,
	error TEXT, sent_at DATETIME, holder TEXT, lease_until DATETIME, deaths INTEGER DEFAULT '0' NOT NULL,
	CONSTRAINT units_known_state CHECK (state IN ('pending', 'running', 'done', 'split', 'failed')),
	CONSTRAINT units_run_id_fkey FOREIGN KEY(run_id) REFERENCES runs (id) ON DELETE CASCADE
);
CREATE INDEX units_run_id_state_stage_idx ON units (run_id, state, stage);
CREATE TABLE schedules (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	name TEXT NOT NULL,
	cron TEXT NOT NULL,
	timezone TEXT NOT NULL,
	categories JSON,
	stale_days INTEGER NOT NULL,
	approval_limits JSON,
	next_due DATETIME NOT NULL,
	created_at DATETIME NOT NULL,
	CONSTRAINT schedules_name_key UNIQUE (name)
);
CREATE TABLE services (
	name TEXT NOT NULL,
	role TEXT NOT NULL,
	host TEXT NOT NULL,
	version TEXT NOT NULL,
	queues JSON NOT NULL,
	alive_until DATETIME NOT NULL, trouble TEXT,
	CONSTRAINT services_pkey PRIMARY KEY (name),
	CONSTRAINT services_known_role CHECK (role IN ('worker', 'scheduler'))
);
CREATE TABLE firings (
	id INTEGER NOT NULL,
	schedule_id INTEGER NOT NULL,
	due_at DATETIME NOT NULL,
	fired_at DATETIME NOT NULL,
	missed INTEGER NOT NULL,
	missed_times JSON NOT NULL,
	run_id INTEGER,
	error TEXT,
	CONSTRAINT firings_pkey PRIMARY KEY (id),
	CONSTRAINT firings_run_id_fkey FOREIGN KEY(run_id) REFERENCES runs (id) ON DELETE SET NULL,
	CONSTRAINT firings_schedule_id_fkey FOREIGN KEY(schedule_id) REFERENCES schedules (id) ON DELETE CASCADE,
	CONSTRAINT firings_schedule_id_due_at_key UNIQUE (schedule_id, due_at)
);
CREATE INDEX firings_run_id_idx ON firings (run_id);
CREATE TABLE notices (
	id INTEGER NOT NULL,
	run_id INTEGER,
	firing_id INTEGER,
	tries INTEGER NOT NULL,
	due_at DATETIME NOT NULL,
	CONSTRAINT notices_pkey PRIMARY KEY (id),
	CONSTRAINT notices_firing_id_fkey FOREIGN KEY(firing_id) REFERENCES firings (id) ON DELETE CASCADE,
	CONSTRAINT notices_run_id_fkey FOREIGN KEY(run_id) REFERENCES runs (id) ON DELETE CASCADE
);
CREATE TABLE children (
	run_id INTEGER NOT NULL,
	parent_id INTEGER NOT NULL,
	base_id INTEGER NOT NULL,
	made_by TEXT NOT NULL,
	note TEXT,
	CONSTRAINT children_pkey PRIMARY KEY (run_id),
	CONSTRAINT children_parent_id_key UNIQUE (parent_id),
	CONSTRAINT children_run_id_fkey FOREIGN KEY(run_id) REFERENCES runs (id) ON DELETE CASCADE,
	CONSTRAINT children_parent_id_fkey FOREIGN KEY(parent_id) REFERENCES runs (id),
	CONSTRAINT children_base_id_fkey FOREIGN KEY(base_id) REFERENCES runs (id)
);
CREATE INDEX children_base_id_idx ON children (base_id);
CREATE TABLE overrides (
	run_id INTEGER NOT NULL,
	series_id INTEGER NOT NULL,
	week SMALLINT NOT NULL,
	price BIGINT,
	forced BOOLEAN NOT NULL,
	position INTEGER NOT NULL,
	CONSTRAINT overrides_pkey PRIMARY KEY (run_id, series_id, week),
	CONSTRAINT overrides_price_above_zero CHECK (price > 0),
	CONSTRAINT overrides_run_id_fkey FOREIGN KEY(run_id) REFERENCES children (run_id) ON DELETE CASCADE,
	CONSTRAINT overrides_series_id_fkey FOREIGN KEY(series_id) REFERENCES series (id)
);
CREATE TABLE approvals (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	run_id INTEGER NOT NULL,
	approved_by TEXT NOT NULL,
	approved_at DATETIME NOT NULL,
	last_import INTEGER NOT NULL,
	automatic BOOLEAN NOT NULL,
	forced BOOLEAN NOT NULL,
	note TEXT,
	withdrawn_by TEXT,
	withdrawn_at DATETIME,
	withdrawal_note TEXT,
	CONSTRAINT approvals_run_id_fkey FOREIGN KEY(run_id) REFERENCES runs (id) ON DELETE CASCADE
);
CREATE INDEX approvals_run_id_idx ON approvals (run_id);
CREATE TABLE referrals (
	run_id INTEGER NOT NULL,
	reasons JSON NOT NULL,
	CONSTRAINT referrals_pkey PRIMARY KEY (run_id),
	CONSTRAINT referrals_run_id_fkey FOREIGN KEY(run_id) REFERENCES runs (id) ON DELETE CASCADE
);
CREATE TABLE aliases (
	field TEXT NOT NULL,
	alias TEXT NOT NULL,
	name TEXT NOT NULL,
	import_id INTEGER NOT NULL,
	replaced_by INTEGER,
	CONSTRAINT aliases_pkey PRIMARY KEY (field, alias, import_id)
);
CREATE TABLE audit (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	at DATETIME NOT NULL,
	"by" TEXT NOT NULL,
	via TEXT NOT NULL,
	area TEXT NOT NULL,
	action TEXT NOT NULL,
	run_id INTEGER,
	summary TEXT NOT NULL
);
CREATE INDEX audit_run_id_idx ON audit (run_id);
CREATE TABLE choices (
	name TEXT NOT NULL,
	value JSON NOT NULL,
	CONSTRAINT choices_pkey PRIMARY KEY (name)
);
CREATE TABLE users (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	name TEXT NOT NULL,
	folded_name TEXT NOT NULL,
	role TEXT NOT NULL,
	categories JSON,
	password_hash TEXT,
	subject TEXT,
	created_at DATETIME NOT NULL,
	CONSTRAINT users_known_role CHECK (role IN ('viewer', 'analyst', 'approver', 'admin')),
	CONSTRAINT users_folded_name_key UNIQUE (folded_name)
);
CREATE TABLE tokens (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	user_id INTEGER,
	kind TEXT NOT NULL,
	digest TEXT NOT NULL,
	label TEXT,
	created_at DATETIME NOT NULL,
	expires_at DATETIME,
	CONSTRAINT tokens_known_kind CHECK (kind IN ('api', 'session', 'invitation')),
	CONSTRAINT tokens_user_id_fkey FOREIGN KEY(user_id) REFERENCES users (id) ON DELETE CASCADE,
	CONSTRAINT tokens_digest_key UNIQUE (digest)
);
CREATE TABLE remarks (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	run_id INTEGER NOT NULL,
	kind TEXT NOT NULL,
	categories JSON,
	sku TEXT,
	made_by TEXT NOT NULL,
	made_at DATETIME NOT NULL,
	note TEXT,
	CONSTRAINT remarks_known_kind CHECK (kind IN ('note', 'changed', 'handed_over', 'sent_back', 'signed', 'withdrawn')),
	CONSTRAINT remarks_run_id_fkey FOREIGN KEY(run_id) REFERENCES runs (id) ON DELETE CASCADE
);
CREATE INDEX remarks_run_id_idx ON remarks (run_id);
CREATE TABLE costs (
	sku TEXT NOT NULL,
	location TEXT NOT NULL,
	first_day INTEGER NOT NULL,
	last_day INTEGER,
	cost BIGINT NOT NULL,
	import_id INTEGER NOT NULL,
	replaced_by INTEGER,
	CONSTRAINT costs_pkey PRIMARY KEY (sku, location, first_day, import_id),
	CONSTRAINT costs_not_negative CHECK (cost >= 0)
);
CREATE TABLE competitors (
	sku TEXT NOT NULL,
	location TEXT NOT NULL,
	competitor TEXT NOT NULL,
	day INTEGER NOT NULL,
	price BIGINT NOT NULL,
	import_id INTEGER NOT NULL,
	replaced_by INTEGER,
	CONSTRAINT competitors_pkey PRIMARY KEY (sku, location, competitor, day, import_id),
	CONSTRAINT competitors_price_above_zero CHECK (price > 0)
);
CREATE TABLE "imports" (
	id INTEGER NOT NULL,
	kind TEXT NOT NULL,
	files JSON NOT NULL,
	rows INTEGER NOT NULL,
	imported_at DATETIME NOT NULL,
	undone_at DATETIME,
	first_day INTEGER,
	last_day INTEGER,
	weekly BOOLEAN,
	week_start INTEGER,
	weekdays INTEGER,
	lone_day INTEGER,
	CONSTRAINT imports_pkey PRIMARY KEY (id),
	CONSTRAINT imports_known_kind CHECK (kind IN ('sales', 'skus', 'stock', 'receipts', 'promotions', 'merges', 'costs', 'competitors'))
);
CREATE INDEX exceptions_run_id_series_id_idx ON exceptions (run_id, series_id);
CREATE TABLE experiments (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	name TEXT NOT NULL,
	design TEXT NOT NULL,
	arms JSON NOT NULL,
	first_week DATE NOT NULL,
	weeks INTEGER NOT NULL,
	lasts INTEGER NOT NULL,
	objective TEXT NOT NULL,
	control DOUBLE,
	explore DOUBLE,
	categories JSON,
	seed INTEGER,
	after_run INTEGER NOT NULL,
	started_by TEXT NOT NULL,
	started_at DATETIME NOT NULL,
	stopped_by TEXT,
	stopped_at DATETIME,
	allocation BLOB NOT NULL,
	CONSTRAINT experiments_known_design CHECK (design IN ('cells', 'blocks', 'imported')),
	CONSTRAINT experiments_lasts_within_its_weeks CHECK (lasts BETWEEN 0 AND weeks),
	CONSTRAINT experiments_name_key UNIQUE (name)
);
CREATE TABLE measurements (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	experiment_id INTEGER NOT NULL,
	basis TEXT NOT NULL,
	figures JSON NOT NULL,
	CONSTRAINT measurements_experiment_id_fkey FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
CREATE INDEX measurements_experiment_id_idx ON measurements (experiment_id);
CREATE TABLE packed_sales (
	series_id INTEGER NOT NULL,
	span INTEGER NOT NULL,
	last_import INTEGER NOT NULL,
	first_sold INTEGER,
	last_sold INTEGER,
	last_price BIGINT,
	stamps BLOB NOT NULL,
	price BLOB,
	units BLOB NOT NULL,
	stock BLOB,
	moved BLOB,
	regular_price BLOB,
	cost BLOB,
	replaced_by BLOB,
	CONSTRAINT packed_sales_pkey PRIMARY KEY (series_id, span),
	CONSTRAINT packed_sales_whole CHECK (length(units) = length(stamps))
);
CREATE VIEW sales AS
        SELECT
            series_id,
            CAST(stamp >> 35 AS integer) AS day,
            CAST(1 + 6 * ((stamp >> 34) & 1) AS smallint) AS days,
            price,
            units,
            ((stamp >> 32) & 1) = 1 AS promo,
            ((stamp >> 33) & 1) = 1 AS out_of_stock,
            stock,
            moved,
            CAST(stamp & 4294967295 AS integer) AS import_id,
            CAST(replaced_by AS integer) AS replaced_by,
            regular_price,
            cost
        FROM (
            SELECT
                series_id,
                CAST(CASE (((instr(bytes, substr(stamps, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(stamps, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(stamps, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(stamps, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(stamps, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(stamps, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(stamps, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(stamps, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(stamps, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(stamps, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(stamps, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(stamps, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(stamps, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(stamps, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS bigint) AS stamp,
                CAST(CASE (((instr(bytes, substr(price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(price, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(price, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(price, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(price, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(price, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(price, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(price, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(price, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(price, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(price, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(price, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS bigint) AS price,
                CASE (((instr(bytes, substr(units, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(units, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(units, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(units, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(units, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(units, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(units, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(units, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(units, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(units, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(units, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(units, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(units, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(units, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS units,
                CASE (((instr(bytes, substr(stock, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(stock, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(stock, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(stock, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(stock, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(stock, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(stock, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(stock, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(stock, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(stock, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(stock, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(stock, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(stock, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(stock, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS stock,
                CASE (((instr(bytes, substr(moved, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(moved, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(moved, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(moved, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(moved, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(moved, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(moved, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(moved, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(moved, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(moved, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(moved, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(moved, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(moved, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(moved, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS moved,
                CAST(CASE (((instr(bytes, substr(replaced_by, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(replaced_by, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(replaced_by, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(replaced_by, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(replaced_by, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(replaced_by, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(replaced_by, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(replaced_by, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(replaced_by, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(replaced_by, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(replaced_by, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(replaced_by, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(replaced_by, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(replaced_by, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS bigint) AS replaced_by,
                CAST(CASE (((instr(bytes, substr(regular_price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(regular_price, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(regular_price, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(regular_price, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(regular_price, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(regular_price, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(regular_price, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(regular_price, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(regular_price, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(regular_price, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(regular_price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(regular_price, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(regular_price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(regular_price, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS bigint) AS regular_price,
                CAST(CASE (((instr(bytes, substr(cost, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(cost, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(cost, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(cost, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(cost, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(cost, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(cost, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(cost, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(cost, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(cost, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(cost, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(cost, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(cost, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(cost, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS bigint) AS cost
            FROM packed_sales, (SELECT X'000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff' AS bytes), json_each('[' || replace(hex(zeroblob(length(stamps) / 8 - 1)), '00', '0,') || '0]')
        ) AS unpacked;
CREATE TABLE packed_prices (
	run_id INTEGER NOT NULL,
	series_id INTEGER NOT NULL,
	home INTEGER,
	seal BIGINT,
	reason BLOB NOT NULL,
	rule BLOB,
	price BLOB NOT NULL,
	units BLOB,
	orders BLOB,
	regular_price BLOB,
	price_type BLOB,
	cost BLOB,
	tax BLOB,
	arm BLOB,
	asked_price BLOB,
	control_price BLOB,
	control_units BLOB,
	detail TEXT,
	CONSTRAINT packed_prices_pkey PRIMARY KEY (run_id, series_id),
	CONSTRAINT packed_prices_whole CHECK (length(reason) = length(price))
);
CREATE VIEW prices AS SELECT run_id, series_id, CAST(key AS smallint) AS week, CAST(CASE (((instr(bytes, substr(reason, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(reason, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(reason, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(reason, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(reason, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(reason, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(reason, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(reason, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(reason, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(reason, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(reason, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(reason, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(reason, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(reason, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS smallint) AS reason, CAST(CASE (((instr(bytes, substr(rule, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(rule, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(rule, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(rule, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(rule, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(rule, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(rule, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(rule, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(rule, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(rule, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(rule, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(rule, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(rule, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(rule, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS integer) AS rule, CAST(CASE (((instr(bytes, substr(price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(price, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(price, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(price, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(price, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(price, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(price, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(price, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(price, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(price, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(price, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(price, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS bigint) AS price, CASE (((instr(bytes, substr(units, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(units, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(units, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(units, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(units, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(units, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(units, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(units, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(units, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(units, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(units, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(units, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(units, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(units, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS units, CASE (((instr(bytes, substr(orders, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(orders, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(orders, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(orders, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(orders, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(orders, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(orders, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(orders, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(orders, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(orders, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(orders, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(orders, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(orders, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(orders, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS orders, CAST(CASE (((instr(bytes, substr(regular_price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(regular_price, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(regular_price, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(regular_price, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(regular_price, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(regular_price, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(regular_price, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(regular_price, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(regular_price, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(regular_price, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(regular_price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(regular_price, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(regular_price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(regular_price, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS bigint) AS regular_price, CAST(CASE (((instr(bytes, substr(price_type, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(price_type, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(price_type, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(price_type, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(price_type, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(price_type, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(price_type, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(price_type, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(price_type, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(price_type, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(price_type, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(price_type, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(price_type, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(price_type, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS smallint) AS price_type, nullif(json_extract(detail, '$[' || key || ']'), '') AS detail, CAST(CASE (((instr(bytes, substr(cost, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(cost, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(cost, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(cost, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(cost, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(cost, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(cost, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(cost, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(cost, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(cost, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(cost, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(cost, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(cost, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(cost, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS bigint) AS cost, CAST(CASE (((instr(bytes, substr(tax, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(tax, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(tax, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(tax, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(tax, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(tax, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(tax, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(tax, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(tax, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(tax, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(tax, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(tax, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(tax, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(tax, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS integer) AS tax, CAST(CASE (((instr(bytes, substr(arm, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(arm, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(arm, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(arm, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(arm, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(arm, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(arm, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(arm, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(arm, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(arm, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(arm, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(arm, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(arm, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(arm, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS smallint) AS arm, CAST(CASE (((instr(bytes, substr(asked_price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(asked_price, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(asked_price, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(asked_price, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(asked_price, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(asked_price, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(asked_price, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(asked_price, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(asked_price, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(asked_price, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(asked_price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(asked_price, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(asked_price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(asked_price, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS bigint) AS asked_price, CAST(CASE (((instr(bytes, substr(control_price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(control_price, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(control_price, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(control_price, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(control_price, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(control_price, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(control_price, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(control_price, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(control_price, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(control_price, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(control_price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(control_price, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(control_price, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(control_price, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS bigint) AS control_price, CASE (((instr(bytes, substr(control_units, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(control_units, 8 * key + 2, 1)) - 1) >> 4) - 1023) WHEN 1024 THEN NULL WHEN -1023 THEN 0.0 ELSE (1 - 2 * ((instr(bytes, substr(control_units, 8 * key + 1, 1)) - 1) >> 7)) * (((((((16 + ((instr(bytes, substr(control_units, 8 * key + 2, 1)) - 1) & 15)) * 256 + (instr(bytes, substr(control_units, 8 * key + 3, 1)) - 1)) * 256 + (instr(bytes, substr(control_units, 8 * key + 4, 1)) - 1)) * 256 + (instr(bytes, substr(control_units, 8 * key + 5, 1)) - 1)) * 256 + (instr(bytes, substr(control_units, 8 * key + 6, 1)) - 1)) * 256 + (instr(bytes, substr(control_units, 8 * key + 7, 1)) - 1)) * 256 + (instr(bytes, substr(control_units, 8 * key + 8, 1)) - 1)) * ((1 << max(min(+(((instr(bytes, substr(control_units, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(control_units, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0)) / 4503599627370496.0 / (1 << max(min(-(((instr(bytes, substr(control_units, 8 * key + 1, 1)) - 1) & 127) * 16 + ((instr(bytes, substr(control_units, 8 * key + 2, 1)) - 1) >> 4) - 1023), 62), 0))) END AS control_units FROM packed_prices, (SELECT X'000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff' AS bytes), json_each('[' || replace(hex(zeroblob(length(price) / 8 - 1)), '00', '0,') || '0]');
CREATE INDEX series_facts_series_id_idx ON series_facts (series_id) WHERE replaced_by IS NULL;
INSERT INTO alembic_version VALUES ('0012');

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = off;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET escape_string_warning = off;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.aliases (
    field text NOT NULL,
    alias text NOT NULL,
    name text NOT NULL,
    import_id integer NOT NULL,
    replaced_by integer
);
COMMENT ON COLUMN public.aliases.field IS 'sku or location';
CREATE TABLE public.approvals (
    id integer NOT NULL,
    run_id integer NOT NULL,
    approved_by text NOT NULL,
    approved_at timestamp with time zone NOT NULL,
    last_import integer NOT NULL,
    automatic boolean NOT NULL,
    forced boolean NOT NULL,
    note text,
    withdrawn_by text,
    withdrawn_at timestamp with time zone,
    withdrawal_note text
);
COMMENT ON COLUMN public.approvals.last_import IS 'the newest that was in force then';
CREATE SEQUENCE public.approvals_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.approvals_id_seq OWNED BY public.approvals.id;
CREATE TABLE public.audit (
    id integer NOT NULL,
    at timestamp with time zone NOT NULL,
    by text NOT NULL,
    via text NOT NULL,
    area text NOT NULL,
    action text NOT NULL,
    run_id integer,
    summary text NOT NULL
);
CREATE SEQUENCE public.audit_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.audit_id_seq OWNED BY public.audit.id;
CREATE TABLE public.blocks (
    run_id integer NOT NULL,
    kind text NOT NULL,
    batch integer NOT NULL,
    part integer NOT NULL,
    rows json,
    data bytea NOT NULL
);
COMMENT ON COLUMN public.blocks.part IS 'its first row in the batch';
COMMENT ON COLUMN public.blocks.rows IS 'rows of the batch; null for all';
CREATE TABLE public.children (
    run_id integer NOT NULL,
    parent_id integer NOT NULL,
    base_id integer NOT NULL,
    made_by text NOT NULL,
    note text
);
COMMENT ON COLUMN public.children.base_id IS 'holds the blocks, the fits and all other plans';
CREATE TABLE public.choices (
    name text NOT NULL,
    value json NOT NULL
);
CREATE TABLE public.competitors (
    sku text NOT NULL,
    location text NOT NULL,
    competitor text NOT NULL,
    day integer NOT NULL,
    price bigint NOT NULL,
    import_id integer NOT NULL,
    replaced_by integer,
    CONSTRAINT competitors_price_above_zero CHECK ((price > 0))
);
COMMENT ON COLUMN public.competitors.day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.competitors.price IS 'millionths of the currency''s unit';
CREATE TABLE public.costs (
    sku text NOT NULL,
    location text NOT NULL,
    first_day integer NOT NULL,
    last_day integer,
    cost bigint NOT NULL,
    import_id integer NOT NULL,
    replaced_by integer,
    CONSTRAINT costs_not_negative CHECK ((cost >= 0))
);
COMMENT ON COLUMN public.costs.first_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.costs.last_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.costs.cost IS 'millionths of the currency''s unit';
CREATE TABLE public.coverage (
    location text NOT NULL,
    first_day integer NOT NULL,
    last_day integer NOT NULL,
    absent_is_zero boolean NOT NULL,
    import_id integer NOT NULL,
    replaced_by integer
);
COMMENT ON COLUMN public.coverage.first_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.coverage.last_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.coverage.absent_is_zero IS 'else a week with no row is unknown';
CREATE TABLE public.exceptions (
    id integer NOT NULL,
    run_id integer NOT NULL,
    series_id integer NOT NULL,
    kind text NOT NULL,
    rule integer,
    week smallint,
    message text NOT NULL
);
COMMENT ON COLUMN public.exceptions.rule IS 'an index into the run''s rules';
COMMENT ON COLUMN public.exceptions.week IS 'null for every week';
CREATE SEQUENCE public.exceptions_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.exceptions_id_seq OWNED BY public.exceptions.id;
CREATE TABLE public.experiments (
    id integer NOT NULL,
    name text NOT NULL,
    design text NOT NULL,
    arms json NOT NULL,
    first_week date NOT NULL,
    weeks integer NOT NULL,
    lasts integer NOT NULL,
    objective text NOT NULL,
    control double precision,
    explore double precision,
    categories json,
    seed integer,
    after_run integer NOT NULL,
    started_by text NOT NULL,
    started_at timestamp with time zone NOT NULL,
    stopped_by text,
    stopped_at timestamp with time zone,
    allocation bytea NOT NULL,
    CONSTRAINT experiments_known_design CHECK ((design = ANY (ARRAY['cells'::text, 'blocks'::text, 'imported'::text]))),
    CONSTRAINT experiments_lasts_within_its_weeks CHECK (((lasts >= 0) AND (lasts <= weeks)))
);
COMMENT ON COLUMN public.experiments.arms IS 'their names, with control first';
COMMENT ON COLUMN public.experiments.lasts IS 'its weeks, or fewer if it was stopped';
COMMENT ON COLUMN public.experiments.control IS 'the share of cells that was asked for';
COMMENT ON COLUMN public.experiments.explore IS 'the step, as a share of the price';
COMMENT ON COLUMN public.experiments.categories IS 'null for all';
COMMENT ON COLUMN public.experiments.after_run IS 'the newest run that knew nothing of it';
COMMENT ON COLUMN public.experiments.allocation IS 'a packed records.experiments.Allocation';
CREATE SEQUENCE public.experiments_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.experiments_id_seq OWNED BY public.experiments.id;
CREATE TABLE public.firings (
    id integer NOT NULL,
    schedule_id integer NOT NULL,
    due_at timestamp with time zone NOT NULL,
    fired_at timestamp with time zone NOT NULL,
    missed integer NOT NULL,
    missed_times json NOT NULL,
    run_id integer,
    error text
);
COMMENT ON COLUMN public.firings.missed IS 'earlier due times that passed with no run';
COMMENT ON COLUMN public.firings.missed_times IS 'the latest of them, in ISO form';
COMMENT ON COLUMN public.firings.error IS 'why no run could start';
CREATE SEQUENCE public.firings_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.firings_id_seq OWNED BY public.firings.id;
CREATE TABLE public.fits (
    run_id integer NOT NULL,
    series_id integer NOT NULL,
    family smallint NOT NULL,
    curve json NOT NULL,
    season json NOT NULL,
    evidence double precision NOT NULL,
    borrowed double precision NOT NULL
);
COMMENT ON COLUMN public.fits.family IS 'a code of records.fits.Family';
COMMENT ON COLUMN public.fits.curve IS 'breakpoints, as [price, units]';
COMMENT ON COLUMN public.fits.season IS 'the factor on demand in each planned week';
CREATE TABLE public.imports (
    id integer NOT NULL,
    kind text NOT NULL,
    files json NOT NULL,
    rows integer NOT NULL,
    imported_at timestamp with time zone NOT NULL,
    undone_at timestamp with time zone,
    first_day integer,
    last_day integer,
    weekly boolean,
    week_start integer,
    weekdays integer,
    lone_day integer,
    CONSTRAINT imports_known_kind CHECK ((kind = ANY (ARRAY['sales'::text, 'skus'::text, 'stock'::text, 'receipts'::text, 'promotions'::text, 'merges'::text, 'costs'::text, 'competitors'::text])))
);
COMMENT ON COLUMN public.imports.first_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.imports.last_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.imports.week_start IS 'the store''s weekday, 0 for Monday';
COMMENT ON COLUMN public.imports.weekdays IS 'a bit for each weekday with rows';
COMMENT ON COLUMN public.imports.lone_day IS 'the one date, if guessed to be a week';
CREATE TABLE public.measurements (
    id integer NOT NULL,
    experiment_id integer NOT NULL,
    basis text NOT NULL,
    figures json NOT NULL
);
COMMENT ON COLUMN public.measurements.basis IS 'a digest of all that it was worked out from';
CREATE SEQUENCE public.measurements_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.measurements_id_seq OWNED BY public.measurements.id;
CREATE TABLE public.notices (
    id integer NOT NULL,
    run_id integer,
    firing_id integer,
    tries integer NOT NULL,
    due_at timestamp with time zone NOT NULL
);
COMMENT ON COLUMN public.notices.firing_id IS 'set if it started no run';
COMMENT ON COLUMN public.notices.due_at IS 'of the next try';
CREATE SEQUENCE public.notices_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.notices_id_seq OWNED BY public.notices.id;
CREATE TABLE public.overrides (
    run_id integer NOT NULL,
    series_id integer NOT NULL,
    week smallint NOT NULL,
    price bigint,
    forced boolean NOT NULL,
    "position" integer NOT NULL,
    CONSTRAINT overrides_price_above_zero CHECK ((price > 0))
);
COMMENT ON COLUMN public.overrides.week IS '0 is the first';
COMMENT ON COLUMN public.overrides.price IS 'millionths; null takes an override back';
COMMENT ON COLUMN public.overrides."position" IS 'the order in which they were applied';
CREATE TABLE public.packed_prices (
    run_id integer NOT NULL,
    series_id integer NOT NULL,
    home integer,
    seal bigint,
    reason bytea NOT NULL,
    rule bytea,
    price bytea NOT NULL,
    units bytea,
    orders bytea,
    regular_price bytea,
    price_type bytea,
    cost bytea,
    tax bytea,
    arm bytea,
    asked_price bytea,
    control_price bytea,
    control_units bytea,
    detail text,
    CONSTRAINT packed_prices_whole CHECK ((length(reason) = length(price)))
)
WITH (toast_tuple_target='8160');
ALTER TABLE ONLY public.packed_prices ALTER COLUMN reason SET STATISTICS 0;
ALTER TABLE ONLY public.packed_prices ALTER COLUMN rule SET STATISTICS 0;
ALTER TABLE ONLY public.packed_prices ALTER COLUMN price SET STATISTICS 0;
ALTER TABLE ONLY public.packed_prices ALTER COLUMN units SET STATISTICS 0;
ALTER TABLE ONLY public.packed_prices ALTER COLUMN orders SET STATISTICS 0;
ALTER TABLE ONLY public.packed_prices ALTER COLUMN regular_price SET STATISTICS 0;
ALTER TABLE ONLY public.packed_prices ALTER COLUMN price_type SET STATISTICS 0;
ALTER TABLE ONLY public.packed_prices ALTER COLUMN cost SET STATISTICS 0;
ALTER TABLE ONLY public.packed_prices ALTER COLUMN tax SET STATISTICS 0;
ALTER TABLE ONLY public.packed_prices ALTER COLUMN arm SET STATISTICS 0;
ALTER TABLE ONLY public.packed_prices ALTER COLUMN asked_price SET STATISTICS 0;
ALTER TABLE ONLY public.packed_prices ALTER COLUMN control_price SET STATISTICS 0;
ALTER TABLE ONLY public.packed_prices ALTER COLUMN control_units SET STATISTICS 0;
ALTER TABLE ONLY public.packed_prices ALTER COLUMN detail SET STATISTICS 0;
COMMENT ON COLUMN public.packed_prices.home IS 'the batch of its snapshot';
COMMENT ON COLUMN public.packed_prices.seal IS 'a checksum, if the plan passed its check';
COMMENT ON COLUMN public.packed_prices.detail IS 'a JSON list: what is behind each reason';
CREATE TABLE public.packed_sales (
    series_id integer NOT NULL,
    span integer NOT NULL,
    last_import integer NOT NULL,
    first_sold integer,
    last_sold integer,
    last_price bigint,
    stamps bytea NOT NULL,
    price bytea,
    units bytea NOT NULL,
    stock bytea,
    moved bytea,
    regular_price bytea,
    cost bytea,
    replaced_by bytea,
    CONSTRAINT packed_sales_whole CHECK ((length(units) = length(stamps)))
)
WITH (toast_tuple_target='8160');
ALTER TABLE ONLY public.packed_sales ALTER COLUMN stamps SET STATISTICS 0;
ALTER TABLE ONLY public.packed_sales ALTER COLUMN price SET STATISTICS 0;
ALTER TABLE ONLY public.packed_sales ALTER COLUMN units SET STATISTICS 0;
ALTER TABLE ONLY public.packed_sales ALTER COLUMN stock SET STATISTICS 0;
ALTER TABLE ONLY public.packed_sales ALTER COLUMN moved SET STATISTICS 0;
ALTER TABLE ONLY public.packed_sales ALTER COLUMN regular_price SET STATISTICS 0;
ALTER TABLE ONLY public.packed_sales ALTER COLUMN cost SET STATISTICS 0;
ALTER TABLE ONLY public.packed_sales ALTER COLUMN replaced_by SET STATISTICS 0;
COMMENT ON COLUMN public.packed_sales.span IS 'the days'' number, over 182';
COMMENT ON COLUMN public.packed_sales.last_import IS 'the last to change it';
COMMENT ON COLUMN public.packed_sales.first_sold IS 'days since 1970-01-01';
COMMENT ON COLUMN public.packed_sales.last_sold IS 'days since 1970-01-01';
COMMENT ON COLUMN public.packed_sales.last_price IS 'millionths of the currency''s unit';
COMMENT ON COLUMN public.packed_sales.stamps IS 'day, flags and import';
CREATE TABLE public.plans (
    run_id integer NOT NULL,
    series_id integer NOT NULL,
    batch integer NOT NULL,
    category text NOT NULL,
    current_price bigint NOT NULL,
    cost bigint,
    value double precision NOT NULL,
    baseline double precision NOT NULL,
    own_spread double precision NOT NULL,
    shared_spread double precision NOT NULL,
    gap double precision NOT NULL,
    lost_units double precision NOT NULL,
    excess_units double precision NOT NULL,
    first_move smallint NOT NULL,
    moves boolean NOT NULL,
    held boolean NOT NULL,
    raised_without_receipts boolean NOT NULL,
    gain_far_from_regular double precision DEFAULT '0'::double precision NOT NULL,
    gain_from_unusual_today double precision DEFAULT '0'::double precision NOT NULL,
    extra_volume double precision DEFAULT '0'::double precision NOT NULL,
    current_regular_price bigint,
    gain_from_rules double precision DEFAULT '0'::double precision NOT NULL,
    zone text,
    marks integer DEFAULT 0 NOT NULL
);
COMMENT ON COLUMN public.plans.current_price IS 'millionths of the currency''s unit';
COMMENT ON COLUMN public.plans.cost IS 'millionths of the currency''s unit';
COMMENT ON COLUMN public.plans.value IS 'the expected objective over the horizon';
COMMENT ON COLUMN public.plans.baseline IS 'the same for holding today''s price';
COMMENT ON COLUMN public.plans.own_spread IS 'the gain''s error that is its own';
COMMENT ON COLUMN public.plans.shared_spread IS 'and that which all series share';
COMMENT ON COLUMN public.plans.gap IS 'to the proven bound, as a share';
COMMENT ON COLUMN public.plans.first_move IS 'in week 0: -1 down, 0, 1 up';
COMMENT ON COLUMN public.plans.moves IS 'some week''s price is not today''s';
COMMENT ON COLUMN public.plans.held IS 'nothing to learn from, or no cost';
COMMENT ON COLUMN public.plans.raised_without_receipts IS 'by its stock limit';
COMMENT ON COLUMN public.plans.current_regular_price IS 'millionths of the currency''s unit';
COMMENT ON COLUMN public.plans.marks IS 'bits of records.plans.Mark';
CREATE VIEW public.prices AS
 SELECT packed_prices.run_id,
    packed_prices.series_id,
    (key.key)::smallint AS week,
    (
        CASE (((((get_byte(packed_prices.reason, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.reason, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
            WHEN 1024 THEN NULL::double precision
            WHEN '-1023'::integer THEN (0.0)::double precision
            ELSE ((((1 - (2 * ((get_byte(packed_prices.reason, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_prices.reason, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_prices.reason, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_prices.reason, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_prices.reason, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_prices.reason, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_prices.reason, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_prices.reason, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_prices.reason, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.reason, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
        END)::smallint AS reason,
    (
        CASE (((((get_byte(packed_prices.rule, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.rule, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
            WHEN 1024 THEN NULL::double precision
            WHEN '-1023'::integer THEN (0.0)::double precision
            ELSE ((((1 - (2 * ((get_byte(packed_prices.rule, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_prices.rule, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_prices.rule, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_prices.rule, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_prices.rule, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_prices.rule, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_prices.rule, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_prices.rule, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_prices.rule, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.rule, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
        END)::integer AS rule,
    (
        CASE (((((get_byte(packed_prices.price, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.price, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
            WHEN 1024 THEN NULL::double precision
            WHEN '-1023'::integer THEN (0.0)::double precision
            ELSE ((((1 - (2 * ((get_byte(packed_prices.price, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_prices.price, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_prices.price, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_prices.price, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_prices.price, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_prices.price, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_prices.price, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_prices.price, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_prices.price, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.price, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
        END)::bigint AS price,
        CASE (((((get_byte(packed_prices.units, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.units, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
            WHEN 1024 THEN NULL::double precision
            WHEN '-1023'::integer THEN (0.0)::double precision
            ELSE ((((1 - (2 * ((get_byte(packed_prices.units, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_prices.units, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_prices.units, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_prices.units, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_prices.units, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_prices.units, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_prices.units, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_prices.units, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_prices.units, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.units, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
        END AS units,
        CASE (((((get_byte(packed_prices.orders, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.orders, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
            WHEN 1024 THEN NULL::double precision
            WHEN '-1023'::integer THEN (0.0)::double precision
            ELSE ((((1 - (2 * ((get_byte(packed_prices.orders, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_prices.orders, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_prices.orders, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_prices.orders, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_prices.orders, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_prices.orders, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_prices.orders, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_prices.orders, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_prices.orders, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.orders, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
        END AS orders,
    (
        CASE (((((get_byte(packed_prices.regular_price, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.regular_price, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
            WHEN 1024 THEN NULL::double precision
            WHEN '-1023'::integer THEN (0.0)::double precision
            ELSE ((((1 - (2 * ((get_byte(packed_prices.regular_price, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_prices.regular_price, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_prices.regular_price, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_prices.regular_price, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_prices.regular_price, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_prices.regular_price, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_prices.regular_price, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_prices.regular_price, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_prices.regular_price, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.regular_price, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
        END)::bigint AS regular_price,
    (
        CASE (((((get_byte(packed_prices.price_type, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.price_type, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
            WHEN 1024 THEN NULL::double precision
            WHEN '-1023'::integer THEN (0.0)::double precision
            ELSE ((((1 - (2 * ((get_byte(packed_prices.price_type, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_prices.price_type, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_prices.price_type, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_prices.price_type, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_prices.price_type, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_prices.price_type, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_prices.price_type, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_prices.price_type, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_prices.price_type, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.price_type, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
        END)::smallint AS price_type,
    NULLIF(((packed_prices.detail)::json ->> key.key), ''::text) AS detail,
    (
        CASE (((((get_byte(packed_prices.cost, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.cost, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
            WHEN 1024 THEN NULL::double precision
            WHEN '-1023'::integer THEN (0.0)::double precision
            ELSE ((((1 - (2 * ((get_byte(packed_prices.cost, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_prices.cost, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_prices.cost, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_prices.cost, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_prices.cost, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_prices.cost, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_prices.cost, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_prices.cost, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_prices.cost, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.cost, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
        END)::bigint AS cost,
    (
        CASE (((((get_byte(packed_prices.tax, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.tax, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
            WHEN 1024 THEN NULL::double precision
            WHEN '-1023'::integer THEN (0.0)::double precision
            ELSE ((((1 - (2 * ((get_byte(packed_prices.tax, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_prices.tax, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_prices.tax, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_prices.tax, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_prices.tax, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_prices.tax, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_prices.tax, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_prices.tax, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_prices.tax, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.tax, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
        END)::integer AS tax,
    (
        CASE (((((get_byte(packed_prices.arm, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.arm, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
            WHEN 1024 THEN NULL::double precision
            WHEN '-1023'::integer THEN (0.0)::double precision
            ELSE ((((1 - (2 * ((get_byte(packed_prices.arm, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_prices.arm, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_prices.arm, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_prices.arm, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_prices.arm, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_prices.arm, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_prices.arm, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_prices.arm, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_prices.arm, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.arm, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
        END)::smallint AS arm,
    (
        CASE (((((get_byte(packed_prices.asked_price, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.asked_price, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
            WHEN 1024 THEN NULL::double precision
            WHEN '-1023'::integer THEN (0.0)::double precision
            ELSE ((((1 - (2 * ((get_byte(packed_prices.asked_price, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_prices.asked_price, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_prices.asked_price, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_prices.asked_price, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_prices.asked_price, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_prices.asked_price, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_prices.asked_price, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_prices.asked_price, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_prices.asked_price, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.asked_price, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
        END)::bigint AS asked_price,
    (
        CASE (((((get_byte(packed_prices.control_price, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.control_price, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
            WHEN 1024 THEN NULL::double precision
            WHEN '-1023'::integer THEN (0.0)::double precision
            ELSE ((((1 - (2 * ((get_byte(packed_prices.control_price, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_prices.control_price, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_prices.control_price, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_prices.control_price, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_prices.control_price, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_prices.control_price, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_prices.control_price, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_prices.control_price, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_prices.control_price, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.control_price, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
        END)::bigint AS control_price,
        CASE (((((get_byte(packed_prices.control_units, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.control_units, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
            WHEN 1024 THEN NULL::double precision
            WHEN '-1023'::integer THEN (0.0)::double precision
            ELSE ((((1 - (2 * ((get_byte(packed_prices.control_units, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_prices.control_units, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_prices.control_units, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_prices.control_units, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_prices.control_units, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_prices.control_units, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_prices.control_units, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_prices.control_units, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_prices.control_units, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_prices.control_units, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
        END AS control_units
   FROM public.packed_prices,
    LATERAL generate_series(0, ((length(packed_prices.price) / 8) - 1)) key(key);
CREATE TABLE public.promotions (
    sku text NOT NULL,
    location text NOT NULL,
    first_day integer NOT NULL,
    last_day integer NOT NULL,
    price bigint,
    import_id integer NOT NULL,
    replaced_by integer,
    CONSTRAINT promotions_in_order CHECK ((first_day <= last_day)),
    CONSTRAINT promotions_price_above_zero CHECK ((price > 0))
);
COMMENT ON COLUMN public.promotions.first_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.promotions.last_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.promotions.price IS 'millionths of the currency''s unit';
CREATE TABLE public.receipts (
    sku text NOT NULL,
    location text NOT NULL,
    day integer NOT NULL,
    units double precision NOT NULL,
    import_id integer NOT NULL,
    replaced_by integer,
    CONSTRAINT receipts_not_negative CHECK ((units >= (0)::double precision))
);
COMMENT ON COLUMN public.receipts.day IS 'days since 1970-01-01';
CREATE TABLE public.referrals (
    run_id integer NOT NULL,
    reasons json NOT NULL
);
CREATE TABLE public.remarks (
    id integer NOT NULL,
    run_id integer NOT NULL,
    kind text NOT NULL,
    categories json,
    sku text,
    made_by text NOT NULL,
    made_at timestamp with time zone NOT NULL,
    note text,
    CONSTRAINT remarks_known_kind CHECK ((kind = ANY (ARRAY['note'::text, 'changed'::text, 'handed_over'::text, 'sent_back'::text, 'signed'::text, 'withdrawn'::text])))
);
COMMENT ON COLUMN public.remarks.categories IS 'null for all';
CREATE SEQUENCE public.remarks_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.remarks_id_seq OWNED BY public.remarks.id;
CREATE TABLE public.rules (
    version integer NOT NULL,
    created_at timestamp with time zone NOT NULL,
    document text NOT NULL,
    adopted boolean NOT NULL
);
COMMENT ON COLUMN public.rules.document IS 'JSON';
COMMENT ON COLUMN public.rules.adopted IS 'false if it only served a run';
CREATE SEQUENCE public.rules_version_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.rules_version_seq OWNED BY public.rules.version;
CREATE TABLE public.runs (
    id integer NOT NULL,
    status text NOT NULL,
    stage smallint NOT NULL,
    version text NOT NULL,
    rules_version integer,
    categories json,
    first_week date NOT NULL,
    history_weeks integer NOT NULL,
    horizon_weeks integer NOT NULL,
    objective text NOT NULL,
    series integer NOT NULL,
    owner json,
    created_at timestamp with time zone NOT NULL,
    started_at timestamp with time zone,
    finished_at timestamp with time zone,
    warnings json NOT NULL,
    totals json,
    error text,
    schedule text,
    stale boolean DEFAULT false NOT NULL,
    retry_of integer,
    alarmed boolean DEFAULT false NOT NULL,
    compacted boolean DEFAULT false NOT NULL,
    CONSTRAINT runs_known_status CHECK ((status = ANY (ARRAY['queued'::text, 'running'::text, 'succeeded'::text, 'partial'::text, 'failed'::text, 'cancelled'::text])))
);
COMMENT ON COLUMN public.runs.stage IS 'open now';
COMMENT ON COLUMN public.runs.version IS 'of pricecycle';
COMMENT ON COLUMN public.runs.categories IS 'null for the whole catalogue';
COMMENT ON COLUMN public.runs.owner IS 'the process of an embedded run; null where workers do the run';
COMMENT ON COLUMN public.runs.totals IS 'set when the run has prices';
COMMENT ON COLUMN public.runs.schedule IS 'the name of the one that started it';
COMMENT ON COLUMN public.runs.stale IS 'its sales were too old';
COMMENT ON COLUMN public.runs.retry_of IS 'the run that took its snapshot';
COMMENT ON COLUMN public.runs.alarmed IS 'told of as stalled';
COMMENT ON COLUMN public.runs.compacted IS 'its prices are packed';
CREATE SEQUENCE public.runs_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.runs_id_seq OWNED BY public.runs.id;
CREATE VIEW public.sales AS
 SELECT unpacked.series_id,
    ((unpacked.stamp >> 35))::integer AS day,
    ((1 + (6 * ((unpacked.stamp >> 34) & (1)::bigint))))::smallint AS days,
    unpacked.price,
    unpacked.units,
    (((unpacked.stamp >> 32) & (1)::bigint) = 1) AS promo,
    (((unpacked.stamp >> 33) & (1)::bigint) = 1) AS out_of_stock,
    unpacked.stock,
    unpacked.moved,
    ((unpacked.stamp & '4294967295'::bigint))::integer AS import_id,
    (unpacked.replaced_by)::integer AS replaced_by,
    unpacked.regular_price,
    unpacked.cost
   FROM ( SELECT packed_sales.series_id,
            (
                CASE (((((get_byte(packed_sales.stamps, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.stamps, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
                    WHEN 1024 THEN NULL::double precision
                    WHEN '-1023'::integer THEN (0.0)::double precision
                    ELSE ((((1 - (2 * ((get_byte(packed_sales.stamps, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_sales.stamps, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_sales.stamps, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_sales.stamps, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_sales.stamps, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_sales.stamps, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_sales.stamps, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_sales.stamps, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_sales.stamps, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.stamps, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
                END)::bigint AS stamp,
            (
                CASE (((((get_byte(packed_sales.price, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.price, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
                    WHEN 1024 THEN NULL::double precision
                    WHEN '-1023'::integer THEN (0.0)::double precision
                    ELSE ((((1 - (2 * ((get_byte(packed_sales.price, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_sales.price, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_sales.price, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_sales.price, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_sales.price, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_sales.price, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_sales.price, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_sales.price, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_sales.price, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.price, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
                END)::bigint AS price,
                CASE (((((get_byte(packed_sales.units, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.units, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
                    WHEN 1024 THEN NULL::double precision
                    WHEN '-1023'::integer THEN (0.0)::double precision
                    ELSE ((((1 - (2 * ((get_byte(packed_sales.units, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_sales.units, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_sales.units, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_sales.units, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_sales.units, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_sales.units, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_sales.units, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_sales.units, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_sales.units, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.units, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
                END AS units,
                CASE (((((get_byte(packed_sales.stock, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.stock, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
                    WHEN 1024 THEN NULL::double precision
                    WHEN '-1023'::integer THEN (0.0)::double precision
                    ELSE ((((1 - (2 * ((get_byte(packed_sales.stock, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_sales.stock, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_sales.stock, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_sales.stock, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_sales.stock, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_sales.stock, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_sales.stock, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_sales.stock, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_sales.stock, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.stock, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
                END AS stock,
                CASE (((((get_byte(packed_sales.moved, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.moved, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
                    WHEN 1024 THEN NULL::double precision
                    WHEN '-1023'::integer THEN (0.0)::double precision
                    ELSE ((((1 - (2 * ((get_byte(packed_sales.moved, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_sales.moved, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_sales.moved, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_sales.moved, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_sales.moved, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_sales.moved, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_sales.moved, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_sales.moved, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_sales.moved, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.moved, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
                END AS moved,
            (
                CASE (((((get_byte(packed_sales.replaced_by, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.replaced_by, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
                    WHEN 1024 THEN NULL::double precision
                    WHEN '-1023'::integer THEN (0.0)::double precision
                    ELSE ((((1 - (2 * ((get_byte(packed_sales.replaced_by, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_sales.replaced_by, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_sales.replaced_by, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_sales.replaced_by, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_sales.replaced_by, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_sales.replaced_by, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_sales.replaced_by, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_sales.replaced_by, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_sales.replaced_by, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.replaced_by, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
                END)::bigint AS replaced_by,
            (
                CASE (((((get_byte(packed_sales.regular_price, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.regular_price, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
                    WHEN 1024 THEN NULL::double precision
                    WHEN '-1023'::integer THEN (0.0)::double precision
                    ELSE ((((1 - (2 * ((get_byte(packed_sales.regular_price, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_sales.regular_price, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_sales.regular_price, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_sales.regular_price, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_sales.regular_price, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_sales.regular_price, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_sales.regular_price, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_sales.regular_price, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_sales.regular_price, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.regular_price, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
                END)::bigint AS regular_price,
            (
                CASE (((((get_byte(packed_sales.cost, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.cost, ((8 * key.key) + 1)))::bigint >> 4)) - 1023)
                    WHEN 1024 THEN NULL::double precision
                    WHEN '-1023'::integer THEN (0.0)::double precision
                    ELSE ((((1 - (2 * ((get_byte(packed_sales.cost, ((8 * key.key) + 0)))::bigint >> 7))) * (((((((((((((16 + ((get_byte(packed_sales.cost, ((8 * key.key) + 1)))::bigint & (15)::bigint)) * 256) + (get_byte(packed_sales.cost, ((8 * key.key) + 2)))::bigint) * 256) + (get_byte(packed_sales.cost, ((8 * key.key) + 3)))::bigint) * 256) + (get_byte(packed_sales.cost, ((8 * key.key) + 4)))::bigint) * 256) + (get_byte(packed_sales.cost, ((8 * key.key) + 5)))::bigint) * 256) + (get_byte(packed_sales.cost, ((8 * key.key) + 6)))::bigint) * 256) + (get_byte(packed_sales.cost, ((8 * key.key) + 7)))::bigint)))::double precision * power((2)::double precision, (((((((get_byte(packed_sales.cost, ((8 * key.key) + 0)))::bigint & (127)::bigint) * 16) + ((get_byte(packed_sales.cost, ((8 * key.key) + 1)))::bigint >> 4)) - 1023) - 52))::double precision))
                END)::bigint AS cost
           FROM public.packed_sales,
            LATERAL generate_series(0, ((length(packed_sales.stamps) / 8) - 1)) key(key)) unpacked;
CREATE TABLE public.schedules (
    id integer NOT NULL,
    name text NOT NULL,
    cron text NOT NULL,
    timezone text NOT NULL,
    categories json,
    stale_days integer NOT NULL,
    approval_limits json,
    next_due timestamp with time zone NOT NULL,
    created_at timestamp with time zone NOT NULL
);
COMMENT ON COLUMN public.schedules.categories IS 'null for the whole catalogue';
COMMENT ON COLUMN public.schedules.stale_days IS 'the age from which sales are stale';
COMMENT ON COLUMN public.schedules.approval_limits IS 'null if its runs wait for a person';
COMMENT ON COLUMN public.schedules.next_due IS 'the earliest due time not yet served';
CREATE SEQUENCE public.schedules_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.schedules_id_seq OWNED BY public.schedules.id;
CREATE TABLE public.series (
    id integer NOT NULL,
    sku text NOT NULL,
    location text NOT NULL
);
CREATE TABLE public.series_facts (
    series_id integer NOT NULL,
    category text,
    category_day integer,
    cost bigint,
    cost_day integer,
    priced boolean NOT NULL,
    import_id integer NOT NULL,
    replaced_by integer,
    tax double precision,
    tax_day integer
);
COMMENT ON COLUMN public.series_facts.category_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.series_facts.cost IS 'millionths of the currency''s unit';
COMMENT ON COLUMN public.series_facts.cost_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.series_facts.priced IS 'true if it has a priced sale; false if that is not known';
COMMENT ON COLUMN public.series_facts.tax IS 'a rate, such as 0.2';
COMMENT ON COLUMN public.series_facts.tax_day IS 'days since 1970-01-01';
CREATE TABLE public.services (
    name text NOT NULL,
    role text NOT NULL,
    host text NOT NULL,
    version text NOT NULL,
    queues json NOT NULL,
    alive_until timestamp with time zone NOT NULL,
    trouble text,
    CONSTRAINT services_known_role CHECK ((role = ANY (ARRAY['worker'::text, 'scheduler'::text])))
);
COMMENT ON COLUMN public.services.version IS 'of pricecycle';
COMMENT ON COLUMN public.services.alive_until IS 'moved on by each heartbeat';
COMMENT ON COLUMN public.services.trouble IS 'what it was failing at then';
CREATE TABLE public.skus (
    sku text NOT NULL,
    location text NOT NULL,
    name text,
    category text,
    cost bigint,
    price bigint,
    price_import integer,
    regular_price bigint,
    active boolean,
    import_id integer NOT NULL,
    replaced_by integer,
    regular_import integer,
    "group" text,
    brand text,
    size double precision,
    dimension text,
    "like" text,
    tax double precision,
    CONSTRAINT skus_price_above_zero CHECK ((price > 0))
);
COMMENT ON COLUMN public.skus.cost IS 'millionths of the currency''s unit';
COMMENT ON COLUMN public.skus.price IS 'millionths of the currency''s unit';
COMMENT ON COLUMN public.skus.price_import IS 'the import that stated the price';
COMMENT ON COLUMN public.skus.regular_price IS 'millionths of the currency''s unit';
COMMENT ON COLUMN public.skus.regular_import IS 'the import that last changed it';
COMMENT ON COLUMN public.skus.size IS 'grams, millilitres, metres or pieces';
COMMENT ON COLUMN public.skus.dimension IS 'mass, volume, length or count';
COMMENT ON COLUMN public.skus."like" IS 'a SKU to learn from';
COMMENT ON COLUMN public.skus.tax IS 'a rate, such as 0.2';
CREATE TABLE public.stock (
    sku text NOT NULL,
    location text NOT NULL,
    stock double precision,
    import_id integer NOT NULL,
    replaced_by integer,
    CONSTRAINT stock_not_negative CHECK ((stock >= (0)::double precision))
);
COMMENT ON COLUMN public.stock.stock IS 'NULL lifts the limit';
CREATE TABLE public.tokens (
    id integer NOT NULL,
    user_id integer,
    kind text NOT NULL,
    digest text NOT NULL,
    label text,
    created_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone,
    CONSTRAINT tokens_known_kind CHECK ((kind = ANY (ARRAY['api'::text, 'session'::text, 'invitation'::text])))
);
COMMENT ON COLUMN public.tokens.user_id IS 'null for whoever started the server';
COMMENT ON COLUMN public.tokens.digest IS 'SHA-256 of the secret';
CREATE SEQUENCE public.tokens_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.tokens_id_seq OWNED BY public.tokens.id;
CREATE TABLE public.units (
    id integer NOT NULL,
    run_id integer NOT NULL,
    stage smallint NOT NULL,
    batch integer NOT NULL,
    rows json NOT NULL,
    label text NOT NULL,
    state text NOT NULL,
    attempt integer NOT NULL,
    started_at timestamp with time zone,
    finished_at timestamp with time zone,
    error text,
    sent_at timestamp with time zone,
    holder text,
    lease_until timestamp with time zone,
    deaths integer DEFAULT 0 NOT NULL,
    CONSTRAINT units_known_state CHECK ((state = ANY (ARRAY['pending'::text, 'running'::text, 'done'::text, 'split'::text, 'failed'::text])))
);
COMMENT ON COLUMN public.units.rows IS 'its series, as rows of the batch';
COMMENT ON COLUMN public.units.label IS 'its categories, for people';
COMMENT ON COLUMN public.units.attempt IS 'raised by each claim';
COMMENT ON COLUMN public.units.sent_at IS 'to the broker, last';
COMMENT ON COLUMN public.units.holder IS 'the worker''s process that claimed it last';
COMMENT ON COLUMN public.units.deaths IS 'of processes that held it';
CREATE SEQUENCE public.units_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.units_id_seq OWNED BY public.units.id;
CREATE TABLE public.users (
    id integer NOT NULL,
    name text NOT NULL,
    folded_name text NOT NULL,
    role text NOT NULL,
    categories json,
    password_hash text,
    subject text,
    created_at timestamp with time zone NOT NULL,
    CONSTRAINT users_known_role CHECK ((role = ANY (ARRAY['viewer'::text, 'analyst'::text, 'approver'::text, 'admin'::text])))
);
COMMENT ON COLUMN public.users.folded_name IS 'names differ by more than case';
COMMENT ON COLUMN public.users.categories IS 'null for all';
COMMENT ON COLUMN public.users.password_hash IS 'Argon2';
COMMENT ON COLUMN public.users.subject IS 'OpenID issuer and subject, once seen';
CREATE SEQUENCE public.users_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.users_id_seq OWNED BY public.users.id;
ALTER TABLE ONLY public.approvals ALTER COLUMN id SET DEFAULT nextval('public.approvals_id_seq'::regclass);
ALTER TABLE ONLY public.audit ALTER COLUMN id SET DEFAULT nextval('public.audit_id_seq'::regclass);
ALTER TABLE ONLY public.exceptions ALTER COLUMN id SET DEFAULT nextval('public.exceptions_id_seq'::regclass);
ALTER TABLE ONLY public.experiments ALTER COLUMN id SET DEFAULT nextval('public.experiments_id_seq'::regclass);
ALTER TABLE ONLY public.firings ALTER COLUMN id SET DEFAULT nextval('public.firings_id_seq'::regclass);
ALTER TABLE ONLY public.measurements ALTER COLUMN id SET DEFAULT nextval('public.measurements_id_seq'::regclass);
ALTER TABLE ONLY public.notices ALTER COLUMN id SET DEFAULT nextval('public.notices_id_seq'::regclass);
ALTER TABLE ONLY public.remarks ALTER COLUMN id SET DEFAULT nextval('public.remarks_id_seq'::regclass);
ALTER TABLE ONLY public.rules ALTER COLUMN version SET DEFAULT nextval('public.rules_version_seq'::regclass);
ALTER TABLE ONLY public.runs ALTER COLUMN id SET DEFAULT nextval('public.runs_id_seq'::regclass);
ALTER TABLE ONLY public.schedules ALTER COLUMN id SET DEFAULT nextval('public.schedules_id_seq'::regclass);
ALTER TABLE ONLY public.tokens ALTER COLUMN id SET DEFAULT nextval('public.tokens_id_seq'::regclass);
ALTER TABLE ONLY public.units ALTER COLUMN id SET DEFAULT nextval('public.units_id_seq'::regclass);
ALTER TABLE ONLY public.users ALTER COLUMN id SET DEFAULT nextval('public.users_id_seq'::regclass);
COPY public.alembic_version (version_num) FROM stdin;
0012
\.
COPY public.aliases (field, alias, name, import_id, replaced_by) FROM stdin;
\.
COPY public.approvals (id, run_id, approved_by, approved_at, last_import, automatic, forced, note, withdrawn_by, withdrawn_at, withdrawal_note) FROM stdin;
1	2	manager	2027-01-02 20:12:59.877666+12:45	7	f	f	\N	\N	\N	\N
\.
COPY public.audit (id, at, by, via, area, action, run_id, summary) FROM stdin;
1	2027-01-02 20:12:58.349731+12:45	admin	command line	imports	import_files	\N	Imported sales from sales.csv, as import 1
2	2027-01-02 20:12:58.472138+12:45	admin	command line	imports	import_files	\N	Imported skus from skus.csv, as import 2
3	2027-01-02 20:12:58.543035+12:45	admin	command line	imports	import_files	\N	Imported stock from stock.csv, as import 3
4	2027-01-02 20:12:58.61064+12:45	admin	command line	imports	import_files	\N	Imported receipts from receipts.csv, as import 4
5	2027-01-02 20:12:58.69721+12:45	admin	command line	imports	import_files	\N	Imported promotions from promotions.csv, as import 5
6	2027-01-02 20:12:58.815279+12:45	admin	command line	imports	import_files	\N	Imported costs from costs.csv, as import 6
7	2027-01-02 20:12:58.959395+12:45	admin	command line	imports	import_files	\N	Imported competitors from competitors.csv, as import 7
8	2027-01-02 20:12:59.006137+12:45	admin	command line	rules	set_rules	\N	Set version 1 of the rules
9	2027-01-02 20:12:59.079386+12:45	admin	command line	schedules	add_schedule	\N	Added the schedule weekly, at 0 3 * * 1 Europe/Berlin
10	2027-01-02 20:12:59.173942+12:45	admin	command line	users	add_user	\N	Added manager as approver, for Audio
11	2027-01-02 20:12:59.205441+12:45	admin	command line	users	make_token	\N	Made API token 1 for manager
12	2027-01-02 20:12:59.312068+12:45	admin	command line	experiments	start_experiment	\N	Started the experiment spring
13	2027-01-02 20:12:59.606046+12:45	admin	command line	cycles	run_here	1	Made run 1
14	2027-01-02 20:12:59.751231+12:45	manager	command line	decisions	override	2	Forced SKU AUDIO-3 from 25.99 to 25.49, in run 2
15	2027-01-02 20:12:59.884751+12:45	manager	command line	decisions	approve	2	Approved run 2
16	2027-01-02 20:12:59.974759+12:45	admin	command line	exports	export	2	Exported 12 rows of prices from approved run 2
\.
COPY public.blocks (run_id, kind, batch, part, rows, data) FROM stdin;
1	moment	0	0	\N	(\\265/\\375\\000H\\035\\002\\000\\264\\003{"imports": {"value": [1, 2, 3, 4, 5, 6, 7]}, "approval]}}\\012\\001\\000';\\005\\005
1	coverage	0	0	\N	(\\265/\\375\\000H\\375\\002\\000\\002\\206\\024\\031\\2009m\\340G_HH\\032]\\021\\263\\244\\033\\022r\\371\\310\\327Yr\\320yC1\\200\\200`\\345\\001\\025\\210.\\3106\\250\\011\\272m\\035\\003\\202\\355\\030\\276cB\\005\\275\\355'Y\\334wL\\211\\275\\362\\035\\027\\231dH\\345\\266u\\374\\206\\357\\272\\010\\334+\\337\\233\\\\\\026)\\311\\\\\\005\\003\\000\\340\\026\\270{\\270\\230Tf
1	listed	0	0	\N	(\\265/\\375\\000H\\355\\011\\000\\322O95`k\\323\\001p \\020\\005\\020\\304\\021d\\212`\\230"`\\027\\257\\377#{[\\357v\\333K\\264^\\266\\375o\\005\\256"\\274\\\\\\257"\\346\\354\\346\\251j\\315Hbp\\035\\021\\031q\\007\\015\\033\\237\\315\\243#\\301\\241\\351pN"\\230\\034\\017$\\311\\220\\022* \\311\\344x$\\206\\201\\317\\346\\321\\231\\220\\244\\244\\351p\\002\\001\\3169\\347\\234\\003\\200\\256u\\201\\266\\251\\234YW"\\325tR\\210mW\\244\\026\\325tV\\252hkc\\266JK\\327\\012\\263\\252\\305\\254++jt=\\277;\\035\\213\\026\\301\\202@6\\213\\207J\\203\\364bn\\222^\\347w'~\\227]m\\023\\014\\225W\\264\\220:\\277;\\375\\374~~\\327d[HI\\354\\374\\356\\364\\310\\001\\277\\033\\024D@8PLN\\341\\350\\325^\\242}\\206\\243o\\226z~w\\212P8z\\234\\020\\243\\236\\337\\025z\\341\\034=N\\214}\\206\\243W\\375L$ \\260"\\012\\316x\\010\\374&\\012\\012/\\216\\361\\032W\\234\\357\\312\\3743\\323\\226\\035\\03541\\021G_\\014\\235\\247\\003M\\316\\200\\364l\\373\\302\\264\\353\\325%c\\020\\007\\377\\017\\200\\244\\001\\305\\214\\025\\230\\221\\260v\\211\\276*(Y\\341\\013\\354t4MD\\021\\016\\241k\\272^o\\313\\340\\314\\230\\001
1	groups	0	0	\N	(\\265/\\375\\000He\\002\\000\\344\\003{"label": {"type": "<i8", "shape": [3]}, "neighbourhood}\\012\\000\\001\\000\\002\\000\\004\\000@`\\2001.\\0337q\\005\\005
1	enrolled	0	0	\N	(\\265/\\375\\000H\\275\\005\\000$\\010{"arm": {"type": "|i1", "shape": [3, 4]}, "step<f8_age]}, "prictakes_turns|b1chan, 30]}}\\012\\001\\001\\001\\000{\\024\\256G\\341z\\264?\\000\\000\\037\\205\\353Q\\270\\276J@\\037\\205\\353Q\\270~C@=\\012\\327\\243p}>@\\001\\001\\001\\024\\000\\000PpU\\365\\344\\226\\011\\225\\305\\012\\202\\231\\344\\204\\3121\\223\\200\\235\\010p\\331]A|G$\\323\\031h\\241# \\031Q\\035\\376R\\344\\211J$\\300\\036o\\207*\\003
1	series	0	0	\N	(\\265/\\375\\000HM\\034\\000&e\\201D0\\215\\233\\003Q\\357\\020\\367\\356iRC\\001\\0212~I\\251#\\023b\\002\\351NA\\350?p\\020)\\022\\211\\254\\265#\\266-\\227\\220\\373m<L8\\024\\360]\\360\\223\\325\\303\\376*\\355\\221\\203)dT\\032\\001\\370\\276c\\224\\251$\\005i\\000h\\000n\\000\\237?\\241\\330\\243\\374.\\347>c>U\\345\\211H\\320\\272y=\\326\\253w\\363(\\277+J\\257T\\3638Ln\\335>\\317\\314\\243\\374.\\367(\\335\\243\\364\\256\\322<\\263\\312y\\224\\337\\345\\032\\031Q\\372\\005\\301\\204\\017\\010\\0258\\274\\0233\\216s\\311g\\037\\305\\214{!\\354Q~\\227F'f\\374\\355\\004a\\217\\322\\031P\\007\\0363\\376\\326$\\373(f\\\\\\243>\\012\\266\\2026\\372$\\036\\345w=\\236\\236\\353U\\234u^\\355\\272\\371\\3336\\271\\317\\205\\242`\\237\\321ko\\375\\274\\007\\323\\036C\\275\\326\\316\\213\\007\\245\\212\\352\\265\\036\\345wa\\242\\304\\331\\322\\317\\376\\206\\262\\232\\361\\326MP\\206}\\326Q\\214\\341\\320?\\011h\\243 L{z3I\\3450\\355\\351\\315\\330\\235\\234\\267\\375\\375d\\364\\332\\214k\\210b<E\\270{\\021\\325\\002\\026\\206-\\235,\\232\\021K\\201\\005\\213\\306\\226N\\326F\\200\\012\\311\\302D\\301\\252\\026\\030v\\000\\000\\335\\335\\335MY>Q\\005\\325\\233\\273\\317\\030\\323>\\204g\\010Oz\\247_\\327cn~\\242\\\\\\020eUU\\325\\006&AF\\224.b+\\010\\307\\373\\335\\255\\035.\\322\\351|\\256\\336\\0107=\\354a\\334\\364\\260\\207k\\366\\242Z/V\\273{\\247\\307\\243\\374\\256\\222\\231\\253K\\224\\335\\007\\335\\335\\335\\335\\335\\335\\234\\020\\233\\317\\226N\\026MGJS\\024e\\340dD\\004\\016\\025\\243\\023%\\006\\020 \\001\\202\\301Y\\351\\017*$\\013S\\210\\0110\\004C\\212\\242(\\252\\273\\242\\300\\201\\356\\366\\200\\321\\301\\303\\332\\240A\\363\\221\\302\\024\\242B\\272\\350\\006C0\\004C0\\004C0\\004C\\352B\\267\\005"\\003\\030\\202\\241\\325\\234\\225\\356\\356n\\213\\203\\302#\\005\\246\\301\\203\\315f\\343\\263\\245\\223Ecu\\244\\200\\2100\\205\\250\\220.\\002\\200\\262\\250\\261\\235T$3")(HA*\\215\\001\\260\\002\\031\\241"v\\022@\\200pT0\\202\\020b\\030SL\\240\\210\\300\\020CD"\\021\\211NJ\\013\\212\\031\\003v\\330\\253L\\366U8\\207\\220Y\\351\\335\\026>\\036q\\235nr=\\350%\\354\\2523\\351\\215v\\202\\276vR_\\265\\262\\006ss1?V\\225\\240\\300\\222\\264\\200\\323#\\301Rv\\017\\017P%\\330\\202\\247\\014\\03364\\346\\031\\375\\340\\252\\324\\000\\255\\346\\346(\\034\\355\\275q:\\026\\242\\214\\337\\215PF\\276\\213\\336\\267\\235\\331l\\332\\260Q\\364\\253\\3523\\253\\332v\\034|\\322t\\014\\207\\277U=\\013\\215\\331\\307\\315\\315B3e\\035W\\337\\233I\\255\\375\\222p\\007\\311\\316\\222(\\177/\\205\\375\\326\\246\\372\\005\\024o\\222\\374\\201\\241\\272\\300R\\225~\\023\\217r\\263\\271=\\310\\201`*q\\030\\250\\024\\262\\030P\\330m<\\373 8 P`\\024\\276_\\2572wR\\026\\321\\203a\\345\\334m\\034\\204\\373hlj\\234c\\336\\0176\\241[w\\003;3x\\333\\005&\\345;qJ\\320$%\\211x\\030!\\212X\\030'[V\\240wH+9LU\\261$H\\205/\\213\\222\\236t\\362\\373lF;\\370>`}\\355%\\262\\346\\331=\\254\\032-\\231\\350J\\276\\237\\201\\034\\241\\213\\203\\025\\352\\300\\363\\226\\246<\\030\\326\\007\\245\\222\\357\\366<ys\\347\\325@\\246\\255\\352B\\006\\300\\317\\030\\320?\\345n\\005\\004IX\\334z**>)\\036pp\\031\\225-\\221*\\017\\311\\250\\016\\274\\202\\036|\\246U
1	history	0	0	\N	(\\265/\\375\\000H\\335\\021\\0006\\027X?Pi\\234\\003u\\2263\\203M;\\241x\\0213Q\\357\\314\\204\\032\\224\\361\\022\\030]\\273G6V\\323\\355\\215\\202M2\\216a\\024\\363\\\\\\033\\242\\361\\276L0\\254\\361\\263A~\\313\\213\\251X@\\252\\022t\\263\\233\\342;\\005J\\000K\\000C\\000\\216\\012[t\\234\\015\\204\\263\\035\\320\\003\\341l\\007\\364\\210\\235'\\364Y\\021\\024\\0129\\012O\\370\\001\\340I\\010!\\204\\342\\375\\200@\\213\\320\\224\\017\\234Y`\\220\\017\\206\\006\\362\\232\\366v\\234\\317\\224\\217iUD\\246\\274\\246\\275\\021@\\023C^\\323n@\\361N\\214\\231GL\\274r\\240\\273\\273{\\200\\203E\\261e\\242\\015\\024K\\032\\002DL\\020\\0341]R\\251\\242\\023\\021\\305\\227T\\252(\\001|I\\245\\212RD\\022|I\\245\\212b\\243\\237F\\354dy\\260\\214\\224S\\345\\241R\\0354\\262\\215\\014\\207\\027\\020id\\033\\031\\001\\010\\270\\377D\\357\\266\\316\\234\\207\\362\\2265\\205\\213\\317m\\306\\274\\247\\3218\\017G\\012<\\313\\013Z\\3423\\336\\230\\234\\371\\205\\362\\337(\\342\\005X\\336\\223\\207h\\377\\013\\242\\261\\247\\364\\366Yc|k\\211\\277\\344\\007\\256e\\003\\235\\300\\265\\017\\335\\023r\\267\\304\\204\\215\\330\\210\\215'K\\255\\265\\326Zk\\255MQ\\024EQTwwk\\272\\317\\370\\205\\301W\\270m\\355)F\\023Y{N{\\022|\\321\\207\\331\\034\\270'\\267\\327h\\035\\372E\\205\\315wr\\346\\275\\321D\\016\\200\\272\\250\\261P\\233$\\315\\036{\\006\\220\\203$Ic\\022@ \\240y\\206\\214\\020\\011\\014A\\002\\221@HD"\\021\\011$\\232\\221$I\\032\\003-\\240U\\226\\335b\\340\\030F_\\001\\035\\030AU\\205\\321\\177\\355$Tl\\237\\244\\316\\004\\272=f\\344ap\\324G _\\231*\\204N\\316\\333\\264\\022!$\\037\\370\\254T\\376s<<$\\235P)\\012L\\225\\267Y\\2569y\\355\\262\\030'7\\336\\363\\343\\343\\223\\024(\\2668\\266\\213\\2358nz\\263i\\264{n{\\366\\355\\333w\\347B\\250d\\263;\\276\\324\\252\\206\\255\\311\\177\\272\\305\\001\\303\\371\\020>\\306 r\\021\\254\\314\\3507\\211\\201D\\006h+H\\251\\311\\332"\\205\\303\\335\\207\\004"\\227\\001O\\202p\\276\\275\\254\\200\\213\\303]npEzK\\206\\333\\027\\210\\355\\244H\\376\\303\\375\\321\\247\\361\\336\\255\\012
1	survey	0	0	\N	(\\265/\\375\\000H\\305(\\000\\006\\377\\363@0\\334Vc\\316\\326\\345\\204\\235\\261;x\\356\\336\\320\\266\\317\\265\\251\\247\\010\\200\\022\\177\\305U\\223\\322\\022\\235\\216\\2237\\033\\323\\376\\257\\303:\\221\\300\\017yZ\\003\\257\\254\\344\\366\\360"\\354Xc\\316T\\213\\010H\\012\\270\\310\\311\\024\\357\\000\\356\\000\\335\\000\\021\\222h\\037 D\\364\\2218\\203N"`\\243\\0050\\251\\214\\201Z\\036\\274\\356\\214\\224\\010\\011p\\304A\\316\\242\\333\\341\\330\\335\\336{\\357\\303\\024o\\324\\330\\235\\021\\354\\321\\201&\\353s\\206,\\264\\367\\336\\373\\313\\364iop\\312\\363,\\333{\\357\\355He&\\244\\004\\212k\\343b\\006\\226\\350\\314JQ\\332\\317\\2242\\240\\032\\230n\\227\\255\\272\\230\\364\\362A\\331\\224o5\\304lnT^\\260\\217\\263\\275\\245\\026_\\266\\260(~\\314\\264\\326\\031\\215\\333Lj\\251\\244\\272\\210L\\320\\024\\2270\\266\\220\\274P\\020\\001n\\007\\317\\373%\\312\\301\\342\\034\\320Z\\342\\377\\037\\000\\007%\\275<j\\235\\306\\357W\\015H\\225\\256\\275:m\\223\\0018>\\030}\\263\\006z\\326\\336\\240\\000\\245\\245\\201E9-\\241PKh\\226L\\233\\235\\227\\3204\\260'\\257\\245\\324<\\275\\236\\240f\\347%t\\216J15/\\245\\346\\351\\225k6w\\227Rsu*v\\242:w\\003!\\2500\\227K_ft\\007\\227&\\031\\303\\223\\251\\006\\325@\\251\\212\\230'I\\003\\374\\216\\004u)9\\333\\251Q\\215d\\264\\322NA\\033\\032e\\205\\012\\276\\016*\\336\\232mX\\204\\257\\\\N(D\\233\\270\\036\\017\\377\\274\\035\\300.\\236\\030\\257c\\306\\027\\222\\014\\307\\020\\303p\\017\\240\\231\\002\\031~KC\\026z,\\374\\372k\\323\\347\\006V\\212\\030c\\204\\007\\022/\\201\\231\\240\\347\\336{\\357\\261\\336\\336{\\357-\\250\\203\\301\\023\\27050lz\\357\\275\\367V*\\024\\254\\222c\\324\\272\\262\\367\\336;0.J\\225&l\\342(\\025\\340\\321PH\\336\\313b\\267\\262\\204N\\322\\205u2N\\206\\036\\302\\273\\322C6\\336\\350\\2424]}\\264\\323B+\\237`m$\\244\\254\\225P\\036:\\201\\031(\\235t\\245KCp\\203\\245\\2434\\220h'\\2759\\375\\300+\\210f\\300\\335\\352!"S\\232H\\301\\223&\\302\\361C\\023\\360\\322\\243{\\302X\\264OC\\377\\277\\255\\342\\372\\376\\177\\331\\026\\325\\360\\377\\253t\\337\\033\\377_"o\\254\\367\\377>\\177L\\212\\374\\377\\267d)\\363\\377\\027Z\\333*\\307I\\025\\325\\344\\270\\203\\204N\\365\\250C\\207\\310e\\357\\275\\311c\\257\\247:j\\014G\\243\\246\\355\\343\\207\\246\\211\\275\\367\\336b\\310\\376\\366\\336\\233\\316\\025\\322\\0212\\240V4\\222\\306\\230\\306\\275\\367&\\347I\\265t*,\\001\\357\\2757$\\330\\306\\341\\0349B\\304\\221\\010\\310xg\\262\\177\\007\\313\\035Z\\0357\\020W\\032\\213t\\244\\254\\243z\\0042\\001i:\\215\\3034\\243\\3305\\2468\\311\\005& \\236\\343\\3777\\375\\304\\0268\\243\\242\\030:\\373\\014\\2309\\271Y\\022\\234o\\210lY\\012\\321\\267}\\326\\000\\202\\303\\364\\365\\367\\330D \\332\\330\\324V>\\203\\332\\371\\340{~\\255V\\247\\227x\\316\\031\\245\\203k\\206\\255\\010\\233Z)W\\230\\023\\002Yb\\036\\350\\254\\031\\323\\210\\263\\201D\\016G(\\317\\2438HDr\\210eB\\350`^#\\337\\370L\\322\\227\\026\\271\\003\\210\\\\X?r\\014\\301\\224\\221\\322\\034\\016\\030\\227\\232$\\036\\206Y\\220\\013\\177m0"\\034\\324bC<\\003\\370\\011\\033\\301#\\243\\213U#\\034w\\256\\307OB\\230\\030\\241\\025\\037A+\\231]\\235U\\254\\310Bu\\321\\205bu1\\260\\372\\377X\\031WS\\376\\277\\354\\255\\216\\305\\377\\233e\\201P\\374\\377k\\205*\\353\\377g\\267I\\310\\377\\317\\012\\002&\\376\\377\\031T"\\367\\377\\333p|Y\\375\\277\\033\\023U\\341\\377\\267\\015\\271S\\372\\377m5\\306\\204\\377\\277r\\021"\\361\\377\\322\\253\\025\\353\\377O\\375>\\342\\377\\251As\\372\\376\\177\\314\\373\\002\\353\\377M\\240Y\\251\\374\\277\\324\\016\\016\\350\\377\\245\\203F\\002\\200\\340\\250\\321\\010B\\331\\240\\240$e\\244\\324\\032`\\203\\244I\\012\\035\\022\\240t\\021\\202\\022\\020\\201\\003\\215\\300\\010\\022$D\\011EDb$\\220\\031\\332$\\351u\\247F\\335:|\\300\\305"\\261\\0078\\237\\330\\244\\210#\\030\\033\\023\\2259\\204\\245\\260\\344\\205o\\024\\263\\321\\346m\\220\\362\\331\\220\\332\\251\\336\\204\\241\\016\\333\\255\\326i*\\265\\336\\365\\371N\\2323V\\235\\001\\353/\\215d\\302\\207\\343\\372\\014\\002\\273\\251el\\360\\341B\\016\\340\\362e\\201\\\\\\254\\377S\\251:\\326c7\\330\\351F\\331\\216%\\315lz\\343P\\323`\\226\\307\\241G\\011\\313\\203_\\004\\304bw\\303=\\033\\223L\\3534\\231N\\031\\230\\304\\355\\253\\264&1\\365\\300$F\\261\\026\\264\\034q`\\022\\312\\330\\216jl\\346\\016\\325y\\362\\250\\\\\\360=\\227\\007\\230{\\006''\\227\\310\\001\\351\\256\\364_\\222\\333\\335\\206]~\\033\\217E)E\\331!K\\016\\367+\\377\\025\\352\\031\\311\\235\\352\\305\\237\\212\\016\\0257d\\037*z\\220\\036|V\\032/\\355x\\344-*\\323\\032\\352\\006\\305\\353\\353\\215\\177C3?\\310\\005Xn`\\254\\215\\363v\\372\\015\\307\\205@\\002\\323\\007\\342\\350\\245qn\\356\\242UKO\\321\\373\\253fz\\271u\\226\\227d\\371\\243\\001y\\251m\\212\\313$\\216\\004\\247\\307\\337*\\366\\325
1	totals	0	0	\N	(\\265/\\375\\000H\\305(\\000\\006\\377\\363@0\\334Vc\\316\\326\\345\\204\\235\\261;x\\356\\336\\320\\266\\317\\265\\251\\247\\010\\200\\022\\177\\305U\\223\\322\\022\\235\\216\\2237\\033\\323\\376\\257\\303:\\221\\300\\017yZ\\003\\257\\254\\344\\366\\360"\\354Xc\\316T\\213\\010H\\012\\270\\310\\311\\024\\357\\000\\356\\000\\335\\000\\021\\222h\\037 D\\364\\2218\\203N"`\\243\\0050\\251\\214\\201Z\\036\\274\\356\\214\\224\\010\\011p\\304A\\316\\242\\333\\341\\330\\335\\336{\\357\\303\\024o\\324\\330\\235\\021\\354\\321\\201&\\353s\\206,\\264\\367\\336\\373\\313\\364iop\\312\\363,\\333{\\357\\355He&\\244\\004\\212k\\343b\\006\\226\\350\\314JQ\\332\\317\\2242\\240\\032\\230n\\227\\255\\272\\230\\364\\362A\\331\\224o5\\304lnT^\\260\\217\\263\\275\\245\\026_\\266\\260(~\\314\\264\\326\\031\\215\\333Lj\\251\\244\\272\\210L\\320\\024\\2270\\266\\220\\274P\\020\\001n\\007\\317\\373%\\312\\301\\342\\034\\320Z\\342\\377\\037\\000\\007%\\275<j\\235\\306\\357W\\015H\\225\\256\\275:m\\223\\0018>\\030}\\263\\006z\\326\\336\\240\\000\\245\\245\\201E9-\\241PKh\\226L\\233\\235\\227\\3204\\260'\\257\\245\\324<\\275\\236\\240f\\347%t\\216J15/\\245\\346\\351\\225k6w\\227Rsu*v\\242:w\\003!\\2500\\227K_ft\\007\\227&\\031\\303\\223\\251\\006\\325@\\251\\212\\230'I\\003\\374\\216\\004u)9\\333\\251Q\\215d\\264\\322NA\\033\\032e\\205\\012\\276\\016*\\336\\232mX\\204\\257\\\\N(D\\233\\270\\036\\017\\377\\274\\035\\300.\\236\\030\\257c\\306\\027\\222\\014\\307\\020\\303p\\017\\240\\231\\002\\031~KC\\026z,\\374\\372k\\323\\347\\006V\\212\\030c\\204\\007\\022/\\201\\231\\240\\347\\336{\\357\\261\\336\\336{\\357-\\250\\203\\301\\023\\27050lz\\357\\275\\367V*\\024\\254\\222c\\324\\272\\262\\367\\336;0.J\\225&l\\342(\\025\\340\\321PH\\336\\313b\\267\\262\\204N\\322\\205u2N\\206\\036\\302\\273\\322C6\\336\\350\\2424]}\\264\\323B+\\237`m$\\244\\254\\225P\\036:\\201\\031(\\235t\\245KCp\\203\\245\\2434\\220h'\\2759\\375\\300+\\210f\\300\\335\\352!"S\\232H\\301\\223&\\302\\361C\\023\\360\\322\\243{\\302X\\264OC\\377\\277\\255\\342\\372\\376\\177\\331\\026\\325\\360\\377\\253t\\337\\033\\377_"o\\254\\367\\377>\\177L\\212\\374\\377\\267d)\\363\\377\\027Z\\333*\\307I\\025\\325\\344\\270\\203\\204N\\365\\250C\\207\\310e\\357\\275\\311c\\257\\247:j\\014G\\243\\246\\355\\343\\207\\246\\211\\275\\367\\336b\\310\\376\\366\\336\\233\\316\\025\\322\\0212\\240V4\\222\\306\\230\\306\\275\\367&\\347I\\265t*,\\001\\357\\2757$\\330\\306\\341\\0349B\\304\\221\\010\\310xg\\262\\177\\007\\313\\035Z\\0357\\020W\\032\\213t\\244\\254\\243z\\0042\\001i:\\215\\3034\\243\\3305\\2468\\311\\005& \\236\\343\\3777\\375\\304\\0268\\243\\242\\030:\\373\\014\\2309\\271Y\\022\\234o\\210lY\\012\\321\\267}\\326\\000\\202\\303\\364\\365\\367\\330D \\332\\330\\324V>\\203\\332\\371\\340{~\\255V\\247\\227x\\316\\031\\245\\203k\\206\\255\\010\\233Z)W\\230\\023\\002Yb\\036\\350\\254\\031\\323\\210\\263\\201D\\016G(\\317\\2438HDr\\210eB\\350`^#\\337\\370L\\322\\227\\026\\271\\003\\210\\\\X?r\\014\\301\\224\\221\\322\\034\\016\\030\\227\\232$\\036\\206Y\\220\\013\\177m0"\\034\\324bC<\\003\\370\\011\\033\\301#\\243\\213U#\\034w\\256\\307OB\\230\\030\\241\\025\\037A+\\231]\\235U\\254\\310Bu\\321\\205bu1\\260\\372\\377X\\031WS\\376\\277\\354\\255\\216\\305\\377\\233e\\201P\\374\\377k\\205*\\353\\377g\\267I\\310\\377\\317\\012\\002&\\376\\377\\031T"\\367\\377\\333p|Y\\375\\277\\033\\023U\\341\\377\\267\\015\\271S\\372\\377m5\\306\\204\\377\\277r\\021"\\361\\377\\322\\253\\025\\353\\377O\\375>\\342\\377\\251As\\372\\376\\177\\314\\373\\002\\353\\377M\\240Y\\251\\374\\277\\324\\016\\016\\350\\377\\245\\203F\\002\\200\\340\\250\\321\\010B\\331\\240\\240$e\\244\\324\\032`\\203\\244I\\012\\035\\022\\240t\\021\\202\\022\\020\\201\\003\\215\\300\\010\\022$D\\011EDb$\\220\\031\\332$\\351u\\247F\\335:|\\300\\305"\\261\\0078\\237\\330\\244\\210#\\030\\033\\023\\2259\\204\\245\\260\\344\\205o\\024\\263\\321\\346m\\220\\362\\331\\220\\332\\251\\336\\204\\241\\016\\333\\255\\326i*\\265\\336\\365\\371N\\2323V\\235\\001\\353/\\215d\\302\\207\\343\\372\\014\\002\\273\\251el\\360\\341B\\016\\340\\362e\\201\\\\\\254\\377S\\251:\\326c7\\330\\351F\\331\\216%\\315lz\\343P\\323`\\226\\307\\241G\\011\\313\\203_\\004\\304bw\\303=\\033\\223L\\3534\\231N\\031\\230\\304\\355\\253\\264&1\\365\\300$F\\261\\026\\264\\034q`\\022\\312\\330\\216jl\\346\\016\\325y\\362\\250\\\\\\360=\\227\\007\\230{\\006''\\227\\310\\001\\351\\256\\364_\\222\\333\\335\\206]~\\033\\217E)E\\331!K\\016\\367+\\377\\025\\352\\031\\311\\235\\352\\305\\237\\212\\016\\0257d\\037*z\\220\\036|V\\032/\\355x\\344-*\\323\\032\\352\\006\\305\\353\\353\\215\\177C3?\\310\\005Xn`\\254\\215\\363v\\372\\015\\307\\205@\\002\\323\\007\\342\\350\\245qn\\356\\242UKO\\321\\373\\253fz\\271u\\226\\227d\\371\\243\\001y\\251m\\212\\313$\\216\\004\\247\\307\\337*\\366\\325
1	summary	0	0	[0, 1, 2]	(\\265/\\375\\000H\\2015\\001{"categories": {"record": 8023}, "peers": {"record": 154}, "groups": {"record": 1640}}\\012(\\265/\\375\\000Hu\\372\\000\\372j\\325D;\\020\\020\\246\\262\\346{o\\034\\325\\221\\022!\\212H\\012T\\220i\\200{\\347\\022|\\327\\236\\332\\014W\\000\\245\\240\\037\\335xn5\\370\\022z=\\205\\024\\357EL\\3318J\\0157\\266\\204\\017\\245?![\\312\\0242\\004\\011\\004@\\004\\246\\0063t9)x\\315\\275\\355\\341a\\243M\\015\\210\\377g\\263\\306J/\\320\\037\\202\\223,2\\012<(h\\333\\266\\322{A\\3607x\\374Y\\335\\005\\015\\023^\\030pD\\007\\212\\266m\\271(\\360u\\265vu\\220\\266\\307\\0321\\210\\013\\211\\032\\211\\022\\352\\272$\\0238\\243\\267\\267\\300\\351\\307\\321\\237Q\\007 \\0231\\225\\010+/l\\377\\257%\\306\\377S\\010\\2543\\217\\204m\\351YS\\340\\273j\\340]\\315\\200T\\346#\\016\\330\\021\\263\\024\\200\\306\\223T\\345\\340\\007]NH\\020\\340\\370B\\345\\304\\202\\343\\177-\\021\\210\\3767\\372\\015\\216\\222S\\244\\177\\004\\265mkx\\365\\006\\254)\\014)EnH\\240m[<dwqE\\221&\\223k\\212\\330\\246E\\3521\\364o\\036\\226]\\370\\337h\\000\\235\\377\\217S\\322\\266M\\364\\002\\242\\251\\360\\\\\\250h\\333\\036\\346\\321\\260\\347\\377\\375h\\375\\177\\012r{2B\\244\\332\\266\\265\\224\\241\\201b\\224\\346\\033&\\377\\177\\345\\331\\231\\313\\267\\232\\311\\360\\377W\\334L,\\311\\377{\\354@\\373\\337\\314\\262\\323\\266]^\\211\\321\\266E\\006\\000\\317\\210G\\202\\377\\215md\\374\\037\\246"F\\333vP%M3\\304\\230xG\\254\\224\\251\\332\\266\\311\\015\\037\\332\\266K$\\215\\266\\255*\\302\\302\\255/E v\\226\\3767\\373@\\264m\\227yk\\332\\266\\310F?\\3767\\206\\301\\364\\277\\021\\210\\223\\377\\305\\350Lj\\333\\252\\262\\223HF\\012\\356\\377;S\\250\\316\\270 \\210m\\333e\\007V\\377\\233?6\\374o|\\003\\374_\\314Ga\\3336\\311\\010\\002\\014\\213\\2708\\230\\371\\361\\277\\234C\\033H\\265m\\223:\\376\\332\\266\\252\\310\\364\\375\\217eE\\320\\377\\247\\227\\301\\377A\\220\\375h\\333\\226b\\240K\\032\\036.%\\014\\347\\354\\000\\335\\37671\\002\\361\\007i\\2651N\\265m\\227;\\376\\374o\\376Q\\371\\337\\\\r\\342\\177\\256\\016\\213m\\333\\244\\0342]z\\226\\376\\367*B\\370\\177\\330\\\\\\213\\377\\257\\244\\270\\331\\323re)\\211"\\241-\\022_VUy\\201\\014s\\210\\220\\235\\012w\\247!>m\\333M\\246\\003m\\333@\\032\\030\\333\\266\\246\\012\\340\\363?\\033\\026\\027\\377\\233y}j\\333\\212\\200\\225\\243m[\\212\\202\\274\\377I\\244r\\324\\266U\\372!\\365\\277\\216\\013c\\332\\266\\202\\3504,\\300'\\256m\\273F\\312\\226\\211D\\314\\316\\377od<\\265m\\211\\020n\\372\\237\\357\\001\\001\\214n\\024\\374\\357\\005G\\327\\266]\\322\\021\\360\\377\\030l\\372\\237\\302\\230\\300\\244\\220:\\213\\225\\016\\235wQ\\376\\237\\000\\206/\\261\\220\\340\\377\\367\\021\\322\\002\\244|\\202S\\333\\240\\022HF(\\332\\266K\\0226\\035\\300a\\354\\232\\362\\377\\231\\022@m\\206!\\314\\262E\\377[\\345Q\\365\\177\\027\\211\\264\\266-\\242\\231N_\\230\\351\\177\\323\\320\\003\\377\\2231Qt\\322\\261\\361\\277\\351\\351\\317\\377F6\\261\\266-\\362C\\377\\267\\362\\342\\343\\377\\016\\250>\\375\\257\\225cUZ\\215\\033\\377_Y\\222\\362\\277U\\2107\\237\\003O\\333VU\\217\\303\\377\\315\\261\\275\\377\\311j\\345\\377.\\013\\\\H\\310e0\\315\\256\\266\\026\\273\\300LJ2\\262\\336\\024h\\333*BQ\\262d\\221JE[#//\\030<\\015C)m\\3339j\\342\\3164&\\206\\016\\203\\352Fv\\227Y\\352&Q\\233\\226\\322\\3745\\247c\\253N\\030\\022\\366\\177\\326\\220\\031\\377\\177\\340\\243\\364\\177\\227\\034\\004]\\012y\\340\\023\\222\\333Y\\212aU$\\354\\324\\344\\351@3E*\\363\\204\\020#\\334K[m\\212I\\004\\301\\372Ae\\326R\\027\\204zm\\303\\211\\327^{\\355\\271\\010\\011{\\244\\000"x<S#\\354\\261\\346v\\246\\246\\002\\311\\336\\340\\240\\236\\221A\\275?$\\201|\\200}y~z@\\002\\375\\004\\367\\2000\\331\\313\\363\\323\\003\\022\\350w<S#\\354\\361\\006\\330'\\004\\211\\336\\337\\361L\\215\\260\\307\\033\\333\\231\\332\\033\\333\\231Z\\0126?\\277$F\\216gj\\204=\\006\\371\\372\\206\\010\\036\\317\\324\\010{\\244`;SK\\301\\006\\030\\330'\\330\\007d\\017\\211\\221\\343\\231\\032a\\017\\025gjl<\\316\\344\\216{F\\364\\206\\010\\036\\317\\324\\216q}\\002\\034\\317\\344\\216{F\\232\\014\\036\\237\\234\\311\\035\\005\\007\\001\\223\\004\\0029\\236\\251\\021\\3668\\006\\366\\005I\\342\\342\\310\\343L\\356(8\\310do\\360\\370\\344L\\356\\330\\004I\\240\\220\\275A= \\307'\\001z\\024\\261\\011c\\327\\266\\355\\227-m\\333\\236\\021k\\333\\026\\003\\254?J\\273\\017\\377oe\\2613\\235\\327pI\\006d\\321\\266\\255\\222\\017\\377\\357d\\203\\377\\351\\336\\312\\234fvL\\010\\256\\316\\0113\\332\\266\\311\\273P\\377\\033\\317\\250\\210\\265\\322\\205?\\0233\\236\\020\\306\\346\\210Dm\\333e\\242\\031i\\376\\277\\002\\225\\351\\377\\263\\017\\320\\177\\2236'\\010%\\316,('\\2330\\3108\\024\\377[y!\\376\\277!K\\316\\035\\010Od\\377\\307X!\\351\\177+%Zg\\003\\225\\332\\266\\355\\223\\267(\\352\\002c\\004\\232\\376\\347\\360\\243\\360\\377+\\2569hB2H\\3635\\201\\011\\264BK\\316\\023\\246\\376\\307\\242\\273m\\253X\\205P\\226\\025\\252\\023M:|}\\210\\264\\202\\20497\\003\\276\\374_F\\001 \\323.\\213\\237\\020\\377o\\367\\341\\177S\\007\\237\\377\\271\\340\\340\\371\\377\\304J\\374\\253\\321\\226\\377-\\344\\231\\223\\322\\266\\005\\001\\225\\003J3\\033\\332\\266\\313$\\203\\332\\266\\313(q\\030\\332\\266\\311St\\332\\266\\237\\376n\\264m\\027=@\\362\\207\\205\\004h\\333V:C\\241\\213VXPD\\267"f\\341%R\\222\\226\\377\\233~\\212\\374\\177*\\025S-B\\374\\232\\364\\377s\\270\\264\\2445\\032#i\\371\\037\\212pm\\271\\021a\\205\\322W9\\272l4\\246\\213\\031lt\\263\\366\\243&\\214\\265m\\227O\\214\\374\\277[)6m\\333%\\014<\\377\\233_\\272\\240\\261\\000\\306\\204c\\345\\251F\\333V\\025\\213\\255\\377\\215.\\206\\210U\\242\\221\\350E\\247/\\246\\2244h\\332\\266H<0\\377\\237#\\316\\377\\273:,\\376\\177\\245\\351\\215\\340\\226\\331\\377W_\\360\\377U\\227Jm\\247\\012\\250\\340\\177\\343\\246=\\377\\177\\350\\342\\344\\377\\012\\203j+\\322|%Q\\225\\300\\351\\377\\024m\\242\\376\\007Qj\\204\\377OL\\032\\332\\266t\\270\\360\\376\\337\\352\\363\\366\\377\\243IE\\376\\377Ag\\206\\311$\\316\\355\\177\\013T\\006~\\253>\\020\\223j\\221\\222T\\220T\\375@\\000C\\\\\\026\\305Af|p`e\\032\\253P\\350FD\\211CT\\030\\247>%\\377\\377\\246\\010RN\\027b\\333V\\011\\2307\\245?\\225\\3767\\302\\320\\244\\352\\305\\227\\332\\266\\242\\334\\230\\013\\004@\\250m\\213\\344JD\\226@\\250m\\333\\000\\010\\376\\277\\265\\245l\\333.\\007\\030\\300\\223\\004Q\\332\\266\\210\\201\\217\\020uh\\333%\\250'a7\\016\\327\\210\\352j\\000\\022\\0004%j\\333\\036\\302\\001b\\225\\202,\\354\\0010\\267\\235\\231\\000H\\362\\177]\\031\\301\\377\\317:\\007\\374o\\026B\\364\\377\\325\\226\\016m\\333<{\\000h\\333*\\327\\224\\013Y\\244\\215S';\\0224%\\332J\\204\\2242I\\300\\210"\\255m\\233L%\\366\\377\\025\\006\\273\\177\\023\\316\\326a\\3336i\\206\\211y:\\341\\272\\240G\\3336q\\002\\247\\377\\317;$\\270\\310\\364u\\245\\303\\237\\253\\003&\\235\\246\\012\\270j\\333\\252\\322\\262\\346\\177\\254 D\\376\\277\\200\\200\\371\\277\\0050\\206\\\\ \\311\\324\\266Er\\321\\360\\277\\331\\001\\244\\377\\301\\254\\364h\\333\\236\\252"\\345\\177\\243\\225;\\377'\\320\\012\\376/\\013B\\226\\304\\260\\260m\\225\\250\\026`\\362\\177\\2064\\031m[e"\\022\\033\\017Yi\\333&\\347\\034\\022C3z\\020B\\222\\377\\267\\254L)chi?v&\\376)\\274\\361\\033l\\333\\006\\240n\\356\\177\\263\\243\\244\\377\\357\\224di\\333v0\\230\\266\\355\\241\\217\\031\\377\\347\\036\\015\\270\\377'\\260\\201\\301\\010W\\305\\260m\\223~;\\270\\3763l(dhN\\310\\340\\253m\\213\\204s\\226\\347\\360\\177\\253D/\\244\\035\\011m\\333\\252\\361\\031\\221F\\224\\026\\2401\\025w\\204\\202\\356\\0341\\013\\027}\\360\\177\\231\\2178m\\273\\204\\341F\\323\\026 \\271&m[d\\005j\\256\\260\\320\\376?-\\275\\271\\203\\200\\220Umu4\\370C\\345\\377!\\234\\316\\264\\255\\022\\017P\\22322"F\\306\\032>\\036\\324\\204\\340\\304\\304\\242\\313\\212\\364\\266\\247J\\227\\254H\\377\\377e\\330B\\256=<l\\034\\321\\241%\\206\\0075\\377h\\333\\266\\20532\\276\\371W\\016\\362\\265m\\333\\205AW\\221\\265m;\\012\\325\\306\\020I5 \\376\\271(\\200\\2543\\023G\\\\\\231q\\355Yl\\3336\\233\\014\\0249k\\214\\007\\0266\\375\\237\\366\\006\\244\\220F\\3336\\031w\\345\\377\\307\\300h\\333"5\\214\\360H\\004\\335\\021a\\371\\307/9`_\\222\\360\\361\\262\\304\\201\\341\\2779\\226\\226\\005lP\\232\\362\\222\\247\\266\\355r\\005\\005u\\377k\\241\\2610\\217\\214\\031\\031\\211\\300\\201\\220\\300\\337\\213\\262\\312\\244\\302y\\254\\231\\204nP\\342\\343Q\\366\\227\\212\\202\\037SI\\236\\211C\\261\\254m\\273\\030\\030\\247\\317\\223B\\211\\010I\\020\\344\\002\\305\\260\\266\\355\\322\\012M\\006^\\3468\\372\\243\\304\\223\\211\\016\\244D\\030n\\002\\375o\\036\\277\\314\\261\\266\\2552QE\\333v\\231\\245E\\333\\266\\026\\000\\232\\210T\\000\\022\\272\\222d1\\010\\233\\331\\302\\316q\\266\\264m\\227\\214F\\265m\\221Z\\030\\204\\310;\\364\\277\\261\\204\\015<\\231:\\246\\014\\215\\266mC\\345\\315\\235\\346\\247\\301\\250\\262B\\211\\3765\\270B\\204F\\333vqF&9^-]V\\3336Y\\304k/p\\205\\376?\\365p\\320\\201\\224\\367\\367\\377\\011\\330WBC\\207\\012\\022t\\260\\347\\377\\223\\310&C\\034.d\\372\\266-\\222\\310\\216C\\013\\312\\240!\\015Y\\240\\266m\\365\\014q\\320\\220\\306-\\315\\015\\010\\304g\\341\\343\\177\\253\\021(.d\\252\\001-\\322\\334(\\272Y\\020\\3413\\202\\332\\266\\210\\242>\\215\\227\\234\\212(?\\272c\\225Ozi\\333*\\262a\\342\\200\\007\\021Q\\304\\0360m\\333EJ\\014\\314\\260\\304&\\366\\011\\215\\336\\220\\305\\024S\\364(\\000\\2525\\272T\\021\\257\\220\\266\\374o\\005\\004\\321\\341\\\\)'\\033\\320\\245\\0351`\\371\\275-eT\\001m\\333*Jt\\362\\310\\220\\377\\315\\272\\014m\\333e\\241\\2764T\\201\\332\\266\\253\\274\\024\\371\\001\\021\\246\\033\\230\\266m\\373\\362\\264m\\225\\222\\362\\332\\266\\253\\214X\\265m\\221f\\310lN\\321\\363/\\337\\262H\\320\\001\\034Y\\2400\\016[\\020\\341\\314"ff\\031rA\\360\\210\\001U\\2406>\\332\\266\\213U\\302\\306\\002\\360\\246H\\263\\360\\321\\266\\255\\011#m[\\244\\023/j\\246\\025\\214'3Z\\374oZ1\\265\\303O\\032.m\\333\\305e\\020\\2743\\026~\\021\\020\\001\\335p\\215$w\\370\\260\\026i\\231\\375oU\\351R\\333\\266\\000\\030u\\207\\357\\377\\373J8\\003\\345\\377,\\276\\273\\266m\\327$\\260\\005\\307#J\\2278\\011@\\264m\\225\\245\\022\\013\\001\\026Z\\224.\\030\\352\\206\\214G\\004R\\3336I"\\025\\326\\242\\377\\315\\253%'\\243\\036\\037@UP\\021\\346\\222\\015L\\026\\026H#\\245v\\010g\\355\\347\\356tR\\3221\\333\\266KD.s\\002\\326\\331\\341n\\3548\\226cQQ\\033\\333^9\\205)\\004eJ\\205\\302\\252\\204\\370\\177\\303\\022\\017\\332\\266\\315\\344\\246\\202"\\245\\377\\025\\370SW\\305C\\270V\\313\\354\\304\\241\\302\\310G\\215\\207U|p#6\\264\\370\\377?^I\\206\\351u\\032[\\2442\\343\\315\\244\\2718W^\\010\\372\\037\\254S\\225\\377o!\\302o\\215\\311\\375\\277\\205%\\351+0\\323\\237\\010\\026\\315R\\025r\\224\\221\\320\\266]~E\\320\\266\\0055g\\201\\266\\355%(\\225\\332\\266e\\213\\003\\265\\210\\252m;\\312\\223\\242\\266-\\2466\\022\\206\\377\\017\\320\\300\\225\\237SK\\326hi\\333.\\336i\\375?\\0114S\\256\\260\\241}\\010\\222\\332\\266\\246\\326\\2408\\206\\336\\240\\377\\261dHj\\323\\377\\277(\\365\\265m\\233d\\316\\262\\015\\023\\344\\006E\\214#xh\\343\\262\\247\\025\\240-\\322\\265i\\033\\227\\377_L\\021eM\\236\\030m[%\\007\\030\\024gC\\373\\177Q\\207m\\333\\016\\3721\\243\\246\\325\\266=\\244\\243\\350+\\351\\375\\177*\\022\\361?\\327"\\031m[U\\\\<x"i\\377\\233\\204\\027\\376\\277\\320\\347\\353SE2\\313\\230F\\034\\377\\033\\357\\304\\222\\213\\001\\264m\\353F\\323z\\031\\260"\\360k\\333\\242\\342\\024\\266\\310\\216ia\\316\\241\\266\\255\\262\\203\\254\\266\\355\\222\\013\\003\\255\\243\\305\\377O;r\\346\\010\\003hz\\323\\266%\\225\\\\\\243\\345\\177\\223S\\362\\177\\256\\031@\\024\\323\\216\\222\\300\\213\\377+\\000\\011s\\345d\\355\\256\\315\\004\\330\\004\\037d\\010\\315U\\023\\006\\204\\222n\\210\\311\\323\\266]>\\012%\\212R\\242<>f\\010\\222\\376\\317"\\364\\022%\\306\\377\\246\\006\\305\\377\\277\\332\\312X\\201P\\263\\245OBj\\327\\366{D\\245\\375ou\\304\\306>r\\374o\\004\\265\\342\\000\\026\\377\\037\\305\\221\\006*\\375\\257\\005\\347Q\\333\\266\\247\\226}\\376?m\\273\\374\\242\\354[\\376\\251\\301\\251mKh\\026W\\002\\001?\\012kg\\277\\266\\266\\266\\266fE\\331\\323\\256\\224\\241\\377\\263E\\011cL\\015Bl\\3727\\025\\225!\\363on \\302\\311\\271\\242\\257\\320L\\364z\\364o~2c\\300\\277)\\001\\335\\036\\3230\\321\\206\\377\\023m\\023\\337\\011H\\311\\313\\\\\\023\\347\\352\\2342\\347\\202\\323\\011\\225\\3003C\\224\\012\\316\\263\\012b\\376\\317\\262JSN;Yi\\316\\021+\\236\\230\\212\\004\\221\\3717\\357\\224\\320\\361\\177\\266\\225As\\032\\320\\306\\342\\314\\003\\224hj\\260f\\352\\337d\\244\\370g\\216\\352\\000\\3119\\002D\\242\\266m(+~m\\333S\\310\\023\\241v\\324\\361\\304\\226\\305\\211\\214\\236\\266\\355%41m\\333P2.\\215\\342\\333\\303inF\\333\\326\\024Y\\011\\012\\312\\030L\\222{<T\\3703\\216\\020\\333{\\3332'\\255\\305\\326\\377'\\3142\\021_\\374\\244\\321e\\371\\337\\354\\010\\350\\177\\262\\024c\\377O\\010c\\025'1\\011\\352TX\\031N\\025\\210\\265mU\\361\\250\\323\\266]uE\\250m\\273*\\017\\011\\227\\031\\340\\003\\335\\340%s\\311(\\221Y<\\026\\376\\315\\3051\\033\\314\\306\\270d&\\335$\\232\\311N\\023\\376O\\254\\300\\254\\177SYd\\316T:\\012e.\\225\\210\\235W<\\362\\374\\2334\\272(\\377\\317\\265\\363\\311\\377i\\242E\\340\\377y\\206\\003\\354\\377\\034\\301F\\371\\177z8\\340\\311\\377\\031\\207e\\302\\377\\231v\\010\\316\\377y\\366\\225\\366\\177vXt\\365\\177\\242)\\360\\345\\377\\014\\201\\200\\207\\377\\323L\\364\\350\\377\\314\\012\\240\\356\\377|\\322\\245\\377\\323\\014\\000\\306\\377\\211\\245F\\202\\322\\005\\013m[7\\003\\200`e\\212\\314\\377]Gj\\374\\257\\341\\002\\334\\377%\\012A)E\\030\\251\\306\\377*2m\\375\\277i\\222\\241\\005\\210\\237\\264\\024\\344\\177\\2552]\\313H~\\212l\\200R\\005\\002\\320\\250Q\\3523\\255(E\\330\\266M\\264\\000\\261uq\\377/\\000\\21510Vlq\\224\\001\\251\\277\\266m\\242\\342]\\333\\226T\\225'\\233\\035\\222;\\3332\\226\\247\\004\\037\\310\\020\\201\\332\\266\\211}\\212\\312\\016K\\375\\177\\001 x\\262\\033\\204\\227\\341\\023\\005\\033[1"\\300a\\2343\\204\\200\\263\\016\\200\\275\\360\\033\\313\\360i\\311Ga\\003f\\351\\177\\355\\323\\377W\\035\\216\\014\\031[\\221A\\333\\266T2P\\2601\\302G\\0161Ma\\\\\\245\\330l\\321\\340\\240m\\273\\354\\004e\\305\\353\\270k\\333*\\353\\250j\\267b\\264Q\\330\\274\\246ScC\\004\\265m\\225jj\\264mW\\231U\\361\\320\\266m\\235C\\037\\230\\206H\\264m\\033\\001\\216\\025\\177\\227\\237\\014\\227\\213\\010\\031q\\210T\\243\\306\\3371\\205\\221\\324_\\011>\\214s\\300,}\\330\\2511F\\034\\254\\272\\204\\013\\342\\250l\\225V\\247B\\205h\\266\\014\\011\\370\\025E\\032a\\314\\245\\377\\3238@t\\032\\033\\021\\361\\300,\\014p)G\\005"\\271?\\360\\207\\012\\245\\252-\\200\\240\\214M@X\\222#\\204B\\212\\300>l\\202T'\\357\\200_\\274=\\226\\227O\\377[\\221(k\\333\\026J\\214\\266\\355R\\216\\213\\020\\205w\\330\\340\\376\\361\\370\\021\\243\\326\\266\\355il\\333V\\356/\\263\\270k\\253\\234\\340\\225\\216\\300\\272Z|\\021i\\333\\366\\010_\\265\\230\\032e\\346\\256\\005\\310i\\333&\\275(\\201\\203#\\353B\\023\\271\\011\\332\\266\\015\\341\\0038Lo\\005C\\340\\217%9\\260\\274\\370i\\3336\\217\\225F\\2470\\2418\\322\\366\\027\\310E+\\260m\\213\\374\\321BY\\010yhKR\\351\\310\\304;\\277\\355OK\\232\\007fh\\024\\201}\\020\\243V\\260.9{\\\\\\376\\003\\271L\\022\\021)\\321l\\030\\340\\377\\233\\240\\333\\024\\301\\341Y%N\\247@P\\362c\\217<\\230\\011\\326A\\252\\363\\377\\024\\246,\\371\\032t\\0154\\213\\240\\240\\211\\246\\262L\\026\\227+\\200\\004\\231\\305A\\204\\242L\\237Sm\\333\\222\\032!\\201O`J\\300\\331\\246\\216\\302\\252H\\205_\\032\\000\\343\\203\\363Y{N\\210j\\263\\240tC\\342\\216*/H\\344\\271\\321O`\\226R\\364\\370\\315\\271\\275!\\212&m2 \\376\\177\\262\\365\\300\\343 \\017\\026)m[\\344\\210\\011\\032$\\361\\332\\232"\\343I\\026\\017@\\027\\317\\001\\313\\377/9\\370\\240m\\3338\\210N\\223\\333\\361\\377U^\\240\\300"E\\356\\365(\\352:\\323\\210k\\311\\205\\200=lB\\360\\2701\\247\\204Yc\\224p\\215\\332\\266EQF\\360KKJ\\232\\377\\315\\037\\215\\\\\\230\\015L\\240\\370\\247\\261\\005\\034\\017m\\252"\\231isBTV\\250U\\244\\266l`\\3713\\365\\320\\226d\\202\\326\\266m\\336\\243\\353(\\210R%g\\210\\032\\247>Vhd\\016\\210)\\250\\244\\257$\\014\\007\\005\\200\\001)i\\225\\000\\202c\\023\\012C\\000\\023\\026\\240\\001\\000\\000(\\217\\213*;\\311\\007\\024\\200\\013E\\244|\\270\\211"\\000\\2224^\\314\\020P\\036\\000\\031 "\\264\\000\\260\\235\\362\\222\\350\\332\\262\\310#\\010\\336\\331\\261\\027\\340w;qxV\\321\\200\\243\\326{\\376\\266W\\3366\\013\\024\\320x\\205_2v\\227N\\320\\337\\3621W\\012w#Q\\241\\025AV\\343a\\327\\022\\004MMt\\337e\\306/\\024\\375\\317_\\341\\270,\\317U?\\333\\261&\\313T\\345\\346\\325R\\267\\366\\310\\366b\\230P2f\\360q\\366\\327\\030\\245\\223\\307\\214\\307`\\371\\364\\037\\373\\014\\367jC([\\317\\316\\330;\\205\\276\\031\\360\\250\\2348\\242c\\254\\323dC\\035\\2727"9\\037\\343`\\031>3\\330\\250\\025\\273\\371q\\214|\\2325T<\\233\\274o\\321o\\216\\307\\341Tu\\030\\3148\\2411\\230\\314\\177\\306\\300\\247\\331\\361\\207\\212yUE\\245\\245\\256\\211v\\310\\330\\314\\014\\273K|"\\227\\346\\323\\306\\250\\246\\031v\\034\\312n\\217\\2678\\005\\263\\034\\217&\\336\\301Qu\\307\\240\\250+\\214\\260p3\\242f\\232k>\\031Pf\\320\\2509q\\002\\363\\255\\226\\010\\304\\221\\357\\001f\\303D;\\367\\337\\257g\\271\\2167F\\311o\\354\\311\\327\\206\\275L\\373\\214cp\\335\\312\\237r\\352\\214\\330\\235\\330\\317\\232\\355\\341o\\217\\032}GU\\261\\335RP\\311\\310f\\236G\\250\\307|\\354<L\\202\\263\\276\\027C\\316\\220|\\306\\250}\\256\\335\\245\\334\\247\\20277;\\360D\\\\X\\375Y\\366\\251\\373\\271\\247/\\222];\\216l\\373\\350R`\\314\\202\\255\\245\\332X\\245\\200\\357\\347_nT\\277ds\\377\\352l\\274,\\314\\347\\271\\330\\237\\314\\303\\\\\\0315\\316\\324|\\024\\217n\\202)\\202\\346Y\\247\\376\\\\\\032\\023S\\363\\360\\366\\301\\211\\366x\\2149\\315m\\364G\\364\\371\\260\\014q\\326\\306\\351\\324 \\314\\260Q\\323t\\332\\361Mc\\0165g\\313%\\242\\325\\357\\366\\316\\30084\\325\\207\\361\\214[[\\226\\202\\251\\222\\370\\363\\224\\361,\\3450\\241\\340.\\032\\315\\3128\\233\\352\\206\\007U\\357\\036\\314\\310\\2161j\\246\\261\\306f\\215~6\\232\\251\\027\\210\\331\\211@6\\377,c\\000h\\314\\212\\213}ig \\363\\346\\220\\247\\2471\\310\\323\\0143\\324\\006Ky\\376\\364S:\\330\\012\\234,\\014\\321\\210\\322\\356\\274vN\\246\\303S4\\207\\237\\023\\343rp\\303\\033\\234\\214\\203\\211i\\374\\273\\361\\342*\\250/f9\\254f\\344(y\\342>\\271\\366?\\037I\\213\\333\\230+\\216s\\310=G\\005\\230\\212\\037\\274p\\352\\233uK\\361\\350\\326-D~\\240\\274o\\335cU\\223\\257\\035\\357\\315\\0124\\226\\364\\031\\375\\335\\327?,p\\222\\276y\\031\\371\\376\\354~Rw*\\330\\027\\300N:\\370\\221U\\275\\202\\345\\373&\\344Q\\210I\\326\\274}\\364f\\001\\031\\277\\0223b\\261\\240Ak9\\033\\231Z\\230\\264\\327\\211_\\275Y\\015\\177\\2047\\033s\\224\\031;\\306\\246\\35402\\343\\214\\242\\211S7\\306:M>\\324\\236-\\215(\\276\\213\\225\\207\\363=\\306N\\271a4\\343q\\2430\\317c\\337\\030\\211<\\224\\234\\315\\2759v\\210\\363=.-\\303\\177\\006C\\255\\203s6\\306\\372\\245\\330eSf`\\352\\002\\271\\371\\0307S\\324\\2605\\303MD\\214\\371\\361\\3534;l\\230\\274\\020\\254l\\321N\\027\\265\\347s\\334\\236\\242\\267\\375N\\314\\203\\373\\374;\\006\\261 \\346\\254\\323\\203\\326]\\325\\031\\010\\2743<\\016\\366\\364\\373(3q\\007\\217\\371\\261\\306Y\\336\\376\\231\\006\\1773\\355\\302\\315qs\\341\\012\\253\\0311\\212\\230\\330\\201\\203O\\037\\336\\246G\\241\\341]\\322vG\\324J=\\246\\370\\2601\\303\\236'r\\202bw6\\212\\265Vt\\324m,\\272\\354\\006\\222+bL\\246\\227\\030\\363n\\3149\\206\\335:\\025|\\266]\\267Y\\027R\\0123\\244/\\331^K\\215rFr\\016\\011\\357\\302\\020\\345g\\261\\264\\373\\236\\276\\014\\336F\\326\\362\\017\\363J\\355\\243\\342\\354\\352\\313\\232\\372\\307\\256\\317\\230\\222&WX\\236Z\\3172<\\216\\360\\220n\\367U\\004\\037\\340\\371\\251@\\233\\035\\205\\244\\276}K\\325\\342\\360\\267y\\275S\\3553\\312\\000\\276}\\25032F\\246\\3540:\\343\\216\\242\\211S?\\306:M6\\324\\247/#\\222\\3639n\\246\\350a3\\303\\215\\362\\271:\\037\\031\\303\\234f\\017\\225\\233\\331\\246\\223\\030\\244\\307\\356`.\\217\\371p8gH\\205\\265\\301#?\\3064M]\\345\\271\\204\\026K4\\273a\\254?\\347\\350)e\\230O\\342\\211\\216\\234\\017\\375\\247\\321\\330\\202\\263,m1\\254}\\026\\306\\022\\232\\262y^G\\231\\211l\\360\\234\\177\\306H\\371S\\310z\\013\\271~\\273\\227\\213Z3~\\214\\205<\\317\\300Q\\373\\304;\\230:\\360\\373\\220\\272A\\3363\\266\\345A\\325\\250\\243\\033\\230\\275\\225\\037\\3035C\\215\\012\\360`\\250fY\\342\\036\\016e\\332\\345\\353\\231y\\2729Vg\\234\\352\\303{\\206\\334'\\326m\\267a/{\\301\\205\\037Xf\\011\\207)m\\012:\\312\\343O9\\306\\273D\\233\\255a\\212K{\\342\\357\\006x\\351\\247WxJ\\222\\335F\\234\\371`JglcU\\233qp"c!ay C\\224\\236\\325\\3434\\017\\217\\246\\341\\341%\\260\\365\\210Br\\010\\323\\0327\\312-F7C\\014\\254;\\212\\360\\262\\026\\234\\363\\345\\253\\244\\277rY#\\323\\342\\313O\\235\\304\\373\\222;\\\\]30\\025h3\\326\\030\\273N\\231a|\\306\\031E'\\216\\313\\030k\\232\\334P\\227\\216H\\312g\\352\\373\\314\\275\\357\\260\\2361F\\255\\234\\346Kc\\314iLC\\355\\353l\\271g\\240\\3001^S\\350\\360 f \\227\\227\\301\\374\\374;\\006O\\307\\014\\245\\361\\356\\005\\005\\240\\235p\\217u\\235\\341\\233\\345gb\\033L\\347\\2671Z\\264\\277\\360&?\\243c\\344\\224\\351\\271\\243j"\\031<\\252c\\3301J\\361|\\031\\223{\\326\\306D\\036\\331\\014?J&\\346\\301\\323\\3637\\322\\302\\212Pq\\275)W\\300E\\341Y\\215\\025\\207e\\306\\032\\325L<\\314\\340\\355D\\210\\232\\263K\\271e\\216/\\235\\341&\\305K\\364\\251\\331\\360OF\\365\\211\\214\\326\\334[\\314{7\\335(./g\\276\\030\\311^\\303\\370\\202\\017;F>\\354z@K\\376\\363\\014\\345\\341r\\312[3\\247\\236\\007\\220\\233*\\005_\\334\\356h\\334T\\2664?_\\205\\273\\315\\317\\324\\303x\\200\\241\\331`\\035V{\\251\\356\\377\\253\\244}\\210\\322m6\\356\\\\\\373\\227g^\\202\\231\\334\\350v\\344\\233\\245\\364\\332\\262\\246gm\\234\\234\\352\\303s\\206\\215J'.\\3011\\3704\\371P\\326l\\313\\216h\\322\\204{\\226\\217\\365\\2241<\\237\\031\\347t8\\367\\363\\3211\\3624\\336P\\364l!k\\342\\320\\215\\327\\024?c3\\244\\225\\337\\3014\\337-\\2469%C}\\323\\314\\3008\\236j\\206!\\037MT\\202\\371\\322\\030C\\231\\306\\226\\006\\246\\330\\254jNRD5:\\346\\247\\340\\030\\215\\222\\023\\373\\3403\\177\\031\\303\\030\\323\\261\\234\\016rl\\233\\235c\\277\\2243\\304\\250f\\342\\015^\\363[\\314Rq\\374aVO\\236\\271W2\\014g\\334Q8q:\\370V+\\212\\200\\304\\021\\350(\\377\\355\\034\\344\\211\\031A\\026uM\\311\\0248\\0343\\302\\2501q\\317X\\031D\\301\\261\\260\\212\\000\\015\\360\\200\\335jD\\251y\\0313S\\360\\360\\234([\\232\\363\\203[<\\347\\257/\\262\\361\\336\\225\\026\\253@\\230/c\\244L\\331\\320\\005&\\342|\\204\\261\\202\\310c\\232s\\320V^s\\346\\270\\2312\\376\\034\\366\\007\\006\\337\\327\\260IcC\\023\\331\\354s\\267\\225s\\012J\\261K2\\372L{,\\252\\364\\266\\361\\356\\325\\304!\\212\\315\\307\\270o\\212\\233\\206\\315\\014?JN\\314\\336c\\304i\\274\\241\\330lY#\\316p\\001-z'\\232\\231:\\036S\\340p\\230\\021F\\355\\266\\232\\357\\033\\303\\256C\\321\\200\\331\\262\\353|\\216\\321)\\262\\315\\310S\\347\\301~\\276\\037\\0030\\015\\216\\324\\250\\2622\\314\\314\\032\\247\\200\\303Z6&\\336\\301?\\1779\\006\\307\\246\\251#\\276\\235\\355x\\233B4\\205H(\\243\\306\\211=X\\317_\\306\\2009\\023\\336\\351\\005~\\316\\3730&,\\3373\\374QX?8\\314?\\015,;D\\315\\3711\\324\\263\\246U\\207u\\306\\034U'\\316\\037|\\237\\005\\357\\007\\245yO\\035\\303c\\306\\216\\332\\023\\373\\265\\333\\326\\323\\322A\\362b`\\314k\\177\\222\\023\\273\\365\\346\\320\\346mL\\247\\0002\\374`\\300\\202\\217\\003T\\226s$\\252\\315\\2271\\022\\2372\\333X\\203\\277\\310\\000r\\327x\\022/N\\246\\033j\\025`\\363=\\256\\037e\\362\\207\\214\\273QR\\356Nr\\225\\320\\346C\\273\\333\\31663s\\314L\\373\\366V\\226\\243`\\263_n\\313\\322\\276\\3160G\\003\\021\\273M\\364\\311\\3378\\005M|\\347\\333\\030\\231\\362\\303x\\306\\037E&\\016\\356\\030\\3734\\271\\241\\326l\\351\\215(y\\315\\312\\230\\234\\202\\206kF\\034\\265\\363\\342|o\\014>M\\036\\312Ff\\213v\\235\\2171:e\\207\\321\\21437\\007c\\2241\\3044\\3460\\324\\016U\\015\\316\\3301:e\\207!\\226\\244\\007\\367|\\316\\030t\\232|\\263=c\\324\\234\\217sz\\252\\363\\234\\216\\242\\023\\377\\340\\021\\2701\\346-]>\\317\\266q_\\312\\031\\342\\250>q\\016^o\\376R\\301l\\315\\324\\354\\276\\3600\\230\\361G\\321\\211c\\360\\035\\244G\\205\\207Ra\\011\\2429\\260\\020\\033\\317\\237\\362\\206\\367\\014\\033\\025&nbf\\3315\\251\\243\\200a\\212\\243\\310f\\330\\325c4\\021\\347`\\034M\\325f\\030B\\241\\013\\313\\271\\277\\352\\225\\376\\317\\307\\270\\235\\322\\33617\\250\\034\\224\\372\\2463\\222\\237\\2504\\253\\326\\370\\0079\\232\\354\\006\\367\\026\\370\\017{\\365\\234\\315!\\311\\334d\\300\\314\\2437\\354\\370(\\024\\375\\007\\344\\031\\217\\350\\265\\216Y3\\246\\330a7C\\216:\\023\\361?F2\\2155\\324\\232\\315~\\2148g\\232\\361\\232\\202\\206kF>j\\327\\345|g\\014\\271\\367C\\321g\\013\\345\\2073c\\233\\272\\206\\347\\031`\\344\\006\\353\\374\\351\\030c\\232\\324\\316P\\033\\266\\311\\371\\2759\\037\\347\\247\\312\\360\\000\\253\\211\\346\\340\\236\\257\\214\\021\\337i<\\273A\\224TG\\243\\370\\324\\274\\214\\351\\024T\\2402*'\\322\\301e\\376\\347\\300\\030\\250\\214\\331\\306\\\\:f\\240?cF\\251\\211\\317`\\230\\377<s\\227\\2739S\\034\\332`8k\\321\\031Fg\\320Q>1q\\015\\3368n\\333\\314HvVw\\346T;<g\\370\\250<q\\237\\231\\013)4\\366\\375\\233\\013\\335{\\025u\\356:f\\363\\270\\233b\\030,<l\\237)N\\372\\034\\215\\303\\251\\012\\024\\237g;\\342U\\334\\203\\347p\\017\\027Ug\\271\\3571\\366\\021]\\376n"\\306^2&\\306q\\301\\211.\\307\\317\\302\\272\\351\\377.\\243E\\317b\\016\\362\\362\\2719\\371\\031\\037\\243Sv\\230\\260\\243\\352\\304\\177\\033\\243=\\015\\033*\\237my#\\006\\265\\371\\032\\367Sd\\330\\231a\\336Q\\336\\316u\\2767\\006\\237&\\016e\\235m\\352\\2202\\316\\3528\\231*\\303\\363\\014g\\253\\203a\\276>F8\\215\\217\\304Pl\\246\\214\\367\\024|\\270\\305\\332D0X\\231\\277\\214A\\250i\\242i\\241\\177\\0218G\\343\\000;\\325Y>F\\231\\211np \\307\\2305\\037\\350"\\357\\3636&+3#G\\261\\023\\373\\340\\033\\346\\03795'\\231\\035\\034\\034Fg\\334Q<q\\015\\376\\344\\013\\344\\033d\\275\\317+LA\\207sF\\036\\265&>\\3035t\\005K\\022\\231I\\254\\315\\3728\\235jn\\206\\307\\254xB\\006\\254\\276j\\215\\257\\306\\254\\031\\223|`\\012>\\320\\024\\350g}\\234\\214d\\247\\305\\327CVY\\017\\225\\371Kf\\236C\\330fb\\321yar[z\\0046\\321w\\376\\307g1\\254\\315\\210Q\\016\\361\\214q\\231f\\017\\225\\317\\266F\\014\\252\\007\\342\\342\\034'S\\375\\360\\212Fq\\271\\230\\357\\216\\301\\247\\011\\015e3\\333\\010c\\000&F\\306\\017\\366\\231\\201y\\2704\\337\\025\\247\\321\\206\\241\\014\\177\\341\\344\\230L\\301\\303[\\026Nl\\203\\017a>rbW\\236\\243\\227=\\017f.\\375SI\\363j\\023{z>3\\0068\\364\\314c\\273"\\353Y4k\\343<\\3333\\316Q?q\\005\\363}\\3155\\306\\2459\\232|\\263\\2248\\034\\2363v\\324\\232\\330\\016\\216\\037\\000\\324Z\\003\\001\\340\\305%\\273?\\005\\037\\3263n\\3240\\261\\211\\332M\\270\\036>\\266\\233<\\221H\\363d\\302\\235\\217q?\\305\\017\\2537\\365\\304,\\0273=\\3675\\227\\361?_\\343\\316\\024\\375\\032\\225\\255T\\007c\\205\\355\\256}`$\\2012_cv\\270\\372\\334\\365\\030;4E\\306R&2\\337.\\336\\376\\332\\306\\034f\\344r\\313P\\030]\\034\\206\\226\\351\\251f4\\201\\012\\337t\\3211\\027\\217\\311\\3240\\0343\\246Qe\\342\\305\\306\\300\\247\\331\\207\\312\\263Y\\237\\021\\307y\\037sS\\340p\\314\\010\\243v\\263\\236\\357\\215A\\247\\311C\\331\\315ly\\017\\234\\371\\307lj\\032\\216l\\306\\316\\36238\\346\\363\\307\\240\\323\\244\\310PSmY\\011\\263>NL\\325\\303#\\226\\203\\2118x\\233\\177\\306h\\246!\\345\\241X\\364\\266\\367\\214\\215\\261)3fG\\345D6\\270\\235\\377\\336\\030\\244\\362\\312\\321\\351\\370g\\3361\\253\\375\\0313J\\231x\\007c\\023\\363\\267\\376\\2309W\\034Ff\\374Q<q\\354\\301%\\373\\337]v4C\\237\\252\\303\\353\\014\\031\\025&\\356\\263v\\231n\\341\\316bmV\\216\\363\\251r\\207\\317\\001\\016\\331\\306Q\\267\\243q\\266\\217\\2738E\\014\\031\\373`e\\237O\\211\\263\\202\\307,q\\203\\010'Dcb\\336\\027\\224\\262A4\\327s\\031DmR\\363D\\012!\\223ju\\247\\336\\016;j\\026\\3309\\372\\256\\316N\\220\\367\\360\\307aK\\005P\\255\\336\\251\\273CG\\375\\002c\\027\\206\\372\\325i\\002{\\217\\3751Nb\\005\\247\\361N\\033\\205\\227x\\233\\036ZV\\377\\011\\360{\\344x.O\\257\\372\\224\\341;\\320\\212\\301\\234\\333\\266\\206\\326\\325\\357\\004\\344\\312WS\\335\\312\\235\\362\\332Y0s\\224m\\177(\\257>\\351\\357\\253\\304s\\335\\264?\\212/`sl[\\240\\303C_\\261\\014\\320\\331\\001G\\325\\2021gm\\333\\267\\325~\\226\\351\\375\\304&\\326p\\032\\357t\\267Q\\344\\200{\\216\\377\\305\\260\\252Sj\\207q\\325\\253\\352+\\354\\343-9\\273\\326}\\2126Sv\\011E\\224\\230\\350\\344\\317\\327\\330ox\\270\\325\\007\\234f\\200\\025\\003\\277\\326Z\\003\\255\\261\\270\\260\\203s\\246\\037\\254b\\321\\312X\\242\\275\\257v\\376\\377\\377\\217z\\221\\202\\320\\254\\375\\374\\211\\347\\316\\277\\344\\030\\341\\2373\\373\\367\\037\\310d\\377\\376\\375\\001(\\265/\\375\\000H\\215\\004\\000T\\010{"label": {"type": "<i8", "shape": [4]}, "sums, 6]}}\\012\\352\\266eU\\353\\034S\\207\\016n\\224\\357C/\\323\\270TU~\\340M\\177\\002'PP\\325c\\332.\\351Z\\000\\0000\\000\\000\\000\\000\\000\\223\\366\\260\\000\\000\\000\\000\\000wM\\331\\000\\000\\000\\000\\000\\356\\364\\216\\002\\000\\000\\000\\000fg\\035\\003\\000\\000\\000\\000\\267\\321\\335\\003\\000\\000\\000\\000\\002\\000Wc**Z\\211\\252\\014(\\265/\\375\\000H\\3752\\000\\012V\\244\\0203@\\256i\\015\\243}\\026\\351 \\026\\227\\353\\327\\241\\004\\326\\370y\\010\\001G\\004\\300\\343!\\030(<\\213\\203o\\243 \\345\\327\\262\\231&<\\345\\341\\221A2\\3136\\272\\337o[\\246 \\001\\356\\000\\351\\000J\\350\\206\\026,\\375\\357g\\266#i\\306@L\\357\\315\\000<\\277\\326\\205q\\321\\377s\\316@\\301\\014R\\354\\364\\206W\\001\\314xt\\340\\261\\254%\\012\\016\\325\\302\\322\\006\\026Z\\206\\341P\\006\\021\\236$\\243\\345\\243\\275\\022\\020\\001\\241\\005&m\\275\\265i\\333\\016\\351\\366\\264m'\\270\\241\\265m\\265HP\\252\\237(\\305*\\312i\\020\\215\\355$\\234\\032-\\311\\220\\234t ly\\207\\246C$\\241\\375~\\030\\007\\024\\203{\\223$\\266n\\241h\\325\\3773\\011\\023\\374\\257)/\\307\\377\\2010|\\375\\337'\\206C\\333\\326\\003\\211Nw\\036uXajK[\\001\\001uuh \\300Lb\\230\\034[\\261H\\232\\222$\\306\\323$\\326\\241\\201\\231D1c\\021\\316M\\315x\\232\\304:\\264\\270!kE\\214\\247I\\254C\\373\\000f\\022?\\200\\231\\3046\\2675\\343\\232Z\\021\\356\\3554\\211uh\\247\\333\\232\\020%)\\3163\\223\\3544\\3061)\\306\\235t&\\3319\\007\\347F\\244\\030\\227\\246v\\232\\304:\\264\\017g&\\331Y|K+b<M\\3429b\\255\\304i\\222\\235\\305\\267\\271\\270\\223\\316$;\\331\\212A\\322\\330N\\272m[!\\015\\033\\255\\332\\2368\\241\\002\\243\\024*"]\\0239k\\016\\026adN\\260\\2622\\010\\001\\230\\036\\377O\\024\\376\\0178w\\367\\3773l\\330\\2218\\316\\331+\\265\\344]\\235\\020\\321\\26651\\325\\000;\\226=\\022F\\377\\217:\\243\\243m[n\\031\\266yI\\332\\266WD>\\375\\037\\210\\2657\\0143l\\333jM\\200\\362\\277\\2525\\267V\\213\\234\\266mi\\007\\331\\266\\355\\0323\\227|#\\343\\177\\27625\\037\\002\\257m[\\036\\317\\266mp\\003\\335\\377I>=\\000\\302\\264\\266\\355\\025\\206<\\177Y\\200em\\333\\010\\231\\260\\264m\\003\\370x\\362\\265\\203\\255mk \\014\\301\\377\\205\\354\\200\\264m\\313,+\\377\\177`E\\333\\366\\212\\312\\251\\377\\223\\005\\010\\020\\232\\322\\306(\\377g\\325cA;\\343\\252m\\333\\265\\007T\\333V\\253\\0222\\234!*\\037\\270\\301\\340W\\250\\012\\226\\217d\\333V\\313\\216\\370\\267'\\016\\031',\\2306\\366\\027\\337\\367E\\243m\\253aS\\200\\377\\377\\246\\030h\\333\\232\\311\\251\\371\\177Pc\\364\\000Q\\241\\215\\221\\014%\\234\\371\\245m+v\\201\\324\\377k\\211,$\\3702\\360?\\237\\017\\005m+\\374rL\\376\\017\\210C\\254\\222$\\254\\266\\255\\214Grm\\333\\266\\204\\243*\\2114\\273\\203\\347\\317\\241\\266\\355\\015#\\205\\343\\231)\\354\\177=\\\\\\030\\374\\177\\014bF\\000\\305^\\3336\\013\\257E\\3336H\\346\\256m\\313!\\231\\325\\266\\035z\\025\\371\\377h#\\313\\377~\\035b\\264m\\205H\\250\\264\\002\\306\\226\\374'W\\360E\\372\\277\\014\\226\\021m\\333\\267\\222B\\333v\\001\\337\\204\\377ME\\332\\2423\\240\\357\\3779\\345\\375\\037(\\207\\243\\211j\\004z1\\200\\373?\\371v$\\260\\317L\\271\\274\\334\\265m\\373\\251\\016\\001*=\\377\\177\\224\\362\\327\\204\\013\\320\\314Q\\320\\210\\002U\\010\\006\\265m\\203<\\360\\332\\266[z{\\2161D]X\\260%\\377\\207\\012\\001\\350\\377\\367\\004U\\221Y\\221\\360\\370\\37745\\332,!My\\325\\021\\246_\\364\\271\\010\\3667&V\\346\\011A\\336\\341\\375\\217\\364j\\365\\377\\361D\\331\\377\\201jg\\303\\001\\206:4\\206h\\333\\016}\\214\\370\\177Q\\0361\\377\\317*\\257%\\033\\020\\325\\013\\373\\177\\036\\037rlQ\\303\\225$\\230\\305g\\242MK\\0370)\\260\\206_ms\\377\\247\\342\\264&J\\316\\011\\222\\356\\322V\\0279\\\\Q\\036p5\\032\\263\\373\\3775a\\332\\266% dQ\\341 \\244*\\316\\377\\003\\2320\\250K\\222U\\020%=eYe\\250\\316\\225\\332\\233\\212M\\250R]\\205\\022\\321\\205t\\341`\\313\\274\\302\\325r\\353\\333\\266\\027\\212N\\272R)\\370\\177!\\226\\266m\\220O\\003\\244^\\360\\377R\\234\\234,\\372\\277\\317\\316\\204)\\260S\\377\\003\\272\\311\\244\\200G\\213\\377\\377 \\241\\375\\0178j\\255\\213%T\\377\\007\\032\\023\\321\\266m@ @\\333VX\\202\\0160\\321\\020?+3\\376\\2018\\250\\301\\011\\322,\\024\\021\\222\\222\\244 \\205\\016\\341\\005FH\\210bn\\017\\022\\200\\3211\\216Z0\\021\\221\\224$\\241\\005\\345\\024\\012\\355o^\\026\\246b\\222\\374\\362\\007M\\266\\353,\\200\\313\\303O&Y\\204\\307`\\212\\265\\312\\313\\242\\215\\301i\\204\\250\\326\\217\\2557C\\273\\257\\270E\\220\\244m\\365V=i\\317L\\365*\\303\\241\\250\\014\\002\\262\\023H<!"f8\\305\\243\\233\\232\\346.g\\036\\325\\264\\322\\001\\2635{,\\314_\\320\\226\\321\\036B\\306G\\203\\254\\221\\325\\034H\\216\\206\\206D\\306\\205\\203##p\\243\\001\\325Q\\371Ck\\306\\347,\\203\\254F\\344\\020r|\\262\\203\\0349@c\\010\\003\\341\\321\\200!\\301\\270\\320\\017\\016\\225S`,d@\\356\\250*Cs\\300\\370\\016\\031#6\\204n|T\\006\\240\\3412F\\035\\350\\036M\\014\\211\\337\\270\\220\\234B\\206A\\214\\305\\037P\\035\\225C\\206V\\241\\277\\035qC\\230\\354\\034\\251\\017\\2371\\312@\\347h\\312\\220\\220\\013,<\\014\\325X\\250\\001\\271\\036U\\311alLd\\264\\234\\344A\\325H3\\274\\035C\\031\\010\\215\\006\\353\\364\\340\\334\\010\\3120\\274ciV\\006\\344?\\001\\374\\2708\\310\\217,\\207\\2131\\332@\\307\\347\\011\\306U\\203\\303\\021\\270\\303(\\306b\\306\\222\\320\\335j\\375&\\334\\021u\\010\\033\\037\\007\\331\\221\\365\\033H\\214\\206\\207D\\214\\013\\200\\301\\205#9\\356\\034\\310{\\313\\035Q\\0106\\342C\\330\\370\\324 \\202\\037\\003\\017\\004\\214\\206\\206\\204n\\\\\\201\\022b\\215,W\\374h\\016\\341w|\\312S\\341p\\035\\243\\016t\\215&\\206t\\303\\230\\256\\243\\366\\362J\\210\\231q4\\207\\260\\333a\\2446|\\307\\250\\003\\235f4\\213\\3334\\3341\\246lN\\034-6=\\2502\\322\\030\\336\\307\\220\\003ID\\373H\\271K\\344\\305\\004\\000S\\343\\370\\240cd5\\\\\\307(M\\217\\032L\\376'\\2140\\263\\346\\034\\2705\\225?bC\\230\\361\\331~\\020\\320\\226R\\233\\220%Cc\\201q\\214\\206!4\\032?p\\351\\243s\\223[<\\247\\230\\025\\37719\\332\\014a\\001\\202\\024\\205\\371S\\302\\377%\\350\\330\\347\\272<\\212\\254W\\271\\010q\\002 $KL\\2048\\031\\000\\251P\\251s\\364`\\263\\326vX\\323"\\263>LU\\024\\006\\253
1	pool	0	0	\N	(\\265/\\375\\000H\\365c\\000J\\254P*?\\020\\030*S\\007\\017\\032g\\201No\\357\\251\\033\\343\\370\\341\\301\\012\\207@4\\037\\226\\333\\303\\354\\316\\356\\203\\225KPE#\\324\\260\\262!\\275\\014\\326V\\202\\312l=\\2714\\220\\352\\224Kq\\275Y\\023\\354\\341\\014\\340\\243v\\210\\002\\235\\002\\226\\002F\\371\\023\\205\\015\\232c\\035\\020\\315HK\\025V\\374\\015\\363^\\342\\200\\240)]<\\015\\201\\225z\\032\\240\\3528}X\\224\\255F\\225%z\\363\\022\\0146\\340\\205\\250\\036B\\200\\030Z]0V\\327I">\\217xPg\\372\\012CO\\014\\221\\036\\332\\237\\326\\343\\024\\262\\226m\\361\\211K<<fg`u\\203\\271\\264\\212\\020\\026\\022e<\\232i\\255\\315\\223L\\306\\343q\\235q\\305\\250\\360\\243\\2770\\341*\\206cW\\266\\326~\\266\\2768[\\343\\350\\226H\\320Iz|\\256\\276\\253\\225\\364\\275\\220!\\252\\367q\\220i\\342*I\\377\\022\\025J_\\2717\\002}\\224\\023\\33308\\353>#\\267E\\005*i.zb\\373k\\307\\224\\267\\304\\337\\254\\024\\322\\323\\201\\346\\\\\\227\\035\\373\\004I\\220\\225=\\247\\231\\022\\006I,\\234/\\361\\227~ \\325O\\350S\\260\\366@a\\244\\031\\363\\353\\365\\236\\253k\\347\\220/M\\222d+j\\374\\360\\237\\223\\2013\\235}u\\375\\211\\243\\010t{\\012\\347W4\\031\\2219\\204G\\374?\\250\\032{{uB\\247\\\\Q\\350#L\\201\\015}\\223\\307Q\\367\\333\\200\\345:n0\\354\\347@\\317\\213\\337\\253M\\357Lq\\252\\355B\\311\\371!>\\362\\016\\235@\\251\\372\\314\\027\\250cK\\344\\3004[\\250,\\010\\004 \\223\\357\\203hj\\317\\226'\\232\\364(6\\227H6&\\320o\\310\\206\\273\\260!%\\304\\007\\311j\\220\\215T\\262\\352\\226M:-Z$@\\326s\\304\\214\\023\\370\\336hk\\274\\017i'&\\254\\030q\\367\\0278\\346\\016i \\340\\331{0\\2469l\\225`?\\221\\323B\\255:\\314\\275_\\337\\245\\333\\372\\246x5\\027Di\\037\\241Y\\002\\000\\243V35e\\311`\\3608\\307\\261\\352\\245\\245\\0128T\\376%\\303y\\301\\344<\\215C\\345\\345\\361\\031\\216\\034v2\\213\\317y\\216cs8\\266\\357\\331B~\\206C\\345e3\\032L\\206\\013\\203\\315]\\357\\027L\\356\\256\\225\\351\\314l^6s\\271\\353\\006\\346\\216\\317p\\344\\360\\333\\271\\\\\\356\\3468V\\275}*\\303\\221\\275\\340p\\270\\353\\246&>g\\323\\354\\312n]\\3607\\307\\261\\352-X\\256;\\247\\306F\\376~\\273`\\362\\270\\234\\343X\\365\\266B\\023\\216\\205+w\\301\\345\\034\\307\\252\\267lar\\367\\215\\353\\326=\\227\\3179\\216Uo\\315^\\260\\232\\032\\230+f\\013\\223\\273ob86s\\327\\013\\347\\226\\343X\\365\\226{n+\\203\\275\\342.\\033\\271+\\007\\347\\315q\\254z\\313\\224\\305\\261\\025\\316p\\250\\034<\\356\\256\\225s\\034\\233\\017\\240&\\225\\343P9xLg\\316\\3238T.\\356\\202\\337\\362t\\237#\\351\\313\\322EKF#\\325|7K\\3174D;\\365w\\177@B)=\\335~\\247\\223\\004\\300\\2546\\305\\362x\\274\\376\\260;\\011U\\321\\005"Z\\025\\373\\335\\221\\025\\257\\243a\\303\\236\\371C\\214NMT\\304\\233\\226\\262n*\\321Kp\\206\\203\\007"\\216\\321\\332(\\356\\022\\360\\336\\331\\322"\\355\\300qQ\\000\\004\\224\\026\\302\\334\\222\\252\\256k\\313Zjf\\023FN\\012M\\2137H\\210\\207\\244D\\212\\271\\262\\017\\373\\207\\204\\230\\031\\231d\\355\\011K\\214eV\\362\\370\\360\\200D>\\021\\265\\335\\3311IA\\254\\230\\214\\331\\\\\\023\\200:\\003\\235DA\\307#1\\000\\264\\033j"\\312\\015\\024|W?\\276\\235\\024F]|w&\\014\\205\\013\\024H~\\254\\251\\011\\236\\343i\\225\\376]\\302\\237\\214\\320\\351\\\\\\347lhz+\\313p\\356)\\266\\020>\\210\\306`~bOb]\\003CW\\2542t0\\233\\360=s\\255\\372\\264n\\245\\325\\024>\\322\\037\\207\\325\\324\\305M\\342\\335\\016qL\\217;!q\\335\\223I\\027\\024F*\\243\\003\\332\\260\\360dN\\262\\377\\231\\304&gZ\\222\\252\\257\\354a&;2\\3445\\362I\\217K\\265\\202\\343#\\004\\204'\\213\\303\\340\\315\\303\\315O\\037"\\361=\\032\\321\\354\\2133,F\\017\\213v\\326F\\252\\036\\300a\\032\\374\\272\\344\\230\\337\\0106\\014'\\336\\354r\\215\\201"\\021n\\327\\223\\361qU,?>\\223\\002\\206:\\037l\\345\\344\\214>O\\016\\200\\224p\\340\\023k`\\250@r\\311\\241\\027\\266\\331ih[6\\317\\2269@\\007\\320\\003\\321\\272\\013\\343\\362\\012k\\217#\\031M\\243K\\177{\\037\\342\\010\\326"'\\366\\353\\365\\272\\3266\\2015X\\237\\006\\327\\021\\237\\320I\\240_\\255\\251\\264\\022\\306\\001\\35191\\304\\255b\\2004JA\\202\\251r\\206\\267\\337\\331\\344\\247NXv<\\247\\010\\000\\364\\020H\\361\\007\\242H\\021\\317\\030\\212\\037\\007\\204\\211\\015&\\322\\367jD .02X\\374\\0359x\\344\\257\\230\\355\\304\\346\\347C\\361\\276\\273\\001Vt\\252c5!}\\304\\037\\023\\373m\\356zOG\\201\\241\\377\\230^4\\017\\335\\251\\263\\302\\012\\272o\\240&c\\367\\275\\326\\336\\256h\\033\\015#\\264\\026\\022\\024\\206aO,\\240\\035\\352"\\333&H\\033[\\177\\26552\\322D\\002i\\361\\006\\011\\361\\220\\204l\\335\\230i.\\206\\302h\\307\\214\\236\\204\\204\\204\\204\\204\\205\\2025HQid5}\\013+\\240\\354\\250\\321\\320\\037\\214\\241\\201\\260''\\334\\331~\\204;\\257\\244\\371\\372\\333\\253l\\002\\011\\241\\374#\\240\\246\\354\\253\\376@(\\326\\016We\\225\\023`\\235\\362\\301\\252\\350\\247l\\222\\316?{\\022\\025\\200\\257\\367u69\\234(t\\224+\\353\\335\\316\\325\\253Ci\\177\\361X\\277\\006S\\016V\\311lTq\\3235\\234Mtt*,\\255\\241\\007!\\017l+9\\241\\244\\206U\\247\\017\\204\\003\\306\\311\\343\\323\\332\\233\\246\\374\\240f\\210\\342z\\233!O\\022$\\346A\\366\\000\\260B{\\360\\036|\\177)\\350SujJ\\022\\366'\\025&\\011\\2428a?\\310BQj\\025\\021fw\\011\\004\\227\\341\\274\\232xl\\222\\246\\211\\317\\316\\343\\223\\332\\2148\\204N\\033\\273N\\233\\304\\227E\\037\\321\\277\\014\\035\\316\\201\\226\\015\\375\\320\\375D\\332\\027'\\376\\233 Q\\027\\310E0;\\203\\315\\022\\332\\032\\207E\\237s\\345\\324i\\370F\\345\\211\\274\\256\\374\\274b\\200<\\276\\226\\271\\245[\\013\\354>{\\245\\2460V^?h\\310\\014\\334\\3652\\357\\012\\260B \\327\\266{\\337\\243)%H\\020*\\002\\037$\\243\\221\\201\\320?\\276\\356\\243TD\\201\\233WEg\\240\\216\\000\\325\\232\\347\\257\\225\\035\\262F\\363\\204u\\251/\\251\\004\\036S\\357\\272\\322\\223\\264\\324\\025\\233\\261n\\204\\267\\003("J\\372\\257(Ys4\\311@\\307*|\\320\\341\\311\\203\\031\\375B\\3334\\302\\320\\332\\325\\207+\\271*3\\267>\\275C\\227\\330b!\\230\\343o\\350\\252\\333\\313\\316l\\375P\\024\\312\\226\\026\\022\\256\\364\\251\\257\\032\\024iZ\\230O\\306\\202[\\372\\352\\311\\324\\271\\270\\204 \\015\\216\\004\\365\\256\\226\\257C\\0355\\220\\374\\326\\251\\371\\307\\022\\316\\336\\333\\364\\352x\\366\\364\\020\\377M]\\004\\002\\252 \\007O\\226\\367\\000\\222Jn\\003}qi\\207\\006\\216X\\315Kn\\265}\\270\\026a\\364\\277\\035\\267\\250\\036\\266\\215\\256\\207\\363\\231I\\264\\036\\201\\240\\302\\200\\2146u\\311L\\273\\327\\3706\\241\\030\\315.\\036'SU\\011VH\\337\\272\\322\\254I\\010v7?\\010\\243\\035/\\206\\302\\2309\\231\\252J\\260B\\372<\\306J\\230"?K6(\\036\\010\\023\\007q\\230\\015\\010}\\0369R\\010\\004\\215e\\237W'\\303\\305\\233A\\352\\005+\\311\\302\\332\\255\\243Oi\\206\\325\\362zwB\\374\\245h\\024v\\\\\\220\\340\\2335h\\245\\235\\355\\020\\375E\\277\\307\\307\\254\\026\\336\\223f\\321\\236\\312\\316P_H\\222\\036\\020x8\\275\\372\\316\\230\\036\\271*@4\\037\\004fI\\214\\340\\214\\024\\237\\027\\027\\007\\3525\\350\\365yu\\223:5R\\\\/\\250H\\372H\\250\\012\\344)-\\034\\000(\\304f\\252\\215\\033$\\304CJ\\015|\\316\\272\\322\\254I\\010v\\017\\3442\\324\\206_[\\221\\350\\2339<\\346\\251\\214\\304_\\034[E0\\352\\343\\347I\\261\\270x\\2014\\216/$+\\307\\215)\\247\\346\\347\\270'(Q\\341\\030\\343\\311\\016\\203"\\216kGK\\026fN\\211\\016\\0202\\220zfGG\\336\\002n\\226\\373\\276o\\005\\242Ah\\334\\367}+\\360\\011\\253\\335\\367}\\263\\360Aa\\275\\357\\373\\276\\027\\360\\232\\273\\357\\373\\276+\\245\\000\\336\\367}\\337J\\367m\\206J\\301\\210\\227\\010\\030\\030\\021\\013\\010/\\322\\017\\0334\\224\\020\\223\\240\\272\\001|\\231\\012\\243Vo\\235pl\\371\\355\\\\fz\\321p\\267\\030\\240u[I\\232Q$\\003\\351I\\226\\341.{\\324\\242\\3231+\\201\\006\\3579\\337\\020\\274\\373\\271_nM\\006ZU\\272\\275+\\\\7&h\\222\\225\\223@1\\015\\214:\\233f'\\006\\313\\301\\221\\307\\342s\\216c\\325\\333\\034\\307\\252\\267\\331\\0128VM\\334\\005\\277\\3458V\\275\\315\\262\\271\\201\\323\\272nyZ\\306|\\273,\\320\\272\\255$\\315(\\242z\\271o\\252\\227\\373\\246z\\241z\\241z\\371\\325!\\263\\021S=,_\\312\\345"\\321|u\\376\\215\\345\\002\\253t8w\\177ci\\244\\246|\\303\\353\\265(\\224\\361]\\201:\\177\\226\\231\\016\\245\\032/8\\217\\300\\234\\033a\\235\\323\\353G~nc\\300_\\352?\\350\\\\\\026]\\255.l\\034\\201i\\266\\0109\\241\\351C\\254\\224\\256\\253AN\\330\\2477mn\\321d\\337\\303L1\\303\\220\\334z\\354\\023\\230"\\230P\\362\\30335E\\350\\001\\000\\021\\360\\240\\354\\016\\230\\210\\210\\000\\314I\\373<\\247DF\\244\\012F\\331\\234I\\254n\\204\\257\\020_\\206L\\265\\213\\315\\321e\\267v\\220\\242\\226'3\\372\\020\\246\\276m\\343\\313\\300\\317\\341#\\321\\207\\326}=\\201\\336\\270p\\3734c\\352I\\240\\016\\024\\342\\364\\347\\327\\310\\264\\255>\\213\\237)*Lv\\264\\002\\274``\\263:U\\311\\236\\2631SVp0}&A\\363|\\233o\\321\\020\\012\\230\\251\\357\\362x\\346\\201\\034\\243@o!D\\037\\225\\021w~\\346\\247\\015\\316%E+\\273\\211\\336\\313\\330L\\220\\322\\263\\264\\277@[\\367t\\236&\\253\\037\\020b\\354\\330[\\272|D\\020|#\\266\\223\\03412\\005\\250r\\343\\263.\\224A\\020\\230\\311\\365 \\232\\307\\301\\306\\037m\\327\\321tT\\302Q\\210\\327o\\200@\\277\\352\\322t?\\024\\341-m\\006_\\321)\\030\\372\\231\\032y:\\355J<\\214R\\344\\304\\320\\0376V\\247fY*\\326\\263\\310V\\247"W\\033\\177J\\201.\\325\\013\\330\\325\\257\\311\\001I\\245\\244\\254\\264\\003\\275\\266\\265X\\233|~U\\235ew\\022\\306\\366\\0134q\\226\\203<\\233}i\\024\\247\\006N\\317\\352W \\272!\\031p^\\351b\\177\\227\\210P`z~l\\223\\223\\345\\207\\016(_e\\326F\\302\\355\\342\\321\\001A\\177\\274`AU\\362\\2075\\001H\\261\\260h\\352"\\212\\\\\\221\\016p\\200\\026\\200\\334\\250\\361PC\\010\\221\\031\\021\\011$\\220\\021\\011"\\233\\326P\\202!BFu:\\022@0(\\250LAB\\302\\010\\203D"\\021\\211\\023\\011D\\244IR\\031\\003\\233\\027\\204I\\227\\015\\227\\344&9\\231>\\011\\035\\204?\\351\\210\\221R\\270\\305RD\\305\\031\\352'!\\366/\\374\\002\\372\\023\\202\\024\\026\\250\\013j\\001\\014$w\\324\\343Z\\027\\2076Y\\374YG>K.O\\210M\\331\\211\\033n\\315M\\226Y\\005\\0236\\361"N\\036\\226\\340\\370YhPQ\\2771\\370\\345\\3465\\256z\\212\\265S\\215\\326\\203m`h\\302j\\302\\004\\033\\366\\330\\213-\\377:\\237\\272w\\024|\\317\\341\\3332C\\361\\325\\361\\023,\\3052\\036\\353`\\352\\210\\177\\372\\013\\2029x[b(\\273:\\366\\216~mt\\373\\243\\333\\2026\\347\\337\\206\\0145yx\\262@\\331\\341\\215\\322\\202\\317\\034\\270\\315\\376\\325F\\234\\306\\243}\\336m\\004\\347*\\235\\342\\235\\362h]\\177\\3336.c\\025N\\361\\235\\332\\370\\266h\\2728\\253f\\012\\241\\340h\\004\\272\\346\\374a\\375\\332s\\221\\240\\334r\\366U\\230bv\\372\\243U\\274\\215\\014M\\\\M6\\301\\306\\036k\\321\\345m\\335S\\313\\216R\\377\\034|[b(X\\035;\\301^|\\345X7S\\227\\370\\247^\\220\\231\\203mKCA^\\235\\222e\\324\\264v);\\243\\303\\202~\\316\\275\\215\\320P\\343\\013\\331@,\\354\\310Fe\\013\\310\\034c\\033A\\351\\2754\\364/\\354\\223Z\\331\\347\\316\\350}\\327\\351\\324\\337\\321G\\225\\364\\267\\265q9Ve\\212\\357\\324\\366\\267i\\343\\302\\260\\012S\\020}[n\\007\\276U\\006_A&\\315s\\025\\330\\337\\334\\022ux3\\275\\323\\214\\251FFar0`\\361x\\021r\\2741\\016\\367Xlw\\030\\205\\303\\340ZW\\237xV\\366\\205\\200\\343k\\270i#Q\\014\\315\\204\\341\\305S\\013\\342\\250d\\266\\023\\006\\263\\357&\\030\\351m\\207\\365\\372;0>\\254\\243\\034\\363\\007
1	fits	0	0	[0, 1, 2]	(\\265/\\375\\000H\\325)\\000\\304K{"family": {"type": "|i1", "shape": [3]}, "holdknot_prices<f8, 9unitseason4cautievidence]}, "borroweerror, 2]}, "own_sharedrefernesti3giv3takdivertliff4deal]}, "dip, 8]}, "assum|b1en]}}\\012\\004\\004\\004\\000\\000\\000\\037\\205\\353Q\\270>B@7p\\011\\342\\272PD@]4&\\225\\264\\306F@\\002y\\211\\325=\\007I@\\037\\205\\353Q\\270\\276J@\\225\\205]\\017\\037\\012L@\\276R\\270\\306\\034VN@\\204\\012\\272\\004K\\203P@C\\211Nz\\015\\015R@<\\012\\327\\243p};@)3q\\017qU>@\\020Zb\\363d\\325@@l\\254\\204\\240\\263\\\\B@\\037\\205\\353Q\\270~C@\\252\\2224\\033\\242oD@\\025\\212\\343{\\342\\034F@\\220\\373\\212\\3017\\016H@z\\226\\355p\\304PJ@=\\012\\327\\243p}4@?\\177P\\237\\213\\3526@\\374\\235\\000\\203e\\3159@\\023\\316\\200\\363\\334{<>@\\237u\\307\\012\\341\\375?@\\347c\\342#\\311JA@\\342\\373;\\336P\\324B@i_\\230\\367\\036\\224D@\\012\\265^\\301\\301%[@\\345s\\370\\0251\\216S@R\\021\\203\\335 \\311L@\\363.\\333\\001\\273\\342E@\\217\\022\\0121z\\224B@\\022\\177#>=A@@R<c$\\316\\246:@h9\\255!W)5@\\246+1"\\307\\3600@\\000p\\031\\301D\\330t@\\357\\351}\\252"\\312n@\\307\\315\\302\\035S\\034g@\\030d\\221\\037\\363\\322a@\\235\\3556)\\312\\240^@\\274 \\221\\3436\\301Z@\\277\\267\\011\\356P\\031V@\\027)\\225p\\201\\350Q@\\355\\367\\015\\237\\020eM@\\320\\273\\2160IQt@\\327\\004\\325\\017^En@1\\316E\\236j\\275f@Uw\\371>\\311ba@\\307\\366w\\277;_]@\\001\\234\\266\\330B\\221Y@s\\364\\210\\031\\205\\277T@\\345\\355\\316\\321\\006%P@\\226\\246\\023\\004\\037NI@vl7!\\236\\327\\357?\\003}Q\\222Y\\254\\357?ZYT\\216?\\272\\357?5U\\360\\345Y\\337\\357?\\271K\\362\\216_\\332\\356?b\\200\\337F\\015\\030\\357?=H\\320\\356\\272^\\357?.cz\\342%\\250\\357?\\374_[\\217\\375r\\357?\\302\\037\\335\\335\\004!\\357?r\\365\\355=\\272\\005\\363?\\333mqf\\351\\211\\357?\\257\\247g4\\013x\\027@-\\335 _'X\\027@\\257M\\333\\274eb\\027@FE\\006^\\276}\\027@\\306^\\031\\301\\334q3@E \\260\\014\\274\\2303@\\345\\235?`G\\3053@\\024\\313\\260\\257\\214\\3633@\\246Db\\301\\302I7@\\232C}\\225\\017\\0157@\\0015%\\272\\021,<@\\034T\\213\\344\\273Z7@qnO\\311\\357X\\351?\\026t#\\235w\\377\\350?\\352\\036\\230C\\320\\207\\347?\\000\\000\\000\\000\\000\\000\\000\\000\\014)\\346\\215k\\343\\307?2S\\217\\302\\317\\354\\335?_{\\000+\\241!\\346?"\\027\\374dh\\367\\356?\\012\\367\\313\\361\\233\\212\\347?\\202\\304\\330Y\\271A\\345?\\177\\235\\372z\\262j\\351?\\326An\\365\\366 \\356?\\000\\003S\\275;\\304\\250\\345?\\261=\\201D\\324;\\324\\266\\200~\\004\\366\\231\\323?L>\\304LH\\352\\342\\337K2h\\202s\\347?\\276\\241~\\261\\261\\365\\374h\\271\\206\\200\\005\\024s\\261\\027O\\224\\015\\263u\\255\\306Y\\251\\207)4\\324z\\374?\\267\\340\\346\\302\\003\\016\\366\\230)\\020\\364iy\\363\\000\\000\\000\\000\\000\\000\\360|\\263\\375\\350F\\217\\242?\\344L\\240\\205\\326\\335\\270\\277 M\\263\\342\\265x\\320\\277\\372\\355\\276\\357\\326L\\273\\277\\345\\037\\024\\277?\\326\\237\\277b\\326\\213\\211{\\277\\201\\277@\\325\\347\\327\\377RH\\277\\246\\314\\306\\277\\300\\220b?\\244T\\207\\351\\300\\330j?.\\354\\020\\310Q\\345k?\\356\\326>\\344\\241\\317i?F\\251\\221g\\007\\027\\255\\277\\256\\013\\22265|\\210\\277P\\300\\211\\223E\\004F\\277"\\206\\300\\000=\\014d?\\345\\261\\351\\230\\377\\\\j?&\\000\\011v\\017%j??y\\216y\\027\\222g?\\311\\355|]\\256Jd?E\\244j(\\271e\\301\\277\\310S\\010H\\273>\\250\\277\\262W\\011@r\\025\\222\\277`\\345\\2124\\004fw\\277`\\015\\206\\013\\376\\246?\\2770\\375S\\013z\\271\\\\?\\015\\3435\\227\\327\\363d?\\\\\\244\\305\\222V\\356e3 \\220\\002\\021Y\\304\\035a\\002\\3279\\251\\310\\261\\230\\012\\003\\026\\263\\007\\262'h\\240a\\266k0\\204\\032H\\313\\274GH\\354\\012\\001\\373\\226\\3604\\011P\\3521J\\275\\201\\231Sn\\224\\241\\2336\\264{\\242\\373\\211\\310[\\202\\026nf\\346\\302\\316\\031\\363\\300\\256\\342X\\020\\354\\371x]gv39\\033S\\264\\020\\326\\310\\202\\304L\\013\\241\\022\\242\\3743\\230HN\\261\\310C\\213"\\260\\007\\016MJ\\246\\303\\243<b\\207?E\\2622
\.
COPY public.children (run_id, parent_id, base_id, made_by, note) FROM stdin;
2	1	1	manager	\N
\.
COPY public.choices (name, value) FROM stdin;
\.
COPY public.competitors (sku, location, competitor, day, price, import_id, replaced_by) FROM stdin;
AUDIO-3		Corner shop	20444	25490000	7	\N
\.
COPY public.costs (sku, location, first_day, last_day, cost, import_id, replaced_by) FROM stdin;
AUDIO-3		20465	\N	12740000	6	\N
\.
COPY public.coverage (location, first_day, last_day, absent_is_zero, import_id, replaced_by) FROM stdin;
	20241	20450	f	1	\N
\.
COPY public.exceptions (id, run_id, series_id, kind, rule, week, message) FROM stdin;
\.
COPY public.experiments (id, name, design, arms, first_week, weeks, lasts, objective, control, explore, categories, seed, after_run, started_by, started_at, stopped_by, stopped_at, allocation) FROM stdin;
1	spring	blocks	["control", "plan"]	2025-12-29	24	24	profit	0.5	0.08	\N	29389138	0	admin	2027-01-02 20:12:59.307186+12:45	\N	\N	(\\265/\\375\\000Hy\\015\\000{"cells": {"record": 112}, "members": {"record": 264}}\\012(\\265/\\375\\000H=\\003\\000\\004\\005{"stratum": {"type": "<i8", "shape": [1]}, "ar|i1, 24]}, "size<f8]}}\\012\\000\\001\\001\\001\\000\\001\\000\\000\\000\\360?\\010\\0005\\031@\\273@\\020\\\\\\246\\201<8u| \\017'Y\\225\\001(\\265/\\375\\000H\\375\\007\\000\\342\\31523`k\\323\\0010\\354lB\\262\\014\\272.(\\326P\\0248hv\\227*.\\377\\354\\257\\262\\373\\263\\332i4<\\013R\\321\\375\\327\\006\\002\\311E\\204\\231\\252If "\\216\\235\\002\\266[k\\265V\\333\\2555\\333\\265\\326Zkk/B%\\2269\\320{\\310x\\023\\215\\015D\\207\\246@\\342\\3011`\\2601\\201H>l\\333~\\020\\211e\\016T\\361\\026$\\034Hb\\331\\213\\010th\\0106\\021\\016\\000\\260m\\333\\315\\2414R@Xw\\0201,\\321\\202S\\304Hx\\231\\230V5}\\035\\215\\376u\\377\\272_\\2528\\245\\251\\242\\276\\216F\\353^\\305\\212\\205\\303)\\373\\334\\232\\027p\\376\\332\\347\\031Le\\201S\\242(8}\\035\\215\\022(\\373\\034J\\211\\302\\372\\2723\\304\\206\\357s(3\\363\\327>\\257\\304_\\001\\023\\000;=\\020\\024O\\251\\222\\364!?\\320\\026\\300\\373\\240\\036p\\354\\212\\013@\\372\\307:\\2331\\356\\260\\024\\251'E"\\320\\314\\300\\310\\366U\\335\\227\\005q\\253HU\\006
\.
COPY public.firings (id, schedule_id, due_at, fired_at, missed, missed_times, run_id, error) FROM stdin;
\.
COPY public.fits (run_id, series_id, family, curve, season, evidence, borrowed) FROM stdin;
1	1	4	[[36.49,108.58995088814495],[40.63070321522576,78.22174596083603],[45.55238594403702,57.571315468786125],[50.05657452786001,43.77133200838389],[53.49,37.15997899047681],[56.0790728766107,32.50968147977086],[60.672753181459015,26.65158297941918],[66.05145376365732,21.161485771933627],[72.20394761724042,16.94053853702976]]	[0.9950705193290463,0.9897888047961775,0.991485383975298,0.9960145464889708]	0.7921065265504251	0
1	2	4	[[27.489999999999995,333.51678571640514],[30.333756413590127,246.31673168747463],[33.66714327146849,184.88514602706547],[36.72423178175163,142.59217813870123],[38.99,122.5123389278801],[40.872134590788235,107.01897515461582],[44.22566174135515,88.3955645651722],[48.111076538908605,71.63290037695366],[52.63099490738837,58.78956974203161]]	[0.9641568939135744,0.9716860183944045,0.9803137459114236,0.9892758773231429]	0.7811849660025725	0.18662781170525766
1	3	4	[[20.49,325.08036857371644],[22.916192967560388,242.167732158711],[25.802330196047464,181.91926492341875],[28.483840197512176,139.0870661613832],[30.49,117.48802172389252],[31.991715120025784,102.26970498879383],[34.58426331094943,82.9924987637949],[37.65871789864447,64.57854123313844],[41.157195042992335,50.610321530909616]]	[0.9827869224491219,0.9727806409146,1.1888983172533156,0.985584926685472]	0.7353288002204554	0.46757883071886674
\.
COPY public.imports (id, kind, files, rows, imported_at, undone_at, first_day, last_day, weekly, week_start, weekdays, lone_day) FROM stdin;
1	sales	["sales.csv"]	90	2027-01-02 20:12:58.308863+12:45	\N	20241	20450	t	0	1	\N
2	skus	["skus.csv"]	1	2027-01-02 20:12:58.443699+12:45	\N	\N	\N	\N	\N	\N	\N
3	stock	["stock.csv"]	1	2027-01-02 20:12:58.532617+12:45	\N	\N	\N	\N	\N	\N	\N
4	receipts	["receipts.csv"]	1	2027-01-02 20:12:58.599524+12:45	\N	\N	\N	\N	\N	\N	\N
5	promotions	["promotions.csv"]	1	2027-01-02 20:12:58.680888+12:45	\N	\N	\N	\N	\N	\N	\N
6	costs	["costs.csv"]	1	2027-01-02 20:12:58.80346+12:45	\N	\N	\N	\N	\N	\N	\N
7	competitors	["competitors.csv"]	1	2027-01-02 20:12:58.946601+12:45	\N	\N	\N	\N	\N	\N	\N
\.
COPY public.measurements (id, experiment_id, basis, figures) FROM stdin;
1	1	sales of b8e32445281d0420ce2d9f6df677a8996e4d3151a86cfda33f63349a39fb8cf1	{"weeks_seen": 0, "weeks_used": 0, "verdict": "undecided", "arms": {"plan": {"verdict": "undecided", "decided_after": null, "units": {"change": null, "low": null, "high": null, "amount": null, "amount_low": null, "amount_high": null, "promised": null, "promised_amount": null}, "revenue": {"change": null, "low": null, "high": null, "amount": null, "amount_low": null, "amount_high": null, "promised": null, "promised_amount": null}, "profit": {"change": null, "low": null, "high": null, "amount": null, "amount_low": null, "amount_high": null, "promised": null, "promised_amount": null}, "cells": 1, "approved": null, "charged": null, "categories": {}, "by_week": []}}, "control": {"cells": 1, "approved": null, "charged": null, "overridden": 0}, "steps": null}
\.
COPY public.notices (id, run_id, firing_id, tries, due_at) FROM stdin;
\.
COPY public.overrides (run_id, series_id, week, price, forced, "position") FROM stdin;
2	3	0	25490000	t	0
\.
COPY public.packed_prices (run_id, series_id, home, seal, reason, rule, price, units, orders, regular_price, price_type, cost, tax, arm, asked_price, control_price, control_units, detail) FROM stdin;
1	1	0	1510499785	@;\\000\\000\\000\\000\\000\\000@;\\000\\000\\000\\000\\000\\000@;\\000\\000\\000\\000\\000\\000@:\\000\\000\\000\\000\\000\\000	\N	A\\212\\357\\300\\200\\000\\000\\000A\\212\\357\\300\\200\\000\\000\\000A\\212\\357\\300\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000	@?\\323\\366\\017\\315}o@?\\250\\266x\\331\\216\\027@?\\266\\232\\334J6\\221@B\\201\\205E}n\\014	\N	A\\212\\357\\300\\200\\000\\000\\000A\\212\\357\\300\\200\\000\\000\\000A\\212\\357\\300\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000	\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000	\N	\N	?\\360\\000\\000\\000\\000\\000\\000?\\360\\000\\000\\000\\000\\000\\000?\\360\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000	A\\213\\006\\362\\000\\000\\000\\000A\\213\\006\\362\\000\\000\\000\\000A\\213\\006\\362\\000\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000	A\\211\\201\\212\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000	@B}\\007\\304\\337\\333\\367@Bc\\350r1\\356m@Bk\\372L\\2634\\356@B\\201\\205E}n\\014	["+8% on the plan's price, as near as limits allow","+8% on the plan's price, as near as limits allow","+8% on the plan's price, as near as limits allow",""]
1	2	0	3524594127	@;\\000\\000\\000\\000\\000\\000@;\\000\\000\\000\\000\\000\\000@;\\000\\000\\000\\000\\000\\000@:\\000\\000\\000\\000\\000\\000	\N	A\\203\\310\\262\\200\\000\\000\\000A\\203\\310\\262\\200\\000\\000\\000A\\203\\310\\262\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000	@X\\367\\375,\\376\\033\\033@Y)\\347wL\\006\\003@Yc\\032H\\360\\370\\265@^L\\264?\\364\\015\\352	\N	A\\203\\310\\262\\200\\000\\000\\000A\\203\\310\\262\\200\\000\\000\\000A\\203\\310\\262\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000	\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000	\N	\N	?\\360\\000\\000\\000\\000\\000\\000?\\360\\000\\000\\000\\000\\000\\000?\\360\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000	A\\203\\321>\\000\\000\\000\\000A\\203\\321>\\000\\000\\000\\000A\\203\\321>\\000\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000	A\\202\\227\\205\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000	@]\\207\\300^\\005\\330\\333@]\\302\\311$\\263\\345\\275@^\\006o\\024\\360\\220\\362@^L\\264?\\364\\015\\352	["+8% on the plan's price, as near as limits allow","+8% on the plan's price, as near as limits allow","+8% on the plan's price, as near as limits allow",""]
1	3	0	1170037103	@;\\000\\000\\000\\000\\000\\000@;\\000\\000\\000\\000\\000\\000@;\\000\\000\\000\\000\\000\\000@:\\000\\000\\000\\000\\000\\000	\N	Ax\\3117\\000\\000\\000\\000Ax\\3117\\000\\000\\000\\000Ax\\3117\\000\\000\\000\\000A|\\037\\265\\000\\000\\000\\000	@e\\372\\357\\370t\\253I@e\\301\\245\\201\\340w @j\\227\\006\\270\\352\\006y@_\\231\\365(l\\230G	\N	Ax\\3117\\000\\000\\000\\000Ax\\3117\\000\\000\\000\\000Ax\\3117\\000\\000\\000\\000A|\\037\\265\\000\\000\\000\\000	\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000	\\177\\370\\000\\000\\000\\000\\000\\000\\177\\370\\000\\000\\000\\000\\000\\000AhL\\264\\000\\000\\000\\000AhL\\264\\000\\000\\000\\000	@\\361\\027\\000\\000\\000\\000\\000@\\361\\027\\000\\000\\000\\000\\000@\\361\\027\\000\\000\\000\\000\\000@\\361\\027\\000\\000\\000\\000\\000	?\\360\\000\\000\\000\\000\\000\\000?\\360\\000\\000\\000\\000\\000\\000?\\360\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000	Ay7\\024\\000\\000\\000\\000Ay7\\024\\000\\000\\000\\000Ay7\\024\\000\\000\\000\\000A}\\023\\331\\000\\000\\000\\000	A}\\023\\331\\000\\000\\000\\000A}\\023\\331\\000\\000\\000\\000A}\\023\\331\\000\\000\\000\\000A}\\023\\331\\000\\000\\000\\000	@\\\\\\335\\315\\342\\334&(@\\\\\\222\\220\\216\\245\\3164@au\\315Mhb\\257@\\\\\\362\\327\\324\\272\\246]	["+8% on the plan's price, as near as limits allow","+8% on the plan's price, as near as limits allow","+8% on the plan's price, as near as limits allow","as near to its kept price as limits allow"]
2	3	0	214714380	@,\\000\\000\\000\\000\\000\\000@4\\000\\000\\000\\000\\000\\000@;\\000\\000\\000\\000\\000\\000@:\\000\\000\\000\\000\\000\\000	\N	AxO%\\000\\000\\000\\000A}\\023\\331\\000\\000\\000\\000Ax\\3117\\000\\000\\000\\000A|\\037\\265\\000\\000\\000\\000	@j\\350#e\\2353^@]F\\321\\222l\\\\\\342@j\\321\\001\\245\\260\\2657@_\\263\\226o`<\\352	\N	A}\\023\\331\\000\\000\\000\\000A}\\023\\331\\000\\000\\000\\000Ax\\3117\\000\\000\\000\\000A|\\037\\265\\000\\000\\000\\000	?\\360\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000	\\177\\370\\000\\000\\000\\000\\000\\000\\177\\370\\000\\000\\000\\000\\000\\000AhL\\264\\000\\000\\000\\000AhL\\264\\000\\000\\000\\000	@\\361\\027\\000\\000\\000\\000\\000@\\361\\027\\000\\000\\000\\000\\000@\\361\\027\\000\\000\\000\\000\\000@\\361\\027\\000\\000\\000\\000\\000	?\\360\\000\\000\\000\\000\\000\\000?\\360\\000\\000\\000\\000\\000\\000?\\360\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000	Ay7\\024\\000\\000\\000\\000Ay7\\024\\000\\000\\000\\000Ay7\\024\\000\\000\\000\\000A}\\023\\331\\000\\000\\000\\000	AxO%\\000\\000\\000\\000A}\\023\\331\\000\\000\\000\\000A}\\023\\331\\000\\000\\000\\000A}\\023\\331\\000\\000\\000\\000	@j\\350#e\\2353^@]F\\321\\222l\\\\\\337@a\\233\\337\\326\\360q\\262@]\\012RQ\\271=Q	["","","+8% on the plan's price, as near as limits allow","as near to its kept price as limits allow"]
\.
COPY public.packed_sales (series_id, span, last_import, first_sold, last_sold, last_price, stamps, price, units, stock, moved, regular_price, cost, replaced_by) FROM stdin;
1	111	1	20241	20381	53490000	C\\003\\304`\\000\\000\\000\\010C\\003\\306 \\000\\000\\000\\010C\\003\\307\\340\\000\\000\\000\\010C\\003\\311\\240\\000\\000\\000\\010C\\003\\313`\\000\\000\\000\\010C\\003\\315 \\000\\000\\000\\010C\\003\\316\\340\\000\\000\\000\\010C\\003\\320\\240\\000\\000\\000\\010C\\003\\322`\\000\\000\\000\\010C\\003\\324 \\000\\000\\000\\010C\\003\\325\\350\\000\\000\\000\\010C\\003\\327\\240\\000\\000\\000\\010C\\003\\331`\\000\\000\\000\\010C\\003\\333 \\000\\000\\000\\010C\\003\\334\\340\\000\\000\\000\\010C\\003\\336\\240\\000\\000\\000\\010C\\003\\340p\\000\\000\\000\\010C\\003\\342 \\000\\000\\000\\010C\\003\\343\\340\\000\\000\\000\\010C\\003\\345\\240\\000\\000\\000\\010C\\003\\347`\\000\\000\\000\\010	A\\207\\\\9\\200\\000\\000\\000A\\210\\023T\\200\\000\\000\\000A\\210\\023T\\200\\000\\000\\000A\\210\\023T\\200\\000\\000\\000A\\210\\023T\\200\\000\\000\\000A\\203N\\240\\200\\000\\000\\000A\\203N\\240\\200\\000\\000\\000A\\203N\\240\\200\\000\\000\\000A\\203N\\240\\200\\000\\000\\000A\\203N\\240\\200\\000\\000\\000A\\201fX\\200\\000\\000\\000A\\203N\\240\\200\\000\\000\\000A\\203N\\240\\200\\000\\000\\000A\\203N\\240\\200\\000\\000\\000A\\203N\\240\\200\\000\\000\\000A\\203N\\240\\200\\000\\000\\000A\\203\\021\\227\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000	@N\\000\\000\\000\\000\\000\\000@D\\000\\000\\000\\000\\000\\000@@\\000\\000\\000\\000\\000\\000@A\\000\\000\\000\\000\\000\\000@G\\000\\000\\000\\000\\000\\000@Q@\\000\\000\\000\\000\\000@U\\200\\000\\000\\000\\000\\000@R@\\000\\000\\000\\000\\000@L\\000\\000\\000\\000\\000\\000@U\\300\\000\\000\\000\\000\\000@j@\\000\\000\\000\\000\\000@T\\300\\000\\000\\000\\000\\000@Y\\200\\000\\000\\000\\000\\000@V\\000\\000\\000\\000\\000\\000@W@\\000\\000\\000\\000\\000@Q\\000\\000\\000\\000\\000\\000@V\\200\\000\\000\\000\\000\\000@C\\000\\000\\000\\000\\000\\000@F\\200\\000\\000\\000\\000\\000@E\\000\\000\\000\\000\\000\\000@:\\000\\000\\000\\000\\000\\000	\N	\N	\N	A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000	\N
2	111	1	20241	20381	38990000	C\\003\\304`\\000\\000\\000\\010C\\003\\306 \\000\\000\\000\\010C\\003\\307\\340\\000\\000\\000\\010C\\003\\311\\250\\000\\000\\000\\010C\\003\\313`\\000\\000\\000\\010C\\003\\315 \\000\\000\\000\\010C\\003\\316\\340\\000\\000\\000\\010C\\003\\320\\240\\000\\000\\000\\010C\\003\\322`\\000\\000\\000\\010C\\003\\324(\\000\\000\\000\\010C\\003\\325\\340\\000\\000\\000\\010C\\003\\327\\240\\000\\000\\000\\010C\\003\\331`\\000\\000\\000\\010C\\003\\333 \\000\\000\\000\\010C\\003\\334\\340\\000\\000\\000\\010C\\003\\336\\240\\000\\000\\000\\010C\\003\\340`\\000\\000\\000\\010C\\003\\342(\\000\\000\\000\\010C\\003\\343\\340\\000\\000\\000\\010C\\003\\345\\240\\000\\000\\000\\010C\\003\\347`\\000\\000\\000\\010	A\\205\\356\\003\\200\\000\\000\\000A\\205\\356\\003\\200\\000\\000\\000A\\205\\356\\003\\200\\000\\000\\000A\\205\\260\\372\\200\\000\\000\\000A\\205\\260\\372\\200\\000\\000\\000A\\205\\260\\372\\200\\000\\000\\000A\\205\\260\\372\\200\\000\\000\\000A\\205\\260\\372\\200\\000\\000\\000A\\205\\260\\372\\200\\000\\000\\000A\\2005+\\200\\000\\000\\000A\\205\\260\\372\\200\\000\\000\\000A\\205\\260\\372\\200\\000\\000\\000A~\\007\\375\\000\\000\\000\\000A\\205\\260\\372\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000Az7m\\000\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000	@T\\200\\000\\000\\000\\000\\000@Q@\\000\\000\\000\\000\\000@W\\300\\000\\000\\000\\000\\000@W\\000\\000\\000\\000\\000\\000@]@\\000\\000\\000\\000\\000@Y\\200\\000\\000\\000\\000\\000@X\\000\\000\\000\\000\\000\\000@Q\\300\\000\\000\\000\\000\\000@S@\\000\\000\\000\\000\\000@o\\240\\000\\000\\000\\000\\000@_@\\000\\000\\000\\000\\000@U@\\000\\000\\000\\000\\000@b`\\000\\000\\000\\000\\000@W\\200\\000\\000\\000\\000\\000@e\\300\\000\\000\\000\\000\\000@e@\\000\\000\\000\\000\\000@g@\\000\\000\\000\\000\\000@\\202x\\000\\000\\000\\000\\000@Q\\000\\000\\000\\000\\000\\000@Q\\000\\000\\000\\000\\000\\000@V\\000\\000\\000\\000\\000\\000	\N	\N	\N	AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000	\N
3	111	1	20241	20381	29490000	C\\003\\304`\\000\\000\\000\\010C\\003\\306 \\000\\000\\000\\010C\\003\\307\\340\\000\\000\\000\\010C\\003\\311\\250\\000\\000\\000\\010C\\003\\313`\\000\\000\\000\\010C\\003\\315(\\000\\000\\000\\010C\\003\\316\\350\\000\\000\\000\\010C\\003\\320\\240\\000\\000\\000\\010C\\003\\322`\\000\\000\\000\\010C\\003\\324 \\000\\000\\000\\010C\\003\\325\\340\\000\\000\\000\\010C\\003\\327\\240\\000\\000\\000\\010C\\003\\331`\\000\\000\\000\\010C\\003\\333 \\000\\000\\000\\010C\\003\\334\\340\\000\\000\\000\\010C\\003\\336\\250\\000\\000\\000\\010C\\003\\340`\\000\\000\\000\\010C\\003\\342 \\000\\000\\000\\010C\\003\\343\\340\\000\\000\\000\\010C\\003\\345\\240\\000\\000\\000\\010C\\003\\347`\\000\\000\\000\\010	A{\\245\\243\\000\\000\\000\\000A{\\245\\243\\000\\000\\000\\000A{\\245\\243\\000\\000\\000\\000As\\212q\\000\\000\\000\\000A{\\245\\243\\000\\000\\000\\000At\\370\\247\\000\\000\\000\\000Av\\340\\357\\000\\000\\000\\000A~\\202\\017\\000\\000\\000\\000A~\\202\\017\\000\\000\\000\\000A~\\202\\017\\000\\000\\000\\000A~\\202\\017\\000\\000\\000\\000A~\\202\\017\\000\\000\\000\\000A~\\202\\017\\000\\000\\000\\000A~\\202\\017\\000\\000\\000\\000A|\\037\\265\\000\\000\\000\\000Avf\\335\\000\\000\\000\\000A|\\037\\265\\000\\000\\000\\000A|\\037\\265\\000\\000\\000\\000A|\\037\\265\\000\\000\\000\\000A|\\037\\265\\000\\000\\000\\000A|\\037\\265\\000\\000\\000\\000	@\\\\\\300\\000\\000\\000\\000\\000@b\\240\\000\\000\\000\\000\\000@]\\200\\000\\000\\000\\000\\000@k\\300\\000\\000\\000\\000\\000@c\\200\\000\\000\\000\\000\\000@x\\320\\000\\000\\000\\000\\000@o@\\000\\000\\000\\000\\000@U\\000\\000\\000\\000\\000\\000@`\\000\\000\\000\\000\\000\\000@V\\200\\000\\000\\000\\000\\000@b \\000\\000\\000\\000\\000@^@\\000\\000\\000\\000\\000@V@\\000\\000\\000\\000\\000@W@\\000\\000\\000\\000\\000@g@\\000\\000\\000\\000\\000@~@\\000\\000\\000\\000\\000@i\\200\\000\\000\\000\\000\\000@b \\000\\000\\000\\000\\000@h\\000\\000\\000\\000\\000\\000@U\\200\\000\\000\\000\\000\\000@\\\\\\300\\000\\000\\000\\000\\000	\N	\N	\N	Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000	\N
1	112	1	20388	20444	53490000	C\\003\\351 \\000\\000\\000\\010C\\003\\352\\340\\000\\000\\000\\010C\\003\\354\\240\\000\\000\\000\\010C\\003\\356`\\000\\000\\000\\010C\\003\\360 \\000\\000\\000\\010C\\003\\361\\340\\000\\000\\000\\010C\\003\\363\\240\\000\\000\\000\\010C\\003\\365h\\000\\000\\000\\010C\\003\\3670\\000\\000\\000\\010	A\\211\\201\\212\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000A\\201\\340j\\200\\000\\000\\000A\\211\\201\\212\\200\\000\\000\\000	@@\\200\\000\\000\\000\\000\\000@E\\000\\000\\000\\000\\000\\000@A\\200\\000\\000\\000\\000\\000@@\\000\\000\\000\\000\\000\\000@8\\000\\000\\000\\000\\000\\000@6\\000\\000\\000\\000\\000\\000@G\\200\\000\\000\\000\\000\\000@g\\240\\000\\000\\000\\000\\000@C\\200\\000\\000\\000\\000\\000	\N	\N	\N	A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000A|\\255O\\000\\000\\000\\000	\N
2	112	1	20388	20444	38990000	C\\003\\351(\\000\\000\\000\\010C\\003\\352\\340\\000\\000\\000\\010C\\003\\354\\240\\000\\000\\000\\010C\\003\\356`\\000\\000\\000\\010C\\003\\360 \\000\\000\\000\\010C\\003\\361\\350\\000\\000\\000\\010C\\003\\363\\250\\000\\000\\000\\010C\\003\\365`\\000\\000\\000\\010C\\003\\3670\\000\\000\\000\\010	A|\\037\\265\\000\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000A~\\007\\375\\000\\000\\000\\000A\\200\\257=\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000A\\202\\227\\205\\200\\000\\000\\000	@u\\300\\000\\000\\000\\000\\000@_@\\000\\000\\000\\000\\000@_\\300\\000\\000\\000\\000\\000@V\\000\\000\\000\\000\\000\\000@a\\000\\000\\000\\000\\000\\000@r@\\000\\000\\000\\000\\000@g@\\000\\000\\000\\000\\000@_\\200\\000\\000\\000\\000\\000@O\\200\\000\\000\\000\\000\\000	\N	\N	\N	AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000AuN\\032\\000\\000\\000\\000	\N
3	112	1	20388	20444	25490000	C\\003\\351(\\000\\000\\000\\010C\\003\\352\\340\\000\\000\\000\\010C\\003\\354\\240\\000\\000\\000\\010C\\003\\356h\\000\\000\\000\\010C\\003\\360 \\000\\000\\000\\010C\\003\\361\\340\\000\\000\\000\\010C\\003\\363\\240\\000\\000\\000\\010C\\003\\365`\\000\\000\\000\\010C\\003\\367 \\000\\000\\000\\010	Aw\\325\\023\\000\\000\\000\\000A|\\037\\265\\000\\000\\000\\000A|\\037\\265\\000\\000\\000\\000Aw[\\001\\000\\000\\000\\000A}\\023\\331\\000\\000\\000\\000A}\\023\\331\\000\\000\\000\\000A}\\023\\331\\000\\000\\000\\000AxO%\\000\\000\\000\\000AxO%\\000\\000\\000\\000	@d\\240\\000\\000\\000\\000\\000@U\\200\\000\\000\\000\\000\\000@e\\000\\000\\000\\000\\000\\000@f@\\000\\000\\000\\000\\000@Z\\200\\000\\000\\000\\000\\000@T\\200\\000\\000\\000\\000\\000@]@\\000\\000\\000\\000\\000@a\\200\\000\\000\\000\\000\\000@`\\200\\000\\000\\000\\000\\000	\N	\N	\N	Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000Aj+8\\000\\000\\000\\000	\N
\.
COPY public.plans (run_id, series_id, batch, category, current_price, cost, value, baseline, own_spread, shared_spread, gap, lost_units, excess_units, first_move, moves, held, raised_without_receipts, gain_far_from_regular, gain_from_unusual_today, extra_volume, current_regular_price, gain_from_rules, zone, marks) FROM stdin;
1	1	0	Audio	53490000	30070000	3382.0103618173807	3457.0914584990805	122.12700185415179	52.34283310840105	0	0	0	1	t	f	f	-0	-0	0	53490000	0	\N	65538
1	2	0	Audio	38990000	22340000	7802.7498904690965	7966.42017966507	199.44741972945758	131.60134035105642	0	0	0	1	t	f	f	-0	-163.67028919597306	0	38990000	0	\N	65538
1	3	0	Audio	25490000	13720000	8028.550243977508	7419.820337762851	715.4531466566923	422.45148463094006	0	0	0	1	t	f	f	0	0	0	30490000	0	\N	65542
2	3	0	Audio	25490000	13720000	8262.017823469283	7419.820337762851	580.2631503585653	344.32052686131976	1	0	0	0	t	f	f	0	0	0	30490000	534.687531531562	\N	65538
\.
COPY public.promotions (sku, location, first_day, last_day, price, import_id, replaced_by) FROM stdin;
AUDIO-3		20465	20465	\N	5	\N
\.
COPY public.receipts (sku, location, day, units, import_id, replaced_by) FROM stdin;
AUDIO-3		20465	100	4	\N
\.
COPY public.referrals (run_id, reasons) FROM stdin;
\.
COPY public.remarks (id, run_id, kind, categories, sku, made_by, made_at, note) FROM stdin;
1	2	changed	["Audio"]	\N	manager	2027-01-02 20:12:59.710675+12:45	\N
\.
COPY public.rules (version, created_at, document, adopted) FROM stdin;
1	2027-01-02 20:12:59.002875+12:45	{"horizon_weeks":4,"lead_weeks":0,"objective":null,"demand":"adjusted","caution":1.0,"substitution":true,"stock_weeks":null,"competitor_days":28,"currency_decimals":2,"rule":[{"name":"shelf prices","endings":["0.49","0.99"]}]}	t
\.
COPY public.runs (id, status, stage, version, rules_version, categories, first_week, history_weeks, horizon_weeks, objective, series, owner, created_at, started_at, finished_at, warnings, totals, error, schedule, stale, retry_of, alarmed, compacted) FROM stdin;
1	succeeded	5	0.2.0	1	\N	2025-12-29	30	4	profit	3	{"host":"laptop", "pid": 16669, "started": 1798874870.2}	2027-01-02 20:12:59.365929+12:45	2027-01-02 20:12:59.430665+12:45	2027-01-02 20:12:59.596962+12:45	["Other series have a rate of tax, but 2 have none, such as 'AUDIO-1'. Their margins are taken as if their prices included no tax. State `tax` in the SKU file or a rule, or 0 where there is none."]	{"gain_far_from_regular": 0.0, "gain_from_unusual_today": -163.6703, "extra_volume": 0.0, "expected_gain": 369.98, "gain_low": -868.75, "gain_high": 1608.7, "baseline": 18843.332, "worst_gap": 0.0, "unknown_gaps": 0, "prices_up": 3, "prices_down": 0, "series_changed": 3, "held": 0, "unpriced": 0, "failed": 0, "exceptions": 0, "lost_units": 0.0, "excess_units": 0.0, "raised_without_receipts": 0, "gain_from_rules": 0.0, "gain_from_pricing": 369.98, "regular_prices_inferred": 3, "deals_ending": 1, "open_prices": 0, "at_drift_limit": 0, "drifting": 0, "following_deals": 0, "not_cleared": 0, "far_from_a_coin": 0, "totals_missed": 0, "stale_competitor": 0, "wild_competitor": 0, "no_competitor": 0, "sums": {"gain": 3699785.0, "own_variance": 5665674829.0, "shared_spread": 6063956.0, "baseline": 188433320.0, "gain_from_rules": 0.0, "gain_far_from_regular": 0.0, "gain_from_unusual_today": -1636703.0, "extra_volume": 0.0, "unknown_gaps": 0, "prices_up": 3, "prices_down": 0, "series_changed": 3, "held": 0, "regular_prices_inferred": 3, "deals_ending": 1, "open_prices": 0, "at_drift_limit": 0, "drifting": 0, "following_deals": 0, "not_cleared": 0, "far_from_a_coin": 0, "stale_competitor": 0, "wild_competitor": 0, "no_competitor": 0, "lost_units": 0.0, "excess_units": 0.0, "raised_without_receipts": 0, "unpriced": 0, "failed": 0, "exceptions": 0, "totals_missed": 0}}	\N	\N	f	\N	f	f
2	succeeded	5	0.2.0	1	\N	2025-12-29	30	4	profit	3	\N	2027-01-02 20:12:59.704865+12:45	2027-01-02 20:12:59.703533+12:45	2027-01-02 20:12:59.747637+12:45	["Other series have a rate of tax, but 2 have none, such as 'AUDIO-1'. Their margins are taken as if their prices included no tax. State `tax` in the SKU file or a rule, or 0 where there is none."]	{"gain_far_from_regular": 0.0, "gain_from_unusual_today": -163.6703, "extra_volume": 0.0, "expected_gain": 603.45, "gain_low": -445.91, "gain_high": 1652.8, "baseline": 18843.332, "worst_gap": 0.0, "unknown_gaps": 1, "prices_up": 2, "prices_down": 0, "series_changed": 3, "held": 0, "unpriced": 0, "failed": 0, "exceptions": 0, "lost_units": 0.0, "excess_units": 0.0, "raised_without_receipts": 0, "gain_from_rules": 534.69, "gain_from_pricing": 68.76, "regular_prices_inferred": 3, "deals_ending": 0, "open_prices": 0, "at_drift_limit": 0, "drifting": 0, "following_deals": 0, "not_cleared": 0, "far_from_a_coin": 0, "totals_missed": 0, "stale_competitor": 0, "wild_competitor": 0, "no_competitor": 0, "sums": {"gain": 6034461.0, "own_variance": 3913996015.0, "shared_spread": 5282646.0, "baseline": 188433320.0, "gain_from_rules": 5346875.0, "gain_far_from_regular": 0.0, "gain_from_unusual_today": -1636703.0, "extra_volume": 0.0, "unknown_gaps": 1, "prices_up": 2, "prices_down": 0, "series_changed": 3, "held": 0, "regular_prices_inferred": 3, "deals_ending": 0, "open_prices": 0, "at_drift_limit": 0, "drifting": 0, "following_deals": 0, "not_cleared": 0, "far_from_a_coin": 0, "stale_competitor": 0, "wild_competitor": 0, "no_competitor": 0, "lost_units": 0.0, "excess_units": 0.0, "raised_without_receipts": 0, "unpriced": 0, "failed": 0, "exceptions": 0, "totals_missed": 0}}	\N	\N	f	\N	f	f
\.
COPY public.schedules (id, name, cron, timezone, categories, stale_days, approval_limits, next_due, created_at) FROM stdin;
1	weekly	0 3 * * 1	Europe/Berlin	\N	7	\N	2027-01-04 14:45:00+12:45	2027-01-02 20:12:59.071504+12:45
\.
COPY public.series (id, sku, location) FROM stdin;
1	AUDIO-1	
2	AUDIO-2	
3	AUDIO-3	
\.
COPY public.series_facts (series_id, category, category_day, cost, cost_day, priced, import_id, replaced_by, tax, tax_day) FROM stdin;
1	Audio	20444	30070000	20444	t	1	\N	\N	\N
2	Audio	20444	22340000	20444	t	1	\N	\N	\N
3	Audio	20444	13720000	20444	t	1	\N	\N	\N
\.
COPY public.services (name, role, host, version, queues, alive_until, trouble) FROM stdin;
\.
COPY public.skus (sku, location, name, category, cost, price, price_import, regular_price, active, import_id, replaced_by, regular_import, "group", brand, size, dimension, "like", tax) FROM stdin;
AUDIO-3		Café crème	\N	\N	\N	\N	\N	\N	2	\N	\N	\N	Hôtel	250	mass	\N	0.07
\.
COPY public.stock (sku, location, stock, import_id, replaced_by) FROM stdin;
AUDIO-3		5000	3	\N
\.
COPY public.tokens (id, user_id, kind, digest, label, created_at, expires_at) FROM stdin;
1	1	api	4b1cc3886685f06d47c1bec684870b8eb1e126f8708e9be601ad1db934927973	tills	2027-01-02 20:12:59.202759+12:45	\N
\.
COPY public.units (id, run_id, stage, batch, rows, label, state, attempt, started_at, finished_at, error, sent_at, holder, lease_until, deaths) FROM stdin;
1	1	1	0	[0, 1, 2]	Audio	done	1	2027-01-02 20:12:59.428299+12:45	2027-01-02 20:12:59.458492+12:45	\N	\N	\N	\N	0
5	1	6	0	[]	all categories	done	1	2027-01-02 20:12:59.464764+12:45	2027-01-02 20:12:59.469593+12:45	\N	\N	\N	\N	0
2	1	2	0	[0, 1, 2]	Audio	done	1	2027-01-02 20:12:59.474321+12:45	2027-01-02 20:12:59.486194+12:45	\N	\N	\N	\N	0
6	1	3	0	[]	all categories	done	1	2027-01-02 20:12:59.491176+12:45	2027-01-02 20:12:59.505341+12:45	\N	\N	\N	\N	0
3	1	4	0	[0, 1, 2]	Audio	done	1	2027-01-02 20:12:59.510384+12:45	2027-01-02 20:12:59.527258+12:45	\N	\N	\N	\N	0
4	1	5	0	[0, 1, 2]	Audio	done	1	2027-01-02 20:12:59.533894+12:45	2027-01-02 20:12:59.579308+12:45	\N	\N	\N	\N	0
\.
COPY public.users (id, name, folded_name, role, categories, password_hash, subject, created_at) FROM stdin;
1	manager	manager	approver	["Audio"]	\N	\N	2027-01-02 20:12:59.16925+12:45
\.
SELECT pg_catalog.setval('public.approvals_id_seq', 1, true);
SELECT pg_catalog.setval('public.audit_id_seq', 16, true);
SELECT pg_catalog.setval('public.exceptions_id_seq', 1, false);
SELECT pg_catalog.setval('public.experiments_id_seq', 1, true);
SELECT pg_catalog.setval('public.firings_id_seq', 1, false);
SELECT pg_catalog.setval('public.measurements_id_seq', 1, true);
SELECT pg_catalog.setval('public.notices_id_seq', 1, false);
SELECT pg_catalog.setval('public.remarks_id_seq', 1, true);
SELECT pg_catalog.setval('public.rules_version_seq', 1, true);
SELECT pg_catalog.setval('public.runs_id_seq', 2, true);
SELECT pg_catalog.setval('public.schedules_id_seq', 1, true);
SELECT pg_catalog.setval('public.tokens_id_seq', 1, true);
SELECT pg_catalog.setval('public.units_id_seq', 6, true);
SELECT pg_catalog.setval('public.users_id_seq', 1, true);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.aliases
    ADD CONSTRAINT aliases_pkey PRIMARY KEY (field, alias, import_id);
ALTER TABLE ONLY public.approvals
    ADD CONSTRAINT approvals_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.blocks
    ADD CONSTRAINT blocks_pkey PRIMARY KEY (run_id, kind, batch, part);
ALTER TABLE ONLY public.children
    ADD CONSTRAINT children_parent_id_key UNIQUE (parent_id);
ALTER TABLE ONLY public.children
    ADD CONSTRAINT children_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY public.choices
    ADD CONSTRAINT choices_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.competitors
    ADD CONSTRAINT competitors_pkey PRIMARY KEY (sku, location, competitor, day, import_id);
ALTER TABLE ONLY public.costs
    ADD CONSTRAINT costs_pkey PRIMARY KEY (sku, location, first_day, import_id);
ALTER TABLE ONLY public.coverage
    ADD CONSTRAINT coverage_pkey PRIMARY KEY (location, first_day, import_id);
ALTER TABLE ONLY public.exceptions
    ADD CONSTRAINT exceptions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.experiments
    ADD CONSTRAINT experiments_name_key UNIQUE (name);
ALTER TABLE ONLY public.experiments
    ADD CONSTRAINT experiments_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.firings
    ADD CONSTRAINT firings_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.firings
    ADD CONSTRAINT firings_schedule_id_due_at_key UNIQUE (schedule_id, due_at);
ALTER TABLE ONLY public.fits
    ADD CONSTRAINT fits_pkey PRIMARY KEY (run_id, series_id);
ALTER TABLE ONLY public.imports
    ADD CONSTRAINT imports_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.measurements
    ADD CONSTRAINT measurements_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.notices
    ADD CONSTRAINT notices_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.overrides
    ADD CONSTRAINT overrides_pkey PRIMARY KEY (run_id, series_id, week);
ALTER TABLE ONLY public.packed_prices
    ADD CONSTRAINT packed_prices_pkey PRIMARY KEY (run_id, series_id);
ALTER TABLE ONLY public.packed_sales
    ADD CONSTRAINT packed_sales_pkey PRIMARY KEY (series_id, span);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_pkey PRIMARY KEY (run_id, series_id);
ALTER TABLE ONLY public.promotions
    ADD CONSTRAINT promotions_pkey PRIMARY KEY (sku, location, first_day, last_day, import_id);
ALTER TABLE ONLY public.receipts
    ADD CONSTRAINT receipts_pkey PRIMARY KEY (sku, location, day, import_id);
ALTER TABLE ONLY public.referrals
    ADD CONSTRAINT referrals_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY public.remarks
    ADD CONSTRAINT remarks_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.rules
    ADD CONSTRAINT rules_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.schedules
    ADD CONSTRAINT schedules_name_key UNIQUE (name);
ALTER TABLE ONLY public.schedules
    ADD CONSTRAINT schedules_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.series_facts
    ADD CONSTRAINT series_facts_pkey PRIMARY KEY (series_id, import_id);
ALTER TABLE ONLY public.series
    ADD CONSTRAINT series_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.series
    ADD CONSTRAINT series_sku_location_key UNIQUE (sku, location);
ALTER TABLE ONLY public.services
    ADD CONSTRAINT services_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.skus
    ADD CONSTRAINT skus_pkey PRIMARY KEY (sku, location, import_id);
ALTER TABLE ONLY public.stock
    ADD CONSTRAINT stock_pkey PRIMARY KEY (sku, location, import_id);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_digest_key UNIQUE (digest);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.units
    ADD CONSTRAINT units_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_folded_name_key UNIQUE (folded_name);
ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);
CREATE INDEX approvals_run_id_idx ON public.approvals USING btree (run_id);
CREATE INDEX audit_run_id_idx ON public.audit USING btree (run_id);
CREATE INDEX children_base_id_idx ON public.children USING btree (base_id);
CREATE INDEX exceptions_run_id_series_id_idx ON public.exceptions USING btree (run_id, series_id);
CREATE INDEX firings_run_id_idx ON public.firings USING btree (run_id);
CREATE INDEX measurements_experiment_id_idx ON public.measurements USING btree (experiment_id);
CREATE INDEX remarks_run_id_idx ON public.remarks USING btree (run_id);
CREATE INDEX series_facts_series_id_idx ON public.series_facts USING btree (series_id) WHERE (replaced_by IS NULL);
CREATE INDEX units_run_id_state_stage_idx ON public.units USING btree (run_id, state, stage);
ALTER TABLE ONLY public.approvals
    ADD CONSTRAINT approvals_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.blocks
    ADD CONSTRAINT blocks_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.children
    ADD CONSTRAINT children_base_id_fkey FOREIGN KEY (base_id) REFERENCES public.runs(id);
ALTER TABLE ONLY public.children
    ADD CONSTRAINT children_parent_id_fkey FOREIGN KEY (parent_id) REFERENCES public.runs(id);
ALTER TABLE ONLY public.children
    ADD CONSTRAINT children_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.exceptions
    ADD CONSTRAINT exceptions_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.exceptions
    ADD CONSTRAINT exceptions_series_id_fkey FOREIGN KEY (series_id) REFERENCES public.series(id);
ALTER TABLE ONLY public.firings
    ADD CONSTRAINT firings_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE SET NULL;
ALTER TABLE ONLY public.firings
    ADD CONSTRAINT firings_schedule_id_fkey FOREIGN KEY (schedule_id) REFERENCES public.schedules(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.fits
    ADD CONSTRAINT fits_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.fits
    ADD CONSTRAINT fits_series_id_fkey FOREIGN KEY (series_id) REFERENCES public.series(id);
ALTER TABLE ONLY public.measurements
    ADD CONSTRAINT measurements_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.notices
    ADD CONSTRAINT notices_firing_id_fkey FOREIGN KEY (firing_id) REFERENCES public.firings(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.notices
    ADD CONSTRAINT notices_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.overrides
    ADD CONSTRAINT overrides_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.children(run_id) ON DELETE CASCADE;
ALTER TABLE ONLY public.overrides
    ADD CONSTRAINT overrides_series_id_fkey FOREIGN KEY (series_id) REFERENCES public.series(id);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_series_id_fkey FOREIGN KEY (series_id) REFERENCES public.series(id);
ALTER TABLE ONLY public.referrals
    ADD CONSTRAINT referrals_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.remarks
    ADD CONSTRAINT remarks_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_rules_version_fkey FOREIGN KEY (rules_version) REFERENCES public.rules(version);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.units
    ADD CONSTRAINT units_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;

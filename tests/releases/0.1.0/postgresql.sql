SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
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
    CONSTRAINT imports_known_kind CHECK ((kind = ANY (ARRAY['sales'::text, 'skus'::text, 'stock'::text, 'receipts'::text, 'promotions'::text])))
);
COMMENT ON COLUMN public.imports.first_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.imports.last_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.imports.week_start IS 'the store''s weekday, 0 for Monday';
COMMENT ON COLUMN public.imports.weekdays IS 'a bit for each weekday with rows';
COMMENT ON COLUMN public.imports.lone_day IS 'the one date, if guessed to be a week';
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
    extra_volume double precision DEFAULT '0'::double precision NOT NULL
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
CREATE TABLE public.prices (
    run_id integer NOT NULL,
    series_id integer NOT NULL,
    week smallint NOT NULL,
    reason smallint NOT NULL,
    rule integer,
    price bigint NOT NULL,
    units double precision,
    orders double precision,
    CONSTRAINT prices_price_above_zero CHECK ((price > 0))
);
COMMENT ON COLUMN public.prices.week IS '0 is the first';
COMMENT ON COLUMN public.prices.reason IS 'a code of records.plans.Reason';
COMMENT ON COLUMN public.prices.rule IS 'an index into the run''s rules';
COMMENT ON COLUMN public.prices.price IS 'millionths of the currency''s unit';
COMMENT ON COLUMN public.prices.units IS 'null if the series could not be priced';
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
CREATE SEQUENCE public.runs_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.runs_id_seq OWNED BY public.runs.id;
CREATE TABLE public.sales (
    series_id integer NOT NULL,
    day integer NOT NULL,
    days smallint NOT NULL,
    price bigint,
    units double precision NOT NULL,
    promo boolean NOT NULL,
    out_of_stock boolean NOT NULL,
    stock double precision,
    moved double precision,
    import_id integer NOT NULL,
    replaced_by integer,
    CONSTRAINT sales_price_above_zero CHECK ((price > 0))
);
COMMENT ON COLUMN public.sales.day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.sales.days IS '1 for a day, 7 for a week';
COMMENT ON COLUMN public.sales.price IS 'millionths of the currency''s unit';
COMMENT ON COLUMN public.sales.units IS 'below zero for returns of earlier files'' sales';
COMMENT ON COLUMN public.sales.stock IS 'units left at the end';
COMMENT ON COLUMN public.sales.moved IS 'units, less the file''s sum for the date';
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
    replaced_by integer
);
COMMENT ON COLUMN public.series_facts.category_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.series_facts.cost IS 'millionths of the currency''s unit';
COMMENT ON COLUMN public.series_facts.cost_day IS 'days since 1970-01-01';
COMMENT ON COLUMN public.series_facts.priced IS 'true if it has a priced sale; false if that is not known';
CREATE TABLE public.services (
    name text NOT NULL,
    role text NOT NULL,
    host text NOT NULL,
    version text NOT NULL,
    queues json NOT NULL,
    alive_until timestamp with time zone NOT NULL,
    CONSTRAINT services_known_role CHECK ((role = ANY (ARRAY['worker'::text, 'scheduler'::text])))
);
COMMENT ON COLUMN public.services.version IS 'of pricecycle';
COMMENT ON COLUMN public.services.alive_until IS 'moved on by each heartbeat';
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
    CONSTRAINT skus_price_above_zero CHECK ((price > 0))
);
COMMENT ON COLUMN public.skus.cost IS 'millionths of the currency''s unit';
COMMENT ON COLUMN public.skus.price IS 'millionths of the currency''s unit';
COMMENT ON COLUMN public.skus.price_import IS 'the import that stated the price';
COMMENT ON COLUMN public.skus.regular_price IS 'millionths of the currency''s unit';
CREATE TABLE public.stock (
    sku text NOT NULL,
    location text NOT NULL,
    stock double precision,
    import_id integer NOT NULL,
    replaced_by integer,
    CONSTRAINT stock_not_negative CHECK ((stock >= (0)::double precision))
);
COMMENT ON COLUMN public.stock.stock IS 'NULL lifts the limit';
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
ALTER TABLE ONLY public.approvals ALTER COLUMN id SET DEFAULT nextval('public.approvals_id_seq'::regclass);
ALTER TABLE ONLY public.exceptions ALTER COLUMN id SET DEFAULT nextval('public.exceptions_id_seq'::regclass);
ALTER TABLE ONLY public.firings ALTER COLUMN id SET DEFAULT nextval('public.firings_id_seq'::regclass);
ALTER TABLE ONLY public.notices ALTER COLUMN id SET DEFAULT nextval('public.notices_id_seq'::regclass);
ALTER TABLE ONLY public.rules ALTER COLUMN version SET DEFAULT nextval('public.rules_version_seq'::regclass);
ALTER TABLE ONLY public.runs ALTER COLUMN id SET DEFAULT nextval('public.runs_id_seq'::regclass);
ALTER TABLE ONLY public.schedules ALTER COLUMN id SET DEFAULT nextval('public.schedules_id_seq'::regclass);
ALTER TABLE ONLY public.units ALTER COLUMN id SET DEFAULT nextval('public.units_id_seq'::regclass);
COPY public.alembic_version (version_num) FROM stdin;
0003
\.
COPY public.approvals (id, run_id, approved_by, approved_at, last_import, automatic, forced, note, withdrawn_by, withdrawn_at, withdrawal_note) FROM stdin;
1	2	manager	2026-12-29 07:37:39.993691+00	5	f	f	\N	\N	\N	\N
\.
COPY public.blocks (run_id, kind, batch, part, rows, data) FROM stdin;
1	moment	0	0	\N	\\x28b52ffd0048ed010054037b22696d706f727473223a207b2276616c7565223a205b312c20322c20332c20342c20355d7d2c2022617070726f76616c5d7d7d0a0100c13a0505
1	coverage	0	0	\N	\\x28b52ffd0048fd02000286141980396de0475f48481a5d11b3a41b1272f9c8d75972d0794331808060e50115882ec836a809ba6d1d0382ed18be634205bded2759dc774c89bdf21d17996448e5b675fc86efba08dc2bdf9b5c1629c95c050300e016b87bb8985466
1	listed	0	0	\N	\\x28b52ffd0048f50600820c2d2f804bd201f3041609698c001900471bb9c7646fffedff4fbad9bd9376fb2ba347157a44bb6a0c77639202abafc7d864aa191daaaaaa0ec1b35c18c8858310c1409ee5e22c0870680c6c3c0400a8aaaaea83990dddabe849630d1f7c2289d260630ddf046a32762421a3635f9e6bf9ae212952818ed2e4c3be3cd7bffc2fdfc2b57c988bbe3cd79b83e51b1438343040442e59f528319afcb4ea1245fcf25c8d64d5db7b26e2979fd00a5ff5f62af2d3aa43fd290f0000c1189807eeaeb80e33c3986ed20adaa58212e88b33f2614138a4baa6ab5ec196c1593103
1	groups	0	0	\N	\\x28b52ffd0048ed010044037b226c6162656c223a207b2274797065223a20223c6938222c20227368617065223a205b335d7d7d0a00010002000000000000000200606065a00c
1	series	0	0	\N	\\x28b52ffd0048750c0096d3483a7045ea5c1a64f4d9ffd02eb8daff5757f1522faa6ad3448a4422440be46e22576e7b3362f1c74fc003d9126ec486079b61d84c98e1f70ac3b729370035003a00199c9bf7d75d2f61f0f791050c0b8a0dcb5f9c7a7b03c4fb20a7bea3b1efafbb2417a73ed28cb3efef1d64c43bf5917eee839c7a4d3e28317ab84d72981665bd9eb9c1b428ebc56ab6e96cb146282bcd5c3be1fbeb2e7f3fa5d6b17ceadce2cde0fbebae7f7ffffe9e33e50d22924539288510461a0605dddddd0d99ba3a3311836911c0ac9466118c80e9312b7d7fdd35f1672f9511c6aa81f3da8d9371108b90232d66350138e38c33ce38e38c33a4a3db2a4000679cadae1ce8eeeeb62a082a124c202428d5434745a4a9b226065c18186594420996021591a6eac36ae0982a1a3020f00221496e97a5e0c0073630031ff8c0063e639b4dc4820081cf78b181f9c0f11c1467cf8013922d4eac0e0dc6d6da8fbdf90e66de23a35063d07dc31f7923501208078eef2e726b487d5072814a221fe43929b99554a6196e65c99108d1897dafbc657076cc
1	history	0	0	\N	\\x28b52ffd0048250e0026944d3c50499d036056670617dc0465d8cc601faa6acca4a29800c736b21ba93e9d8ff5d3086a0f91603cdd61c2fbfc48abf4882ce55f0642099af94c70920242003f003900da8309e1064807edc184b0b068347e9c096308007861a430826e48f4a930aa3481bd06054d281e50ac8657e309559aa85787512956c36b41544b14abe1e603bab5144e7978244177773781c665f185b20b8b1d0b010c5400cc405df3b4ec83b4f89aa7650be06b9e96cd4807bee669d9c9c953a749aa02a99cb254041239d0700899d31a0349f430770f66b6cfc792816bb9415fdef3eeb2e696ecc592f2032eefc74bda1f93f4e4b3e65eebceb9bebc2547f02d23e805bebd165d555555555577776734efb9c5c1773ceced3925266fef69907e9e143b0e828394fbccd6a393326c5e42f61e2c3159c1f722c8355ce7cf47018092a8714cb782347bec19c083a4031260200876a64c34c108c5cc0465a4a8adb40641801b36d26e8d85af79d82a745458b53c95ae6fe581b65380fce9f332450274bea102f3a98d1e4caaa46cc0a956ddec41d5ae552c31ce222519930be49e0efc99808355cdbb710ec6236fd656fb870c981997386c7228708ddca319472a6a89fe127478d378615905
1	summary	0	0	[0, 1, 2]	\\x28b52ffd00482521004a47500d3a706ea535c48564c1fad88417fbdb100b9ae15d294c2534af936f62d3b5b731d0bb14420412948f9bb46cf7fbaea16999db1ea1af1e5985953205ee00ca00ab0037a6fe67714665420c22ff1fe0d3278520b6342940dab66e592afdbfb508cacb2a3c76ffb34881a76dab630686a9d52590071f66fe676005e8c659fbd3b79d9dafc20e9c3b77ee0dfc7e5c1f7abb71d475f94250fc71e53c802288de6e1c7563a32e484fcc2b8c87e5db7515d9ed00d375898185a0f8e3ba0ae37df574414250fc7165816216286281810d190b41f1c7357af17ef84250fc71618122569818cfc7ebdaf5c64250fc718100450e3940ad7037a6fbe10b4131cce26d85a056b81b3332864840add037860d11eb0a41f1c7158af17c0c3911e600b542df586437864840add0484fec6b37eaba4224018de2fea5db8b00ff926d17e75fb24dd2fdcb43466cfccb464f22fd4baa28afff992008d8ff3c3062ceff0cf060d1ff8ceaf1f99f00c8d0f99f13a250fdcf281b54ff13ea0ced7f4289a9fdcf025567ffb3009a35ff7211d4837f09b7a5fb978ac626ff525117b87fd906a3cc1e42616ddbb2256c04645049a1b9c8a07686000adaf8526dd4e44030a386ed5f7a41e330732422e18911181f9d1c01b9d3b66503176209d98c163f2e65694031a1ea6d8a0da3ff0b1462c15662e7a624d7b6c5e4f5649a1053e7d01b1c5e6ddb460943dbb6ad8c59dbf64d0d44dbd6add7a56d0b89c094b66d242e27dab690363569dbc6a5c169db6682a4a16ddba92cae6d5b4068fe37d0a1c7ff0fb674f89faa8df83f3802c5ff55e286ffab2ce4f95f828fecff29255efe7760f5e5ffa9294efe475001c0ff0468506adb7a9220a26d3b29346bdb6e8af3a46dcb492aad6debe9b7e27f276d47fe6705131cfe65a22f21ff52119d35ffd21059877f8908ced6bf5cf382e75fae056dfb298ba32d6dfbc98f1d2d6ddb2511442b1b6d0a7260ee7b6172ff93c2962bff336a90dabf241bcdfee5982216fe65599204ff73c123ac7f79a889887fe9e68ad9bfec4159fd4b2b1ec6ff2960fe3f3fdca8f12fcf24a9f89f473255f89f540ab9f99f3244a57f89692dea7f0a10f5fccf324b57ff7380c4f22fdff8a9f32fcf7c35fa9f2059dcffbc0012f99f217020fa973e3969ff320d4fea5fee5171f53f15f898b46de1f8bc69db6a6a30a00159a8a195914e30c14c500a0a5bd85903d00212b1a986031220b108284c4143c0300cc10ee10a2430081aa3946082996066170386c52b42e787f6d44dce0011f86065ac99fc9c9d89b326686e050445bb5b6b89655ddf20a7f8458cfe7f8865bb2eb31245df6ebba39d891fb06beee3aa37e8146f11dbbf8de63272f7d89ce736b1adca7118b0dedd60f00639c52f62fbb7d17c26ce3d9239946463474d42c3e714d3e56cdb73764c0ad53961e338b16782f96a15cc263df9e9031dde528fb9ee9ef59e16f03deed04ca6ab1a
1	pool	0	0	\N	\\x28b52ffd0048652e0034547b226d65616e223a207b2274797065223a20223c6638222c20227368617065223a205b322c20375d7d2c2022636f76617269616e6365736b755f5d7d2c20226c6f636174696f6e6d617267696e5f6566666563745d7d2c2022757375616c5f6d617267695d7d2c2022736561736f2c2035325d7d2c202273707265616464726966776176655d7d2c20226465616c737c623163617465676f7279223a207b227465787473223a205b22417564696f222c202222756e74365d7d7d0ad546548e9dd303c0095a9485fc52a4bfc817a8ed844ed83f0032b50c33f70d03c02ad80821a557a1bf9e9c25c59aebd6684bf57b94b6d53f0e5c8c9d9c47bc3f0ddd771ee11e9b103c4586ae8e97d53f19ef6ce17e828ebf0b1aa4986eabf3df9c3f9a9999999999b9a4703d0ad7a3f09b9999999999c9a4703d0ad7a3c03fdee0d1d780cde73f483a880916c0b53f47f0deb5fe7f953f49bc26765a1610d73f8feb94ff9de586bf448e0b08079f5321b03fc1fd2e85be18d23ff65057cf8633d03fa3848cc93fa3a23f7c14ae47e17a84a4d0c43f67807c3419bad23fa8e83a756c2cd03f7c1b05766edeb03f0ad7a3703d0a976433e14aca5dc498bf711c2f2d51dedbf87f11f264ab4aeb89bfa30801a66c2398bf5fb6d900fb3aac3fa36b2134b54ea6bf0dfd70049ac95f3f1a29a5dfff81693f901d3f8323ee67bf527d6b711cf2563f17188e12a52e56bf4c78b43ed28a61bf0d11eef0dc16653f198a5b65460e40bf90292ff34e4839bff2f472da1767613f640c3ddbfb2f5cbf5dd2cb1f36db643fda17d6a7311347bfb20e16e27ecb42bf5e5417062a363f3f15598f9a17e322bf46624f2e1fe838bf1adab526296e3abf141e29d3eda2473fc320e7b101f521bfecf2257015d20bbf6961a4285480243f82106e61070d133f690beda5d0abf63e14e1a912b05e203fa69faebe3f0c23bf5467a914ab5b1a3f43769a93d8d4263f77c101141f48153f2262401d937f1cbf193c87e497fc223f97fba3dc4101263f7cc6d28db905043f321dff2ceb5cd5be21807398a22f243faf56efa3220c2c3f44700b13949503bff1d8770e5a58143f868eeea12bb5d93e9ee8b58c8f16373fc24c162c704132bf1e275f93933bf1be16fb8d8720ca31bf956ff19a95e6203f79fd530dff02e5be8663ab4270ab40bff4e14290591845bc04626fd1d669313fe6aa564b0b347ebfc36de834e61f89bfac166d4619629d3f24d24b48361c97bf0a7c7b847b9f473f0ad9f8986fa4533f7c2ee01b0bc850bff6db6e9ced36403f2b7987f8a3f43fbf04ecc1c3b9b448bf03bfba0a82014f3ffd70994295e924bfa0d0756d839822bf59721ac3140c493f28bb32728cf843bf040354aeaa464e3fa29ba744382230bf1c6a39a658592abf0187b656b6a1253f6c76fe47cd3609bf8b382f75b36221bf184492f71a9222bf086190d7ba84303fb10fb553500e09bf17e4d74cb604f3be8afa7fc640d70d3fb52ba17117fff83ef82f97c36cbcdd3e01b6efccc3a3063f5f1bd59c537c0abf2b5eafc9e6e9023fa32c733f35f40f3f96245a03c714fc3e98b74ab6216703bf4385ee0dd84d0a3f35193e9962c40e3fa66f4fbc672aeb3efbe0d9d8daa0cabe2ec6150fbd6f0c3fe426bb141afc133f381bffe1c66dedbe62789cef1724fc3e7c72a0636b66aa3ed535ccf12c12203fca088d5b1b3a19bf343ede71d635dbbe33266eebf01619bf0f58bb8f87c0073f1e9a00cb65a5d0be0c5a66f1935427bf069f4e8bb0e82dbcfa463f7fb2ef173fcfed64bd8cedac3f7cdf3457b101af3fdf86f00242c84c3fdbf9d98607e34c3fdb539816d9b1113f7ff8b519d9b1113f0000000000000000084008400840084008403920a08211515a1d24f286655ccb105e8c6f59a9d2d4e6bd08dee1f085105802c150dc49bf06c0166e0c655921f9becebcb84814240e009ee9d888932f00d8897b21fefc34c6d378c0d3120700cf746cc4c91700ecc4bd1ddb3d6313d3b80949800439a2bffb26191b0e64624b1236a105002256f6a60be86611297e68a20f0fc92280cdd14301
1	fits	0	0	[0, 1, 2]	\\x28b52ffd0048451e00d4397b2266616d696c79223a207b2274797065223a20227c6931222c20227368617065223a205b335d7d2c2022686f6c646b6e6f745f7072696365733c66382c2039756e6974736561736f6e34636175746965766964656e63655d7d2c2022626f72726f77656572726f722c20325d7d2c20226f776e5f7368617265645d7d7d0a0404040000001f85eb51b83e4240e8c4f1df675144405d342695b4c64640e827a85e70ec48401f85eb51b8be4a40352361bb8d204c40be52b8c61c564e40d6d8af7b6b83504043894e7a0d0d52403c0ad7a3707d3b40765beffb70583e40105a62f364d5404035582b939a4b42401f85eb51b87e4340b5b8d15aec804440158ae37be21c4640623c2304991248407a96ed70c4504a40bf799b332ae23240232c263b25913440a406c3beec783640813b392d8e2438403d0ad7a3707d3940e655c5d897a13a4002b90eb3b0e93c405ce6378beeda3f40427ba2193634414035cf65b8d8eb5a40f39acc0791ae53402cd553747f314d40e95c132957704640dbeab36049d0424050e1eaecca3d4040d1002cdd8eb33a408a918d8e26fd3440b1e91a1b00a23040bef1fb72e7377240b83cfc75cc3a6c40d07bb09693166640a5066b38cfca6140f5097cf63ad25e405b4b070b4e0f5b40909ea5844ada56404673bb1e8da952405c77818169af4e403b573a33fe8b734065965f3d445d70400e41807dfb856b4021f5ac08a0a96740cf6e93506b4c6540fc8f4cac08626340ece3758774516040aac7bf239ab859408ccf7442ec575540ee38a416c80eee3f623908b27b55ee3faa5b985801acee3f42cfbeb25817ef3f013e88907b1cee3fd6ec325dfd6aee3fa3a335c754c7ee3f5a78ad2cf837ef3fc6f85909abc4ed3f3ec7930bee36ee3f0f515824af03f43ff3523270de4cef3f79d6b899f9f41640f6c96660f92a1740b369246b0e6d17401a214b140abf1740ae6dc55968a72c40527403751df22c40fad666c5fc492d40bdf19f972cb52d403ad0b1531feb384046e429d0c44a3940559cd14ef1c04040f1d8362f6d333a40b770173be437e93f8cd6644fa197ea3f85b5b0aee61ae73fd0f11d1f0df6b03ff49f17460440cb3f0a34a2cab6b8d93f0c0d2bb926a6e63f47e431cd4917ed3ff9323caf4ca9e13f470e0d5e5479e03fc2fe738382cce63f2422f8f1aecae43fb30156bb869de63f734d26419310ed3ff50a30c4b435e13fcd719a5552fadf3fe394d5d07788e53f930c20773865e33fab7255e635c2a33fca6f27669cbebf3f3d8895bbc4f6cd3f0f00ab220b52996929a12044d96630b1e41495c843551408ec291c9aaa64aae001e411d5e14f91aa0c
\.
COPY public.children (run_id, parent_id, base_id, made_by, note) FROM stdin;
2	1	1	manager	\N
\.
COPY public.coverage (location, first_day, last_day, absent_is_zero, import_id, replaced_by) FROM stdin;
	20241	20450	f	1	\N
\.
COPY public.exceptions (id, run_id, series_id, kind, rule, week, message) FROM stdin;
\.
COPY public.firings (id, schedule_id, due_at, fired_at, missed, missed_times, run_id, error) FROM stdin;
\.
COPY public.fits (run_id, series_id, family, curve, season, evidence, borrowed) FROM stdin;
1	1	4	[[36.49, 107.68510255758595], [40.635982506800985, 78.72760195713981], [45.55238594403702, 58.38670209973711], [49.8471792527269, 44.877659925894314], [53.49, 37.62723931107549], [56.25432531588596, 32.482755293548166], [60.672753181459015, 26.70139868091866], [66.05343525097427, 20.98886958080542], [72.20394761724042, 16.632814115591547]]	[0.939304393979709, 0.9479349591436341, 0.9584967356084821, 0.971599911796581]	0.7880726961261847	0.06625444421474147
1	2	4	[[27.489999999999995, 291.49400614181275], [30.345474000870546, 225.83745860352587], [33.66714327146849, 176.70551619023763], [36.5906547509807, 142.33779545691974], [38.99, 123.28484880555318], [41.00721297493275, 108.23913837158527], [44.22566174135515, 91.41079822706001], [48.145294682698264, 74.6492382841653], [52.63099490738837, 61.3704072839889]]	[0.940976888932653, 0.9505602665225534, 0.9618324175654503, 0.9755822060212822]	0.831009535852631	0.2128911344764216
1	3	4	[[18.883456445176986, 312.74956057347634], [20.56697435075706, 261.8291600927244], [22.472362444509272, 220.1869494919742], [24.142794443581355, 189.30078538685578], [25.49, 170.38809994502523], [26.63122324769747, 155.06355872109987], [28.912852469534307, 130.5454747488542], [31.855202389857695, 102.88440793732175], [34.40790100511232, 85.37379514128969]]	[0.9302573378224899, 0.9442053056829776, 1.250899450275998, 0.9781334105815332]	0.7220338260573703	0.40189904964864864
\.
COPY public.imports (id, kind, files, rows, imported_at, undone_at, first_day, last_day, weekly, week_start, weekdays, lone_day) FROM stdin;
1	sales	["sales.csv"]	90	2026-12-29 07:37:09.263021+00	\N	20241	20450	t	0	1	\N
2	skus	["skus.csv"]	1	2026-12-29 07:37:12.982972+00	\N	\N	\N	\N	\N	\N	\N
3	stock	["stock.csv"]	1	2026-12-29 07:37:15.598862+00	\N	\N	\N	\N	\N	\N	\N
4	receipts	["receipts.csv"]	1	2026-12-29 07:37:18.123733+00	\N	\N	\N	\N	\N	\N	\N
5	promotions	["promotions.csv"]	1	2026-12-29 07:37:20.659212+00	\N	\N	\N	\N	\N	\N	\N
\.
COPY public.notices (id, run_id, firing_id, tries, due_at) FROM stdin;
\.
COPY public.overrides (run_id, series_id, week, price, forced, "position") FROM stdin;
2	3	0	25490000	t	0
\.
COPY public.plans (run_id, series_id, batch, category, current_price, cost, value, baseline, own_spread, shared_spread, gap, lost_units, excess_units, first_move, moves, held, raised_without_receipts, gain_far_from_regular, gain_from_unusual_today, extra_volume) FROM stdin;
1	1	0	Audio	53490000	30070000	3379.203258140854	3363.950792514841	22.42861995597559	1.9560965231346517	0	0	0	-1	t	f	f	0	0	0
1	2	0	Audio	38990000	22340000	7859.661490362941	7859.661490362941	0	0	0	0	0	0	f	f	f	0	0	0
1	3	0	Audio	25490000	13720000	8229.428660968457	8229.428660968457	0	0	0	0	0	0	f	f	f	0	0	0
2	3	0	Audio	25490000	13720000	8229.428660968457	8229.428660968457	0	0	0	0	0	0	f	f	f	0	0	0
\.
COPY public.prices (run_id, series_id, week, reason, rule, price, units, orders) FROM stdin;
1	1	0	3	0	52990000	36.27819474546642	\N
1	1	1	3	0	52990000	36.61152792881686	\N
1	1	2	3	0	52990000	37.01944913721921	\N
1	1	3	3	0	52990000	37.52552531506181	\N
1	2	0	1	\N	38990000	116.00819348158193	\N
1	2	1	1	\N	38990000	117.18967873879933	\N
1	2	2	1	\N	38990000	118.57936417583625	\N
1	2	3	1	\N	38990000	120.2745047667218	\N
1	3	0	1	\N	25490000	158.5047802514915	\N
1	3	1	1	\N	25490000	160.8813479933343	\N
1	3	2	1	\N	25490000	213.13838055480386	\N
1	3	3	1	\N	25490000	166.6622933217347	\N
2	3	0	14	\N	25490000	158.5047802514915	\N
2	3	1	1	\N	25490000	160.8813479933343	\N
2	3	2	1	\N	25490000	213.13838055480386	\N
2	3	3	1	\N	25490000	166.6622933217347	\N
\.
COPY public.promotions (sku, location, first_day, last_day, price, import_id, replaced_by) FROM stdin;
AUDIO-3		20465	20465	\N	5	\N
\.
COPY public.receipts (sku, location, day, units, import_id, replaced_by) FROM stdin;
AUDIO-3		20465	100	4	\N
\.
COPY public.referrals (run_id, reasons) FROM stdin;
\.
COPY public.rules (version, created_at, document, adopted) FROM stdin;
1	2026-12-29 07:37:22.694997+00	{"horizon_weeks":4,"lead_weeks":0,"objective":null,"demand":"adjusted","caution":1.0,"stock_weeks":null,"currency_decimals":2,"rule":[{"name":"shelf prices","endings":["0.49","0.99"]}]}	t
\.
COPY public.runs (id, status, stage, version, rules_version, categories, first_week, history_weeks, horizon_weeks, objective, series, owner, created_at, started_at, finished_at, warnings, totals, error, schedule, stale, retry_of) FROM stdin;
1	succeeded	5	0.1.0	1	\N	2025-12-29	30	4	profit	3	{"host":"laptop", "pid": 10542, "started": 1798529844.19}	2026-12-29 07:37:28.204303+00	2026-12-29 07:37:28.318746+00	2026-12-29 07:37:29.588854+00	[]	{"gain_far_from_regular": 0.0, "gain_from_unusual_today": 0.0, "extra_volume": 0.0, "expected_gain": 15.25, "gain_low": -13.6, "gain_high": 44.11, "baseline": 19453.041, "worst_gap": 0.0, "unknown_gaps": 0, "prices_up": 0, "prices_down": 1, "series_changed": 1, "held": 0, "unpriced": 0, "failed": 0, "exceptions": 0, "lost_units": 0.0, "excess_units": 0.0, "raised_without_receipts": 0}	\N	\N	f	\N
2	succeeded	5	0.1.0	1	\N	2025-12-29	30	4	profit	3	\N	2026-12-29 07:37:35.904647+00	2026-12-29 07:37:35.89639+00	2026-12-29 07:37:35.963355+00	[]	{"gain_far_from_regular": 0.0, "gain_from_unusual_today": 0.0, "extra_volume": 0.0, "expected_gain": 15.25, "gain_low": -13.6, "gain_high": 44.11, "baseline": 19453.041, "worst_gap": 0.0, "unknown_gaps": 0, "prices_up": 0, "prices_down": 1, "series_changed": 1, "held": 0, "unpriced": 0, "failed": 0, "exceptions": 0, "lost_units": 0.0, "excess_units": 0.0, "raised_without_receipts": 0}	\N	\N	f	\N
\.
COPY public.sales (series_id, day, days, price, units, promo, out_of_stock, stock, moved, import_id, replaced_by) FROM stdin;
1	20241	7	48990000	60	f	f	\N	\N	1	\N
1	20248	7	50490000	40	f	f	\N	\N	1	\N
1	20255	7	50490000	32	f	f	\N	\N	1	\N
1	20262	7	50490000	34	f	f	\N	\N	1	\N
1	20269	7	50490000	46	f	f	\N	\N	1	\N
1	20276	7	40490000	69	f	f	\N	\N	1	\N
1	20283	7	40490000	86	f	f	\N	\N	1	\N
1	20290	7	40490000	73	f	f	\N	\N	1	\N
1	20297	7	40490000	56	f	f	\N	\N	1	\N
1	20304	7	40490000	87	f	f	\N	\N	1	\N
1	20311	7	36490000	210	t	f	\N	\N	1	\N
1	20318	7	40490000	83	f	f	\N	\N	1	\N
1	20325	7	40490000	102	f	f	\N	\N	1	\N
1	20332	7	40490000	88	f	f	\N	\N	1	\N
1	20339	7	40490000	93	f	f	\N	\N	1	\N
1	20346	7	40490000	68	f	f	\N	\N	1	\N
1	20353	7	39990000	90	f	t	\N	\N	1	\N
1	20360	7	53490000	38	f	f	\N	\N	1	\N
1	20367	7	53490000	45	f	f	\N	\N	1	\N
1	20374	7	53490000	42	f	f	\N	\N	1	\N
1	20381	7	53490000	26	f	f	\N	\N	1	\N
1	20388	7	53490000	33	f	f	\N	\N	1	\N
1	20395	7	53490000	42	f	f	\N	\N	1	\N
1	20402	7	53490000	35	f	f	\N	\N	1	\N
1	20409	7	53490000	32	f	f	\N	\N	1	\N
1	20416	7	53490000	24	f	f	\N	\N	1	\N
1	20423	7	53490000	22	f	f	\N	\N	1	\N
1	20430	7	53490000	47	f	f	\N	\N	1	\N
1	20437	7	37490000	189	t	f	\N	\N	1	\N
1	20444	7	53490000	39	f	t	\N	\N	1	\N
2	20241	7	45990000	82	f	f	\N	\N	1	\N
2	20248	7	45990000	69	f	f	\N	\N	1	\N
2	20255	7	45990000	95	f	f	\N	\N	1	\N
2	20262	7	45490000	92	t	f	\N	\N	1	\N
2	20269	7	45490000	117	f	f	\N	\N	1	\N
2	20276	7	45490000	102	f	f	\N	\N	1	\N
2	20283	7	45490000	96	f	f	\N	\N	1	\N
2	20290	7	45490000	71	f	f	\N	\N	1	\N
2	20297	7	45490000	77	f	f	\N	\N	1	\N
2	20304	7	33990000	253	t	f	\N	\N	1	\N
2	20311	7	45490000	125	f	f	\N	\N	1	\N
2	20318	7	45490000	85	f	f	\N	\N	1	\N
2	20325	7	31490000	147	f	f	\N	\N	1	\N
2	20332	7	45490000	94	f	f	\N	\N	1	\N
2	20339	7	38990000	174	f	f	\N	\N	1	\N
2	20346	7	38990000	170	f	f	\N	\N	1	\N
2	20353	7	38990000	186	f	f	\N	\N	1	\N
2	20360	7	27490000	591	t	f	\N	\N	1	\N
2	20367	7	38990000	68	f	f	\N	\N	1	\N
2	20374	7	38990000	68	f	f	\N	\N	1	\N
2	20381	7	38990000	88	f	f	\N	\N	1	\N
2	20388	7	29490000	348	t	f	\N	\N	1	\N
2	20395	7	38990000	125	f	f	\N	\N	1	\N
2	20402	7	38990000	127	f	f	\N	\N	1	\N
2	20409	7	38990000	88	f	f	\N	\N	1	\N
2	20416	7	38990000	136	f	f	\N	\N	1	\N
2	20423	7	31490000	292	t	f	\N	\N	1	\N
2	20430	7	34990000	186	t	f	\N	\N	1	\N
2	20437	7	38990000	126	f	f	\N	\N	1	\N
2	20444	7	38990000	63	f	t	\N	\N	1	\N
3	20241	7	28990000	115	f	f	\N	\N	1	\N
3	20248	7	28990000	149	f	f	\N	\N	1	\N
3	20255	7	28990000	118	f	f	\N	\N	1	\N
3	20262	7	20490000	222	t	f	\N	\N	1	\N
3	20269	7	28990000	156	f	f	\N	\N	1	\N
3	20276	7	21990000	397	t	f	\N	\N	1	\N
3	20283	7	23990000	250	t	f	\N	\N	1	\N
3	20290	7	31990000	84	f	f	\N	\N	1	\N
3	20297	7	31990000	128	f	f	\N	\N	1	\N
3	20304	7	31990000	90	f	f	\N	\N	1	\N
3	20311	7	31990000	145	f	f	\N	\N	1	\N
3	20318	7	31990000	121	f	f	\N	\N	1	\N
3	20325	7	31990000	89	f	f	\N	\N	1	\N
3	20332	7	31990000	93	f	f	\N	\N	1	\N
3	20339	7	29490000	186	f	f	\N	\N	1	\N
3	20346	7	23490000	484	t	f	\N	\N	1	\N
3	20353	7	29490000	204	f	f	\N	\N	1	\N
3	20360	7	29490000	145	f	f	\N	\N	1	\N
3	20367	7	29490000	192	f	f	\N	\N	1	\N
3	20374	7	29490000	86	f	f	\N	\N	1	\N
3	20381	7	29490000	115	f	f	\N	\N	1	\N
3	20388	7	24990000	165	t	f	\N	\N	1	\N
3	20395	7	29490000	86	f	f	\N	\N	1	\N
3	20402	7	29490000	168	f	f	\N	\N	1	\N
3	20409	7	24490000	178	t	f	\N	\N	1	\N
3	20416	7	30490000	106	f	f	\N	\N	1	\N
3	20423	7	30490000	82	f	f	\N	\N	1	\N
3	20430	7	30490000	117	f	f	\N	\N	1	\N
3	20437	7	25490000	140	f	f	\N	\N	1	\N
3	20444	7	25490000	132	f	f	\N	\N	1	\N
\.
COPY public.schedules (id, name, cron, timezone, categories, stale_days, approval_limits, next_due, created_at) FROM stdin;
1	weekly	0 3 * * 1	Europe/Berlin	\N	7	\N	2027-01-04 02:00:00+00	2026-12-29 07:37:24.391226+00
\.
COPY public.series (id, sku, location) FROM stdin;
1	AUDIO-1	
2	AUDIO-2	
3	AUDIO-3	
\.
COPY public.series_facts (series_id, category, category_day, cost, cost_day, priced, import_id, replaced_by) FROM stdin;
1	Audio	20444	30070000	20444	t	1	\N
2	Audio	20444	22340000	20444	t	1	\N
3	Audio	20444	13720000	20444	t	1	\N
\.
COPY public.services (name, role, host, version, queues, alive_until) FROM stdin;
\.
COPY public.skus (sku, location, name, category, cost, price, price_import, regular_price, active, import_id, replaced_by) FROM stdin;
AUDIO-3		Café crème	\N	\N	\N	\N	\N	\N	2	\N
\.
COPY public.stock (sku, location, stock, import_id, replaced_by) FROM stdin;
AUDIO-3		5000	3	\N
\.
COPY public.units (id, run_id, stage, batch, rows, label, state, attempt, started_at, finished_at, error, sent_at, holder, lease_until, deaths) FROM stdin;
1	1	1	0	[0, 1, 2]	Audio	done	1	2026-12-29 07:37:28.309938+00	2026-12-29 07:37:28.408747+00	\N	\N	\N	\N	0
2	1	2	0	[0, 1, 2]	Audio	done	1	2026-12-29 07:37:28.431252+00	2026-12-29 07:37:29.258248+00	\N	\N	\N	\N	0
5	1	3	0	[]	all categories	done	1	2026-12-29 07:37:29.275046+00	2026-12-29 07:37:29.320526+00	\N	\N	\N	\N	0
3	1	4	0	[0, 1, 2]	Audio	done	1	2026-12-29 07:37:29.333926+00	2026-12-29 07:37:29.416373+00	\N	\N	\N	\N	0
4	1	5	0	[0, 1, 2]	Audio	done	1	2026-12-29 07:37:29.433252+00	2026-12-29 07:37:29.533692+00	\N	\N	\N	\N	0
\.
SELECT pg_catalog.setval('public.approvals_id_seq', 1, true);
SELECT pg_catalog.setval('public.exceptions_id_seq', 1, false);
SELECT pg_catalog.setval('public.firings_id_seq', 1, false);
SELECT pg_catalog.setval('public.notices_id_seq', 1, false);
SELECT pg_catalog.setval('public.rules_version_seq', 1, true);
SELECT pg_catalog.setval('public.runs_id_seq', 2, true);
SELECT pg_catalog.setval('public.schedules_id_seq', 1, true);
SELECT pg_catalog.setval('public.units_id_seq', 5, true);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.approvals
    ADD CONSTRAINT approvals_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.blocks
    ADD CONSTRAINT blocks_pkey PRIMARY KEY (run_id, kind, batch, part);
ALTER TABLE ONLY public.children
    ADD CONSTRAINT children_parent_id_key UNIQUE (parent_id);
ALTER TABLE ONLY public.children
    ADD CONSTRAINT children_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY public.coverage
    ADD CONSTRAINT coverage_pkey PRIMARY KEY (location, first_day, import_id);
ALTER TABLE ONLY public.exceptions
    ADD CONSTRAINT exceptions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.firings
    ADD CONSTRAINT firings_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.firings
    ADD CONSTRAINT firings_schedule_id_due_at_key UNIQUE (schedule_id, due_at);
ALTER TABLE ONLY public.fits
    ADD CONSTRAINT fits_pkey PRIMARY KEY (run_id, series_id);
ALTER TABLE ONLY public.imports
    ADD CONSTRAINT imports_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.notices
    ADD CONSTRAINT notices_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.overrides
    ADD CONSTRAINT overrides_pkey PRIMARY KEY (run_id, series_id, week);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_pkey PRIMARY KEY (run_id, series_id);
ALTER TABLE ONLY public.prices
    ADD CONSTRAINT prices_pkey PRIMARY KEY (run_id, series_id, week);
ALTER TABLE ONLY public.promotions
    ADD CONSTRAINT promotions_pkey PRIMARY KEY (sku, location, first_day, last_day, import_id);
ALTER TABLE ONLY public.receipts
    ADD CONSTRAINT receipts_pkey PRIMARY KEY (sku, location, day, import_id);
ALTER TABLE ONLY public.referrals
    ADD CONSTRAINT referrals_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY public.rules
    ADD CONSTRAINT rules_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.sales
    ADD CONSTRAINT sales_pkey PRIMARY KEY (series_id, day, import_id);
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
ALTER TABLE ONLY public.units
    ADD CONSTRAINT units_pkey PRIMARY KEY (id);
CREATE INDEX approvals_run_id_idx ON public.approvals USING btree (run_id);
CREATE INDEX children_base_id_idx ON public.children USING btree (base_id);
CREATE INDEX exceptions_run_id_idx ON public.exceptions USING btree (run_id);
CREATE INDEX firings_run_id_idx ON public.firings USING btree (run_id);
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
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_rules_version_fkey FOREIGN KEY (rules_version) REFERENCES public.rules(version);
ALTER TABLE ONLY public.units
    ADD CONSTRAINT units_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;

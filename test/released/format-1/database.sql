SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

CREATE SCHEMA pgboss;

CREATE TYPE pgboss.job_state AS ENUM (
    'created',
    'retry',
    'active',
    'completed',
    'cancelled',
    'failed'
);

CREATE DOMAIN public.address AS text COLLATE pg_catalog."C";

CREATE FUNCTION pgboss.create_queue(queue_name text, options jsonb) RETURNS void
    LANGUAGE plpgsql
    AS $_$
    DECLARE
      tablename varchar := CASE WHEN options->>'partition' = 'true'
                            THEN 'j' || encode(sha224(queue_name::bytea), 'hex')
                            ELSE 'job_common'
                            END;
      queue_created_on timestamptz;
    BEGIN

      WITH q as (
        INSERT INTO pgboss.queue (
          name,
          policy,
          retry_limit,
          retry_delay,
          retry_backoff,
          retry_delay_max,
          expire_seconds,
          retention_seconds,
          deletion_seconds,
          warning_queued,
          dead_letter,
          partition,
          table_name,
          heartbeat_seconds,
          notify,
          created_on,
          updated_on
        )
        VALUES (
          queue_name,
          options->>'policy',
          COALESCE((options->>'retryLimit')::int, 2),
          COALESCE((options->>'retryDelay')::int, 0),
          COALESCE((options->>'retryBackoff')::bool, false),
          (options->>'retryDelayMax')::int,
          COALESCE((options->>'expireInSeconds')::int, 900),
          COALESCE((options->>'retentionSeconds')::int, 1209600),
          COALESCE((options->>'deleteAfterSeconds')::int, 604800),
          COALESCE((options->>'warningQueueSize')::int, 0),
          options->>'deadLetter',
          COALESCE((options->>'partition')::bool, false),
          tablename,
          (options->>'heartbeatSeconds')::int,
          COALESCE((options->>'notify')::bool, false),
          pgboss.job_now(),
          pgboss.job_now()
        )
        ON CONFLICT DO NOTHING
        RETURNING created_on
      )
      SELECT created_on into queue_created_on from q;

      IF queue_created_on IS NULL OR options->>'partition' IS DISTINCT FROM 'true' THEN
        RETURN;
      END IF;

      EXECUTE format('CREATE TABLE pgboss.%I (LIKE pgboss.job INCLUDING DEFAULTS)', tablename);

      EXECUTE pgboss.job_table_format($cmd$ALTER TABLE pgboss.job ADD PRIMARY KEY (name, id)$cmd$, tablename);
      EXECUTE pgboss.job_table_format($cmd$ALTER TABLE pgboss.job ADD CONSTRAINT q_fkey FOREIGN KEY (name) REFERENCES pgboss.queue (name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED$cmd$, tablename);
      EXECUTE pgboss.job_table_format($cmd$ALTER TABLE pgboss.job ADD CONSTRAINT dlq_fkey FOREIGN KEY (dead_letter) REFERENCES pgboss.queue (name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED$cmd$, tablename);

      EXECUTE pgboss.job_table_format($cmd$CREATE INDEX job_i11 ON pgboss.job (name, priority DESC, created_on, start_after) WHERE state < 'active' AND NOT blocked$cmd$, tablename);
      EXECUTE pgboss.job_table_format($cmd$CREATE UNIQUE INDEX job_i4 ON pgboss.job (name, singleton_on, COALESCE(singleton_key, '')) WHERE state <> 'cancelled' AND singleton_on IS NOT NULL$cmd$, tablename);
      EXECUTE pgboss.job_table_format($cmd$CREATE INDEX job_i7 ON pgboss.job (name, group_id) WHERE state = 'active' AND group_id IS NOT NULL$cmd$, tablename);
      EXECUTE pgboss.job_table_format($cmd$CREATE INDEX job_i9 ON pgboss.job (name, id) WHERE blocking AND state = 'completed'$cmd$, tablename);
      EXECUTE pgboss.job_table_format($cmd$CREATE INDEX job_i12 ON pgboss.job (source_root_id) WHERE source_root_id IS NOT NULL$cmd$, tablename);
      EXECUTE pgboss.job_table_format($cmd$CREATE UNIQUE INDEX job_i13 ON pgboss.job (name, singleton_key) WHERE state = 'created' AND upsert_by_key$cmd$, tablename);
      EXECUTE pgboss.job_table_format($cmd$CREATE INDEX job_i14 ON pgboss.job (name, state, blocked, start_after) WHERE state IN ('created', 'retry', 'active', 'failed')$cmd$, tablename);
      EXECUTE pgboss.job_table_format($cmd$CREATE INDEX job_i15 ON pgboss.job (name, created_on)$cmd$, tablename);
      EXECUTE pgboss.job_table_format($cmd$CREATE INDEX job_i16 ON pgboss.job (name, completed_on) WHERE completed_on IS NOT NULL$cmd$, tablename);
      EXECUTE pgboss.job_table_format($cmd$CREATE INDEX job_i17 ON pgboss.job (name, singleton_key, created_on) WHERE state < 'active' AND singleton_key IS NOT NULL$cmd$, tablename);

      IF options->>'policy' = 'short' THEN
        EXECUTE pgboss.job_table_format($cmd$CREATE UNIQUE INDEX job_i1 ON pgboss.job (name, COALESCE(singleton_key, '')) WHERE state = 'created' AND policy = 'short'$cmd$, tablename);
      ELSIF options->>'policy' = 'singleton' THEN
        EXECUTE pgboss.job_table_format($cmd$CREATE UNIQUE INDEX job_i2 ON pgboss.job (name, COALESCE(singleton_key, '')) WHERE state = 'active' AND policy = 'singleton'$cmd$, tablename);
      ELSIF options->>'policy' = 'stately' THEN
        EXECUTE pgboss.job_table_format($cmd$CREATE UNIQUE INDEX job_i3 ON pgboss.job (name, state, COALESCE(singleton_key, '')) WHERE state <= 'active' AND policy = 'stately'$cmd$, tablename);
      ELSIF options->>'policy' = 'exclusive' THEN
        EXECUTE pgboss.job_table_format($cmd$CREATE UNIQUE INDEX job_i6 ON pgboss.job (name, COALESCE(singleton_key, '')) WHERE state <= 'active' AND policy = 'exclusive'$cmd$, tablename);
      ELSIF options->>'policy' = 'key_strict_fifo' THEN
        EXECUTE pgboss.job_table_format($cmd$CREATE UNIQUE INDEX job_i8 ON pgboss.job (name, singleton_key) WHERE state IN ('active', 'retry', 'failed') AND policy = 'key_strict_fifo'$cmd$, tablename);
        EXECUTE pgboss.job_table_format($cmd$CREATE INDEX job_i10 ON pgboss.job (name, singleton_key, state DESC, created_on, id) INCLUDE (start_after) WHERE state < 'active' AND NOT blocked AND policy = 'key_strict_fifo'$cmd$, tablename);
        EXECUTE pgboss.job_table_format($cmd$ALTER TABLE pgboss.job ADD CONSTRAINT job_key_strict_fifo_singleton_key_check CHECK (NOT (policy = 'key_strict_fifo' AND singleton_key IS NULL))$cmd$, tablename);
      END IF;

      EXECUTE format('ALTER TABLE pgboss.%I ADD CONSTRAINT cjc CHECK (name=%L)', tablename, queue_name);
      EXECUTE format('ALTER TABLE pgboss.job ATTACH PARTITION pgboss.%I FOR VALUES IN (%L)', tablename, queue_name);
    END;
    $_$;

CREATE FUNCTION pgboss.delete_queue(queue_name text) RETURNS void
    LANGUAGE plpgsql
    AS $$
    DECLARE
      v_table varchar;
      v_partition bool;
    BEGIN
      
      SELECT table_name, partition
      FROM pgboss.queue
      WHERE name = queue_name
      INTO v_table, v_partition;

      IF v_partition THEN
        EXECUTE format('DROP TABLE IF EXISTS pgboss.%I', v_table);
      ELSE
        EXECUTE format('DELETE FROM pgboss.%I WHERE name = %L', v_table, queue_name);
      END IF;
    
      DELETE FROM pgboss.queue WHERE name = queue_name;
    END;
    $$;

CREATE FUNCTION pgboss.job_now() RETURNS timestamp with time zone
    LANGUAGE sql STABLE
    AS $$
      SELECT pg_catalog.now();
    $$;

CREATE FUNCTION pgboss.job_table_format(command text, table_name text) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $_$
      SELECT format(
        regexp_replace(
          regexp_replace(command, '\.job\y', '.%1$I', 'g'),
          '\yjob_i(\d+)', '%1$s_i\1', 'g'
        ),
        table_name
      );
    $_$;

CREATE FUNCTION pgboss.job_table_run(command text, tbl_name text DEFAULT NULL::text, queue_name text DEFAULT NULL::text) RETURNS void
    LANGUAGE plpgsql
    AS $$
    DECLARE
      tbl RECORD;
    BEGIN
      IF queue_name IS NOT NULL THEN
        SELECT table_name INTO tbl_name FROM pgboss.queue WHERE name = queue_name;
      END IF;

      IF tbl_name IS NOT NULL THEN
        EXECUTE pgboss.job_table_format(command, tbl_name);
        RETURN;
      END IF;

      EXECUTE pgboss.job_table_format(command, 'job_common');

      FOR tbl IN SELECT table_name FROM pgboss.queue WHERE partition = true
      LOOP
        EXECUTE pgboss.job_table_format(command, tbl.table_name);
      END LOOP;
    END;
    $$;

CREATE FUNCTION pgboss.job_table_run_async(command_name text, version integer, command text, tbl_name text DEFAULT NULL::text, queue_name text DEFAULT NULL::text) RETURNS void
    LANGUAGE plpgsql
    AS $$
    BEGIN
      IF queue_name IS NOT NULL THEN
        SELECT table_name INTO tbl_name FROM pgboss.queue WHERE name = queue_name;
      END IF;

      IF tbl_name IS NOT NULL THEN
        INSERT INTO pgboss.bam (name, version, status, queue, table_name, command)
        VALUES (
          command_name,
          version,
          'pending',
          queue_name,
          tbl_name,
          pgboss.job_table_format(command, tbl_name)
        );
        RETURN;
      END IF;

      INSERT INTO pgboss.bam (name, version, status, queue, table_name, command)
      SELECT
        command_name,
        version,
        'pending',
        NULL,
        'job_common',
        pgboss.job_table_format(command, 'job_common')
      UNION ALL
      SELECT
        command_name,
        version,
        'pending',
        queue.name,
        queue.table_name,
        pgboss.job_table_format(command, queue.table_name)
      FROM pgboss.queue
      WHERE partition = true;
    END;
    $$;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE pgboss.bam (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    version integer NOT NULL,
    status text DEFAULT 'pending'::text NOT NULL,
    queue text,
    table_name text NOT NULL,
    command text NOT NULL,
    error text,
    created_on timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    started_on timestamp with time zone,
    completed_on timestamp with time zone
);

CREATE TABLE pgboss.instance (
    id uuid NOT NULL,
    name text,
    host text NOT NULL,
    pid integer NOT NULL,
    version text NOT NULL,
    node_version text NOT NULL,
    application_name text,
    heartbeat_seconds integer NOT NULL,
    supervise boolean NOT NULL,
    schedule boolean NOT NULL,
    migrate boolean NOT NULL,
    persist_queue_stats boolean NOT NULL,
    persist_warnings boolean NOT NULL,
    pool_max integer,
    pool_total integer,
    pool_idle integer,
    pool_waiting integer,
    workers jsonb DEFAULT '[]'::jsonb NOT NULL,
    metrics jsonb,
    config jsonb DEFAULT '{}'::jsonb NOT NULL,
    crash_restarts integer DEFAULT 0 NOT NULL,
    crash_restarts_since timestamp with time zone,
    started_on timestamp with time zone DEFAULT now() NOT NULL,
    heartbeat_on timestamp with time zone DEFAULT now() NOT NULL,
    stopped_on timestamp with time zone
);

CREATE TABLE pgboss.job (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    priority integer DEFAULT 0 NOT NULL,
    data jsonb,
    state pgboss.job_state DEFAULT 'created'::pgboss.job_state NOT NULL,
    retry_limit integer DEFAULT 2 NOT NULL,
    retry_count integer DEFAULT 0 NOT NULL,
    retry_delay integer DEFAULT 0 NOT NULL,
    retry_backoff boolean DEFAULT false NOT NULL,
    retry_delay_max integer,
    expire_seconds integer DEFAULT 900 NOT NULL,
    deletion_seconds integer DEFAULT 604800 NOT NULL,
    singleton_key text,
    singleton_on timestamp without time zone,
    group_id text,
    group_tier text,
    start_after timestamp with time zone DEFAULT now() NOT NULL,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    started_on timestamp with time zone,
    completed_on timestamp with time zone,
    keep_until timestamp with time zone DEFAULT (now() + '336:00:00'::interval) NOT NULL,
    output jsonb,
    dead_letter text,
    policy text,
    heartbeat_on timestamp with time zone,
    heartbeat_seconds integer,
    blocked boolean DEFAULT false NOT NULL,
    blocking boolean DEFAULT false NOT NULL,
    pending_dependencies integer DEFAULT 0 NOT NULL,
    source_name text,
    source_id uuid,
    source_created_on timestamp with time zone,
    source_retry_count integer,
    source_output jsonb,
    source_root_id uuid,
    trace_context jsonb,
    upsert_by_key boolean
)
PARTITION BY LIST (name);

CREATE TABLE pgboss.job_common (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    priority integer DEFAULT 0 NOT NULL,
    data jsonb,
    state pgboss.job_state DEFAULT 'created'::pgboss.job_state NOT NULL,
    retry_limit integer DEFAULT 2 NOT NULL,
    retry_count integer DEFAULT 0 NOT NULL,
    retry_delay integer DEFAULT 0 NOT NULL,
    retry_backoff boolean DEFAULT false NOT NULL,
    retry_delay_max integer,
    expire_seconds integer DEFAULT 900 NOT NULL,
    deletion_seconds integer DEFAULT 604800 NOT NULL,
    singleton_key text,
    singleton_on timestamp without time zone,
    group_id text,
    group_tier text,
    start_after timestamp with time zone DEFAULT now() NOT NULL,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    started_on timestamp with time zone,
    completed_on timestamp with time zone,
    keep_until timestamp with time zone DEFAULT (now() + '336:00:00'::interval) NOT NULL,
    output jsonb,
    dead_letter text,
    policy text,
    heartbeat_on timestamp with time zone,
    heartbeat_seconds integer,
    blocked boolean DEFAULT false NOT NULL,
    blocking boolean DEFAULT false NOT NULL,
    pending_dependencies integer DEFAULT 0 NOT NULL,
    source_name text,
    source_id uuid,
    source_created_on timestamp with time zone,
    source_retry_count integer,
    source_output jsonb,
    source_root_id uuid,
    trace_context jsonb,
    upsert_by_key boolean,
    CONSTRAINT job_key_strict_fifo_singleton_key_check CHECK ((NOT ((policy = 'key_strict_fifo'::text) AND (singleton_key IS NULL))))
);

CREATE TABLE pgboss.job_dependency (
    child_name text NOT NULL,
    child_id uuid NOT NULL,
    parent_name text NOT NULL,
    parent_id uuid NOT NULL
);

CREATE TABLE pgboss.queue (
    name text NOT NULL,
    policy text NOT NULL,
    retry_limit integer NOT NULL,
    retry_delay integer NOT NULL,
    retry_backoff boolean NOT NULL,
    retry_delay_max integer,
    expire_seconds integer NOT NULL,
    retention_seconds integer NOT NULL,
    deletion_seconds integer NOT NULL,
    dead_letter text,
    partition boolean NOT NULL,
    table_name text NOT NULL,
    deferred_count integer DEFAULT 0 NOT NULL,
    blocked_count integer DEFAULT 0 NOT NULL,
    queued_count integer DEFAULT 0 NOT NULL,
    ready_count integer DEFAULT 0 NOT NULL,
    warning_queued integer DEFAULT 0 NOT NULL,
    active_count integer DEFAULT 0 NOT NULL,
    failed_count integer DEFAULT 0 NOT NULL,
    total_count integer DEFAULT 0 NOT NULL,
    retained_count integer,
    retained_on timestamp with time zone,
    created_delta integer DEFAULT 0 NOT NULL,
    completed_delta integer DEFAULT 0 NOT NULL,
    failed_delta integer DEFAULT 0 NOT NULL,
    delta_on timestamp with time zone,
    delta_seconds integer,
    wait_bins integer[],
    run_bins integer[],
    ready_oldest_seconds integer,
    ready_history integer[] DEFAULT '{}'::integer[] NOT NULL,
    heartbeat_seconds integer,
    notify boolean DEFAULT false NOT NULL,
    paused_on timestamp with time zone,
    singletons_active text[],
    monitor_claim_on timestamp with time zone,
    monitor_on timestamp with time zone,
    maintain_on timestamp with time zone,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    updated_on timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT queue_check CHECK ((dead_letter IS DISTINCT FROM name))
);

CREATE TABLE pgboss.queue_stats (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    deferred_count integer DEFAULT 0 NOT NULL,
    queued_count integer DEFAULT 0 NOT NULL,
    ready_count integer DEFAULT 0 NOT NULL,
    active_count integer DEFAULT 0 NOT NULL,
    failed_count integer DEFAULT 0 NOT NULL,
    total_count integer DEFAULT 0 NOT NULL,
    created_delta integer,
    completed_delta integer,
    failed_delta integer,
    delta_seconds integer,
    delta_on timestamp with time zone,
    wait_bins integer[],
    run_bins integer[],
    ready_oldest_seconds integer,
    captured_on timestamp with time zone DEFAULT now() NOT NULL
)
PARTITION BY RANGE (captured_on);

CREATE TABLE pgboss.queue_stats_20261224 (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    deferred_count integer DEFAULT 0 NOT NULL,
    queued_count integer DEFAULT 0 NOT NULL,
    ready_count integer DEFAULT 0 NOT NULL,
    active_count integer DEFAULT 0 NOT NULL,
    failed_count integer DEFAULT 0 NOT NULL,
    total_count integer DEFAULT 0 NOT NULL,
    created_delta integer,
    completed_delta integer,
    failed_delta integer,
    delta_seconds integer,
    delta_on timestamp with time zone,
    wait_bins integer[],
    run_bins integer[],
    ready_oldest_seconds integer,
    captured_on timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE pgboss.queue_stats_20261225 (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    deferred_count integer DEFAULT 0 NOT NULL,
    queued_count integer DEFAULT 0 NOT NULL,
    ready_count integer DEFAULT 0 NOT NULL,
    active_count integer DEFAULT 0 NOT NULL,
    failed_count integer DEFAULT 0 NOT NULL,
    total_count integer DEFAULT 0 NOT NULL,
    created_delta integer,
    completed_delta integer,
    failed_delta integer,
    delta_seconds integer,
    delta_on timestamp with time zone,
    wait_bins integer[],
    run_bins integer[],
    ready_oldest_seconds integer,
    captured_on timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE pgboss.schedule (
    name text NOT NULL,
    key text DEFAULT ''::text NOT NULL,
    kind text DEFAULT 'cron'::text NOT NULL,
    cron text NOT NULL,
    timezone text DEFAULT 'UTC'::text,
    data jsonb,
    options jsonb,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    updated_on timestamp with time zone DEFAULT now() NOT NULL,
    last_job_id uuid,
    sent_on timestamp with time zone,
    CONSTRAINT schedule_kind_check CHECK ((kind = ANY (ARRAY['cron'::text, 'rrule'::text])))
);

CREATE TABLE pgboss.subscription (
    event text NOT NULL,
    name text NOT NULL,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    updated_on timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE pgboss.version (
    version integer NOT NULL,
    cron_on timestamp with time zone,
    bam_on timestamp with time zone,
    flow_on timestamp with time zone,
    reindex_on timestamp with time zone,
    monitor_backoff_on timestamp with time zone
);

CREATE TABLE pgboss.warning (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    type text NOT NULL,
    message text NOT NULL,
    data jsonb,
    created_on timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE public.absences (
    notification_id text NOT NULL COLLATE pg_catalog."C",
    audience text[] NOT NULL COLLATE pg_catalog."C"
);

CREATE TABLE public.alias_events (
    chain_id bigint NOT NULL,
    seq bigint NOT NULL,
    at bigint NOT NULL,
    claimant public.address NOT NULL,
    claimed public.address NOT NULL,
    claimed_chain_id bigint,
    added boolean NOT NULL
);

CREATE TABLE public.api_keys (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    key_hash text NOT NULL,
    channel public.address NOT NULL,
    name text NOT NULL,
    account public.address NOT NULL,
    wallet_chain_id bigint,
    grants jsonb NOT NULL,
    created_at bigint NOT NULL
);

CREATE TABLE public.arrivals (
    seq bigint NOT NULL,
    notification_id text NOT NULL COLLATE pg_catalog."C",
    account public.address,
    channel public.address NOT NULL,
    at bigint NOT NULL,
    withdrawn boolean NOT NULL
);

ALTER TABLE public.arrivals ALTER COLUMN seq ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.arrivals_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.bridge_outcomes (
    chain_id bigint NOT NULL,
    seq bigint NOT NULL,
    at bigint NOT NULL,
    transaction_hash text NOT NULL,
    account public.address NOT NULL,
    amount numeric NOT NULL,
    request_id text NOT NULL,
    spoke_chain_id bigint NOT NULL,
    failure text
);

CREATE TABLE public.bridge_refunds (
    chain_id bigint NOT NULL,
    seq bigint NOT NULL,
    at bigint NOT NULL,
    transaction_hash text NOT NULL,
    account public.address NOT NULL,
    amount numeric NOT NULL,
    task_key text NOT NULL,
    spoke_chain_id bigint NOT NULL
);

CREATE TABLE public.bridge_requests (
    chain_id bigint NOT NULL,
    seq bigint NOT NULL,
    at bigint NOT NULL,
    transaction_hash text NOT NULL,
    account public.address NOT NULL,
    amount numeric NOT NULL,
    id text NOT NULL,
    kind smallint NOT NULL
);

CREATE TABLE public.bridge_tasks (
    key text NOT NULL,
    task jsonb NOT NULL,
    version integer DEFAULT 0 NOT NULL,
    stage text,
    waiting_for text,
    transaction_id text,
    changed_at bigint NOT NULL,
    due_at bigint
);

CREATE TABLE public.chain_blocks (
    chain_id bigint NOT NULL,
    follower text NOT NULL,
    number bigint NOT NULL,
    hash text NOT NULL,
    "timestamp" bigint NOT NULL
);

CREATE TABLE public.chain_checkpoints (
    chain_id bigint NOT NULL,
    follower text NOT NULL,
    number bigint NOT NULL,
    hash text NOT NULL,
    "timestamp" bigint NOT NULL
);

CREATE TABLE public.chain_cursors (
    chain_id bigint NOT NULL,
    follower text NOT NULL,
    version bigint NOT NULL,
    rereading_to bigint
);

CREATE TABLE public.chain_reports (
    chain_id bigint NOT NULL,
    status jsonb,
    reported_at timestamp with time zone DEFAULT now() NOT NULL,
    asked bigint DEFAULT 0 NOT NULL,
    answered bigint DEFAULT 0 NOT NULL
);

CREATE TABLE public.channel_events (
    chain_id bigint NOT NULL,
    seq bigint NOT NULL,
    at bigint NOT NULL,
    channel public.address NOT NULL,
    change jsonb NOT NULL,
    identity text
);

CREATE TABLE public.channels (
    address public.address NOT NULL,
    standing jsonb NOT NULL,
    profile jsonb NOT NULL,
    profile_error text,
    cid text
);

CREATE TABLE public.choice_events (
    chain_id bigint NOT NULL,
    seq bigint NOT NULL,
    at bigint NOT NULL,
    rank bigint NOT NULL,
    channel public.address NOT NULL,
    account public.address NOT NULL,
    choices jsonb NOT NULL
);

CREATE TABLE public.delegate_events (
    chain_id bigint NOT NULL,
    seq bigint NOT NULL,
    at bigint NOT NULL,
    channel public.address NOT NULL,
    delegate public.address NOT NULL,
    added boolean NOT NULL
);

CREATE TABLE public.deliveries (
    notification_id text NOT NULL COLLATE pg_catalog."C",
    started boolean DEFAULT false NOT NULL,
    open_jobs integer DEFAULT 0 NOT NULL,
    parked jsonb DEFAULT '[]'::jsonb NOT NULL,
    accepted integer DEFAULT 0 NOT NULL,
    gone integer DEFAULT 0 NOT NULL,
    retrying integer DEFAULT 0 NOT NULL,
    resends integer DEFAULT 0 NOT NULL,
    inboxes integer
);

CREATE TABLE public.devices (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    account public.address NOT NULL,
    sign_in text NOT NULL,
    endpoint text NOT NULL,
    p256dh text NOT NULL,
    auth text NOT NULL,
    vapid_public_key text NOT NULL,
    encoding text DEFAULT 'aes128gcm'::text NOT NULL,
    label text,
    seen_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);

CREATE TABLE public.document_contents (
    sha256 text NOT NULL,
    bytes bytea NOT NULL
);

CREATE TABLE public.document_uploads (
    day integer NOT NULL,
    account public.address NOT NULL,
    bytes bigint NOT NULL
);

CREATE TABLE public.document_wants (
    cid text NOT NULL,
    spellings text[] NOT NULL,
    wanted_at bigint NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    due_at bigint NOT NULL,
    given_up_at bigint
);

CREATE TABLE public.documents (
    cid text NOT NULL,
    sha256 text,
    refusal text,
    CONSTRAINT documents_check CHECK (((sha256 IS NULL) <> (refusal IS NULL)))
);

CREATE TABLE public.failed_pushes (
    notification_id text NOT NULL COLLATE pg_catalog."C",
    device_id uuid NOT NULL,
    reason text NOT NULL,
    service text NOT NULL,
    failed_at bigint NOT NULL
);

CREATE TABLE public.kysely_migration (
    name character varying(255) NOT NULL,
    "timestamp" character varying(255) NOT NULL
);

CREATE TABLE public.kysely_migration_lock (
    id character varying(255) NOT NULL,
    is_locked integer DEFAULT 0 NOT NULL
);

CREATE TABLE public.leases (
    name text NOT NULL,
    holder uuid,
    expires_at timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL
);

CREATE TABLE public.notifications (
    id text NOT NULL COLLATE pg_catalog."C",
    chain_id bigint NOT NULL,
    seq bigint NOT NULL,
    at bigint NOT NULL,
    transaction_hash text,
    sender public.address NOT NULL,
    channel public.address NOT NULL,
    status text NOT NULL,
    reason text,
    type text,
    content jsonb,
    push_until bigint,
    expires_at bigint,
    filter jsonb,
    origin text NOT NULL,
    cid text,
    recipient public.address,
    author jsonb,
    fingerprint text,
    created_at bigint,
    source_chain_id bigint
);

CREATE SEQUENCE public.off_chain_order
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

CREATE TABLE public.push_profiles (
    account public.address NOT NULL,
    key_ids text[] NOT NULL,
    public_key text NOT NULL,
    encrypted_private_key text NOT NULL
);

CREATE TABLE public.push_send_proofs (
    digest text NOT NULL,
    channel public.address NOT NULL,
    recipient public.address NOT NULL,
    signed_at bigint,
    used_at bigint NOT NULL,
    sent boolean NOT NULL
);

CREATE TABLE public.push_subscription_proofs (
    digest text NOT NULL,
    channel public.address NOT NULL,
    account public.address NOT NULL,
    subscribed boolean NOT NULL,
    signed_at bigint,
    seq bigint NOT NULL
);

ALTER TABLE public.push_subscription_proofs ALTER COLUMN seq ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.push_subscription_proofs_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE UNLOGGED TABLE public.rate_limits (
    key text NOT NULL,
    points integer DEFAULT 0 NOT NULL,
    expire bigint
);

CREATE TABLE public.read_marks (
    account public.address NOT NULL,
    notification_id text NOT NULL COLLATE pg_catalog."C"
);

CREATE TABLE public.read_watermarks (
    account public.address NOT NULL,
    box text NOT NULL,
    channel public.address NOT NULL,
    through bigint NOT NULL
);

CREATE TABLE public.recipients (
    notification_id text NOT NULL COLLATE pg_catalog."C",
    account public.address NOT NULL,
    channel public.address NOT NULL,
    at bigint NOT NULL,
    chain_id bigint NOT NULL,
    seq bigint NOT NULL
);

CREATE TABLE public.sign_in_nonces (
    nonce text NOT NULL,
    expires_at bigint NOT NULL
);

CREATE TABLE public.sign_ins (
    token_hash text NOT NULL,
    account public.address NOT NULL,
    wallet_chain_id bigint,
    expires_at bigint NOT NULL
);

CREATE TABLE public.sponsored_calls (
    id text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    chain_id bigint NOT NULL,
    action text NOT NULL,
    signer text NOT NULL,
    channel text NOT NULL,
    nonce bigint NOT NULL,
    expiry numeric(78,0) NOT NULL,
    data text NOT NULL,
    gas_limit integer NOT NULL,
    cost numeric(78,0) NOT NULL,
    status text DEFAULT 'queued'::text NOT NULL,
    reason text,
    transaction_id text COLLATE pg_catalog."C",
    place integer,
    hash text,
    block_number bigint,
    changed_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE public.sponsored_calls ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.sponsored_calls_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.subscriber_counts (
    channel public.address NOT NULL,
    version bigint NOT NULL,
    count bigint NOT NULL,
    counted_at bigint NOT NULL
);

CREATE TABLE public.subscription_events (
    chain_id bigint NOT NULL,
    seq bigint NOT NULL,
    at bigint NOT NULL,
    rank bigint NOT NULL,
    channel public.address NOT NULL,
    account public.address NOT NULL,
    subscribed boolean NOT NULL
);

CREATE TABLE public.subscription_versions (
    channel public.address NOT NULL,
    version bigint NOT NULL
);

CREATE TABLE public.transaction_attempts (
    transaction_id text NOT NULL COLLATE pg_catalog."C",
    number integer NOT NULL,
    hash text NOT NULL,
    signed text NOT NULL,
    cancels boolean NOT NULL
);

CREATE TABLE public.transactions (
    id text DEFAULT gen_random_uuid() NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    version integer DEFAULT 0 NOT NULL,
    chain_id bigint NOT NULL,
    sender text NOT NULL,
    recipient text NOT NULL,
    data text NOT NULL,
    value numeric(78,0) NOT NULL,
    gas numeric(78,0) NOT NULL,
    purpose text NOT NULL,
    max_cost numeric(78,0) NOT NULL,
    status text DEFAULT 'queued'::text NOT NULL,
    final boolean DEFAULT false NOT NULL,
    nonce bigint,
    absent_until bigint,
    hash text,
    block_number bigint,
    block_hash text,
    cost numeric(78,0),
    paid_at timestamp with time zone,
    error text
);

ALTER TABLE public.transactions ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.transactions_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.trigger_effects (
    serial bigint NOT NULL,
    trigger text NOT NULL,
    chain_id bigint NOT NULL,
    seq bigint NOT NULL,
    at bigint NOT NULL,
    channel public.address NOT NULL,
    key text,
    notification_id text COLLATE pg_catalog."C"
);

ALTER TABLE public.trigger_effects ALTER COLUMN serial ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.trigger_effects_serial_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.trigger_events (
    trigger text NOT NULL,
    chain_id bigint NOT NULL,
    seq bigint NOT NULL,
    place integer NOT NULL,
    log jsonb NOT NULL,
    due_at bigint DEFAULT 0 NOT NULL,
    failures integer DEFAULT 0 NOT NULL,
    error text
);

CREATE TABLE public.triggers (
    name text NOT NULL,
    version bigint DEFAULT 0 NOT NULL,
    memory text DEFAULT '{}'::text NOT NULL,
    served_at bigint NOT NULL,
    chain_id bigint,
    start_block bigint,
    due_at bigint DEFAULT 0 NOT NULL,
    failures integer DEFAULT 0 NOT NULL,
    error text
);

ALTER TABLE ONLY pgboss.job ATTACH PARTITION pgboss.job_common DEFAULT;

ALTER TABLE ONLY pgboss.queue_stats ATTACH PARTITION pgboss.queue_stats_20261224 FOR VALUES FROM ('2026-12-24 00:00:00+00') TO ('2026-12-25 00:00:00+00');

ALTER TABLE ONLY pgboss.queue_stats ATTACH PARTITION pgboss.queue_stats_20261225 FOR VALUES FROM ('2026-12-25 00:00:00+00') TO ('2026-12-26 00:00:00+00');

INSERT INTO pgboss.instance VALUES ('42ecd279-b9a1-4da9-be82-a91adc1fd8f2', NULL, 'vm', 23261, '12.40.0', 'v24.21.0', 'pgboss:42ecd279', 30, true, false, true, false, false, 10, 1, 1, 0, '[]', '{"cpu": null, "rss": 193585152, "cgroup": 1, "cpuLimit": 2, "heapUsed": 49042784, "heapLimit": 4496293888, "loopDelay": null, "memoryUsed": null, "memoryLimit": 25276121088, "cpuThrottled": null, "loopDelayMax": null, "loopUtilization": null}', '{"adapter": "pg", "backend": "postgres", "migrate": true, "reindex": true, "schedule": false, "supervise": true, "createSchema": true, "useListenNotify": false, "bamIntervalSeconds": 60, "flowIntervalSeconds": 5, "warningRetentionDays": 365, "monitorIntervalSeconds": 1, "queueStatRetentionDays": 7, "reindexIntervalSeconds": 86400, "instanceHeartbeatSeconds": 30, "superviseIntervalSeconds": 1, "queueCacheIntervalSeconds": 60, "cronMonitorIntervalSeconds": 30, "maintenanceIntervalSeconds": 86400, "clockMonitorIntervalSeconds": 600}', 0, NULL, '2026-12-24 11:16:54.011338+00', '2026-12-24 11:16:54.011338+00', NULL);
INSERT INTO pgboss.instance VALUES ('e5a90e38-e1e5-4cad-92ee-e16ceefc1dd4', NULL, 'vm', 23228, '12.40.0', 'v24.21.0', 'pgboss:e5a90e38', 30, true, false, true, false, false, 10, 1, 1, 0, '[]', '{"cpu": null, "rss": 189325312, "cgroup": 1, "cpuLimit": 2, "heapUsed": 48345784, "heapLimit": 4496293888, "loopDelay": null, "memoryUsed": null, "memoryLimit": 25276121088, "cpuThrottled": null, "loopDelayMax": null, "loopUtilization": null}', '{"adapter": "pg", "backend": "postgres", "migrate": true, "reindex": true, "schedule": false, "supervise": true, "createSchema": true, "useListenNotify": false, "bamIntervalSeconds": 60, "flowIntervalSeconds": 5, "warningRetentionDays": 365, "monitorIntervalSeconds": 1, "queueStatRetentionDays": 7, "reindexIntervalSeconds": 86400, "instanceHeartbeatSeconds": 30, "superviseIntervalSeconds": 1, "queueCacheIntervalSeconds": 60, "cronMonitorIntervalSeconds": 30, "maintenanceIntervalSeconds": 86400, "clockMonitorIntervalSeconds": 600}', 0, NULL, '2026-12-24 11:16:52.358685+00', '2026-12-24 11:16:52.358685+00', '2026-12-24 11:17:04.177188+00');

INSERT INTO pgboss.job_common VALUES ('77d6aabe-32bf-4ace-b924-c03d2a33ff54', 'push-bulk', 0, '{"id": "9e8ea3f898a0fa458ec7356462662e0b", "kind": "plan", "page": 0, "after": ""}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', NULL, '2026-12-24 11:16:56.326126+00', '2026-12-24 11:16:56.326126+00', '2026-12-24 11:16:56.361468+00', '2026-12-24 11:16:56.38494+00', '2028-01-28 11:16:56.326126+00', NULL, NULL, 'standard', '2026-12-24 11:16:56.361468+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('2dc57f51-fe43-401d-8cb4-abb4d2dcc55b', 'push-bulk', 0, '{"id": "9e8ea3f898a0fa458ec7356462662e0b", "kind": "page", "page": 0, "range": {"after": "", "through": "~"}}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', NULL, '2026-12-24 11:16:56.38494+00', '2026-12-24 11:16:56.38494+00', '2026-12-24 11:16:56.394837+00', '2026-12-24 11:16:56.672436+00', '2028-01-28 11:16:56.38494+00', NULL, NULL, 'standard', '2026-12-24 11:16:56.61747+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('6fbb5702-92bb-4b52-8fd1-aaf21056802e', 'push-direct', 0, '{"id": "027492b301cc22d02324da08693d9202", "kind": "direct"}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', NULL, '2026-12-24 11:16:57.136602+00', '2026-12-24 11:16:57.136602+00', '2026-12-24 11:16:57.174981+00', '2026-12-24 11:16:57.224615+00', '2028-01-28 11:16:57.136602+00', NULL, NULL, 'standard', '2026-12-24 11:16:57.174981+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('4376023b-aa02-4cec-9ba1-ebcadcdf0980', 'push-direct', 0, '{"id": "3576da0a3ffd5a33816e9625e46f846d", "kind": "direct"}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', NULL, '2026-12-24 11:16:58.207613+00', '2026-12-24 11:16:58.207613+00', '2026-12-24 11:16:58.242539+00', '2026-12-24 11:16:58.357655+00', '2028-01-28 11:16:58.207613+00', NULL, NULL, 'standard', '2026-12-24 11:16:58.242539+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('0c5f68da-4d6b-4dca-8734-f5f3e8a56e33', 'push-direct', 0, '{"id": "dcb78071e31b8e025ceeca69b05100fe", "kind": "direct"}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', NULL, '2026-12-24 11:16:58.282422+00', '2026-12-24 11:16:58.282422+00', '2026-12-24 11:16:58.306857+00', '2026-12-24 11:16:58.433611+00', '2028-01-28 11:16:58.282422+00', NULL, NULL, 'standard', '2026-12-24 11:16:58.306857+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('42cd71a1-aabd-41a4-9f82-c99977816772', 'push-direct', 0, '{"id": "6ee7bf95c48e8c533f98c71e974f35cb", "kind": "direct"}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', NULL, '2026-12-24 11:16:58.319949+00', '2026-12-24 11:16:58.319949+00', '2026-12-24 11:16:58.393801+00', '2026-12-24 11:16:58.50074+00', '2028-01-28 11:16:58.319949+00', NULL, NULL, 'standard', '2026-12-24 11:16:58.393801+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('6c45d79a-1be1-451d-817f-924436646536', 'push-direct', 0, '{"id": "14cfdc16ce482b2e421c3b9dd1193a8a", "kind": "direct"}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', NULL, '2026-12-24 11:16:58.415272+00', '2026-12-24 11:16:58.415272+00', '2026-12-24 11:16:58.471779+00', '2026-12-24 11:16:58.607733+00', '2028-01-28 11:16:58.415272+00', NULL, NULL, 'standard', '2026-12-24 11:16:58.471779+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('f9485ccc-93fa-45ba-a157-802d68e42871', 'push-direct', 0, '{"id": "84b9c90cde7657db9dd9c3e2269481de", "kind": "direct"}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', NULL, '2026-12-24 11:16:58.501446+00', '2026-12-24 11:16:58.501446+00', '2026-12-24 11:16:58.567443+00', '2026-12-24 11:16:58.666619+00', '2028-01-28 11:16:58.501446+00', NULL, NULL, 'standard', '2026-12-24 11:16:58.567443+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('cbb59ab6-495f-468e-884a-94ddba47ee1f', 'push-bulk', 0, '{"id": "51d139af4bc1705f91be8f77cf5cc95a", "kind": "plan", "page": 0, "after": ""}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', NULL, '2026-12-24 11:16:59.131591+00', '2026-12-24 11:16:59.131591+00', '2026-12-24 11:16:59.182749+00', '2026-12-24 11:16:59.241136+00', '2028-01-28 11:16:59.131591+00', NULL, NULL, 'standard', '2026-12-24 11:16:59.182749+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('40ab1e0c-d203-4db3-87df-fde2dc4056ef', 'push-bulk', 0, '{"id": "51d139af4bc1705f91be8f77cf5cc95a", "kind": "page", "page": 0, "range": {"after": "", "through": "~"}}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', NULL, '2026-12-24 11:16:59.241136+00', '2026-12-24 11:16:59.241136+00', '2026-12-24 11:16:59.248907+00', '2026-12-24 11:16:59.269557+00', '2028-01-28 11:16:59.241136+00', NULL, NULL, 'standard', '2026-12-24 11:16:59.248907+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('20406645-711b-413b-996b-e6a21d34dbf7', 'push-direct', 0, '{"id": "42bb082c2ada3b7b7120ec1c763834ad", "kind": "direct"}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', NULL, '2026-12-24 11:16:59.414853+00', '2026-12-24 11:16:59.414853+00', '2026-12-24 11:16:59.432787+00', '2026-12-24 11:16:59.507369+00', '2028-01-28 11:16:59.414853+00', NULL, NULL, 'standard', '2026-12-24 11:16:59.432787+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('c00bf06e-7dcc-4ace-ac46-ac959ae7b979', 'push-direct', 0, '{"id": "1c8e9e30259ac0e1a1b1c81bdd44b90f", "kind": "direct"}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', NULL, '2026-12-24 11:16:59.556196+00', '2026-12-24 11:16:59.556196+00', '2026-12-24 11:16:59.591198+00', '2026-12-24 11:16:59.647497+00', '2028-01-28 11:16:59.556196+00', NULL, NULL, 'standard', '2026-12-24 11:16:59.591198+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('0a7e66f3-5bd4-4086-b0d0-d0040582fb1e', 'push-bulk', 0, '{"id": "f6880285a0158cfc270b9f51cce31966", "kind": "plan", "page": 0, "after": ""}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', NULL, '2026-12-24 11:16:59.699916+00', '2026-12-24 11:16:59.699916+00', '2026-12-24 11:16:59.719361+00', '2026-12-24 11:16:59.765311+00', '2028-01-28 11:16:59.699916+00', NULL, NULL, 'standard', '2026-12-24 11:16:59.719361+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('79a8b7d6-1519-4dc5-aa5e-a0167fea7b30', 'push-bulk', 0, '{"id": "f6880285a0158cfc270b9f51cce31966", "kind": "page", "page": 0, "range": {"after": "", "through": "~"}}', 'active', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', NULL, '2026-12-24 11:16:59.765311+00', '2026-12-24 11:16:59.765311+00', '2026-12-24 11:16:59.77437+00', NULL, '2028-01-28 11:16:59.765311+00', NULL, NULL, 'standard', '2026-12-24 11:16:59.77437+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('249746ea-9bb6-47bc-885f-f772bdecd042', 'push-direct', 0, '{"id": "04c15d468020dde186b75a10d884c0f3", "kind": "direct"}', 'completed', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', NULL, '2026-12-24 11:16:59.836878+00', '2026-12-24 11:16:59.836878+00', '2026-12-24 11:16:59.853219+00', '2026-12-24 11:17:00.187567+00', '2028-01-28 11:16:59.836878+00', NULL, NULL, 'standard', '2026-12-24 11:16:59.853219+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('b4ede842-073d-4a2d-a7c0-13997a58415c', 'push-retry', 0, '{"id": "04c15d468020dde186b75a10d884c0f3", "kind": "retry", "origin": "http://127.0.0.1:45413", "reason": "HTTP 503", "attempt": 1, "devices": ["7bebfd25-4d8a-4956-beb2-4caeb34b2cfa"], "delaySeconds": 300}', 'created', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, 'http://127.0.0.1:45413', NULL, '2026-12-24 11:22:00.187567+00', '2026-12-24 11:17:00.187567+00', NULL, NULL, '2028-01-28 11:22:00.187567+00', NULL, NULL, 'standard', NULL, 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('1ada34b7-3e84-4bee-85e9-8864f83a8e62', 'push-direct', 0, '{"id": "a420e45bd65781f979c1675703b27a05", "kind": "direct"}', 'created', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', NULL, '2026-12-24 11:17:00.516464+00', '2026-12-24 11:17:00.516464+00', NULL, NULL, '2028-01-28 11:17:00.516464+00', NULL, NULL, 'standard', NULL, 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('6c5c4395-fd0b-478c-b52b-4e511e7a6c99', 'push-bulk', 0, '{"id": "22e8e03aba017209dac5142ab3f7bd42", "kind": "plan", "page": 0, "after": ""}', 'created', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', NULL, '2026-12-24 11:17:00.564996+00', '2026-12-24 11:17:00.564996+00', NULL, NULL, '2028-01-28 11:17:00.564996+00', NULL, NULL, 'standard', NULL, 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO pgboss.job_common VALUES ('dda838a0-3621-48bc-8920-95f9ae1a5ceb', 'push-direct', 0, '{"id": "51d139af4bc1705f91be8f77cf5cc95a", "kind": "accounts", "accounts": ["0xcd3b766ccdd6ae721141f452c550ca635964ce71"]}', 'created', 10000, 0, 1, true, 60, 900, 3600, NULL, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', NULL, '2026-12-24 11:17:00.960748+00', '2026-12-24 11:17:00.960748+00', NULL, NULL, '2028-01-28 11:17:00.960748+00', NULL, NULL, 'standard', NULL, 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);

INSERT INTO pgboss.queue VALUES ('push-bulk', 'standard', 10000, 1, true, 60, 900, 34560000, 3600, NULL, false, 'job_common', 0, 0, 1, 1, 0, 1, 0, 7, 0, '2026-12-24 11:16:53.674336+00', 0, 0, 0, NULL, NULL, NULL, NULL, NULL, '{1,1,1,0,0,0,0,0,0,0,0}', 10, false, NULL, NULL, '2026-12-24 11:17:03.672927+00', '2026-12-24 11:17:03.674336+00', '2026-12-24 11:16:53.372068+00', '2026-12-24 11:16:52.372643+00', '2026-12-24 11:16:54.031045+00');
INSERT INTO pgboss.queue VALUES ('push-direct', 'standard', 10000, 1, true, 60, 900, 34560000, 3600, NULL, false, 'job_common', 0, 0, 2, 2, 0, 0, 0, 11, 0, '2026-12-24 11:16:53.674336+00', 0, 0, 0, NULL, NULL, NULL, NULL, NULL, '{2,2,2,0,0,0,0,0,0,0,0}', 10, false, NULL, NULL, '2026-12-24 11:17:03.672927+00', '2026-12-24 11:17:03.674336+00', '2026-12-24 11:16:53.372068+00', '2026-12-24 11:16:52.366329+00', '2026-12-24 11:16:54.025465+00');
INSERT INTO pgboss.queue VALUES ('push-retry', 'standard', 10000, 1, true, 60, 900, 34560000, 3600, NULL, false, 'job_common', 1, 0, 1, 0, 0, 0, 0, 1, 0, '2026-12-24 11:16:53.674336+00', 0, 0, 0, NULL, NULL, NULL, NULL, NULL, '{0,0,0,0,0,0,0,0,0,0,0}', 10, false, NULL, NULL, '2026-12-24 11:17:03.672927+00', '2026-12-24 11:17:03.674336+00', '2026-12-24 11:16:53.372068+00', '2026-12-24 11:16:52.37603+00', '2026-12-24 11:16:54.034461+00');

INSERT INTO pgboss.version VALUES (48, NULL, '2026-12-24 11:16:52.357057+00', '2026-12-24 11:17:02.357739+00', '2026-12-24 11:16:53.408028+00', NULL);

INSERT INTO public.alias_events VALUES (31337, 62914560, 1798111014, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xbda5747bfd65f08deb54cb465eb87d40e51b197e', 31338, true);
INSERT INTO public.alias_events VALUES (31338, 40894464, 1798111014, '0xbda5747bfd65f08deb54cb465eb87d40e51b197e', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 31337, true);

INSERT INTO public.api_keys VALUES ('2065d00f-3d21-469a-9b67-9b1742a4cd85', 'acb8d5f323b22a3f93f319c1005bd3e564acafe2583cfc518fc5a5ba1defe8fb', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 'Backend', '0xbcd4042de499d14e55001ccbb24a551f3b954096', NULL, '[]', 1798111015);
INSERT INTO public.api_keys VALUES ('85759cd0-563f-42db-af2c-921399c68314', '97bfd0431f404a3cc002898fd9e0e08b10daa16a655d70f7b010bf0f35f76599', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 'Backend', '0x71be63f3384f5fb98995898a86b02fb2426c5788', NULL, '[]', 1798111020);

INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (1, '9e8ea3f898a0fa458ec7356462662e0b', NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111016, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (2, '027492b301cc22d02324da08693d9202', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111017, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (3, '3576da0a3ffd5a33816e9625e46f846d', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111018, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (4, 'dcb78071e31b8e025ceeca69b05100fe', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111018, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (5, 'dcb78071e31b8e025ceeca69b05100fe', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111018, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (6, '6ee7bf95c48e8c533f98c71e974f35cb', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111018, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (7, '14cfdc16ce482b2e421c3b9dd1193a8a', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111018, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (8, '84b9c90cde7657db9dd9c3e2269481de', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798111018, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (9, '51d139af4bc1705f91be8f77cf5cc95a', NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111019, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (10, '42bb082c2ada3b7b7120ec1c763834ad', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798111019, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (11, '1c8e9e30259ac0e1a1b1c81bdd44b90f', '0xdf3e18d64bc6a983f673ab319ccae4f1a57c7097', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798111019, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (12, 'f6880285a0158cfc270b9f51cce31966', NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798111019, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (13, '04c15d468020dde186b75a10d884c0f3', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798111019, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (14, 'a420e45bd65781f979c1675703b27a05', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798111020, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (15, '22e8e03aba017209dac5142ab3f7bd42', NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798111020, false);
INSERT INTO public.arrivals OVERRIDING SYSTEM VALUE VALUES (16, '51d139af4bc1705f91be8f77cf5cc95a', '0xcd3b766ccdd6ae721141f452c550ca635964ce71', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111019, false);

INSERT INTO public.bridge_requests VALUES (31338, 47185930, 1798111020, '0xa9f94854cd098a74b3dda8517111d31e2af156b0c0bdddc8115d8c2132b8ecad', '0x2546bcd3c84621e976d8185a91a922ae77ecec30', 50000000000000000000, '0xc592e6d488dde57c8bed0611a9e6631ba224c8955e7c313f80fb97665d125489', 0);

INSERT INTO public.bridge_tasks VALUES ('0xc592e6d488dde57c8bed0611a9e6631ba224c8955e7c313f80fb97665d125489', '{"id": "0xc592e6d488dde57c8bed0611a9e6631ba224c8955e7c313f80fb97665d125489", "kind": "request", "chainId": 31338}', 0, 'sent', 'Wormhole''s guardians, who sign once its block is final.', NULL, 1798111021027, 1798111024362);

INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 0, '0xf01057399949c2f45a540c9422f6f7672a37323b294127d39c777a7713f2bcf3', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 1, '0xcd52478896bcd605a7bc07610cb3f760b8153d283afe22bec24f5456e3d9d5aa', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 2, '0xfdad9b585fee7c4d5acc578a51073d2219835af84aa7d6b160d675f893df0de3', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 3, '0x6e77b7c1eb92e888124a513be7ef058a6a359049b348939e7ca6f39588bfa75d', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 4, '0x3da263d7ae50f2265cad3cb0e2d101fd97da37d19d5dcd6af0d1f8c6e7eb6992', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 5, '0x341fa2c3ec07f7460d3192bf15e4ae8cb57c2cdbbb21cabf80cfe0e11a7f0d94', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 6, '0x85e44028f00a93e67882e7a8c2f5f5d101d5e71d8388270097cc77293db86d09', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 7, '0x133b66ffed52d8347539ff7e34385745c398e9a8f268a82825184018361e8084', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 8, '0xccb0eb0b89d6579472dc6c366e7aa57668b45e23bdbf9d74458b01c693a0910a', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 9, '0x1cd1b24d21bc090dda6945da74fa4bb7fac19ae7ccdf191dd7b9821b938df16c', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 10, '0xd78c3a4e0db8bb1f20cdbac6d7ad6c8759a4278257681d8f49b604e649789085', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 11, '0x9ef36605ef3646be1f8482d27bcac64705a373dc7f900227a650646fd2b6806a', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 12, '0xaa2c36d4c1d4361163e8837f42a3c43dfc6a2b33d4a31f5680f8a65ad7001a6c', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 13, '0x30c0171b4c18c0c15ffcda8b02e764f19fed694bec4dec78af45b3b478223c80', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 14, '0x0271da8bab6b38eccd4ed746022eae11730bb034e241a57c1e86635763e4b172', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 15, '0x855da04f4cdf5caa2394af1f82729546d3ef0a191c192589e1014639673d270c', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 16, '0x092956e91fbab1c2460e999aa9d75a861a2bc4b7ce7870098f56d9b23c4add81', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 17, '0x84dfbaf0ae45aec20a1c1cc1f6c12ce8a6d74e100dfd9d5960064b4b52fc7145', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 18, '0xfc7086a8e49a16c1c5fbcf07622364ca9e3b6a7451aaa306f135ea6f5bb629f5', 1798111009);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 19, '0xa122487e04b0b6727fe4280b5d4d364bf748d9a4e6c81f07ca008ea578435dc1', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 20, '0x0131ad788a87401ad13bf7c3f419dd865d2e13c325099fe50f4b97fc8f10e37b', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 21, '0xa12035fa7b5fa4fe702bd7f6b9fd33b3c8bea7c0776c9d83432df9d20e12c564', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 22, '0x6472c4c5015dbd8e1a3c2e1fcf3711e76b3fe591fc47c62769b2fe1ac2d4a09c', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 23, '0x3d2e96adbd08a66ba5a360bdaae344674468d8ef55374643fc3b4edd45023319', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 24, '0x27b9e517a155368c5f96886f33e6b2b3ad697fd1cfcbb8ef6c94f067c8d49630', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 25, '0xae0664ea17a9f7f1d97003673d232ef2b31497be0b766518c4bd9221a8444ad7', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 26, '0x0f693e23e307596553426bfb982f956c0de7229175f67f98a562931e59a6811a', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 27, '0x5b4f5c8f5dd240f21ce7665b482d5b813e370599e4fa91aef89e3c2d4073f5f1', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 28, '0x212667f55a47bdb5a7a5b6a34261c77de2f261b99f2de16c44397ab5a8d36f75', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 29, '0x1123daadc8b6ccb476f2e899a6e83a685513b290ee59654756c9a6c8ecc3be3b', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 30, '0xdd07210f482f257fb91a9b7607e44b55c2a4bb5e54be09ec9597e5022988367e', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 31, '0x06bff78def6f6e8f72e4abe0fec91a894efe21818a7eb9a3b7155fa7293a659a', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 0, '0xf01057399949c2f45a540c9422f6f7672a37323b294127d39c777a7713f2bcf3', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 1, '0x77bcebc629c3804216d40bd6aeb9d3232acb7f7a1e923eb633d009bbd2aabd46', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 2, '0x03692d44add0d433d8f70fcd5e9855aded9c5e3b2ddbac938884bb4b9c94370e', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 3, '0x9751221715985f51194fd59fd8f10b458a7bd34b189cc211a500c0db4641c732', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 4, '0x9179122084301c42ab6c8c477316b117718e0ba5db78654d22d68bb043642ced', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 5, '0xbfcc7692c65ac3987b79c60358efa4bed88f378f697ff95330fa89c878293fc5', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 6, '0x54266aa16035721bc9481bf24a0fe15b0d3b2327dd76f772f8138519b0d4470d', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 7, '0x725b0d0c2d4918f232cdfb6c5023e499d2ded5e76a4fa989d28aec0af1a31424', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 8, '0xdd98e1d9d984f5cc4e1dff955a9255d918f70f40538d12ece3e6e63764d02b55', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 9, '0xb203150b479cec67eb854fac954755cdbddd7d792077268e8a703e07416df4e2', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 10, '0x7b922eb7b7f0feb2c50c6d290d108c5198755a2fc3610b13c7e7c883889c50b8', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 11, '0x4b3cb1bac49b8c67744c2de50a162c5f066656cc29fde1d8b53e21a93df1f5ad', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 12, '0xdfd1a6fc48ca72e908b43c3018c1e5f12d15703b93facf2605aee2b0c825d2f8', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 13, '0x2bb00e4a64a4d34a5f7694618ac75636018a060ffaaa2db1988c5ddd61ff1967', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 14, '0x95159f6af6835ed643d8cac1473881170738ae79fedcf0b303f78faf51b142eb', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 15, '0x8819cce23e864c8bd9e178aecbf438eae78192e421f11bc25baedc0931bd7f1b', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 16, '0xd576b8fab63589b2c9b07c7a9bb22308e36cb08cac7bc552970010917e02aa3c', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 17, '0xeb30ae148da5d9f6bc65348aa5509147f19a04d8862d4e83cbbdb6e0d76c9422', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 18, '0xa0fb1dfae70ec87b509e431fbc78f03545c9f92d732238b420f3f7284b94f814', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 19, '0x71b760bfaa34458231fedb92a0b373fc71571127e4b19949239901251d565f67', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 20, '0x31ae6f63888177c8f0f25f2d328f3bafeb077114db38803177f1c60ae85ec295', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 21, '0x95f2100f6aa4e28c9296357389151c249090c7c4cfdeb05a96a5ed819eee3f49', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 22, '0x6ea0fe2b6d3b862ad8043f147f305d4a0c987d599402fd6e017d0ca5b2f3ec83', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 23, '0x96a183a66d40562aa059290dc11f8fadeb975a66b4edd331403edea70f8fdace', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 24, '0xcd26287ce2e3d5c89a4086f22b56f708021f612f880f529f8a57777a8639e7a5', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 25, '0x39f552eea90dea07f9af7e6223da2bf88392f70ff4bef0f898b886bf0b15e16c', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 26, '0xea717f5287f678acbbe415adbc68c8e63269d8d1baa96a4650fd3bd172fc9ba6', 1798111009);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 27, '0x2fbee306a690ce0d6953545e0271356f24a5f09b2263d521b7e9952fc1627a42', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 28, '0xdff40452f1b05d2c74d513c5c612f8403b2532df472fe96233074e38b30ff198', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 29, '0x88f02441074404a4cee535728a128a713580b37a8e84bf51a035edc3fd4233ce', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 30, '0x4b9a8683fc9471cf8be60e1d2f6686a2ed3d8519670e83f9e767bb6484683221', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 31, '0x4e3406d14ed8a1a34b3f9678e00911093310b00488300018e40c1c90b7ba40a0', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 32, '0xbed09930c16f3368bba0c84092e43996a82a23f9ae492bb71efab2d31ee9eeb2', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 33, '0x7110697752b0bf8225c6679f1c5948c99bad039f0099b1c4596bebb8e8f6c880', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 34, '0x0747425a11f8084ef856c2d854ff53b8167b021a04ea878b38b0cb30ae4b08ca', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 35, '0x987eb90440cf0441d522a24803b6000fcc1ed6879733e1fd22a97e430fdf615a', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 36, '0xef6bd99cd7de3d0e5e494da7184ed0f860a601c6aadea0c089e0eee42ec2a124', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 37, '0x165304b40815d2b1065663a7a722951b55e65b5d8e60b34905d244c7f16e9c9c', 1798111010);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 38, '0xcc10c2e180c36d9a7d14c844d89a49564e169bad4d839f50c20b3425f1ab81df', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 32, '0xa9ce5cc0a3471ff9c37a79c8139dbf947aaf83bea3e7b09c461190040509110b', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 33, '0x5917781c42b79c689d6db2b88ba4f5ccbc1447842e10bdaa95cad0398a9e5d64', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 34, '0x7646ea6d84b1af0dd551f75932521844a665c1fbe3b267775c9a8ecb0a08e16d', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 35, '0x10639094385fed3ab75ae2d8bff2875fc093c393c1a887344e8643f2ed5fcb37', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 36, '0xffb0d8ec3be935966b2f53f96f3238da1b4333aa1892ac449ceb436699fa1a09', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 37, '0x8fc59e1fc5b3ad1db7bcd32ebe96f05a7956c7aa46fc01aee38e629e20dc2e11', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 38, '0x7c88fe05836456f73a68a500c920f7e1d0fe45b396247ef696025709062d0fa1', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 39, '0x026c11204f177a71d4f35f1aff66524c9a93117d308ccf5585de625c2154b459', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 40, '0x28d0104706fc183235b0b61adce4e842242dd6b4e14ee4f6d21efc701d8dfdbc', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 41, '0xc7bae304b8ffab1c43261a4f2fc65593675b551e6dd0d14d2ac690a92ad61fd5', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 42, '0x46f4ea543094a426700462f8132880d7024da8677d064710d7ceec20ebf10ec4', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 43, '0xcfd68f356b485ddb82fbe88bd71c04126ce6469bd951cbd001fbffe896005e6f', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 44, '0x3baa86c9678b25f6ffce4a5e2ade0fbf40e82f89ad4150b57a8bb044c200a110', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 45, '0x6bdab84876fd953e398d5399d2120f359e8ffbb75f20181cf57f144d118b381a', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 46, '0x7947444e750be484b95443bcafc4822f8eed64bfa9d4a77e7da64dbb3fdc9e70', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 47, '0x51cc411e3888d42f566b188d808c85ecdf84aa8d9dc20a2c8d586ef82d73b2ed', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 48, '0xde14c82ec1a6f89545f017597aa8dc9f8f6ac90d714a7e6d8a4a63f2b479a5c3', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 49, '0xb7ec83c313bac825b9e3c7a130ac8856d32b08527543d605131966c57500049d', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 50, '0x7291d9c4d95193a94186e9f813bb97cc0531afbc1d2f31a38c5b57f92974a046', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 51, '0xadeebd1a582060324156f0c3d2aa512a010613a9dd3c39c5770f322b24a7ac92', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 52, '0x4db1075e6611b8e0abecc05f2fdc531598c22005bdb86c6917f21d8c6f6153a4', 1798111010);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 53, '0x5ee44795bb17a13fcf872bcd89eecf9f7a2b050da11bbcef8d564b37561dd915', 1798111011);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 54, '0xf311a76ad881dcc597b87e2dc5728c9e69fdb9ce10ceb98e3c29bb3524836c89', 1798111011);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 55, '0x5db29a25966db91a5825fbfcefffe79f5faf101fea5f8fad87971c33e22b4345', 1798111011);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 56, '0x0d32c94c45f9a8b53ffc013c8a45ef657f47099827e5cae09e7033adb27b5875', 1798111011);
INSERT INTO public.chain_blocks VALUES (31337, 'trigger payments', 57, '0x7b4a0c559e711bad45eaa64011ff67fa0852c9fce5fe67f29ca2ba59d1de5f86', 1798111014);
INSERT INTO public.chain_blocks VALUES (31337, 'trigger payments', 58, '0xcd4d4149ba08013ebde5d36f3c90b547814e20c421a8fc492e77ea9bdaae57a9', 1798111014);
INSERT INTO public.chain_blocks VALUES (31337, 'trigger payments', 59, '0x2606beaf512b56394a15842a67752ffbd5c96d6d54a858c1134ed54adb9e7478', 1798111014);
INSERT INTO public.chain_blocks VALUES (31337, 'trigger payments', 60, '0xfa54dbdb25c249681febc8729a44897ed1ce02b5ceb2096173461ca0c7fc3b72', 1798111014);
INSERT INTO public.chain_blocks VALUES (31337, 'trigger payments', 61, '0x417584d7ac2f841f073474e63a2db216d361d2ac3a93b44f93a51f00604c6c19', 1798111014);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 39, '0xd818095719bd7c6dd76de70253fa081e1554422f7c5ebb68a34c2149644ce84c', 1798111014);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 40, '0x1ac5d88278eadecde1733071ba7da9c0807d3fdf0d2eea682df79668d45e0eb3', 1798111014);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 41, '0xa84d98459cd03e5d8eed4fc99b059c1ef6b6fbd165cc29f12865f3a763ddcd15', 1798111014);
INSERT INTO public.chain_blocks VALUES (31337, 'trigger payments', 62, '0xa269cbd699cba70906de4d1faeeae488536f52e8ba56a417e12454c0a3258c3e', 1798111016);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 42, '0xc72f3885b154a707c7188255383f736e495d9c91969859f3ad58859d668f3fb4', 1798111017);
INSERT INTO public.chain_blocks VALUES (31337, 'trigger payments', 63, '0xe14b1cd5c7f141907f11154fae881db3735737e799123e450fbd84107842070b', 1798111018);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 64, '0x6d4fdbf8d5b1c6d0446faf3cbe71856d8856835031a9edf4cee1efbeb13b63c3', 1798111019);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 43, '0xf5246e6996d22963d6184a7c9262583d041fbc3c70f89e4d3a79f7e5f3962bcd', 1798111017);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 44, '0xec3bc9db8e625e8f592a8f13bb102785a27a3d4af3b8dfae4e0e7e6c01f37e0b', 1798111020);
INSERT INTO public.chain_blocks VALUES (31338, 'protocol', 45, '0x4a5e1ae0dd2690c9ba29d5992b2082d57bf336ebaca8ed9ba39cda28d025e218', 1798111020);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 57, '0x7b4a0c559e711bad45eaa64011ff67fa0852c9fce5fe67f29ca2ba59d1de5f86', 1798111014);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 58, '0xcd4d4149ba08013ebde5d36f3c90b547814e20c421a8fc492e77ea9bdaae57a9', 1798111014);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 59, '0x2606beaf512b56394a15842a67752ffbd5c96d6d54a858c1134ed54adb9e7478', 1798111014);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 60, '0xfa54dbdb25c249681febc8729a44897ed1ce02b5ceb2096173461ca0c7fc3b72', 1798111014);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 61, '0x417584d7ac2f841f073474e63a2db216d361d2ac3a93b44f93a51f00604c6c19', 1798111014);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 62, '0xa269cbd699cba70906de4d1faeeae488536f52e8ba56a417e12454c0a3258c3e', 1798111016);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 63, '0xe14b1cd5c7f141907f11154fae881db3735737e799123e450fbd84107842070b', 1798111018);
INSERT INTO public.chain_blocks VALUES (31337, 'trigger payments', 64, '0x6d4fdbf8d5b1c6d0446faf3cbe71856d8856835031a9edf4cee1efbeb13b63c3', 1798111019);
INSERT INTO public.chain_blocks VALUES (31337, 'trigger payments', 65, '0x9cd6541bac932e87ad0c2b55d3f49c8f1039494e1a43c3555b33b772b60dbc3e', 1798111020);
INSERT INTO public.chain_blocks VALUES (31337, 'protocol', 65, '0x9cd6541bac932e87ad0c2b55d3f49c8f1039494e1a43c3555b33b772b60dbc3e', 1798111020);

INSERT INTO public.chain_checkpoints VALUES (31338, 'protocol', 3, '0x6e77b7c1eb92e888124a513be7ef058a6a359049b348939e7ca6f39588bfa75d', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31338, 'protocol', 4, '0x3da263d7ae50f2265cad3cb0e2d101fd97da37d19d5dcd6af0d1f8c6e7eb6992', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31338, 'protocol', 5, '0x341fa2c3ec07f7460d3192bf15e4ae8cb57c2cdbbb21cabf80cfe0e11a7f0d94', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31338, 'protocol', 18, '0xfc7086a8e49a16c1c5fbcf07622364ca9e3b6a7451aaa306f135ea6f5bb629f5', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 3, '0x9751221715985f51194fd59fd8f10b458a7bd34b189cc211a500c0db4641c732', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 5, '0xbfcc7692c65ac3987b79c60358efa4bed88f378f697ff95330fa89c878293fc5', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 8, '0xdd98e1d9d984f5cc4e1dff955a9255d918f70f40538d12ece3e6e63764d02b55', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 9, '0xb203150b479cec67eb854fac954755cdbddd7d792077268e8a703e07416df4e2', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 10, '0x7b922eb7b7f0feb2c50c6d290d108c5198755a2fc3610b13c7e7c883889c50b8', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 11, '0x4b3cb1bac49b8c67744c2de50a162c5f066656cc29fde1d8b53e21a93df1f5ad', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 12, '0xdfd1a6fc48ca72e908b43c3018c1e5f12d15703b93facf2605aee2b0c825d2f8', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 13, '0x2bb00e4a64a4d34a5f7694618ac75636018a060ffaaa2db1988c5ddd61ff1967', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 23, '0x96a183a66d40562aa059290dc11f8fadeb975a66b4edd331403edea70f8fdace', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 26, '0xea717f5287f678acbbe415adbc68c8e63269d8d1baa96a4650fd3bd172fc9ba6', 1798111009);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 29, '0x88f02441074404a4cee535728a128a713580b37a8e84bf51a035edc3fd4233ce', 1798111010);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 54, '0xf311a76ad881dcc597b87e2dc5728c9e69fdb9ce10ceb98e3c29bb3524836c89', 1798111011);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 56, '0x0d32c94c45f9a8b53ffc013c8a45ef657f47099827e5cae09e7033adb27b5875', 1798111011);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 58, '0xcd4d4149ba08013ebde5d36f3c90b547814e20c421a8fc492e77ea9bdaae57a9', 1798111014);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 59, '0x2606beaf512b56394a15842a67752ffbd5c96d6d54a858c1134ed54adb9e7478', 1798111014);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 60, '0xfa54dbdb25c249681febc8729a44897ed1ce02b5ceb2096173461ca0c7fc3b72', 1798111014);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 61, '0x417584d7ac2f841f073474e63a2db216d361d2ac3a93b44f93a51f00604c6c19', 1798111014);
INSERT INTO public.chain_checkpoints VALUES (31337, 'trigger payments', 58, '0xcd4d4149ba08013ebde5d36f3c90b547814e20c421a8fc492e77ea9bdaae57a9', 1798111014);
INSERT INTO public.chain_checkpoints VALUES (31338, 'protocol', 39, '0xd818095719bd7c6dd76de70253fa081e1554422f7c5ebb68a34c2149644ce84c', 1798111014);
INSERT INTO public.chain_checkpoints VALUES (31338, 'protocol', 40, '0x1ac5d88278eadecde1733071ba7da9c0807d3fdf0d2eea682df79668d45e0eb3', 1798111014);
INSERT INTO public.chain_checkpoints VALUES (31338, 'protocol', 41, '0xa84d98459cd03e5d8eed4fc99b059c1ef6b6fbd165cc29f12865f3a763ddcd15', 1798111014);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 62, '0xa269cbd699cba70906de4d1faeeae488536f52e8ba56a417e12454c0a3258c3e', 1798111016);
INSERT INTO public.chain_checkpoints VALUES (31338, 'protocol', 42, '0xc72f3885b154a707c7188255383f736e495d9c91969859f3ad58859d668f3fb4', 1798111017);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 63, '0xe14b1cd5c7f141907f11154fae881db3735737e799123e450fbd84107842070b', 1798111018);
INSERT INTO public.chain_checkpoints VALUES (31337, 'trigger payments', 64, '0x6d4fdbf8d5b1c6d0446faf3cbe71856d8856835031a9edf4cee1efbeb13b63c3', 1798111019);
INSERT INTO public.chain_checkpoints VALUES (31337, 'protocol', 65, '0x9cd6541bac932e87ad0c2b55d3f49c8f1039494e1a43c3555b33b772b60dbc3e', 1798111020);
INSERT INTO public.chain_checkpoints VALUES (31338, 'protocol', 43, '0xf5246e6996d22963d6184a7c9262583d041fbc3c70f89e4d3a79f7e5f3962bcd', 1798111017);
INSERT INTO public.chain_checkpoints VALUES (31338, 'protocol', 45, '0x4a5e1ae0dd2690c9ba29d5992b2082d57bf336ebaca8ed9ba39cda28d025e218', 1798111020);

INSERT INTO public.chain_cursors VALUES (31337, 'trigger payments', 5, NULL);
INSERT INTO public.chain_cursors VALUES (31337, 'protocol', 7, NULL);
INSERT INTO public.chain_cursors VALUES (31338, 'protocol', 5, NULL);

INSERT INTO public.chain_reports VALUES (31338, '{"head": 45, "block": 45, "state": "following", "timestamp": 1798111020}', '2026-12-24 11:17:03.949451+00', 11, 11);
INSERT INTO public.chain_reports VALUES (31337, '{"head": 65, "block": 65, "state": "following", "timestamp": 1798111020}', '2026-12-24 11:17:03.951166+00', 11, 11);

INSERT INTO public.channel_events VALUES (31337, 56623104, 1798111011, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '{"kind": "described"}', '0x322b7b226e616d65223a224c656e64696e67222c22696e666f223a224c6f616e73222c2275726c223a2268747470733a2f2f6578616d706c652e636f6d222c2274616773223a5b226c6f616e73225d7d');
INSERT INTO public.channel_events VALUES (31337, 56623105, 1798111011, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '{"kind": "created", "expiresAt": 0, "homeChainId": 31337, "createdByKey": true}', NULL);
INSERT INTO public.channel_events VALUES (31337, 58720256, 1798111011, '0x71be63f3384f5fb98995898a86b02fb2426c5788', '{"kind": "described"}', '0x322b7b226e616d65223a2245786368616e6765227d');
INSERT INTO public.channel_events VALUES (31337, 58720257, 1798111011, '0x71be63f3384f5fb98995898a86b02fb2426c5788', '{"kind": "created", "expiresAt": 0, "homeChainId": 31337, "createdByKey": true}', NULL);
INSERT INTO public.channel_events VALUES (31337, 60817408, 1798111014, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '{"kind": "settings", "settings": [{"kind": "boolean", "enabled": true, "description": "News"}, {"max": 10, "min": 1, "kind": "slider", "step": 1, "value": 5, "enabled": true, "description": "Health"}]}', NULL);

INSERT INTO public.channels VALUES ('0x0000000000000000000000000000000000000000', '{"mark": {"seq": 0, "level": "primary", "verifier": ""}, "state": "active", "expiresAt": 0, "homeChainId": 31337, "createdByKey": true}', '{"info": "Announcements from the admin of this deployment.", "name": "Belfry"}', NULL, NULL);
INSERT INTO public.channels VALUES ('0x71be63f3384f5fb98995898a86b02fb2426c5788', '{"state": "active", "expiresAt": 0, "homeChainId": 31337, "createdByKey": true}', '{"name": "Exchange"}', NULL, NULL);
INSERT INTO public.channels VALUES ('0xbcd4042de499d14e55001ccbb24a551f3b954096', '{"state": "active", "settings": [{"kind": "boolean", "enabled": true, "description": "News"}, {"max": 10, "min": 1, "kind": "slider", "step": 1, "value": 5, "enabled": true, "description": "Health"}], "expiresAt": 0, "homeChainId": 31337, "createdByKey": true}', '{"url": "https://example.com", "info": "Loans", "name": "Lending", "tags": ["loans"]}', NULL, NULL);

INSERT INTO public.choice_events VALUES (31338, 42991616, 1798111014, 31338, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '[{"kind": "boolean", "enabled": false}, {"kind": "slider", "value": 7, "enabled": true}]');
INSERT INTO public.choice_events VALUES (0, 2, 1798111015, 0, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xbda5747bfd65f08deb54cb465eb87d40e51b197e', '[{"kind": "boolean", "enabled": true}, {"kind": "slider", "value": 3, "enabled": false}]');

INSERT INTO public.delegate_events VALUES (31337, 61865984, 1798111014, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xdf3e18d64bc6a983f673ab319ccae4f1a57c7097', true);

INSERT INTO public.deliveries VALUES ('14cfdc16ce482b2e421c3b9dd1193a8a', true, 0, '[]', 1, 0, 0, 0, 1);
INSERT INTO public.deliveries VALUES ('6ee7bf95c48e8c533f98c71e974f35cb', true, 0, '[]', 0, 0, 0, 0, 0);
INSERT INTO public.deliveries VALUES ('dcb78071e31b8e025ceeca69b05100fe', true, 0, '[]', 1, 0, 0, 0, 1);
INSERT INTO public.deliveries VALUES ('3576da0a3ffd5a33816e9625e46f846d', true, 0, '[]', 1, 0, 0, 0, 1);
INSERT INTO public.deliveries VALUES ('027492b301cc22d02324da08693d9202', true, 0, '[]', 1, 0, 0, 0, 1);
INSERT INTO public.deliveries VALUES ('9e8ea3f898a0fa458ec7356462662e0b', true, 0, '[]', 1, 0, 0, 0, 3);
INSERT INTO public.deliveries VALUES ('1c8e9e30259ac0e1a1b1c81bdd44b90f', true, 0, '[]', 1, 0, 0, 0, 1);
INSERT INTO public.deliveries VALUES ('42bb082c2ada3b7b7120ec1c763834ad', true, 0, '[]', 0, 0, 0, 0, 1);
INSERT INTO public.deliveries VALUES ('84b9c90cde7657db9dd9c3e2269481de', true, 0, '[]', 0, 0, 0, 0, 0);
INSERT INTO public.deliveries VALUES ('f6880285a0158cfc270b9f51cce31966', true, 1, '[]', 0, 0, 0, 0, NULL);
INSERT INTO public.deliveries VALUES ('04c15d468020dde186b75a10d884c0f3', true, 1, '[]', 0, 0, 1, 0, NULL);
INSERT INTO public.deliveries VALUES ('a420e45bd65781f979c1675703b27a05', false, 1, '[]', 0, 0, 0, 0, NULL);
INSERT INTO public.deliveries VALUES ('22e8e03aba017209dac5142ab3f7bd42', false, 1, '[]', 0, 0, 0, 0, NULL);
INSERT INTO public.deliveries VALUES ('51d139af4bc1705f91be8f77cf5cc95a', true, 1, '[]', 1, 0, 0, 0, NULL);

INSERT INTO public.devices VALUES ('26bcf3b7-3acd-4b55-bb95-6013c047b0dc', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', 'c784c9b918f8e194b666338ae5423114edb789b674659d23ceb9c6308d8d6dd7', 'http://127.0.0.1:45413/alice', 'BB1NVKivI8dNQYwJojEGffuxUaQIHx2xnGPJFcw_dIVf5Zo_F_UZQQG4AFgEjOhHVrwYj_MiWqb00iSai1sK0X4', 'WNkjBgl7Sn17p9aD2cV6qw', 'BOw_sAUzLWhF70Q6s-wUxS9CXh_0CqpnvppY-Xq89Dx7x6XEzuVHHTd8Hl5WlHo3bYGyenffFryyt6C0Fj6cVsw', 'aes128gcm', NULL, '2026-12-24 11:16:54.345343+00');
INSERT INTO public.devices VALUES ('7bebfd25-4d8a-4956-beb2-4caeb34b2cfa', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', '911ae632bda38510d4c42c8cf43817c7b52d90a66ea80ab4710d9c60bed0c6c3', 'http://127.0.0.1:45413/bob', 'BEqBdJB_XnvoH3Vt16WYwFvE9TuPsH1vZ4InU29GVfc90mdQqVrxFW8gM59SRIK5gBJ2lwq1OSBz2lRkFgp8dGI', 'H00Nw2p2odhMTgQ9e8XlZQ', 'BOw_sAUzLWhF70Q6s-wUxS9CXh_0CqpnvppY-Xq89Dx7x6XEzuVHHTd8Hl5WlHo3bYGyenffFryyt6C0Fj6cVsw', 'aes128gcm', NULL, '2026-12-24 11:16:54.353598+00');
INSERT INTO public.devices VALUES ('916fd8ea-3f6b-4ac0-a9cc-eea4a5a78f9d', '0xdf3e18d64bc6a983f673ab319ccae4f1a57c7097', '5eb2099523153d27f4394ef1e0e4aef3bd359bb09b19a100a4b22e25bf630a78', 'http://127.0.0.1:45413/carol', 'BHUC6NyhiU5YGN7ee0KavhHH0IgMdxhtSHMTe9OZYe7wBbfRpvXJetnimSdgmT3gB1n-lHkI61ldroxA24e-xag', 'unMv9XBqlHcsT0iWxMroJg', 'BOw_sAUzLWhF70Q6s-wUxS9CXh_0CqpnvppY-Xq89Dx7x6XEzuVHHTd8Hl5WlHo3bYGyenffFryyt6C0Fj6cVsw', 'aes128gcm', NULL, '2026-12-24 11:16:54.359429+00');
INSERT INTO public.devices VALUES ('0838a3f7-3855-48cf-b4a2-275ee0feb929', '0xcd3b766ccdd6ae721141f452c550ca635964ce71', '32722bcee0deb289f20accef578620ecd19c96746d1cd1b4fe3db00cd6e5380e', 'http://127.0.0.1:45413/dave', 'BN_yMUPNclAyB4hUAxi9zvB4iW03xKcOv6BPlMVm85YCUeaE5VC1ny-ihQ3zrb2ytkZemzh7rjobUbxmUbXWi6A', 'RwPt8recVsbn3gOPQPXD3Q', 'BOw_sAUzLWhF70Q6s-wUxS9CXh_0CqpnvppY-Xq89Dx7x6XEzuVHHTd8Hl5WlHo3bYGyenffFryyt6C0Fj6cVsw', 'aes128gcm', NULL, '2026-12-24 11:16:54.36644+00');

INSERT INTO public.document_contents VALUES ('7aa9cb007271139df0c5181b78578fad593c688461251ff982f84ebd8ebadbe0', '\x7b226e6f74696669636174696f6e223a7b227469746c65223a2246726f6d2049504653222c22626f6479223a22426f6479227d2c2264617461223a7b2274797065223a2233227d7d');

INSERT INTO public.document_uploads VALUES (20811, '0xbcd4042de499d14e55001ccbb24a551f3b954096', 4096);

INSERT INTO public.document_wants VALUES ('bafkreid432pju4ourv5pv6jqesqsg2cagt5qbdu23whtj7zeydzscgxigi', '{bafkreid432pju4ourv5pv6jqesqsg2cagt5qbdu23whtj7zeydzscgxigi}', 1798111020, 3, 1798111027432, NULL);

INSERT INTO public.documents VALUES ('bafkreid2vhfqa4trcoo7briydn4fpd5nle6grbdbeup7taxyj26y5ow34a', '7aa9cb007271139df0c5181b78578fad593c688461251ff982f84ebd8ebadbe0', NULL);
INSERT INTO public.documents VALUES ('bafybeign6c5qk476yjotljd3qg6cknqtumyvl2j3sbqp4lej2bma7jh5ce', '7aa9cb007271139df0c5181b78578fad593c688461251ff982f84ebd8ebadbe0', NULL);

INSERT INTO public.failed_pushes VALUES ('42bb082c2ada3b7b7120ec1c763834ad', '7bebfd25-4d8a-4956-beb2-4caeb34b2cfa', 'HTTP 400', 'other', 1798111019);

INSERT INTO public.kysely_migration VALUES ('001-chain', '2026-12-24T11:16:52.205Z');
INSERT INTO public.kysely_migration VALUES ('002-registry', '2026-12-24T11:16:52.218Z');
INSERT INTO public.kysely_migration VALUES ('003-accounts', '2026-12-24T11:16:52.225Z');
INSERT INTO public.kysely_migration VALUES ('004-notifications', '2026-12-24T11:16:52.234Z');
INSERT INTO public.kysely_migration VALUES ('005-delivery', '2026-12-24T11:16:52.237Z');
INSERT INTO public.kysely_migration VALUES ('006-transactions', '2026-12-24T11:16:52.242Z');
INSERT INTO public.kysely_migration VALUES ('007-bridge', '2026-12-24T11:16:52.249Z');
INSERT INTO public.kysely_migration VALUES ('008-sponsor', '2026-12-24T11:16:52.253Z');
INSERT INTO public.kysely_migration VALUES ('009-reading', '2026-12-24T11:16:52.258Z');
INSERT INTO public.kysely_migration VALUES ('010-documents', '2026-12-24T11:16:52.264Z');
INSERT INTO public.kysely_migration VALUES ('011-api-keys', '2026-12-24T11:16:52.266Z');
INSERT INTO public.kysely_migration VALUES ('012-push-compat', '2026-12-24T11:16:52.270Z');
INSERT INTO public.kysely_migration VALUES ('013-triggers', '2026-12-24T11:16:52.276Z');
INSERT INTO public.kysely_migration VALUES ('014-processes', '2026-12-24T11:16:52.279Z');
INSERT INTO public.kysely_migration VALUES ('015-absences', '2026-12-24T11:16:52.281Z');

INSERT INTO public.kysely_migration_lock VALUES ('migration_lock', 0);

INSERT INTO public.leases VALUES ('key 0x15d34AAf54267DB7D7c367839AAf71A00a2C6A65 on chain 31337', NULL, '-infinity');
INSERT INTO public.leases VALUES ('key 0x90F79bf6EB2c4f870365E785982E1f101E93b906 on chain 31338', NULL, '-infinity');
INSERT INTO public.leases VALUES ('key 0x15d34AAf54267DB7D7c367839AAf71A00a2C6A65 on chain 31338', NULL, '-infinity');
INSERT INTO public.leases VALUES ('chain 31338', NULL, '-infinity');
INSERT INTO public.leases VALUES ('chain 31337', NULL, '-infinity');
INSERT INTO public.leases VALUES ('key 0x90F79bf6EB2c4f870365E785982E1f101E93b906 on chain 31337', NULL, '-infinity');
INSERT INTO public.leases VALUES ('bridge', NULL, '-infinity');
INSERT INTO public.leases VALUES ('sponsor', NULL, '-infinity');

INSERT INTO public.notifications VALUES ('9e8ea3f898a0fa458ec7356462662e0b', 31337, 65011712, 1798111016, '0xb77571b55f79f9a70f9c709290e47861c8d50ced257f5cfa6c59c77978ecf478', '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 'accepted', NULL, 'broadcast', '{"body": "Body", "title": "Before the mark-all"}', 1798197416, NULL, NULL, 'chain', NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.notifications VALUES ('027492b301cc22d02324da08693d9202', 31338, 44040192, 1798111017, '0xfbec65b34923cdd02ad8f397d5beaa1d93f3799c2fb9230350e84d3cfbd51fa6', '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 'accepted', NULL, 'targeted', '{"body": "Body", "title": "From IPFS"}', 1798197417, NULL, NULL, 'chain', 'bafkreid2vhfqa4trcoo7briydn4fpd5nle6grbdbeup7taxyj26y5ow34a', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', NULL, NULL, NULL, NULL);
INSERT INTO public.notifications VALUES ('3576da0a3ffd5a33816e9625e46f846d', 0, 3, 1798111018, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 'accepted', NULL, 'targeted', '{"body": "", "link": "https://example.com/loan", "title": "Read ✓ ’"}', 1798197418, NULL, NULL, 'api', NULL, NULL, '{"key_id": "2065d00f-3d21-469a-9b67-9b1742a4cd85", "account": "0xbcd4042de499d14e55001ccbb24a551f3b954096", "wallet_chain_id": null}', 'bShU1l7Aail0qe1730LS7tBUUWV1U-m4RJe0sQGJFww', 1798111018, NULL);
INSERT INTO public.notifications VALUES ('dcb78071e31b8e025ceeca69b05100fe', 0, 4, 1798111018, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 'accepted', NULL, 'subset', '{"body": "Two\nlines", "title": "Unread"}', 1798197418, NULL, NULL, 'api', NULL, NULL, '{"key_id": "2065d00f-3d21-469a-9b67-9b1742a4cd85", "account": "0xbcd4042de499d14e55001ccbb24a551f3b954096", "wallet_chain_id": null}', 'yKhfUHnXWec1fIdHQ99LBQUDZDZAzIB_XNiMGTWGW9c', 1798111018, NULL);
INSERT INTO public.notifications VALUES ('6ee7bf95c48e8c533f98c71e974f35cb', 0, 5, 1798111018, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 'accepted', NULL, 'targeted', '{"body": "", "title": "Filtered out", "category": 1}', 1798197418, NULL, '{"kind": "boolean", "count": 2, "index": 0, "byDefault": true}', 'api', NULL, NULL, '{"key_id": "2065d00f-3d21-469a-9b67-9b1742a4cd85", "account": "0xbcd4042de499d14e55001ccbb24a551f3b954096", "wallet_chain_id": null}', '1NUPdjZ288FUNL37xRDn71T-kD-auIP3Jbna24owqsM', 1798111018, NULL);
INSERT INTO public.notifications VALUES ('14cfdc16ce482b2e421c3b9dd1193a8a', 0, 6, 1798111018, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 'accepted', NULL, 'targeted', '{"body": "", "title": "Let through", "value": 8, "category": 2}', 1798197418, NULL, '{"kind": "slider", "count": 2, "index": 1, "value": 8, "byDefault": true}', 'api', NULL, NULL, '{"key_id": "2065d00f-3d21-469a-9b67-9b1742a4cd85", "account": "0xbcd4042de499d14e55001ccbb24a551f3b954096", "wallet_chain_id": null}', 'OMlBnQ7wa0vRzL8vUg127ydPN9uDCI3pOXI0aJhwC7E', 1798111018, NULL);
INSERT INTO public.notifications VALUES ('84b9c90cde7657db9dd9c3e2269481de', 0, 7, 1798111018, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 'accepted', NULL, 'targeted', '{"body": "", "title": "Spam"}', 1798197418, NULL, NULL, 'api', NULL, NULL, '{"account": "0x71be63f3384f5fb98995898a86b02fb2426c5788", "wallet_chain_id": null}', '7KIdVLWomU1KK3A5Hd2eIeSaLVYICeQmgr7epIgwqX4', 1798111018, NULL);
INSERT INTO public.notifications VALUES ('7712c05c79f02e88dc0e5d556697b655', 31337, 66060288, 1798111018, '0x71f36400619e0aaf9f867659473a03dd2d21640455484bfa7502ffc1cecaf1ae', '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 'refused', 'An identity starts with 0+, 1+ or 2+, and this one is "nonsense".', NULL, NULL, NULL, NULL, NULL, 'chain', NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.notifications VALUES ('51d139af4bc1705f91be8f77cf5cc95a', 0, 8, 1798111019, NULL, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 'accepted', NULL, 'broadcast', '{"body": "", "title": "For a latecomer"}', 1798197419, NULL, NULL, 'api', NULL, NULL, '{"key_id": "2065d00f-3d21-469a-9b67-9b1742a4cd85", "account": "0xbcd4042de499d14e55001ccbb24a551f3b954096", "wallet_chain_id": null}', 'L15hYa-EILhr17U6kgziPFmuSChb3qIRMNvDzj97xUI', 1798111019, NULL);
INSERT INTO public.notifications VALUES ('42bb082c2ada3b7b7120ec1c763834ad', 0, 11, 1798111019, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 'accepted', NULL, 'targeted', '{"body": "", "title": "Failed for good"}', 1798197419, NULL, NULL, 'api', NULL, NULL, '{"account": "0x71be63f3384f5fb98995898a86b02fb2426c5788", "wallet_chain_id": null}', 'YZRE3zx0V7eRi8g92OYLWJerK8_Z8-nmrimeN5oONmI', 1798111019, NULL);
INSERT INTO public.notifications VALUES ('1c8e9e30259ac0e1a1b1c81bdd44b90f', 0, 12, 1798111019, '0x1961656622b8c6e8918b63d65aef749faf89d242302c292b252a1e44b9981584', '0x71be63f3384f5fb98995898a86b02fb2426c5788', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 'accepted', NULL, 'targeted', '{"body": "", "title": "Payment 1"}', 1798197419, NULL, NULL, 'trigger', NULL, NULL, '{"account": "0x71be63f3384f5fb98995898a86b02fb2426c5788", "wallet_chain_id": null}', 'zVaxPr9C6Fa5kc2Uo1LwEgW-Z69Ajdc5d-ua8CXRfA0', 1798111019, 31337);
INSERT INTO public.notifications VALUES ('97b893e3101ba05b693a981c21445479', 0, 13, 1798197419, '0x1961656622b8c6e8918b63d65aef749faf89d242302c292b252a1e44b9981584', '0x71be63f3384f5fb98995898a86b02fb2426c5788', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 'scheduled', NULL, 'targeted', '{"body": "", "title": "Reminder"}', 1798283819, NULL, NULL, 'trigger', NULL, NULL, '{"account": "0x71be63f3384f5fb98995898a86b02fb2426c5788", "wallet_chain_id": null}', 'belF5SVyZ7jmXeSJSf9u4U1A092Dt8lddDBB9OQ8u-w', 1798111019, 31337);
INSERT INTO public.notifications VALUES ('f6880285a0158cfc270b9f51cce31966', 0, 14, 1798111019, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 'accepted', NULL, 'broadcast', '{"body": "", "title": "Interrupted broadcast"}', 1798197419, NULL, NULL, 'api', NULL, NULL, '{"account": "0x71be63f3384f5fb98995898a86b02fb2426c5788", "wallet_chain_id": null}', 'n5xzFHYKwbJJhGJOg2-5Zu63OixBBWOTN8hlr7j-1AA', 1798111019, NULL);
INSERT INTO public.notifications VALUES ('04c15d468020dde186b75a10d884c0f3', 0, 15, 1798111019, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 'accepted', NULL, 'targeted', '{"body": "", "title": "Retried"}', 1798197419, NULL, NULL, 'api', NULL, NULL, '{"account": "0x71be63f3384f5fb98995898a86b02fb2426c5788", "wallet_chain_id": null}', 'v8FBziwAUsZre5HNsOlxpOKtLIkb4OjaAYIyRVlrUTM', 1798111019, NULL);
INSERT INTO public.notifications VALUES ('a420e45bd65781f979c1675703b27a05', 0, 16, 1798111020, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 'accepted', NULL, 'targeted', '{"body": "", "title": "Queued alert"}', 1798197420, NULL, NULL, 'api', NULL, NULL, '{"account": "0x71be63f3384f5fb98995898a86b02fb2426c5788", "wallet_chain_id": null}', 'IRhhQfefBdZMVUoTXZu4RhrDMZmGchVPgB5rkCyZ7Gg', 1798111020, NULL);
INSERT INTO public.notifications VALUES ('22e8e03aba017209dac5142ab3f7bd42', 0, 17, 1798111020, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 'accepted', NULL, 'broadcast', '{"body": "", "title": "Queued broadcast"}', 1798197420, NULL, NULL, 'api', NULL, NULL, '{"account": "0x71be63f3384f5fb98995898a86b02fb2426c5788", "wallet_chain_id": null}', 'PpIaSxK9XRn0o6oBwLsETtWZYuzDybUXEd6Zx6XuxXM', 1798111020, NULL);
INSERT INTO public.notifications VALUES ('f5bb641c71ea5074852523cb78f0abdf', 0, 18, 1798111320, NULL, '0x71be63f3384f5fb98995898a86b02fb2426c5788', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 'scheduled', NULL, 'targeted', '{"body": "", "title": "Scheduled"}', 1798197720, NULL, NULL, 'api', NULL, NULL, '{"key_id": "85759cd0-563f-42db-af2c-921399c68314", "account": "0x71be63f3384f5fb98995898a86b02fb2426c5788", "wallet_chain_id": null}', 'k6JM2X5T3HlK0JolerhwNd3D4Js0HFYwlr_9W7fcGvY', 1798111020, NULL);
INSERT INTO public.notifications VALUES ('7f856f95ad9b0211cfaf662a160d4f69', 31337, 68157440, 1798111020, '0x6a75997f109d70f2c74679f9aaacbdb32eee0756abb27e3945a1c6936a69d94e', '0x71be63f3384f5fb98995898a86b02fb2426c5788', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 'pending', 'Its identity, bafkreid432pju4ourv5pv6jqesqsg2cagt5qbdu23whtj7zeydzscgxigi, has not been found on IPFS yet.', NULL, NULL, NULL, NULL, NULL, 'chain', 'bafkreid432pju4ourv5pv6jqesqsg2cagt5qbdu23whtj7zeydzscgxigi', '0xdf3e18d64bc6a983f673ab319ccae4f1a57c7097', NULL, NULL, NULL, NULL);

INSERT INTO public.read_marks VALUES ('0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '3576da0a3ffd5a33816e9625e46f846d');

INSERT INTO public.read_watermarks VALUES ('0xfabb0ac9d68b0b445fb7357272ff202c5651694a', 'inbox', '', 2);
INSERT INTO public.read_watermarks VALUES ('0xfabb0ac9d68b0b445fb7357272ff202c5651694a', 'spam', '', 2);

INSERT INTO public.recipients VALUES ('027492b301cc22d02324da08693d9202', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111017, 31338, 44040192);
INSERT INTO public.recipients VALUES ('3576da0a3ffd5a33816e9625e46f846d', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111018, 0, 3);
INSERT INTO public.recipients VALUES ('dcb78071e31b8e025ceeca69b05100fe', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111018, 0, 4);
INSERT INTO public.recipients VALUES ('dcb78071e31b8e025ceeca69b05100fe', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111018, 0, 4);
INSERT INTO public.recipients VALUES ('6ee7bf95c48e8c533f98c71e974f35cb', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111018, 0, 5);
INSERT INTO public.recipients VALUES ('14cfdc16ce482b2e421c3b9dd1193a8a', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '0xbcd4042de499d14e55001ccbb24a551f3b954096', 1798111018, 0, 6);
INSERT INTO public.recipients VALUES ('84b9c90cde7657db9dd9c3e2269481de', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798111018, 0, 7);
INSERT INTO public.recipients VALUES ('42bb082c2ada3b7b7120ec1c763834ad', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798111019, 0, 11);
INSERT INTO public.recipients VALUES ('1c8e9e30259ac0e1a1b1c81bdd44b90f', '0xdf3e18d64bc6a983f673ab319ccae4f1a57c7097', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798111019, 0, 12);
INSERT INTO public.recipients VALUES ('97b893e3101ba05b693a981c21445479', '0xdf3e18d64bc6a983f673ab319ccae4f1a57c7097', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798197419, 0, 13);
INSERT INTO public.recipients VALUES ('04c15d468020dde186b75a10d884c0f3', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798111019, 0, 15);
INSERT INTO public.recipients VALUES ('a420e45bd65781f979c1675703b27a05', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798111020, 0, 16);
INSERT INTO public.recipients VALUES ('f5bb641c71ea5074852523cb78f0abdf', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 1798111320, 0, 18);

INSERT INTO public.sign_ins VALUES ('00db20de27ffff5e8397855ddd3d456d6e19fe992f8a6335eff6bb746d337818', '0xbcd4042de499d14e55001ccbb24a551f3b954096', NULL, 1800703014);
INSERT INTO public.sign_ins VALUES ('32fd965f8f4864d28f54484ef9c20e05eac48846e5571fc8a0c491d68a9381ce', '0x71be63f3384f5fb98995898a86b02fb2426c5788', NULL, 1800703014);
INSERT INTO public.sign_ins VALUES ('c784c9b918f8e194b666338ae5423114edb789b674659d23ceb9c6308d8d6dd7', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', NULL, 1800703014);
INSERT INTO public.sign_ins VALUES ('911ae632bda38510d4c42c8cf43817c7b52d90a66ea80ab4710d9c60bed0c6c3', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', NULL, 1800703014);
INSERT INTO public.sign_ins VALUES ('5eb2099523153d27f4394ef1e0e4aef3bd359bb09b19a100a4b22e25bf630a78', '0xdf3e18d64bc6a983f673ab319ccae4f1a57c7097', NULL, 1800703014);
INSERT INTO public.sign_ins VALUES ('32722bcee0deb289f20accef578620ecd19c96746d1cd1b4fe3db00cd6e5380e', '0xcd3b766ccdd6ae721141f452c550ca635964ce71', NULL, 1800703014);
INSERT INTO public.sign_ins VALUES ('06e72b7beac381f8b7aaef0e8552362be69abebf066a48b45a25a12125d4a9ac', '0x2546bcd3c84621e976d8185a91a922ae77ecec30', NULL, 1800703014);
INSERT INTO public.sign_ins VALUES ('854613e1a53d9ff1cfa5c871e36549703fe3169c3f5b557bae9dd4c21ab1daf0', '0xbda5747bfd65f08deb54cb465eb87d40e51b197e', NULL, 1800703014);

INSERT INTO public.sponsored_calls OVERRIDING SYSTEM VALUE VALUES ('a7557b5629cdc8b03c112cee510bc127', 1, 31338, 'subscribe', '0x2546bcd3c84621e976d8185a91a922ae77ecec30', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 0, 1798197421, '0x304fdd2e00000000000000000000000071be63f3384f5fb98995898a86b02fb2426c57880000000000000000000000002546bcd3c84621e976d8185a91a922ae77ecec300000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000006b2e50ad00000000000000000000000000000000000000000000000000000000000000a00000000000000000000000000000000000000000000000000000000000000041c7da3a7028fba6f83caa51761a0ed2d8801774227c6d941eda22c395a733a5fc58eb1a99608b5fa482f57eb14ee9cb7834ea33cfef7f8da2b20763619dbf7c911b00000000000000000000000000000000000000000000000000000000000000', 164672, 449804902684972, 'sent', NULL, '15566ef4-8fb3-4556-a33d-3b40fc89c34f', 0, NULL, NULL, '2026-12-24 11:17:01.42315+00');
INSERT INTO public.sponsored_calls OVERRIDING SYSTEM VALUE VALUES ('8df92ab2af54d32e76c2299dc5413be6', 2, 31337, 'subscribe', '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0x71be63f3384f5fb98995898a86b02fb2426c5788', 0, 1798197423, '0x304fdd2e00000000000000000000000071be63f3384f5fb98995898a86b02fb2426c5788000000000000000000000000bcd4042de499d14e55001ccbb24a551f3b9540960000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000006b2e50af00000000000000000000000000000000000000000000000000000000000000a00000000000000000000000000000000000000000000000000000000000000041ba4acc8e2c5ad32981c43cc4338509e83da17e0adb6af3d1d5b0e01b54f6737c7f776e6e7e159394718502a538949dff639a6b11554856e8c00d48a9c6951e831b00000000000000000000000000000000000000000000000000000000000000', 164672, 448072333960076, 'queued', NULL, NULL, NULL, NULL, NULL, '2026-12-24 11:17:04.110674+00');

INSERT INTO public.subscriber_counts VALUES ('0x71be63f3384f5fb98995898a86b02fb2426c5788', 3, 3, 1798111019404);
INSERT INTO public.subscriber_counts VALUES ('0xbcd4042de499d14e55001ccbb24a551f3b954096', 6, 4, 1798111021079);

INSERT INTO public.subscription_events VALUES (31337, 56623106, 1798111011, 31337, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xbcd4042de499d14e55001ccbb24a551f3b954096', true);
INSERT INTO public.subscription_events VALUES (31337, 58720258, 1798111011, 31337, '0x71be63f3384f5fb98995898a86b02fb2426c5788', '0x71be63f3384f5fb98995898a86b02fb2426c5788', true);
INSERT INTO public.subscription_events VALUES (31337, 63963136, 1798111014, 31337, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', true);
INSERT INTO public.subscription_events VALUES (31338, 41943040, 1798111014, 31338, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xfabb0ac9d68b0b445fb7357272ff202c5651694a', true);
INSERT INTO public.subscription_events VALUES (0, 1, 1798111015, 0, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', false);
INSERT INTO public.subscription_events VALUES (0, 2, 1798111015, 0, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xbda5747bfd65f08deb54cb465eb87d40e51b197e', true);
INSERT INTO public.subscription_events VALUES (0, 9, 1798111019, 0, '0x71be63f3384f5fb98995898a86b02fb2426c5788', '0x1cbd3b2770909d4e10f157cabc84c7264073c9ec', true);
INSERT INTO public.subscription_events VALUES (0, 10, 1798111019, 0, '0x71be63f3384f5fb98995898a86b02fb2426c5788', '0xdf3e18d64bc6a983f673ab319ccae4f1a57c7097', true);
INSERT INTO public.subscription_events VALUES (31338, 45088768, 1798111017, 31338, '0xbcd4042de499d14e55001ccbb24a551f3b954096', '0xcd3b766ccdd6ae721141f452c550ca635964ce71', true);

INSERT INTO public.subscription_versions VALUES ('0x71be63f3384f5fb98995898a86b02fb2426c5788', 3);
INSERT INTO public.subscription_versions VALUES ('0xbcd4042de499d14e55001ccbb24a551f3b954096', 6);

INSERT INTO public.transaction_attempts VALUES ('15566ef4-8fb3-4556-a33d-3b40fc89c34f', 0, '0x761bf8d6003991369a14c02d8460773bfb95e3a3886f5b3bbe0ebb039381b0ec', '0x02f90273827a6a80843b9aca00843c051f7e8303f0b99457d136c36d632fcbc10c2b63ce6fe33e8d2439f880b90204917b4ebb000000000000000000000000000000000000000000000000000000000000002000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000020000000000000000000000000000000000000000000000000000000000002834000000000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000000000000000000000000000000000124304fdd2e00000000000000000000000071be63f3384f5fb98995898a86b02fb2426c57880000000000000000000000002546bcd3c84621e976d8185a91a922ae77ecec300000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000006b2e50ad00000000000000000000000000000000000000000000000000000000000000a00000000000000000000000000000000000000000000000000000000000000041c7da3a7028fba6f83caa51761a0ed2d8801774227c6d941eda22c395a733a5fc58eb1a99608b5fa482f57eb14ee9cb7834ea33cfef7f8da2b20763619dbf7c911b0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000c080a0eaaf74e596d16478dc9ce4f8dd6a5b4e6b32b7ca4ae55f7157aeee532d73e2f1a021d06734af677abf11ff98fe6c2757cba88140f2b473976dc831b160a60601d0', false);

INSERT INTO public.transactions OVERRIDING SYSTEM VALUE VALUES ('15566ef4-8fb3-4556-a33d-3b40fc89c34f', 1, 1, 31338, '0x90f79bf6eb2c4f870365e785982e1f101e93b906', '0x57d136c36d632fcbc10c2b63ce6fe33e8d2439f8', '0x917b4ebb000000000000000000000000000000000000000000000000000000000000002000000000000000000000000000000000000000000000000000000000000000010000000000000000000000000000000000000000000000000000000000000020000000000000000000000000000000000000000000000000000000000002834000000000000000000000000000000000000000000000000000000000000000400000000000000000000000000000000000000000000000000000000000000124304fdd2e00000000000000000000000071be63f3384f5fb98995898a86b02fb2426c57880000000000000000000000002546bcd3c84621e976d8185a91a922ae77ecec300000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000006b2e50ad00000000000000000000000000000000000000000000000000000000000000a00000000000000000000000000000000000000000000000000000000000000041c7da3a7028fba6f83caa51761a0ed2d8801774227c6d941eda22c395a733a5fc58eb1a99608b5fa482f57eb14ee9cb7834ea33cfef7f8da2b20763619dbf7c911b0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000', 0, 258233, 'sponsor', 449804902684972, 'sent', false, 0, 43, '0x761bf8d6003991369a14c02d8460773bfb95e3a3886f5b3bbe0ebb039381b0ec', NULL, NULL, NULL, NULL, NULL);

INSERT INTO public.trigger_effects OVERRIDING SYSTEM VALUE VALUES (1, 'payments', 31337, 67108864, 1798111019, '0x71be63f3384f5fb98995898a86b02fb2426c5788', NULL, '1c8e9e30259ac0e1a1b1c81bdd44b90f');
INSERT INTO public.trigger_effects OVERRIDING SYSTEM VALUE VALUES (2, 'payments', 31337, 67108864, 1798111019, '0x71be63f3384f5fb98995898a86b02fb2426c5788', 'reminder', '97b893e3101ba05b693a981c21445479');

INSERT INTO public.triggers VALUES ('health', 2, '{"cursor":1,"alarms":["loan"]}', 1798111012635, NULL, NULL, 1798111312654, 0, NULL);
INSERT INTO public.triggers VALUES ('payments', 0, '{}', 1798111012705, 31337, 57, 0, 0, NULL);

SELECT pg_catalog.setval('public.arrivals_seq_seq', 16, true);

SELECT pg_catalog.setval('public.off_chain_order', 18, true);

SELECT pg_catalog.setval('public.push_subscription_proofs_seq_seq', 1, false);

SELECT pg_catalog.setval('public.sponsored_calls_position_seq', 2, true);

SELECT pg_catalog.setval('public.transactions_position_seq', 1, true);

SELECT pg_catalog.setval('public.trigger_effects_serial_seq', 2, true);

ALTER TABLE ONLY pgboss.bam
    ADD CONSTRAINT bam_pkey PRIMARY KEY (id);

ALTER TABLE ONLY pgboss.instance
    ADD CONSTRAINT instance_pkey PRIMARY KEY (id);

ALTER TABLE ONLY pgboss.job
    ADD CONSTRAINT job_pkey PRIMARY KEY (name, id);

ALTER TABLE ONLY pgboss.job_common
    ADD CONSTRAINT job_common_pkey PRIMARY KEY (name, id);

ALTER TABLE ONLY pgboss.job_dependency
    ADD CONSTRAINT job_dependency_pkey PRIMARY KEY (child_name, child_id, parent_name, parent_id);

ALTER TABLE ONLY pgboss.queue
    ADD CONSTRAINT queue_pkey PRIMARY KEY (name);

ALTER TABLE ONLY pgboss.queue_stats
    ADD CONSTRAINT queue_stats_pkey PRIMARY KEY (id, captured_on);

ALTER TABLE ONLY pgboss.queue_stats_20261224
    ADD CONSTRAINT queue_stats_20261224_pkey PRIMARY KEY (id, captured_on);

ALTER TABLE ONLY pgboss.queue_stats_20261225
    ADD CONSTRAINT queue_stats_20261225_pkey PRIMARY KEY (id, captured_on);

ALTER TABLE ONLY pgboss.schedule
    ADD CONSTRAINT schedule_pkey PRIMARY KEY (name, key);

ALTER TABLE ONLY pgboss.subscription
    ADD CONSTRAINT subscription_pkey PRIMARY KEY (event, name);

ALTER TABLE ONLY pgboss.version
    ADD CONSTRAINT version_pkey PRIMARY KEY (version);

ALTER TABLE ONLY pgboss.warning
    ADD CONSTRAINT warning_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.absences
    ADD CONSTRAINT absences_pkey PRIMARY KEY (notification_id);

ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_key_hash_key UNIQUE (key_hash);

ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.arrivals
    ADD CONSTRAINT arrivals_pkey PRIMARY KEY (seq);

ALTER TABLE ONLY public.bridge_outcomes
    ADD CONSTRAINT bridge_outcomes_pkey PRIMARY KEY (chain_id, seq);

ALTER TABLE ONLY public.bridge_refunds
    ADD CONSTRAINT bridge_refunds_pkey PRIMARY KEY (chain_id, seq);

ALTER TABLE ONLY public.bridge_requests
    ADD CONSTRAINT bridge_requests_pkey PRIMARY KEY (chain_id, seq);

ALTER TABLE ONLY public.bridge_tasks
    ADD CONSTRAINT bridge_tasks_pkey PRIMARY KEY (key);

ALTER TABLE ONLY public.chain_blocks
    ADD CONSTRAINT chain_blocks_pkey PRIMARY KEY (chain_id, follower, number);

ALTER TABLE ONLY public.chain_checkpoints
    ADD CONSTRAINT chain_checkpoints_pkey PRIMARY KEY (chain_id, follower, number);

ALTER TABLE ONLY public.chain_cursors
    ADD CONSTRAINT chain_cursors_pkey PRIMARY KEY (chain_id, follower);

ALTER TABLE ONLY public.chain_reports
    ADD CONSTRAINT chain_reports_pkey PRIMARY KEY (chain_id);

ALTER TABLE ONLY public.channel_events
    ADD CONSTRAINT channel_events_pkey PRIMARY KEY (chain_id, seq);

ALTER TABLE ONLY public.channels
    ADD CONSTRAINT channels_pkey PRIMARY KEY (address);

ALTER TABLE ONLY public.choice_events
    ADD CONSTRAINT choice_events_pkey PRIMARY KEY (chain_id, seq);

ALTER TABLE ONLY public.delegate_events
    ADD CONSTRAINT delegate_events_pkey PRIMARY KEY (chain_id, seq);

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (notification_id);

ALTER TABLE ONLY public.devices
    ADD CONSTRAINT devices_endpoint_key UNIQUE (endpoint);

ALTER TABLE ONLY public.devices
    ADD CONSTRAINT devices_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.document_contents
    ADD CONSTRAINT document_contents_pkey PRIMARY KEY (sha256);

ALTER TABLE ONLY public.document_uploads
    ADD CONSTRAINT document_uploads_pkey PRIMARY KEY (day, account);

ALTER TABLE ONLY public.document_wants
    ADD CONSTRAINT document_wants_pkey PRIMARY KEY (cid);

ALTER TABLE ONLY public.documents
    ADD CONSTRAINT documents_pkey PRIMARY KEY (cid);

ALTER TABLE ONLY public.failed_pushes
    ADD CONSTRAINT failed_pushes_pkey PRIMARY KEY (notification_id, device_id);

ALTER TABLE ONLY public.kysely_migration_lock
    ADD CONSTRAINT kysely_migration_lock_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.kysely_migration
    ADD CONSTRAINT kysely_migration_pkey PRIMARY KEY (name);

ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_name_holder_key UNIQUE (name, holder);

ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_pkey PRIMARY KEY (name);

ALTER TABLE ONLY public.notifications
    ADD CONSTRAINT notifications_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.push_profiles
    ADD CONSTRAINT push_profiles_pkey PRIMARY KEY (account);

ALTER TABLE ONLY public.push_send_proofs
    ADD CONSTRAINT push_send_proofs_pkey PRIMARY KEY (digest);

ALTER TABLE ONLY public.push_subscription_proofs
    ADD CONSTRAINT push_subscription_proofs_pkey PRIMARY KEY (digest);

ALTER TABLE ONLY public.rate_limits
    ADD CONSTRAINT rate_limits_pkey PRIMARY KEY (key);

ALTER TABLE ONLY public.read_marks
    ADD CONSTRAINT read_marks_pkey PRIMARY KEY (notification_id, account);

ALTER TABLE ONLY public.read_watermarks
    ADD CONSTRAINT read_watermarks_pkey PRIMARY KEY (account, box, channel);

ALTER TABLE ONLY public.recipients
    ADD CONSTRAINT recipients_pkey PRIMARY KEY (notification_id, account);

ALTER TABLE ONLY public.sign_in_nonces
    ADD CONSTRAINT sign_in_nonces_pkey PRIMARY KEY (nonce);

ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT sign_ins_pkey PRIMARY KEY (token_hash);

ALTER TABLE ONLY public.sponsored_calls
    ADD CONSTRAINT sponsored_calls_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.subscriber_counts
    ADD CONSTRAINT subscriber_counts_pkey PRIMARY KEY (channel);

ALTER TABLE ONLY public.subscription_events
    ADD CONSTRAINT subscription_events_pkey PRIMARY KEY (chain_id, seq);

ALTER TABLE ONLY public.subscription_versions
    ADD CONSTRAINT subscription_versions_pkey PRIMARY KEY (channel);

ALTER TABLE ONLY public.transaction_attempts
    ADD CONSTRAINT transaction_attempts_pkey PRIMARY KEY (transaction_id, number);

ALTER TABLE ONLY public.transactions
    ADD CONSTRAINT transactions_nonce UNIQUE (chain_id, sender, nonce);

ALTER TABLE ONLY public.transactions
    ADD CONSTRAINT transactions_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.trigger_effects
    ADD CONSTRAINT trigger_effects_pkey PRIMARY KEY (serial);

ALTER TABLE ONLY public.trigger_events
    ADD CONSTRAINT trigger_events_pkey PRIMARY KEY (trigger, chain_id, seq);

ALTER TABLE ONLY public.triggers
    ADD CONSTRAINT triggers_pkey PRIMARY KEY (name);

CREATE UNIQUE INDEX job_common_i1 ON pgboss.job_common USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'created'::pgboss.job_state) AND (policy = 'short'::text));

CREATE INDEX job_common_i10 ON pgboss.job_common USING btree (name, singleton_key, state DESC, created_on, id) INCLUDE (start_after) WHERE ((state < 'active'::pgboss.job_state) AND (NOT blocked) AND (policy = 'key_strict_fifo'::text));

CREATE INDEX job_common_i11 ON pgboss.job_common USING btree (name, priority DESC, created_on, start_after) WHERE ((state < 'active'::pgboss.job_state) AND (NOT blocked));

CREATE INDEX job_common_i12 ON pgboss.job_common USING btree (source_root_id) WHERE (source_root_id IS NOT NULL);

CREATE UNIQUE INDEX job_common_i13 ON pgboss.job_common USING btree (name, singleton_key) WHERE ((state = 'created'::pgboss.job_state) AND upsert_by_key);

CREATE INDEX job_common_i14 ON pgboss.job_common USING btree (name, state, blocked, start_after) WHERE (state = ANY (ARRAY['created'::pgboss.job_state, 'retry'::pgboss.job_state, 'active'::pgboss.job_state, 'failed'::pgboss.job_state]));

CREATE INDEX job_common_i15 ON pgboss.job_common USING btree (name, created_on);

CREATE INDEX job_common_i16 ON pgboss.job_common USING btree (name, completed_on) WHERE (completed_on IS NOT NULL);

CREATE INDEX job_common_i17 ON pgboss.job_common USING btree (name, singleton_key, created_on) WHERE ((state < 'active'::pgboss.job_state) AND (singleton_key IS NOT NULL));

CREATE UNIQUE INDEX job_common_i2 ON pgboss.job_common USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'active'::pgboss.job_state) AND (policy = 'singleton'::text));

CREATE UNIQUE INDEX job_common_i3 ON pgboss.job_common USING btree (name, state, COALESCE(singleton_key, ''::text)) WHERE ((state <= 'active'::pgboss.job_state) AND (policy = 'stately'::text));

CREATE UNIQUE INDEX job_common_i4 ON pgboss.job_common USING btree (name, singleton_on, COALESCE(singleton_key, ''::text)) WHERE ((state <> 'cancelled'::pgboss.job_state) AND (singleton_on IS NOT NULL));

CREATE UNIQUE INDEX job_common_i6 ON pgboss.job_common USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state <= 'active'::pgboss.job_state) AND (policy = 'exclusive'::text));

CREATE INDEX job_common_i7 ON pgboss.job_common USING btree (name, group_id) WHERE ((state = 'active'::pgboss.job_state) AND (group_id IS NOT NULL));

CREATE UNIQUE INDEX job_common_i8 ON pgboss.job_common USING btree (name, singleton_key) WHERE ((state = ANY (ARRAY['active'::pgboss.job_state, 'retry'::pgboss.job_state, 'failed'::pgboss.job_state])) AND (policy = 'key_strict_fifo'::text));

CREATE INDEX job_common_i9 ON pgboss.job_common USING btree (name, id) WHERE (blocking AND (state = 'completed'::pgboss.job_state));

CREATE INDEX job_dep_parent_idx ON pgboss.job_dependency USING btree (parent_name, parent_id);

CREATE INDEX queue_stats_i1 ON ONLY pgboss.queue_stats USING btree (name, captured_on DESC) INCLUDE (deferred_count, queued_count, ready_count, active_count, failed_count, total_count);

CREATE INDEX queue_stats_20261224_name_captured_on_deferred_count_queued_idx ON pgboss.queue_stats_20261224 USING btree (name, captured_on DESC) INCLUDE (deferred_count, queued_count, ready_count, active_count, failed_count, total_count);

CREATE INDEX queue_stats_20261225_name_captured_on_deferred_count_queued_idx ON pgboss.queue_stats_20261225 USING btree (name, captured_on DESC) INCLUDE (deferred_count, queued_count, ready_count, active_count, failed_count, total_count);

CREATE INDEX warning_i1 ON pgboss.warning USING btree (created_on DESC);

CREATE INDEX alias_events_chain_id_seq_idx ON public.alias_events USING btree (chain_id, seq);

CREATE INDEX alias_events_claimant_claimed_idx ON public.alias_events USING btree (claimant, claimed);

CREATE INDEX api_keys_channel_account_idx ON public.api_keys USING btree (channel, account);

CREATE INDEX arrivals_account_channel_seq_at_idx ON public.arrivals USING btree (account, channel, seq) INCLUDE (at) WHERE (account IS NOT NULL);

CREATE INDEX arrivals_channel_seq_at_idx ON public.arrivals USING btree (channel, seq) INCLUDE (at) WHERE (account IS NULL);

CREATE INDEX arrivals_notification_id_account_seq_idx ON public.arrivals USING btree (notification_id, account, seq);

CREATE INDEX bridge_outcomes_request_id_idx ON public.bridge_outcomes USING btree (request_id);

CREATE INDEX bridge_refunds_account_spoke_chain_id_seq_idx ON public.bridge_refunds USING btree (account, spoke_chain_id, seq);

CREATE INDEX bridge_requests_account_chain_id_seq_idx ON public.bridge_requests USING btree (account, chain_id, seq);

CREATE INDEX bridge_requests_id_idx ON public.bridge_requests USING btree (id);

CREATE INDEX bridge_requests_transaction_hash_idx ON public.bridge_requests USING btree (transaction_hash);

CREATE INDEX bridge_tasks_due_at_idx ON public.bridge_tasks USING btree (due_at) WHERE (due_at IS NOT NULL);

CREATE INDEX broadcasts ON public.notifications USING btree (channel, at, chain_id, seq) WHERE ((type = 'broadcast'::text) AND (status = 'accepted'::text));

CREATE INDEX channel_events_channel_seq_idx ON public.channel_events USING btree (channel, seq);

CREATE INDEX channels_cid_idx ON public.channels USING btree (cid);

CREATE INDEX choice_events_channel_account_at_rank_seq_idx ON public.choice_events USING btree (channel, account, at, rank, seq);

CREATE INDEX delegate_events_channel_idx ON public.delegate_events USING btree (channel);

CREATE INDEX delegate_events_delegate_idx ON public.delegate_events USING btree (delegate);

CREATE INDEX devices_account_idx ON public.devices USING btree (account);

CREATE INDEX devices_sign_in_idx ON public.devices USING btree (sign_in);

CREATE INDEX document_wants_due_at_idx ON public.document_wants USING btree (due_at) WHERE (given_up_at IS NULL);

CREATE INDEX notifications_at_idx ON public.notifications USING btree (at) WHERE (status = 'scheduled'::text);

CREATE INDEX notifications_at_idx1 ON public.notifications USING btree (at);

CREATE INDEX notifications_chain_id_seq_idx ON public.notifications USING btree (chain_id, seq);

CREATE INDEX notifications_channel_at_chain_id_seq_idx ON public.notifications USING btree (channel, at, chain_id, seq);

CREATE INDEX notifications_channel_created_at_idx ON public.notifications USING btree (channel, created_at) WHERE (chain_id = 0);

CREATE INDEX notifications_channel_push_until_idx ON public.notifications USING btree (channel, push_until);

CREATE INDEX notifications_cid_idx ON public.notifications USING btree (cid) WHERE (cid IS NOT NULL);

CREATE INDEX notifications_sender_at_idx ON public.notifications USING btree (sender, at);

CREATE INDEX notifications_transaction_hash_idx ON public.notifications USING btree (transaction_hash);

CREATE INDEX push_subscription_proofs_channel_account_seq_idx ON public.push_subscription_proofs USING btree (channel, account, seq);

CREATE INDEX recipients_account_channel_at_chain_id_seq_idx ON public.recipients USING btree (account, channel, at, chain_id, seq);

CREATE INDEX sign_in_nonces_expires_at_idx ON public.sign_in_nonces USING btree (expires_at);

CREATE INDEX sign_ins_expires_at_idx ON public.sign_ins USING btree (expires_at);

CREATE INDEX sponsored_calls_changed ON public.sponsored_calls USING btree (chain_id, changed_at);

CREATE INDEX sponsored_calls_open ON public.sponsored_calls USING btree (chain_id, "position") WHERE (status = ANY (ARRAY['queued'::text, 'sent'::text]));

CREATE INDEX sponsored_calls_signer ON public.sponsored_calls USING btree (chain_id, signer, nonce);

CREATE INDEX sponsored_calls_transaction ON public.sponsored_calls USING btree (transaction_id);

CREATE INDEX subscription_events_account_idx ON public.subscription_events USING btree (account);

CREATE INDEX subscription_events_channel_account_at_rank_seq_chain_id_su_idx ON public.subscription_events USING btree (channel, account, at, rank, seq) INCLUDE (chain_id, subscribed);

CREATE INDEX transactions_open ON public.transactions USING btree (chain_id, sender, "position") WHERE (NOT final);

CREATE INDEX transactions_paid ON public.transactions USING btree (chain_id, purpose, paid_at);

CREATE INDEX trigger_effects_channel_key_idx ON public.trigger_effects USING btree (channel, key) WHERE (key IS NOT NULL);

CREATE INDEX trigger_effects_notification_id_idx ON public.trigger_effects USING btree (notification_id);

CREATE INDEX trigger_effects_trigger_chain_id_seq_idx ON public.trigger_effects USING btree (trigger, chain_id, seq);

CREATE INDEX trigger_events_trigger_due_at_seq_idx ON public.trigger_events USING btree (trigger, due_at, seq);

ALTER INDEX pgboss.job_pkey ATTACH PARTITION pgboss.job_common_pkey;

ALTER INDEX pgboss.queue_stats_i1 ATTACH PARTITION pgboss.queue_stats_20261224_name_captured_on_deferred_count_queued_idx;

ALTER INDEX pgboss.queue_stats_pkey ATTACH PARTITION pgboss.queue_stats_20261224_pkey;

ALTER INDEX pgboss.queue_stats_i1 ATTACH PARTITION pgboss.queue_stats_20261225_name_captured_on_deferred_count_queued_idx;

ALTER INDEX pgboss.queue_stats_pkey ATTACH PARTITION pgboss.queue_stats_20261225_pkey;

ALTER TABLE ONLY pgboss.job_common
    ADD CONSTRAINT dlq_fkey FOREIGN KEY (dead_letter) REFERENCES pgboss.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;

ALTER TABLE ONLY pgboss.job_common
    ADD CONSTRAINT q_fkey FOREIGN KEY (name) REFERENCES pgboss.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;

ALTER TABLE ONLY pgboss.queue
    ADD CONSTRAINT queue_dead_letter_fkey FOREIGN KEY (dead_letter) REFERENCES pgboss.queue(name);

ALTER TABLE ONLY pgboss.schedule
    ADD CONSTRAINT schedule_name_fkey FOREIGN KEY (name) REFERENCES pgboss.queue(name) ON DELETE CASCADE;

ALTER TABLE ONLY pgboss.subscription
    ADD CONSTRAINT subscription_name_fkey FOREIGN KEY (name) REFERENCES pgboss.queue(name) ON DELETE CASCADE;

ALTER TABLE ONLY public.absences
    ADD CONSTRAINT absences_notification_id_fkey FOREIGN KEY (notification_id) REFERENCES public.notifications(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.arrivals
    ADD CONSTRAINT arrivals_notification_id_fkey FOREIGN KEY (notification_id) REFERENCES public.notifications(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.chain_blocks
    ADD CONSTRAINT chain_blocks_chain_id_follower_fkey FOREIGN KEY (chain_id, follower) REFERENCES public.chain_cursors(chain_id, follower) ON DELETE CASCADE;

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_notification_id_fkey FOREIGN KEY (notification_id) REFERENCES public.notifications(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.documents
    ADD CONSTRAINT documents_sha256_fkey FOREIGN KEY (sha256) REFERENCES public.document_contents(sha256);

ALTER TABLE ONLY public.failed_pushes
    ADD CONSTRAINT failed_pushes_notification_id_fkey FOREIGN KEY (notification_id) REFERENCES public.notifications(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.read_marks
    ADD CONSTRAINT read_marks_notification_id_fkey FOREIGN KEY (notification_id) REFERENCES public.notifications(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.recipients
    ADD CONSTRAINT recipients_notification_id_fkey FOREIGN KEY (notification_id) REFERENCES public.notifications(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.transaction_attempts
    ADD CONSTRAINT transaction_attempts_transaction_id_fkey FOREIGN KEY (transaction_id) REFERENCES public.transactions(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.trigger_effects
    ADD CONSTRAINT trigger_effects_notification_id_fkey FOREIGN KEY (notification_id) REFERENCES public.notifications(id) ON DELETE CASCADE;


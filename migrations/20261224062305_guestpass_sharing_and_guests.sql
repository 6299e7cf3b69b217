-- Written from guestpass's sql/ by `cargo xtask migration`.

alter type guestpass.reachable drop attribute rule, add attribute clauses text[];

-- ends_offset is the offset that the admin wrote the end date in, in minutes east of UTC.
-- granted_at is null where the host gave the access by itself.
alter table guestpass.grants
  add column ends_offset integer,
  add column granted_at timestamptz,
  add column warning_deferred_at timestamptz;

-- awaits_restore marks a mail that was dropped because its tablo was hidden.
alter table guestpass.outbox
  add column access_ends_offset integer,
  add column awaits_restore boolean not null default false;
create index outbox_awaits_restore_idx on guestpass.outbox (next_attempt_at) where awaits_restore;

alter table guestpass.deleted_tablos
  add column last_invite_id bigint not null default 0,
  add column deleted_at timestamptz not null default clock_timestamp();

-- SHA-256 of the address, by which a retry finds an erasure whose account is already gone.
alter table guestpass.erasures add column address_digest bytea;

create index events_user_idx on guestpass.events (user_id, id);
create index events_at_idx on guestpass.events (at);
create index guestpass_invites_ended_idx on public.client_invites (created_at) where is_pending is not true;

alter type guestpass.terms add attribute access_ends_offset integer;
alter type guestpass.schedule add attribute retention_days integer;

alter table guestpass.outbox
  drop constraint outbox_kind_check,
  add constraint outbox_kind_check check (kind in (
    'setup', 'notification', 'password_set', 'reminder', 'access_ending',
    'invite_accepted', 'invite_failed', 'client_access_ending', 'member_invite', 'member_reminder'
  )) not valid;

alter table guestpass.outbox
  -- While this equals attempts, every attempt so far is known to have sent nothing.
  add column unsent_attempts integer not null default 0,
  -- How the mail was written for an attempt that Resend may have accepted. See guestpass.body_version_for.
  add column body_version integer not null default 1;

-- The members who have accepted an invite. Their role and end date are in guestpass.grants.
create table guestpass.member_access (
  tablo_id text not null,
  user_id uuid not null references auth.users (id) on delete cascade,
  primary key (tablo_id, user_id)
);
create index member_access_user_idx on guestpass.member_access (user_id);
alter table guestpass.member_access enable row level security;

-- An invited member has a row in guestpass.clients too, for its lock. Admins see stand_in_id in place of
-- the member's own id until the member accepts.
alter table guestpass.clients add column stand_in_id uuid;
create index clients_stand_in_idx on guestpass.clients (stand_in_id) where stand_in_id is not null;

-- Null for a client. For a member it is their id in the tablo's list: the stand-in, or user_id once they accept.
alter table guestpass.grants add column member_listed_as uuid;
create index grants_member_idx on guestpass.grants (tablo_id, member_listed_as) where member_listed_as is not null;

alter type guestpass.terms add attribute invites_members boolean;
alter type guestpass.invitee add attribute is_member boolean;

-- What the host asked to share. guestpass.write_sharing writes the grants and policies from these tables.
alter table guestpass.shared_relations
  add column kind text not null default 'rows' check (kind in ('rows', 'referenced', 'lookup', 'empty')),
  add column user_column text;

-- The keys by which the rows of a shared table belong to a tablo.
create table guestpass.shared_keys (
  relation regclass not null references guestpass.shared_relations on delete cascade,
  columns text[] not null,
  parent regclass not null,
  parent_columns text[] not null,
  is_link boolean not null
);
create table guestpass.links (
  relation regclass not null,
  column_name text not null,
  parent regclass not null,
  only_when text
);
create table guestpass.allowed_writes (
  relation regclass primary key references guestpass.shared_relations on delete cascade,
  commands text[] not null,
  columns text[] not null,
  author text,
  -- Null stands for every role.
  roles text[],
  members boolean not null
);
alter table guestpass.shared_buckets
  add column tablo_id text,
  add column listed_in regclass,
  add column path_column text,
  add column allows_uploads boolean not null default false,
  add column upload_roles text[];

-- What guestpass.write_sharing last wrote on each table.
create table guestpass.written_policies (
  relation regclass primary key,
  source_digest text not null,
  checksums text[] not null,
  -- Why the table, or writing to it, had to be shut.
  problem text
);
-- Each of the host's expressions, and the view that holds it in parsed form.
create table guestpass.expressions (
  relation regclass not null,
  source text not null,
  holder regclass not null,
  names_tablo boolean not null
);
-- The columns of each table that the records name, by number, so that a renamed one can be followed.
create table guestpass.column_snapshots (
  relation regclass primary key,
  -- Unlike a regclass, it is not translated by a restore, which may number the columns anew.
  relation_oid oid not null,
  names text[] not null
);

alter table guestpass.shared_keys enable row level security;
alter table guestpass.links enable row level security;
alter table guestpass.allowed_writes enable row level security;
alter table guestpass.written_policies enable row level security;
alter table guestpass.expressions enable row level security;
alter table guestpass.column_snapshots enable row level security;

drop function guestpass.sharing_again;
drop function guestpass.rule_of;
drop function guestpass.warnings;
drop function guestpass.grant_warnings;
drop function guestpass.open_to_anon;
drop function guestpass.share_bucket;
drop function guestpass.write_bucket_policies;
drop function guestpass.last_event_before_reuse;
drop function guestpass.displaced_pre_request;
drop function guestpass.fence_name;
drop function guestpass.door_name;
drop function guestpass.write_policies;
drop function guestpass.create_policies;
drop function guestpass.belongs_to_client;
drop function guestpass.is_clients_tablo;
drop function guestpass.fence_of;
drop function guestpass.host_condition;
drop function guestpass.create_lookup;
drop function guestpass.drop_unused_lookups;
drop function guestpass.seals;
drop function guestpass.forget_dropped_relations;
drop function guestpass.require_sharable;
drop function guestpass.try_read;
drop function guestpass.ways;
drop function guestpass.noted_way;
drop function guestpass.choose_way;
drop function guestpass.refuse_no_way;
drop function guestpass.warn_of_missing_index;
drop function guestpass.client_json;
drop function guestpass.mail_limit_wait;
drop function guestpass.queue_warnings;
drop function guestpass.warn_of_ends;
drop function guestpass.erase_from_history;
drop function guestpass.change_grant;
drop function public.guestpass_change_client;
drop function guestpass.close_client_affairs;
drop function guestpass.is_unanswered;
drop function guestpass.invites_to_look_at;
drop function guestpass.invite_obstacle;
drop function guestpass.invite_json;
drop function guestpass.plan_requests;
drop function guestpass.claim_batches;
drop function guestpass.mail_json;
drop function guestpass.claim_singly;
drop function public.guestpass_mail_exchange;

create type guestpass.suggestion as (
  -- Null for a note alone: of a table that cannot be shared as it is, or of a write or a bucket, which a person must choose.
  call text,
  note text
);

create type guestpass.trial_outcome as (
  -- 'anon', 'gate', 'function', or a command on the relation.
  kind text,
  object text,
  relation regclass,
  has_rows boolean,
  failure text
);

create type guestpass.warning as (
  object text,
  problem text,
  fix text,
  -- A heading for warnings that differ little but in their object, which the text form prints as one.
  "group" text
);

create type guestpass.value_check as (
  -- An update that leaves all of these as they were is not asked.
  columns text[],
  test text
);

-- One way for a row to be visible: a `select` of the view's union.
create type guestpass.branch as (
  tablo text,
  joins text,
  test text
);

create type guestpass.policy as (
  -- What guestpass.policy_name takes.
  purpose text,
  -- What follows `create policy <name> on <table>`.
  definition text
);

create type guestpass.key as (
  relation regclass,
  columns text[],
  parent regclass,
  parent_columns text[],
  is_link boolean,
  -- The constraint's name. Null for a link.
  foreign_key text,
  -- A link's condition, as the host wrote it.
  only_when text
);

-- Takes the locks that every change to these accounts needs. A client that is new to guestpass is
-- enrolled and marked for the host first. A member has a row to lock only after guestpass.enrol_members.
create or replace function guestpass.lock_clients(p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_new record;
begin
  for v_new in
    select a.user_id, a.email, (select u.role from auth.users u where u.id = a.user_id)
    from (
      select id from unnest(p_user_ids) id
      where id is not null and (select true from guestpass.clients c where c.user_id = id) is null
      order by id
    ) unknown, guestpass.account(unknown.id) a
    where a.is_client
    order by a.user_id
  loop
    insert into guestpass.clients (user_id) values (v_new.user_id) on conflict do nothing;
    -- Whoever came first may have made them a member since.
    continue when not found;
    if not guestpass_host.is_client(v_new.user_id) then
      perform guestpass_host.mark_client(v_new.user_id, v_new.email);
      -- An enrolled account without the host's flag would pass for a member.
      if guestpass_host.is_client(v_new.user_id) is not true then
        raise 'guestpass_host.mark_client did not make guestpass_host.is_client true';
      end if;
    end if;
    -- An older API creates accounts without the role.
    if v_new.role is distinct from 'guestpass_client' then
      perform guestpass.give_client_role(array[v_new.user_id]);
    end if;
    -- An account that the host made and flagged by itself already has what the host gives one.
    if to_regproc('guestpass_host.on_client_created') is not null then
      perform guestpass_host.on_client_created(u.id, u.email::text) from auth.users u
      where u.id = v_new.user_id and u.raw_app_meta_data -> 'is_client' = 'true';
    end if;
  end loop;

  perform from guestpass.clients where user_id = any (p_user_ids) order by user_id for no key update;
end $$;
revoke all on function guestpass.lock_clients from public, anon, authenticated;

-- Those that gave rows in a trial come first, and in no group.
create or replace function guestpass.open_to_anon(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select r.relation::text,
      case when o.has_rows then format('It gave rows when tried without a sign-in. Anyone can read it, %s.', r.cause) else format('Anyone can use it without signing in, %s.', r.cause) end,
      null,
      case when o.has_rows then null when r.has_policies then 'Tables with a policy that applies without sign-in, which gave no row when tried'
        else 'Tables and views that no row security guards without sign-in, which gave no row when tried'
      end
    from guestpass.relations_for_anon() r left join unnest(p_outcomes) o on o.kind = 'anon' and o.relation = r.relation
    order by o.has_rows is not true, r.has_policies, 1;
  if exists (select from pg_attribute where attrelid = to_regclass('storage.buckets') and attname = 'public') then
    return query
      select 'bucket ' || b.id, 'It is public, so anyone who has an object''s address can read it.', null, 'Public buckets, whose files anyone can read by their address'
      from storage.buckets b where b.public and b.id not in (select name from guestpass.shared_buckets) order by 1;
  end if;
  return query
    select p.oid::regprocedure::text, 'Anyone can call it without signing in, and it runs with its owner''s rights.', null,
      'Functions that run with their owner''s rights, and that anyone can call without signing in'
    from pg_proc p where p.prosecdef and p.oid in (select guestpass.callable_functions('anon'))
    order by 1;
end $$;
revoke all on function guestpass.open_to_anon from public, anon, authenticated;

create or replace function guestpass.relations_for_anon() returns table (relation regclass, cause text, has_policies boolean)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select c.oid::regclass, open.cause, c.relrowsecurity
    from pg_class c, lateral (
      select case
        when c.relkind = 'v' then case when not guestpass.runs_as_caller(c.oid) then 'and it runs with its owner''s rights' end
        when not c.relrowsecurity then 'and it has no row security'
        else 'as far as these policies allow: ' || guestpass.policies_for_anon(c.oid)
      end
    ) open (cause)
    where c.relkind in ('r', 'p', 'v', 'm', 'f') and (guestpass.is_hosts_schema(c.relnamespace) or c.oid = to_regclass('storage.objects'))
      and has_schema_privilege('anon', c.relnamespace, 'usage') and not guestpass.is_from_extension('pg_class', c.oid)
      and (has_any_column_privilege('anon', c.oid, 'select, insert, update') or has_table_privilege('anon', c.oid, 'delete'))
      and open.cause is not null;
end $$;
revoke all on function guestpass.relations_for_anon from public, anon, authenticated;

-- The permissive ones, but for those that only compare a column with auth.uid(), which anon lacks.
create or replace function guestpass.policies_for_anon(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select string_agg(quote_ident(p.polname), ', ' order by p.polname) from pg_policy p
    where p.polrelid = p_table and p.polpermissive and p.polroles && array[0, 'anon'::regrole::oid]
      and not guestpass.only_compares_with_uid(p)
  );
end $$;
revoke all on function guestpass.policies_for_anon from public, anon, authenticated;

create or replace function guestpass.only_compares_with_uid(p_policy pg_policy) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return replace(pg_get_expr(coalesce(p_policy.polqual, p_policy.polwithcheck), p_policy.polrelid), '( SELECT auth.uid() AS uid)', 'auth.uid()')
    ~ '^\((\w+ = auth\.uid\(\)|auth\.uid\(\) = \w+)\)$';
end $$;
revoke all on function guestpass.only_compares_with_uid from public, anon, authenticated;

-- It has its caller's rights, because the trials change role.
create or replace function public.guestpass_audit() returns json
language plpgsql stable set search_path = '' set statement_timeout = '60s' as $$
begin
  perform guestpass.require_service_role();
  return guestpass.audit_report(array(
    select (t.kind, t.object, t.relation, a.has_rows, a.failure)::guestpass.trial_outcome
    from guestpass.trials() t, guestpass.attempt(t.claims, t.statement) a
  ));
end $$;
revoke all on function public.guestpass_audit from public, anon, authenticated;
grant execute on function public.guestpass_audit to service_role;

create or replace function guestpass.audit_report(p_outcomes guestpass.trial_outcome[]) returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_findings guestpass.finding[];
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return json_build_object(
      'confined', false,
      'reach', '{}'::json[],
      'findings', array[guestpass.unconfined_finding()],
      'warnings', array(select guestpass.open_to_anon(p_outcomes))
    );
  end if;
  v_findings := array(select guestpass.findings());
  return json_build_object(
    'confined', true,
    'reach', array(select to_jsonb(r) || jsonb_build_object('rule', array_to_string(r.clauses, '; ')) from guestpass.reach() r),
    'findings', v_findings || array(
      select f from guestpass.trial_findings(p_outcomes) f where f.object not in (select known.object from unnest(v_findings) known)
    ),
    'warnings', array(select guestpass.warnings(p_outcomes))
  );
end $$;
revoke all on function guestpass.audit_report from public, anon, authenticated;
grant execute on function guestpass.audit_report to service_role;

-- Null unless the address is a guest's. A member gets the role that the gate would switch them to.
create or replace function public.guestpass_audit_claims(p_email text) returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('claims', (
    select json_build_object(
      'sub', u.id, 'role', case when is_member_guest then 'guestpass_client' else u.role end,
      'aud', u.aud, 'email', u.email, 'app_metadata', u.raw_app_meta_data
    )
    from auth.users u, lateral (select exists (select from guestpass.member_access m where m.user_id = u.id)) member (is_member_guest)
    where u.id = guestpass.account_id(p_email) and (u.role = 'guestpass_client' or is_member_guest or guestpass.is_flagged(u))
  ));
end $$;
revoke all on function public.guestpass_audit_claims from public, anon, authenticated;
grant execute on function public.guestpass_audit_claims to service_role;

-- How many rows a request with these claims reads in each relation that its role may select from, or
-- null where the read fails. A function with its owner's rights may not change role, so this one has its
-- caller's. It is stable, so PostgREST runs it in a read-only transaction.
create or replace function public.guestpass_audit_rows(p_claims json) returns json
language plpgsql stable set search_path = '' set statement_timeout = '60s' as $$
declare
  v_own_role text;
  v_relation text;
  v_count bigint;
  v_counts jsonb := '{}';
begin
  perform guestpass.require_service_role();
  v_own_role := current_setting('role');
  perform set_config('request.jwt.claims', p_claims::text, true), set_config('role', p_claims ->> 'role', true),
    set_config('request.headers', '{"x-guestpass": "client"}', true);
  for v_relation in
    select c.oid::regclass::text from pg_class c
    where c.relkind in ('r', 'p', 'v', 'm', 'f') and c.relnamespace::regnamespace::text !~ '^(pg_|(information_schema|guestpass_policy|extensions)$)'
      and has_schema_privilege(c.relnamespace, 'usage') and has_any_column_privilege(c.oid, 'select')
  loop
    begin
      execute format('select count(*) from %s', v_relation) into v_count;
    exception when others then
      v_count := null;
    end;
    v_counts := v_counts || jsonb_build_object(v_relation, v_count);
  end loop;
  perform set_config('role', v_own_role, true);
  return json_build_object('rows', v_counts);
end $$;
revoke all on function public.guestpass_audit_rows from public, anon, authenticated;
grant execute on function public.guestpass_audit_rows to service_role;

create or replace function guestpass.describe_reads(p_relation regclass) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_shared constant guestpass.shared_relations := (select s from guestpass.shared_relations s where s.relation = p_relation);
  v_pointers constant text := guestpass.describe_pointers(array(select k from guestpass.pointers_to(p_relation) k where v_shared.kind = 'referenced'));
begin
  if p_relation = to_regclass('storage.objects') and exists (select from guestpass.shared_buckets) then
    return array['objects of shared buckets'];
  end if;
  return array[nullif(concat(
    case
      when v_shared.kind is null then null
      when v_shared.kind = 'empty' then 'no rows, and no refusal'
      when v_shared.kind = 'lookup' then 'every row, while they have any tablo'
      when v_shared.kind = 'referenced' then concat(
        case when guestpass.user_column(p_relation) is not null then 'their own row, and ' end,
        coalesce('rows that a visible row points to by ' || v_pointers, 'rows that a visible row points to, which no shared column does yet')
      )
      when p_relation = guestpass.tablo_table() then 'their tablos'
      when guestpass.is_view(p_relation) then 'what its shared tables show'
      else guestpass.describe_tablo_keys(p_relation)
    end,
    ', only when ' || btrim(v_shared.only_when)
  ), ''), case when v_shared.columns = '{*}' and v_shared.kind <> 'empty' then 'later columns too' end];
end $$;
revoke all on function guestpass.describe_reads from public, anon, authenticated;

-- The first four, and how many more there are. Null for none.
create or replace function guestpass.describe_pointers(p_keys guestpass.key[]) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_all constant text[] := array(select distinct format('%s.%s', k.relation, guestpass.quoted_list(k.columns)) from unnest(p_keys) k order by 1);
begin
  return nullif(array_to_string(v_all[:4], ', '), '') || coalesce(' and ' || nullif(greatest(cardinality(v_all) - 4, 0), 0) || ' more', '');
end $$;
revoke all on function guestpass.describe_pointers from public, anon, authenticated;

create or replace function guestpass.describe_tablo_keys(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select concat(
      case when bool_and(guestpass.has_own_rows(k.parent)) then 'rows whose ' else 'the whole tenant''s rows whose ' end,
      string_agg(format('%s leads to a visible row of %s%s', guestpass.quoted_list(k.columns), k.parent, ' (when ' || btrim(k.only_when) || ')'), case when is_one_column then ' or whose ' else ' and whose ' end),
      case when not is_one_column then ' (a null key is skipped, and one must be set)' end
    )
    from guestpass.tablo_keys(p_table) k, (select count(distinct columns) = 1 from guestpass.tablo_keys(p_table)) keys (is_one_column)
    group by is_one_column
  );
end $$;
revoke all on function guestpass.describe_tablo_keys from public, anon, authenticated;

create or replace function guestpass.describe_writes(p_rule guestpass.allowed_writes) returns text
language plpgsql stable set search_path = '' as $$
begin
  return 'they may ' || array_to_string(p_rule.commands, ', ') || concat(
    ' (' || nullif(guestpass.quoted_list(p_rule.columns), '') || ')',
    ' where they have the role ' || array_to_string(p_rule.roles, ' or '),
    coalesce(', only rows whose ' || quote_ident(p_rule.author) || ' is their own', ', whoever wrote the row'),
    case when p_rule.members then ', and so may members who are guests' end
  );
end $$;
revoke all on function guestpass.describe_writes from public, anon, authenticated;

create or replace function guestpass.describe_bucket(p_bucket guestpass.shared_buckets) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array[
    coalesce(
      'objects whose name is in ' || p_bucket.listed_in || '.' || quote_ident(p_bucket.path_column) || ' of a visible row',
      format('objects whose %s is one of their tablos', coalesce(btrim(p_bucket.tablo_id), 'first folder'))
    ) || concat(', only when ' || btrim(p_bucket.only_when)),
    case when p_bucket.allows_uploads then concat(
      'they may upload', case when p_bucket.listed_in is not null then ' into the folder named by their id' end,
      ' where they have the role ' || array_to_string(p_bucket.upload_roles, ' or '), ', and replace or delete their own files'
    ) end
  ];
end $$;
revoke all on function guestpass.describe_bucket from public, anon, authenticated;

create or replace function guestpass.findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.role_findings();
  return query select * from guestpass.gate_findings();
  return query select * from guestpass.adapter_findings();
  return query select * from guestpass.grant_findings();
  return query
    select distinct on (o.object, o.fix) o.* from guestpass.shared_relations s, guestpass.openings_of(s.relation) o
    order by o.object, o.fix;
  return query
    select distinct on (o.object) o.* from guestpass.shared_functions f, guestpass.unshared_overloads(to_regprocedure(f.signature)) o
    order by o.object;
  return query select * from guestpass.policy_findings();
  return query select * from guestpass.missing_right_findings();
  return query select * from guestpass.storage_role_findings();
  return query select * from guestpass.account_findings();
end $$;
revoke all on function guestpass.findings from public, anon, authenticated;

-- Revoking on the whole relation also takes what was granted on its columns, so a shared one is shared again.
create or replace function guestpass.grant_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select relation::text,
      format('A client can %s, which was granted to %s and not shared.', privileges, guestpass.grantee_name(grantee)),
      case
        when grantee = 0 then format('revoke %s on %s from public; grant %1$s on %2$s to anon, authenticated, service_role;', privileges, relation)
        when grantee <> 'guestpass_client'::regrole then format('revoke %s from guestpass_client;', grantee::regrole)
        else concat_ws(' ', format('revoke %s on %s from guestpass_client;', privileges, relation), case
          when guestpass.shared_columns(relation) is not null then guestpass.rewriting(relation)
        end)
      end
    from (
      select g.relation, g.grantee,
        string_agg(g.privilege || coalesce(' (' || quote_ident(g.column_name) || ')', ''), ', ' order by g.privilege, g.column_name) as privileges
      from guestpass.client_grants() g
      where not g.is_meant and not guestpass.is_extensions_grant(g.relation, g.grantee)
      group by g.relation, g.grantee
    ) stray
    order by 1;
end $$;
revoke all on function guestpass.grant_findings from public, anon, authenticated;

create or replace function guestpass.policy_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select each::text, coalesce('guestpass had to shut it, or its writes. ' || w.problem, 'Its policies for clients are no longer those that guestpass wrote.'),
      guestpass.rewriting(each)
    from guestpass.shared_tables() each left join guestpass.written_policies w on w.relation = each
    where w.problem is not null or (w.checksums && guestpass.checksums(each)) is not true
    -- An unshare comes last, as it takes along tables that the other fixes name.
    order by guestpass.rewriting(each) ~ 'unshare', 1;
  return query
    select 'storage.objects', 'It has no row security, so clients read every object.', 'alter table storage.objects enable row level security;'
    from pg_class where oid = to_regclass('storage.objects') and not relrowsecurity and exists (select from guestpass.shared_buckets);
end $$;
revoke all on function guestpass.policy_findings from public, anon, authenticated;

-- The call that writes a table's policies again, or gives up what can no longer be written.
create or replace function guestpass.rewriting(p_relation regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.shared_columns(p_relation) is not null and not guestpass.is_view(p_relation) and (
    guestpass.shared_columns(p_relation) = '{}'
    or (guestpass.sharing_kind(p_relation) = 'rows' and not guestpass.has_usable_keys(p_relation))
    or exists (
      select from guestpass.host_expressions() e
      where e.relation = p_relation and e.source is not null and guestpass.printed_expression(e.relation, e.source) is null
    )
  ) then
    return format('select guestpass.unshare(%L);', p_relation);
  elsif exists (select from guestpass.written_policies w join guestpass.allowed_writes using (relation) where relation = p_relation and w.problem is not null) then
    return format('select guestpass.allow_writes(%L, commands => ''{}'');', p_relation);
  end if;
  return format('select guestpass.rewrite_policies(%L);', p_relation);
end $$;
revoke all on function guestpass.rewriting from public, anon, authenticated;

-- What members have, and a client's request needs too.
create or replace function guestpass.missing_right_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select 'schema ' || each, 'Members may use it and clients may not, so its functions and types fail for them, or silently compare in another way.',
      format('grant usage on schema %s to guestpass_client;', each)
    from guestpass.missing_schemas() each;
  return query
    select distinct each::text, format('An insert into %s draws from it, and clients may not.', s.relation),
      format('grant usage on sequence %s to guestpass_client;', each)
    from guestpass.shared_relations s, guestpass.sequences_of(s.relation) each
    where has_any_column_privilege('guestpass_client', s.relation, 'insert') and not has_sequence_privilege('guestpass_client', each, 'usage, update');
  return query
    select guestpass.tablo_table()::text, 'The type of its key has changed, and the adapter still casts ids to the old one.',
      format('select guestpass.rewrite_policies(%L);', guestpass.tablo_table())
    where guestpass.has_stale_tablo_key();
end $$;
revoke all on function guestpass.missing_right_findings from public, anon, authenticated;

create or replace function guestpass.function_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select f.object, w.problem, null
    from guestpass.functions_run_for_clients() f join pg_proc p on p.oid = f.function, lateral (
      select 'It runs with the client''s rights and names a function of the schema auth, which fails for them. Call guestpass_policy.uid() instead of auth.uid(). '
        'Do not make it security definer for this, which would skip row security.'
      where not p.prosecdef and p.prosrc ~* '\mauth"?\s*\.\s*"?\w+"?\s*\('
      union all
      select format('It runs with the client''s rights and names %s, which they cannot use, so their request may fail.', string_agg(c.oid::regclass::text, ', ' order by c.relname))
      from pg_class c
      where not p.prosecdef and c.relkind in ('r', 'p', 'v') and (guestpass.is_hosts_schema(c.relnamespace) or c.oid = 'auth.users'::regclass)
        and not has_any_column_privilege('guestpass_client', c.oid, 'select')
        and p.prosrc ~* format(
          '\m(from|join|into|update)\s+("?%s"?\.)%s"?%s\M', regexp_replace(c.relnamespace::regnamespace::text, '\W', '.', 'g'),
          case when c.relnamespace = 'public'::regnamespace then '?' end, regexp_replace(c.relname, '\W', '.', 'g')
        )
      having count(*) > 0
      union all
      select 'It tests for the role authenticated, so it may pass over a guest''s write, whose role is guestpass_client.'
      where f.trigger is not null and concat(p.prosrc, pg_get_triggerdef(f.trigger)) ~ '''authenticated'''
      union all
      select 'A guest''s write sets it off, and it runs with its owner''s rights, so what it changes is not checked.'
      where f.trigger is not null and p.prosecdef
      union all
      select 'It is shared, runs with its owner''s rights and does not name tablo_ids(), so it may answer with any tenant''s rows.'
      where p.prosecdef and f.is_shared and pg_get_functiondef(p.oid) !~ 'tablo_ids'
    ) w (problem)
    order by 1, 2;
end $$;
revoke all on function guestpass.function_warnings from public, anon, authenticated;

-- Shared functions, the triggers of what guests may write, and what the defaults and restrictive policies of shared tables call.
create or replace function guestpass.functions_run_for_clients() returns table (object text, function oid, trigger oid, is_shared boolean)
language plpgsql stable set search_path = '' as $$
begin
  return query
    with writes as (select distinct g.relation, g.privilege from guestpass.client_grants() g where g.is_meant and g.privilege <> 'select')
    select f.signature, to_regprocedure(f.signature)::oid, null::oid, true from guestpass.shared_functions f
    where guestpass.is_shared_function(to_regprocedure(f.signature))
    union
    select format('trigger %I on %s (%s)', t.tgname, w.relation, t.tgfoid::regprocedure), t.tgfoid, t.oid, false
    from writes w join pg_trigger t on t.tgrelid = w.relation join pg_proc p on p.oid = t.tgfoid
    where not t.tgisinternal and t.tgenabled <> 'D' and guestpass.is_hosts_schema(p.pronamespace)
      and t.tgtype::integer & case w.privilege when 'insert' then 4 when 'delete' then 8 else 16 end <> 0
    union
    select p.oid::regprocedure::text, p.oid, null, false from pg_depend d join pg_proc p on (d.refclassid, d.refobjid) = ('pg_proc'::regclass, p.oid)
    where guestpass.is_hosts_schema(p.pronamespace) and not guestpass.is_shared_function(p.oid) and (d.classid, d.objid) in (
      select 'pg_attrdef'::regclass, a.oid from writes w join pg_attrdef a on a.adrelid = w.relation where w.privilege = 'insert'
      union all
      select 'pg_policy'::regclass, o.oid from guestpass.shared_tables() each join pg_policy o on o.polrelid = each
      where not o.polpermissive and o.polroles && array[0, 'guestpass_client'::regrole::oid]
    );
end $$;
revoke all on function guestpass.functions_run_for_clients from public, anon, authenticated;

-- Each privilege on a relation that holds for the role, and whether the host meant it to: a read of shared
-- columns, a write that a rule allows, or another write of shared rows that was granted to the role by name.
-- Left out are the views that policies read, and extensions' own in the schema `extensions`, which no request reaches.
create or replace function guestpass.client_grants()
returns table (relation regclass, grantee oid, privilege text, column_name text, is_meant boolean)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select c.oid::regclass, g.grantee, g.privilege, g.column_name, coalesce(case
      when g.privilege = 'select' then granted.columns <@ shared.columns
      when g.privilege = 'truncate' or g.grantee <> 'guestpass_client'::regrole or shared.kind <> 'rows' then false
      when g.privilege <> 'delete' and g.privilege = any (rule.commands) then granted.columns <@ guestpass.granted_columns(rule)
      else shared.columns is not null
    end, false)
    from pg_class c
    cross join guestpass.grants_on(c.oid) g
    cross join guestpass.write_rule(c.oid) rule
    cross join lateral (select case when g.column_name is null then guestpass.column_names(c.oid) else array[g.column_name] end) granted (columns)
    left join lateral (
      select guestpass.shared_columns(c.oid), s.kind from guestpass.shared_relations s where s.relation = c.oid
      union all
      select guestpass.column_names(c.oid), 'rows'
      where c.oid = to_regclass('storage.objects') and exists (select from guestpass.shared_buckets)
    ) shared (columns, kind) on true
    where c.relkind in ('r', 'p', 'v', 'm', 'f') and c.relnamespace::regnamespace::text !~ '^(pg_|information_schema$)'
      and has_schema_privilege('guestpass_client', c.relnamespace, 'usage')
      and g.privilege in ('select', 'insert', 'update', 'delete', 'truncate')
      and case when g.grantee = 0 then true else pg_has_role('guestpass_client', g.grantee, 'usage') end
      and not (g.privilege = 'select' and c.relnamespace = 'guestpass_policy'::regnamespace and guestpass.is_generated('pg_class', c.oid))
      and not (c.relnamespace::regnamespace::text = 'extensions' and guestpass.is_extensions_grant(c.oid, g.grantee));
end $$;
revoke all on function guestpass.client_grants from public, anon, authenticated;

-- The writes that the host granted to the role by name, and that no rule checks.
create or replace function guestpass.writes_by_hand() returns table (relation regclass, commands text[], columns text[])
language plpgsql stable set search_path = '' as $$
begin
  return query
    select g.relation, array_agg(distinct g.privilege), case
      when bool_or(g.column_name is null and g.privilege <> 'delete') then guestpass.column_names(g.relation)
      else array_remove(array_agg(distinct g.column_name), null)
    end
    from guestpass.client_grants() g
    where g.is_meant and g.privilege <> 'select'
      and not exists (select from guestpass.our_policies(g.relation) p where p.polname = guestpass.policy_name(g.privilege))
    group by g.relation order by g.relation::text;
end $$;
revoke all on function guestpass.writes_by_hand from public, anon, authenticated;

create or replace function guestpass.reach() returns setof guestpass.reachable
language plpgsql stable set search_path = '' as $$
begin
  return query
    select case when c.relkind in ('v', 'm') then 'view' else 'table' end, g.relation::text, g.privileges,
      array(
        select name from unnest(guestpass.column_names(c.oid)) name where has_column_privilege('guestpass_client', c.oid, name, 'select')
      ),
      g.is_shared, array_remove(guestpass.describe_reads(c.oid) || array[
        guestpass.describe_writes(guestpass.write_rule(c.oid)),
        'writes granted by name: ' || array_to_string(by_hand.commands, ', '), 'NOT SHARED: granted to ' || g.strays
      ], null)
    from (
      select relation, array_agg(distinct privilege) as privileges, bool_and(is_meant) as is_shared,
        string_agg(distinct guestpass.grantee_name(grantee), ', ') filter (where not is_meant) as strays
      from guestpass.client_grants() group by relation
    ) g
    join pg_class c on c.oid = g.relation
    left join guestpass.writes_by_hand() by_hand on by_hand.relation = g.relation
    order by 2;

  return query
    select 'function', p.oid::regprocedure::text, '{execute}'::text[], '{}'::text[], is_shared, case
      when not is_shared then array['NOT SHARED']
      when p.prosecdef then array['shared', 'it runs with its owner''s rights, so it must check tablo_ids() itself']
      else array['shared', 'it runs with the client''s rights']
    end
    from pg_proc p, guestpass.is_shared_function(p.oid) is_shared
    where p.oid in (
      select to_regprocedure(signature) from guestpass.shared_functions where guestpass.is_shared_function(to_regprocedure(signature))
      union
      select to_regprocedure(f.object) from guestpass.shared_relations s, guestpass.unshared_row_functions(s.relation) f
      union
      select f from guestpass.callable_functions('guestpass_client') f where exists (select from guestpass.gate_findings())
    )
    order by 2;

  return query
    select 'bucket', b.name, '{select}' || case when b.allows_uploads then '{insert, update, delete}' else coalesce(by_hand.commands, '{}') end,
      '{}'::text[], true,
      array_remove(guestpass.describe_bucket(b) || array['writes granted by name: ' || array_to_string(by_hand.commands, ', ')], null)
    from guestpass.shared_buckets b left join guestpass.writes_by_hand() by_hand on by_hand.relation = to_regclass('storage.objects')
    order by 2;
end $$;
revoke all on function guestpass.reach from public, anon, authenticated;

create or replace function guestpass.read_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.pointer_warnings();
  return query
    select s.relation::text,
      format('Every client reads all of its rows, although %s may say whose each one is.', guestpass.quoted_list(guestpass.owner_like_columns(s.relation))),
      format('select guestpass.share_referenced(%L, columns => %L);', s.relation, guestpass.shared_columns(s.relation))
    from guestpass.shared_relations s where s.kind = 'lookup' and s.only_when is null and guestpass.owner_like_columns(s.relation) <> '{}'
    order by 1;
  return query
    select s.relation::text, 'Your policies show a member only their own rows of it, and a client reads everyone''s in the tablo.',
      format('select guestpass.share_empty(%L);', s.relation)
    from guestpass.shared_relations s where s.kind = 'rows' and guestpass.is_personal(s.relation)
    order by 1;
  return query
    select s.relation::text, 'Your sign-up triggers pass over clients, so they have no row here, and a key to it fails for them. Make one in guestpass_host.on_client_created.', null
    from guestpass.shared_relations s
    where guestpass.user_column(s.relation) is not null and guestpass.lacks_client_hook()
    order by 1;
  return query
    select s.relation::text, 'No shared column points to it, so clients read none of its rows. Share the key''s column, or declare the key with link.', null
    from guestpass.shared_relations s
    where s.kind = 'referenced' and guestpass.user_column(s.relation) is null and not exists (select from guestpass.pointers_to(s.relation))
    order by 1;
  return query
    select s.relation::text, format(
      'A client''s select=* is refused, as is any query that names one of these shut columns: %s. Name the columns in the query, or share them: columns => ''{*}'' shares all.',
      guestpass.quoted_list(shut.columns)
    ), null
    from guestpass.shared_relations s, lateral (
      select array(select name from unnest(guestpass.column_names(s.relation)) name where name <> all (guestpass.shared_columns(s.relation)))
    ) shut (columns)
    where shut.columns <> '{}' order by 1;
  return query
    select each::text, format(
      'It is published to Realtime and shared without its primary key (%s), so a client who subscribes gets an event without values for every change, in any tablo. Share the key.',
      guestpass.quoted_list(guestpass.primary_key_columns(each))
    ), null
    from guestpass.published_tables() each where not guestpass.primary_key_columns(each) <@ guestpass.shared_columns(each)
    order by 1;
  return query
    select each::text, format('Your restrictive policy %I has no `to` clause, so it may hide shared rows from clients, or refuse their writes.', p.polname),
      format('alter policy %I on %s to anon, authenticated;', p.polname, each)
    from guestpass.shared_tables() each join pg_policy p on p.polrelid = each where not p.polpermissive and p.polroles = '{0}'
    order by 1, 2;
end $$;
revoke all on function guestpass.read_warnings from public, anon, authenticated;

create or replace function guestpass.lacks_client_hook() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return to_regproc('guestpass_host.on_client_created') is null and guestpass.has_init_adapter();
end $$;
revoke all on function guestpass.lacks_client_hook from public, anon, authenticated;

-- Members read only their own rows of it, although they share tablos.
create or replace function guestpass.is_personal(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.shows_only_own_rows(p_table) and not guestpass.shows_only_own_rows(guestpass.tablo_table());
end $$;
revoke all on function guestpass.is_personal from public, anon, authenticated;

create or replace function guestpass.shows_only_own_rows(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((
    select bool_and(guestpass.only_compares_with_uid(p)) from pg_policy p
    where p.polrelid = p_table and p.polpermissive and p.polcmd in ('r', '*') and p.polroles && array[0, 'authenticated'::regrole::oid]
  ), false);
end $$;
revoke all on function guestpass.shows_only_own_rows from public, anon, authenticated;

-- A member who sets a pointer to a stranger's row opens that row to their own client.
create or replace function guestpass.pointer_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation::text, format(
      'Members can write %s. One who sets a stranger''s id there shows that row to their own client. Give share_referenced an only_when that names the row `tablo`, by comparing their tenants, or by an `exists` on your table of memberships.',
      guestpass.describe_pointers(array_agg(k))
    ), null
    from guestpass.shared_relations s, guestpass.pointers_to(s.relation) k
    where s.kind = 'referenced' and not guestpass.names_tablo(s.relation, s.only_when)
      and exists (select from unnest(k.columns) name where guestpass.can_members_write(k.relation, name))
    group by s.relation order by 1;
  return query
    select 'bucket ' || b.name, format(
      'Members can write %s.%I. One who sets a stranger''s file there shows it to their own client. Check the path in your own policy.', b.listed_in, column_name
    ), null
    from guestpass.shared_buckets b, guestpass.current_name(b.listed_in, b.path_column) column_name
    where guestpass.can_members_write(b.listed_in, column_name) order by 1;
end $$;
revoke all on function guestpass.pointer_warnings from public, anon, authenticated;

-- By a grant and a policy for the same command.
create or replace function guestpass.can_members_write(p_table regclass, p_column text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from pg_policy p join (values ('a', 'insert'), ('w', 'update')) command (code, name) on p.polcmd::text in ('*', command.code)
    where p.polrelid = p_table and p.polpermissive and p.polroles && array[0, 'authenticated'::regrole::oid]
      and has_column_privilege('authenticated', p_table, p_column, command.name)
  );
end $$;
revoke all on function guestpass.can_members_write from public, anon, authenticated;

-- Columns that may say which tenant or user a row belongs to: keys, but for those to a look-up, and what looks like one.
create or replace function guestpass.owner_like_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select name from unnest(guestpass.column_names(p_table)) name
    where exists (
        select from guestpass.keys_of(p_table) k
        where name = any (k.columns) and k.parent <> p_table and guestpass.sharing_kind(k.parent) is distinct from 'lookup'
      )
      or name = any (guestpass.unchecked_key_columns(p_table))
      or name ~* '^(owner|tenant|org|organi[sz]ation|workspace|team|account|company|user|author|creator)(_?id)?$'
      or ((guestpass.column_type(p_table, name)).oid = 'uuid'::regtype and array[name] is distinct from guestpass.primary_key_columns(p_table)
        and not exists (select from guestpass.keys_of(p_table) k where name = any (k.columns)))
  );
end $$;
revoke all on function guestpass.owner_like_columns from public, anon, authenticated;

-- `guestpass init` shares only the tablo's key and name, which is too little for a page.
create or replace function guestpass.tablo_suggestion() returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
  v_shared constant text[] := coalesce(guestpass.shared_columns(v_table), '{}');
begin
  return query
    select format(
      'select guestpass.share(%L, columns => %L%s);', v_table, guestpass.suggested_columns(v_table),
      ', only_when => ' || quote_literal(guestpass.only_when_source(v_table))
    ), guestpass.note_on_columns(v_table)
    where cardinality(v_shared) <= 2 and not guestpass.suggested_columns(v_table) <@ v_shared and not exists (select from guestpass.openings_of(v_table));
end $$;
revoke all on function guestpass.tablo_suggestion from public, anon, authenticated;

-- A table hangs on its required keys, or else on all that lead to the tablo.
create or replace function guestpass.rows_suggestions(p_table regclass, p_own regclass[], p_keys guestpass.key[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_keys constant guestpass.key[] := array(select k from unnest(p_keys) k where k.relation = p_table and k.parent = any (p_own));
  v_via constant guestpass.key[] := array(select k from unnest(v_keys) k order by guestpass.is_required(k) desc fetch first row with ties);
begin
  return query
    select format('select guestpass.link(%L, %L, %L);', p_table, k.columns[1], k.parent), 'The schema has no such foreign key. It is guessed from the name.'
    from unnest(p_keys) k where k.relation = p_table and k.is_link and k.foreign_key = 'guessed';
  return query
    select
      format('select guestpass.share(%L, columns => %L%s);', p_table, guestpass.suggested_columns(p_table), (
        select ', via => ' || quote_literal(string_agg(distinct case when cardinality(k.columns) = 1 then k.columns[1] else k.foreign_key end, ', '))
        from unnest(v_via) k where cardinality(v_keys) > 1
      )),
      nullif(concat_ws(' ', guestpass.note_on_columns(p_table), (
        select format('To hide rows, add: only_when => %L.', case when name ~* '_at$' then format('%I is null', name) else format('%I is not true', name) end)
        from unnest(guestpass.column_names(p_table)) name where name ~* '^((is_?)?(internal|private|hidden|draft|deleted)|deleted_at)$' limit 1
      )), '');
end $$;
revoke all on function guestpass.rows_suggestions from public, anon, authenticated;

create or replace function guestpass.referenced_suggestion(p_table regclass, p_chain regclass[], p_keys guestpass.key[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_user_column constant text := guestpass.likely_user_column(p_table);
  v_only_when constant text := guestpass.same_tenant_condition(p_table, p_chain, p_keys);
  v_is_declared constant boolean := exists (
    select from guestpass.keys_of(p_table) k where k.parent = 'auth.users'::regclass and k.columns = guestpass.primary_key_columns(p_table)
  );
begin
  return query select
    format('select guestpass.share_referenced(%s);', concat_ws(', ',
      quote_literal(p_table), 'columns => ' || quote_literal(guestpass.suggested_columns(p_table)), 'only_when => ' || quote_literal(v_only_when),
      case when not v_is_declared then 'user_column => ' || quote_literal(v_user_column) end
    )),
    concat_ws(' ',
      guestpass.note_on_columns(p_table),
      case when v_user_column is not null and not v_is_declared then 'Check that user_column says whose row it is.' end,
      case when v_only_when is null
        then 'A member can point to a stranger''s row. To hide it, add an only_when that compares this row''s tenant with that of the row tablo.'
        else 'only_when hides a stranger''s row that a member points to.'
      end
    );
end $$;
revoke all on function guestpass.referenced_suggestion from public, anon, authenticated;

-- That the row has the tablo's tenant, by a key of its own or, for a person, by a table of memberships.
create or replace function guestpass.same_tenant_condition(p_table regclass, p_chain regclass[], p_keys guestpass.key[]) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_user_column constant text := guestpass.likely_user_column(p_table);
begin
  return (
    select found.condition
    from unnest(p_keys) tablos join unnest(p_keys) k on (k.parent, k.parent_columns) = (tablos.parent, tablos.parent_columns), lateral (
      select 1, format(case when v_user_column is null and not guestpass.is_required(k) then '%1$I is null or ' else '' end || '%1$I = tablo.%2$I', k.columns[1], tablos.columns[1])
      where k.relation = p_table
      union all
      select 2, format(
        'exists (select from %s m where m.%I = tablo.%I and m.%I = %s.%I)', k.relation, k.columns[1], tablos.columns[1], person.columns[1],
        guestpass.alias(p_table), case when person.parent = p_table then person.parent_columns[1] else v_user_column end
      )
      from unnest(p_keys) person
      where v_user_column is not null and guestpass.is_required(tablos) and guestpass.alias(k.relation) ~* 'member|user'
        and person.relation = k.relation and person.parent in (p_table, 'auth.users'::regclass) and person.columns[1] ~* '^(user|profile|member)'
    ) found (rank, condition)
    where tablos.relation = guestpass.tablo_table() and tablos.parent = any (p_chain) and cardinality(tablos.columns) = 1
    order by found.rank, found.condition limit 1
  );
end $$;
revoke all on function guestpass.same_tenant_condition from public, anon, authenticated;

-- For a table that neither hangs on the tablo nor is pointed to.
create or replace function guestpass.last_suggestion(p_table regclass, p_chain regclass[], p_keys guestpass.key[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  if p_table <> all (p_chain) and guestpass.is_likely_lookup(p_table) then
    return query select format('select guestpass.share_lookup(%L, columns => %L);', p_table, guestpass.column_names(p_table)), 'Every client would read every row.';
    return;
  end if;
  return query select format('select guestpass.share_empty(%L);', p_table), coalesce(
    case when guestpass.is_personal(p_table) then 'Members read only their own rows of it.' end,
    (
      select format('To show the whole tenant''s rows instead, use share with via => %L.', k.columns[1]) from unnest(p_keys) k
      where k.relation = p_table and k.parent = any (p_chain) and not guestpass.holds_credentials(p_table) limit 1
    ),
    (
      select format('If %I points to several tables, declare each with link and its only_when, and use share instead.', name)
      from unnest(guestpass.unchecked_key_columns(p_table)) name
      where regexp_replace(name, '_id$', '_type') = any (array_remove(guestpass.column_names(p_table), name)) limit 1
    )
  );
end $$;
revoke all on function guestpass.last_suggestion from public, anon, authenticated;

create or replace function guestpass.note_on_columns(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select nullif(concat_ws(' ',
      'Left out, so select=* fails: ' || string_agg(quote_ident(name), ', ') filter (where name <> all (suggested)) || '.',
      'Check: ' || string_agg(quote_ident(name), ', ') filter (
        where name = any (suggested) and name ~* 'cost|profit|margin|markup|commission|salary|budget|earning|amount|price|(^|_)rate|e_?mail|phone|address'
      ) || '.'
    ), '')
    from unnest(guestpass.column_names(p_table)) name, guestpass.suggested_columns(p_table) suggested
  );
end $$;
revoke all on function guestpass.note_on_columns from public, anon, authenticated;

-- What a page may also need, and that no paste should switch on unread.
create or replace function guestpass.further_steps(p_own regclass[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  return query
    select null, format('To let clients add rows to %s, run: %s', each, guestpass.allow_writes_call(guestpass.rule_in_place_of(each, '{insert}', array(
      select name from unnest(guestpass.suggested_columns(each)) name where name !~* '^(id|(created|updated|deleted)_at)$'
    ))))
    from unnest(p_own) each
    where guestpass.alias(each) ~* 'comment|message|repl(y|ies)|attachment' and guestpass.likely_author(each) is not null
      and (guestpass.write_rule(each)).relation is null;
  return query
    select null, format('To show the files that %s lists, run: select guestpass.share_bucket(''<bucket>'', listed_in => %1$L, path_column => %L); If each path begins with the tablo''s id, leave the last two out.', each, name)
    from unnest(p_own) each, unnest(guestpass.column_names(each)) name
    where name ~* '(^|_)path$' and to_regclass('storage.objects') is not null and not exists (select from guestpass.shared_buckets where listed_in = each);
  return query
    select null, format('Clients get no row in %s from your sign-up triggers. Make one in guestpass_host.on_client_created(p_user_id uuid, p_email text).', c.oid::regclass)
    from pg_class c where c.relkind = 'r' and guestpass.is_hosts_schema(c.relnamespace) and guestpass.likely_user_column(c.oid) is not null and guestpass.lacks_client_hook();
end $$;
revoke all on function guestpass.further_steps from public, anon, authenticated;

-- All but those whose names say that they are secret.
create or replace function guestpass.suggested_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select name from unnest(guestpass.column_names(p_table)) name
    where name !~* 'passw|secret|token(?!s)|api_?key|private_?key|credential|(^|_)(hash|salt|ssn|otp)($|_)|invite_?code|stripe'
  );
end $$;
revoke all on function guestpass.suggested_columns from public, anon, authenticated;

create or replace function guestpass.holds_credentials(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.alias(p_table) ~* 'invit|secret|token|api_?key|credential|webhook' or guestpass.suggested_columns(p_table) = '{}';
end $$;
revoke all on function guestpass.holds_credentials from public, anon, authenticated;

-- The table's keys, and a link whose foreign_key is 'guessed' for each column that is named after a table or a user.
create or replace function guestpass.likely_keys(p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.keys_of(p_table);
  return query
    select distinct on (name) p_table, array[name], target.parent, guestpass.primary_key_columns(target.parent), true, 'guessed', null
    from unnest(guestpass.unchecked_key_columns(p_table)) name, lower(regexp_replace(name, '_?[iI]d$', '')) stem, lateral (
      select 1, 'auth.users'::regclass
      where stem ~ '^(user|author|owner|assignee|creator|uploader|sender|reporter)$|_by$'
        and exists (select from pg_class c where c.relkind = 'r' and guestpass.is_hosts_schema(c.relnamespace) and guestpass.likely_user_column(c.oid) is not null)
      union all
      select 2, c.oid::regclass from pg_class c
      where c.relkind in ('r', 'p') and c.relnamespace = (select relnamespace from pg_class where oid = p_table) and c.oid <> p_table
        and lower(c.relname) in (stem, stem || 's', stem || 'es', regexp_replace(stem, 'y$', 'ies'))
    ) target (rank, parent), guestpass.primary_key(target.parent) key (column_name)
    where (guestpass.column_type(p_table, name)).oid = (guestpass.column_type(target.parent, key.column_name)).oid
    order by name, target.rank;
end $$;
revoke all on function guestpass.likely_keys from public, anon, authenticated;

create or replace function guestpass.is_required(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (select bool_and(attnotnull) from pg_attribute where attrelid = p_key.relation and attname = any (p_key.columns));
end $$;
revoke all on function guestpass.is_required from public, anon, authenticated;

-- The tables above the tablo, such as its list and its workspace.
create or replace function guestpass.tenant_tables(p_keys guestpass.key[]) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive above (relation) as (
      select guestpass.tablo_table()
      union
      select k.parent from above a join unnest(p_keys) k on k.relation = a.relation
      where k.parent <> 'auth.users'::regclass and guestpass.likely_user_column(k.parent) is null and not exists (
        select from unnest(p_keys) back where (back.relation, back.parent) = (k.parent, guestpass.tablo_table()) and guestpass.is_required(back)
      )
    )
    select relation from above where relation <> guestpass.tablo_table()
  );
end $$;
revoke all on function guestpass.tenant_tables from public, anon, authenticated;

-- For a table that is named like one of people. A table of each user's settings has the same keys, and must not open with their name.
create or replace function guestpass.likely_user_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.alias(p_table) !~* '^"?((app|user|public)_?)?(profiles?|users?|people|persons?)"?$' or p_table = 'auth.users'::regclass then
    return null;
  end if;
  return (
    select a.attname from pg_index i join pg_attribute a on a.attrelid = i.indrelid and a.attnum = i.indkey[0]
    cross join lateral (
      select exists (select from guestpass.keys_of(p_table) k where k.columns = array[a.attname::text] and k.parent = 'auth.users'::regclass)
    ) key (is_declared)
    where i.indrelid = p_table and i.indisunique and i.indnkeyatts = 1 and a.atttypid = 'uuid'::regtype
      and (key.is_declared or a.attname in ('id', 'user_id', 'auth_id', 'auth_user_id'))
    order by key.is_declared desc, a.attname = 'id' limit 1
  );
end $$;
revoke all on function guestpass.likely_user_column from public, anon, authenticated;

-- A list that has no key of a tenant's or a user's, that every member reads, and that none can write.
create or replace function guestpass.is_likely_lookup(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.owner_like_columns(p_table) = '{}' and guestpass.suggested_columns(p_table) = guestpass.column_names(p_table)
    and guestpass.alias(p_table) !~* 'migration|(^|_)logs?($|_)|audit|setting|config' and not guestpass.holds_credentials(p_table) and guestpass.likely_user_column(p_table) is null
    and not exists (
      select from unnest(guestpass.column_names(p_table)) name where name ~* 'e_?mail|phone' or guestpass.can_members_write(p_table, name)
    )
    and exists (
      select from pg_policy p
      where p.polrelid = p_table and p.polpermissive and p.polcmd in ('r', '*') and p.polroles && array[0, 'authenticated'::regrole::oid]
        and pg_get_expr(p.polqual, p.polrelid) ~ '^(true|\(auth\.uid\(\) IS NOT NULL\)|\(auth\.role\(\) = ''authenticated''::text\))$'
    );
end $$;
revoke all on function guestpass.is_likely_lookup from public, anon, authenticated;

create or replace function public.guestpass_audit_suggestions() returns json
language plpgsql stable security definer set search_path = '' set statement_timeout = '60s' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('suggestions', array(select guestpass.suggestions()));
end $$;
revoke all on function public.guestpass_audit_suggestions from public, anon, authenticated;
grant execute on function public.guestpass_audit_suggestions to service_role;

create or replace function guestpass.suggestions() returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_left regclass[];
  v_keys guestpass.key[];
  v_chain regclass[];
  v_own regclass[];
  v_pointing regclass[];
  v_table regclass;
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return query select null, (guestpass.unconfined_finding()).problem;
    return;
  end if;
  return query
    select null, format('%s Run: %s', o.problem, o.fix) from guestpass.unshared_relations('{r, p}') each, guestpass.openings_of(each) o;
  v_left := array(select each from guestpass.unshared_relations('{r, p}') each where not exists (select from guestpass.openings_of(each)));
  v_own := guestpass.tablo_table() || array(select relation from guestpass.shared_relations where guestpass.has_own_rows(relation));
  v_keys := array(
    select k from (select unnest(v_left || v_own) union select relation from guestpass.shared_relations) each (relation), guestpass.likely_keys(each.relation) k
  );
  v_chain := guestpass.tenant_tables(v_keys);
  v_left := array_remove(v_left, guestpass.tablo_table());
  return query select * from guestpass.tablo_suggestion();

  loop
    v_table := guestpass.next_child(array(
      select each from unnest(v_left) each
      where each <> all (v_chain) and guestpass.likely_user_column(each) is null and not guestpass.holds_credentials(each)
        and not guestpass.is_personal(each) and guestpass.alias(each) !~* 'notif|preference'
    ), v_own, v_keys);
    exit when v_table is null;
    return query select * from guestpass.rows_suggestions(v_table, v_own, v_keys);
    v_own := v_own || v_table;
    v_left := array_remove(v_left, v_table);
  end loop;

  v_pointing := v_own || array(select relation from guestpass.shared_relations where kind = 'referenced' and guestpass.user_column(relation) is null);
  loop
    v_table := (
      select each from unnest(v_left) each
      where guestpass.primary_key_columns(each) is not null and not guestpass.holds_credentials(each)
        and (each = any (v_chain) or not guestpass.is_likely_lookup(each))
        and (guestpass.likely_user_column(each) is not null or exists (select from unnest(v_keys) k where k.parent = each and k.relation = any (v_pointing)))
      order by each::text limit 1
    );
    exit when v_table is null;
    return query select * from guestpass.referenced_suggestion(v_table, v_chain, v_keys);
    v_pointing := v_pointing || case when guestpass.likely_user_column(v_table) is null then array[v_table] end;
    v_left := array_remove(v_left, v_table);
  end loop;

  return query select s.* from unnest(v_left) each, guestpass.last_suggestion(each, v_chain, v_keys) s order by s.call ~ 'share_empty', each::text;
  return query
    select format('select guestpass.share(%L, columns => %L);', each, guestpass.suggested_columns(each)), guestpass.note_on_columns(each)
    from guestpass.unshared_relations('{v}') each
    where guestpass.runs_as_caller(each) and not exists (
      select from guestpass.openings_of(each) o
      where not exists (select from unnest(v_own) own where o.fix = format('select guestpass.share(%L);', own) and guestpass.suggested_columns(own) = guestpass.column_names(own))
    );
  return query select * from guestpass.further_steps(v_own);
end $$;
revoke all on function guestpass.suggestions from public, anon, authenticated;

-- Those of these kinds that a member's page can read.
create or replace function guestpass.unshared_relations(p_kinds "char"[]) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select c.oid::regclass from pg_class c
    where c.relkind = any (p_kinds) and not c.relispartition and guestpass.is_hosts_schema(c.relnamespace)
      and c.oid <> 'public.client_invites'::regclass and not guestpass.is_from_extension('pg_class', c.oid)
      and has_schema_privilege('authenticated', c.relnamespace, 'usage') and has_any_column_privilege('authenticated', c.oid, 'select')
      and c.oid not in (select relation from guestpass.shared_relations)
    order by c.oid::regclass::text;
end $$;
revoke all on function guestpass.unshared_relations from public, anon, authenticated;

-- A table with a key to one of p_own. It waits for its other parents that will hang on the tablo too, unless they wait for it.
create or replace function guestpass.next_child(p_candidates regclass[], p_own regclass[], p_keys guestpass.key[]) returns regclass
language plpgsql stable set search_path = '' as $$
begin
  return (
    with recursive below (relation) as (
      select unnest(p_own) union select k.relation from below b join unnest(p_keys) k on k.parent = b.relation where k.relation = any (p_candidates)
    )
    select k.relation from unnest(p_keys) k
    where k.relation = any (p_candidates) and k.parent <> k.relation and k.parent in (table below)
    group by k.relation having bool_or(k.parent = any (p_own))
    order by bool_and(k.parent = any (p_own)) desc, bool_and(k.parent = any (p_own) or not guestpass.is_required(k)) desc, k.relation::text
    limit 1
  );
end $$;
revoke all on function guestpass.next_child from public, anon, authenticated;

create or replace function guestpass.trials() returns table (kind text, object text, relation regclass, claims json, statement text)
language plpgsql stable security definer set search_path = '' as $$
declare
  v_claims json;
begin
  -- Only a table's first pages are read, as a policy may be slow on each row. A foreign table is left alone.
  return query
    select 'anon', r.relation::text, r.relation, '{"role": "anon"}'::json,
      format('select from %s %s limit 1', r.relation, case when c.relrowsecurity and has_table_privilege('anon', c.oid, 'select') then 'where ctid < ''(50,0)''' end)
    from guestpass.relations_for_anon() r join pg_class c on c.oid = r.relation where c.relkind <> 'f';
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return;
  elsif exists (select from guestpass.role_findings()) or not exists (select from guestpass.primary_key(guestpass.tablo_table())) then
    return;
  end if;
  v_claims := guestpass.trial_claims();

  return query
    select 'select', each::text, each, v_claims, guestpass.trial_read(each)
    from (select guestpass.shared_tables() union select s.relation from guestpass.shared_relations s where guestpass.is_view(s.relation)) shared (each);
  -- Planning a write checks the rights that its policies and defaults need.
  return query
    select distinct on (w.relation, w.command) w.command, w.relation::text, w.relation, v_claims, case w.command
      when 'insert' then format('explain insert into %s default values', w.relation)
      when 'update' then format('explain update %s set %I = default', w.relation, coalesce(w.column_name, (guestpass.column_names(w.relation))[1]))
      else format('explain delete from %s', w.relation)
    end
    from (
      select g.relation, g.privilege, g.column_name from guestpass.client_grants() g where g.is_meant and g.privilege <> 'select'
      union all
      select a.relation, unnest(a.commands), (guestpass.granted_columns(guestpass.write_rule(a.relation)))[1] from guestpass.allowed_writes a
      where guestpass.alias(a.relation) is not null
    ) w (relation, command, column_name);
  return query
    select 'gate', 'gate', null::regclass, v_claims, format(
      'select guestpass_policy.gate(%L) from set_config(''request.path'', %L, true)', n.nspname, '/' || replace(c.relname, '%', '%25')
    )
    from guestpass.shared_relations s join pg_class c on c.oid = s.relation join pg_namespace n on n.oid = c.relnamespace
    where guestpass.admits_to_relation(n.oid, c.relname, 'GET') and not exists (select from guestpass.gate_findings())
    limit 1;
  -- A volatile function may act outside the database, which no rollback undoes.
  return query
    select 'function', p.oid::regprocedure::text, null::regclass, v_claims, format(
      'select %s.%I(%s) limit 1', p.pronamespace::regnamespace, p.proname,
      (select string_agg('null::' || argument::regtype, ', ') from unnest(p.proargtypes) argument)
    )
    from guestpass.shared_functions f join pg_proc p on p.oid = to_regprocedure(f.signature)
    where p.provolatile <> 'v' and p.provariadic = 0 and guestpass.is_shared_function(p.oid);
end $$;
revoke all on function guestpass.trials from public, anon, authenticated;
grant execute on function guestpass.trials to service_role;

-- A function is called with nulls, so only a lack of rights counts against it. One that names auth.uid() gets a
-- warning instead. A failure with no known fix is left out where another object's fix ends the same failure.
create or replace function guestpass.trial_findings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    with failed as (
      select o.*, guestpass.fix_for_failure(o.relation, o.failure) as fix from unnest(p_outcomes) o
      where o.kind <> 'anon' and o.failure is not null and (o.kind <> 'function' or (
        o.failure ~ '^(permission denied for|(function|operator|type) .*does not exist)' and o.failure <> 'permission denied for schema auth'
      ))
    )
    select distinct on (f.object) f.object,
      case f.kind
        when 'gate' then format('Your pre-request function fails every request of a client: %s. It runs with their rights, and can call guestpass_policy.uid() for their id.', f.failure)
        when 'function' then format('A client''s call of it fails: %s. It runs with their rights, so share what it reads.', f.failure)
        when 'select' then format('A client''s read of it fails: %s. Through Realtime, that loses every subscriber''s changes.', f.failure)
        else format('A client''s %s fails: %s.', f.kind, f.failure)
      end,
      coalesce(f.fix, case
        when f.kind = 'gate' then format('alter function %s security definer;', coalesce(guestpass.host_pre_request(true), guestpass.host_pre_request(false)))
        when f.kind = 'function' then format('select guestpass.unshare_function(%L);', f.object)
        when f.failure ~ '^permission denied for (view visible_|view key_range_|function only_when_)'
          or substring(f.failure from '^permission denied for \w+ (.*)') = (select relname from pg_class where oid = f.relation)
        then guestpass.rewriting(f.relation)
        when f.kind <> 'select' and f.object <> 'storage.objects' then format('select guestpass.allow_writes(%L, commands => ''{}'');', f.object)
        when f.object = 'storage.objects' then (select string_agg(format('select guestpass.unshare_bucket(%L);', name), ' ') from guestpass.shared_buckets)
        else format('select guestpass.unshare(%L);', f.object)
      end)
    from failed f
    where f.fix is not null or not exists (select from failed other where other.failure = f.failure and other.fix is not null)
    order by f.object, f.kind <> 'select';
end $$;
revoke all on function guestpass.trial_findings from public, anon, authenticated;

create or replace function guestpass.warnings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.open_to_anon(p_outcomes) w where w."group" is null;
  return query select f.*, null from guestpass.shared_buckets b, guestpass.bucket_warnings(b.name) f order by b.name;
  return query select f.*, null from guestpass.write_warnings() f;
  return query select f.*, null from guestpass.read_warnings() f;
  return query select f.*, null from guestpass.function_warnings() f;
  return query
    select format('trigger %I', tgname), 'This trigger on auth.users runs for clients too.', 'select guestpass.skip_signup_triggers();',
      'Triggers on auth.users that run for clients too'
    from guestpass.triggers_that_run_for_clients();
  return query select * from guestpass.grant_warnings();
  return query
    select each::text, 'Realtime''s delete events skip row security, so a client who subscribes sees the keys of other tablos'' deleted rows.', null,
      'Published tables, whose delete events show a client the keys of other tablos'' deleted rows'
    from guestpass.published_tables() each where exists (select from pg_publication where pubname = 'supabase_realtime' and pubdelete)
    order by 1;
  return query select * from guestpass.open_to_anon(p_outcomes) w where w."group" is not null;
end $$;
revoke all on function guestpass.warnings from public, anon, authenticated;

-- The shared tables that Realtime sends changes of.
create or replace function guestpass.published_tables() returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation from guestpass.shared_relations s
    join pg_publication_tables t on t.pubname = 'supabase_realtime' and format('%I.%I', t.schemaname, t.tablename) = s.relation::text;
end $$;
revoke all on function guestpass.published_tables from public, anon, authenticated;

create or replace function guestpass.grant_warnings() returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct relation::text, 'Its extension opens it to every role. The gate refuses a client''s request for it.', null,
      'Tables that their extension opens to every role, and that the gate refuses'
    from guestpass.client_grants() where not is_meant and guestpass.is_extensions_grant(relation, grantee)
    order by 1;
  return query
    select p.oid::regprocedure::text, 'It is granted to the client role and not shared. Policies can call it, and the gate refuses a request for it.', null,
      'Functions that policies can call for a client, and that the gate refuses'
    from pg_proc p, aclexplode(p.proacl) a
    where a.grantee = 'guestpass_client'::regrole and guestpass.is_hosts_schema(p.pronamespace) and not guestpass.is_shared_function(p.oid)
    order by 1;
  return query
    select distinct 'default privileges', format('Tables that %s makes from now on will be granted to %s.', d.defaclrole::regrole, guestpass.grantee_name(a.grantee)),
      format(
        'alter default privileges for role %s%s revoke all on tables from %s;',
        d.defaclrole::regrole, ' in schema ' || nullif(d.defaclnamespace, 0)::regnamespace, guestpass.grantee_name(a.grantee)
      ),
      null
    from pg_default_acl d, aclexplode(d.defaclacl) a
    where d.defaclobjtype = 'r' and a.grantee in (0, 'guestpass_client'::regrole);
end $$;
revoke all on function guestpass.grant_warnings from public, anon, authenticated;

create or replace function guestpass.write_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
declare
  v_rule guestpass.allowed_writes;
begin
  return query select * from guestpass.by_hand_warnings();
  for v_rule in select r.* from guestpass.allowed_writes w, guestpass.write_rule(w.relation) r where guestpass.alias(w.relation) is not null order by w.relation::text loop
    return query select v_rule.relation::text, w.problem, w.fix from guestpass.rule_warnings(v_rule) w;
  end loop;
  return query
    select 'bucket ' || name, 'Clients choose every part of an upload''s name but the tablo''s id, and so can write into a folder that your own policies give to another tenant. '
      'Give share_bucket an only_when that ties the other folders to the tablo.', null
    from guestpass.shared_buckets where allows_uploads and tablo_id is not null and only_when is null order by 1;
  return query
    select k.confrelid::regclass::text, format(
      'A client''s delete also deletes or changes the rows of %s that point to theirs, whoever wrote them.', string_agg(distinct k.conrelid::regclass::text, ', ')
    ) || ' That is your foreign key''s cascade.', null
    from pg_constraint k
    where k.contype = 'f' and k.confdeltype in ('c', 'n', 'd') and k.confrelid in (select relation from guestpass.shared_relations)
      and has_table_privilege('guestpass_client', k.confrelid, 'delete')
    group by k.confrelid order by 1;
end $$;
revoke all on function guestpass.write_warnings from public, anon, authenticated;

create or replace function guestpass.by_hand_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select w.relation::text,
      format('Clients may %s by a grant of yours. ', array_to_string(w.commands, ', ')) || case
        when w.relation = to_regclass('storage.objects') then 'It covers every shared bucket, and anyone''s files in their tablos.'
        else 'That keeps them to rows that they can see, and no more: unless your own restrictive policy says otherwise, they can write in another''s name, '
          'change or delete others'' rows, and set a key to any row, in any tenant. allow_writes checks those. Add role if your policy asks for one.'
      end,
      case
        when w.relation = to_regclass('storage.objects') then 'revoke insert, update, delete on storage.objects from guestpass_client; ' || (
          select string_agg(format('select guestpass.allow_uploads(%L);', name), ' ' order by name) from guestpass.shared_buckets
        )
        when guestpass.has_own_rows(w.relation) then guestpass.allow_writes_call(guestpass.rule_in_place_of(w.relation, w.commands, w.columns))
      end
    from guestpass.writes_by_hand() w;
end $$;
revoke all on function guestpass.by_hand_warnings from public, anon, authenticated;

-- The nearest rule that allow_writes would accept, together with the one that the table has.
create or replace function guestpass.rule_in_place_of(p_table regclass, p_commands text[], p_columns text[]) returns guestpass.allowed_writes
language plpgsql stable set search_path = '' as $$
declare
  v_rule guestpass.allowed_writes := guestpass.write_rule(p_table);
begin
  v_rule.relation := p_table;
  v_rule.author := coalesce(v_rule.author, case when p_commands <> '{update}' or guestpass.likely_author(p_table) = any (p_columns) then guestpass.likely_author(p_table) end);
  v_rule.commands := array(
    select command from unnest('{insert, update, delete}'::text[]) command
    where command = any (v_rule.commands || p_commands) and (command <> 'delete' or v_rule.author is not null)
      and (command = 'update' or p_table <> guestpass.tablo_table())
  );
  v_rule.columns := array(
    select name from unnest(guestpass.column_names(p_table)) name
    where name = any (v_rule.columns || p_columns) and name is distinct from v_rule.author and name <> all (guestpass.columns_with_orphans(p_table))
  );
  return v_rule;
end $$;
revoke all on function guestpass.rule_in_place_of from public, anon, authenticated;

create or replace function guestpass.rule_warnings(p_rule guestpass.allowed_writes) returns table (problem text, fix text)
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_writable constant text[] := array_remove(p_rule.columns, p_rule.author);
  v_only_when constant text := guestpass.printed_expression(v_table, guestpass.only_when_source(v_table));
  v_authored guestpass.allowed_writes := p_rule;
begin
  v_authored.author := guestpass.likely_author(v_table);
  return query
    select format('Clients write %I, and the rule has no author, so they can write in the name of anyone whom they see.', v_authored.author),
      guestpass.allow_writes_call(v_authored)
    where p_rule.author is null and v_authored.author = any (v_writable);
  return query
    select format('Clients write %I, which is named like a key and has no foreign key, so any value passes.', name),
      format('select guestpass.link(%L, %L, ''<parent>'');', v_table, name)
    from unnest(guestpass.unchecked_key_columns(v_table)) name
    where name = any (v_writable) and (v_table = guestpass.tablo_table() or name <> all (guestpass.column_names(guestpass.tablo_table())));
  return query
    select format('Clients can only leave %s null, as they see no row of %s.', guestpass.quoted_list(k.columns), k.parent), null
    from guestpass.keys_of(v_table) k
    where k.columns && v_writable and coalesce(guestpass.sharing_kind(k.parent), 'empty') = 'empty' and guestpass.leads_to_user_id(k) is not true
      and not exists (
        select from unnest(guestpass.with_ancestors(v_table)) ancestor, guestpass.keys_of(ancestor) same
        where ancestor <> v_table and same.parent = k.parent
      );
  return query
    select format('only_when reads %I, so an update of it that would hide the row, such as a soft delete, is refused.', name), null
    from unnest(v_writable) name
    where 'update' = any (p_rule.commands) and name = any (guestpass.columns_in(v_table, v_only_when, guestpass.alias(v_table)));
  return query
    select format(
      'Its author %I is a key to %s, where a client has no row, since your sign-up triggers pass over them. Make the row in guestpass_host.on_client_created.',
      p_rule.author, k.parent
    ), null
    from guestpass.keys_of(v_table) k
    where k.columns = array[p_rule.author] and k.parent <> 'auth.users'::regclass and guestpass.lacks_client_hook();
end $$;
revoke all on function guestpass.rule_warnings from public, anon, authenticated;

create or replace function public.guestpass_member(p_caller uuid, p_mfa text default 'never') returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_caller guestpass.account;
begin
  perform guestpass.require_service_role();
  v_caller := guestpass.require_member(p_caller, p_mfa);
  return json_build_object(
    'userId', v_caller.user_id,
    'email', coalesce(v_caller.email, ''),
    'isGuest', exists (
      select from guestpass.member_access a where a.user_id = p_caller and guestpass.has_access(a.tablo_id, p_caller)
    )
  );
end $$;
revoke all on function public.guestpass_member from public, anon, authenticated;
grant execute on function public.guestpass_member to service_role;

-- Ends a locked guest's link, unsent mail, role and access to one tablo.
create or replace function guestpass.withdraw(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  update public.client_invites set is_pending = false, cancelled_at = now()
  where user_id = p_user_id and tablo_id = p_tablo_id and is_pending;
  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_user_id and tablo_id = p_tablo_id and (state = 'queued' or awaits_restore) and kind <> 'password_set';
  delete from guestpass.grants where tablo_id = p_tablo_id and user_id = p_user_id;
  delete from guestpass.member_access where tablo_id = p_tablo_id and user_id = p_user_id;
  -- A client who has since been made a member keeps what the host gave them.
  if guestpass_host.is_client(p_user_id) then
    perform guestpass_host.revoke_access(p_tablo_id, p_user_id);
  end if;
end $$;
revoke all on function guestpass.withdraw from public, anon, authenticated;

-- Locks the person who has this id in the tablo's list, and gives their own id. A member's own id counts
-- only once they have accepted, or it would tell an admin whose account an address is.
create or replace function guestpass.lock_guest(p_tablo_id text, p_listed_id uuid) returns uuid
language plpgsql set search_path = '' as $$
declare
  v_user_id constant uuid := coalesce((select user_id from guestpass.clients where stand_in_id = p_listed_id), p_listed_id);
  v_grant guestpass.grants;
begin
  perform guestpass.lock_clients(array[v_user_id]);
  v_grant := guestpass.grant_of(p_tablo_id, v_user_id);
  -- The host is asked too, so that a client whom Auth has soft-deleted can be taken off the list.
  if (case
    when coalesce((guestpass.account(v_user_id)).is_client, guestpass_host.is_client(v_user_id))
      then guestpass_host.tablo_role(p_tablo_id, v_user_id) is not null
    else v_grant.member_listed_as in (p_listed_id, v_user_id)
  end) is not true then
    perform guestpass.refuse('client_not_found');
  end if;
  return v_user_id;
end $$;
revoke all on function guestpass.lock_guest from public, anon, authenticated;

-- Unlike a cancel, this does not yield to a password being set: access must end either way.
create or replace function public.guestpass_remove_client(
  p_caller uuid, p_tablo_id text, p_user_id uuid, p_mfa text default 'never', p_via_operator boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_user_id uuid;
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  v_user_id := guestpass.lock_guest(p_tablo_id, p_user_id);
  if (guestpass.account(v_user_id)).is_onboarded then
    perform guestpass.complete_onboarding(array[v_user_id], false);
  end if;
  insert into guestpass.events (tablo_id, type, email, user_id, actor_id, via_operator)
  values (
    p_tablo_id, 'removed', coalesce(guestpass.address_known_to(p_tablo_id, v_user_id), ''), v_user_id, p_caller, p_via_operator
  );
  perform guestpass.withdraw(p_tablo_id, v_user_id);
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_remove_client from public, anon, authenticated;
grant execute on function public.guestpass_remove_client to service_role;

-- The name by which a policy or a query refers to the table.
create or replace function guestpass.alias(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select quote_ident(relname) from pg_class where oid = p_table);
end $$;
revoke all on function guestpass.alias from public, anon, authenticated;

create or replace function guestpass.is_view(p_relation regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from pg_class where oid = p_relation and relkind = 'v');
end $$;
revoke all on function guestpass.is_view from public, anon, authenticated;

-- Null if the table has no primary key.
create or replace function guestpass.primary_key_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (select guestpass.column_names(p_table, conkey) from pg_constraint where conrelid = p_table and contype = 'p');
end $$;
revoke all on function guestpass.primary_key_columns from public, anon, authenticated;

-- For a domain, the type under it.
create or replace function guestpass.column_type(p_table regclass, p_column text) returns pg_type
language plpgsql stable set search_path = '' as $$
declare
  v_type pg_type := (
    select t from pg_attribute a join pg_type t on t.oid = a.atttypid where a.attrelid = p_table and a.attname = p_column
  );
begin
  while v_type.typtype = 'd' loop
    v_type := (select t from pg_type t where t.oid = v_type.typbasetype);
  end loop;
  return v_type;
end $$;
revoke all on function guestpass.column_type from public, anon, authenticated;

-- Triggers, where a foreign key would stand in the way of the host's truncate and drop. They name no
-- column, as Postgres would then refuse to change that column's type or drop it.
create or replace function guestpass.watch_tablo_deletions() returns void
language plpgsql set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
begin
  execute format(
    'create or replace trigger guestpass_forget_tablo after delete or update on %s
       for each row execute function guestpass.on_tablo_gone();
     create or replace trigger guestpass_forget_tablos before truncate on %1$s
       execute function guestpass.on_tablo_gone()',
    v_table
  );
  perform guestpass.forget_missing_tablos(v_table);
end $$;
revoke all on function guestpass.watch_tablo_deletions from public, anon, authenticated;

-- Those that were deleted while no trigger was there.
create or replace function guestpass.forget_missing_tablos(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_key constant name := (guestpass.primary_key(p_table)).name;
  v_missing text[];
begin
  if v_key is null then
    return;
  end if;
  execute format(
    'select array(
       select tablo_id from guestpass.events union select tablo_id from public.client_invites except select %I::text from %s
     )',
    v_key, p_table
  ) into v_missing;
  perform guestpass.forget_tablo(id) from unnest(v_missing) id where id is not null and guestpass_host.tablo_name(id) is null;
end $$;
revoke all on function guestpass.forget_missing_tablos from public, anon, authenticated;

-- Invites, mail and events stay, and guestpass.deleted_tablos says which were this tablo's. Changing them,
-- or locking the clients, could deadlock the host's delete with an invite.
create or replace function guestpass.forget_tablo(p_tablo_id text) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass_host.revoke_access(p_tablo_id, id)
  from unnest(array(select guestpass_host.list_clients(p_tablo_id, '00000000-0000-0000-0000-000000000000', 2147483647))) id;
  delete from guestpass.grants where tablo_id = p_tablo_id and user_id in (
    select user_id from guestpass.grants where tablo_id = p_tablo_id for update skip locked
  );
  -- This waits for a member who is accepting just now, so that the next statement sees their access.
  delete from guestpass.grants where tablo_id = p_tablo_id and member_listed_as is not null;
  delete from guestpass.member_access where tablo_id = p_tablo_id;

  insert into guestpass.deleted_tablos (tablo_id, last_event_id, last_invite_id)
  values (
    p_tablo_id, (select coalesce(max(id), 0) from guestpass.events), (select coalesce(max(id), 0) from public.client_invites)
  )
  on conflict (tablo_id) do update set
    last_event_id = excluded.last_event_id, last_invite_id = excluded.last_invite_id, deleted_at = excluded.deleted_at;
end $$;
revoke all on function guestpass.forget_tablo from public, anon, authenticated;

-- The id's events, invites and mail up to these marks were a deleted tablo's. No row precedes the marks
-- of an id that was never deleted.
create or replace function guestpass.last_deletion(p_tablo_id text) returns guestpass.deleted_tablos
language plpgsql stable set search_path = '' set enable_seqscan = off as $$
declare
  v_deletion guestpass.deleted_tablos;
begin
  select * into v_deletion from guestpass.deleted_tablos where tablo_id = p_tablo_id;
  return case when found then v_deletion else (p_tablo_id, 0, 0, '-infinity')::guestpass.deleted_tablos end;
end $$;
revoke all on function guestpass.last_deletion from public, anon, authenticated;

create or replace function guestpass.is_invite_of_deleted_tablo(p_tablo_id text, p_invite_id bigint) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_invite_id <= (guestpass.last_deletion(p_tablo_id)).last_invite_id;
end $$;
revoke all on function guestpass.is_invite_of_deleted_tablo from public, anon, authenticated;

create or replace function guestpass.is_mail_of_deleted_tablo(p_mail guestpass.outbox) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_deletion constant guestpass.deleted_tablos := guestpass.last_deletion(p_mail.tablo_id);
begin
  return coalesce(p_mail.invite_id <= v_deletion.last_invite_id, p_mail.created_at < v_deletion.deleted_at);
end $$;
revoke all on function guestpass.is_mail_of_deleted_tablo from public, anon, authenticated;

-- The gate's body. It checks a client's request, calls what PostgREST would have called without it, and
-- then switches a member who asks to be treated as a client. Other requests cost comparisons and no query.
create or replace function guestpass.gate_source() returns text
language plpgsql stable set search_path = '' as $$
declare
  v_setting constant text := nullif(coalesce(guestpass.host_pre_request(true), guestpass.host_pre_request(false)), '');
  -- PostgREST splits the name at its first dot, and quotes both parts.
  v_host constant text := (
    select string_agg(quote_ident(part), '.') from unnest(regexp_match(v_setting, '^(?:([^.]*)\.)?(.*)$')) part
  );
begin
  return $gate$
declare
  v_role constant text := current_setting('role');
  v_ignored text;
begin
  if v_role = 'guestpass_client' then
    perform guestpass_policy.check_request(p_schema);
  elsif v_role = 'service_role' then
    -- For the audit, which this tells that PostgREST does run the gate.
    v_ignored := set_config('guestpass.gate', 'passed', true);
  end if;
$gate$ || case when v_host is null then '' else format($host$
  v_ignored := set_config('search_path', p_search_path, true);
  if to_regproc(%1$L) is not null or to_regprocedure(%1$L || '()') is not null then
    perform %1$s();
  end if;
  if v_role = 'guestpass_client' and current_setting('role') <> v_role then
    raise insufficient_privilege using message = 'A client cannot take another role';
  end if;
$host$, v_host) end || $member$
  if v_role = 'authenticated' and strpos(current_setting('request.headers', true), '"x-guestpass"') > 0 then
    if current_setting('role') = v_role and current_setting('request.headers')::json ->> 'x-guestpass' = 'client' then
      if guestpass_policy.has_member_access() then
        v_ignored := set_config('role', 'guestpass_client', true);
        -- Not p_schema: current_schema() skips a schema that the role may not use, and the role has changed.
        v_ignored := set_config('search_path', p_search_path, true);
        perform guestpass_policy.check_request(current_schema());
      end if;
    end if;
  end if;
end$member$;
end $$;
revoke all on function guestpass.gate_source from public, anon, authenticated;

-- Whether the caller has accepted an invite as a member, to a tablo whose end date has not passed.
create or replace function guestpass_policy.has_member_access() returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  return exists (
    select from guestpass.member_access m left join guestpass.grants g using (tablo_id, user_id)
    where m.user_id = auth.uid() and (g.ends_at <= now()) is not true
  );
end $$;
revoke all on function guestpass_policy.has_member_access from public, anon, authenticated;

-- The host's settings are recorded in a function, which a schema dump keeps.
create or replace function guestpass.set_gate() returns void
language plpgsql set search_path = '' as $$
declare
  v_source constant text := guestpass.gate_source();
  v_notes constant jsonb := jsonb_build_object(
    'displaced', guestpass.host_pre_request(true), 'displaced_in_cluster', guestpass.host_pre_request(false)
  );
begin
  execute format(
    'create or replace function guestpass.confinement() returns jsonb language sql set search_path = '''' as %L',
    format('select %L::jsonb', v_notes)
  );
  revoke all on function guestpass.confinement from public, anon, authenticated;

  -- Defaults are worked out before the function's own search path applies, so they hold the request's.
  execute format(
    'create or replace function guestpass_policy.gate(
       p_schema name default current_schema(), p_search_path text default current_setting(''search_path'')
     ) returns void language plpgsql set search_path = '''' as %L',
    v_source
  );
  grant execute on function guestpass_policy.gate to public;
  grant execute on function guestpass_policy.check_request to guestpass_client;
  grant execute on function guestpass_policy.has_member_access to authenticated;
  grant usage on schema guestpass_policy to public;

  perform guestpass.point_pre_request_at_gate();
end $$;
revoke all on function guestpass.set_gate from public, anon, authenticated;

create or replace function guestpass.unset_gate() returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.write_pre_request_setting(true, guestpass.host_pre_request(true));
  perform guestpass.restore_cluster_pre_request();
  drop function guestpass.confinement();
end $$;
revoke all on function guestpass.unset_gate from public, anon, authenticated;

create or replace function guestpass.gate_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  if coalesce(guestpass.pre_request_setting(true), guestpass.pre_request_setting(false)) is distinct from 'guestpass_policy.gate' then
    return next ('gate'::text, 'The gate is not PostgREST''s pre-request function, so clients can call any function that is open to PUBLIC.'::text,
      'select guestpass.confine_clients();'::text)::guestpass.finding;
  elsif not exists (select from pg_proc where oid = to_regproc('guestpass_policy.gate') and prosrc = guestpass.gate_source()) then
    return next ('gate'::text, 'The gate was changed, or does not call the pre-request function that you have set since.'::text,
      'select guestpass.confine_clients();'::text)::guestpass.finding;
  elsif current_setting('request.path', true) <> '' and current_setting('guestpass.gate', true) is distinct from 'passed' then
    return next ('gate'::text, 'The gate is set, and PostgREST did not run it for this request. Its db-config must be on.'::text,
      'notify pgrst, ''reload config'';'::text)::guestpass.finding;
  end if;
end $$;
revoke all on function guestpass.gate_findings from public, anon, authenticated;

-- For the server's log. Null when the gate is in order, or the project is not confined.
create or replace function guestpass.gate_problem() returns text
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.is_confined() then
    return null;
  end if;
  return (select format('%s To mend it, run: %s', f.problem, f.fix) from guestpass.gate_findings() f);
end $$;
revoke all on function guestpass.gate_problem from public, anon, authenticated;

-- Null resets it.
create or replace function guestpass.write_pre_request_setting(p_of_this_database boolean, p_value text) returns void
language plpgsql set search_path = '' as $$
begin
  execute concat_ws(' ',
    'alter role authenticator',
    case when p_of_this_database then format('in database %I', current_database()) end,
    case when p_value is null then 'reset pgrst.db_pre_request' else format('set pgrst.db_pre_request = %L', p_value) end
  );
  notify pgrst, 'reload config';
end $$;
revoke all on function guestpass.write_pre_request_setting from public, anon, authenticated;

-- The host's own value at that level, whether or not the gate has taken its place. A restore loses this
-- database's value, so the record stands in for a missing one. The cluster's is missing only if the host reset it.
create or replace function guestpass.host_pre_request(p_of_this_database boolean) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_setting constant text := guestpass.pre_request_setting(p_of_this_database);
begin
  if v_setting <> 'guestpass_policy.gate' then
    return v_setting;
  elsif not guestpass.is_confined() then
    return null;
  elsif p_of_this_database then
    return guestpass.confinement() ->> 'displaced';
  end if;
  return case when v_setting is not null then guestpass.confinement() ->> 'displaced_in_cluster' end;
end $$;
revoke all on function guestpass.host_pre_request from public, anon, authenticated;

-- Those that a cluster-wide value would reach: they have no value of their own, or one that names their own
-- gate, which calls the cluster's function. `_supabase` is the platform's, and has no Data API.
create or replace function guestpass.databases_using_cluster_setting() returns setof name
language plpgsql stable set search_path = '' as $$
begin
  return query
    select d.datname from pg_database d
    where d.datname not in (current_database(), '_supabase') and d.datallowconn and not d.datistemplate
      and has_database_privilege('authenticator', d.oid, 'connect')
      and not exists (
        select from pg_db_role_setting s, unnest(s.setconfig) setting
        where s.setrole = 'authenticator'::regrole and s.setdatabase = d.oid
          and starts_with(setting, 'pgrst.db_pre_request=') and setting <> 'pgrst.db_pre_request=guestpass_policy.gate'
      )
    order by 1;
end $$;
revoke all on function guestpass.databases_using_cluster_setting from public, anon, authenticated;

-- pg_dumpall leaves out a role's settings for the database `postgres`, and keeps those for other databases
-- and for the cluster. So `postgres` also takes the cluster's, unless that would reach a database without the gate.
create or replace function guestpass.point_pre_request_at_gate() returns void
language plpgsql set search_path = '' as $$
declare
  v_others text;
begin
  perform guestpass.write_pre_request_setting(true, 'guestpass_policy.gate');
  if current_database() <> 'postgres' then
    return;
  end if;
  select string_agg(quote_ident(name), ', ') into v_others from guestpass.databases_using_cluster_setting() name;
  if v_others is null then
    perform guestpass.write_pre_request_setting(false, 'guestpass_policy.gate');
    return;
  end if;
  perform guestpass.restore_cluster_pre_request();
  raise warning 'A restore from pg_dumpall will lose the gate: it is set for this database only, since a cluster-wide setting would also reach %. '
    'Call guestpass.confine_clients() after each restore, or once more after revoking authenticator''s right to connect there.', v_others;
end $$;
revoke all on function guestpass.point_pre_request_at_gate from public, anon, authenticated;

create or replace function guestpass.restore_cluster_pre_request() returns void
language plpgsql set search_path = '' as $$
begin
  if current_database() = 'postgres' and guestpass.pre_request_setting(false) = 'guestpass_policy.gate' then
    perform guestpass.write_pre_request_setting(false, guestpass.host_pre_request(false));
  end if;
end $$;
revoke all on function guestpass.restore_cluster_pre_request from public, anon, authenticated;

-- A write needs a grant that names the role: one to PUBLIC does not count. A member's needs the host's word too.
create or replace function guestpass.admits_to_relation(p_schema oid, p_name name, p_method text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_command constant text := case p_method when 'DELETE' then 'delete' when 'PATCH' then 'update' else 'insert' end;
  v_relation oid;
  v_kind text;
begin
  select c.oid, s.kind into v_relation, v_kind
  from pg_class c join guestpass.shared_relations s on s.relation = c.oid
  where c.relname = p_name and c.relnamespace = p_schema and case
    when c.relkind = 'v' then guestpass.runs_as_caller(c.oid)
    else c.relrowsecurity and exists (select from pg_policy p where p.polrelid = c.oid and p.polname = guestpass.policy_name('rows'))
  end;
  if not found or p_method in ('GET', 'HEAD') then
    return found;
  end if;
  return v_kind = 'rows'
    and exists (select from guestpass.grants_on(v_relation) g where g.grantee = 'guestpass_client'::regrole and g.privilege = v_command)
    and (
      not guestpass_policy.is_member_guest()
      or exists (select from guestpass.allowed_writes w where w.relation = v_relation and w.members and v_command = any (w.commands))
    );
end $$;
revoke all on function guestpass.admits_to_relation from public, anon, authenticated;

create or replace function guestpass.confine_clients() returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.require_confinable_adapter();
  perform guestpass.ensure_client_role();
  perform guestpass.grant_helpers();
  perform guestpass.set_gate();
  perform guestpass.watch_tablo_deletions();
  perform guestpass.give_client_role(array(select id from auth.users u where guestpass.is_flagged(u)));
end $$;
revoke all on function guestpass.confine_clients from public, anon, authenticated;

-- The way back. The gate's function stays, since PostgREST calls it until it has read the setting again.
create or replace function guestpass.unconfine_clients() returns void
language plpgsql set search_path = '' as $$
begin
  if not guestpass.is_confined() then
    return;
  end if;
  if guestpass.has_init_adapter() and exists (select from auth.users where role = 'guestpass_client') then
    raise 'With the adapter of `guestpass init`, an account without the role guestpass_client is a member. Erase or promote every client first.';
  end if;
  perform guestpass.unshare_everything();
  -- Before the triggers come back, so that none of them takes this for news of a member.
  update auth.users set role = 'authenticated' where role = 'guestpass_client';
  perform guestpass.restore_signup_triggers();
  perform guestpass.unwatch_tablo_deletions();
  perform guestpass.unset_gate();
end $$;
revoke all on function guestpass.unconfine_clients from public, anon, authenticated;

-- A role belongs to the cluster, so another database may have made it, or be making it now.
create or replace function guestpass.ensure_client_role() returns void
language plpgsql set search_path = '' as $$
declare
  v_member name;
begin
  if to_regrole('guestpass_client') is null then
    begin
      create role guestpass_client nologin noinherit;
    exception when duplicate_object or unique_violation then null;
    end;
  end if;
  -- PostgREST switches to the role for a client's request, and share does for its trial.
  foreach v_member in array array['authenticator', current_user] loop
    if not guestpass.can_take_client_role(v_member) then
      execute format('grant guestpass_client to %I', v_member);
    end if;
  end loop;
end $$;
revoke all on function guestpass.ensure_client_role from public, anon, authenticated;

create or replace function guestpass.can_take_client_role(p_role name) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return pg_has_role(p_role, 'guestpass_client', case when current_setting('server_version_num')::int >= 160000 then 'set' else 'member' end);
end $$;
revoke all on function guestpass.can_take_client_role from public, anon, authenticated;

-- The host's triggers that Auth's inserts and updates fire. The bits of tgtype are 1 for each row,
-- 2 before, 4 insert, 8 delete and 16 update.
create or replace function guestpass.triggers_that_run_for_clients() returns setof pg_trigger
language plpgsql stable set search_path = '' as $$
begin
  return query
    select * from pg_trigger t
    where t.tgrelid = 'auth.users'::regclass and not t.tgisinternal and t.tgenabled in ('O', 'A') and t.tgtype & 20 <> 0
      and pg_get_triggerdef(t.oid) !~ '(new\.role(\)::text)?|''role''::text\)) IS DISTINCT FROM ''guestpass_client'''
    order by t.tgname;
end $$;
revoke all on function guestpass.triggers_that_run_for_clients from public, anon, authenticated;

-- Auth inserts a client with the placeholder hash, and writes the role, app_metadata and the confirmation
-- just after. A promoted client may still have that hash, but is confirmed and has lost is_client.
--
-- The condition names nothing of guestpass's, so that removing guestpass cannot take the host's trigger with
-- it. It reads the row as JSON, since naming a column stops Auth from changing its type. Postgres does not
-- allow that in a `before` trigger on a table with a generated column.
create or replace function guestpass.not_a_client_condition(p_trigger pg_trigger) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return regexp_replace(
    format(
      '{role} is distinct from ''guestpass_client'' and ({encrypted_password} is distinct from %L'
      ' or ({email_confirmed_at} is not null and {raw_app_meta_data}::jsonb -> ''is_client'' is distinct from ''true''))',
      '$2a$10$' || repeat('.', 53)
    ),
    '\{(\w+)\}', case when p_trigger.tgtype & 2 <> 0 then 'new.\1' else '(to_jsonb(new) ->> ''\1'')' end, 'g'
  );
end $$;
revoke all on function guestpass.not_a_client_condition from public, anon, authenticated;

create or replace function guestpass.skip_trigger(p_trigger pg_trigger) returns void
language plpgsql set search_path = '' as $$
declare
  v_not_a_client constant text := guestpass.not_a_client_condition(p_trigger);
  v_start constant text := format(
    'CREATE %sTRIGGER %I ', case when p_trigger.tgconstraint <> 0 then 'CONSTRAINT ' end, p_trigger.tgname
  );
  v_rest constant text := substr(pg_get_triggerdef(p_trigger.oid), length(v_start) + 1);
  v_events text := split_part(v_rest, ' FOR EACH ROW ', 1);
  v_tail constant text := substr(v_rest, length(v_events || ' FOR EACH ROW ') + 1);
  v_call constant text := substr(v_tail, strpos(v_tail, format('EXECUTE FUNCTION %s(', p_trigger.tgfoid::regproc)));
  v_when constant text := nullif(left(v_tail, -length(v_call)), '');
begin
  -- A trigger that fires on delete cannot look at the new row, so that event gets a trigger of its own.
  if p_trigger.tgtype & 8 <> 0 then
    execute format(
      'CREATE %s TRIGGER %I %s DELETE %s FOR EACH ROW %s',
      case when p_trigger.tgconstraint <> 0 then 'CONSTRAINT' else 'OR REPLACE' end, left(p_trigger.tgname, 50) || '_on_delete',
      split_part(v_events, ' ', 1), substr(v_events, strpos(v_events, 'ON auth.users')), v_tail
    );
    v_events := regexp_replace(v_events, ' OR DELETE|DELETE OR ', '');
  end if;

  insert into guestpass.skipped_triggers (name, definition)
  values (p_trigger.tgname, v_start || v_events || ' FOR EACH ROW ' || v_tail)
  on conflict (name) do update set definition = excluded.definition;
  perform guestpass.replace_trigger(p_trigger.tgname, format(
    '%s%s FOR EACH ROW WHEN (%s and %s) %s', v_start, v_events, v_not_a_client, coalesce(substr(v_when, 6), 'true'), v_call
  ));
end $$;
revoke all on function guestpass.skip_trigger from public, anon, authenticated;

create or replace function guestpass.is_tablo_shown(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_table regclass;
  v_only_when text;
  v_condition text;
  v_claims text;
  v_is_shown boolean;
begin
  select s.relation, s.only_when into v_table, v_only_when from guestpass.shared_relations s
  where s.only_when is not null and s.relation = (select guestpass.tablo_table());
  if not found then
    return true;
  end if;
  v_condition := coalesce(guestpass.printed_expression(v_table, v_only_when), 'false');
  if p_user_id is null and (v_condition ~ 'auth\.|guestpass_policy\.|current_setting' or guestpass.calls_hosts_function(v_table, v_only_when)) then
    return true;
  end if;

  v_claims := coalesce(current_setting('request.jwt.claims', true), '');
  perform set_config('request.jwt.claims', json_build_object('sub', p_user_id, 'role', 'guestpass_client')::text, true),
    set_config('search_path', 'public, extensions', true);
  execute (
    select format(
      'select exists (select from %s where %s.%I = guestpass_policy.as_key($1, null::%s) and %s)', v_table, guestpass.alias(v_table), key.name,
      (guestpass.column_type(v_table, key.name)).oid::regtype, v_condition
    )
    from guestpass.primary_key(v_table) key
  ) into v_is_shown using p_tablo_id;
  perform set_config('request.jwt.claims', v_claims, true);
  return v_is_shown;
end $$;
revoke all on function guestpass.is_tablo_shown from public, anon, authenticated;

-- PL/pgSQL finds a wrong table or column only when it runs, so each adapter function is run, on a
-- user and tablos that do not exist, and whatever it wrote is undone.
create or replace function guestpass.adapter_problems() returns setof text
language plpgsql set search_path = '' as $$
declare
  v_nobody constant uuid := gen_random_uuid();
  v_probe record;
  v_holds boolean;
begin
  for v_probe in
    select * from (values
      ('tablo_name', false, 'guestpass_host.tablo_name($1) is null and guestpass_host.tablo_name($2::text) is null'),
      ('tablo_role', false, 'guestpass_host.tablo_role($1, $2) is null and guestpass_host.tablo_role($2::text, $2) is null'),
      ('user_name', false, 'guestpass_host.user_name($2) is null'),
      ('is_client', false, 'guestpass_host.is_client($2) is false'),
      ('list_clients', false, 'not exists (select from guestpass_host.list_clients($2::text, $2, 1))'),
      ('mark_client', true, 'guestpass_host.mark_client($2, ''nobody@example.com'') is not null'),
      ('grant_access', true, 'guestpass_host.grant_access($2::text, $2, $2) is not null'),
      ('revoke_access', true, 'guestpass_host.revoke_access($2::text, $2) is not null'),
      ('on_client_created', true, 'count(*) = 1 from guestpass_host.on_client_created($2, ''nobody@example.com''::text)')
    ) probe (name, writes, expectation)
    where name <> 'on_client_created' or to_regproc('guestpass_host.on_client_created') is not null
  loop
    begin
      execute 'select ' || v_probe.expectation into v_holds using 'no such tablo', v_nobody;
      if not v_probe.writes and v_holds is not true then
        return next format('guestpass_host.%s does not answer as it must for a missing tablo or user', v_probe.name);
      end if;
      raise sqlstate 'GP002';
    exception
      when sqlstate 'GP002' then null;
      when others then
        -- A write for nobody may well break a constraint. Only class 42 says that the code is wrong.
        if not v_probe.writes or sqlstate like '42%' then
          return next format('guestpass_host.%s fails: %s', v_probe.name, sqlerrm);
        end if;
    end;
  end loop;
end $$;
revoke all on function guestpass.adapter_problems from public, anon, authenticated;

create or replace function public.guestpass_diagnose() returns json
language plpgsql security definer set search_path = '' as $$
declare
  v_adapter text[];
  v_host text[] := '{}';
begin
  perform guestpass.require_service_role();
  v_adapter := array(select guestpass.adapter_problems());
  begin
    v_host := array(select guestpass_host.exposures());
  exception when others then
    v_adapter := v_adapter || format('guestpass_host.exposures fails: %s', sqlerrm);
  end;
  return json_build_object(
    'adapter', v_adapter,
    'reachable', array(select guestpass.missing_revokes()),
    'host', v_host,
    'overdueEnds', (select count(*) from guestpass.grants where ends_at < now() - interval '10 minutes'),
    'unconfirmedClients', (
      select count(*) from guestpass.clients c join auth.users u on u.id = c.user_id
      where u.email_confirmed_at is null and u.deleted_at is null and guestpass_host.is_client(u.id)
    )
  );
end $$;
revoke all on function public.guestpass_diagnose from public, anon, authenticated;
grant execute on function public.guestpass_diagnose to service_role;

-- Erasure and RETENTION_DAYS are the exceptions.
create or replace function guestpass.keep_events() returns trigger
language plpgsql set search_path = '' as $$
begin
  if tg_op <> 'TRUNCATE' and current_setting('guestpass.erasing', true) = 'on' then
    return null;
  end if;
  raise insufficient_privilege using message = 'guestpass.events is append-only';
end $$;
revoke all on function guestpass.keep_events from public, anon, authenticated;

-- Whether a tablo's admins may see a person's account as it is today.
create or replace function guestpass.is_known_to(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.has_access(p_tablo_id, p_user_id) and not guestpass.has_yet_to_accept(guestpass.grant_of(p_tablo_id, p_user_id));
end $$;
revoke all on function guestpass.is_known_to from public, anon, authenticated;

-- Today's address while guestpass.is_known_to allows it, and else the last one in the tablo's history.
create or replace function guestpass.address_known_to(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.is_known_to(p_tablo_id, p_user_id) then
    return guestpass.address_of(p_user_id);
  end if;
  return coalesce(
    (select nullif(email, '') from guestpass.events where user_id = p_user_id and tablo_id = p_tablo_id order by id desc limit 1),
    -- RETENTION_DAYS may have deleted the events.
    (guestpass.pending_invite(p_tablo_id, p_user_id)).invited_email
  );
end $$;
revoke all on function guestpass.address_known_to from public, anon, authenticated;

-- p_types are those that the API can read. The default is for one that does not say.
create or replace function public.guestpass_list_events(
  p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer, p_mfa text default 'never',
  p_types text[] default '{invited,notified,resent,renewed,cancelled,completed,removed,mail_failed,mail_bounced}'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_deletion guestpass.deleted_tablos;
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  v_deletion := guestpass.last_deletion(p_tablo_id);
  return json_build_object('rows', array(
    select json_build_object(
      'id', e.id, 'type', e.type, 'email', e.email, 'at', e.at, 'viaOperator', e.via_operator,
      'actorId', e.actor_id,
      'actorEmail', case when has_left then nullif(e.email, '') else guestpass.address_of(e.actor_id) end,
      'actorName', case when not has_left then guestpass.name_of(e.actor_id) end
    )
    from guestpass.events e, lateral (
      select case when e.actor_id = e.user_id then not guestpass.is_known_to(p_tablo_id, e.user_id) else false end
    ) actor (has_left)
    -- As a range over both columns, this can be served by no index but the tablo's own.
    where (e.tablo_id, e.id) < (p_tablo_id, coalesce(p_after, 9223372036854775807)) and e.tablo_id >= p_tablo_id
      and e.id > v_deletion.last_event_id and (e.invite_id <= v_deletion.last_invite_id) is not true
      and e.type = any (p_types)
    order by e.tablo_id desc, e.id desc
    limit p_limit
  ));
end $$;
revoke all on function public.guestpass_list_events from public, anon, authenticated;
grant execute on function public.guestpass_list_events to service_role;

-- One batch of housekeeping. The name is the one that released binaries call.
-- `more` says that a batch was full, and `mayHaveMail` that the sender should look.
create or replace function public.guestpass_mail_tidy(p_schedule json default '{}') returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  c_batch constant integer := 200;
  v_schedule guestpass.schedule;
  v_settled integer;
  v_ends record;
  v_warned integer := 0;
  v_reminded integer := 0;
  v_requeued integer;
  v_has_old_records boolean := false;
begin
  perform guestpass.require_service_role();
  v_schedule := json_populate_record(null::guestpass.schedule, p_schedule);
  -- Policies need it with no server running.
  if v_schedule.default_role <> guestpass.default_role() then
    insert into guestpass.settings (default_role) values (v_schedule.default_role)
    on conflict (is_the_row) do update set default_role = excluded.default_role;
  end if;

  v_settled := guestpass.settle_lapsed_setups(v_schedule.notify_inviter);
  v_ends := guestpass.end_due_access(c_batch);
  if v_schedule.warning_days is not null then
    v_warned := guestpass.warn_of_ends(v_schedule, c_batch);
  end if;
  if v_schedule.reminder_days is not null then
    v_reminded := guestpass.remind(v_schedule, c_batch);
  end if;
  v_requeued := guestpass.requeue_restored_mail(c_batch);
  perform guestpass.prune_mail();
  if v_schedule.retention_days is not null then
    v_has_old_records := guestpass.delete_old_records(v_schedule.retention_days, 5000);
  end if;

  return json_build_object(
    'done', true,
    'more', greatest(v_ends.ended, v_warned, v_reminded, v_requeued) >= c_batch or v_has_old_records,
    'mayHaveMail', v_settled + v_warned + v_reminded + v_requeued > 0,
    'gateProblem', guestpass.gate_problem(),
    'problem', v_ends.problem
  );
end $$;
revoke all on function public.guestpass_mail_tidy from public, anon, authenticated;
grant execute on function public.guestpass_mail_tidy to service_role;

-- Invites the invite's own account again, at the address that it has now, in the invite's language and
-- for its length of time. Only a magic-link row that never had an account goes by its address.
create or replace function public.guestpass_resend(
  p_caller uuid, p_tablo_id text, p_invite_id bigint, p_terms json, p_token json, p_mfa text default 'never',
  p_via_operator boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_terms guestpass.terms;
  v_invitee guestpass.invitee;
  v_invite public.client_invites;
  v_account guestpass.account;
  v_obstacle text;
  v_result json;
begin
  perform guestpass.require_service_role();
  v_terms := guestpass.admin_terms(p_caller, p_mfa, p_via_operator, p_tablo_id, p_terms);
  v_invitee := json_populate_record(null::guestpass.invitee, p_token);
  v_invite := guestpass.lock_invite(p_tablo_id, p_invite_id);
  v_account := guestpass.account(v_invite.user_id);
  v_obstacle := guestpass.invite_obstacle(v_invite, v_account, guestpass.grant_of(p_tablo_id, v_invite.user_id));
  if v_obstacle is not null then
    perform guestpass.refuse(v_obstacle);
  end if;

  v_invitee.user_id := v_invite.user_id;
  v_invitee.email := coalesce(v_account.email, v_invite.invited_email);
  perform guestpass.require_allowed_domain(v_terms, v_invitee.email);
  -- The mail names the caller, who must not be given somebody else's words.
  v_terms.personal_message := case when v_invite.invited_by = p_caller then v_invite.personal_message end;
  v_terms.locale := v_invite.locale;
  v_terms.ttl_hours := coalesce(v_invite.ttl_hours, v_terms.ttl_hours);
  v_terms.event_type := 'resent';
  v_result := guestpass.invite(v_terms, array[v_invitee]) -> 'results' -> 0;
  -- Auth takes no lock of ours, so the account may have been deleted just now.
  if v_invite.user_id is not null and v_result ->> 'outcome' = 'needs_account' then
    perform guestpass.refuse('invite_not_pending');
  end if;
  perform guestpass.charge_admin(v_terms, 1);
  return v_result;
end $$;
revoke all on function public.guestpass_resend from public, anon, authenticated;
grant execute on function public.guestpass_resend to service_role;

-- An expired link may have been replaced already, so this acts on the client's current invite to
-- the tablo. That one carries the count of renewals, which an admin's invite or resend clears.
create or replace function public.guestpass_renew(p_token_hash text, p_terms json, p_token json) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  c_most_renewals constant integer := 3;
  v_link public.client_invites;
  v_state text;
  v_current public.client_invites;
  v_terms guestpass.terms;
  v_invitee guestpass.invitee;
begin
  perform guestpass.require_service_role();
  v_link := guestpass.lock_link(p_token_hash);
  v_state := guestpass.link_state(v_link);
  v_current := guestpass.pending_invite(v_link.tablo_id, v_link.user_id);
  v_terms := json_populate_record(null::guestpass.terms, p_terms);
  v_invitee := json_populate_record(null::guestpass.invitee, p_token);

  if v_state = 'live' then
    perform guestpass.refuse('invalid_request', p_sentence => 'This link has not expired, so it needs no renewal.');
  elsif v_state <> 'invite_expired' then
    perform guestpass.refuse(v_state);
  elsif guestpass.has_outlived_access(v_link) then
    perform guestpass.refuse(v_state, p_sentence => 'Your access has ended, so this link cannot be renewed. Ask the person who invited you.');
  elsif v_current.id is null then
    perform guestpass.refuse('invite_cancelled');
  end if;
  perform guestpass.require_allowed_domain(v_terms, v_link.invited_email);

  v_terms.tablo_id := v_current.tablo_id;
  v_terms.invited_by := v_current.invited_by;
  v_terms.personal_message := v_current.personal_message;
  v_terms.locale := v_current.locale;
  v_terms.ttl_hours := coalesce(v_current.ttl_hours, v_terms.ttl_hours);
  v_terms.event_type := 'renewed';
  v_terms.renewals := v_current.renewals + 1;
  v_invitee.email := v_link.invited_email;
  v_invitee.user_id := v_link.user_id;
  v_invitee := guestpass.assess(v_terms, v_invitee);

  -- A second click within the cooldown sends nothing, and so does not count.
  if v_invitee.mail_due is not false then
    if v_terms.renewals > c_most_renewals then
      perform guestpass.refuse('rate_limited', 86400, 'This invite was renewed three times. Ask the person who invited you to resend it.');
    elsif v_invitee.outcome = 'rate_limited' then
      perform guestpass.refuse('rate_limited', v_invitee.retry_after);
    elsif v_invitee.is_member and v_invitee.outcome = 'email_belongs_to_member' then
      perform guestpass.refuse(v_invitee.outcome);
    elsif v_invitee.outcome <> 'setup' then
      -- The client chose a password a moment ago.
      perform guestpass.refuse('invite_used');
    end if;
    perform guestpass.ensure_setup_invites(v_terms, array[v_invitee]);
    perform guestpass.queue_invite_mail(v_terms, array[v_invitee]);
  end if;
  return json_build_object('done', true, 'userId', v_link.user_id);
end $$;
revoke all on function public.guestpass_renew from public, anon, authenticated;
grant execute on function public.guestpass_renew to service_role;

create or replace function guestpass.mail_kind(p_invitee guestpass.invitee) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return case when p_invitee.is_member and p_invitee.outcome = 'setup' then 'member_invite' else p_invitee.outcome end;
end $$;
revoke all on function guestpass.mail_kind from public, anon, authenticated;

-- Decides what one address gets. Changes nothing.
create or replace function guestpass.assess(p_terms guestpass.terms, p_invitee guestpass.invitee)
returns guestpass.invitee language plpgsql set search_path = '' as $$
declare
  v_account guestpass.account;
  v_member_grant guestpass.grants;
begin
  if p_invitee.outcome is not null then
    return p_invitee;
  end if;

  v_account := guestpass.account(p_invitee.user_id);
  p_invitee.is_member := not v_account.is_client;
  if p_invitee.is_member then
    v_member_grant := guestpass.grant_of(p_terms.tablo_id, p_invitee.user_id);
  end if;
  p_invitee.outcome := case
    when v_account.user_id is null then 'needs_account'
    when p_invitee.is_member and not guestpass.can_invite_member(p_terms, v_account.user_id) then 'email_belongs_to_member'
    when v_account.is_banned then 'account_disabled'
    when exists (select from guestpass.erasures e where e.user_id = v_account.user_id) then 'account_disabled'
    when v_member_grant.member_listed_as = v_account.user_id then 'notification'
    when p_invitee.is_member then 'setup'
    -- Somebody signed up and chose a password without proving that the mailbox is theirs.
    when not v_account.is_confirmed and v_account.is_onboarded then 'email_belongs_to_member'
    -- With autoconfirm on, signing up over an unconfirmed account gives anyone a session for it.
    when not v_account.is_confirmed then 'needs_confirmation'
    when v_account.is_onboarded then 'notification'
    else 'setup'
  end;
  if p_invitee.outcome not in ('setup', 'notification') then
    return p_invitee;
  end if;

  -- A link whose access the host withdrew counts as cancelled, and must not come back to life.
  p_invitee.has_access := case
    when p_invitee.is_member then v_member_grant.member_listed_as is not null
    else guestpass_host.tablo_role(p_terms.tablo_id, p_invitee.user_id) is not null
  end;
  if p_invitee.outcome = 'setup' and p_invitee.has_access then
    select i.id into p_invitee.live_invite_id from public.client_invites i
    where i.invited_email = p_invitee.email and i.tablo_id = p_terms.tablo_id and i.is_pending
      and i.user_id = p_invitee.user_id and i.expires_at > now()
      and i.invite_type = case when p_invitee.is_member then 'member' else 'setup' end
      and not guestpass.is_invite_of_deleted_tablo(i.tablo_id, i.id);
  end if;

  p_invitee.mail_due := not p_invitee.has_access or not exists (
    select from guestpass.outbox m
    where m.user_id = p_invitee.user_id
      and m.created_at > clock_timestamp() - make_interval(secs => p_terms.cooldown_seconds)
      and m.tablo_id = p_terms.tablo_id and m.kind = guestpass.mail_kind(p_invitee) and m.email = p_invitee.email
      and m.invite_id is not distinct from p_invitee.live_invite_id
      and m.state not in ('failed', 'dropped') and not guestpass.is_mail_of_deleted_tablo(m)
  );

  if p_invitee.mail_due then
    p_invitee.retry_after := guestpass.mail_limit_wait(p_invitee.user_id, p_invitee.email, p_terms.mails_per_address);
    if p_invitee.retry_after is not null then
      p_invitee.outcome := 'rate_limited';
    end if;
  end if;
  return p_invitee;
end $$;
revoke all on function guestpass.assess from public, anon, authenticated;

-- The addresses must be normalised and distinct. Gives one result for each, in order.
create or replace function guestpass.invite(p_terms guestpass.terms, p_invitees guestpass.invitee[]) returns json
language plpgsql set search_path = '' as $$
declare
  v_user_ids uuid[] := '{}';
  v_accepted guestpass.invitee[] := '{}';
  v_onboarded uuid[] := '{}';
  v_needs_links boolean := false;
  v_invitee guestpass.invitee;
  v_invite_id bigint;
  v_invite json;
  v_results json[] := '{}';
begin
  if not guestpass.is_tablo_shown(p_terms.tablo_id, null) then
    perform guestpass.refuse('tablo_not_found', p_sentence => 'Clients cannot see this at present, so nobody can be invited to it.');
  end if;
  for n in 1 .. cardinality(p_invitees) loop
    continue when p_invitees[n].outcome is not null;
    p_invitees[n].user_id := coalesce(p_invitees[n].user_id, guestpass.account_id(p_invitees[n].email));
    if p_invitees[n].user_id is null then
      p_invitees[n].outcome := 'needs_account';
    else
      v_user_ids := v_user_ids || p_invitees[n].user_id;
    end if;
  end loop;

  if v_user_ids <> '{}' then
    if p_terms.invites_members then
      perform guestpass.enrol_members(p_terms, v_user_ids);
    end if;
    perform guestpass.lock_clients(v_user_ids);
    -- Housekeeping may not have come by yet, and a link must not outlive its end date.
    perform guestpass.end_access(tablo_id, user_id) from guestpass.grants
    where tablo_id = p_terms.tablo_id and user_id = any (v_user_ids) and ends_at <= now();
    for n in 1 .. cardinality(p_invitees) loop
      v_invitee := guestpass.assess(p_terms, p_invitees[n]);
      p_invitees[n] := v_invitee;
      continue when v_invitee.outcome not in ('setup', 'notification');
      v_accepted := v_accepted || v_invitee;
      if v_invitee.outcome = 'setup' then
        v_needs_links := true;
      elsif v_invitee.is_member then
        continue;
      -- Only forgot-password and the magic-link days leave an onboarded client with pending rows.
      elsif exists (select from public.client_invites c where c.user_id = v_invitee.user_id and c.is_pending)
        or exists (select from public.client_invites c where c.invited_email = v_invitee.email and c.is_pending)
      then
        v_onboarded := v_onboarded || v_invitee.user_id;
      end if;
    end loop;
  end if;

  if v_onboarded <> '{}' then
    perform guestpass.complete_onboarding(v_onboarded, p_terms.notify_inviter);
  end if;
  if v_needs_links or v_onboarded <> '{}' then
    perform guestpass.ensure_setup_invites(p_terms, v_accepted);
  end if;
  if cardinality(v_accepted) > 0 then
    perform guestpass.ensure_access(p_terms, v_accepted);
    perform guestpass.record_grants(p_terms, v_accepted);
    perform guestpass.queue_invite_mail(p_terms, v_accepted);
  end if;

  -- Bulk's answer has no invites.
  if cardinality(p_invitees) = 1 and p_invitees[1].outcome = 'setup' then
    v_invite_id := (guestpass.pending_invite(p_terms.tablo_id, p_invitees[1].user_id)).id;
    v_invite := guestpass.pending_invites(p_terms.tablo_id, v_invite_id - 1, v_invite_id + 1, 1, false) -> 0;
  end if;
  foreach v_invitee in array p_invitees loop
    v_results := v_results || json_build_object(
      'email', v_invitee.email,
      'outcome', v_invitee.outcome,
      'userId', v_invitee.user_id,
      'retryAfter', v_invitee.retry_after,
      'authRole', case when v_invitee.outcome = 'needs_account' then guestpass.role_of_new_clients() end,
      'invite', v_invite
    );
  end loop;
  return json_build_object('results', v_results);
end $$;
revoke all on function guestpass.invite from public, anon, authenticated;

create or replace function public.guestpass_invite(
  p_caller uuid, p_tablo_id text, p_terms json, p_invitees json, p_mfa text default 'never',
  p_via_operator boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_terms guestpass.terms;
  v_invitees guestpass.invitee[];
  v_counted integer[] := '{}';
  v_fitting integer;
  v_usage guestpass.admin_usage;
  v_results json;
begin
  perform guestpass.require_service_role();
  v_terms := guestpass.admin_terms(p_caller, p_mfa, p_via_operator, p_tablo_id, p_terms);
  v_invitees := array(
    select i from json_populate_recordset(null::guestpass.invitee, p_invitees) i
  );
  for n in 1 .. cardinality(v_invitees) loop
    if guestpass.is_domain_allowed(v_invitees[n].email, v_terms.allowed_domains, v_terms.blocked_domains) then
      v_counted := v_counted || n;
    else
      v_invitees[n].outcome := 'domain_not_allowed';
    end if;
  end loop;
  v_fitting := cardinality(v_counted);

  -- Of many addresses, those that still fit the admin's hour go through.
  if v_fitting > 1 and v_terms.invites_per_admin > 0 then
    select * into v_usage from guestpass.admin_usage
    where admin_id = p_caller and window_start > now() - interval '1 hour';
    v_fitting := least(v_fitting, v_terms.invites_per_admin - coalesce(v_usage.invites, 0));
    if v_fitting <= 0 then
      perform guestpass.refuse_admin(v_usage.window_start);
    end if;
    for n in v_fitting + 1 .. cardinality(v_counted) loop
      v_invitees[v_counted[n]].outcome := 'rate_limited';
      v_invitees[v_counted[n]].retry_after :=
        guestpass.seconds_until(coalesce(v_usage.window_start, now()) + interval '1 hour');
    end loop;
  end if;

  v_results := guestpass.invite(v_terms, v_invitees);
  -- Addresses that still need an account count now, so that none is made beyond the limit. If that
  -- fails, the API calls guestpass_refund_invites.
  perform guestpass.charge_admin(v_terms, v_fitting);
  return v_results;
end $$;
revoke all on function public.guestpass_invite from public, anon, authenticated;
grant execute on function public.guestpass_invite to service_role;

-- Takes back what was counted p_seconds_ago for addresses that an outage then kept from being invited. An
-- hour that has begun since is owed nothing.
create or replace function public.guestpass_refund_invites(p_admin_id uuid, p_count integer, p_seconds_ago double precision)
returns json language plpgsql security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  update guestpass.admin_usage set invites = greatest(invites - p_count, 0)
  where admin_id = p_admin_id and window_start <= now() - make_interval(secs => p_seconds_ago);
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_refund_invites from public, anon, authenticated;
grant execute on function public.guestpass_refund_invites to service_role;

-- Seconds until this person may be mailed again; null for now.
create or replace function guestpass.mail_limit_wait(p_user_id uuid, p_email text, p_per_hour integer) returns integer
language plpgsql set search_path = '' as $$
begin
  if p_per_hour = 0 then
    return null;
  end if;
  return (
    select guestpass.seconds_until(mailed_at + interval '1 hour') from (
      select m.created_at from guestpass.outbox m
      where m.user_id = p_user_id and m.created_at > now() - interval '1 hour'
        and m.kind in ('setup', 'notification', 'member_invite')
      union all
      -- An unused account's mail is deleted with it, so its invites are counted instead.
      select i.created_at::timestamptz from public.client_invites i
      where i.invited_email = p_email and (i.user_id is null and i.invite_type = 'setup' and i.created_at > now() - interval '1 hour') is true
    ) mails (mailed_at)
    order by mailed_at desc
    offset p_per_hour - 1 limit 1
  );
end $$;
revoke all on function guestpass.mail_limit_wait from public, anon, authenticated;

-- The error code that says why nobody can accept or resend this invite, or null while somebody can.
-- It is worked out on every call, as Auth and the host change accounts and access without telling us.
-- guestpass.pending_invites lists the invites for which this is null.
create or replace function guestpass.invite_obstacle(p_invite public.client_invites, p_account guestpass.account, p_grant guestpass.grants)
returns text language plpgsql stable set search_path = '' as $$
begin
  if p_invite.invite_type = 'member' then
    return case
      -- A member's new address is not the admin's to know, so their invite does not follow it.
      when (
        p_invite.is_pending and not p_account.is_client and p_account.email = p_invite.invited_email
        and guestpass.has_yet_to_accept(p_grant) and (p_grant.ends_at <= now()) is not true
      ) is not true then 'invite_not_pending'
      when p_account.is_banned then 'account_disabled'
    end;
  end if;
  return case
    -- A client who chose a password through forgot-password still has rows marked pending.
    when p_invite.is_pending is not true or p_account.is_onboarded then 'invite_not_pending'
    -- A magic-link row that never had an account.
    when p_invite.user_id is null then null
    when coalesce(p_account.email, '') = '' then 'invite_not_pending'
    when p_grant.ends_at <= now() or guestpass_host.tablo_role(p_invite.tablo_id, p_invite.user_id) is null then 'invite_not_pending'
    when not p_account.is_client then 'email_belongs_to_member'
    when p_account.is_banned then 'account_disabled'
  end;
end $$;
revoke all on function guestpass.invite_obstacle from public, anon, authenticated;

-- The tablo's invite as it is once its account is locked.
create or replace function guestpass.lock_invite(p_tablo_id text, p_invite_id bigint) returns public.client_invites
language plpgsql set search_path = '' as $$
declare
  v_invite public.client_invites;
begin
  select * into v_invite from public.client_invites where id = p_invite_id and tablo_id = p_tablo_id;
  perform guestpass.lock_clients(array[coalesce(v_invite.user_id, guestpass.account_id(v_invite.invited_email))]);
  select * into v_invite from public.client_invites where id = p_invite_id and tablo_id = p_tablo_id for no key update;
  if not found or guestpass.is_invite_of_deleted_tablo(p_tablo_id, p_invite_id) then
    perform guestpass.refuse('invite_not_found');
  end if;
  return v_invite;
end $$;
revoke all on function guestpass.lock_invite from public, anon, authenticated;

-- An invite that has an obstacle can still be cancelled, as a ban, say, may be lifted.
create or replace function public.guestpass_cancel(
  p_caller uuid, p_tablo_id text, p_invite_id bigint, p_mfa text default 'never', p_via_operator boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_invite public.client_invites;
  v_lease_until timestamptz;
  v_email text;
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  v_invite := guestpass.lock_invite(p_tablo_id, p_invite_id);
  if v_invite.cancelled_at is not null then
    return json_build_object('done', true);
  end if;

  -- The lease is read before the password: it outlasts the write to Auth, which takes no lock of ours.
  select lease_until into v_lease_until from guestpass.clients
  where user_id = v_invite.user_id and lease_until > clock_timestamp();
  if v_invite.is_pending is not true
    or v_invite.invite_type <> 'member' and (guestpass.account(v_invite.user_id)).is_onboarded
      and guestpass.has_access(p_tablo_id, v_invite.user_id)
  then
    perform guestpass.refuse('invite_not_pending');
  elsif v_invite.used_at is not null and v_lease_until is not null then
    perform guestpass.refuse('setup_in_progress', guestpass.seconds_until(v_lease_until));
  end if;

  v_email := coalesce(guestpass.address_known_to(p_tablo_id, v_invite.user_id), v_invite.invited_email);
  update public.client_invites set is_pending = false, cancelled_at = now() where id = v_invite.id;
  -- A magic-link row may have no account noted, and still one that was let in.
  perform guestpass.withdraw(p_tablo_id, coalesce(v_invite.user_id, guestpass.account_id(v_invite.invited_email)));
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id, via_operator)
  values (p_tablo_id, 'cancelled', v_email, v_invite.user_id, v_invite.id, p_caller, p_via_operator);
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_cancel from public, anon, authenticated;
grant execute on function public.guestpass_cancel to service_role;

-- A member gets no access here, but when they accept.
create or replace function guestpass.ensure_access(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_clients constant uuid[] := array(select i.user_id from unnest(p_invitees) i where not i.is_member);
begin
  if cardinality(v_clients) < cardinality(p_invitees) then
    perform guestpass.lock_tablo(p_terms.tablo_id);
  end if;
  perform guestpass.give_client_role(v_clients);
  perform guestpass_host.grant_access(p_terms.tablo_id, id, p_terms.invited_by) from unnest(v_clients) id;
  -- For a member whom the host has made a client.
  delete from guestpass.member_access where tablo_id = p_terms.tablo_id and user_id = any (v_clients);
end $$;
revoke all on function guestpass.ensure_access from public, anon, authenticated;

-- Leaves each invitee with at most one pending invite to the tablo: the live one, extended, or a
-- new one.
create or replace function guestpass.ensure_setup_invites(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_expires_at constant timestamptz := now() + make_interval(hours => p_terms.ttl_hours);
  v_replaced constant bigint[] := array(
    select old.id from unnest(p_invitees) i, lateral (
      -- A row that has an account stays that account's, whoever has its address by now.
      select c.id from public.client_invites c
      where c.invited_email = i.email and c.tablo_id = p_terms.tablo_id and c.is_pending and c.user_id is null
      union
      select c.id from public.client_invites c
      where c.user_id = i.user_id and c.tablo_id = p_terms.tablo_id and c.is_pending
    ) old
    where old.id is distinct from i.live_invite_id
  );
  v_live constant bigint[] := array(
    select i.live_invite_id from unnest(p_invitees) i where i.live_invite_id is not null
  );
begin
  if v_replaced <> '{}' then
    update public.client_invites set
      is_pending = false,
      cancelled_at = case
        when user_id is not null and not guestpass.is_let_in(tablo_id, user_id, guestpass.grant_of(tablo_id, user_id)) then now()
      end
    where id = any (v_replaced);
  end if;

  if v_live <> '{}' then
    update public.client_invites c set
      -- Never earlier: the mails already sent name a date.
      expires_at = greatest(c.expires_at, v_expires_at),
      ttl_hours = p_terms.ttl_hours,
      locale = coalesce(p_terms.locale, c.locale),
      renewals = coalesce(p_terms.renewals, 0),
      delivery = case when i.mail_due then 'queued' else c.delivery end,
      reminded_day = case when i.mail_due and c.reminded_day is not null then guestpass.day_of(c) else c.reminded_day end,
      -- Reminders show it as the words of the invite's own inviter.
      personal_message = coalesce(
        case when c.invited_by = p_terms.invited_by then p_terms.personal_message end, c.personal_message
      )
    from unnest(p_invitees) i
    where c.id = any (v_live) and c.id = i.live_invite_id;
  end if;

  insert into public.client_invites (
    tablo_id, invited_email, invited_by, invite_token, token_seed, user_id, is_pending,
    created_at, expires_at, ttl_hours, locale, renewals, personal_message, reminded_day, invite_type
  )
  select p_terms.tablo_id, i.email, p_terms.invited_by, i.token_hash, i.token_seed, i.user_id, true,
    now(), v_expires_at, p_terms.ttl_hours, p_terms.locale, coalesce(p_terms.renewals, 0),
    p_terms.personal_message, case when p_terms.reminds then 0 end, case when i.is_member then 'member' else 'setup' end
  from unnest(p_invitees) i
  where i.outcome = 'setup' and i.live_invite_id is null;
end $$;
revoke all on function guestpass.ensure_setup_invites from public, anon, authenticated;

create or replace function guestpass.pending_invite(p_tablo_id text, p_user_id uuid) returns public.client_invites
language plpgsql stable set search_path = '' as $$
declare
  v_invite public.client_invites;
begin
  select * into v_invite from public.client_invites
  where user_id = p_user_id and tablo_id = p_tablo_id and is_pending
  -- An earlier one may be a deleted tablo's.
  order by id desc limit 1;
  return v_invite;
end $$;
revoke all on function guestpass.pending_invite from public, anon, authenticated;

create or replace function guestpass.queue_invite_mail(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_tablo_name constant text := guestpass_host.tablo_name(p_terms.tablo_id);
  v_inviter_email constant text := guestpass.address_of(p_terms.invited_by);
  v_inviter_name constant text := coalesce(guestpass.name_of(p_terms.invited_by), v_inviter_email);
begin
  -- It was deleted after the caller's right to it was checked.
  if v_tablo_name is null then
    perform guestpass.refuse('tablo_not_found');
  end if;
  with due as materialized (
    select i.email, i.user_id, i.outcome, guestpass.mail_kind(i) as kind, i.live_invite_id, c.id as invite_id, c.expires_at,
      coalesce(p_terms.locale, c.locale) as locale, g.ends_at, g.ends_offset
    from unnest(p_invitees) i, guestpass.pending_invite(p_terms.tablo_id, i.user_id) c,
      guestpass.grant_of(p_terms.tablo_id, i.user_id) g
    where i.mail_due
  ), queued as (
    insert into guestpass.outbox (
      kind, user_id, email, tablo_id, invite_id, locale, tablo_name, inviter_name, inviter_email,
      expires_at, access_ends_at, access_ends_offset, personal_message
    )
    select kind, user_id, email, p_terms.tablo_id, invite_id, locale, v_tablo_name,
      v_inviter_name, v_inviter_email,
      case when invite_id is not null then least(expires_at, ends_at) end, ends_at, ends_offset, p_terms.personal_message
    from due
  )
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id, via_operator)
  select
    p_terms.tablo_id,
    case
      when outcome = 'notification' then 'notified'
      when p_terms.event_type is not null then p_terms.event_type
      when live_invite_id is null then 'invited'
      else 'resent'
    end,
    email, user_id, invite_id, p_terms.actor_id, p_terms.via_operator is true
  from due;
end $$;
revoke all on function guestpass.queue_invite_mail from public, anon, authenticated;

-- Withdraws the access of a locked client whose end date has come.
create or replace function guestpass.end_access(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_grant constant guestpass.grants := guestpass.grant_of(p_tablo_id, p_user_id);
begin
  if (guestpass.account(p_user_id)).is_onboarded then
    perform guestpass.complete_onboarding(array[p_user_id], false);
  end if;
  -- A client whom the host has since made a member, or shut out, loses nothing now.
  if (guestpass_host.is_client(p_user_id) or v_grant.member_listed_as is not null)
    and guestpass.is_let_in(p_tablo_id, p_user_id, v_grant)
  then
    insert into guestpass.events (tablo_id, type, email, user_id)
    values (p_tablo_id, 'access_ended', coalesce(guestpass.address_known_to(p_tablo_id, p_user_id), ''), p_user_id);
  end if;
  update public.client_invites set is_pending = false, access_ended_at = now()
  where user_id = p_user_id and tablo_id = p_tablo_id
    and cancelled_at is null and setup_completed_at is null and access_ended_at is null;
  perform guestpass.withdraw(p_tablo_id, p_user_id);
end $$;
revoke all on function guestpass.end_access from public, anon, authenticated;

-- Warns a locked client and their inviter, or gives false if that has to wait. An address that must not be
-- mailed does not keep the inviter from being warned.
create or replace function guestpass.queue_warnings(p_grant guestpass.grants, p_schedule guestpass.schedule) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_grant.user_id);
  v_reason constant text := guestpass.reason_not_to_mail('access_ending', p_grant.tablo_id, v_account, p_schedule);
begin
  if v_reason not in ('undeliverable', 'domain_not_allowed') then
    return false;
  elsif v_reason is null then
    insert into guestpass.outbox (
      kind, user_id, email, tablo_id, locale, tablo_name, inviter_name, inviter_email, access_ends_at, access_ends_offset
    ) values (
      'access_ending', p_grant.user_id, v_account.email, p_grant.tablo_id, p_grant.locale,
      guestpass_host.tablo_name(p_grant.tablo_id), guestpass.inviter_name(p_grant.invited_by),
      guestpass.address_of(p_grant.invited_by), p_grant.ends_at, p_grant.ends_offset
    );
  end if;
  perform guestpass.tell_inviter(
    'client_access_ending', p_grant.tablo_id, p_grant.user_id, v_account.email, p_grant.invited_by
  );
  return true;
end $$;
revoke all on function guestpass.queue_warnings from public, anon, authenticated;

-- warned_day is the nearest of the warning days that this end date has been warned of, so days that were
-- missed give one warning between them. Warnings that had to wait take turns after the new ones. Gives how
-- many end dates it warned of, or saw for the first time.
create or replace function guestpass.warn_of_ends(p_schedule guestpass.schedule, p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_due record;
  v_grant guestpass.grants;
  v_is_warned boolean;
  v_count integer := 0;
begin
  for v_due in
    select g.tablo_id, g.user_id, g.ends_at, g.warned_day, nearest.day
    from guestpass.grants g, lateral (
      select min(d) from unnest(p_schedule.warning_days) d where g.ends_at <= now() + d * interval '24 hours'
    ) nearest (day)
    where g.ends_at > now() and g.ends_at <= now() + (select max(d) from unnest(p_schedule.warning_days) d) * interval '24 hours'
      and (g.warned_day <= nearest.day) is not true
    order by g.warning_deferred_at nulls first, g.ends_at limit p_limit
  loop
    continue when not guestpass.try_lock_client(v_due.user_id);
    v_grant := guestpass.grant_of(v_due.tablo_id, v_due.user_id);
    continue when (v_grant.ends_at, v_grant.warned_day) is distinct from (v_due.ends_at, v_due.warned_day);
    v_is_warned := guestpass.queue_warnings(v_grant, p_schedule);
    update guestpass.grants set
      warned_day = case when v_is_warned then v_due.day else warned_day end,
      warning_deferred_at = case when not v_is_warned then now() end
    where tablo_id = v_due.tablo_id and user_id = v_due.user_id;
    v_count := v_count + (v_is_warned or v_grant.warning_deferred_at is null)::integer;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.warn_of_ends from public, anon, authenticated;

-- The account's address and its earlier ones, but for any that is somebody else's by now.
create or replace function guestpass.addresses_of(p_user_id uuid) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select email from (
      select guestpass.address_of(p_user_id)
      union select invited_email from public.client_invites where user_id = p_user_id
      union select coalesce(client_email, email) from guestpass.outbox where user_id = p_user_id
      union select email from guestpass.events where user_id = p_user_id
    ) known (email)
    where email like '%@%' and coalesce(guestpass.account_id(email), p_user_id) = p_user_id
  );
end $$;
revoke all on function guestpass.addresses_of from public, anon, authenticated;

create or replace function guestpass.erase_from_history(p_user_ids uuid[], p_addresses text[]) returns void
language plpgsql set search_path = '' as $$
begin
  perform set_config('guestpass.erasing', 'on', true);
  update guestpass.events set
    email = case when user_id = any (p_user_ids) or email = any (p_addresses) then '' else email end,
    user_id = case when user_id <> all (p_user_ids) then user_id end,
    actor_id = case when actor_id <> all (p_user_ids) then actor_id end
  where user_id = any (p_user_ids) or actor_id = any (p_user_ids) or email = any (p_addresses);
  perform set_config('guestpass.erasing', '', true);
end $$;
revoke all on function guestpass.erase_from_history from public, anon, authenticated;

-- True for a client, also one whom Auth has deleted or soft-deleted.
create or replace function guestpass.is_erasable(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if exists (select from auth.users where id = p_user_id) then
    return coalesce((guestpass.account(p_user_id)).is_client, guestpass_host.is_client(p_user_id));
  end if;
  return exists (select from guestpass.erasures where user_id = p_user_id)
    or exists (select from guestpass.events where user_id = p_user_id);
end $$;
revoke all on function guestpass.is_erasable from public, anon, authenticated;

-- Forgets these clients and all their addresses, and p_email too unless it is null.
create or replace function guestpass.erase(p_user_ids uuid[], p_email text) returns void
language plpgsql set search_path = '' as $$
declare
  v_addresses constant text[] := array(
    select unnest(guestpass.addresses_of(id)) from unnest(p_user_ids) id union select p_email where p_email is not null
  );
  v_others constant uuid[] := guestpass.clients_mentioning(v_addresses);
begin
  perform guestpass.lock_clients(v_others || p_user_ids);
  -- Asked under the lock, as a promotion may have come first.
  if exists (select from unnest(p_user_ids) id where not guestpass.is_erasable(id)) then
    perform guestpass.refuse('client_not_found');
  end if;

  insert into guestpass.erasures as e (user_id, address_digest)
  select id, sha256(convert_to(coalesce(p_email, guestpass.address_of(id)), 'UTF8')) from unnest(p_user_ids) id
  on conflict (user_id) do update set address_digest = coalesce(excluded.address_digest, e.address_digest);
  perform guestpass.withdraw(tablo_id, id) from unnest(p_user_ids) id, guestpass.known_tablos(id) tablo_id;
  delete from guestpass.outbox where user_id = any (p_user_ids);
  delete from public.client_invites where user_id = any (p_user_ids);
  perform guestpass.erase_mentions(address, v_others) from unnest(v_addresses) address;
  perform guestpass.erase_from_history(p_user_ids, v_addresses);
end $$;
revoke all on function guestpass.erase from public, anon, authenticated;

create or replace function public.guestpass_begin_erasure(p_user_id uuid) returns json
language plpgsql security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.erase(array[p_user_id], null);
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_begin_erasure from public, anon, authenticated;
grant execute on function public.guestpass_begin_erasure to service_role;

-- Gives the accounts for Auth to delete: the address's own, and deleted ones that had it. Somebody who has
-- moved to another address keeps their account.
create or replace function public.guestpass_begin_erasure_by_address(p_email text) returns json
language plpgsql security definer set search_path = '' as $$
declare
  v_holder uuid;
  v_user_ids uuid[];
begin
  perform guestpass.require_service_role();
  -- Not by guestpass.account_id alone, which leaves out members who sign in by SSO.
  v_holder := coalesce(guestpass.account_id(p_email), (select id from auth.users where lower(email) = p_email limit 1));
  v_user_ids := array(
    select v_holder where v_holder is not null
    union
    select user_id from (
      select user_id from guestpass.events where email = p_email
      union select user_id from public.client_invites where invited_email = p_email
      union select user_id from guestpass.erasures where address_digest = sha256(convert_to(p_email, 'UTF8'))
    ) earlier
    where (guestpass.account(user_id)).user_id is null and guestpass.is_erasable(user_id)
  );
  if v_user_ids = '{}' and not exists (select from guestpass.events where email = p_email)
    and guestpass.clients_mentioning(array[p_email]) = '{}'
  then
    perform guestpass.refuse('client_not_found');
  end if;
  perform guestpass.erase(v_user_ids, p_email);
  return json_build_object('rows', v_user_ids);
end $$;
revoke all on function public.guestpass_begin_erasure_by_address from public, anon, authenticated;
grant execute on function public.guestpass_begin_erasure_by_address to service_role;

-- All null without a row. A plan made while the table was nearly empty would scan it for every address of
-- the first bulk.
create or replace function guestpass.grant_of(p_tablo_id text, p_user_id uuid) returns guestpass.grants
language plpgsql stable set search_path = '' set enable_seqscan = off as $$
begin
  return (select g from guestpass.grants g where tablo_id = p_tablo_id and user_id = p_user_id);
end $$;
revoke all on function guestpass.grant_of from public, anon, authenticated;

create or replace function guestpass.access_end(p_tablo_id text, p_user_id uuid) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return (guestpass.grant_of(p_tablo_id, p_user_id)).ends_at;
end $$;
revoke all on function guestpass.access_end from public, anon, authenticated;

-- True from the end date until guestpass.end_access has withdrawn the access.
create or replace function guestpass.is_past_end(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((guestpass.grant_of(p_tablo_id, p_user_id)).ends_at <= now(), false);
end $$;
revoke all on function guestpass.is_past_end from public, anon, authenticated;

-- Whether the tablo's admins see this person as let in, whatever the end date. A member counts from the
-- invite on, as a new client does, so no policy may ask this.
create or replace function guestpass.is_let_in(p_tablo_id text, p_user_id uuid, p_grant guestpass.grants) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if p_grant.member_listed_as is not null and not guestpass_host.is_client(p_user_id) then
    return guestpass_host.tablo_name(p_tablo_id) is not null;
  end if;
  return guestpass_host.tablo_role(p_tablo_id, p_user_id) is not null;
end $$;
revoke all on function guestpass.is_let_in from public, anon, authenticated;

-- guestpass.is_let_in, up to the end date.
create or replace function guestpass.has_access(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_grant constant guestpass.grants := guestpass.grant_of(p_tablo_id, p_user_id);
begin
  return (v_grant.ends_at <= now()) is not true and guestpass.is_let_in(p_tablo_id, p_user_id, v_grant);
end $$;
revoke all on function guestpass.has_access from public, anon, authenticated;

create or replace function guestpass.has_yet_to_accept(p_grant guestpass.grants) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return coalesce(p_grant.member_listed_as <> p_grant.user_id, false);
end $$;
revoke all on function guestpass.has_yet_to_accept from public, anon, authenticated;

-- Gives a locked client the role of p_terms unless that is null, and with p_sets_end its end date.
create or replace function guestpass.change_grant(p_terms guestpass.terms, p_user_id uuid, p_sets_end boolean)
returns void language plpgsql set search_path = '' as $$
declare
  v_old constant guestpass.grants := guestpass.grant_of(p_terms.tablo_id, p_user_id);
begin
  if not p_sets_end then
    p_terms.access_ends_at := v_old.ends_at;
    p_terms.access_ends_offset := v_old.ends_offset;
  end if;
  insert into guestpass.grants as g (tablo_id, user_id, role, ends_at, ends_offset)
  values (p_terms.tablo_id, p_user_id, p_terms.role, p_terms.access_ends_at, p_terms.access_ends_offset)
  on conflict (tablo_id, user_id) do update set
    role = coalesce(excluded.role, g.role),
    ends_at = excluded.ends_at,
    ends_offset = excluded.ends_offset,
    warned_day = case when g.ends_at = excluded.ends_at then g.warned_day end;

  if p_terms.role <> coalesce(v_old.role, guestpass.default_role()) or p_terms.access_ends_at is distinct from v_old.ends_at then
    insert into guestpass.events (tablo_id, type, email, user_id, actor_id, via_operator)
    values (
      p_terms.tablo_id, 'changed', coalesce(guestpass.address_known_to(p_terms.tablo_id, p_user_id), ''), p_user_id,
      p_terms.actor_id, p_terms.via_operator
    );
  end if;
end $$;
revoke all on function guestpass.change_grant from public, anon, authenticated;

-- Whoever had access keeps what the invite does not name. Anyone else starts afresh, as the host may
-- have withdrawn their access without telling guestpass.
create or replace function guestpass.record_grants(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_invitee guestpass.invitee;
begin
  foreach v_invitee in array p_invitees loop
    if not v_invitee.has_access then
      insert into guestpass.grants (
        tablo_id, user_id, role, ends_at, ends_offset, invited_by, locale, granted_at, member_listed_as
      ) values (
        p_terms.tablo_id, v_invitee.user_id, coalesce(p_terms.role, p_terms.default_role), p_terms.access_ends_at,
        p_terms.access_ends_offset, p_terms.invited_by, p_terms.locale, now(),
        case when v_invitee.is_member then guestpass.stand_in_for(v_invitee.user_id) end
      )
      on conflict (tablo_id, user_id) do update set
        role = excluded.role, ends_at = excluded.ends_at, ends_offset = excluded.ends_offset, warned_day = null,
        invited_by = excluded.invited_by, locale = excluded.locale, granted_at = excluded.granted_at,
        member_listed_as = excluded.member_listed_as;
      continue;
    end if;

    insert into guestpass.grants as g (tablo_id, user_id, invited_by, locale)
    values (p_terms.tablo_id, v_invitee.user_id, p_terms.invited_by, p_terms.locale)
    on conflict (tablo_id, user_id) do update set
      invited_by = coalesce(g.invited_by, excluded.invited_by), locale = coalesce(excluded.locale, g.locale);
    if p_terms.role is not null or p_terms.access_ends_at is not null then
      perform guestpass.change_grant(p_terms, v_invitee.user_id, p_terms.access_ends_at is not null);
    end if;
  end loop;
end $$;
revoke all on function guestpass.record_grants from public, anon, authenticated;

-- A null p_role keeps the role. p_ends_at counts only with p_sets_end, and null then lifts the end.
create or replace function public.guestpass_change_client(
  p_caller uuid, p_tablo_id text, p_user_id uuid, p_role text, p_sets_end boolean, p_ends_at timestamptz,
  p_mfa text, p_via_operator boolean, p_ends_offset integer default null
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_terms guestpass.terms;
  v_user_id uuid;
begin
  perform guestpass.require_service_role();
  v_terms := guestpass.admin_terms(p_caller, p_mfa, p_via_operator, p_tablo_id, '{}');
  v_terms.role := p_role;
  v_terms.access_ends_at := p_ends_at;
  v_terms.access_ends_offset := p_ends_offset;
  v_user_id := guestpass.lock_guest(p_tablo_id, p_user_id);
  if (guestpass.account(v_user_id)).user_id is null or guestpass.is_past_end(p_tablo_id, v_user_id) then
    perform guestpass.refuse('client_not_found');
  end if;

  perform guestpass.change_grant(v_terms, v_user_id, p_sets_end);
  return (guestpass.client_entries(p_tablo_id, array[v_user_id]))[1];
end $$;
revoke all on function public.guestpass_change_client from public, anon, authenticated;
grant execute on function public.guestpass_change_client to service_role;

-- The row belongs to the client whom it is about: it is under their lock, and goes with their account.
create or replace function guestpass.tell_inviter(
  p_kind text, p_tablo_id text, p_client_id uuid, p_client_email text, p_inviter_id uuid
) returns void language plpgsql set search_path = '' as $$
declare
  v_address constant text := guestpass.admin_address(p_tablo_id, p_inviter_id);
  v_grant constant guestpass.grants := guestpass.grant_of(p_tablo_id, p_client_id);
begin
  if v_address is not null then
    insert into guestpass.outbox (
      kind, user_id, recipient_id, email, client_email, tablo_id, tablo_name, inviter_name, access_ends_at, access_ends_offset
    ) values (
      p_kind, p_client_id, p_inviter_id, v_address, p_client_email, p_tablo_id,
      coalesce(guestpass_host.tablo_name(p_tablo_id), ''), guestpass.inviter_name(p_inviter_id),
      v_grant.ends_at, v_grant.ends_offset
    );
  end if;
end $$;
revoke all on function guestpass.tell_inviter from public, anon, authenticated;

-- Whether a run of the characters that an address may hold names this address. Punctuation may precede
-- it, as in 'lee@x.test' or to=lee@x.test, but ann.lee@x.test is somebody else's.
create or replace function guestpass.names_address(p_word text, p_address text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_prefix constant text := left(p_word, -length(p_address));
begin
  return lower(right(p_word, length(p_address))) = p_address and (
    v_prefix = '' or (v_prefix !~ '[a-zA-Z0-9À-ɏ]([.''-]|[_+]*)$' and guestpass.account_id(lower(p_word)) is null)
  );
end $$;
revoke all on function guestpass.names_address from public, anon, authenticated;

create or replace function guestpass.without_address(p_text text, p_address text) returns text
language plpgsql stable set search_path = '' as $$
declare
  c_local constant text := 'a-zA-Z0-9À-ɏ.!#$%&''*+/=?^_`{|}~-';
  c_word constant text := format('[%s]+(?:@%s(?:(?:\.|-+)%2$s)*)?|[^%1$s]+', c_local, '[a-zA-Z0-9À-ɏ]+');
begin
  if p_text is null or strpos(lower(p_text), p_address) = 0 then
    return p_text;
  end if;
  return (
    select string_agg(
      case when guestpass.names_address(word[1], p_address) then left(word[1], -length(p_address)) || '[…]' else word[1] end,
      '' order by place
    )
    from regexp_matches(p_text, c_word, 'g') with ordinality words (word, place)
  );
end $$;
revoke all on function guestpass.without_address from public, anon, authenticated;

-- The clients whose invites or mail hold one of these addresses. No index can serve this.
create or replace function guestpass.clients_mentioning(p_addresses text[]) returns uuid[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select distinct user_id
    from unnest(p_addresses) address, (
      select user_id, concat_ws(' ', email, client_email, inviter_email, inviter_name, tablo_name, personal_message)
      from guestpass.outbox
      union all
      select user_id, concat_ws(' ', invited_email, personal_message) from public.client_invites
    ) stored (user_id, words)
    where case when strpos(lower(words), address) > 0 then guestpass.without_address(words, address) <> words end
  );
end $$;
revoke all on function guestpass.clients_mentioning from public, anon, authenticated;

-- Takes an address out of the rows of these locked clients, and deletes its invites that have no account.
create or replace function guestpass.erase_mentions(p_address text, p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.outbox where user_id = any (p_user_ids) and p_address in (email, client_email);
  update guestpass.outbox set
    inviter_email = nullif(inviter_email, p_address),
    inviter_name = guestpass.without_address(inviter_name, p_address),
    tablo_name = guestpass.without_address(tablo_name, p_address),
    personal_message = guestpass.without_address(personal_message, p_address)
  where user_id = any (p_user_ids);

  delete from public.client_invites where invited_email = p_address and user_id is null;
  update public.client_invites set
    invited_email = case when invited_email = p_address then '[…]' else invited_email end,
    personal_message = guestpass.without_address(personal_message, p_address)
  where user_id = any (p_user_ids);
end $$;
revoke all on function guestpass.erase_mentions from public, anon, authenticated;

-- Ends a locked client's links, and any access whose end date has come.
create or replace function guestpass.end_client_invites(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.end_lease(p_user_id, false);
  perform guestpass.end_access(tablo_id, user_id) from guestpass.grants where user_id = p_user_id and ends_at <= now();
  update public.client_invites set is_pending = false where user_id = p_user_id and is_pending;
  update public.client_invites set is_pending = false
  where invited_email = guestpass.address_of(p_user_id) and user_id is null and is_pending;
end $$;
revoke all on function guestpass.end_client_invites from public, anon, authenticated;

-- Leaves a locked client with the access that the adapter has for them, and with no role, end date or unsent invite.
create or replace function guestpass.leave_access_to_host(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  insert into guestpass.events (tablo_id, type, email, user_id, via_operator)
  select id, 'promoted', coalesce(guestpass.address_of(p_user_id), ''), p_user_id, true
  from guestpass.known_tablos(p_user_id) id
  where guestpass_host.tablo_role(id, p_user_id) is not null;

  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_user_id and (state = 'queued' or awaits_restore) and kind <> 'password_set';
  delete from guestpass.grants where user_id = p_user_id;
  delete from guestpass.member_access where user_id = p_user_id;
end $$;
revoke all on function guestpass.leave_access_to_host from public, anon, authenticated;

create or replace function guestpass.make_member(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_can_mark constant boolean := to_regproc('guestpass_host.mark_member') is not null;
begin
  update auth.users set
    role = case when role = 'guestpass_client' then 'authenticated' else role end,
    raw_app_meta_data = raw_app_meta_data - 'is_client'
  where id = p_user_id;
  if v_can_mark then
    perform guestpass_host.mark_member(p_user_id);
  end if;
  if guestpass_host.is_client(p_user_id) then
    perform guestpass.refuse('adapter_incomplete', p_sentence => case
      when v_can_mark then 'guestpass_host.mark_member did not make guestpass_host.is_client false.'
      else 'The host adapter cannot clear its client flag. Add the function guestpass_host.mark_member(p_user_id uuid).'
    end);
  end if;
  if to_regproc('guestpass_host.on_promoted') is not null then
    perform guestpass_host.on_promoted(p_user_id);
  end if;
end $$;
revoke all on function guestpass.make_member from public, anon, authenticated;

create or replace function public.guestpass_promote(p_user_id uuid) returns json
language plpgsql security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.lock_clients(array[p_user_id]);
  perform guestpass.require_promotable(p_user_id);
  perform guestpass.end_client_invites(p_user_id);
  perform guestpass.leave_access_to_host(p_user_id);
  perform guestpass.make_member(p_user_id);
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_promote from public, anon, authenticated;
grant execute on function public.guestpass_promote to service_role;

create or replace function guestpass.needs_reminder(p_invite public.client_invites, p_schedule guestpass.schedule) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.link_state(p_invite) = 'live' and p_invite.delivery in ('sent', 'delivered')
    and guestpass.reason_not_to_mail('reminder', p_invite.tablo_id, guestpass.account(p_invite.user_id), p_schedule) is null;
end $$;
revoke all on function guestpass.needs_reminder from public, anon, authenticated;

create or replace function guestpass.queue_reminder(p_invite public.client_invites) returns void
language plpgsql set search_path = '' as $$
declare
  v_grant constant guestpass.grants := guestpass.grant_of(p_invite.tablo_id, p_invite.user_id);
begin
  insert into guestpass.outbox (
    kind, user_id, email, tablo_id, invite_id, locale, tablo_name, inviter_name, inviter_email,
    expires_at, access_ends_at, access_ends_offset, personal_message
  ) values (
    case when p_invite.invite_type = 'member' then 'member_reminder' else 'reminder' end,
    p_invite.user_id, p_invite.invited_email, p_invite.tablo_id, p_invite.id, p_invite.locale,
    guestpass_host.tablo_name(p_invite.tablo_id), guestpass.inviter_name(p_invite.invited_by),
    guestpass.address_of(p_invite.invited_by), guestpass.link_expiry(p_invite),
    v_grant.ends_at, v_grant.ends_offset, p_invite.personal_message
  );
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id)
  values (p_invite.tablo_id, 'reminded', p_invite.invited_email, p_invite.user_id, p_invite.id);
end $$;
revoke all on function guestpass.queue_reminder from public, anon, authenticated;

-- The invites that have reached one of p_days since they were last seen, and those never seen. Each
-- value of reminded_day is a range of the index, so no invite is read before its time.
create or replace function guestpass.reminder_candidates(p_days integer[], p_limit integer) returns setof public.client_invites
language plpgsql stable set search_path = '' as $$
begin
  return query
    select due.*
    from generate_series(0, (select max(d) - 1 from unnest(p_days) d)) seen, lateral (
      select * from public.client_invites i
      where i.is_pending and i.token_seed is not null and i.reminded_day = seen
        and i.created_at <= now() - (select min(d) from unnest(p_days) d where d > seen) * interval '24 hours'
      order by i.created_at limit p_limit
    ) due
    limit p_limit;
  return query
    select * from public.client_invites i
    where i.is_pending and i.token_seed is not null and i.reminded_day is null
    order by i.reminded_day, i.created_at limit p_limit;
end $$;
revoke all on function guestpass.reminder_candidates from public, anon, authenticated;

-- An invite that is seen for the first time is owed nothing for the days behind it, and days that were
-- missed give one reminder between them. Gives how many invites it dealt with.
create or replace function guestpass.remind(p_schedule guestpass.schedule, p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_seen public.client_invites;
  v_invite public.client_invites;
  v_count integer := 0;
begin
  for v_seen in select * from guestpass.reminder_candidates(p_schedule.reminder_days, p_limit) loop
    continue when not guestpass.try_lock_client(v_seen.user_id);
    update public.client_invites set reminded_day = guestpass.day_of(v_seen)
    where id = v_seen.id and reminded_day is not distinct from v_seen.reminded_day
    returning * into v_invite;
    continue when not found;
    v_count := v_count + 1;
    if v_seen.reminded_day is not null and guestpass.needs_reminder(v_invite, p_schedule) then
      perform guestpass.queue_reminder(v_invite);
    end if;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.remind from public, anon, authenticated;

-- Deletes up to p_limit old events and as many old invites that have ended, and says whether more may be
-- left. An expired invite has not ended while it is on the admin's list, as its access stands.
create or replace function guestpass.delete_old_records(p_days integer, p_limit integer) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_cutoff constant timestamptz := now() - p_days * interval '24 hours';
  v_events constant bigint[] := array(
    select id from guestpass.events where at < v_cutoff order by at limit p_limit for update skip locked
  );
  v_ended constant bigint[] := array(
    (select id from public.client_invites where is_pending is not true and created_at < v_cutoff order by created_at limit p_limit)
    union all
    select i.id from guestpass.deleted_tablos d
    join public.client_invites i on i.tablo_id = d.tablo_id and i.is_pending and i.id <= d.last_invite_id
    where i.created_at < v_cutoff
    limit p_limit
  );
  v_deleted integer;
begin
  perform set_config('guestpass.erasing', 'on', true);
  delete from guestpass.events where id = any (v_events);
  perform set_config('guestpass.erasing', '', true);

  delete from public.client_invites where id = any (array(
    select id from public.client_invites i
    where id = any (v_ended)
      -- A password that is on its way, or a queued mail, still needs the row.
      and not exists (select from guestpass.clients c where c.user_id = i.user_id and c.lease_until is not null)
      and not exists (select from guestpass.outbox m where m.user_id = i.user_id and m.invite_id = i.id and m.state = 'queued')
    for update skip locked
  ));
  get diagnostics v_deleted = row_count;
  return greatest(cardinality(v_events), v_deleted) >= p_limit;
end $$;
revoke all on function guestpass.delete_old_records from public, anon, authenticated;

-- The reason not to send the client a timed mail of this kind now, or null. A sender has no schedule, and
-- passes null for it.
create or replace function guestpass.reason_not_to_mail(
  p_kind text, p_tablo_id text, p_client guestpass.account, p_schedule guestpass.schedule
) returns text language plpgsql stable set search_path = '' as $$
begin
  return case
    when not guestpass.can_be_mailed(p_tablo_id, p_client) then 'no_access'
    when p_kind = 'reminder' and p_client.is_client and p_client.last_sign_in_at is not null then 'has_signed_in'
    -- A warning links to the tablo's page.
    when p_kind = 'access_ending' and not p_client.is_onboarded and p_client.last_sign_in_at is null then 'cannot_sign_in'
    when p_kind = 'access_ending' and guestpass.has_yet_to_accept(guestpass.grant_of(p_tablo_id, p_client.user_id))
      then 'has_not_accepted'
    -- For reminders, guestpass.day_of keeps the same distance from the invite's mail.
    when p_kind = 'access_ending' and exists (
      select from guestpass.outbox m
      where m.user_id = p_client.user_id and m.created_at > now() - interval '6 hours' and m.tablo_id = p_tablo_id
        and m.kind in ('setup', 'notification', 'reminder', 'member_invite', 'member_reminder')
        and m.state not in ('failed', 'dropped')
        and m.access_ends_at = guestpass.access_end(p_tablo_id, p_client.user_id)
    ) then 'just_told'
    -- A bounce or a complaint is about the address, whichever tablo the mail was for.
    when exists (
      select from guestpass.outbox m
      where m.user_id = p_client.user_id and m.email = p_client.email and m.state in ('bounced', 'complained')
    ) then 'undeliverable'
    when not guestpass.is_domain_allowed(p_client.email, p_schedule.allowed_domains, p_schedule.blocked_domains)
      then 'domain_not_allowed'
  end;
end $$;
revoke all on function guestpass.reason_not_to_mail from public, anon, authenticated;

-- Access to a tablo that the host has binned counts, as the tablo may be restored.
create or replace function guestpass.has_any_access(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from guestpass.known_tablos(p_user_id) id
    where guestpass_host.tablo_role(id, p_user_id) is not null
      or (guestpass.grant_of(id, p_user_id)).user_id is not null and guestpass_host.tablo_name(id) is null
  );
end $$;
revoke all on function guestpass.has_any_access from public, anon, authenticated;

-- True for an account that guestpass made, that nobody has used and that has no access left. One that
-- guestpass has not enrolled is left for ten minutes to the invite that made it.
create or replace function guestpass.is_unused(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
      select from auth.users u
      where u.id = p_user_id and u.last_sign_in_at is null and u.raw_app_meta_data -> 'is_client' = 'true'
        and u.encrypted_password = '$2a$10$' || repeat('.', 53) and u.deleted_at is null
        -- Deleting the account would lift the ban.
        and (u.banned_until > now()) is not true
        and (exists (select from guestpass.clients c where c.user_id = p_user_id) or u.created_at < now() - interval '10 minutes')
    )
    and (guestpass.account(p_user_id)).is_client
    and not guestpass.has_any_access(p_user_id)
    and not exists (select from guestpass.clients where user_id = p_user_id and lease_until is not null)
    and not exists (select from guestpass.erasures where user_id = p_user_id)
    -- A batch that Resend may have accepted must be repeated with all of its mails.
    and not exists (
      select from guestpass.outbox m
      where m.user_id = p_user_id and exists (select from guestpass.outbox o where o.batch_id = m.batch_id and o.state = 'queued')
    );
end $$;
revoke all on function guestpass.is_unused from public, anon, authenticated;

-- Says whether it deleted the account. It passes over one that an invite or a sign-in is working on.
create or replace function guestpass.delete_if_unused(p_user_id uuid) returns boolean
language plpgsql set search_path = '' as $$
begin
  if not guestpass.try_lock_client(p_user_id) and exists (select from guestpass.clients where user_id = p_user_id) then
    return false;
  end if;
  perform from auth.users where id = p_user_id for update skip locked;
  if not found or not guestpass.is_unused(p_user_id) then
    return false;
  end if;
  -- The invites outlive the account, so that their links say what became of them.
  update public.client_invites set user_id = null, is_pending = false, cancelled_at = coalesce(cancelled_at, now())
  where user_id = p_user_id;
  delete from auth.users where id = p_user_id;
  return true;
end $$;
revoke all on function guestpass.delete_if_unused from public, anon, authenticated;

-- Accounts without a row in guestpass.grants are the likely ones. The others are looked at too, as the host
-- can withdraw access by itself. Both are drawn at random, so that those which stay do not hold up the rest.
create or replace function public.guestpass_delete_unused_accounts() returns json
language plpgsql security definer set search_path = '' set lock_timeout = '200ms' as $$
declare
  c_batch constant integer := 50;
  v_user_id uuid;
  v_deleted integer := 0;
  v_problem text;
begin
  perform guestpass.require_service_role();
  -- A deferred foreign key must fail one delete, and not the commit of all.
  set constraints all immediate;
  for v_user_id in
    select user_id from (
      select u.id as user_id, row_number() over (
        partition by exists (select from guestpass.grants g where g.user_id = u.id) order by random()
      ) as place
      from auth.users u
      where u.last_sign_in_at is null and u.raw_app_meta_data -> 'is_client' = 'true'
    ) drawn
    where place <= 10 * c_batch
    order by place
  loop
    continue when not guestpass.is_unused(v_user_id);
    begin
      v_deleted := v_deleted + guestpass.delete_if_unused(v_user_id)::integer;
    exception
      -- A row of the host's needs the account, or is in use just now.
      when integrity_constraint_violation or lock_not_available then null;
      when others then v_problem := sqlerrm;
    end;
    exit when v_deleted = c_batch;
  end loop;
  return json_build_object('more', v_deleted = c_batch, 'problem', v_problem);
end $$;
revoke all on function public.guestpass_delete_unused_accounts from public, anon, authenticated;
grant execute on function public.guestpass_delete_unused_accounts to service_role;

create or replace function guestpass.find_link(p_token_hash text) returns public.client_invites
language plpgsql stable set search_path = '' as $$
declare
  v_invite public.client_invites;
begin
  select * into v_invite from public.client_invites
  where invite_token = p_token_hash and invite_type in ('setup', 'member');
  if not found then
    select i.* into v_invite from guestpass.earlier_links e
    join public.client_invites i on i.id = e.invite_id
    where e.token_hash = p_token_hash;
  end if;
  return v_invite;
end $$;
revoke all on function guestpass.find_link from public, anon, authenticated;

-- 'live', or the error code that says why the link does not work. It is worked out on every call,
-- because Auth and the host change passwords, addresses and tablos without telling guestpass.
create or replace function guestpass.link_state(p_invite public.client_invites) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_invite.user_id);
  v_is_for_member constant boolean := p_invite.invite_type = 'member';
  -- guestpass.delete_if_unused leaves such a row.
  v_has_lost_account constant boolean := p_invite.user_id is null and p_invite.cancelled_at is not null;
  v_has_access boolean;
begin
  if (v_has_lost_account or v_account.is_client <> v_is_for_member and v_account.email = p_invite.invited_email) is not true
    or v_is_for_member and not guestpass.is_confined()
    or not guestpass.is_tablo_shown(p_invite.tablo_id, p_invite.user_id)
  then
    return 'invite_not_found';
  end if;
  v_has_access := not v_has_lost_account and not guestpass.is_invite_of_deleted_tablo(p_invite.tablo_id, p_invite.id)
    and guestpass.is_let_in(
      p_invite.tablo_id, p_invite.user_id, case when v_is_for_member then guestpass.grant_of(p_invite.tablo_id, p_invite.user_id) end
    );
  return case
    when not v_has_access and guestpass_host.tablo_name(p_invite.tablo_id) is null then 'invite_not_found'
    when p_invite.cancelled_at is not null then 'invite_cancelled'
    when v_account.is_banned then 'account_disabled'
    when v_account.is_onboarded and not v_is_for_member or p_invite.setup_completed_at is not null then 'invite_used'
    when guestpass.has_outlived_access(p_invite) then 'invite_expired'
    when not v_has_access then 'invite_cancelled'
    when not p_invite.is_pending or p_invite.expires_at <= now() then 'invite_expired'
    else 'live'
  end;
end $$;
revoke all on function guestpass.link_state from public, anon, authenticated;

create or replace function guestpass.require_live(p_invite public.client_invites) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_state constant text := guestpass.link_state(p_invite);
begin
  if v_state = 'invite_used' and p_invite.invite_type = 'member' then
    perform guestpass.refuse(v_state, p_sentence => 'This invitation has been accepted. Sign in to open it.');
  elsif v_state <> 'live' then
    perform guestpass.refuse(v_state);
  end if;
end $$;
revoke all on function guestpass.require_live from public, anon, authenticated;

create or replace function public.guestpass_read_link(p_token_hash text) returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_invite public.client_invites;
begin
  perform guestpass.require_service_role();
  v_invite := guestpass.find_link(p_token_hash);
  perform guestpass.require_live(v_invite);
  return json_build_object(
    'email', v_invite.invited_email,
    'tabloId', v_invite.tablo_id,
    'tabloName', guestpass_host.tablo_name(v_invite.tablo_id),
    'expiresAt', guestpass.link_expiry(v_invite),
    'hasAccount', v_invite.invite_type = 'member',
    'inviterName', guestpass.inviter_name(v_invite.invited_by)
  );
end $$;
revoke all on function public.guestpass_read_link from public, anon, authenticated;
grant execute on function public.guestpass_read_link to service_role;

-- The entries of these people, in order, but for those whom an end date has shut out. Until they accept, a
-- member looks like a new client. `offset 0` keeps each join a look-up.
create or replace function guestpass.client_entries(p_tablo_id text, p_user_ids uuid[]) returns json[]
language plpgsql stable set search_path = '' as $$
declare
  v_default_role constant text := guestpass.default_role();
begin
  return array(
    select to_json(entry)
    from unnest(p_user_ids) listed (id)
    left join lateral (
      select email, encrypted_password, last_sign_in_at from auth.users where id = listed.id and deleted_at is null offset 0
    ) u on true
    left join lateral (
      select role, ends_at, granted_at, invited_by,
        case when member_listed_as is not null and not guestpass_host.is_client(user_id) then member_listed_as end as member_id
      from guestpass.grants where tablo_id = p_tablo_id and user_id = listed.id offset 0
    ) g on true,
    lateral (
      select
        coalesce(g.member_id, listed.id) as "userId",
        coalesce(case when g.member_id <> listed.id then guestpass.address_known_to(p_tablo_id, listed.id) else u.email end, '') as email,
        -- For a client, as in guestpass.account_of.
        coalesce(
          g.member_id = listed.id,
          coalesce(u.encrypted_password, '') not in ('', '$2a$10$' || repeat('.', 53))
            and sha256(convert_to(u.encrypted_password, 'UTF8'))
              is distinct from (select unseen_password_digest from guestpass.clients where user_id = listed.id)
        ) as onboarded,
        coalesce(g.role, v_default_role) as role,
        -- Without a zone, in which the last day of 9999 might have a fifth digit.
        g.ends_at at time zone 'UTC' as "accessEndsAt",
        case
          when (g.member_id <> listed.id or u.last_sign_in_at < g.granted_at) is not true then u.last_sign_in_at
        end as "lastSignInAt",
        g.invited_by as "invitedBy"
    ) entry
    where case when g.ends_at <= now() then not guestpass.is_shut_out(g.ends_at) else true end
  );
end $$;
revoke all on function guestpass.client_entries from public, anon, authenticated;

-- The ids of the next clients that the adapter lists.
create or replace function guestpass.next_clients(p_tablo_id text, p_after uuid, p_limit integer) returns uuid[]
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.can_bypass_adapter(p_tablo_id) then
    return array(select guestpass_host.list_clients(p_tablo_id, p_after, p_limit));
  end if;
  return array(
    select a.user_id from guestpass.access a
    where a.tablo_id = p_tablo_id and a.user_id > p_after and (select u.role from auth.users u where u.id = a.user_id) = 'guestpass_client'
    order by a.user_id limit p_limit
  );
end $$;
revoke all on function guestpass.next_clients from public, anon, authenticated;

create or replace function public.guestpass_list_clients(
  p_caller uuid, p_tablo_id text, p_after uuid, p_limit integer, p_mfa text default 'never'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_after uuid;
  v_listed_ids uuid[];
  v_ids uuid[];
  v_wanted integer := p_limit;
  v_page json[] := '{}';
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  v_after := coalesce(p_after, '00000000-0000-0000-0000-000000000000');
  -- The adapter knows of no end date, so it is asked again for as many as were left out.
  while v_wanted > 0 loop
    select coalesce(array_agg(id), '{}'), array_agg(listed_as) into v_ids, v_listed_ids from (
      select id, id from unnest(guestpass.next_clients(p_tablo_id, v_after, v_wanted)) id
      union all (
        select user_id, member_listed_as from guestpass.grants
        where tablo_id = p_tablo_id and member_listed_as > v_after and not guestpass_host.is_client(user_id)
        order by member_listed_as limit v_wanted
      )
      order by 2 limit v_wanted
    ) next (id, listed_as);
    v_page := v_page || guestpass.client_entries(p_tablo_id, v_ids);
    exit when cardinality(v_ids) < v_wanted;
    v_after := v_listed_ids[v_wanted];
    v_wanted := p_limit - cardinality(v_page);
  end loop;
  return json_build_object('rows', v_page);
end $$;
revoke all on function public.guestpass_list_clients from public, anon, authenticated;
grant execute on function public.guestpass_list_clients to service_role;

-- Whether a list may read auth.users.role and guestpass.access in place of asking the adapter about each row.
-- The adapter is the host's to rewrite, so this holds only while the functions that the list would call have
-- the bodies that `init` wrote, white space aside.
create or replace function guestpass.can_bypass_adapter(p_tablo_id text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.has_init_adapter() then
    return false;
  end if;
  return 3 = (
    select count(*) from pg_proc
    where proname in ('is_client', 'tablo_role', 'list_clients') and pronamespace = 'guestpass_host'::regnamespace
      and md5(translate(prosrc, E' \t\r\n', '')) = case proname
        when 'is_client' then 'db2d3e99f60c57bd4bd56ce5f83337d8'
        when 'tablo_role' then '5ed19114aed116d9e681434ddb9ef243'
        when 'list_clients' then '890c37254a3b4bb3a5f2879029347649'
      end
  ) and guestpass_host.tablo_name(p_tablo_id) is not null;
end $$;
revoke all on function guestpass.can_bypass_adapter from public, anon, authenticated;

-- The tablo's invites with ids between p_above and p_below that somebody can still use, newest first. It is
-- one query, since a PL/pgSQL call for each row costs more than the reads. So its `case` repeats the rules of
-- guestpass.invite_obstacle and guestpass.account_of.
--
-- `offset 0` keeps each join a look-up, and without sorts the index is read no further than the page. JIT
-- would take the cost of a disabled sort for that of a long query.
create or replace function guestpass.pending_invites(
  p_tablo_id text, p_above bigint, p_below bigint, p_limit integer, p_bypasses_adapter boolean
) returns json
language plpgsql stable set search_path = '' set enable_sort = off set jit = off as $$
begin
  return (
    select coalesce(json_agg(page), '[]') from (
      select
        i.id,
        -- Where a resend would go.
        coalesce(u.email, i.invited_email) as email,
        case
          when i.invite_type in ('setup', 'member') and i.expires_at > now() and u.email = i.invited_email then 'pending'
          else 'expired'
        end as status,
        -- A host's magic-link table may have allowed nulls.
        coalesce(i.created_at, 'epoch') as "createdAt",
        coalesce(least(i.expires_at, g.ends_at), i.created_at, 'epoch') as "expiresAt",
        i.invited_by as "invitedBy",
        i.delivery,
        case
          when i.invite_type <> 'member' and (u.last_sign_in_at < g.granted_at) is not true then u.last_sign_in_at
        end as "lastSignInAt"
      from (
        select id, user_id, invited_email, invite_type, invited_by, delivery,
          created_at::timestamptz as created_at, expires_at::timestamptz as expires_at
        from public.client_invites
        where tablo_id = p_tablo_id and is_pending and id > p_above and id < p_below
        order by id desc offset 0
      ) i
      left join lateral (
        select email, role, encrypted_password, banned_until, last_sign_in_at from auth.users
        where id = i.user_id and deleted_at is null offset 0
      ) u on true
      left join lateral (
        select ends_at, granted_at, member_listed_as from guestpass.grants
        where tablo_id = p_tablo_id and user_id = i.user_id offset 0
      ) g on true
      where case
        -- A magic-link row that never had an account.
        when i.user_id is null then true
        when coalesce(u.email, '') = '' or u.banned_until > now() or g.ends_at <= now() then false
        when i.invite_type = 'member'
          then u.email = i.invited_email and g.member_listed_as <> i.user_id and not guestpass_host.is_client(i.user_id)
        when coalesce(u.encrypted_password, '') not in ('', '$2a$10$' || repeat('.', 53))
          and sha256(convert_to(u.encrypted_password, 'UTF8'))
            is distinct from (select unseen_password_digest from guestpass.clients where user_id = i.user_id)
          then false
        when p_bypasses_adapter then u.role = 'guestpass_client'
          and (select true from guestpass.access a where a.tablo_id = p_tablo_id and a.user_id = i.user_id)
        else guestpass_host.tablo_role(p_tablo_id, i.user_id) is not null and guestpass_host.is_client(i.user_id)
      end
      order by i.id desc
      limit p_limit
    ) page
  );
end $$;
revoke all on function guestpass.pending_invites from public, anon, authenticated;

create or replace function public.guestpass_list_pending(
  p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer, p_mfa text default 'never'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  return json_build_object('rows', guestpass.pending_invites(
    p_tablo_id, (guestpass.last_deletion(p_tablo_id)).last_invite_id, coalesce(p_after, 9223372036854775807), p_limit,
    guestpass.can_bypass_adapter(p_tablo_id)
  ));
end $$;
revoke all on function public.guestpass_list_pending from public, anon, authenticated;
grant execute on function public.guestpass_list_pending to service_role;

-- The version of the body that a sender must write for this mail, where p_newest is the newest that it can.
-- Version 2 adds the header Auto-Submitted and writes an end date in the admin's offset.
-- An invitation with no end date is the same in both.
create or replace function guestpass.body_version_for(p_mail guestpass.outbox, p_newest integer) returns integer
language plpgsql immutable set search_path = '' as $$
begin
  return case
    when p_mail.attempts > p_mail.unsent_attempts then least(p_mail.body_version, p_newest)
    when p_mail.kind in ('setup', 'notification') and p_mail.access_ends_at is null then 1
    else p_newest
  end;
end $$;
revoke all on function guestpass.body_version_for from public, anon, authenticated;

-- Whether an older sender must leave this mail's request to a newer one. After a rollback there is no
-- newer one, so this ends when Resend has forgotten the key.
create or replace function guestpass.needs_newer_sender(p_mail guestpass.outbox, p_body_version integer) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if p_mail.attempts = p_mail.unsent_attempts or p_mail.next_attempt_at < now() - interval '25 hours' then
    return false;
  end if;
  return p_mail.body_version > p_body_version
    or exists (select from guestpass.outbox where batch_id = p_mail.batch_id and body_version > p_body_version);
end $$;
revoke all on function guestpass.needs_newer_sender from public, anon, authenticated;

-- Locks the mail of up to p_limit requests, and says which batch each is in, if any.
create or replace function guestpass.plan_requests(p_limit integer, p_kinds text[], p_batch_size integer, p_body_version integer)
returns table (mail_id uuid, batch uuid)
language plpgsql set search_path = '' as $$
declare
  v_due constant guestpass.outbox[] := array(
    select m from guestpass.outbox m
    where state = 'queued' and next_attempt_at <= now() and kind = any (p_kinds)
      and (attempts = 0 or not guestpass.needs_newer_sender(m, p_body_version))
    order by next_attempt_at
    limit p_limit * p_batch_size
    for update skip locked
  );
begin
  return query
    with due as materialized (
      select m.id, m.batch_id, m.next_attempt_at, m.created_at,
        case when m.attempts = m.unsent_attempts and cardinality(v_due) > 1 then
          guestpass.is_mail_current(m, guestpass.invite_of(m))
        end as can_join
      from unnest(v_due) m
    ), placed as (
      select *, case
        when batch_id is not null then batch_id::text
        when can_join then ((row_number() over (partition by can_join order by next_attempt_at, created_at) - 1) / p_batch_size)::text
        else id::text
      end as request
      from due
    ), requests as materialized (
      select array_agg(id) as ids, batch_id as old_batch, case when count(*) > 1 then gen_random_uuid() end as new_batch
      from placed group by request, batch_id
      order by min(next_attempt_at), min(created_at)
      limit p_limit
    )
    select unnest(ids), new_batch from requests where old_batch is null
    union all
    -- The rest of a batch goes with whichever of its mails fell due.
    select rest.id, old_batch from requests, lateral (
      select id from guestpass.outbox where batch_id = old_batch and state = 'queued' for update skip locked
    ) rest;
end $$;
revoke all on function guestpass.plan_requests from public, anon, authenticated;

-- Leases the mail of up to p_limit requests. A batch comes whole, also with mails that have ended since
-- its first try, as its body must not change.
create or replace function guestpass.claim_batches(
  p_limit integer, p_lease_seconds integer, p_kinds text[], p_batch_size integer, p_body_version integer
) returns guestpass.outbox[]
language plpgsql set search_path = '' as $$
declare
  v_ids uuid[];
  v_batches uuid[];
begin
  select array_agg(mail_id), array_agg(batch) into v_ids, v_batches
  from guestpass.plan_requests(p_limit, p_kinds, p_batch_size, p_body_version);
  update guestpass.outbox m set
    attempts = attempts + 1, next_attempt_at = clock_timestamp() + make_interval(secs => p_lease_seconds),
    batch_id = v_batches[array_position(v_ids, id)], body_version = guestpass.body_version_for(m, p_body_version)
  where id = any (v_ids);
  return array(select m from guestpass.outbox m where id = any (v_ids) and batch_id is null)
    || array(select m from guestpass.outbox m where batch_id = any (v_batches));
end $$;
revoke all on function guestpass.claim_batches from public, anon, authenticated;

-- For a sender that could not write a batch at its first lease. If another has leased it since, that one
-- may have sent it.
create or replace function guestpass.dissolve_batch(p_mail_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_batch constant uuid := (select batch_id from guestpass.outbox where id = p_mail_id);
begin
  perform from guestpass.outbox where batch_id = v_batch for update;
  if 1 = (select max(attempts - unsent_attempts) from guestpass.outbox where batch_id = v_batch) then
    update guestpass.outbox set batch_id = null where batch_id = v_batch;
  end if;
end $$;
revoke all on function guestpass.dissolve_batch from public, anon, authenticated;

create or replace function guestpass.can_be_mailed(p_tablo_id text, p_client guestpass.account) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (not p_client.is_banned and p_client.email <> '') is true
    and (p_client.is_client or (guestpass.grant_of(p_tablo_id, p_client.user_id)).member_listed_as is not null)
    and guestpass.has_access(p_tablo_id, p_client.user_id) and guestpass.is_tablo_shown(p_tablo_id, p_client.user_id);
end $$;
revoke all on function guestpass.can_be_mailed from public, anon, authenticated;

-- False as well once it has waited for longer than any link lives.
create or replace function guestpass.is_mail_current(p_mail guestpass.outbox, p_invite public.client_invites) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_client constant guestpass.account := guestpass.account(p_mail.user_id);
  v_address constant text := case
    when p_mail.recipient_id is null then v_client.email
    else guestpass.admin_address(p_mail.tablo_id, p_mail.recipient_id)
  end;
begin
  if v_address is distinct from p_mail.email or p_mail.created_at <= now() - interval '30 days' then
    return false;
  elsif p_mail.kind = 'password_set' then
    return true;
  elsif guestpass.is_mail_of_deleted_tablo(p_mail) then
    return false;
  elsif p_mail.kind in ('invite_accepted', 'invite_failed') then
    return guestpass.is_tablo_shown(p_mail.tablo_id, p_mail.user_id);
  end if;
  return guestpass.can_be_mailed(p_mail.tablo_id, v_client) and (case p_mail.kind
    -- A client who has a password by now still has to hear of this tablo; the link leads to sign-in.
    when 'setup' then p_invite.id is not null and v_client.is_client
      and (v_client.is_onboarded or (p_invite.is_pending and p_invite.expires_at > now()))
    when 'member_invite' then guestpass.link_state(p_invite) = 'live'
    when 'notification' then v_client.is_client or guestpass.is_known_to(p_mail.tablo_id, p_mail.user_id)
    when 'member_reminder' then guestpass.needs_reminder(p_invite, null)
    when 'reminder' then guestpass.needs_reminder(p_invite, null)
    when 'access_ending' then p_mail.access_ends_at = guestpass.access_end(p_mail.tablo_id, p_mail.user_id)
      and guestpass.reason_not_to_mail(p_mail.kind, p_mail.tablo_id, v_client, null) is null
    else p_mail.access_ends_at = guestpass.access_end(p_mail.tablo_id, p_mail.user_id)
  end) is true;
end $$;
revoke all on function guestpass.is_mail_current from public, anon, authenticated;

-- A claimed mail as the sender needs it.
create or replace function guestpass.mail_json(p_mail guestpass.outbox, p_body_version integer) returns json
language plpgsql stable set search_path = '' as $$
declare
  v_invite constant public.client_invites := guestpass.invite_of(p_mail);
  v_ends_offset constant integer := coalesce(p_mail.access_ends_offset, 0);
  -- A link that ends with the access is said to end on the same day.
  v_expires_offset constant integer := case when p_mail.expires_at = p_mail.access_ends_at then v_ends_offset else 0 end;
begin
  return json_build_object(
    'id', p_mail.id,
    'kind', p_mail.kind,
    'attempt', p_mail.attempts,
    'mayHaveBeenSent', p_mail.attempts > p_mail.unsent_attempts + 1,
    'bodyVersion', p_body_version,
    'batchId', p_mail.batch_id,
    'isDayOld', p_mail.created_at < now() - interval '25 hours',
    'obsolete', p_mail.state <> 'queued' or not guestpass.is_mail_current(p_mail, v_invite),
    'userId', p_mail.user_id,
    'email', p_mail.email,
    'locale', p_mail.locale,
    'tabloId', p_mail.tablo_id,
    'tabloName', p_mail.tablo_name,
    'inviterName', p_mail.inviter_name,
    'inviterEmail', p_mail.inviter_email,
    'expiresAt', p_mail.expires_at,
    'expiresOffset', v_expires_offset,
    'accessEndsAt', p_mail.access_ends_at at time zone 'UTC',
    'accessEndsOn', to_char((p_mail.access_ends_at at time zone 'UTC') + make_interval(mins => v_ends_offset), 'YYYY-MM-DD'),
    'accessEndsOffset', v_ends_offset,
    'message', p_mail.personal_message,
    'clientEmail', p_mail.client_email,
    'link', case when v_invite.token_seed is not null then
      json_build_object('seed', v_invite.token_seed, 'hash', v_invite.invite_token)
    end
  );
end $$;
revoke all on function guestpass.mail_json from public, anon, authenticated;

-- False for a tablo that the adapter calls deleted, or that the only_when of its sharing hides.
create or replace function guestpass.is_tablo_visible(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass_host.tablo_name(p_tablo_id) is not null and guestpass.is_tablo_shown(p_tablo_id, p_user_id);
end $$;
revoke all on function guestpass.is_tablo_visible from public, anon, authenticated;

-- Says whether it dropped the mail. That is no failure, so neither the history nor the inviter is told.
create or replace function guestpass.drop_if_tablo_is_hidden(p_mail guestpass.outbox) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_is_deleted constant boolean := guestpass.is_mail_of_deleted_tablo(p_mail);
begin
  if p_mail.kind = 'password_set' or not v_is_deleted and guestpass.is_tablo_visible(p_mail.tablo_id, p_mail.user_id) then
    return false;
  end if;
  update guestpass.outbox set state = 'dropped', awaits_restore = not v_is_deleted where id = p_mail.id;
  return true;
end $$;
revoke all on function guestpass.drop_if_tablo_is_hidden from public, anon, authenticated;

-- Looks at the mails that were looked at longest ago, and gives how many it queued. Each is copied,
-- because the old row's id may have been used as an idempotency key.
create or replace function guestpass.requeue_restored_mail(p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_mail guestpass.outbox;
  v_is_restored boolean;
  v_count integer := 0;
begin
  for v_mail in select * from guestpass.outbox where awaits_restore order by next_attempt_at limit p_limit loop
    continue when not guestpass.try_lock_client(v_mail.user_id);
    v_is_restored := guestpass.is_tablo_visible(v_mail.tablo_id, v_mail.user_id);
    update guestpass.outbox set awaits_restore = not v_is_restored, next_attempt_at = now()
    where id = v_mail.id and awaits_restore;
    continue when not (found and v_is_restored and guestpass.is_mail_current(v_mail, guestpass.invite_of(v_mail)));

    insert into guestpass.outbox (
      kind, user_id, recipient_id, email, client_email, tablo_id, invite_id, locale, tablo_name, inviter_name,
      inviter_email, expires_at, access_ends_at, access_ends_offset, personal_message
    )
    select kind, user_id, recipient_id, email, client_email, tablo_id, invite_id, locale, tablo_name, inviter_name,
      inviter_email, expires_at, access_ends_at, access_ends_offset, personal_message
    from guestpass.outbox m
    where id = v_mail.id and not exists (
      select from guestpass.outbox later
      where later.user_id = m.user_id and later.created_at > m.created_at and later.tablo_id = m.tablo_id
        and later.kind = m.kind and later.state <> 'dropped'
    );
    v_count := v_count + found::integer;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.requeue_restored_mail from public, anon, authenticated;

-- Tells the history, and perhaps the inviter, that a mail to a locked client did not arrive.
create or replace function guestpass.note_undelivered(p_mail guestpass.outbox, p_notify_inviter boolean) returns void
language plpgsql set search_path = '' as $$
begin
  -- The id may be another tablo's by now.
  if guestpass.is_mail_of_deleted_tablo(p_mail) then
    return;
  end if;
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id)
  values (p_mail.tablo_id, 'mail_' || p_mail.state, p_mail.email, p_mail.user_id, p_mail.invite_id);
  if p_notify_inviter and p_mail.kind <> 'access_ending' and guestpass.has_access(p_mail.tablo_id, p_mail.user_id) then
    perform guestpass.tell_inviter('invite_failed', p_mail.tablo_id, p_mail.user_id, p_mail.email, coalesce(
      (guestpass.invite_of(p_mail)).invited_by,
      (select invited_by from guestpass.grants where tablo_id = p_mail.tablo_id and user_id = p_mail.user_id)
    ));
  end if;
end $$;
revoke all on function guestpass.note_undelivered from public, anon, authenticated;

-- Frees mail from its batch if no earlier or later attempt may have been accepted either. The next claim
-- makes a new batch, of the mail that is still current then.
create or replace function guestpass.mark_unsent(p_reports guestpass.mail_report[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_ids constant uuid[] := array(select r.id from unnest(p_reports) r);
begin
  if cardinality(v_ids) = 0 then
    return;
  end if;
  perform from guestpass.outbox where id = any (v_ids) for update;
  update guestpass.outbox m set unsent_attempts = attempts, batch_id = null
  where id = any (v_ids) and attempts = (p_reports[array_position(v_ids, id)]).attempt and attempts = unsent_attempts + 1
    and not exists (
      select from guestpass.outbox other where other.batch_id = m.batch_id and other.attempts > other.unsent_attempts + 1
    );
end $$;
revoke all on function guestpass.mark_unsent from public, anon, authenticated;

create or replace function guestpass.record_mail_reports(p_reports guestpass.mail_report[], p_notify_inviter boolean)
returns void language plpgsql set search_path = '' as $$
declare
  v_report guestpass.mail_report;
  v_mail guestpass.outbox;
begin
  perform guestpass.lock_clients(array(select r.user_id from unnest(p_reports) r));
  perform guestpass.mark_sent(array(select r from unnest(p_reports) r where r.outcome = 'sent'));
  perform guestpass.mark_unsent(array(select r from unnest(p_reports) r where r.outcome = 'unsent'));
  foreach v_report in array p_reports loop
    if v_report.outcome = 'sent' then
      continue;
    elsif v_report.outcome = 'left_batch' then
      update guestpass.outbox set batch_id = null where id = v_report.id and batch_id is not null;
    elsif v_report.outcome = 'batch_dissolved' then
      perform guestpass.dissolve_batch(v_report.id);
    end if;
    -- Bad news counts only from the sender that still holds the mail.
    update guestpass.outbox
    set next_attempt_at = now() + make_interval(secs => coalesce(v_report.retry_seconds, 0))
    where id = v_report.id and state = 'queued' and attempts = v_report.attempt
    returning * into v_mail;
    continue when not found or v_report.outcome not in ('failed', 'obsolete');
    continue when guestpass.drop_if_tablo_is_hidden(v_mail);
    -- A reminder or a warning that is no longer needed is nobody's bad news.
    if v_mail.kind in ('reminder', 'member_reminder', 'access_ending')
      and (v_report.outcome = 'obsolete' or not guestpass.is_mail_current(v_mail, guestpass.invite_of(v_mail)))
    then
      perform guestpass.advance_mail(v_report.id, 'dropped', null, false);
    else
      perform guestpass.advance_mail(v_report.id, 'failed', null, p_notify_inviter);
    end if;
  end loop;
end $$;
revoke all on function guestpass.record_mail_reports from public, anon, authenticated;

-- Leases up to p_limit mails, each to be sent by itself. SMTP has no idempotency keys, so it can take any mail.
create or replace function guestpass.claim_singly(p_limit integer, p_lease_seconds integer, p_kinds text[], p_is_smtp boolean)
returns guestpass.outbox[]
language plpgsql set search_path = '' as $$
declare
  v_due constant uuid[] := array(
    select id from guestpass.outbox m
    where state = 'queued' and next_attempt_at <= now() and kind = any (p_kinds)
      and (p_is_smtp or (batch_id is null and not guestpass.needs_newer_sender(m, 1)))
    order by next_attempt_at
    limit p_limit
    for update skip locked
  );
  v_claimed guestpass.outbox[];
begin
  with claimed as (
    update guestpass.outbox m
    set attempts = attempts + 1, next_attempt_at = clock_timestamp() + make_interval(secs => p_lease_seconds),
      batch_id = null, body_version = case when p_is_smtp and attempts > unsent_attempts then body_version else 1 end
    where id = any (v_due)
    returning m
  )
  select array_agg(m) into v_claimed from claimed;
  return v_claimed;
end $$;
revoke all on function guestpass.claim_singly from public, anon, authenticated;

-- Takes the sender's reports and leases it more mail, in one round trip. Claiming skips locked rows
-- and waits for nothing, so it needs no lock on the clients.
--
-- p_kinds are those that the sender can write, and p_batch_size is the most that it puts in one request
-- to Resend, or 0 for SMTP. p_body_version is the newest that it can write. The defaults are for a sender
-- that knows of none of these, and gets no batch's mail.
create or replace function public.guestpass_mail_exchange(
  p_reports json, p_limit integer, p_lease_seconds integer,
  p_kinds text[] default '{setup,notification,password_set}', p_notify_inviter boolean default false,
  p_batch_size integer default null, p_body_version integer default 1
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_reports guestpass.mail_report[];
  v_claimed guestpass.outbox[];
begin
  perform guestpass.require_service_role();
  v_reports := array(
    select r from json_populate_recordset(null::guestpass.mail_report, p_reports) r
  );
  if cardinality(v_reports) > 0 then
    perform guestpass.record_mail_reports(v_reports, p_notify_inviter);
  end if;

  if p_batch_size > 0 then
    v_claimed := guestpass.claim_batches(p_limit, p_lease_seconds, p_kinds, p_batch_size, p_body_version);
  else
    v_claimed := guestpass.claim_singly(p_limit, p_lease_seconds, p_kinds, p_batch_size is not null);
  end if;
  return json_build_object('rows', array(
    select guestpass.mail_json(m, case when p_batch_size > 0 then m.body_version else p_body_version end)
    from unnest(v_claimed) m order by m.created_at, m.id
  ));
end $$;
revoke all on function public.guestpass_mail_exchange from public, anon, authenticated;
grant execute on function public.guestpass_mail_exchange to service_role;

-- An API that does not know INVITE_MEMBERS leaves invites_members null.
create or replace function guestpass.can_invite_member(p_terms guestpass.terms, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_terms.invites_members is true and guestpass.is_confined()
    and guestpass_host.tablo_role(p_terms.tablo_id, p_user_id) is distinct from 'admin';
end $$;
revoke all on function guestpass.can_invite_member from public, anon, authenticated;

-- Gives the members who can be invited a row for guestpass.lock_clients to lock.
create or replace function guestpass.enrol_members(p_terms guestpass.terms, p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
begin
  insert into guestpass.clients (user_id)
  select a.user_id
  from (
    select id from unnest(p_user_ids) id where (select true from guestpass.clients c where c.user_id = id) is null offset 0
  ) unknown, guestpass.account(unknown.id) a
  where not a.is_client and not a.is_banned and guestpass.can_invite_member(p_terms, a.user_id)
  order by a.user_id
  on conflict do nothing;
end $$;
revoke all on function guestpass.enrol_members from public, anon, authenticated;

-- A locked member's stand-in id. Like a new client's id, it is the same in every tablo.
create or replace function guestpass.stand_in_for(p_user_id uuid) returns uuid
language plpgsql set search_path = '' as $$
begin
  update guestpass.clients set stand_in_id = gen_random_uuid() where user_id = p_user_id and stand_in_id is null;
  return (select stand_in_id from guestpass.clients where user_id = p_user_id);
end $$;
revoke all on function guestpass.stand_in_for from public, anon, authenticated;

-- Keeps an existing tablo from being deleted until the transaction ends. A delete that passed this
-- transaction would leave a member's access to whichever tablo gets the id next.
create or replace function guestpass.lock_tablo(p_tablo_id text) returns void
language plpgsql set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
  v_key record;
begin
  select * into v_key from guestpass.primary_key(v_table);
  execute format('select from %s where %I = $1::%s for key share', v_table, v_key.name, v_key.type) using p_tablo_id;
end $$;
revoke all on function guestpass.lock_tablo from public, anon, authenticated;

-- The caller must be the invited member: an account alone does not prove a mailbox, nor a link an account.
create or replace function public.guestpass_accept(p_caller uuid, p_mfa text, p_token_hash text, p_notify_inviter boolean) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_invite public.client_invites;
begin
  perform guestpass.require_service_role();
  v_invite := guestpass.lock_link(p_token_hash);
  perform guestpass.require_live(v_invite);
  if v_invite.invite_type <> 'member' then
    perform guestpass.refuse('forbidden', p_sentence => 'This link is for choosing a password, and cannot be accepted.');
  elsif v_invite.user_id is distinct from p_caller then
    perform guestpass.refuse('forbidden', p_sentence => 'This invitation is for another account.');
  end if;
  perform guestpass.require_member(p_caller, p_mfa);

  -- This waits for a deletion of the tablo that is under way, and then finds no row.
  update guestpass.grants set member_listed_as = user_id
  where tablo_id = v_invite.tablo_id and user_id = p_caller and member_listed_as is not null;
  if not found then
    perform guestpass.refuse('invite_not_found');
  end if;
  insert into guestpass.member_access (tablo_id, user_id) values (v_invite.tablo_id, p_caller) on conflict do nothing;

  update public.client_invites set is_pending = false, used_at = now(), setup_completed_at = now() where id = v_invite.id;
  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_caller and tablo_id = v_invite.tablo_id and kind in ('member_invite', 'member_reminder')
    and (state = 'queued' or awaits_restore);
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id)
  values (v_invite.tablo_id, 'completed', v_invite.invited_email, p_caller, v_invite.id, p_caller);
  if p_notify_inviter then
    perform guestpass.tell_inviter('invite_accepted', v_invite.tablo_id, p_caller, v_invite.invited_email, v_invite.invited_by);
  end if;
  return json_build_object('userId', p_caller, 'email', v_invite.invited_email, 'tabloId', v_invite.tablo_id);
end $$;
revoke all on function public.guestpass_accept from public, anon, authenticated;
grant execute on function public.guestpass_accept to service_role;

-- Moves a locked client's access out of the adapter, where it would become a member's. Access to a tablo
-- that the host has binned moves too, as the tablo may be restored.
create or replace function guestpass.move_access_to_guestpass(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_tablo_id text;
  v_exists boolean;
begin
  foreach v_tablo_id in array array(select id from guestpass.known_tablos(p_user_id) id order by id) loop
    v_exists := guestpass_host.tablo_name(v_tablo_id) is not null;
    if v_exists then
      perform guestpass.lock_tablo(v_tablo_id);
    end if;
    if guestpass.has_access(v_tablo_id, p_user_id)
      or not v_exists and (guestpass.grant_of(v_tablo_id, p_user_id)).user_id is not null
        and v_tablo_id in (select guestpass_host.client_tablos(p_user_id))
    then
      insert into guestpass.grants (tablo_id, user_id, member_listed_as) values (v_tablo_id, p_user_id, p_user_id)
      on conflict (tablo_id, user_id) do update set member_listed_as = excluded.member_listed_as;
      insert into guestpass.member_access (tablo_id, user_id) values (v_tablo_id, p_user_id) on conflict do nothing;
      insert into guestpass.events (tablo_id, type, email, user_id, actor_id)
      values (v_tablo_id, 'promoted', coalesce(guestpass.address_of(p_user_id), ''), p_user_id, p_user_id);
      perform guestpass_host.revoke_access(v_tablo_id, p_user_id);
    else
      perform guestpass.withdraw(v_tablo_id, p_user_id);
    end if;
  end loop;
end $$;
revoke all on function guestpass.move_access_to_guestpass from public, anon, authenticated;

-- p_has_client_token says that the token has the role guestpass_client. For an account that is a member
-- already, such a token makes this the repeat of a request that went through.
create or replace function public.guestpass_promote_self(p_caller uuid, p_has_client_token boolean) returns json
language plpgsql security definer set search_path = '' as $$
declare
  v_account guestpass.account;
begin
  perform guestpass.require_service_role();
  if not guestpass.is_confined() then
    perform guestpass.refuse('forbidden', p_sentence => 'Clients can sign up only where they are confined.');
  end if;
  perform guestpass.lock_clients(array[p_caller]);
  v_account := guestpass.account(p_caller);
  if v_account.user_id is null or v_account.is_banned or exists (select from guestpass.erasures where user_id = p_caller) then
    perform guestpass.refuse('unauthenticated');
  elsif not v_account.is_client then
    if not p_has_client_token or exists (select from auth.users where id = p_caller and role = 'guestpass_client') then
      perform guestpass.refuse('forbidden', p_sentence => 'This account is a member''s already.');
    end if;
    return json_build_object('done', true);
  end if;

  perform guestpass.require_promotable(p_caller);
  perform guestpass.end_client_invites(p_caller);
  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_caller and kind in ('setup', 'reminder') and (state = 'queued' or awaits_restore);
  perform guestpass.move_access_to_guestpass(p_caller);
  perform guestpass.make_member(p_caller);
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_promote_self from public, anon, authenticated;
grant execute on function public.guestpass_promote_self to service_role;

create or replace function public.guestpass_guest_support() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object(
    'confined', guestpass.is_confined(),
    'hasMarkMember', to_regproc('guestpass_host.mark_member') is not null,
    'hasClientTablos', to_regproc('guestpass_host.client_tablos') is not null
  );
end $$;
revoke all on function public.guestpass_guest_support from public, anon, authenticated;
grant execute on function public.guestpass_guest_support to service_role;

-- Ends the invites of locked clients who now have a password, by whatever route. Inviters hear only of a
-- link's use, as any other route is noticed late.
create or replace function guestpass.complete_onboarding(p_user_ids uuid[], p_notify_inviter boolean) returns void
language plpgsql set search_path = '' as $$
declare
  v_accepted bigint[];
begin
  with completed as (
    update public.client_invites set is_pending = false, setup_completed_at = now()
    -- A removal can end an invite while its password is on the way. The client is told all the same.
    where user_id = any (p_user_ids) and (is_pending or (used_at is not null and setup_completed_at is null))
      and invite_type <> 'member'
    -- The admins of a tablo that the client has left are told nothing.
    returning *, guestpass.has_access(tablo_id, user_id) and not guestpass.is_invite_of_deleted_tablo(tablo_id, id) as is_current
  ), logged as (
    insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id)
    select tablo_id, 'completed', invited_email, user_id, id, user_id from completed where cancelled_at is null and is_current
  ), confirmed as (
    insert into guestpass.outbox (kind, user_id, email, tablo_id, locale, tablo_name)
    select distinct on (user_id) 'password_set', user_id, invited_email, tablo_id, locale,
      coalesce(case when not guestpass.is_invite_of_deleted_tablo(tablo_id, id) then guestpass_host.tablo_name(tablo_id) end, '')
    from completed where used_at is not null
    order by user_id, used_at desc
    returning user_id
  )
  select array_agg(id) into v_accepted from completed where is_current and user_id in (table confirmed);

  if p_notify_inviter then
    perform guestpass.tell_inviter('invite_accepted', tablo_id, user_id, invited_email, invited_by)
    from public.client_invites where id = any (v_accepted);
  end if;
end $$;
revoke all on function guestpass.complete_onboarding from public, anon, authenticated;

-- Gives one attempt the right to set the account's password in Auth.
--
-- An attempt that lost touch with Auth leaves its lease behind with no holder, since its password
-- may still land. Only the same password may inherit such a lease, as landing twice is then
-- harmless. The tag is an HMAC under a key that the database does not have.
create or replace function public.guestpass_claim_setup(
  p_token_hash text, p_attempt uuid, p_password_tag text, p_lease_seconds integer
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_invite public.client_invites;
  v_client guestpass.clients;
  v_leased boolean;
begin
  perform guestpass.require_service_role();
  v_invite := guestpass.lock_link(p_token_hash);
  perform guestpass.require_live(v_invite);
  if v_invite.invite_type = 'member' then
    perform guestpass.refuse('email_belongs_to_member', p_sentence => 'This address has an account. Sign in with it to accept.');
  end if;

  select * into v_client from guestpass.clients where user_id = v_invite.user_id;
  v_leased := coalesce(v_client.lease_until > clock_timestamp(), false);
  if v_leased and (v_client.lease_attempt is not null or v_client.lease_password_tag <> p_password_tag) then
    perform guestpass.refuse('setup_in_progress', guestpass.seconds_until(v_client.lease_until));
  end if;

  update guestpass.clients set
    lease_until = clock_timestamp() + make_interval(secs => p_lease_seconds),
    lease_attempt = p_attempt,
    lease_password_tag = p_password_tag,
    lease_inherited = v_leased
  where user_id = v_invite.user_id;
  update public.client_invites set used_at = now() where id = v_invite.id;

  return json_build_object(
    'userId', v_invite.user_id, 'email', v_invite.invited_email, 'tabloId', v_invite.tablo_id
  );
end $$;
revoke all on function public.guestpass_claim_setup from public, anon, authenticated;
grant execute on function public.guestpass_claim_setup to service_role;

create or replace function guestpass.are_comparable(p_key guestpass.key, p_place integer) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_own constant pg_type := guestpass.column_type(p_key.relation, p_key.columns[p_place]);
  v_parents constant pg_type := guestpass.column_type(p_key.parent, p_key.parent_columns[p_place]);
begin
  return v_own.oid = v_parents.oid or (v_own.typcategory = v_parents.typcategory and v_own.typcategory in ('N', 'S', 'D'));
end $$;
revoke all on function guestpass.are_comparable from public, anon, authenticated;

-- That the row p_alias points to the row p_parent_alias. Across types it is said both ways, so that an index
-- on either side can serve.
create or replace function guestpass.key_matches(p_key guestpass.key, p_alias text, p_parent_alias text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.all_of(variadic array(
    select format(
      case
        when guestpass.are_comparable(p_key, place) is not false then '%1$s.%2$I = %3$s.%4$I'
        else '%1$s.%2$I::text = %3$s.%4$I::text and %1$s.%2$I = guestpass_policy.as_key(%3$s.%4$I::text, null::%5$s)'
      end,
      p_parent_alias, p_key.parent_columns[place], p_alias, p_key.columns[place],
      (guestpass.column_type(p_key.parent, p_key.parent_columns[place])).oid::regtype
    )
    from generate_subscripts(p_key.columns, 1) place
  ));
end $$;
revoke all on function guestpass.key_matches from public, anon, authenticated;

-- As for a foreign key, one null column is enough.
create or replace function guestpass.is_unset(p_table regclass, p_columns text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.any_of(variadic array(select format('%s.%I is null', guestpass.alias(p_table), name) from unnest(p_columns) name));
end $$;
revoke all on function guestpass.is_unset from public, anon, authenticated;

create or replace function guestpass.holds_callers_id(p_table regclass, p_column text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    '%s.%I = (select guestpass_policy.uid()%s)', guestpass.alias(p_table), p_column,
    case when (guestpass.column_type(p_table, p_column)).typcategory = 'S' then '::text' end
  );
end $$;
revoke all on function guestpass.holds_callers_id from public, anon, authenticated;

-- A key from the table to itself by its primary key, for comparing a row with a view's row.
create or replace function guestpass.identity_key(p_table regclass) returns guestpass.key
language plpgsql stable set search_path = '' as $$
declare
  v_columns constant text[] := guestpass.primary_key_columns(p_table);
begin
  if v_columns is null then
    raise '% has no primary key. Run: alter table % add primary key (<column>);', p_table, p_table;
  end if;
  return (p_table, v_columns, p_table, v_columns, false, null::text, null::text);
end $$;
revoke all on function guestpass.identity_key from public, anon, authenticated;

create or replace function guestpass.host_expressions() returns table (relation regclass, source text)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation, s.only_when from guestpass.shared_relations s
    union select l.relation, l.only_when from guestpass.links l
    union select to_regclass('storage.objects'), unnest(array[b.only_when, b.tablo_id]) from guestpass.shared_buckets b;
end $$;
revoke all on function guestpass.host_expressions from public, anon, authenticated;

-- p_argument names it in an error. All but a tablo_id must be conditions.
create or replace function guestpass.parse_expression(p_table regclass, p_source text, p_argument text, p_may_name_tablo boolean default false)
returns void language plpgsql set search_path = '' as $$
declare
  c_query constant text := E'as select (select %s\n as guestpass_value from %s) as value from %s';
  v_holder text := guestpass.object_name('expression', p_table, concat(p_table, p_source));
  v_names_tablo boolean := false;
begin
  if p_source is null then
    return;
  end if;
  delete from guestpass.expressions where relation = p_table and source = p_source;
  perform guestpass.drop_holder(v_holder);
  while to_regclass(v_holder) is not null loop
    v_holder := v_holder || '_';
  end loop;
  begin
    perform guestpass.create_object('view', v_holder, format(c_query, p_source, p_table, '(select) guestpass_row'));
  exception when undefined_table or undefined_column then
    if not p_may_name_tablo or p_source !~* '\mtablo\M' then
      raise;
    end if;
    perform guestpass.create_object('view', v_holder, format(c_query, p_source, p_table, guestpass.tablo_table() || ' tablo'));
    v_names_tablo := true;
  end;
  if p_argument <> 'tablo_id' and (guestpass.column_type(v_holder::regclass, 'value')).oid <> 'boolean'::regtype then
    raise 'it is not of type boolean';
  end if;
  insert into guestpass.expressions values (p_table, p_source, v_holder::regclass, v_names_tablo);
exception when others then
  raise '% => % is not % on a row of %: %', p_argument, quote_literal(p_source),
    case p_argument when 'tablo_id' then 'an expression' else 'a condition' end, p_table, sqlerrm;
end $$;
revoke all on function guestpass.parse_expression from public, anon, authenticated;

-- Unless it holds the expression of a table that has since been renamed.
create or replace function guestpass.drop_holder(p_name text) returns void
language plpgsql set search_path = '' as $$
begin
  if to_regclass(p_name) not in (select holder from guestpass.expressions union all select 0) then
    execute format('drop view %s', p_name);
  end if;
end $$;
revoke all on function guestpass.drop_holder from public, anon, authenticated;

-- With each column named by its table. Null if the host's `drop … cascade` took the view.
create or replace function guestpass.printed_expression(p_table regclass, p_source text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select '(' || substring(pg_get_viewdef(holder) from '^\s*SELECT \( SELECT (.*) AS guestpass_value\s+FROM ') || ')'
    from guestpass.expressions where relation = p_table and source = p_source
  );
end $$;
revoke all on function guestpass.printed_expression from public, anon, authenticated;

create or replace function guestpass.names_tablo(p_table regclass, p_source text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from guestpass.expressions where relation = p_table and source = p_source and names_tablo);
end $$;
revoke all on function guestpass.names_tablo from public, anon, authenticated;

-- The view's own query has one already.
create or replace function guestpass.has_subquery(p_table regclass, p_source text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from guestpass.expressions e join pg_rewrite r on r.ev_class = e.holder
    where e.relation = p_table and e.source = p_source and r.ev_action::text like '%{SUBLINK%{SUBLINK%'
  );
end $$;
revoke all on function guestpass.has_subquery from public, anon, authenticated;

create or replace function guestpass.calls_hosts_function(p_table regclass, p_source text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from guestpass.expressions e
    join pg_rewrite r on r.ev_class = e.holder
    join pg_depend d on (d.classid, d.objid, d.refclassid) = ('pg_rewrite'::regclass, r.oid, 'pg_proc'::regclass)
    join pg_proc p on p.oid = d.refobjid
    where e.relation = p_table and e.source = p_source
      and guestpass.is_hosts_schema(p.pronamespace) and not guestpass.is_from_extension('pg_proc', p.oid)
  );
end $$;
revoke all on function guestpass.calls_hosts_function from public, anon, authenticated;

create or replace function guestpass.require_parsed(p_table regclass, p_source text, p_argument text default 'only_when') returns void
language plpgsql set search_path = '' as $$
begin
  if guestpass.printed_expression(p_table, p_source) is null then
    perform guestpass.parse_expression(p_table, p_source, p_argument, guestpass.sharing_kind(p_table) is not distinct from 'referenced');
  end if;
end $$;
revoke all on function guestpass.require_parsed from public, anon, authenticated;

-- The expression for a 'policy' or a 'view', or null for none. A client cannot read what a subquery reads, so
-- in a policy one runs with the owner's rights. A view gives those to its subqueries and not to its functions.
create or replace function guestpass.host_sql(p_table regclass, p_source text, p_place text, p_argument text default 'only_when') returns text
language plpgsql set search_path = '' as $$
declare
  v_type constant text := case p_argument when 'tablo_id' then 'text' else 'boolean' end;
  v_sql text;
begin
  if p_source is null then
    return null;
  end if;
  begin
    perform guestpass.require_parsed(p_table, p_source, p_argument);
  exception when others then
    -- The table's own policy reports it. To the tables that look it up, it has no visible rows.
    if p_place = 'view' then
      return 'false';
    end if;
    raise;
  end;
  v_sql := guestpass.printed_expression(p_table, p_source) || case when v_type = 'text' then '::text' else '' end;
  if v_sql is null then
    raise '% => % cannot be read back from its view. Write it as one expression.', p_argument, quote_literal(p_source);
  elsif (case p_place when 'policy' then guestpass.has_subquery(p_table, p_source) else guestpass.calls_hosts_function(p_table, p_source) end) then
    return guestpass.with_owners_rights(p_argument, p_table, v_sql, v_type, guestpass.names_tablo(p_table, p_source));
  end if;
  return v_sql;
end $$;
revoke all on function guestpass.host_sql from public, anon, authenticated;

-- The table's only_when as the host wrote it, or null for none.
create or replace function guestpass.only_when_source(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select only_when from guestpass.shared_relations where relation = p_table);
end $$;
revoke all on function guestpass.only_when_source from public, anon, authenticated;

create or replace function guestpass.only_when(p_table regclass, p_place text) returns text
language plpgsql set search_path = '' as $$
begin
  return guestpass.host_sql(p_table, guestpass.only_when_source(p_table), p_place);
end $$;
revoke all on function guestpass.only_when from public, anon, authenticated;

-- The columns that printed SQL reads from the row of that alias.
create or replace function guestpass.columns_in(p_table regclass, p_sql text, p_alias text) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select name from unnest(guestpass.column_names(p_table)) name
    where p_sql ~ (guestpass.as_pattern(format('%s.%I', p_alias, name)) || '(?!\w)') or strpos(p_sql, p_alias || '.*') > 0
  );
end $$;
revoke all on function guestpass.columns_in from public, anon, authenticated;

-- A regular expression that matches just this text.
create or replace function guestpass.as_pattern(p_text text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return regexp_replace(p_text, '[][\\^$.|?*+(){}]', '\\\&', 'g');
end $$;
revoke all on function guestpass.as_pattern from public, anon, authenticated;

-- These two leave out null conditions, and give null when none remains.
create or replace function guestpass.all_of(variadic p_conditions text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return '(' || nullif(array_to_string(p_conditions, ' and '), '') || ')';
end $$;
revoke all on function guestpass.all_of from public, anon, authenticated;

create or replace function guestpass.any_of(variadic p_conditions text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return '(' || nullif(array_to_string(p_conditions, ' or '), '') || ')';
end $$;
revoke all on function guestpass.any_of from public, anon, authenticated;

-- A write that the host granted by hand stays, unless the table's rule has that command.
create or replace function guestpass.write_grants(p_relation regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_rule constant guestpass.allowed_writes := guestpass.write_rule(p_relation);
  v_columns constant text[] := (select columns from guestpass.shared_relations where relation = p_relation);
  v_command text;
begin
  if p_relation = to_regclass('storage.objects') and exists (select from guestpass.shared_buckets) then
    grant usage on schema storage to guestpass_client;
    grant select on storage.objects to guestpass_client;
    if exists (select from guestpass.shared_buckets where allows_uploads) then
      grant insert, update, delete on storage.objects to guestpass_client;
    end if;
  elsif v_columns is not null then
    execute format('grant usage on schema %s to guestpass_client', (select relnamespace::regnamespace from pg_class where oid = p_relation));
    perform guestpass.replace_grant(p_relation, 'select', nullif(v_columns, '{*}'));
    foreach v_command in array coalesce(v_rule.commands, '{}') loop
      perform guestpass.replace_grant(p_relation, v_command, case when v_command <> 'delete' then guestpass.granted_columns(v_rule) end);
    end loop;
    perform guestpass.grant_sequences(p_relation);
  end if;
end $$;
revoke all on function guestpass.write_grants from public, anon, authenticated;

-- The author is granted for an update too, since an upsert sets every column that it was sent.
create or replace function guestpass.granted_columns(p_rule guestpass.allowed_writes) returns text[]
language plpgsql immutable set search_path = '' as $$
begin
  return array(select distinct name from unnest(p_rule.columns || p_rule.author) name where name is not null order by 1);
end $$;
revoke all on function guestpass.granted_columns from public, anon, authenticated;

-- Null columns stand for the whole relation, later columns included.
create or replace function guestpass.replace_grant(p_relation regclass, p_privilege text, p_columns text[]) returns void
language plpgsql set search_path = '' as $$
begin
  execute format('revoke %s on %s from guestpass_client', p_privilege, p_relation);
  if p_columns is distinct from '{}' then
    execute format('grant %s %s on %s to guestpass_client', p_privilege, '(' || nullif(guestpass.quoted_list(p_columns), '') || ')', p_relation);
  end if;
end $$;
revoke all on function guestpass.replace_grant from public, anon, authenticated;

create or replace function guestpass.revoke_all(p_relation regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_sequence regclass;
begin
  execute format('revoke all on %s from guestpass_client', p_relation);
  for v_sequence in
    select guestpass.sequences_of(p_relation) except select guestpass.sequences_of(relation) from guestpass.shared_relations
  loop
    execute format('revoke all on sequence %s from guestpass_client', v_sequence);
  end loop;
end $$;
revoke all on function guestpass.revoke_all from public, anon, authenticated;

-- Grants on storage.objects cover every bucket, so they go with the last bucket that needs them.
create or replace function guestpass.end_storage_grants() returns void
language plpgsql set search_path = '' as $$
declare
  v_policies constant name[] := array(select polname from guestpass.our_policies(to_regclass('storage.objects')));
begin
  if v_policies <> '{}' and not exists (select from guestpass.shared_buckets) then
    revoke all on storage.objects from guestpass_client;
    perform guestpass.drop_policies('storage.objects');
  elsif guestpass.policy_name('insert') = any (v_policies) and not exists (select from guestpass.shared_buckets where allows_uploads) then
    revoke insert, update, delete on storage.objects from guestpass_client;
  end if;
end $$;
revoke all on function guestpass.end_storage_grants from public, anon, authenticated;

-- Those that the table's defaults draw from. An identity column needs no grant.
create or replace function guestpass.sequences_of(p_table regclass) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct s.seqrelid::regclass from pg_attrdef a
    join pg_depend d on d.classid = 'pg_attrdef'::regclass and d.objid = a.oid and d.refclassid = 'pg_class'::regclass
    join pg_sequence s on s.seqrelid = d.refobjid
    where a.adrelid = p_table;
end $$;
revoke all on function guestpass.sequences_of from public, anon, authenticated;

-- Granted with the table, so that a later `grant insert` by hand is enough. Only an insert can draw from them.
create or replace function guestpass.grant_sequences(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_sequence regclass;
begin
  for v_sequence in select guestpass.sequences_of(p_table) where guestpass.sharing_kind(p_table) = 'rows' loop
    execute format('grant usage on sequence %s to guestpass_client', v_sequence);
  end loop;
end $$;
revoke all on function guestpass.grant_sequences from public, anon, authenticated;

-- Schemas that members may use, and without which a client's query fails or, as with citext, silently
-- compares in another way: those of extensions' operators, of shared tables, and of their columns' types.
create or replace function guestpass.missing_schemas() returns setof regnamespace
language plpgsql stable set search_path = '' as $$
begin
  return query
    select n.oid::regnamespace from pg_namespace n
    where has_schema_privilege('authenticated', n.oid, 'usage') and not has_schema_privilege('guestpass_client', n.oid, 'usage')
      and (n.nspname = 'extensions' or (guestpass.is_hosts_schema(n.oid) and n.oid in (
        select o.oprnamespace from pg_operator o join pg_depend d on (d.classid, d.objid, d.deptype) = ('pg_operator'::regclass, o.oid, 'e')
        union
        select c.relnamespace from guestpass.shared_relations s join pg_class c on c.oid = s.relation
        union
        select t.typnamespace from guestpass.shared_relations s
        join pg_attribute a on a.attrelid = s.relation join pg_type t on t.oid = a.atttypid
      )))
    order by n.nspname;
end $$;
revoke all on function guestpass.missing_schemas from public, anon, authenticated;

create or replace function guestpass.grant_helpers() returns void
language plpgsql set search_path = '' as $$
declare
  v_schema regnamespace;
begin
  for v_schema in select guestpass.missing_schemas() loop
    execute format('grant usage on schema %s to guestpass_client', v_schema);
  end loop;
  grant execute on function guestpass_policy.has_policies, guestpass_policy.as_key, guestpass_policy.is_guest_of,
    guestpass_policy.is_member_guest to guestpass_client;
end $$;
revoke all on function guestpass.grant_helpers from public, anon, authenticated;

-- auth.uid(), for a role that may not use the schema auth.
create or replace function guestpass_policy.uid() returns uuid
language plpgsql stable security definer set search_path = '' as $$
begin
  return auth.uid();
end $$;
revoke all on function guestpass_policy.uid from public, anon, authenticated;
grant execute on function guestpass_policy.uid to public;

create or replace function guestpass_policy.is_member_guest() returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  return exists (select from guestpass.member_access where user_id = auth.uid());
end $$;
revoke all on function guestpass_policy.is_member_guest from public, anon, authenticated;

create or replace function guestpass_policy.is_guest_of(p_tablo_id text, p_user_id text) returns boolean
language plpgsql stable security definer set search_path = '' as $$
declare
  v_user_id constant uuid := guestpass_policy.as_key(p_user_id, null::uuid);
begin
  if exists (select from guestpass.member_access where tablo_id = p_tablo_id and user_id = v_user_id) then
    return not guestpass.is_past_end(p_tablo_id, v_user_id);
  end if;
  return guestpass_host.is_client(v_user_id) and guestpass.has_access(p_tablo_id, v_user_id);
end $$;
revoke all on function guestpass_policy.is_guest_of from public, anon, authenticated;

-- The text as a value of p_key's type, or null if it is none.
create or replace function guestpass_policy.as_key(p_text text, p_key anyelement) returns anyelement
language plpgsql stable set search_path = '' as $$
begin
  p_key := p_text;
  return p_key;
exception when data_exception then
  return null;
end $$;
revoke all on function guestpass_policy.as_key from public, anon, authenticated;

create or replace function guestpass_policy.has_policies(p_table regclass, p_count integer) returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  return p_count = (select count(*) from pg_policy where polrelid = p_table and polname = any (guestpass.policy_names()));
end $$;
revoke all on function guestpass_policy.has_policies from public, anon, authenticated;

-- Null where the policy needs none, or none can be written.
create or replace function guestpass.index_hint(p_table regclass) returns text
language plpgsql set search_path = '' as $$
declare
  c_few constant integer := 2000;
  v_keys constant guestpass.key[] := array(select k from guestpass.tablo_keys(p_table) k);
begin
  if (cardinality(v_keys) = 1 and guestpass.has_few_parents(v_keys[1])) or exists (
    select from unnest(v_keys) k where not guestpass.sorts_like_parent(k)
  ) then
    return null;
  end if;
  return guestpass.any_of(variadic array(
    select case
      when k.parent = guestpass.tablo_table() or guestpass.has_few_parents(k) then guestpass.is_among_parents(k, cardinality(k.columns))
      else guestpass.any_of(guestpass.is_in_key_range(k, c_few), guestpass.is_among_parents(k, cardinality(k.columns), c_few))
    end
    from unnest(v_keys) k
  ));
end $$;
revoke all on function guestpass.index_hint from public, anon, authenticated;

create or replace function guestpass.sorts_like_parent(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_last constant integer := cardinality(p_key.columns);
begin
  return guestpass.are_comparable(p_key, v_last) and exists (
    select from pg_attribute own, pg_attribute parents
    where (own.attrelid, own.attname) = (p_key.relation, p_key.columns[v_last])
      and (parents.attrelid, parents.attname) = (p_key.parent, p_key.parent_columns[v_last])
      and own.attcollation = parents.attcollation and (own.attcollation = 0 or own.atttypid = parents.atttypid)
  -- The range is read from an index that begins with the column.
  ) and (p_key.parent = guestpass.tablo_table() or exists (
    select from pg_index i
    where i.indrelid = p_key.parent and i.indisunique and guestpass.column_names(p_key.parent, array[i.indkey[0]]) = p_key.parent_columns[v_last:]
  ));
end $$;
revoke all on function guestpass.sorts_like_parent from public, anon, authenticated;

-- Null for each row while the guest has at most p_few parents, and else true.
create or replace function guestpass.is_in_key_range(p_key guestpass.key, p_few integer) returns text
language plpgsql set search_path = '' as $$
declare
  v_last constant integer := cardinality(p_key.columns);
  v_parents constant text := guestpass.visible_parents(p_key);
begin
  if v_parents is null then
    return null;
  end if;
  return format(
    '%s.%I between (select lowest from %s) and (select highest from %3$s)', guestpass.alias(p_key.relation), p_key.columns[v_last],
    guestpass.policy_view('key_range', p_key.parent, format(
      'select (select %1$I from %2$s where exists (select from %3$s offset %4$s) order by 1 limit 1) as lowest,
         (select %1$I from %2$s where %1$I is not null order by 1 desc limit 1) as highest',
      p_key.parent_columns[v_last], p_key.parent, v_parents, p_few
    ))
  );
end $$;
revoke all on function guestpass.is_in_key_range from public, anon, authenticated;

create or replace function guestpass.object_name(p_purpose text, p_table regclass, p_definition text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    'guestpass_policy.%s_%s_%s', p_purpose,
    (select left(regexp_replace(lower(relname), '[^a-z0-9]+', '_', 'g'), 30) from pg_class where oid = p_table), left(md5(p_definition), 10)
  );
end $$;
revoke all on function guestpass.object_name from public, anon, authenticated;

create or replace function guestpass.is_generated(p_catalog regclass, p_object oid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from pg_description where (classoid, objoid, objsubid) = (p_catalog, p_object, 0) and description = 'Made by guestpass.share'
  );
end $$;
revoke all on function guestpass.is_generated from public, anon, authenticated;

create or replace function guestpass.create_object(p_kind text, p_name text, p_definition text) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.execute_as_written(format('create %s %s %s', p_kind, p_name, p_definition));
  execute format(
    'comment on %s %s is ''Made by guestpass.share''; revoke all on %s %2$s from public, anon, authenticated, service_role',
    p_kind, p_name, replace(p_kind, 'view', 'table')
  );
end $$;
revoke all on function guestpass.create_object from public, anon, authenticated;

-- Gives the view's name.
create or replace function guestpass.policy_view(p_purpose text, p_table regclass, p_query text) returns text
language plpgsql set search_path = '' as $$
declare
  v_name constant text := guestpass.object_name(p_purpose, p_table, p_query);
begin
  if not guestpass.is_generated('pg_class', to_regclass(v_name)) then
    perform guestpass.create_object('view', v_name, 'as ' || p_query);
  end if;
  if not has_table_privilege('guestpass_client', v_name, 'select') then
    execute format('grant select on %s to guestpass_client', v_name);
  end if;
  return v_name;
end $$;
revoke all on function guestpass.policy_view from public, anon, authenticated;

-- Gives SQL that works out p_sql, an expression on a row of the table, with the owner's rights.
create or replace function guestpass.with_owners_rights(
  p_purpose text, p_table regclass, p_sql text, p_type text default 'boolean', p_names_tablo boolean default false,
  p_caller name default 'guestpass_client'
) returns text
language plpgsql set search_path = '' as $$
declare
  v_tables constant regclass[] := array_remove(array[p_table, case when p_names_tablo then guestpass.tablo_table() end], null);
  v_aliases constant text[] := (array[guestpass.alias(p_table), 'tablo'])[:cardinality(v_tables)];
  v_sql text := p_sql;
  v_rows text[];
  v_definition text;
  v_name text;
begin
  for v_place in 1..cardinality(v_tables) loop
    v_sql := regexp_replace(
      v_sql, format('(?<=[( ])%s\.\*(?=[,):])', guestpass.as_pattern(v_aliases[v_place])), '$' || v_place, 'g'
    );
    v_rows := v_rows || format('(select %s) %s', array_to_string(array(
      select format('($%s).%I', v_place, name) from unnest(guestpass.columns_in(v_tables[v_place], v_sql, v_aliases[v_place])) name
    ), ', '), v_aliases[v_place]);
  end loop;
  v_definition := format(
    '(%s) returns %s language sql stable security definer set search_path = '''' return (select %s from %s)',
    array_to_string(v_tables, ', '), p_type, v_sql, array_to_string(v_rows, ', ')
  );
  v_name := guestpass.object_name(p_purpose, p_table, v_definition);
  if not guestpass.is_generated('pg_proc', to_regproc(v_name)) then
    perform guestpass.create_object('function', v_name, v_definition);
  end if;
  if not has_function_privilege(p_caller, to_regproc(v_name), 'execute') then
    execute format('grant execute on function %s to %I', v_name, p_caller);
  end if;
  return format('%s(%s.*)', v_name, array_to_string(v_aliases, '.*, '));
end $$;
revoke all on function guestpass.with_owners_rights from public, anon, authenticated;

create or replace function guestpass.drop_unused_objects() returns void
language plpgsql set search_path = '' as $$
declare
  v_script text;
begin
  delete from guestpass.expressions e where guestpass.alias(e.holder) is null or not exists (
    select from guestpass.host_expressions() used where (used.relation, used.source) = (e.relation, e.source)
  );
  loop
    select string_agg(statement, '; ') into v_script from (
      select 'pg_proc'::regclass, oid, format('drop function %s', oid::regprocedure) from pg_proc
      where pronamespace = 'guestpass_policy'::regnamespace
      union all
      select 'pg_class'::regclass, oid, format('drop view %s', oid::regclass) from pg_class
      where relnamespace = 'guestpass_policy'::regnamespace and oid not in (select holder from guestpass.expressions)
    ) each (catalog, oid, statement)
    where guestpass.is_generated(catalog, oid) and not exists (
      select from pg_depend d
      where (d.refclassid, d.refobjid, d.deptype) = (each.catalog, each.oid, 'n')
        and not exists (select from pg_rewrite r where d.classid = 'pg_rewrite'::regclass and r.oid = d.objid and r.ev_class = each.oid)
    );
    exit when v_script is null;
    execute v_script;
  end loop;
end $$;
revoke all on function guestpass.drop_unused_objects from public, anon, authenticated;

-- Two digests of the table's policies and of the generated objects under them, as the catalog has them now.
-- The printed form outlasts a restore and the parsed one a rename, so they are as written while either matches.
create or replace function guestpass.checksums(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (
    with recursive generated as materialized (
      select classoid, objoid from pg_description where objoid >= 16384 and description = 'Made by guestpass.share'
    ), used (catalog, oid) as (
      select 'pg_policy'::regclass, oid from guestpass.our_policies(p_table)
      union
      select case when r.oid is null then d.refclassid::regclass else 'pg_rewrite' end, coalesce(r.oid, d.refobjid)
      from used u, lateral (
        select distinct refclassid, refobjid from pg_depend where (classid, objid) = (u.catalog, u.oid) offset 0
      ) d
      left join pg_rewrite r on d.refclassid = 'pg_class'::regclass and r.ev_class = d.refobjid
      where (d.refclassid, d.refobjid) in (select * from generated)
    ), forms (name, settings, printed, parsed) as (
      select p.polname, concat(p.polpermissive, p.polcmd, p.polroles::regrole[]),
        concat(pg_get_expr(p.polqual, p.polrelid), pg_get_expr(p.polwithcheck, p.polrelid)), concat(p.polqual, p.polwithcheck)
      from used u join pg_policy p on u.catalog = 'pg_policy'::regclass and p.oid = u.oid
      union all
      select c.relname, concat(c.reloptions), pg_get_viewdef(c.oid), r.ev_action::text
      from used u join pg_rewrite r on u.catalog = 'pg_rewrite'::regclass and r.oid = u.oid join pg_class c on c.oid = r.ev_class
      union all
      select f.proname, concat(f.prosecdef, f.proconfig), pg_get_functiondef(f.oid), concat(f.prosqlbody, f.prosrc)
      from used u join pg_proc f on u.catalog = 'pg_proc'::regclass and f.oid = u.oid
    )
    select array[
      md5(coalesce(string_agg(concat(name, settings, printed), '' order by name), 'printed')),
      md5(coalesce(string_agg(concat(name, settings, parsed), '' order by name), 'parsed'))
    ]
    from forms
  );
end $$;
revoke all on function guestpass.checksums from public, anon, authenticated;

create or replace function guestpass.read_policies(p_table regclass) returns guestpass.policy[]
language plpgsql set search_path = '' as $$
declare
  v_kind constant text := guestpass.sharing_kind(p_table);
  v_test text;
  v_hint text;
begin
  if p_table = to_regclass('storage.objects') then
    return guestpass.file_read_policies();
  elsif p_table = guestpass.tablo_table() then
    v_test := guestpass.all_of(guestpass.is_guests_tablo(), guestpass.only_when(p_table, 'policy'));
  elsif v_kind = 'rows' then
    if not guestpass.has_usable_keys(p_table) then
      raise 'The key by which % was shared is gone. Share that table again, or run: select guestpass.unshare(%);', p_table, quote_literal(p_table);
    end if;
    v_test := guestpass.all_of(guestpass.belongs_to_guests_tablo(p_table), guestpass.only_when(p_table, 'policy'));
    v_hint := guestpass.index_hint(p_table);
  elsif v_kind = 'referenced' then
    v_test := guestpass.any_of(
      case when guestpass.user_column(p_table) is not null then guestpass.holds_callers_id(p_table, guestpass.user_column(p_table)) end,
      guestpass.is_pointed_to(p_table)
    );
  elsif v_kind = 'lookup' then
    v_test := guestpass.all_of(guestpass.has_any_tablo(), guestpass.only_when(p_table, 'policy'));
  end if;
  return array[guestpass.restriction('rows', v_test)] || case when v_hint is not null then array[guestpass.restriction('hint', v_hint)] end;
end $$;
revoke all on function guestpass.read_policies from public, anon, authenticated;

-- That a visible row points to this one. A condition on the row `tablo` needs the owner's rights, and so the table's own view.
create or replace function guestpass.is_pointed_to(p_table regclass) returns text
language plpgsql set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_table);
  v_only_when constant text := guestpass.only_when_source(p_table);
  v_test text;
begin
  perform guestpass.require_parsed(p_table, v_only_when);
  if guestpass.names_tablo(p_table, v_only_when) then
    return guestpass.exists_in(
      guestpass.visible_rows(p_table, guestpass.primary_key_columns(p_table)), guestpass.key_matches(guestpass.identity_key(p_table), v_alias, 'visible_row')
    );
  end if;
  v_test := guestpass.any_of(variadic array(
    select guestpass.exists_in(guestpass.pointing_rows(k, 'all', '{}'), guestpass.key_matches(k, 'visible_row', v_alias)) from guestpass.pointers_to(p_table) k
  ));
  return case when v_test is not null then guestpass.all_of(guestpass.only_when(p_table, 'policy'), v_test) end;
end $$;
revoke all on function guestpass.is_pointed_to from public, anon, authenticated;

-- A query for the keys of the guest's tablos, less those that the host's only_when hides.
create or replace function guestpass.guests_tablos() returns text
language plpgsql set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
begin
  if guestpass.only_when_source(v_table) is not null then
    return format('select guestpass_tablo from %s', guestpass.visible_rows(v_table, '{}'));
  end if;
  return format('select ids::%s from guestpass_policy.tablo_ids() ids', (guestpass.primary_key(v_table)).type);
end $$;
revoke all on function guestpass.guests_tablos from public, anon, authenticated;

-- The same as text. It does not name the key's type, so the host can change that while buckets and look-ups stay shared.
create or replace function guestpass.guests_tablo_ids() returns text
language plpgsql set search_path = '' as $$
begin
  if guestpass.only_when_source(guestpass.tablo_table()) is not null then
    return format('select guestpass_tablo::text from %s', guestpass.visible_rows(guestpass.tablo_table(), '{}'));
  end if;
  return 'select guestpass_policy.tablo_ids()';
end $$;
revoke all on function guestpass.guests_tablo_ids from public, anon, authenticated;

create or replace function guestpass.has_any_tablo() returns text
language plpgsql set search_path = '' as $$
begin
  return format('exists (%s)', guestpass.guests_tablo_ids());
end $$;
revoke all on function guestpass.has_any_tablo from public, anon, authenticated;

create or replace function guestpass.is_guests_tablo() returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
begin
  return coalesce((
    select format('%s.%I = any (array(select ids::%s from guestpass_policy.tablo_ids() ids))', guestpass.alias(v_table), key.name, key.type)
    from guestpass.primary_key(v_table) key
  ), 'false');
end $$;
revoke all on function guestpass.is_guests_tablo from public, anon, authenticated;

-- At least one of the table's keys is set, and each that is set leads to a visible row.
create or replace function guestpass.belongs_to_guests_tablo(p_table regclass) returns text
language plpgsql set search_path = '' as $$
begin
  if 1 = (select count(distinct columns) from guestpass.tablo_keys(p_table)) then
    return guestpass.columns_lead_to_visible_row(p_table, (select columns from guestpass.tablo_keys(p_table) limit 1), 'policy');
  end if;
  return guestpass.all_of(
    'not ' || guestpass.all_of(variadic array(select distinct guestpass.is_unset(p_table, columns) from guestpass.tablo_keys(p_table))),
    guestpass.set_keys_lead_to_visible_rows(p_table, 'policy')
  );
end $$;
revoke all on function guestpass.belongs_to_guests_tablo from public, anon, authenticated;

create or replace function guestpass.set_keys_lead_to_visible_rows(p_table regclass, p_place text, p_except text[] default '{}') returns text
language plpgsql set search_path = '' as $$
begin
  return guestpass.all_of(variadic array(
    select guestpass.any_of(guestpass.is_unset(p_table, columns), guestpass.columns_lead_to_visible_row(p_table, columns, p_place))
    from (select distinct columns from guestpass.tablo_keys(p_table) where columns <> p_except order by 1) each
  ));
end $$;
revoke all on function guestpass.set_keys_lead_to_visible_rows from public, anon, authenticated;

-- A polymorphic column has several links, of which the row must meet one.
create or replace function guestpass.columns_lead_to_visible_row(p_table regclass, p_columns text[], p_place text) returns text
language plpgsql set search_path = '' as $$
begin
  return guestpass.any_of(variadic array(
    select guestpass.all_of(guestpass.host_sql(p_table, k.only_when, p_place), guestpass.leads_to_visible_row(k))
    from guestpass.tablo_keys(p_table) k where k.columns = p_columns
  ));
end $$;
revoke all on function guestpass.columns_lead_to_visible_row from public, anon, authenticated;

-- A guest has few tablos and tenants, so their keys are gathered once, and an index finds the rows. Any other
-- parent is looked up for each row, so that a small read does not cost as much as the whole tablo.
create or replace function guestpass.leads_to_visible_row(p_key guestpass.key) returns text
language plpgsql set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_key.relation);
begin
  return coalesce(case
    when guestpass.is_key_of_tablo(p_key) then format('%s.%I = any (array(%s))', v_alias, p_key.columns[1], guestpass.guests_tablos())
    when guestpass.has_few_parents(p_key) then guestpass.is_among_parents(p_key, 1)
    else guestpass.exists_in(guestpass.visible_parents(p_key), guestpass.key_matches(p_key, v_alias, 'visible_row'))
  end, 'false');
end $$;
revoke all on function guestpass.leads_to_visible_row from public, anon, authenticated;

create or replace function guestpass.is_key_of_tablo(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_key.parent = guestpass.tablo_table() and p_key.parent_columns = guestpass.primary_key_columns(p_key.parent)
    and guestpass.are_comparable(p_key, 1);
end $$;
revoke all on function guestpass.is_key_of_tablo from public, anon, authenticated;

create or replace function guestpass.has_few_parents(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (p_key.parent = guestpass.tablo_table() or guestpass.sharing_kind(p_key.parent) = 'referenced')
    and cardinality(p_key.columns) = 1 and guestpass.are_comparable(p_key, 1);
end $$;
revoke all on function guestpass.has_few_parents from public, anon, authenticated;

create or replace function guestpass.is_among_parents(p_key guestpass.key, p_place integer, p_limit integer default null) returns text
language plpgsql set search_path = '' as $$
begin
  return format('%s.%I = any (array(select %I from ', guestpass.alias(p_key.relation), p_key.columns[p_place], p_key.parent_columns[p_place])
    || guestpass.visible_parents(p_key) || coalesce(' limit ' || p_limit, '') || '))';
end $$;
revoke all on function guestpass.is_among_parents from public, anon, authenticated;

-- Storage has no gate, so a member who is a guest keeps their role there, and gets a policy of their own.
create or replace function guestpass.file_read_policies() returns guestpass.policy[]
language plpgsql set search_path = '' as $$
declare
  v_test constant text := guestpass.by_bucket(array(
    select array[b.name, guestpass.all_of(guestpass.may_read_file(b), guestpass.host_sql('storage.objects', b.only_when, 'policy'))]
    from guestpass.shared_buckets b order by b.name
  ));
begin
  return array[
    guestpass.restriction('rows', v_test),
    ('members', format(
      'for select to authenticated using (exists (select guestpass_policy.tablo_ids()) and %s)',
      guestpass.with_owners_rights('guest_may_read', 'storage.objects', v_test, p_caller => 'authenticated')
    ))::guestpass.policy
  ];
end $$;
revoke all on function guestpass.file_read_policies from public, anon, authenticated;

create or replace function guestpass.upload_policies() returns guestpass.policy[]
language plpgsql set search_path = '' as $$
declare
  v_test constant text := guestpass.by_bucket(array(
    select array[b.name, guestpass.all_of(coalesce(guestpass.is_own_object(), 'false'), guestpass.may_upload_file(b))]
    from guestpass.shared_buckets b where b.allows_uploads order by b.name
  ));
begin
  return array(select guestpass.restriction(command, v_test) from unnest('{insert, update, delete}'::text[]) command where v_test is not null);
end $$;
revoke all on function guestpass.upload_policies from public, anon, authenticated;

-- From pairs of a bucket and its test. A `case` keeps one bucket's expression from failing on another's names.
create or replace function guestpass.by_bucket(p_tests text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return (
    select 'case objects.bucket_id ' || string_agg(format('when %L then %s', p_tests[place][1], p_tests[place][2]), ' ') || ' else false end'
    from generate_subscripts(p_tests, 1) place
  );
end $$;
revoke all on function guestpass.by_bucket from public, anon, authenticated;

create or replace function guestpass.may_read_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql set search_path = '' as $$
begin
  if p_bucket.listed_in is null then
    return format('%s = any (array(%s))', guestpass.tablo_of_file(p_bucket), guestpass.guests_tablo_ids());
  end if;
  return coalesce(guestpass.any_of(
    case when p_bucket.allows_uploads then
      guestpass.all_of(coalesce(guestpass.is_own_object(), 'false'), guestpass.is_in_own_folder(), guestpass.has_any_tablo())
    end,
    guestpass.points_to_visible_row(
      ('storage.objects', '{name}', p_bucket.listed_in, array[p_bucket.path_column], false, null, null)::guestpass.key, null
    )
  ), 'false');
end $$;
revoke all on function guestpass.may_read_file from public, anon, authenticated;

-- An upload to a listed bucket comes before its row, so it has no tablo yet. It goes into the guest's own
-- folder, and is theirs to write while no row outside their role's tablos lists it.
create or replace function guestpass.may_upload_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql set search_path = '' as $$
declare
  v_list constant regclass := p_bucket.listed_in;
begin
  if v_list is null then
    return guestpass.has_role_in(guestpass.tablo_of_file(p_bucket), p_bucket.upload_roles);
  end if;
  return guestpass.all_of(
    guestpass.is_in_own_folder(),
    format(
      'exists (select from (%s) tablo (id) where %s)', guestpass.guests_tablo_ids(),
      coalesce(guestpass.has_role_in('tablo.id', p_bucket.upload_roles), 'true')
    ),
    guestpass.with_owners_rights('is_unlisted_elsewhere', 'storage.objects', format(
      'not exists (select from %s where %s.%I = objects.name and %s is not true)', v_list, guestpass.alias(v_list), p_bucket.path_column,
      guestpass.all_of(
        guestpass.in_its_tablo(v_list, guestpass.has_role_in('its_tablo.id', p_bucket.upload_roles)),
        case when v_list = guestpass.tablo_table() then guestpass.is_guests_tablo() end
      )
    ))
  );
end $$;
revoke all on function guestpass.may_upload_file from public, anon, authenticated;

-- Without tablo_id it is the first folder, which an object at the top of the bucket lacks.
create or replace function guestpass.tablo_of_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql set search_path = '' as $$
begin
  return coalesce(
    guestpass.host_sql('storage.objects', p_bucket.tablo_id, 'policy', 'tablo_id'),
    '(case when strpos(objects.name, ''/'') > 0 then split_part(objects.name, ''/'', 1) end)'
  );
end $$;
revoke all on function guestpass.tablo_of_file from public, anon, authenticated;

-- Storage fills owner_id, and the older column owner while it has one. Null if the table has neither.
create or replace function guestpass.is_own_object() returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select guestpass.holds_callers_id('storage.objects', name) from unnest('{owner_id, owner}'::text[]) name
    where name = any (guestpass.column_names('storage.objects')) limit 1
  );
end $$;
revoke all on function guestpass.is_own_object from public, anon, authenticated;

create or replace function guestpass.is_in_own_folder() returns text
language plpgsql immutable set search_path = '' as $$
begin
  return 'starts_with(objects.name, (select guestpass_policy.uid()::text || ''/''))';
end $$;
revoke all on function guestpass.is_in_own_folder from public, anon, authenticated;

-- A request's policies ask several times, so the answer is kept for the statement, in a setting that ends with
-- the transaction. Only code that could forge the token's claims could forge that setting.
create or replace function guestpass_policy.tablo_ids(p_role text default null) returns setof text
language plpgsql stable security definer set search_path = '' rows 10 as $$
declare
  v_request constant text := case when current_setting('request.path', true) <> '' then
    concat(statement_timestamp(), current_setting('role'), auth.uid())
  end;
  v_roles jsonb;
begin
  if v_request = current_setting('guestpass.roles_of', true) then
    v_roles := current_setting('guestpass.roles');
  else
    v_roles := guestpass.callers_roles();
    if v_request is not null then
      perform set_config('guestpass.roles_of', v_request, true), set_config('guestpass.roles', v_roles::text, true);
    end if;
  end if;
  return query select key from jsonb_each_text(v_roles) where p_role is null or p_role = coalesce(value, guestpass.default_role());
end $$;
revoke all on function guestpass_policy.tablo_ids from public, anon, authenticated;
grant execute on function guestpass_policy.tablo_ids to public;

-- Each tablo's id with the guest's role, or null for the default role. A list only offers candidates. Each counts while
-- guestpass's routes would say so too, and the clock is read here, so that access ends on time with no server running.
create or replace function guestpass.callers_roles() returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_user_id constant uuid := auth.uid();
  v_guest constant guestpass.account := guestpass.account(v_user_id);
  v_candidates text[];
begin
  if v_user_id = '00000000-0000-0000-0000-000000000000' then
    -- guestpass.trial_claims explains this.
    return coalesce((
      select jsonb_object_agg(id, null::text) from jsonb_array_elements_text(current_setting('request.jwt.claims')::jsonb -> 'guestpass_trial_tablos') id
    ), '{}');
  elsif v_guest.is_banned is not false then
    return '{}';
  elsif v_guest.is_client is not true then
    if not guestpass.is_asked_as_client() then
      return '{}';
    end if;
    v_candidates := array(
      select tablo_id from guestpass.member_access where user_id = v_user_id and guestpass_host.tablo_name(tablo_id) is not null
    );
  elsif to_regproc('guestpass_host.client_tablos') is not null then
    v_candidates := array(select guestpass_host.client_tablos(v_user_id));
  else
    v_candidates := array(select guestpass.known_tablos(v_user_id));
  end if;
  return coalesce((
    select jsonb_object_agg(id, g.role) from unnest(v_candidates) id
    left join guestpass.grants g on g.tablo_id = id and g.user_id = v_user_id
    where id is not null and (g.ends_at <= now()) is not true
      and (v_guest.is_client is not true or guestpass_host.tablo_role(id, v_user_id) is not null)
  ), '{}');
end $$;
revoke all on function guestpass.callers_roles from public, anon, authenticated;

-- Whether a member's request has the header. On the Data API it counts only once the gate has switched the role.
create or replace function guestpass.is_asked_as_client() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (current_setting('role') = 'guestpass_client' or session_user <> 'authenticator')
    and nullif(current_setting('request.headers', true), '')::json ->> 'x-guestpass' is not distinct from 'client';
end $$;
revoke all on function guestpass.is_asked_as_client from public, anon, authenticated;

create or replace function guestpass.value_checks(p_rule guestpass.allowed_writes) returns setof guestpass.value_check
language plpgsql set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_writable constant text[] := guestpass.chosen_columns(p_rule);
  v_tablo_keys constant guestpass.key[] := array(select k from guestpass.tablo_keys(v_table) k);
  v_key guestpass.key;
  v_condition text;
  v_columns text[];
begin
  for v_key in select * from guestpass.keys_of(v_table) loop
    -- A row's only key to the tablo was followed to find its tablo.
    continue when cardinality(v_tablo_keys) = 1 and (v_key.columns, v_key.parent) = ((v_tablo_keys[1]).columns, (v_tablo_keys[1]).parent);
    v_condition := guestpass.host_sql(v_table, v_key.only_when, 'policy');
    v_columns := guestpass.columns_deciding(v_key);
    if v_columns && v_writable then
      return next (v_columns, guestpass.any_of(
        guestpass.is_unset(v_table, v_key.columns), v_condition || ' is not true', guestpass.allowed_targets(v_key)
      ))::guestpass.value_check;
    end if;
  end loop;
  return query select * from guestpass.polymorphic_checks(v_table) c where c.columns && v_writable;
  return query select * from guestpass.tenant_column_checks(v_table) c where c.columns && v_writable;
  return query select * from guestpass.path_checks(v_table) c where c.columns && v_writable;
end $$;
revoke all on function guestpass.value_checks from public, anon, authenticated;

-- The columns whose values a guest chooses: the rule's, and those that are generated from them.
create or replace function guestpass.chosen_columns(p_rule guestpass.allowed_writes) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array_remove(p_rule.columns, p_rule.author) || array(
    select a.attname::text from pg_attribute a join pg_attrdef d on (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
    where a.attrelid = p_rule.relation and a.attgenerated <> ''
      and exists (select from unnest(p_rule.columns) name where strpos(pg_get_expr(d.adbin, d.adrelid), quote_ident(name)) > 0)
  );
end $$;
revoke all on function guestpass.chosen_columns from public, anon, authenticated;

-- The key's columns, and those that its condition reads.
create or replace function guestpass.columns_deciding(p_key guestpass.key) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return p_key.columns || guestpass.columns_in(
    p_key.relation, guestpass.printed_expression(p_key.relation, p_key.only_when), guestpass.alias(p_key.relation)
  );
end $$;
revoke all on function guestpass.columns_deciding from public, anon, authenticated;

-- Null where the key may only be left unset.
create or replace function guestpass.allowed_targets(p_key guestpass.key) returns text
language plpgsql set search_path = '' as $$
declare
  -- The tablo's own row decides which tenant's tables are shared, so its keys stay on its chain.
  v_scope constant text := case
    when p_key.relation = guestpass.tablo_table() and guestpass.sharing_kind(p_key.parent) = 'referenced' and guestpass.user_column(p_key.parent) is null
    then 'chain' else 'all'
  end;
  v_is_self constant text := case
    when guestpass.leads_to_user_id(p_key) and guestpass.can_hold_user_id(p_key.relation, p_key.columns[1])
    then guestpass.holds_callers_id(p_key.relation, p_key.columns[1])
  end;
begin
  if p_key.parent = 'auth.users'::regclass then
    return guestpass.any_of(v_is_self, guestpass.all_of(variadic array(
      select guestpass.person_is_visible(p_key, s.relation) from guestpass.shared_relations s
      where guestpass.user_column(s.relation) is not null order by s.relation::text
    )));
  end if;
  return guestpass.any_of(
    v_is_self, guestpass.points_to_visible_row(p_key, 'its_tablo.id', v_scope, guestpass.tables_in_cycle_with(p_key.parent)),
    case when guestpass.sharing_kind(p_key.parent) is distinct from 'referenced' and not guestpass.has_own_rows(p_key.parent) then guestpass.any_of(variadic array(
      select guestpass.all_of(guestpass.host_sql(p_key.relation, k.only_when, 'policy'), test)
      from guestpass.tablo_keys(p_key.relation) k, guestpass.equals_ancestors_key(p_key, k, guestpass.alias(p_key.relation), 1) test
      where test is not null
    )) end
  );
end $$;
revoke all on function guestpass.allowed_targets from public, anon, authenticated;

-- A key to auth.users points into every table of people, and to each row there that has the user's id.
create or replace function guestpass.person_is_visible(p_key guestpass.key, p_people regclass) returns text
language plpgsql set search_path = '' as $$
declare
  v_key guestpass.key := p_key;
  v_alias constant text := guestpass.alias(p_key.relation);
  v_identity constant text[] := guestpass.primary_key_columns(p_people);
begin
  v_key.parent := p_people;
  v_key.parent_columns := array[guestpass.user_column(p_people)];
  if exists (
    select from pg_index i
    where i.indrelid = p_people and i.indisunique and i.indpred is null and guestpass.column_names(p_people, i.indkey::smallint[]) = v_key.parent_columns
  ) then
    return coalesce(guestpass.points_to_visible_row(v_key, 'its_tablo.id'), 'false');
  end if;
  return coalesce(
    format('(select nullif(count(distinct (%s)), 0) from ', guestpass.quoted_list(v_identity))
      || guestpass.visible_rows(p_people, v_identity || v_key.parent_columns)
      || format(' visible_row where %s and visible_row.guestpass_tablo = its_tablo.id) = ', guestpass.key_matches(v_key, v_alias, 'visible_row'))
      || guestpass.with_owners_rights(
        'rows_of_person', p_key.relation, format('(select count(*) from %s person_row where %s)', p_people, guestpass.key_matches(v_key, v_alias, 'person_row')), 'bigint'
      ),
    'false'
  );
end $$;
revoke all on function guestpass.person_is_visible from public, anon, authenticated;

-- The referenced tables that point to this one and that it points back to. A row that was reached through
-- one of them does not open that table again, and would if a guest pointed to it directly.
create or replace function guestpass.tables_in_cycle_with(p_table regclass) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive pointer as materialized (
      select k.relation, k.parent from guestpass.shared_relations s, guestpass.pointers_to(s.relation) k
      where s.kind = 'referenced' and guestpass.sharing_kind(p_table) = 'referenced' and guestpass.sharing_kind(k.relation) = 'referenced'
    ), reached (relation) as (
      select p_table union select p.parent from reached r join pointer p on p.relation = r.relation
    )
    select distinct relation from pointer where parent = p_table and relation in (table reached)
  );
end $$;
revoke all on function guestpass.tables_in_cycle_with from public, anon, authenticated;

-- That p_key has the value of a key to the same table in the parent that p_step leads to, or in a row above it.
-- So a comment can carry its task's org_id although the tenant's row is not shared.
create or replace function guestpass.equals_ancestors_key(p_key guestpass.key, p_step guestpass.key, p_child_alias text, p_depth integer) returns text
language plpgsql set search_path = '' as $$
declare
  v_alias constant text := 'ancestor_' || p_depth;
  v_tests text[];
  v_test text;
  v_next record;
begin
  if not guestpass.has_own_rows(p_step.parent) then
    return null;
  end if;
  for v_next in
    select k.columns, k.only_when, guestpass.key_matches(
      (p_key.relation, p_key.columns, p_step.parent, k.columns, false, null, null)::guestpass.key, guestpass.alias(p_key.relation), v_alias
    ) as test
    from guestpass.keys_of(p_step.parent) k where (k.parent, k.parent_columns) = (p_key.parent, p_key.parent_columns)
    union all
    select k.columns, k.only_when, guestpass.equals_ancestors_key(p_key, k, v_alias, p_depth + 1) from guestpass.tablo_keys(p_step.parent) k
  loop
    continue when v_next.test is null;
    v_test := guestpass.exists_in(
      guestpass.visible_rows(p_step.parent, p_step.parent_columns || v_next.columns, 'own', guestpass.host_sql(p_step.parent, v_next.only_when, 'view')),
      guestpass.all_of(guestpass.key_matches(p_step, p_child_alias, v_alias), v_next.test), v_alias
    );
    v_tests := v_tests || v_test;
  end loop;
  return guestpass.any_of(variadic v_tests);
end $$;
revoke all on function guestpass.equals_ancestors_key from public, anon, authenticated;

-- A column whose links all have conditions must meet one of them, or it would point where nobody looks yet.
create or replace function guestpass.polymorphic_checks(p_table regclass) returns setof guestpass.value_check
language plpgsql set search_path = '' as $$
begin
  return query
    select
      array(select distinct unnest(guestpass.columns_deciding(l)) from guestpass.keys_of(p_table) l where l.columns = k.columns order by 1),
      guestpass.any_of(variadic guestpass.is_unset(p_table, k.columns) || array_agg(guestpass.host_sql(p_table, k.only_when, 'policy')))
    from guestpass.keys_of(p_table) k
    group by k.columns having bool_and(k.only_when is not null) order by k.columns;
end $$;
revoke all on function guestpass.polymorphic_checks from public, anon, authenticated;

-- A column such as org_id that the table of tablos has too must equal the tablo's, unless a key checks it.
-- A key of several columns checks nothing while one of them is null.
create or replace function guestpass.tenant_column_checks(p_table regclass) returns setof guestpass.value_check
language plpgsql set search_path = '' as $$
begin
  return query
    select name || array(select unnest(k.columns) from guestpass.keys_of(p_table) k where name = any (k.columns)), guestpass.any_of(
      guestpass.is_unset(p_table, array[name]),
      guestpass.points_to_visible_row((p_table, array[name], guestpass.tablo_table(), array[name], false, null, null)::guestpass.key, 'its_tablo.id'),
      case when (guestpass.column_type(p_table, name)).oid = 'uuid'::regtype then guestpass.holds_callers_id(p_table, name) end,
      guestpass.any_of(variadic array(select 'not ' || guestpass.is_unset(p_table, k.columns) from guestpass.keys_of(p_table) k where name = any (k.columns)))
    )
    from unnest(guestpass.column_names(p_table)) name
    where p_table <> guestpass.tablo_table() and name = any (guestpass.column_names(guestpass.tablo_table())) and guestpass.is_named_like_key(p_table, name)
      and not exists (select from guestpass.keys_of(p_table) k where k.columns = array[name]);
end $$;
revoke all on function guestpass.tenant_column_checks from public, anon, authenticated;

create or replace function guestpass.is_named_like_key(p_table regclass, p_column text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_column ~ '.(_id|Id|_by|By)$' and array[p_column] is distinct from guestpass.primary_key_columns(p_table);
end $$;
revoke all on function guestpass.is_named_like_key from public, anon, authenticated;

-- Columns that are named like a key, and that no foreign key or link explains.
create or replace function guestpass.unchecked_key_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select name from unnest(guestpass.column_names(p_table)) name
    where guestpass.is_named_like_key(p_table, name) and not exists (select from guestpass.keys_of(p_table) k where name = any (k.columns))
  );
end $$;
revoke all on function guestpass.unchecked_key_columns from public, anon, authenticated;

-- A path that a bucket is listed in must name the guest's own upload, or they could list any file and read it.
create or replace function guestpass.path_checks(p_table regclass) returns setof guestpass.value_check
language plpgsql set search_path = '' as $$
begin
  return query
    select array[b.path_column], guestpass.any_of(
      guestpass.is_unset(p_table, array[b.path_column]),
      guestpass.with_owners_rights('is_own_upload', p_table, format(
        '(select every(%s is true) from storage.objects where objects.bucket_id = any (%L) and objects.name = %s.%I::text)',
        guestpass.all_of(coalesce(guestpass.is_own_object(), 'false'), guestpass.is_in_own_folder()),
        array_agg(b.name order by b.name), guestpass.alias(p_table), b.path_column
      ))
    )
    from guestpass.shared_buckets b where b.listed_in = p_table group by b.path_column order by b.path_column;
end $$;
revoke all on function guestpass.path_checks from public, anon, authenticated;

-- Gives the view's name, or null where no row can be visible. p_visited keeps a cycle of referenced tables
-- from being followed twice.
create or replace function guestpass.visible_rows(
  p_table regclass, p_columns text[], p_scope text default 'all', p_condition text default null, p_visited regclass[] default '{}'
) returns text
language plpgsql set search_path = '' as $$
declare
  v_kind constant text := guestpass.sharing_kind(p_table);
  v_columns constant text := (
    select string_agg(distinct format('%s.%I, ', guestpass.alias(p_table), name), '') from unnest(p_columns) name
  );
  v_branches guestpass.branch[];
begin
  if p_table = guestpass.tablo_table() then
    v_branches := array[(
      format('%s.%I', guestpass.alias(p_table), (guestpass.primary_key(p_table)).name), null,
      guestpass.all_of(guestpass.is_guests_tablo(), guestpass.only_when(p_table, 'view'))
    )::guestpass.branch];
  elsif v_kind = 'rows' then
    v_branches := array(select b from guestpass.key_branches(p_table, p_scope) b);
  elsif v_kind = 'lookup' then
    v_branches := array[('null::text', null, guestpass.all_of(guestpass.has_any_tablo(), guestpass.only_when(p_table, 'view')))::guestpass.branch];
  elsif p_scope = 'self' and guestpass.user_column(p_table) is not null then
    v_branches := array[('null::text', null, guestpass.holds_callers_id(p_table, guestpass.user_column(p_table)))::guestpass.branch];
  elsif v_kind = 'referenced' and p_scope <> 'self' then
    v_branches := array(select b from guestpass.pointer_branches(p_table, p_scope, p_visited) b);
  end if;

  -- From Postgres 16 on, a view of one table is printed without the table's name. The empty join keeps the
  -- printed checksum the same across that upgrade.
  return (
    select guestpass.policy_view('visible', p_table, string_agg(format(
      'select %s%s as guestpass_tablo from %s %s where %s',
      v_columns, b.tablo, p_table, coalesce(b.joins, 'cross join (select) one_row'), coalesce(guestpass.all_of(b.test, p_condition), 'true')
    ), ' union all '))
    from unnest(v_branches) b having count(*) > 0
  );
end $$;
revoke all on function guestpass.visible_rows from public, anon, authenticated;

-- A row that has both a key to the tenant and one to a tablo is seen through that tablo alone.
create or replace function guestpass.key_branches(p_table regclass, p_scope text) returns setof guestpass.branch
language plpgsql set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_table);
  v_key guestpass.key;
  v_parents text;
  v_test text;
begin
  if not guestpass.has_usable_keys(p_table) then
    return;
  end if;
  for v_key in select * from guestpass.tablo_keys(p_table) k where p_scope <> 'own' or guestpass.has_own_rows(k.parent) loop
    v_test := guestpass.all_of(
      guestpass.host_sql(p_table, v_key.only_when, 'view'), guestpass.only_when(p_table, 'view'),
      guestpass.set_keys_lead_to_visible_rows(p_table, 'view', p_except => v_key.columns),
      guestpass.all_of(variadic array(
        select distinct guestpass.is_unset(p_table, k.columns) from guestpass.tablo_keys(p_table) k
        where k.columns <> v_key.columns and guestpass.has_own_rows(k.parent) and not guestpass.has_own_rows(v_key.parent)
      ))
    );
    if guestpass.is_key_of_tablo(v_key) then
      return next (format('%s.%I', v_alias, v_key.columns[1]), null, guestpass.all_of(guestpass.leads_to_visible_row(v_key), v_test))::guestpass.branch;
      continue;
    end if;
    v_parents := guestpass.visible_parents(v_key, p_scope);
    if v_parents is not null then
      return next (
        'visible_row.guestpass_tablo', format('join %s visible_row on %s', v_parents, guestpass.key_matches(v_key, v_alias, 'visible_row')), v_test
      )::guestpass.branch;
    end if;
  end loop;
end $$;
revoke all on function guestpass.key_branches from public, anon, authenticated;

-- Members write pointers too, so only_when may ask of the tablo through which a row is reached. That tablo's
-- guests pass regardless, as they are in none of the host's tenants.
create or replace function guestpass.pointer_branches(p_table regclass, p_scope text, p_visited regclass[]) returns setof guestpass.branch
language plpgsql set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_table);
  v_test text := guestpass.only_when(p_table, 'view');
  v_tablo_join text;
  v_key guestpass.key;
  v_pointers text;
begin
  if guestpass.names_tablo(p_table, guestpass.only_when_source(p_table)) then
    v_tablo_join := format(' join %s tablo on tablo.%I = visible_row.guestpass_tablo', guestpass.tablo_table(), (guestpass.primary_key(guestpass.tablo_table())).name);
    v_test := guestpass.any_of(
      v_test, 'guestpass_policy.is_guest_of(visible_row.guestpass_tablo::text, ' || v_alias || '.' || quote_ident(guestpass.user_column(p_table)) || '::text)'
    );
  end if;
  for v_key in
    select * from guestpass.pointers_to(p_table) k
    where k.relation <> all (p_visited)
      and (p_scope <> 'chain' or k.relation = guestpass.tablo_table() or guestpass.sharing_kind(k.relation) = 'referenced')
  loop
    v_pointers := guestpass.pointing_rows(v_key, p_scope, p_visited);
    if v_pointers is not null then
      return next (
        'visible_row.guestpass_tablo',
        format('join %s visible_row on %s%s', v_pointers, guestpass.key_matches(v_key, 'visible_row', v_alias), v_tablo_join), v_test
      )::guestpass.branch;
    end if;
  end loop;
end $$;
revoke all on function guestpass.pointer_branches from public, anon, authenticated;

-- The visible rows whose key counts as a pointer. Those that are shared with the whole tenant point to nothing.
create or replace function guestpass.pointing_rows(p_key guestpass.key, p_scope text, p_visited regclass[]) returns text
language plpgsql set search_path = '' as $$
begin
  return guestpass.visible_rows(
    p_key.relation, p_key.columns, case guestpass.sharing_kind(p_key.relation) when 'referenced' then p_scope else 'own' end,
    guestpass.host_sql(p_key.relation, p_key.only_when, 'view'), p_visited || p_key.parent
  );
end $$;
revoke all on function guestpass.pointing_rows from public, anon, authenticated;

-- A table hangs on a referenced one only along the tablo's own chain.
create or replace function guestpass.visible_parents(p_key guestpass.key, p_scope text default 'all') returns text
language plpgsql set search_path = '' as $$
begin
  return guestpass.visible_rows(
    p_key.parent, p_key.parent_columns, case guestpass.sharing_kind(p_key.parent) when 'referenced' then 'chain' else p_scope end
  );
end $$;
revoke all on function guestpass.visible_parents from public, anon, authenticated;

-- Null for a null view.
create or replace function guestpass.exists_in(p_view text, p_test text, p_alias text default 'visible_row') returns text
language plpgsql immutable set search_path = '' as $$
begin
  return 'exists (select from ' || p_view || ' ' || p_alias || ' where ' || p_test || ')';
end $$;
revoke all on function guestpass.exists_in from public, anon, authenticated;

-- That the key leads to a visible row of any kind, seen through the tablo p_tablo if that is given.
create or replace function guestpass.points_to_visible_row(p_key guestpass.key, p_tablo text, p_scope text default 'all', p_not_through regclass[] default '{}')
returns text
language plpgsql set search_path = '' as $$
declare
  v_match constant text := guestpass.key_matches(p_key, guestpass.alias(p_key.relation), 'visible_row');
  v_kind constant text := guestpass.sharing_kind(p_key.parent);
begin
  return guestpass.any_of(
    case when v_kind = 'referenced' then guestpass.exists_in(guestpass.visible_rows(p_key.parent, p_key.parent_columns, 'self'), v_match) end,
    guestpass.exists_in(
      guestpass.visible_rows(p_key.parent, p_key.parent_columns, p_scope, null, p_not_through),
      guestpass.all_of(v_match, case when v_kind <> 'lookup' then 'visible_row.guestpass_tablo = ' || p_tablo end)
    )
  );
end $$;
revoke all on function guestpass.points_to_visible_row from public, anon, authenticated;

create or replace function guestpass.policy_names_by_purpose() returns jsonb
language plpgsql immutable set search_path = '' as $$
begin
  return '{
    "permit": "guestpass: shared with clients",
    "rows": "guestpass: clients keep to their tablos",
    "hint": "guestpass: index hint, which hides no row",
    "insert": "guestpass: what clients may insert",
    "update": "guestpass: what clients may update",
    "delete": "guestpass: what clients may delete",
    "guard": "guestpass: shut if a policy is missing",
    "members": "guestpass: members read files as guests"
  }';
end $$;
revoke all on function guestpass.policy_names_by_purpose from public, anon, authenticated;

create or replace function guestpass.policy_names() returns name[]
language plpgsql immutable set search_path = '' as $$
begin
  return array(select value::name from jsonb_each_text(guestpass.policy_names_by_purpose()));
end $$;
revoke all on function guestpass.policy_names from public, anon, authenticated;

create or replace function guestpass.policy_name(p_purpose text) returns name
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.policy_names_by_purpose() ->> p_purpose;
end $$;
revoke all on function guestpass.policy_name from public, anon, authenticated;

create or replace function guestpass.our_policies(p_table regclass) returns setof pg_policy
language plpgsql stable set search_path = '' as $$
begin
  return query select * from pg_policy where polrelid = p_table and polname = any (guestpass.policy_names());
end $$;
revoke all on function guestpass.our_policies from public, anon, authenticated;

-- One table's rule can change another's policies, so all are worked out, and those that differ are replaced.
-- p_subject is the table that the host's call named: its grants are written too, and the call fails if it
-- leaves that table, or one that was sound, without policies. Any other such table is shut with a warning,
-- so that an earlier fault never blocks an unshare or an upgrade.
create or replace function guestpass.write_sharing(p_subject regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_required regclass[];
  v_has_changed boolean;
  v_table regclass;
begin
  select p_subject || array_agg(w.relation) filter (where p_subject is not null and w.problem is null and w.checksums && today),
    bool_or(w.checksums[1] <> today[1])
  into v_required, v_has_changed
  from guestpass.written_policies w, guestpass.checksums(w.relation) today;

  perform guestpass.follow_tablo_key_type();
  perform guestpass.add_later_links();
  perform guestpass.grant_helpers();
  perform guestpass.end_storage_grants();

  -- A view is reused by its name. After a rename or a change by hand it may no longer be what its name says.
  if v_has_changed then
    perform guestpass.drop_policies(relation) from unnest(array(select w.relation from guestpass.written_policies w)) relation;
    perform guestpass.drop_unused_objects();
  end if;
  perform guestpass.drop_policies(relation) from unnest(array(
    select w.relation from guestpass.written_policies w except select guestpass.shared_tables()
  )) relation;

  for v_table in select each from guestpass.shared_tables() each order by each = p_subject desc, each::text loop
    begin
      perform guestpass.write_policies(v_table, guestpass.read_policies(v_table) || guestpass.write_rule_policies(v_table), null);
    exception when others then
      if v_table = any (v_required) then
        raise;
      end if;
      perform guestpass.shut_table(v_table, sqlerrm);
    end;
  end loop;

  perform guestpass.write_grants(p_subject);
  perform guestpass.drop_unused_objects();
  perform guestpass.take_column_snapshots();
end $$;
revoke all on function guestpass.write_sharing from public, anon, authenticated;

-- For a host whose audit found a table's policies or grants changed.
create or replace function guestpass.rewrite_policies(relation regclass) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  perform guestpass.write_sharing(relation);
end $$;
revoke all on function guestpass.rewrite_policies from public, anon, authenticated;

create or replace function guestpass.shared_tables() returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select relation from guestpass.shared_relations where not guestpass.is_view(relation) and guestpass.alias(relation) is not null
    union all
    select to_regclass('storage.objects') where to_regclass('storage.objects') is not null and exists (select from guestpass.shared_buckets);
end $$;
revoke all on function guestpass.shared_tables from public, anon, authenticated;

-- Reads stay if they can.
create or replace function guestpass.shut_table(p_table regclass, p_problem text) returns void
language plpgsql set search_path = '' as $$
declare
  v_no_writes constant guestpass.policy[] := array(
    select guestpass.restriction(command, 'false') from unnest('{insert, update, delete}'::text[]) command
  );
begin
  perform guestpass.write_policies(p_table, guestpass.read_policies(p_table) || v_no_writes, p_problem);
  raise warning 'Clients can no longer write %: %', p_table, p_problem;
exception when others then
  perform guestpass.write_policies(p_table, array[guestpass.restriction('rows', 'false')], p_problem);
  raise warning 'Clients can no longer read %: %', p_table, p_problem;
end $$;
revoke all on function guestpass.shut_table from public, anon, authenticated;

-- The permissive policy is always true, which folds away the host's policies that have no `to` clause, so
-- restrictive ones hold the tests. The host's `drop … cascade` can take one of those. The guard names no
-- column and so remains, to shut the table. The permissive policy calls the same function to go when it goes.
create or replace function guestpass.write_policies(p_table regclass, p_policies guestpass.policy[], p_problem text) returns void
language plpgsql set search_path = '' as $$
declare
  v_is_whole constant text := format('guestpass_policy.has_policies(%L, %s)', p_table, cardinality(p_policies) + 2);
  v_script constant text := (
    select string_agg(format('create policy %I on %s %s', guestpass.policy_name(p.purpose), p_table, p.definition), E';\n')
    from unnest(p_policies || array[
      ('permit', format('to guestpass_client using (true or %s)', v_is_whole))::guestpass.policy,
      guestpass.restriction('guard', format('(select %s)', v_is_whole), guestpass.all_of(format('(select %s)', v_is_whole), guestpass.may_write(p_table)))
    ]) p
  );
begin
  if not exists (select from guestpass.written_policies where relation = p_table and source_digest = md5(v_script)) then
    perform guestpass.drop_policies(p_table);
    perform guestpass.execute_as_written(v_script);
    insert into guestpass.written_policies values (p_table, md5(v_script), guestpass.checksums(p_table), p_problem);
  end if;
end $$;
revoke all on function guestpass.write_policies from public, anon, authenticated;

-- A restrictive policy. The purpose 'hint' is for reads, a command for that command, and any other for all.
create or replace function guestpass.restriction(p_purpose text, p_test text, p_new_row_test text default null) returns guestpass.policy
language plpgsql immutable set search_path = '' as $$
begin
  return (p_purpose, concat(
    'as restrictive for ', case when p_purpose in ('insert', 'update', 'delete') then p_purpose when p_purpose = 'hint' then 'select' else 'all' end,
    ' to guestpass_client ', case when p_purpose = 'insert' then 'with check (' else 'using (' end, coalesce(p_test, 'false'), ')',
    ' with check (' || p_new_row_test || ')'
  ));
end $$;
revoke all on function guestpass.restriction from public, anon, authenticated;

create or replace function guestpass.drop_policies(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_name name;
begin
  foreach v_name in array array(select polname from guestpass.our_policies(p_table)) loop
    execute format('drop policy %I on %s', v_name, p_table);
  end loop;
  delete from guestpass.written_policies where relation = p_table;
end $$;
revoke all on function guestpass.drop_policies from public, anon, authenticated;

-- The adapter of `guestpass init` casts an id to the key's type, which the host may have changed.
create or replace function guestpass.follow_tablo_key_type() returns void
language plpgsql set search_path = '' as $$
declare
  v_type constant text := (guestpass.primary_key(guestpass.tablo_table())).type;
begin
  if guestpass.has_stale_tablo_key() then
    drop function guestpass_host.tablo_key;
    execute format(
      'create function guestpass_host.tablo_key(p_tablo_id text) returns %s language plpgsql stable set search_path = public, extensions, pg_temp as %L',
      v_type, format('begin return p_tablo_id::%s; exception when data_exception or integrity_constraint_violation then return null; end', v_type)
    );
    revoke all on function guestpass_host.tablo_key from public, anon, authenticated;
  end if;
end $$;
revoke all on function guestpass.follow_tablo_key_type from public, anon, authenticated;

create or replace function guestpass.has_stale_tablo_key() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.has_init_adapter() and exists (
    select from pg_proc p, guestpass.primary_key(guestpass.tablo_table()) key
    where p.oid = to_regproc('guestpass_host.tablo_key') and substring(p.prosrc from '^begin return p_tablo_id::(.*); exception') <> key.type
  );
end $$;
revoke all on function guestpass.has_stale_tablo_key from public, anon, authenticated;

create or replace function guestpass.write_rule_policies(p_table regclass) returns guestpass.policy[]
language plpgsql set search_path = '' as $$
declare
  v_rule constant guestpass.allowed_writes := guestpass.write_rule(p_table);
  v_is_allowed text;
  v_policies guestpass.policy[] := '{}';
begin
  if p_table = to_regclass('storage.objects') then
    return guestpass.upload_policies();
  elsif v_rule.relation is null then
    return v_policies;
  end if;
  perform guestpass.require_safe_rule(v_rule);
  v_is_allowed := guestpass.all_of(guestpass.has_role_in('its_tablo.id', v_rule.roles), guestpass.is_by_guest(v_rule));

  if 'insert' = any (v_rule.commands) then
    v_policies := v_policies || guestpass.restriction('insert', guestpass.in_its_tablo(p_table, guestpass.all_of(
      v_is_allowed, guestpass.all_of(variadic array(select c.test from guestpass.value_checks(v_rule) c))
    )));
  end if;
  if 'update' = any (v_rule.commands) then
    v_policies := v_policies || guestpass.restriction(
      'update', guestpass.in_its_tablo(p_table, v_is_allowed),
      guestpass.in_its_tablo(p_table, guestpass.all_of(guestpass.is_by_guest(v_rule), guestpass.changes_are_allowed(v_rule)))
    );
  end if;
  if 'delete' = any (v_rule.commands) then
    v_policies := v_policies || guestpass.restriction(
      'delete', guestpass.all_of(guestpass.may_write(p_table), guestpass.in_its_tablo(p_table, v_is_allowed))
    );
  end if;
  return v_policies;
end $$;
revoke all on function guestpass.write_rule_policies from public, anon, authenticated;

-- What holds for a write that was granted by hand as well. A member could change their row later with a
-- member's rights, past these checks, so they write only where the host has said so.
create or replace function guestpass.may_write(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return case
    when guestpass.sharing_kind(p_table) <> 'rows' then 'false'
    when (guestpass.write_rule(p_table)).members is not true then 'not (select guestpass_policy.is_member_guest())'
  end;
end $$;
revoke all on function guestpass.may_write from public, anon, authenticated;

-- That the row belongs to exactly one of the guest's tablos, and passes the test there.
create or replace function guestpass.in_its_tablo(p_table regclass, p_test text) returns text
language plpgsql set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_table);
  v_tablos text;
begin
  if p_table = guestpass.tablo_table() then
    v_tablos := format('select %s.%I', v_alias, (guestpass.primary_key(p_table)).name);
  else
    select string_agg(
      'select distinct visible_row.guestpass_tablo from ' || guestpass.visible_parents(k, 'own') || ' visible_row where '
        || guestpass.all_of(guestpass.key_matches(k, v_alias, 'visible_row'), guestpass.host_sql(p_table, k.only_when, 'policy')),
      ' union '
    ) into v_tablos
    from guestpass.tablo_keys(p_table) k where guestpass.has_own_rows(k.parent);
  end if;
  return coalesce(
    '(select count(*) = 1 and every(' || guestpass.all_of('its_tablo.id is not null', p_test) || ' is true) from (' || v_tablos || ') its_tablo (id))', 'false'
  );
end $$;
revoke all on function guestpass.in_its_tablo from public, anon, authenticated;

-- Null for null roles, which stand for every role.
create or replace function guestpass.has_role_in(p_tablo text, p_roles text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return (
    select p_tablo || '::text = any (array(' || string_agg(format('select guestpass_policy.tablo_ids(%L)', name), ' union all ') || '))'
    from unnest(p_roles) name
  );
end $$;
revoke all on function guestpass.has_role_in from public, anon, authenticated;

-- The author is the guest's id, or the key of their own row in a table of people. Null without an author.
create or replace function guestpass.is_by_guest(p_rule guestpass.allowed_writes) returns text
language plpgsql set search_path = '' as $$
declare
  v_key constant guestpass.key := (
    select k from guestpass.keys_of(p_rule.relation) k
    where k.columns = array[p_rule.author] and k.only_when is null
    order by guestpass.leads_to_user_id(k) is true desc, guestpass.user_column(k.parent) is null limit 1
  );
begin
  if p_rule.author is null then
    return null;
  end if;
  perform guestpass.require_columns(p_rule.relation, array[p_rule.author]);
  if guestpass.user_column(v_key.parent) is not null and guestpass.leads_to_user_id(v_key) is not true then
    return guestpass.exists_in(
      guestpass.visible_rows(v_key.parent, v_key.parent_columns, 'self'), guestpass.key_matches(v_key, guestpass.alias(p_rule.relation), 'visible_row')
    );
  elsif guestpass.can_hold_user_id(p_rule.relation, p_rule.author) then
    return guestpass.holds_callers_id(p_rule.relation, p_rule.author);
  end if;
  raise '%.% holds neither a user''s id nor the key of a shared table of people. Name another author, or run first: select guestpass.share_referenced(%, columns => %, user_column => ''<column>'');',
    p_rule.relation, p_rule.author, quote_literal(coalesce(v_key.parent::text, '<table>')), quote_literal(coalesce(v_key.parent_columns, '{id}'));
end $$;
revoke all on function guestpass.is_by_guest from public, anon, authenticated;

-- The view shows the row as it was when the statement began. An update that changes the primary key finds no
-- such row, and is refused.
create or replace function guestpass.changes_are_allowed(p_rule guestpass.allowed_writes) returns text
language plpgsql set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_alias constant text := guestpass.alias(v_table);
  v_identity constant guestpass.key := guestpass.identity_key(v_table);
  v_checks constant guestpass.value_check[] := array(select c from guestpass.value_checks(p_rule) c);
begin
  return coalesce(guestpass.exists_in(
    guestpass.visible_rows(v_table, v_identity.columns || array(select unnest(c.columns) from unnest(v_checks) c), 'own'),
    guestpass.all_of(variadic array[guestpass.key_matches(v_identity, v_alias, 'old_row'), 'old_row.guestpass_tablo = its_tablo.id'] || array(
      select guestpass.any_of(
        guestpass.all_of(variadic array(
          select format('old_row.%I::text is not distinct from %s.%1$I::text', name, v_alias) from unnest(c.columns) name
        )),
        c.test
      )
      from unnest(v_checks) c
    )),
    'old_row'
  ), 'false');
end $$;
revoke all on function guestpass.changes_are_allowed from public, anon, authenticated;

-- A function with its owner's rights may not change role, so this one has its caller's.
create or replace function guestpass.attempt(p_claims json, p_statement text, out has_rows boolean, out failure text)
language plpgsql set search_path = '' as $$
declare
  v_count bigint;
begin
  -- A function that another role has run on this connection would not look its names up again.
  discard plans;
  perform set_config('request.jwt.claims', p_claims::text, true), set_config('role', p_claims ->> 'role', true),
    set_config('request.method', 'GET', true), set_config('search_path', 'public, extensions', true);
  execute p_statement;
  get diagnostics v_count = row_count;
  has_rows := v_count > 0;
  raise sqlstate 'GP002';
exception
  when sqlstate 'GP002' then null;
  when others then failure := sqlerrm;
end $$;
revoke all on function guestpass.attempt from public, anon, authenticated;
grant execute on function guestpass.attempt to service_role;

-- Those of a client who has some of the real tablos, since a host's policy may fail only when it meets a row.
-- tablo_ids() honours the list for the nil id alone, which Auth gives to no account.
create or replace function guestpass.trial_claims() returns json
language plpgsql stable set search_path = '' as $$
declare
  v_ids text[];
begin
  execute format('select array(select %I::text from %s limit 100)', (guestpass.primary_key(guestpass.tablo_table())).name, guestpass.tablo_table())
  into v_ids;
  return json_build_object('role', 'guestpass_client', 'sub', '00000000-0000-0000-0000-000000000000', 'guestpass_trial_tablos', v_ids);
end $$;
revoke all on function guestpass.trial_claims from public, anon, authenticated;

create or replace function guestpass.trial_read(p_relation regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('select %s from %s limit 1', guestpass.quoted_list(coalesce(guestpass.shared_columns(p_relation), '{bucket_id, name}')), p_relation);
end $$;
revoke all on function guestpass.trial_read from public, anon, authenticated;

create or replace function guestpass.require_readable(p_relation regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_failure constant text := (guestpass.attempt(guestpass.trial_claims(), guestpass.trial_read(p_relation))).failure;
begin
  if v_failure is not null then
    raise 'A client''s read of % fails: %. If a policy of yours has no `to` clause, give it `to anon, authenticated`. If only_when calls a function, let guestpass_client run it.%',
      p_relation, v_failure, coalesce(' Run: ' || guestpass.fix_for_failure(p_relation, v_failure), '');
  end if;
end $$;
revoke all on function guestpass.require_readable from public, anon, authenticated;

-- Null where the failure has no known cause.
create or replace function guestpass.fix_for_failure(p_relation regclass, p_failure text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(
    (
      select string_agg(format('alter policy %I on %s to anon, authenticated;', polname, p_relation), ' ' order by polname)
      from pg_policy where polrelid = p_relation and not polpermissive and polroles = '{0}'
    ),
    (
      select string_agg(format('grant execute on function %s to guestpass_client;', oid::regprocedure), ' ') from pg_proc
      where p_failure = 'permission denied for function ' || proname and guestpass.is_hosts_schema(pronamespace)
    ),
    (
      select format('grant usage on schema %I to guestpass_client;', nspname) from pg_namespace
      where p_failure = 'permission denied for schema ' || nspname and guestpass.is_hosts_schema(oid)
    )
  );
end $$;
revoke all on function guestpass.fix_for_failure from public, anon, authenticated;

-- Without tablo_id or listed_in, an object's first folder is its tablo's id.
create or replace function guestpass.share_bucket(
  name text, only_when text default null, tablo_id text default null, listed_in regclass default null, path_column text default null
) returns void
language plpgsql set search_path = '' as $$
declare
  v_note guestpass.finding;
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  if to_regclass('storage.objects') is null then
    raise 'This project has no Storage, so there is no bucket to share.';
  elsif not (select relrowsecurity from pg_class where oid = 'storage.objects'::regclass) then
    raise 'storage.objects has no row security. Run: alter table storage.objects enable row level security;';
  elsif coalesce(name, '') = '' then
    raise 'Name the bucket to share: select guestpass.share_bucket(''<name>'');';
  elsif tablo_id is not null and num_nonnulls(listed_in, path_column) > 0 then
    raise 'Give either tablo_id or listed_in, not both: select guestpass.share_bucket(%, tablo_id => %);', quote_literal(name), quote_literal(tablo_id);
  elsif num_nonnulls(listed_in, path_column) = 1 then
    raise 'listed_in and path_column go together: select guestpass.share_bucket(%, listed_in => %, path_column => %);',
      quote_literal(name), quote_literal(coalesce(listed_in::text, '<table>')), quote_literal(coalesce(path_column, '<column>'));
  elsif listed_in is not null then
    perform guestpass.require_file_list(listed_in, path_column);
  end if;
  perform guestpass.parse_expression('storage.objects', only_when, 'only_when');
  perform guestpass.parse_expression('storage.objects', tablo_id, 'tablo_id');

  insert into guestpass.shared_buckets (name, only_when, tablo_id, listed_in, path_column)
  values (share_bucket.name, share_bucket.only_when, share_bucket.tablo_id, share_bucket.listed_in, share_bucket.path_column)
  on conflict on constraint shared_buckets_pkey do update
  set only_when = excluded.only_when, tablo_id = excluded.tablo_id, listed_in = excluded.listed_in, path_column = excluded.path_column;
  perform guestpass.write_sharing('storage.objects');
  perform guestpass.require_readable('storage.objects');

  for v_note in select * from guestpass.bucket_warnings(name) union all select * from guestpass.storage_role_findings() loop
    raise warning '%: %', v_note.object, concat_ws(' Run: ', v_note.problem, v_note.fix);
  end loop;
  if listed_in is not null then
    perform guestpass.warn_of_missing_indexes(array[(listed_in, array[path_column], null, null, null, null, null)::guestpass.key]);
  end if;
end $$;
revoke all on function guestpass.share_bucket from public, anon, authenticated;

create or replace function guestpass.require_file_list(p_table regclass, p_path_column text) returns void
language plpgsql stable set search_path = '' as $$
begin
  perform guestpass.require_columns(p_table, array[p_path_column]);
  if guestpass.is_view(p_table) then
    raise '% is a view. Name the table under it: listed_in => ''<table>''', p_table;
  elsif guestpass.shared_columns(p_table) is null or guestpass.sharing_kind(p_table) = 'empty' then
    raise 'Clients see no row of %. Run first: select guestpass.share(%);', p_table, quote_literal(p_table);
  elsif (guestpass.column_type(p_table, p_path_column)).typcategory <> 'S' then
    raise '%.% is not text. Name the column that holds an object''s name: path_column => ''<column>''', p_table, p_path_column;
  end if;
end $$;
revoke all on function guestpass.require_file_list from public, anon, authenticated;

-- It lasts until the bucket is unshared.
create or replace function guestpass.allow_uploads(bucket text, role text default null) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  update guestpass.shared_buckets set allows_uploads = true, upload_roles = guestpass.comma_list('role', role) where name = bucket;
  if not found then
    raise 'The bucket % is not shared. Run first: select guestpass.share_bucket(%);', quote_nullable(bucket), quote_nullable(bucket);
  elsif guestpass.is_own_object() is null then
    raise 'storage.objects has no column owner_id or owner, so a client''s files cannot be told from others''. Upgrade Storage.';
  end if;
  perform guestpass.write_sharing('storage.objects');
end $$;
revoke all on function guestpass.allow_uploads from public, anon, authenticated;

create or replace function guestpass.unshare_bucket(name text) returns void
language plpgsql set search_path = '' as $$
begin
  if exists (select from guestpass.shared_buckets b where b.name = unshare_bucket.name) then
    perform guestpass.follow_schema_changes();
    delete from guestpass.shared_buckets b where b.name = unshare_bucket.name;
    perform guestpass.write_sharing(null);
  end if;
end $$;
revoke all on function guestpass.unshare_bucket from public, anon, authenticated;

-- A missing bucket is no error: the Supabase CLI makes those of config.toml after the migrations.
create or replace function guestpass.bucket_warnings(p_name text) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
declare
  v_bucket jsonb;
begin
  if to_regclass('storage.buckets') is null then
    return;
  end if;
  select to_jsonb(b) into v_bucket from storage.buckets b where b.id = p_name;
  if not found then
    return query select 'bucket ' || p_name,
      format('It is shared, and there is no bucket %L yet. Unless config.toml or the dashboard makes it, mend the name.', p_name), null;
  elsif v_bucket -> 'public' = 'true' then
    return query select 'bucket ' || p_name,
      'It is shared and public. Storage serves its files to anyone who has the address, whichever tablo they belong to.',
      format('update storage.buckets set public = false where id = %L;', p_name);
  end if;
end $$;
revoke all on function guestpass.bucket_warnings from public, anon, authenticated;

-- Storage switches to a token's role through its membership of authenticator, which older projects lack.
create or replace function guestpass.storage_role_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select 'supabase_storage_admin', 'Storage cannot switch to the client role, so clients can read no file.',
      'grant guestpass_client to supabase_storage_admin;'
    from pg_roles r
    where r.rolname = 'supabase_storage_admin' and exists (select from guestpass.shared_buckets) and not guestpass.can_take_client_role(r.rolname);
end $$;
revoke all on function guestpass.storage_role_findings from public, anon, authenticated;

-- Declares that the column holds the parent's primary key, in the rows that meet the condition.
create or replace function guestpass.link(relation regclass, column_name text, parent regclass, only_when text default null) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  if 2 > (select count(*) from unnest(array[relation, parent]) each (oid) join pg_class c on c.oid = each.oid where c.relkind in ('r', 'p')) then
    raise 'A link joins two tables. Write it as: select guestpass.link(''public.comments'', ''task_id'', ''public.tasks'');';
  elsif not exists (select from guestpass.primary_key(parent)) then
    raise 'A link leads to a primary key of one column, which % lacks. Run: alter table % add primary key (<column>);', parent, parent;
  end if;
  perform guestpass.require_columns(relation, array[column_name]);
  perform guestpass.parse_expression(relation, only_when, 'only_when');

  delete from guestpass.links l where (l.relation, l.column_name, l.parent) = (link.relation, link.column_name, link.parent);
  insert into guestpass.links values (link.relation, link.column_name, link.parent, link.only_when);
  perform guestpass.write_sharing(relation);
end $$;
revoke all on function guestpass.link from public, anon, authenticated;

-- A foreign key that is declared twice counts once, and so does one to a partitioned table.
create or replace function guestpass.keys_of(p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query
    select p_table, guestpass.column_names(p_table, k.conkey), k.confrelid::regclass, guestpass.column_names(k.confrelid, k.confkey),
      false, min(k.conname::text) collate "default", null::text
    from pg_constraint k
    where k.conrelid = p_table and k.contype = 'f'
      and not exists (select from pg_constraint whole where whole.oid = k.conparentid and whole.conrelid = p_table)
    group by k.conkey, k.confrelid, k.confkey
    order by k.conkey, k.confrelid::regclass::text, k.confkey;
  return query
    select p_table, guestpass.renamed_columns(p_table, array[l.column_name]), l.parent, guestpass.primary_key_columns(l.parent),
      true, null::text, l.only_when
    from guestpass.links l where l.relation = p_table and cardinality(guestpass.primary_key_columns(l.parent)) = 1
    order by l.column_name, l.parent::text;
end $$;
revoke all on function guestpass.keys_of from public, anon, authenticated;

-- The keys by which the table's rows belong to a tablo.
create or replace function guestpass.tablo_keys(p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query
    select p_table, guestpass.renamed_columns(p_table, k.columns), k.parent, guestpass.renamed_columns(k.parent, k.parent_columns),
      k.is_link, null::text, l.only_when
    from guestpass.shared_keys k
    left join guestpass.links l on k.is_link and (l.relation, array[l.column_name], l.parent) = (k.relation, k.columns, k.parent)
    where k.relation = p_table
    order by k.columns, k.parent::text, k.is_link;
end $$;
revoke all on function guestpass.tablo_keys from public, anon, authenticated;

-- The keys through which visible rows open rows of a referenced table. Only shared columns count, and
-- a person's row points to nothing, or an author's org_id would open their other tenant.
create or replace function guestpass.pointers_to(p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
declare
  v_user_column constant text := guestpass.user_column(p_table);
begin
  return query
    select k.relation, k.columns, p_table, case when k.parent = p_table then k.parent_columns else array[v_user_column] end,
      k.is_link, k.foreign_key, k.only_when
    from guestpass.shared_relations s, guestpass.keys_of(s.relation) k
    where (k.parent = p_table or (k.parent = 'auth.users'::regclass and k.parent_columns = '{id}' and v_user_column is not null))
      and s.relation <> p_table and k.columns <@ guestpass.shared_columns(s.relation)
      and case s.kind when 'referenced' then guestpass.user_column(s.relation) is null else guestpass.has_own_rows(s.relation) end
    order by k.relation::text, k.columns, k.is_link;
end $$;
revoke all on function guestpass.pointers_to from public, anon, authenticated;

-- Whether rows of the table can belong to one tablo, and not only to the tablo's whole tenant.
create or replace function guestpass.has_own_rows(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.tablo_table() = any (guestpass.with_ancestors(p_table));
end $$;
revoke all on function guestpass.has_own_rows from public, anon, authenticated;

create or replace function guestpass.with_ancestors(p_table regclass) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive family (relation) as (
      select p_table union select k.parent from family f join guestpass.shared_keys k on k.relation = f.relation
    )
    select relation from family
  );
end $$;
revoke all on function guestpass.with_ancestors from public, anon, authenticated;

create or replace function guestpass.with_descendants(p_table regclass) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive family (relation) as (
      select p_table union select k.relation from family f join guestpass.shared_keys k on k.parent = f.relation
    )
    select relation from family
  );
end $$;
revoke all on function guestpass.with_descendants from public, anon, authenticated;

-- Whether the key's parent column is a user's id: that of auth.users, or one that stands for it.
create or replace function guestpass.leads_to_user_id(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (p_key.parent = 'auth.users'::regclass and p_key.parent_columns = '{id}')
    or p_key.parent_columns = array[guestpass.user_column(p_key.parent)]
    or exists (
      select from guestpass.keys_of(p_key.parent) k where k.columns = p_key.parent_columns and k.parent = 'auth.users'::regclass
    );
end $$;
revoke all on function guestpass.leads_to_user_id from public, anon, authenticated;

-- 'rows', 'referenced', 'lookup' or 'empty', or null if it is not shared. Tables hang on the table of
-- tablos whether or not that is shared.
create or replace function guestpass.sharing_kind(p_relation regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(
    (select kind from guestpass.shared_relations where relation = p_relation), case when p_relation = guestpass.tablo_table() then 'rows' end
  );
end $$;
revoke all on function guestpass.sharing_kind from public, anon, authenticated;

-- Null if it is not shared.
create or replace function guestpass.shared_columns(p_relation regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (
    select case when columns = '{*}' then guestpass.column_names(relation) else guestpass.surviving_columns(relation, columns) end
    from guestpass.shared_relations where relation = p_relation
  );
end $$;
revoke all on function guestpass.shared_columns from public, anon, authenticated;

-- The column that holds a user's id, if this is a referenced table of people.
create or replace function guestpass.user_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select coalesce(guestpass.current_name(p_table, s.user_column), s.user_column, (
      select k.columns[1] from guestpass.keys_of(p_table) k
      where k.parent = 'auth.users'::regclass and k.only_when is null and k.columns = guestpass.primary_key_columns(p_table)
      limit 1
    ))
    from guestpass.shared_relations s where s.relation = p_table and s.kind = 'referenced'
  );
end $$;
revoke all on function guestpass.user_column from public, anon, authenticated;

-- What a column that the records name is called now, or null if it was dropped.
create or replace function guestpass.current_name(p_table regclass, p_name text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_number constant integer := (
    select array_position(s.names, p_name) from guestpass.column_snapshots s
    where s.relation = p_table and s.relation_oid = p_table::oid and not exists (
      select from unnest(s.names) with ordinality noted (name, number)
      left join pg_attribute a on a.attrelid = p_table and a.attnum = noted.number
      where a.attnum is null or (noted.name is null and not a.attisdropped)
    )
  );
begin
  return (
    select attname from pg_attribute
    where attrelid = p_table and attnum > 0 and not attisdropped and coalesce(attnum = v_number, attname = p_name)
  );
end $$;
revoke all on function guestpass.current_name from public, anon, authenticated;

-- For a list of granted columns, in which a new column must not take a dropped one's place.
create or replace function guestpass.surviving_columns(p_table regclass, p_names text[]) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array_remove(array(select guestpass.current_name(p_table, name) from unnest(p_names) name), null);
end $$;
revoke all on function guestpass.surviving_columns from public, anon, authenticated;

-- For the columns of a key or a rule, where a dropped one keeps its name, so that the rule fails without it.
create or replace function guestpass.renamed_columns(p_table regclass, p_names text[]) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(select coalesce(guestpass.current_name(p_table, name), name) from unnest(p_names) name);
end $$;
revoke all on function guestpass.renamed_columns from public, anon, authenticated;

-- Each call that changes the records begins with this, and ends with write_sharing.
create or replace function guestpass.follow_schema_changes() returns void
language plpgsql set search_path = '' as $$
begin
  lock table guestpass.written_policies in exclusive mode;
  delete from guestpass.shared_relations where guestpass.alias(relation) is null;
  delete from guestpass.written_policies where guestpass.alias(relation) is null;
  delete from guestpass.links where guestpass.current_name(relation, column_name) is null or guestpass.alias(parent) is null;
  delete from guestpass.shared_buckets where listed_in is not null and guestpass.alias(listed_in) is null;

  update guestpass.shared_relations set
    columns = case when columns = '{*}' then columns else guestpass.surviving_columns(relation, columns) end,
    user_column = (guestpass.renamed_columns(relation, array[user_column]))[1]
  where true;
  update guestpass.shared_keys
  set columns = guestpass.renamed_columns(relation, columns), parent_columns = guestpass.renamed_columns(parent, parent_columns)
  where true;
  update guestpass.links set column_name = guestpass.current_name(relation, column_name) where true;
  update guestpass.allowed_writes
  set columns = guestpass.surviving_columns(relation, columns), author = (guestpass.renamed_columns(relation, array[author]))[1]
  where true;
  update guestpass.shared_buckets set path_column = (guestpass.renamed_columns(listed_in, array[path_column]))[1] where true;
  delete from guestpass.column_snapshots where true;
end $$;
revoke all on function guestpass.follow_schema_changes from public, anon, authenticated;

create or replace function guestpass.take_column_snapshots() returns void
language plpgsql set search_path = '' as $$
begin
  insert into guestpass.column_snapshots
  select attrelid, attrelid, array_agg(case when not attisdropped then attname::text end order by attnum)
  from pg_attribute
  where attnum > 0 and attrelid in (
    select relation from guestpass.shared_relations union select relation from guestpass.links union select guestpass.tablo_table()
  )
  group by attrelid;
end $$;
revoke all on function guestpass.take_column_snapshots from public, anon, authenticated;

create or replace function guestpass.require_columns(p_table regclass, p_names text[]) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_unknown constant text[] := array(
    select name from unnest(p_names) name where (name = any (guestpass.column_names(p_table))) is not true
  );
begin
  if v_unknown <> '{}' then
    raise '% has no column %. Choose from: %', p_table, array_to_string(v_unknown, ', ', 'null'),
      array_to_string(guestpass.column_names(p_table), ', ');
  end if;
end $$;
revoke all on function guestpass.require_columns from public, anon, authenticated;

-- An argument such as 'task_id, subtask_id'. Null stays null.
create or replace function guestpass.comma_list(p_argument text, p_text text) returns text[]
language plpgsql immutable set search_path = '' as $$
declare
  v_items constant text[] := regexp_split_to_array(btrim(p_text), '\s*,\s*');
begin
  if '' = any (v_items) then
    raise '% => % has an empty name. Write it as ''one'' or ''one, another'', or leave it out.', p_argument, quote_literal(p_text);
  end if;
  return v_items;
end $$;
revoke all on function guestpass.comma_list from public, anon, authenticated;

-- The rows that belong to the guest's tablos.
create or replace function guestpass.share(
  relation regclass, columns text[] default null, via text default null, only_when text default null
) returns void
language plpgsql set search_path = '' as $$
declare
  v_keys guestpass.key[] := '{}';
begin
  perform guestpass.require_sharable(relation, 'rows', columns);
  if guestpass.is_view(relation) and (via is not null or only_when is not null) then
    raise '% is a view, which shows the rows that its tables are shared with. Put via and only_when on those, and run: select guestpass.share(%);',
      relation, quote_literal(relation);
  elsif relation = guestpass.tablo_table() and via is not null then
    raise '% is the table of tablos, which hangs on nothing. Leave via out: select guestpass.share(%);', relation, quote_literal(relation);
  elsif not guestpass.is_view(relation) and relation <> guestpass.tablo_table() then
    v_keys := array(select k from guestpass.choose_keys(relation, via) k);
  end if;
  perform guestpass.record_sharing(relation, 'rows', columns, only_when, null, v_keys);
  perform guestpass.warn_of_missing_indexes(v_keys);
end $$;
revoke all on function guestpass.share from public, anon, authenticated;

-- The rows that visible rows point to, such as their authors.
create or replace function guestpass.share_referenced(
  relation regclass, columns text[] default null, only_when text default null, user_column text default null
) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.require_sharable(relation, 'referenced', columns);
  perform guestpass.require_columns(relation, array_remove(array[user_column], null));
  if guestpass.primary_key_columns(relation) is null then
    raise '% has no primary key, by which a policy could name its rows. Run: alter table % add primary key (<column>);', relation, relation;
  elsif columns is null then
    raise 'share_referenced needs columns, as these rows are not the tablo''s own. List those that clients may read, out of %: select guestpass.share_referenced(%, columns => %);',
      guestpass.quoted_list(guestpass.column_names(relation)), quote_literal(relation), quote_literal(guestpass.primary_key_columns(relation));
  elsif user_column is not null and not guestpass.can_hold_user_id(relation, user_column) then
    raise 'user_column => % cannot hold a user''s id. Name a uuid column, or run: select guestpass.share_referenced(%, columns => %);',
      quote_literal(user_column), quote_literal(relation), quote_literal(columns);
  end if;
  perform guestpass.record_sharing(relation, 'referenced', columns, only_when, user_column, '{}');
  perform guestpass.warn_of_missing_indexes(array(
    select k from guestpass.pointers_to(relation) k where k.relation <> guestpass.tablo_table()
  ));
end $$;
revoke all on function guestpass.share_referenced from public, anon, authenticated;

-- Every row, while the guest has any tablo.
create or replace function guestpass.share_lookup(relation regclass, columns text[] default null, only_when text default null) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.require_sharable(relation, 'lookup', columns);
  perform guestpass.record_sharing(relation, 'lookup', columns, only_when, null, '{}');
end $$;
revoke all on function guestpass.share_lookup from public, anon, authenticated;

-- No rows instead of a refusal, which would fail a whole query that embeds the table.
create or replace function guestpass.share_empty(relation regclass) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.require_sharable(relation, 'empty', '{*}');
  perform guestpass.record_sharing(relation, 'empty', '{*}', null, null, '{}');
end $$;
revoke all on function guestpass.share_empty from public, anon, authenticated;

create or replace function guestpass.can_hold_user_id(p_table regclass, p_column text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_type constant pg_type := guestpass.column_type(p_table, p_column);
begin
  return v_type.oid = 'uuid'::regtype or v_type.typcategory = 'S';
end $$;
revoke all on function guestpass.can_hold_user_id from public, anon, authenticated;

create or replace function guestpass.require_sharable(p_relation regclass, p_kind text, p_columns text[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_class constant pg_class := (select c from pg_class c where c.oid = p_relation);
  v_opening guestpass.finding;
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  if v_class.oid is null then
    raise 'Name the table to share.';
  elsif v_class.relnamespace::regnamespace::text in ('auth', 'guestpass', 'guestpass_policy') or p_relation = 'public.client_invites'::regclass then
    raise '% holds secrets of Auth''s or guestpass''s, and cannot be shared. Show what clients need through share_function.', p_relation;
  elsif p_relation = to_regclass('storage.objects') then
    raise 'Share stored files by their bucket: select guestpass.share_bucket(''<name>'');';
  elsif v_class.relkind not in ('r', 'p', 'v') then
    raise '% is neither a table nor a view, so row security cannot confine it. Share the tables that it is made from.', p_relation;
  elsif p_kind <> 'rows' and v_class.relkind = 'v' then
    raise '% is a view, which shows the rows that its tables are shared with. Make this call on those, and run: select guestpass.share(%);',
      p_relation, quote_literal(p_relation);
  elsif p_kind <> 'rows' and p_relation = guestpass.tablo_table() then
    raise '% is the table of tablos, of which a client reads their own. Run: select guestpass.share(%);', p_relation, quote_literal(p_relation);
  elsif cardinality(p_columns) = 0 then
    raise 'columns is empty. Name at least one of %, or write columns => ''{*}'' for all.', p_relation;
  elsif p_columns is distinct from '{*}' then
    perform guestpass.require_columns(p_relation, p_columns);
  end if;
  for v_opening in select * from guestpass.openings_of(p_relation) loop
    raise 'Cannot share %. % Run: %', p_relation, v_opening.problem, v_opening.fix;
  end loop;
end $$;
revoke all on function guestpass.require_sharable from public, anon, authenticated;

-- Without a list, today's columns are recorded, so that a later one is shut.
create or replace function guestpass.record_sharing(
  p_relation regclass, p_kind text, p_columns text[], p_only_when text, p_user_column text, p_keys guestpass.key[]
) returns void
language plpgsql set search_path = '' as $$
declare
  -- Those of a table that hangs on this one would otherwise come to mean the whole tenant's, or nothing.
  v_child constant regclass := (
    select k.relation from guestpass.shared_keys k
    where k.parent = p_relation and (
      p_kind <> guestpass.sharing_kind(p_relation) or p_user_column is not null
    )
    limit 1
  );
begin
  if v_child is not null then
    raise '% hangs on %, as that is shared now. Run first: select guestpass.unshare(%);', v_child, p_relation, quote_literal(v_child);
  end if;
  perform guestpass.parse_expression(p_relation, p_only_when, 'only_when', p_may_name_tablo => p_kind = 'referenced');

  insert into guestpass.shared_relations (relation, kind, columns, only_when, user_column)
  values (p_relation, p_kind, coalesce(p_columns, guestpass.column_names(p_relation)), p_only_when, p_user_column)
  on conflict (relation) do update
  set kind = excluded.kind, columns = excluded.columns, only_when = excluded.only_when, user_column = excluded.user_column;
  delete from guestpass.shared_keys where relation = p_relation;
  insert into guestpass.shared_keys select p_relation, k.columns, k.parent, k.parent_columns, k.is_link from unnest(p_keys) k;
  if p_kind <> 'rows' then
    perform guestpass.forbid_writes(p_relation);
  end if;

  perform guestpass.write_sharing(p_relation);
  perform guestpass.require_readable(p_relation);
end $$;
revoke all on function guestpass.record_sharing from public, anon, authenticated;

-- The table's links and writes go with it, and so does whatever cannot be shared without it.
create or replace function guestpass.unshare(relation regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_each regclass;
  v_bucket text;
  v_family regclass[];
begin
  if relation is null or to_regrole('guestpass_client') is null or not guestpass.is_confined() then
    return;
  end if;
  perform guestpass.follow_schema_changes();
  v_family := guestpass.with_dependents(relation);
  foreach v_each in array v_family loop
    if v_each <> relation then
      raise notice '% is no longer shared either, as it hangs on %', v_each, relation;
    end if;
    delete from guestpass.shared_relations s where s.relation = v_each;
    -- A restored schema has the grants and policies without guestpass's records of them.
    if found or exists (select from pg_policy where polrelid = v_each and polname = guestpass.policy_name('rows')) then
      perform guestpass.revoke_all(v_each);
      perform guestpass.drop_policies(v_each);
    end if;
  end loop;
  delete from guestpass.links l where l.relation = unshare.relation;
  for v_bucket in delete from guestpass.shared_buckets where listed_in = any (v_family) returning name loop
    raise notice 'The bucket % is no longer shared either, as the table that lists its files is not', v_bucket;
  end loop;
  perform guestpass.write_sharing(null);
end $$;
revoke all on function guestpass.unshare from public, anon, authenticated;

-- The table, those that hang on it, and for the table of tablos those whose only_when names the row `tablo`.
create or replace function guestpass.with_dependents(p_table regclass) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select distinct each from (
      select p_table
      union
      select s.relation from guestpass.shared_relations s
      where p_table = guestpass.tablo_table() and guestpass.names_tablo(s.relation, s.only_when)
    ) root (relation), unnest(guestpass.with_descendants(root.relation)) each
  );
end $$;
revoke all on function guestpass.with_dependents from public, anon, authenticated;

create or replace function guestpass.unshare_everything() returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.unshare_bucket(name) from unnest(array(select b.name from guestpass.shared_buckets b)) name;
  perform guestpass.unshare(relation) from unnest(array(
    select s.relation from guestpass.shared_relations s union select l.relation from guestpass.links l
  )) relation;
  perform guestpass.unshare_function(to_regprocedure(signature))
  from unnest(array(select f.signature from guestpass.shared_functions f)) signature
  where to_regprocedure(signature) is not null;
end $$;
revoke all on function guestpass.unshare_everything from public, anon, authenticated;

-- Keys to the table of tablos, to a table whose rows are shared, or to a referenced table that is not one
-- of people. A key to the table itself, or to one that hangs on it, leads nowhere.
create or replace function guestpass.candidate_keys(p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query
    select k.* from guestpass.keys_of(p_table) k
    where guestpass.sharing_kind(k.parent) in ('rows', 'referenced') and guestpass.user_column(k.parent) is null
      and k.parent <> all (guestpass.with_descendants(p_table));
end $$;
revoke all on function guestpass.candidate_keys from public, anon, authenticated;

-- Without via, a key to the tenant is never chosen, as it shows more than one tablo's rows.
create or replace function guestpass.choose_keys(p_table regclass, p_via text) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
declare
  v_own constant guestpass.key[] := array(select k from guestpass.candidate_keys(p_table) k where guestpass.has_own_rows(k.parent));
  v_count constant integer := (select count(distinct (k.columns, k.foreign_key)) from unnest(v_own) k);
begin
  if p_via is not null then
    return query
      select distinct k.* from unnest(case
        when exists (select from guestpass.keys_of(p_table) whole where p_via = any (whole.columns || whole.foreign_key)) then array[p_via]
        else guestpass.comma_list('via', p_via)
      end) item, guestpass.named_keys(p_table, item) k;
  -- Sharing another table since may have added a key to choose from. The same call still means the same.
  elsif v_count <> 1 and exists (select from guestpass.tablo_keys(p_table)) and guestpass.has_usable_keys(p_table) then
    return query select * from guestpass.tablo_keys(p_table);
  elsif v_count = 1 then
    return query select * from unnest(v_own);
  elsif v_count = 0 then
    perform guestpass.refuse_keyless_table(p_table);
  else
    raise '% has more than one way to the tablo: %. Name one, or several if a row may hang on any of them: select guestpass.share(%, via => %);',
      p_table, guestpass.describe_keys(v_own), quote_literal(p_table),
      (select quote_literal(string_agg(distinct k.columns[1], ', ')) from unnest(v_own) k);
  end if;
end $$;
revoke all on function guestpass.choose_keys from public, anon, authenticated;

-- All links on that column, or else the foreign key of that name or column. A key of just that column wins
-- over wider ones that include it.
create or replace function guestpass.named_keys(p_table regclass, p_name text) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
declare
  v_all constant guestpass.key[] := array(select k from guestpass.candidate_keys(p_table) k);
  v_named constant guestpass.key[] := array(
    select k from unnest(v_all) k where p_name = any (k.columns || k.foreign_key) or p_name = quote_ident(k.columns[1])
    order by k.is_link desc, cardinality(k.columns) fetch first row with ties
  );
  v_other constant guestpass.key := (select k from guestpass.keys_of(p_table) k where p_name = any (k.columns || k.foreign_key) limit 1);
begin
  if cardinality(v_named) = 1 or (v_named[1]).is_link then
    return query select * from unnest(v_named);
  elsif v_named = '{}' and (v_other.parent = 'auth.users'::regclass or guestpass.user_column(v_other.parent) is not null) then
    raise 'via => % leads to a person, whose rows may be in any tablo. Name a key that leads to the tablo, or run: select guestpass.share_empty(%);',
      quote_literal(p_name), quote_literal(p_table);
  elsif v_named = '{}' and v_other.parent <> p_table and guestpass.sharing_kind(v_other.parent) is null then
    raise 'via => % leads to %, which is not shared. Share that first: select guestpass.share(%); or, if it is the tablo''s tenant: select guestpass.share_referenced(%, columns => %);',
      quote_literal(p_name), v_other.parent, quote_literal(v_other.parent), quote_literal(v_other.parent), quote_literal(v_other.parent_columns);
  else
    raise 'via => % does not name one way from % to the tablo. Give a column, or else the key, of one of these: %. Where the schema lacks the key, first run: select guestpass.link(%, %, ''<parent>'');',
      quote_literal(p_name), p_table, coalesce(guestpass.describe_keys(v_all), 'none'), quote_literal(p_table), quote_literal(p_name);
  end if;
end $$;
revoke all on function guestpass.named_keys from public, anon, authenticated;

create or replace function guestpass.describe_keys(p_keys guestpass.key[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select string_agg(
      format('%s (to %s, by %s)', guestpass.quoted_list(k.columns), k.parent, coalesce('the key ' || quote_ident(k.foreign_key), 'a link')), '; '
    )
    from unnest(p_keys) k
  );
end $$;
revoke all on function guestpass.describe_keys from public, anon, authenticated;

create or replace function guestpass.refuse_keyless_table(p_table regclass) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_tenant constant guestpass.key := (select k from guestpass.candidate_keys(p_table) k limit 1);
  v_between constant regclass[] := array(
    with recursive below (relation) as (
      select guestpass.tablo_table()::oid
      union
      select k.relation from below b join (
        select conrelid, confrelid from pg_constraint union all select relation, parent from guestpass.links
      ) k (relation, parent) on k.parent = b.relation where k.relation <> p_table
    )
    select distinct k.parent from guestpass.keys_of(p_table) k join below b on b.relation = k.parent
    where guestpass.sharing_kind(k.parent) is null
  );
begin
  if v_between <> '{}' then
    raise '% reaches the tablo only through %, which is not shared. Share that first: select guestpass.share(%);',
      p_table, array_to_string(v_between, ' or '), quote_literal(v_between[1]);
  elsif v_tenant.parent is not null then
    raise '% reaches the tablo only through %, so a client would read the whole tenant''s rows. If they should, run: select guestpass.share(%, via => %); If not: select guestpass.share_empty(%);',
      p_table, v_tenant.parent, quote_literal(p_table), quote_literal(v_tenant.columns[1]), quote_literal(p_table);
  end if;
  raise using message = format(
    '%1$s has no foreign key to %2$s or to a shared table, so its rows belong to no tablo. '
    'If a column holds such a key, run first: select guestpass.link(%1$L, ''<column>'', ''<parent>''); '
    'For the rows that shared rows point to: select guestpass.share_referenced(%1$L, columns => %3$L); '
    'For a list that every client may read: select guestpass.share_lookup(%1$L); '
    'For no rows: select guestpass.share_empty(%1$L); Or show what clients need through share_function.',
    p_table, guestpass.tablo_table(), coalesce(guestpass.primary_key_columns(p_table), '{<column>}')
  );
end $$;
revoke all on function guestpass.refuse_keyless_table from public, anon, authenticated;

-- False once the host has dropped a column of a recorded key, or its parent.
create or replace function guestpass.has_usable_keys(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_table = guestpass.tablo_table() or coalesce((
    select bool_and(k.columns <@ guestpass.column_names(p_table) and k.parent_columns <@ guestpass.column_names(k.parent))
    from guestpass.tablo_keys(p_table) k
  ), false);
end $$;
revoke all on function guestpass.has_usable_keys from public, anon, authenticated;

-- A table that hangs on a linked column hangs on each of that column's links, also on one that was
-- declared later or whose parent was shared later.
create or replace function guestpass.add_later_links() returns void
language plpgsql set search_path = '' as $$
declare
  v_key guestpass.key;
begin
  for v_key in
    select k.* from guestpass.shared_relations s, guestpass.keys_of(s.relation) k
    where k.is_link and exists (select from guestpass.shared_keys c where (c.relation, c.columns) = (k.relation, k.columns) and c.is_link)
    order by k.relation::text, k.parent::text
  loop
    insert into guestpass.shared_keys
    select v_key.relation, v_key.columns, v_key.parent, v_key.parent_columns, true
    where guestpass.has_own_rows(v_key.parent) and v_key.parent <> all (guestpass.with_descendants(v_key.relation))
    except select * from guestpass.shared_keys;
  end loop;
end $$;
revoke all on function guestpass.add_later_links from public, anon, authenticated;

-- A pointer's index is best followed by the row's key to the tablo, which a policy asks next.
create or replace function guestpass.warn_of_missing_indexes(p_keys guestpass.key[]) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_key record;
begin
  for v_key in
    select distinct k.relation, k.columns || array(
      select distinct name from guestpass.tablo_keys(k.relation) up, unnest(up.columns) name
      where name <> all (k.columns) and not exists (select from guestpass.tablo_keys(k.relation) same where same.columns = k.columns)
    ) as columns
    from unnest(p_keys) k where not exists (
      select from pg_index i
      where i.indrelid = k.relation and i.indisvalid and i.indpred is null
        and guestpass.column_names(k.relation, array[i.indkey[0]]) && k.columns
    )
  loop
    raise warning 'Without an index, a client''s read may scan all of %. Run: create index on % (%);',
      v_key.relation, v_key.relation, guestpass.quoted_list(v_key.columns);
  end loop;
end $$;
revoke all on function guestpass.warn_of_missing_indexes from public, anon, authenticated;

-- A table has one such rule. It replaces the one before, and any write that was granted by hand.
create or replace function guestpass.allow_writes(
  relation regclass, commands text[] default '{insert}', columns text[] default null, author text default null,
  role text default null, members boolean default false
) returns void
language plpgsql set search_path = '' as $$
declare
  v_commands constant text[] := array(select distinct lower(btrim(each)) from unnest(coalesce(commands, '{insert}')) each order by 1);
  v_columns constant text[] := case when columns = '{*}' then guestpass.column_names(relation) else coalesce(columns, '{}') end;
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  if relation is null then
    raise 'Name the table that clients may write.';
  elsif relation = to_regclass('storage.objects') then
    raise 'Let clients add files by their bucket: select guestpass.allow_uploads(''<name>'');';
  elsif guestpass.is_view(relation) then
    raise '% is a view, which has no policies. Run this on the table under it: select guestpass.allow_writes(''<table>'', columns => %);',
      relation, quote_literal(v_columns);
  elsif guestpass.shared_columns(relation) is null then
    raise '% is not shared. Run first: select guestpass.share(%);', relation, quote_literal(relation);
  elsif (v_commands <@ '{insert, update, delete}') is not true then
    raise 'commands => % has an unknown one. Choose from: commands => ''{insert, update, delete}''', quote_literal(commands);
  elsif v_columns = '{}' and v_commands && '{insert, update}' then
    raise 'allow_writes needs columns. List those that clients may write, out of %: select guestpass.allow_writes(%, commands => %, columns => ''{<column>}'');',
      guestpass.quoted_list(guestpass.column_names(relation)), quote_literal(relation), quote_literal(v_commands);
  end if;
  perform guestpass.require_columns(relation, v_columns || array_remove(array[author], null));

  perform guestpass.forbid_writes(relation);
  insert into guestpass.allowed_writes
  select allow_writes.relation, v_commands, v_columns, allow_writes.author, guestpass.comma_list('role', role), coalesce(allow_writes.members, false)
  where v_commands <> '{}';
  perform guestpass.write_sharing(relation);
  perform guestpass.require_readable(relation);
end $$;
revoke all on function guestpass.allow_writes from public, anon, authenticated;

create or replace function guestpass.forbid_writes(p_table regclass) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.allowed_writes where relation = p_table;
  execute format('revoke insert, update, delete on %s from guestpass_client', p_table);
end $$;
revoke all on function guestpass.forbid_writes from public, anon, authenticated;

-- All null if the table has none.
create or replace function guestpass.write_rule(p_table regclass) returns guestpass.allowed_writes
language plpgsql stable set search_path = '' as $$
declare
  v_rule guestpass.allowed_writes;
begin
  select * into v_rule from guestpass.allowed_writes where relation = p_table;
  if found then
    v_rule.columns := guestpass.surviving_columns(p_table, v_rule.columns);
    v_rule.author := (guestpass.renamed_columns(p_table, array[v_rule.author]))[1];
  end if;
  return v_rule;
end $$;
revoke all on function guestpass.write_rule from public, anon, authenticated;

-- The call that makes this rule.
create or replace function guestpass.allow_writes_call(p_rule guestpass.allowed_writes) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('select guestpass.allow_writes(%s);', concat_ws(', ',
    quote_literal(p_rule.relation), 'commands => ' || quote_literal(p_rule.commands), 'columns => ' || quote_literal(nullif(p_rule.columns, '{}')),
    'author => ' || quote_literal(p_rule.author), 'role => ' || quote_literal(array_to_string(p_rule.roles, ', ')),
    case when p_rule.members then 'members => true' end
  ));
end $$;
revoke all on function guestpass.allow_writes_call from public, anon, authenticated;

-- Asked whenever policies are written, since a later call can make a rule unsafe.
create or replace function guestpass.require_safe_rule(p_rule guestpass.allowed_writes) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_adoptable constant text[] := array(
    select name from unnest(guestpass.chosen_columns(p_rule)) name
    where p_rule.commands && '{insert, update}' and name = any (guestpass.columns_with_orphans(v_table))
  );
  v_deciding constant text[] := array(
    select distinct name from guestpass.shared_relations s, unnest(guestpass.chosen_columns(p_rule)) name
    where v_table = guestpass.tablo_table() and guestpass.names_tablo(s.relation, s.only_when)
      and name = any (guestpass.columns_in(v_table, guestpass.printed_expression(s.relation, s.only_when), 'tablo'))
  );
  v_mended guestpass.allowed_writes := p_rule;
begin
  if not guestpass.has_own_rows(v_table) then
    raise 'The rows of % belong to no one tablo, so clients cannot write them. Share it by a key that leads to the tablo: select guestpass.share(%, via => ''<column>''); or end its writes: select guestpass.allow_writes(%, commands => ''{}'');',
      v_table, quote_literal(v_table), quote_literal(v_table);
  elsif v_table = guestpass.tablo_table() and p_rule.commands <> '{update}' then
    v_mended.commands := '{update}';
    raise 'Clients cannot make or delete a tablo. Run: %', guestpass.allow_writes_call(v_mended);
  elsif 'delete' = any (p_rule.commands) and p_rule.author is null then
    v_mended.author := coalesce(guestpass.likely_author(v_table), '<column>');
    raise 'A delete needs author, or a client could delete anyone''s rows of %. Run: %', v_table, guestpass.allow_writes_call(v_mended);
  elsif 'update' = any (p_rule.commands) and guestpass.primary_key_columns(v_table) is null then
    raise 'An update is compared with the row as it was, which takes a primary key. Run first: alter table % add primary key (<column>);', v_table;
  elsif v_deciding <> '{}' then
    v_mended.columns := array(select name from unnest(p_rule.columns) name where name <> all (v_deciding));
    raise 'An only_when reads tablo.%, so a client who wrote that column could choose whose rows they see. Run: %',
      v_deciding[1], guestpass.allow_writes_call(v_mended);
  elsif v_adoptable <> '{}' then
    v_mended.columns := array(select name from unnest(p_rule.columns) name where name <> all (v_adoptable));
    raise 'A link or an unvalidated key leads to %.%, so a client who chose its value could adopt rows whose parent is gone. Give that column a default, and run: %',
      v_table, v_adoptable[1], guestpass.allow_writes_call(v_mended);
  end if;
end $$;
revoke all on function guestpass.require_safe_rule from public, anon, authenticated;

-- The table's columns to which rows may point that have no parent.
create or replace function guestpass.columns_with_orphans(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select unnest(guestpass.primary_key_columns(p_table)) where exists (select from guestpass.links where parent = p_table)
    union
    select unnest(guestpass.column_names(p_table, confkey)) from pg_constraint where confrelid = p_table and not convalidated
  );
end $$;
revoke all on function guestpass.columns_with_orphans from public, anon, authenticated;

-- For messages only: a rule never guesses its author.
create or replace function guestpass.likely_author(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select a.attname from pg_attribute a
    left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
    cross join lateral (select coalesce(pg_get_expr(d.adbin, d.adrelid) ~ '\.uid\(\)', false)) own (is_default)
    where a.attrelid = p_table and a.attnum > 0 and not a.attisdropped
      and (own.is_default or a.attname ~* '^(author|user|creator|created_?by|uploaded_?by|uploader|sender|profile)(_?id)?$')
    order by own.is_default desc, a.attname ~* '^(user|profile)', a.attnum limit 1
  );
end $$;
revoke all on function guestpass.likely_author from public, anon, authenticated;

-- The number of the newest migration. `cargo xtask migration` writes it.
create or replace function public.guestpass_schema_version() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('version', 20261224062305);
end $$;
revoke all on function public.guestpass_schema_version from public, anon, authenticated;
grant execute on function public.guestpass_schema_version to service_role;

-- Erasing lee@x.test used to turn ann.lee@x.test into ann.[…]. The invite's events kept the address that
-- was mailed, so they come before the account, which may have moved to another since.
update public.client_invites i set invited_email = coalesce(
  (select e.email from guestpass.events e where e.user_id = i.user_id and e.invite_id = i.id and e.email <> '' order by e.id limit 1),
  guestpass.address_of(i.user_id),
  i.invited_email
)
where i.invited_email like '%[…]%' and i.invited_email <> '[…]';

-- An inviter who has no name is named by their address.
update guestpass.outbox set inviter_name = coalesce(inviter_email, email)
where inviter_name like '%[…]%' and (inviter_email is not null or recipient_id is not null)
  and coalesce(inviter_email, email) like replace(inviter_name, '[…]', '%@%');

-- Tablos that were deleted when only their last event was noted. Whatever precedes the first act of the
-- id's next owner is the deleted tablo's.
update guestpass.deleted_tablos d set
  last_invite_id = coalesce((
    select max(i.id) from public.client_invites i join guestpass.events last on last.id = d.last_event_id
    where i.tablo_id = d.tablo_id and i.created_at <= last.at
  ), 0),
  (last_event_id, deleted_at) = (
    select
      coalesce(min(e.id) filter (where is_next_owners) - 1, max(e.id), d.last_event_id),
      coalesce(min(e.at) filter (where is_next_owners), now())
    from guestpass.events e,
      lateral (select e.type in ('invited', 'notified', 'resent', 'changed', 'removed')) act (is_next_owners)
    where e.tablo_id = d.tablo_id and e.id > d.last_event_id
  );

-- Replaces the trigger that named the key's column, unless the table of tablos has been dropped.
do $$ begin
  if exists (select from pg_trigger where tgname = 'guestpass_forget_tablo') then
    perform guestpass.watch_tablo_deletions();
  end if;
end $$;

-- Access began with the first invite since it last ended.
update guestpass.grants g set granted_at = (
  select min(e.at) from guestpass.events e
  where e.user_id = g.user_id and e.tablo_id = g.tablo_id and e.type in ('invited', 'notified')
    and e.id > (guestpass.last_deletion(g.tablo_id)).last_event_id
    and not exists (
      select from guestpass.events later
      where later.user_id = g.user_id and later.id > e.id and later.tablo_id = g.tablo_id
        and later.type in ('cancelled', 'removed', 'access_ended')
    )
);

-- A confined project gets the gate of this version, and the cluster-wide setting that outlasts a restore.
do $$
begin
  if guestpass.is_confined() and to_regrole('guestpass_client') is not null then
    perform guestpass.set_gate();
  end if;
end $$;

-- Moves what schema 20261221102400 recorded into today's tables, and writes its policies again. Its policies
-- and grants followed the host's renames while its records did not, so they are the better source.
do $$
declare
  c_key_test constant text := '\(("[^"]+"|\w+) = ANY \(ARRAY\( SELECT [^()]+(?:\([^()]*\)[^()]+)?FROM guestpass_policy\.\S+\(\) \S+?\([^()]*\)\)\)\)';
  v_shared guestpass.shared_relations;
  v_policy pg_policy;
  v_test text;
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return;
  end if;
  for v_shared in select s.* from guestpass.shared_relations s join pg_class c on c.oid = s.relation loop
    select * into v_policy from pg_policy where polrelid = v_shared.relation and polname = guestpass.policy_name('rows');
    v_test := pg_get_expr(v_policy.polqual, v_policy.polrelid);

    insert into guestpass.shared_keys
    select k.relation, k.columns, k.parent, k.parent_columns, false from guestpass.keys_of(v_shared.relation) k
    where k.parent = v_shared.parent and (k.foreign_key = v_shared.foreign_key or k.columns = array(
      select trim('"' from name[1]) from regexp_matches(v_test, c_key_test, 'g') name
    ))
    order by k.foreign_key = v_shared.foreign_key desc limit 1;
    -- The foreign key was dropped, and the policy still looks up the parent's primary key.
    insert into guestpass.shared_keys
    select distinct v_shared.relation, array[trim('"' from substring(v_test from c_key_test))], v_shared.parent, array[key.name::text], false
    from guestpass.primary_key(v_shared.parent) key, pg_depend d
    where not found and v_test ~ c_key_test and d.classid = 'pg_policy'::regclass and d.objid = v_policy.oid
      and case when d.refclassid = 'pg_proc'::regclass then
        substring(pg_get_functiondef(d.refobjid) from 'BEGIN ATOMIC\s+SELECT (?:\S+\.)?(\S+)\s+FROM') = quote_ident(key.name)
      end;

    update guestpass.shared_relations set columns = array(
      select name from unnest(guestpass.column_names(relation)) name
      where has_column_privilege('guestpass_client', relation, name, 'select')
        and (name = any (columns) or not columns <@ guestpass.column_names(relation))
    ) where relation = v_shared.relation;

    begin
      perform guestpass.parse_expression(v_shared.relation, v_shared.only_when, 'only_when');
    exception when others then
      update guestpass.shared_relations set only_when = regexp_replace(v_test, c_key_test, 'true', 'g')
      where relation = v_shared.relation and v_test is not null;
    end;
  end loop;
  perform guestpass.follow_schema_changes();
  perform guestpass.write_sharing(null);
  perform guestpass.grant_sequences(relation) from guestpass.shared_relations;
end $$;

alter table guestpass.shared_relations drop column parent, drop column foreign_key, drop column seals;
alter table guestpass.shared_buckets drop column seals;

-- The earlier condition also passed over a promoted client who has no password yet.
do $$
declare
  c_earlier constant text := '\(\(?new\.encrypted_password(\)::text)? IS DISTINCT FROM ''\$2a\$10\$\.{53}''::text\)'
    ' AND \(\(?new\.role(\)::text)? IS DISTINCT FROM ''guestpass_client''::text\)';
  c_search_path constant text := current_setting('search_path');
  v_trigger pg_trigger;
begin
  -- With no search path, Postgres prints every name with its schema.
  perform set_config('search_path', '', true);
  for v_trigger in
    select * from pg_trigger
    where tgrelid = 'auth.users'::regclass and tgenabled = 'O' and pg_get_triggerdef(oid) ~ c_earlier
  loop
    begin
      perform guestpass.replace_trigger(v_trigger.tgname, regexp_replace(
        pg_get_triggerdef(v_trigger.oid), c_earlier, guestpass.not_a_client_condition(v_trigger)
      ));
    exception when insufficient_privilege then
      raise warning 'The trigger % still passes over a promoted client who has no password, as % may not replace it.',
        quote_ident(v_trigger.tgname), current_user;
    end;
  end loop;
  perform set_config('search_path', c_search_path, true);
end $$;

notify pgrst, 'reload schema';

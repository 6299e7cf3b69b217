-- Written from guestpass's sql/ by `cargo xtask migration`.

alter type guestpass.warning add attribute detail text;

alter table guestpass.outbox
  -- What the host's code raised when this mail was last due. Null once it has been claimed since.
  add column problem text,
  -- The attempts that met a rate limit, which do not count towards the delay of a retry.
  add column throttled_attempts integer not null default 0;
alter type guestpass.mail_report add attribute throttled_attempts integer;

-- Timed work for which the host's code raised. It is tried again after all other work.
create table guestpass.deferred_work (
  job text,
  -- Empty for work that concerns no one tablo.
  tablo_id text,
  user_id uuid references guestpass.clients on delete cascade,
  problem text not null,
  deferred_at timestamptz not null,
  primary key (user_id, tablo_id, job)
);
-- When each kind of housekeeping last ran a batch.
create table guestpass.rounds (
  job text primary key,
  ran_at timestamptz not null
);
alter table guestpass.deferred_work enable row level security;
alter table guestpass.rounds enable row level security;

-- With an index on the user alone, a look-up of one pair may read all the rows of a client who has many tablos.
drop index guestpass.access_user_idx, guestpass.member_access_user_idx, guestpass.grants_user_idx;
create index access_user_idx on guestpass.access (user_id, tablo_id);
create index member_access_user_idx on guestpass.member_access (user_id, tablo_id);
create index grants_user_idx on guestpass.grants (user_id, tablo_id);

alter table guestpass.shared_relations
  -- Set by share_own: always for the kind 'own', and for a referenced table of people that was shared in both ways.
  add column is_own boolean not null default false,
  add column own_only_when text,
  drop constraint shared_relations_kind_check,
  add constraint shared_relations_kind_check check (kind in ('rows', 'referenced', 'lookup', 'empty', 'own'));
alter table guestpass.allowed_writes add column only_when text, add column with_check text;

-- The name that this tablo's admin gave with the invite.
alter table guestpass.grants add column name text;
-- Whom the mail greets.
alter table guestpass.outbox add column recipient_name text;
alter type guestpass.invitee add attribute name text, add attribute sentence text;

alter table guestpass.shared_keys add column id bigint generated always as identity primary key;
alter table guestpass.links add column id bigint generated always as identity primary key;
alter table guestpass.expressions add column id bigint generated always as identity primary key;

-- The language of the person's last invite that named one.
alter table guestpass.clients add column locale text;
-- The role that an invitation names.
alter table guestpass.outbox add column role text;
-- On a `changed` event, the role and the end date before and after it.
alter table guestpass.events
  add column old_role text, add column old_ends_at timestamptz, add column new_role text, add column new_ends_at timestamptz;

alter type guestpass.suggestion add attribute relation regclass, add attribute columns text[];

-- What guestpass.set_tenant was given. It has one row at most.
create table guestpass.declared_tenant (
  is_only_row boolean primary key default true check (is_only_row),
  path text[] not null,
  members regclass
);
alter table guestpass.declared_tenant enable row level security;

alter table guestpass.shared_relations add column any_tenant boolean not null default false;
alter table guestpass.shared_buckets add column path text, add column upload_members boolean not null default false;

-- The views and functions that policies read, as guestpass last wrote them.
create table guestpass.written_objects (
  name text primary key,
  relation regclass not null,
  -- A guestpass.policy_object as text, from which the definition can be worked out again.
  request text not null,
  source_digest text not null,
  source_shape integer not null,
  checksums text[] not null,
  -- True within a sharing call, until the definition has been worked out again.
  is_due boolean not null default false
);
alter table guestpass.written_objects enable row level security;

alter table guestpass.written_policies add column source_shape integer, add column is_readable boolean not null default true;
alter table guestpass.column_snapshots
  -- By number, what tells a column from its neighbours after a restore.
  add column marks text[],
  -- guestpass.table_state, by which a call notices the host's migrations.
  add column state text;
create index on guestpass.shared_keys (relation);
create index on guestpass.shared_keys (parent);

drop function public.guestpass_mail_rekey;
drop function guestpass.shutting_function;
drop function guestpass.end_due_access;
drop function public.guestpass_audit;
drop function guestpass.audit_report;
drop function guestpass.rewriting;
drop function guestpass.function_warnings;
drop function guestpass.functions_run_for_clients;
drop function guestpass.read_warnings;
drop function guestpass.tablo_suggestion;
drop function guestpass.rows_suggestions;
drop function guestpass.referenced_suggestion;
drop function guestpass.same_tenant_condition;
drop function guestpass.last_suggestion;
drop function guestpass.note_on_columns;
drop function guestpass.further_steps;
drop function guestpass.suggested_columns;
drop function guestpass.holds_credentials;
drop function guestpass.likely_keys;
drop function guestpass.is_required;
drop function guestpass.tenant_tables;
drop function guestpass.is_likely_lookup;
drop function public.guestpass_audit_suggestions;
drop function guestpass.suggestions;
drop function guestpass.next_child;
drop function guestpass.trials;
drop function guestpass.warnings;
drop function guestpass.write_warnings;
drop function guestpass.rule_warnings;
drop function guestpass.gate_source;
drop function guestpass_policy.has_member_access;
drop function guestpass.not_a_client_condition;
drop function guestpass.ensure_access;
drop function guestpass.is_unused;
drop function guestpass.delete_if_unused;
drop function public.guestpass_delete_unused_accounts;
drop function public.guestpass_read_link;
drop function public.guestpass_list_clients;
drop function guestpass.pending_invites;
drop function public.guestpass_list_pending;
drop function public.guestpass_claim_setup;
drop function guestpass.key_matches;
drop function guestpass.is_unset;
drop function guestpass.holds_callers_id;
drop function guestpass.host_expressions;
drop function guestpass.require_parsed;
drop function guestpass.host_sql;
drop function guestpass.only_when;
drop function guestpass.all_of;
drop function guestpass.any_of;
drop function guestpass.index_hint;
drop function guestpass.is_in_key_range;
drop function guestpass.policy_view;
drop function guestpass.with_owners_rights;
drop function guestpass.checksums;
drop function guestpass.is_pointed_to;
drop function guestpass.guests_tablos;
drop function guestpass.guests_tablo_ids;
drop function guestpass.has_any_tablo;
drop function guestpass.is_guests_tablo;
drop function guestpass.belongs_to_guests_tablo;
drop function guestpass.set_keys_lead_to_visible_rows;
drop function guestpass.columns_lead_to_visible_row;
drop function guestpass.leads_to_visible_row;
drop function guestpass.is_among_parents;
drop function guestpass.by_bucket;
drop function guestpass.may_read_file;
drop function guestpass.may_upload_file;
drop function guestpass.tablo_of_file;
drop function guestpass.is_own_object;
drop function guestpass.is_in_own_folder;
drop function guestpass.value_checks;
drop function guestpass.allowed_targets;
drop function guestpass.person_is_visible;
drop function guestpass.equals_ancestors_key;
drop function guestpass.tenant_column_checks;
drop function guestpass.visible_rows;
drop function guestpass.pointing_rows;
drop function guestpass.visible_parents;
drop function guestpass.exists_in;
drop function guestpass.points_to_visible_row;
drop function guestpass.write_sharing;
drop function guestpass.may_write;
drop function guestpass.in_its_tablo;
drop function guestpass.has_role_in;
drop function guestpass.is_by_guest;
drop function guestpass.changes_are_allowed;
drop function guestpass.attempt;
drop function guestpass.trial_read;
drop function guestpass.fix_for_failure;
drop function guestpass.share_bucket;
drop function guestpass.allow_uploads;
drop function guestpass.take_column_snapshots;
drop function guestpass.share_referenced;
drop function guestpass.record_sharing;
drop function guestpass.add_later_links;
drop function guestpass.allow_writes;
drop function guestpass.allow_writes_call;

create type guestpass.sampled_tablo as (
  id text,
  tenant text,
  -- The claims of a guest who has this tablo alone.
  guest json,
  -- Null where nobody who invited to it is still its admin.
  admin json,
  -- A query that gives a row unless the caller reads the tablo, where members read that table at all.
  reading_itself text
);

create type guestpass.reading as (
  tablo_id text,
  tenant text,
  keys jsonb,
  -- Those that the admin does not read. Null if no admin was asked.
  hidden_keys jsonb
);

create type guestpass.term_column as (
  relation oid,
  name text,
  -- Of the policy's own row, and not of one that a subquery reads.
  is_row boolean
);

create type guestpass.policy_term as (
  -- In lower case, without casts and with `_` for each sign inside quotes.
  sql text,
  columns guestpass.term_column[],
  relations oid[],
  calls text[]
);

-- What the words of one policy or function may stand for. Each object has those words as its keys.
create type guestpass.term_scope as (
  -- The table of a policy. Null in a function.
  row_of oid,
  relations jsonb,
  -- [{relation, name, qualifiers}], where the first qualifier is the table's name and the others are its aliases.
  columns jsonb,
  -- The branches of each overload.
  functions jsonb,
  groups jsonb[]
);

create type guestpass.policy_branch as (
  relation regclass,
  -- What it asks beyond membership of the tenant or the tablo.
  tests text[],
  -- The other tables that it reads. Their own policies count as well.
  reads regclass[],
  -- 3 if it looks the caller up among the members, 2 if it ties the caller to the row otherwise, 1 if it asks about
  -- the caller alone, and 0 if it does not ask about them.
  closeness integer
);

create type guestpass.trial as (
  kind text,
  object text,
  relation regclass,
  claims json,
  statement text
);

create type guestpass.object_use as (
  catalog regclass,
  object oid,
  -- 'execute', 'usage' of a sequence or a type, or a command on a relation.
  privilege text,
  -- The name is looked up at each run, which takes the right to use its schema.
  is_by_name boolean,
  -- No condition decides whether it is reached.
  is_certain boolean
);

create type guestpass.row_request as (
  columns text[],
  scope text,
  condition text,
  -- Keeps a cycle of referenced tables from being followed twice.
  visited regclass[]
);

create type guestpass.policy_object as (
  name text,
  -- 'view' or 'function'.
  kind text,
  relation regclass,
  -- The role that may use it.
  caller name,
  -- What follows `create <kind> <name>`. Null for a view of visible rows.
  definition text,
  visible_rows guestpass.row_request
);

create type guestpass.comparison as (
  object text,
  rows integer,
  -- A limit on rows or time was met.
  is_partial boolean,
  -- Why it was not compared with what the admin reads.
  skipped text,
  finding guestpass.finding,
  warning guestpass.warning
);

create type guestpass.tenancy as (
  is_declared boolean,
  -- Empty in an app with one tenant. Null where the tenant is unknown.
  path text[],
  -- A key for each column of the path. The last has no parent where that column has no foreign key.
  steps guestpass.key[],
  -- The table that the last column is a key to, unless that is one of people.
  tenants regclass,
  -- The name that makes a column of any table a tenant column.
  column_name text,
  is_user boolean,
  members regclass
);

create type guestpass.route as (
  relation regclass,
  -- The keys to follow from that table. Empty for a tenant column of its own.
  steps guestpass.key[],
  -- The column that holds the tenant, in the table that the last step leads to.
  column_name text,
  -- False where a key on the way may be null.
  is_required boolean
);

-- Lets these locked people into the tablo. A member gets no access here, but when they accept.
create or replace function guestpass.grant_access(p_terms guestpass.terms, p_invitees guestpass.invitee[])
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
  perform guestpass.record_grants(p_terms, p_invitees);
  if guestpass.adapter_has('on_access_granted') then
    perform guestpass.call_hook('on_access_granted', p_terms.tablo_id, i.user_id::text)
    from unnest(p_invitees) i where not (i.is_member or i.has_access);
  end if;
end $$;
revoke all on function guestpass.grant_access from public, anon, authenticated;

-- Whether on_access_ended must run if this locked person's access ends now. The adapter gives no role in a tablo that
-- the host has binned, and the client still has that access to lose.
create or replace function guestpass.owes_ended_hook(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_grant guestpass.grants;
begin
  if not (guestpass.adapter_has('on_access_ended') and guestpass_host.is_client(p_user_id)) then
    return false;
  end if;
  -- A delete of the tablo locks no client, and would run the hook as well.
  if guestpass.is_confined() and guestpass.tablo_name(p_tablo_id) is not null then
    perform guestpass.lock_tablo(p_tablo_id);
  end if;
  if guestpass.tablo_name(p_tablo_id) is not null then
    return guestpass.tablo_role(p_tablo_id, p_user_id) is not null;
  elsif guestpass.adapter_has('client_tablos') then
    return p_tablo_id in (select guestpass.ask_adapter('client_tablos', p_user_id::text));
  end if;
  v_grant := guestpass.grant_of(p_tablo_id, p_user_id);
  return v_grant.user_id is not null and v_grant.member_listed_as is null;
end $$;
revoke all on function guestpass.owes_ended_hook from public, anon, authenticated;

-- Ends a locked guest's access, role and end date. With p_stays_as_member, a client who is about to become a member
-- keeps all three as a guest.
create or replace function guestpass.revoke_access(p_tablo_id text, p_user_id uuid, p_stays_as_member boolean default false)
returns void language plpgsql set search_path = '' as $$
declare
  v_owes_hook constant boolean := guestpass.owes_ended_hook(p_tablo_id, p_user_id);
begin
  if p_stays_as_member then
    insert into guestpass.grants (tablo_id, user_id, member_listed_as) values (p_tablo_id, p_user_id, p_user_id)
    on conflict (tablo_id, user_id) do update set member_listed_as = excluded.member_listed_as;
    insert into guestpass.member_access (tablo_id, user_id) values (p_tablo_id, p_user_id) on conflict do nothing;
  else
    delete from guestpass.grants where tablo_id = p_tablo_id and user_id = p_user_id;
    delete from guestpass.member_access where tablo_id = p_tablo_id and user_id = p_user_id;
  end if;
  -- A client who has since been made a member keeps what the host gave them.
  if guestpass_host.is_client(p_user_id) then
    perform guestpass_host.revoke_access(p_tablo_id, p_user_id);
  end if;
  if v_owes_hook then
    perform guestpass.call_hook('on_access_ended', p_tablo_id, p_user_id::text);
  end if;
end $$;
revoke all on function guestpass.revoke_access from public, anon, authenticated;

-- For a tablo that is being deleted. The host's cascade may have emptied the adapter's list already, so the grants count too.
create or replace function guestpass.revoke_from_all(p_tablo_id text) returns void
language plpgsql set search_path = '' as $$
declare
  v_user_id uuid;
begin
  foreach v_user_id in array array(
    select guestpass_host.list_clients(p_tablo_id, '00000000-0000-0000-0000-000000000000', 2147483647)
    union
    select user_id from guestpass.grants where tablo_id = p_tablo_id and member_listed_as is null and guestpass_host.is_client(user_id)
    order by 1
  ) loop
    perform guestpass_host.revoke_access(p_tablo_id, v_user_id);
    perform guestpass.call_hook('on_access_ended', p_tablo_id, v_user_id::text);
  end loop;
end $$;
revoke all on function guestpass.revoke_from_all from public, anon, authenticated;

-- Makes a locked client a member, which ends each access that they still have as a client.
create or replace function guestpass.make_member(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_lost constant text[] := array(
    select id from (select guestpass.known_tablos(p_user_id) order by 1) known (id)
    where (guestpass.grant_of(id, p_user_id)).member_listed_as is null and guestpass.owes_ended_hook(id, p_user_id)
  );
begin
  delete from guestpass.grants where user_id = p_user_id and member_listed_as is null;
  update auth.users set
    role = case when role = 'guestpass_client' then 'authenticated' else role end,
    raw_app_meta_data = raw_app_meta_data - 'is_client'
  where id = p_user_id;
  perform guestpass.call_hook('mark_member', p_user_id::text);
  if guestpass_host.is_client(p_user_id) then
    perform guestpass.refuse('adapter_incomplete', p_sentence => case
      when guestpass.adapter_has('mark_member') then 'guestpass_host.mark_member did not make guestpass_host.is_client false.'
      else 'The host adapter cannot clear its client flag. Add the function guestpass_host.mark_member(p_user_id uuid).'
    end);
  end if;
  perform guestpass.call_hook('on_access_ended', id, p_user_id::text) from unnest(v_lost) id;
  perform guestpass.call_hook('on_promoted', p_user_id::text);
end $$;
revoke all on function guestpass.make_member from public, anon, authenticated;

-- Whether they can sign in through a provider such as Google, and so need no password.
create or replace function guestpass.has_linked_identity(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from auth.identities where user_id = p_user_id and provider not in ('email', 'phone'));
end $$;
revoke all on function guestpass.has_linked_identity from public, anon, authenticated;

-- All null for no user, or a deleted one. p_client is all null unless guestpass has enrolled them.
create or replace function guestpass.account_of(p_user auth.users, p_client guestpass.clients) returns guestpass.account
language plpgsql stable set search_path = '' as $$
declare
  -- What guestpass creates accounts with: well-formed bcrypt that no password matches.
  c_placeholder constant text := '$2a$10$' || repeat('.', 53);
begin
  if p_user.id is null or p_user.deleted_at is not null then
    return null;
  end if;
  return (
    p_user.id,
    p_user.email,
    -- app_metadata speaks for an account that Auth has made and guestpass has not yet enrolled.
    -- From then on the host's flag alone decides, so that the host can make a client a member.
    (p_client.user_id is null and coalesce(p_user.raw_app_meta_data -> 'is_client' = 'true', false))
      or guestpass_host.is_client(p_user.id),
    coalesce(p_user.banned_until > now(), false),
    p_user.email_confirmed_at is not null,
    coalesce(p_user.encrypted_password, '') not in ('', c_placeholder)
      and sha256(convert_to(p_user.encrypted_password, 'UTF8')) is distinct from p_client.unseen_password_digest
      or guestpass.has_linked_identity(p_user.id),
    p_user.last_sign_in_at
  )::guestpass.account;
end $$;
revoke all on function guestpass.account_of from public, anon, authenticated;

create or replace function guestpass.mark_client(p_user_id uuid, p_email text) returns void
language plpgsql set search_path = '' as $$
begin
  if not guestpass_host.is_client(p_user_id) then
    perform guestpass_host.mark_client(p_user_id, p_email);
    -- An enrolled account without the host's flag would pass for a member.
    if guestpass_host.is_client(p_user_id) is not true then
      raise 'guestpass_host.mark_client did not make guestpass_host.is_client true';
    end if;
  end if;
end $$;
revoke all on function guestpass.mark_client from public, anon, authenticated;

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
    -- A refused invite may be deleting the account just now.
    insert into guestpass.clients (user_id) select id from auth.users where id = v_new.user_id for key share on conflict do nothing;
    -- Whoever came first may have made them a member since.
    continue when not found;
    perform guestpass.mark_client(v_new.user_id, v_new.email);
    -- An older API creates accounts without the role.
    if v_new.role is distinct from 'guestpass_client' then
      perform guestpass.give_client_role(array[v_new.user_id]);
    end if;
    -- An account that the host made and flagged by itself already has what the host gives one.
    if guestpass.adapter_has('on_client_created') then
      perform guestpass.call_hook('on_client_created', u.id::text, u.email::text) from auth.users u
      where u.id = v_new.user_id and u.raw_app_meta_data -> 'is_client' = 'true';
    end if;
  end loop;

  perform from guestpass.clients where user_id = any (p_user_ids) order by user_id for no key update;
end $$;
revoke all on function guestpass.lock_clients from public, anon, authenticated;

create or replace function guestpass.adapter_has(p_name name) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from pg_proc where proname = p_name and pronamespace = 'guestpass_host'::regnamespace);
end $$;
revoke all on function guestpass.adapter_has from public, anon, authenticated;

-- The arguments are literals, so each takes the type that the function declares.
create or replace function guestpass.sql_adapter_call(p_name name, p_arguments text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return format('guestpass_host.%I(%s)', p_name, (select string_agg(quote_nullable(each), ', ') from unnest(p_arguments) each));
end $$;
revoke all on function guestpass.sql_adapter_call from public, anon, authenticated;

-- Does nothing where the adapter lacks the function.
create or replace function guestpass.call_hook(p_name name, variadic p_arguments text[]) returns void
language plpgsql set search_path = '' as $$
begin
  if guestpass.adapter_has(p_name) then
    execute 'select ' || guestpass.sql_adapter_call(p_name, p_arguments);
  end if;
end $$;
revoke all on function guestpass.call_hook from public, anon, authenticated;

-- No rows where the adapter lacks the function.
create or replace function guestpass.ask_adapter(p_name name, variadic p_arguments text[] default '{}') returns setof text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.adapter_has(p_name) then
    return query execute format('select answer::text from %s answer', guestpass.sql_adapter_call(p_name, p_arguments));
  end if;
end $$;
revoke all on function guestpass.ask_adapter from public, anon, authenticated;

-- Whether a list may read auth.users.role and guestpass.access in place of asking the adapter about each row.
create or replace function guestpass.can_bypass_adapter(p_tablo_id text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return 'true' in (select guestpass.ask_adapter('lists_may_read_access')) and guestpass.tablo_name(p_tablo_id) is not null;
end $$;
revoke all on function guestpass.can_bypass_adapter from public, anon, authenticated;

create or replace function guestpass.require_adoptable(p_user_id uuid, p_tablo_id text) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_user_id);
begin
  if v_account.user_id is null or exists (select from guestpass.erasures where user_id = p_user_id) then
    raise 'adopt_client: there is no account with the id %.', quote_nullable(p_user_id);
  elsif p_tablo_id is null or guestpass.tablo_name(p_tablo_id) is null then
    raise 'adopt_client: there is no tablo with the id %, for the account %.', quote_nullable(p_tablo_id), p_user_id;
  elsif not v_account.is_client and guestpass.tablo_role(p_tablo_id, p_user_id) = 'admin' then
    raise 'adopt_client: the account % is an admin of the tablo %, and a client never is. Leave it out.', p_user_id, quote_literal(p_tablo_id);
  end if;
end $$;
revoke all on function guestpass.require_adoptable from public, anon, authenticated;

-- Leaves the account a locked client. It has what the host gives one, so on_client_created does not run.
create or replace function guestpass.adopt_account(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_email constant text := guestpass.address_of(p_user_id);
begin
  insert into guestpass.clients (user_id) values (p_user_id) on conflict do nothing;
  perform guestpass.lock_clients(array[p_user_id]);
  -- The role changes in the same statement, so that triggers which pass over clients do so here.
  update auth.users set
    role = coalesce(guestpass.role_of_new_clients(), role),
    raw_app_meta_data = coalesce(nullif(raw_app_meta_data, 'null'), '{}') || '{"is_client": true}'
  where id = p_user_id and (raw_app_meta_data -> 'is_client' = 'true') is not true;
  perform guestpass.mark_client(p_user_id, v_email);
  -- Only someone who came by a magic link has a password that they never saw.
  update guestpass.clients set unseen_password_digest = null
  where user_id = p_user_id and unseen_password_digest is not null
    and not exists (select from public.client_invites where invited_email = v_email and invite_type = 'magic_link');
end $$;
revoke all on function guestpass.adopt_account from public, anon, authenticated;

-- For the host's migrations. A repeat changes nothing but the role, if it names another.
-- The tables are small when the first call plans its queries, and not when the last one runs them.
create or replace function guestpass.adopt_client(user_id uuid, tablo_id text, role text default null) returns void
language plpgsql set search_path = '' set enable_seqscan = off set jit = off as $$
declare
  v_terms guestpass.terms;
  v_invitee guestpass.invitee;
  v_grant guestpass.grants;
begin
  perform guestpass.require_adoptable(user_id, tablo_id);
  perform guestpass.adopt_account(user_id);
  v_terms.tablo_id := tablo_id;
  v_terms.role := role;
  v_terms.via_operator := false;
  v_grant := guestpass.grant_of(tablo_id, user_id);
  if v_grant.user_id is not null and v_grant.member_listed_as is null and guestpass.tablo_role(tablo_id, user_id) is not null then
    if role <> coalesce(v_grant.role, guestpass.default_role()) then
      perform guestpass.change_grant(v_terms, user_id, false);
    end if;
    return;
  end if;

  v_invitee.user_id := user_id;
  v_invitee.name := guestpass.as_name(guestpass.hosts_name_in(tablo_id, user_id));
  v_invitee.is_member := false;
  v_invitee.has_access := false;
  perform guestpass.grant_access(v_terms, array[v_invitee]);
  insert into guestpass.events (tablo_id, type, email, user_id)
  values (v_terms.tablo_id, 'adopted', coalesce(guestpass.address_of(v_invitee.user_id), ''), v_invitee.user_id);
end $$;
revoke all on function guestpass.adopt_client from public, anon, authenticated;

create or replace function guestpass.actor_warnings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select a.relation::text,
      case
        when is_author then format('Clients write %I, and the rule has no author, so they can write in the name of anyone whom they see.', a.name)
        else format('Clients write %I, and no check was seen to refuse another person there, so they can say that somebody else acted.', a.name)
      end,
      case
        when is_author then guestpass.sql_allow_writes_call(jsonb_populate_record(rule, jsonb_build_object('author', a.name)))
        when guestpass.can_hold_user_id(a.relation, a.name) then guestpass.sql_call_with_check(rule, format(
          '%1$I is null or %1$I = auth.uid()%2$s', a.name, case when (guestpass.column_type(a.relation, a.name)).typcategory = 'S' then '::text' end
        ))
      end,
      'Columns that say who acted, in which a client can name somebody else', quote_ident(a.name)
    from guestpass.writable_actors() a, guestpass.write_rule(a.relation) rule,
      lateral (select rule.author is null and a.name = guestpass.likely_author(a.relation) and 'insert' = any (rule.commands)) guess (is_author)
    where exists (select from unnest(a.commands) command where not guestpass.was_refused(p_outcomes, a.relation, command || ' ' || a.name))
    order by 1, a.name;
end $$;
revoke all on function guestpass.actor_warnings from public, anon, authenticated;

-- The rule's call, with one more condition on the row after a write.
create or replace function guestpass.sql_call_with_check(p_rule guestpass.allowed_writes, p_condition text) returns text
language plpgsql stable set search_path = '' as $$
begin
  p_rule.with_check := coalesce('(' || guestpass.sql_as_now(p_rule.relation, p_rule.with_check) || ') and (' || p_condition || ')', p_condition);
  return guestpass.sql_allow_writes_call(p_rule);
end $$;
revoke all on function guestpass.sql_call_with_check from public, anon, authenticated;

create or replace function guestpass.writable_actors() returns table (relation regclass, name text, commands text[])
language plpgsql stable set search_path = '' as $$
begin
  return query
    select rule.relation, each, array_remove(rule.commands, 'delete')
    from guestpass.allowed_writes w, guestpass.write_rule(w.relation) rule, unnest(array_remove(rule.columns, rule.author)) each
    where guestpass.names_an_actor(rule.relation, each);
end $$;
revoke all on function guestpass.writable_actors from public, anon, authenticated;

-- By its name or its default. A deadline such as needed_by holds no person, and neither does a task's blocked_by.
create or replace function guestpass.names_an_actor(p_table regclass, p_column text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  c_suffix constant text := '(_(user|profile|member|client))?(_(id|uid|uuid|name|email))?$';
  v_name constant text := lower(regexp_replace(p_column, '([a-z])([A-Z])', '\1_\2', 'g'));
  v_type constant pg_type := guestpass.column_type(p_table, p_column);
begin
  return (v_type.oid in ('uuid'::regtype, 'integer'::regtype, 'bigint'::regtype) or v_type.typcategory = 'S')
    and not exists (select from guestpass.keys_of(p_table) k where k.columns = array[p_column] and k.parent = any (guestpass.with_ancestors(p_table)))
    and (
      (v_name ~ ('(_|ed)by' || c_suffix) and v_name !~ '(^|_)(sort|sorted|order|group|grouped|filter|due|needed|blocked|replaced|superseded|caused|powered|stand)_by')
      or v_name ~ ('(^|_)(acceptor|actor|approver|author|commenter|creator|decider|editor|modifier|rejecter|reporter|requester|requestor|resolver|reviewer|'
        'sender|signatory|signee|signer|submitter|updater|uploader|verifier|voter)' || c_suffix)
      or p_column is not distinct from guestpass.likely_author(p_table)
    );
end $$;
revoke all on function guestpass.names_an_actor from public, anon, authenticated;

-- Each with_check, restrictive policy and check constraint of the host's that reads such a column, as a client would meet it.
create or replace function guestpass.actor_trials() returns setof guestpass.trial
language plpgsql stable set search_path = '' as $$
declare
  v_claims constant jsonb := guestpass.trial_claims()::jsonb || '{"email": "client@guestpass.invalid"}';
  v_inviters constant text[] := guestpass.values_in('guestpass.grants', 'invited_by');
begin
  return query
    select 'condition', command || ' ' || a.name, a.relation, v_claims::json, guestpass.sql_refuses(
      a.relation, guestpass.sql_as_client_runs_it(c.condition), a.name,
      guestpass.possible_values(a.relation, a.name) || case when holds_id then v_inviters || guestpass.values_in('auth.users', 'id') end,
      array[null, case when holds_id then v_claims ->> 'sub' end, case when (guestpass.column_type(a.relation, a.name)).typcategory = 'S' then v_claims ->> 'email' end]
    )
    from guestpass.writable_actors() a, guestpass.can_hold_user_id(a.relation, a.name) holds_id, unnest(a.commands) command, lateral (
      select guestpass.conditions_after_write(a.relation, command)
      union all
      select pg_get_expr(k.conbin, k.conrelid) from pg_constraint k where k.conrelid = a.relation and k.contype = 'c'
    ) c (condition)
    where strpos(c.condition, quote_ident(a.name)) > 0;
end $$;
revoke all on function guestpass.actor_trials from public, anon, authenticated;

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
      end,
      null
    from guestpass.relations_for_anon() r left join unnest(p_outcomes) o on o.kind = 'anon' and o.relation = r.relation
    order by o.has_rows is not true, r.has_policies, 1;
  if exists (select from pg_attribute where attrelid = to_regclass('storage.buckets') and attname = 'public') then
    return query
      select 'bucket ' || b.id, 'It is public, so anyone who has an object''s address can read it.', null, 'Public buckets, whose files anyone can read by their address', null
      from storage.buckets b where b.public and b.id not in (select name from guestpass.shared_buckets) order by 1;
  end if;
  return query
    select p.oid::regprocedure::text, 'Anyone can call it without signing in, and it runs with its owner''s rights.', null,
      'Functions that run with their owner''s rights, and that anyone can call without signing in', null
    from pg_proc p where p.prosecdef and p.oid in (select guestpass.callable_functions('anon'))
    order by 1;
end $$;
revoke all on function guestpass.open_to_anon from public, anon, authenticated;

-- The checks of the catalog, which on a large schema need a request of their own. Null while clients are not confined.
create or replace function public.guestpass_audit_catalog() returns json
language plpgsql stable security definer set search_path = '' set statement_timeout = '60s' set jit = off as $$
begin
  perform guestpass.require_service_role();
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return json_build_object('findings', null);
  end if;
  return json_build_object('findings', array(select guestpass.findings()));
end $$;
revoke all on function public.guestpass_audit_catalog from public, anon, authenticated;
grant execute on function public.guestpass_audit_catalog to service_role;

-- The trials after the first p_done, as many as fit in a request. It has its caller's rights, because they change role.
create or replace function public.guestpass_audit_trials(p_done integer default 0) returns json
language plpgsql stable set search_path = '' set statement_timeout = '60s' set jit = off as $$
declare
  v_deadline timestamptz;
  v_trial guestpass.trial;
  v_outcomes guestpass.trial_outcome[] := '{}'::guestpass.trial_outcome[];
begin
  perform guestpass.require_service_role();
  v_deadline := clock_timestamp() + interval '2 s';
  for v_trial in select * from guestpass.trials() t order by t.kind, t.object, t.relation, t.statement offset p_done loop
    if cardinality(v_outcomes) > 0 and clock_timestamp() > v_deadline then
      return json_build_object('outcomes', guestpass.outcomes_json(v_outcomes), 'is_finished', false);
    end if;
    v_outcomes := v_outcomes || guestpass.outcome_of(v_trial);
  end loop;
  return json_build_object('outcomes', guestpass.outcomes_json(v_outcomes), 'is_finished', true);
end $$;
revoke all on function public.guestpass_audit_trials from public, anon, authenticated;
grant execute on function public.guestpass_audit_trials to service_role;

-- With each relation's OID, since reading a name back takes the right to use its schema.
create or replace function guestpass.outcomes_json(p_outcomes guestpass.trial_outcome[]) returns jsonb[]
language plpgsql stable set search_path = '' as $$
begin
  return array(select to_jsonb(o) || jsonb_build_object('relation', o.relation::oid) from unnest(p_outcomes) o);
end $$;
revoke all on function guestpass.outcomes_json from public, anon, authenticated;
grant execute on function guestpass.outcomes_json to service_role;

-- It takes what guestpass_audit_catalog and guestpass_audit_trials gave, and does their work itself without that.
create or replace function public.guestpass_audit(p_findings json default null, p_outcomes json default null) returns json
language plpgsql stable set search_path = '' set statement_timeout = '60s' set jit = off as $$
begin
  perform guestpass.require_service_role();
  return guestpass.audit_report(p_findings, case
    when p_outcomes is null then array(select guestpass.outcome_of(t) from guestpass.trials() t)
    else array(select o from json_populate_recordset(null::guestpass.trial_outcome, p_outcomes) o)
  end);
end $$;
revoke all on function public.guestpass_audit from public, anon, authenticated;
grant execute on function public.guestpass_audit to service_role;

create or replace function guestpass.audit_report(p_findings json, p_outcomes guestpass.trial_outcome[]) returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_findings guestpass.finding[];
  v_certain guestpass.finding[];
  v_possible guestpass.finding[];
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return json_build_object(
      'confined', false,
      'reach', '{}'::json[],
      'findings', array[guestpass.unconfined_finding()],
      'warnings', array(select guestpass.open_to_anon(p_outcomes))
    );
  end if;
  v_findings := case
    when p_findings is null then array(select guestpass.findings())
    else array(select f from json_populate_recordset(null::guestpass.finding, p_findings) f)
  end;
  v_findings := v_findings || array(select f from guestpass.trial_findings(p_outcomes) f where f.object not in (select known.object from unnest(v_findings) known));
  select array_agg((r.object, r.problem, r.fix)::guestpass.finding) filter (where r.is_finding),
    array_agg((r.object, r.problem, r.fix)::guestpass.finding) filter (where not r.is_finding)
  into v_certain, v_possible from guestpass.lacking_rights() r;
  return json_build_object(
    'confined', true,
    'tenant', guestpass.tenant_report(),
    'reach', array(
      select to_jsonb(r) || jsonb_build_object('rule', array_to_string(r.clauses, '; '), 'is_empty', r.shared and r.kind = 'table' and r.name in (
        select relation::text from guestpass.shared_relations where kind = 'empty'
      ))
      from guestpass.reach() r
    ),
    'findings', v_findings || array(select f from unnest(v_certain) f where f.object not in (select known.object from unnest(v_findings) known)),
    'warnings', array(select guestpass.warnings(p_outcomes, v_possible))
  );
end $$;
revoke all on function guestpass.audit_report from public, anon, authenticated;
grant execute on function guestpass.audit_report to service_role;

-- How many rows a request with these claims reads in each relation that its role may select from, or
-- null where the read fails. A function with its owner's rights may not change role, so this one has its
-- caller's. It is stable, so PostgREST runs it in a read-only transaction.
create or replace function public.guestpass_audit_rows(p_claims json) returns json
language plpgsql stable set search_path = '' set statement_timeout = '60s' set jit = off as $$
declare
  v_own_role text;
  v_relation text;
  v_count bigint;
  v_counts jsonb := '{}'::jsonb;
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

-- It begins after p_done tables and stops in time, so the caller repeats it with `done` while `is_finished` is false.
-- p_has_findings, of the rest of the audit, decides only which fix is given.
-- It has its caller's rights, because it changes role. A read that meets the time limit is given up, and named.
create or replace function public.guestpass_audit_comparison(p_done integer default 0, p_has_findings boolean default false) returns json
language plpgsql stable set search_path = '' set statement_timeout = '7s' set jit = off as $$
declare
  v_deadline timestamptz;
  v_done integer := p_done;
  v_sample guestpass.sampled_tablo[];
  v_objects text[];
  v_tablo guestpass.sampled_tablo;
  v_without_admin text[] := '{}'::text[];
  v_outcomes guestpass.comparison[] := '{}'::guestpass.comparison[];
begin
  perform guestpass.require_service_role();
  v_deadline := clock_timestamp() + interval '3 s';
  v_sample := array(select guestpass.sampled_tablos());
  v_objects := array(select guestpass.compared_objects() where cardinality(v_sample) > 0);
  for v_place in 1 .. cardinality(v_sample) loop
    v_tablo := v_sample[v_place];
    -- An admin who does not even read the tablo needs something that these claims lack, and would seem to read nothing.
    if v_tablo.admin is null or (guestpass.read_as(v_tablo.admin, v_tablo.reading_itself, null)).keys is distinct from '[]' then
      v_tablo.admin := null;
      v_sample[v_place] := v_tablo;
      v_without_admin := v_without_admin || v_tablo.id;
    end if;
  end loop;

  while v_done < cardinality(v_objects) loop
    v_done := v_done + 1;
    begin
      v_outcomes := v_outcomes || guestpass.compare(v_objects[v_done], v_sample, p_has_findings);
    exception when query_canceled then
      v_outcomes := v_outcomes || (v_objects[v_done], 0, false, 'reading it took too long', null, null)::guestpass.comparison;
      exit;
    end;
    exit when clock_timestamp() > v_deadline;
  end loop;
  return json_build_object(
    'done', v_done, 'is_finished', v_done >= cardinality(v_objects), 'tablos', cardinality(v_sample), 'without_admin', v_without_admin, 'tables', v_outcomes
  );
end $$;
revoke all on function public.guestpass_audit_comparison from public, anon, authenticated;
grant execute on function public.guestpass_audit_comparison to service_role;

-- Up to 1000 rows for each tablo, and no further tablo after half a second.
create or replace function guestpass.compare(p_object text, p_sample guestpass.sampled_tablo[], p_has_findings boolean) returns guestpass.comparison
language plpgsql stable set search_path = '' as $$
declare
  c_most constant integer := 1000;
  v_deadline constant timestamptz := clock_timestamp() + interval '0.5 s';
  v_reads constant record := guestpass.comparison_reads(p_object, c_most);
  v_outcome guestpass.comparison := (p_object, 0, false, case when v_reads.admins is null then 'members do not read it through the Data API' end, null, null);
  v_readings guestpass.reading[] := '{}'::guestpass.reading[];
  v_tablo guestpass.sampled_tablo;
  v_guests record;
  v_hidden jsonb;
  v_failure text;
begin
  foreach v_tablo in array p_sample loop
    if cardinality(v_readings) > 0 and clock_timestamp() > v_deadline then
      v_outcome.is_partial := true;
      exit;
    end if;
    v_guests := guestpass.read_as(v_tablo.guest, v_reads.guests, null);
    if v_guests.failure is not null then
      v_outcome.skipped := 'a guest''s read fails: ' || v_guests.failure;
      exit;
    end if;
    v_hidden := null;
    if v_guests.keys <> '[]' and v_tablo.admin is not null and v_outcome.skipped is null then
      select keys, failure into v_hidden, v_failure from guestpass.read_as(v_tablo.admin, v_reads.admins, v_guests.keys);
      v_outcome.skipped := 'a member''s read fails: ' || v_failure;
    end if;
    v_readings := v_readings || (v_tablo.id, v_tablo.tenant, v_guests.keys, v_hidden)::guestpass.reading;
    v_outcome.rows := v_outcome.rows + jsonb_array_length(v_guests.keys);
    v_outcome.is_partial := v_outcome.is_partial or jsonb_array_length(v_guests.keys) = c_most;
  end loop;
  if v_outcome.rows > 0 then
    return guestpass.judged(v_outcome, v_readings, p_has_findings);
  end if;
  -- Where guests read nothing, nothing was left uncompared.
  v_outcome.skipped := case when v_guests.failure is not null then v_outcome.skipped end;
  return v_outcome;
end $$;
revoke all on function guestpass.compare from public, anon, authenticated;
grant execute on function guestpass.compare to service_role;

-- The keys that a query gives under these claims. The settings are undone, the request's list of tablos among them.
create or replace function guestpass.read_as(p_claims json, p_query text, p_argument jsonb, out keys jsonb, out failure text)
language plpgsql set search_path = '' as $$
begin
  perform set_config('request.jwt.claims', p_claims::text, true), set_config('role', p_claims ->> 'role', true),
    set_config('request.method', 'GET', true), set_config('search_path', 'public, extensions', true);
  execute format('select coalesce(jsonb_agg(distinct key), ''[]'') from (%s) each (key)', p_query) into keys using p_argument;
  raise sqlstate 'GP002';
exception
  when sqlstate 'GP002' then null;
  when others then failure := sqlerrm;
end $$;
revoke all on function guestpass.read_as from public, anon, authenticated;
grant execute on function guestpass.read_as to service_role;

-- Each shared table, view and bucket, by the name that the audit gives it. storage.objects stands for the other buckets.
create or replace function guestpass.compared() returns table (object text, relation regclass, bucket text, filter text)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation::text, s.relation, null, 'true' from guestpass.shared_relations s where exists (select from pg_class where oid = s.relation)
    union all
    select 'bucket ' || b.name, to_regclass('storage.objects'), b.name, format('objects.bucket_id = %L', b.name) from guestpass.shared_buckets b
    union all
    select 'storage.objects', to_regclass('storage.objects'), null, format('objects.bucket_id <> all (%L)', array_agg(b.name))
    from guestpass.shared_buckets b having count(*) > 0;
end $$;
revoke all on function guestpass.compared from public, anon, authenticated;

create or replace function guestpass.compared_objects() returns setof text
language plpgsql stable security definer set search_path = '' as $$
begin
  return query select object from guestpass.compared() order by 1;
end $$;
revoke all on function guestpass.compared_objects from public, anon, authenticated;
grant execute on function guestpass.compared_objects to service_role;

-- `guests` gives keys. `admins` gives those of the keys in $1 that the caller does not read, and is null if no member could.
create or replace function guestpass.comparison_reads(p_object text, p_limit integer, out guests text, out admins text)
language plpgsql stable security definer set search_path = '' as $$
declare
  v_compared record;
  v_key record;
begin
  select * into v_compared from guestpass.compared() c where c.object = p_object;
  select * into v_key from guestpass.row_identity(v_compared.relation);
  guests := format('select %s from %s where %s limit %s', v_key.value, v_compared.relation, v_compared.filter, p_limit);
  if guestpass.members_read(v_compared.relation, v_key.columns, v_compared.bucket) then
    admins := format(
      'select value from jsonb_array_elements($1) guestpass_key where not exists (select from %s where %s and %s)', v_compared.relation, v_compared.filter, v_key.match
    );
  end if;
end $$;
revoke all on function guestpass.comparison_reads from public, anon, authenticated;
grant execute on function guestpass.comparison_reads to service_role;

-- A row is known by its primary key, or else by a digest of what a guest can read of it. Of a view that is its keys,
-- if it has any, as a total may differ for a member. `match` finds the row whose `value` is guestpass_key.value.
create or replace function guestpass.row_identity(p_relation regclass, out columns text[], out value text, out match text)
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_relation);
  v_readable constant text[] := array(select name from unnest(guestpass.column_names(p_relation)) name where has_column_privilege('guestpass_client', p_relation, name, 'select'));
begin
  columns := case when p_relation = to_regclass('storage.objects') then '{bucket_id, name}' else guestpass.primary_key_columns(p_relation) end;
  if columns <@ v_readable then
    select format('jsonb_build_array(%s)', string_agg(format('%s.%I::text', v_alias, name), ', ' order by place)),
      string_agg(format('%s.%I = (guestpass_key.value ->> %s)::%s', v_alias, name, place - 1, format_type((guestpass.column_type(p_relation, name)).oid, -1)), ' and ')
    into value, match from unnest(columns) with ordinality each (name, place);
    return;
  end if;
  columns := coalesce(nullif(array(
    select name from unnest(v_readable) name
    where guestpass.is_view(p_relation) and (name ~ '(^id|_id|Id)$' or name = (guestpass.tenancy()).column_name)
  ), '{}'), v_readable);
  value := format('to_jsonb(md5(row(%s)::text))', (select string_agg(format('%s.%I', v_alias, name), ', ') from unnest(columns) name));
  match := value || ' = guestpass_key.value';
end $$;
revoke all on function guestpass.row_identity from public, anon, authenticated;

-- By a grant and a policy. One that names buckets, and not this one, does not count.
create or replace function guestpass.members_read(p_relation regclass, p_columns text[], p_bucket text default null) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (
    select has_schema_privilege('authenticated', c.relnamespace, 'usage')
      and not exists (select from unnest(p_columns) name where not has_column_privilege('authenticated', p_relation, name, 'select'))
      and (not c.relrowsecurity or exists (
        select from guestpass.policies_for(p_relation, 'authenticated', 'select') p, pg_get_expr(p.polqual, p.polrelid) test
        where p.polpermissive and p.polname <> all (guestpass.policy_names()) and test <> 'false'
          and (p_bucket is null or test !~ 'bucket_id = (ANY \(ARRAY\[)?''' or strpos(test, quote_literal(p_bucket)) > 0)
      ))
    from pg_class c where c.oid = p_relation
  );
end $$;
revoke all on function guestpass.members_read from public, anon, authenticated;

-- Twenty at most, out of those with the newest guests. Each tenant gets its turn before any has a second.
create or replace function guestpass.sampled_tablos() returns setof guestpass.sampled_tablo
language plpgsql stable security definer set search_path = '' as $$
declare
  v_table regclass;
  v_key record;
  v_ids text[];
  v_claims jsonb;
begin
  -- An adapter that names what was renamed may fail to say who is an admin.
  if not guestpass.can_try_as_client() or exists (select from guestpass.fit_findings()) then
    return;
  end if;
  v_table := guestpass.tablo_table();
  select * into v_key from guestpass.primary_key(v_table);
  v_claims := guestpass.trial_claims();
  v_ids := array(
    select tablo_id from (
      (select g.tablo_id, g.user_id, g.granted_at from guestpass.grants g order by g.granted_at desc nulls last, g.tablo_id limit 500)
      union all
      -- Access that the host's own code gave has no grant.
      select guestpass.ask_adapter('client_tablos', u.id::text), u.id, null
      from (select id from auth.users where role = 'guestpass_client' order by created_at desc limit 100) u
    ) guest
    where guestpass.has_access(tablo_id, user_id) and guestpass.tablo_name(tablo_id) is not null
    group by tablo_id order by max(granted_at) desc nulls last, tablo_id
  );
  return query execute format(
    $query$
      select id, tenant, ($2 || jsonb_build_object('guestpass_trial_tablos', array[id]))::json, guestpass.inviters_claims(id), format($3, id)
      from (
        select * from (select %I::text, %s from %s where %1$I = any ($1::%4$s[])) tablo (id, tenant)
        order by row_number() over (partition by tenant order by array_position($1, id)), array_position($1, id) limit 20
      ) chosen
    $query$,
    v_key.name, guestpass.sql_tenant_of_tablo(guestpass.tenancy()), v_table, v_key.type
  ) using v_ids, v_claims, case
    when guestpass.members_read(v_table, array[v_key.name]) then replace(format('select 1 where not exists (select from %s where %I = ', v_table, v_key.name), '%', '%%') || '%L)'
    else 'select 1 where false'
  end;
end $$;
revoke all on function guestpass.sampled_tablos from public, anon, authenticated;
grant execute on function guestpass.sampled_tablos to service_role;

-- As Auth would issue them after a second factor, without what a hook of the host's adds.
create or replace function guestpass.inviters_claims(p_tablo_id text) returns json
language plpgsql stable set search_path = '' as $$
begin
  return (
    select json_build_object(
      'sub', u.id, 'role', 'authenticated', 'aud', u.aud, 'email', u.email, 'aal', 'aal2', 'is_anonymous', false,
      'app_metadata', u.raw_app_meta_data, 'user_metadata', u.raw_user_meta_data
    )
    from (
      select g.invited_by, max(g.granted_at) from guestpass.grants g where g.tablo_id = p_tablo_id group by 1
      union all
      select distinct i.invited_by, null::timestamptz from public.client_invites i where i.tablo_id = p_tablo_id
    ) inviter (id, invited_at)
    join auth.users u on u.id = inviter.id
    where guestpass.tablo_role(p_tablo_id, u.id) = 'admin'
    order by inviter.invited_at desc nulls last, u.id limit 1
  );
end $$;
revoke all on function guestpass.inviters_claims from public, anon, authenticated;

-- Those who have or had access. A member who has yet to accept is none of them.
create or replace function guestpass.past_and_present_guests(p_tablo_id text) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select g.user_id::text from guestpass.grants g where g.tablo_id = p_tablo_id and not guestpass.has_yet_to_accept(g)
    union select m.user_id::text from guestpass.member_access m where m.tablo_id = p_tablo_id
    union select i.user_id::text from public.client_invites i where i.tablo_id = p_tablo_id and guestpass_host.is_client(i.user_id)
    union select guestpass_host.list_clients(p_tablo_id, '00000000-0000-0000-0000-000000000000', 1000)::text
  );
end $$;
revoke all on function guestpass.past_and_present_guests from public, anon, authenticated;

create or replace function guestpass.judged(p_outcome guestpass.comparison, p_readings guestpass.reading[], p_has_findings boolean) returns guestpass.comparison
language plpgsql stable security definer set search_path = '' as $$
declare
  v_compared record;
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_query text;
  v_reading guestpass.reading;
  v_own jsonb[];
  v_foreign jsonb[];
  v_hidden jsonb[];
begin
  select * into v_compared from guestpass.compared() c where c.object = p_outcome.object;
  v_query := format(
    'select array_agg(key) filter (where is_own), array_agg(key) filter (where is_foreign and is_own is not true) from ('
    '  select guestpass_key.value, bool_or(%s), every(%s is true) from jsonb_array_elements($1) guestpass_key join %s on %s and %s group by 1'
    ') each (key, is_own, is_foreign)',
    guestpass.sql_any_of(guestpass.sql_is_guests_own(v_compared.relation, '$3'), guestpass.sql_is_admins_profile(v_compared.relation, '$4')),
    case
      when v_compared.relation = to_regclass('storage.objects') then guestpass.sql_is_foreign_file(v_tenancy, v_compared.bucket, '$4', '$2')
      else guestpass.sql_is_foreign(v_tenancy, v_compared.relation, '$2')
    end,
    v_compared.relation, v_compared.filter, (guestpass.row_identity(v_compared.relation)).match
  );
  foreach v_reading in array p_readings loop
    continue when v_reading.keys = '[]';
    execute v_query into v_own, v_foreign using v_reading.keys, v_reading.tenant, guestpass.past_and_present_guests(v_reading.tablo_id), v_reading.tablo_id;
    v_hidden := array(select jsonb_array_elements(v_reading.hidden_keys) except select unnest(v_own));
    -- Where the tenant is a user, a row within their tablo may bear the id of whoever worked on it.
    if v_tenancy.is_user and guestpass.has_own_rows(v_compared.relation) then
      v_foreign := array(select unnest(v_foreign) intersect select unnest(v_hidden));
    end if;
    if v_foreign <> '{}' then
      p_outcome.warning := null;
      p_outcome.finding := (
        p_outcome.object,
        format('A guest of tablo %s reads %s of another tenant.', v_reading.tablo_id, guestpass.describe_rows(v_foreign))
          || case when v_tenancy.is_declared then '' else ' If the tenant was derived wrongly, declare it with guestpass.set_tenant.' end,
        guestpass.sql_ending_leak(v_compared.relation, v_compared.bucket, p_has_findings)
      )::guestpass.finding;
      exit;
    elsif v_hidden <> '{}' and p_outcome.warning is null then
      p_outcome.warning := (
        p_outcome.object, format('A guest of tablo %s reads %s that the admin who invited them cannot read.', v_reading.tablo_id, guestpass.describe_rows(v_hidden)),
        null, 'Where a guest reads rows that the admin who invited them cannot read', format('tablo %s, %s', v_reading.tablo_id, guestpass.describe_rows(v_hidden))
      )::guestpass.warning;
    end if;
  end loop;
  return p_outcome;
end $$;
revoke all on function guestpass.judged from public, anon, authenticated;
grant execute on function guestpass.judged to service_role;

create or replace function guestpass.describe_rows(p_keys jsonb[]) returns text
language plpgsql immutable set search_path = '' as $$
declare
  v_first constant jsonb := (select key from unnest(p_keys) key order by 1 limit 1);
begin
  return concat(
    cardinality(p_keys), case cardinality(p_keys) when 1 then ' row' else ' rows' end,
    case when jsonb_typeof(v_first) = 'array' then
      format(' (%skey %s)', case when cardinality(p_keys) > 1 then 'first ' end, array_to_string(array(select jsonb_array_elements_text(v_first)), ', '))
    end
  );
end $$;
revoke all on function guestpass.describe_rows from public, anon, authenticated;

-- That the row is the profile, the work or the upload of one of these users, a text[].
create or replace function guestpass.sql_is_guests_own(p_relation regclass, p_guests text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_columns constant text[] := case
    when p_relation = to_regclass('storage.objects') then '{owner_id, owner}'
    else array[guestpass.person_column(p_relation), coalesce((guestpass.write_rule(p_relation)).author, guestpass.likely_author(p_relation))]
  end;
begin
  return guestpass.sql_any_of(variadic array(
    select format('%s::text = any (%s)', coalesce(
      (
        select guestpass.sql_user_id_by(k) from guestpass.keys_of(p_relation) k
        where k.columns = array[name] and guestpass.user_id_column(k.parent) is not null limit 1
      ),
      format('%s.%I', guestpass.alias(p_relation), name)
    ), p_guests)
    from unnest(guestpass.column_names(p_relation)) name where name = any (v_columns)
  ));
end $$;
revoke all on function guestpass.sql_is_guests_own from public, anon, authenticated;

-- An admin of the tablo is no stranger to it, whichever tenant their profile names.
create or replace function guestpass.sql_is_admins_profile(p_relation regclass, p_tablo_id text) returns text
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.is_of_people(p_relation) then
    return 'false';
  end if;
  return format('guestpass.tablo_role(%s, %s) = ''admin''', p_tablo_id, guestpass.sql_user_id(p_relation, guestpass.person_column(p_relation)));
end $$;
revoke all on function guestpass.sql_is_admins_profile from public, anon, authenticated;

-- That the row belongs to a tenant, and not to this one. Where it leads to several, as an order does to its buyer and
-- its supplier, the column with the tenant's own name decides, and without one any of them may be this tenant.
create or replace function guestpass.sql_is_foreign(p_tenancy guestpass.tenancy, p_relation regclass, p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_routes constant guestpass.route[] := array(select guestpass.tenant_routes(p_tenancy, p_relation)) || array(select guestpass.routes_of_view(p_tenancy, p_relation));
  v_named constant guestpass.route[] := array(select r from unnest(v_routes) r where r.steps = '{}' and r.column_name = p_tenancy.column_name and not p_tenancy.is_user);
  v_person constant text := guestpass.person_column(p_relation);
  v_tenants constant text := (select string_agg(guestpass.sql_route_tenant(r), ', ') from unnest(v_routes) r);
  v_test text := 'false';
begin
  if coalesce(p_tenancy.path, '{}') = '{}' or (select any_tenant from guestpass.shared_relations where relation = p_relation) then
    return 'false';
  elsif v_routes <> '{}' then
    v_test := format('(coalesce(%s) is not null and (%s = any (array[%1$s])) is not true)', v_tenants, p_tenant);
  end if;
  if v_named <> '{}' then
    v_test := format('case when %1$s is null then %2$s else %1$s is distinct from %3$s end', guestpass.sql_route_tenant(v_named[1]), v_test, p_tenant);
  end if;
  if v_person is null then
    return '(' || v_test || ')';
  end if;
  return guestpass.sql_all_of(
    guestpass.sql_is_not_true(guestpass.sql_is_member(p_tenancy, guestpass.sql_user_id(p_relation, v_person), p_tenant)),
    guestpass.sql_any_of(v_test, guestpass.sql_is_member(p_tenancy, guestpass.sql_user_id(p_relation, v_person), null))
  );
end $$;
revoke all on function guestpass.sql_is_foreign from public, anon, authenticated;

-- A view has no keys. Its column is taken for one to the tablo if a shared table's key to the tablo has that name.
create or replace function guestpass.routes_of_view(p_tenancy guestpass.tenancy, p_view regclass) returns setof guestpass.route
language plpgsql stable set search_path = '' as $$
begin
  return query
    select r.* from (select distinct k.columns, k.parent, k.parent_columns from guestpass.shared_keys k where guestpass.is_view(p_view)) up,
      guestpass.routes_through(p_tenancy, (p_view, up.columns, up.parent, up.parent_columns, false, null, null)::guestpass.key, p_is_required => false) r
    where up.parent = guestpass.tablo_table() and up.columns <@ guestpass.column_names(p_view);
end $$;
revoke all on function guestpass.routes_of_view from public, anon, authenticated;

-- That only another tenant's rows list the file, or that its name leads to another tenant's tablo and not to this one.
create or replace function guestpass.sql_is_foreign_file(p_tenancy guestpass.tenancy, p_bucket text, p_tablo_id text, p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_bucket constant guestpass.shared_buckets := (select b from guestpass.current_buckets() b where b.name = p_bucket);
  v_tablos constant regclass := guestpass.tablo_table();
  v_id constant text := format('%s.%I::text', guestpass.alias(v_tablos), (guestpass.primary_key(v_tablos)).name);
  v_has_file text;
begin
  if v_bucket.name is null then
    return 'false';
  elsif v_bucket.listed_in is not null then
    return format(
      '(select every(%s is true) from %s where %s.%I::text = objects.name)', guestpass.sql_is_foreign(p_tenancy, v_bucket.listed_in, p_tenant),
      v_bucket.listed_in, guestpass.alias(v_bucket.listed_in), v_bucket.path_column
    );
  end if;
  v_has_file := coalesce(
    (
      select 'starts_with(objects.name, ' || string_agg(coalesce(quote_literal(p.literal), guestpass.alias(v_tablos) || '.' || quote_ident(p.column_name) || '::text'), ' || ' order by p.place) || ')'
      from guestpass.path_parts(v_bucket.path) p
    ),
    format('%s = %s::text', v_id, coalesce(guestpass.printed_expression('storage.objects', v_bucket.tablo_id), 'split_part(objects.name, ''/'', 1)'))
  );
  return format(
    '(case when not exists (select from %1$s where %2$s.%3$I = %4$s::%5$s and %6$s) then (select every(%7$s is true) from %1$s where %6$s) end)',
    v_tablos, guestpass.alias(v_tablos), (guestpass.primary_key(v_tablos)).name, p_tablo_id, (guestpass.primary_key(v_tablos)).type, v_has_file,
    guestpass.sql_is_foreign(p_tenancy, v_tablos, p_tenant)
  );
end $$;
revoke all on function guestpass.sql_is_foreign_file from public, anon, authenticated;

-- Where the catalog has findings too, their fixes and this one may be enough. Otherwise the sharing call itself is wrong.
create or replace function guestpass.sql_ending_leak(p_relation regclass, p_bucket text, p_has_findings boolean) returns text
language plpgsql stable set search_path = '' as $$
begin
  return case
    when p_has_findings then guestpass.sql_rewriting_call(p_relation)
    when p_bucket is not null then format('select guestpass.unshare_bucket(%L);', p_bucket)
    else format('select guestpass.unshare(%L);', p_relation)
  end;
end $$;
revoke all on function guestpass.sql_ending_leak from public, anon, authenticated;

-- A query for the condition's verdict on each change, made to a few of the table's rows and to a row of nulls. A
-- condition that is false on nulls is false whatever those columns hold, unless it tests them for null.
create or replace function guestpass.sql_verdicts(p_table regclass, p_condition text, p_changes jsonb[]) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_columns constant text[] := array(select name from unnest(guestpass.column_names(p_table)) name where strpos(p_condition, quote_ident(name)) > 0);
  v_rows jsonb;
begin
  execute format('select jsonb_agg(each) from (select %s from %s limit 5) each', guestpass.quoted_list(v_columns), p_table) into v_rows;
  return format(
    '(select guestpass_change.value, guestpass_row.value = ''null'', %s from jsonb_array_elements(%L) guestpass_row, jsonb_array_elements(%L) guestpass_change%s) tried (change, is_blank, verdict)',
    p_condition, coalesce(v_rows, '[]') || '[null]', to_jsonb(p_changes), (
      select format(
        ', jsonb_to_record(coalesce(nullif(guestpass_row.value, ''null''), ''{}'') || guestpass_change.value) %s (%s)', guestpass.alias(p_table),
        string_agg(format('%I %s', name, format_type((guestpass.column_type(p_table, name)).oid, -1)), ', ')
      )
      from unnest(v_columns) name having count(*) > 0
    )
  );
end $$;
revoke all on function guestpass.sql_verdicts from public, anon, authenticated;

-- Gives a row if the condition is false for each bad value of the column. It must not be false for every good value
-- too, as it would then have refused for another reason.
create or replace function guestpass.sql_refuses(p_table regclass, p_condition text, p_column text, p_bad text[], p_good text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    'select from %s, lateral (select (change -> ''guestpass_is_bad'')::boolean) value (is_bad) '
    'having every(verdict is false) filter (where is_bad) and bool_or(verdict is not false) filter (where not is_bad)',
    guestpass.sql_verdicts(p_table, p_condition, array(
      select jsonb_build_object(p_column, value, 'guestpass_is_bad', true) from unnest(p_bad) value
      union
      select jsonb_build_object(p_column, value, 'guestpass_is_bad', false) from unnest(p_good) value
    ))
  );
end $$;
revoke all on function guestpass.sql_refuses from public, anon, authenticated;

-- What the host asks of a row that a client has written: the rule's with_check, and its own restrictive policies.
create or replace function guestpass.conditions_after_write(p_table regclass, p_command text) returns setof text
language plpgsql stable set search_path = '' as $$
begin
  return query
    select guestpass.sql_of_host(p_table, w.with_check, 'policy') from guestpass.allowed_writes w
    where w.relation = p_table and guestpass.printed_expression(p_table, w.with_check) is not null;
  return query
    select pg_get_expr(coalesce(p.polwithcheck, p.polqual), p.polrelid) from guestpass.policies_for(p_table, 'guestpass_client', p_command) p
    where not p.polpermissive and p.polname <> all (guestpass.policy_names());
end $$;
revoke all on function guestpass.conditions_after_write from public, anon, authenticated;

-- A stored expression calls these without looking up their schema, which clients may not use.
create or replace function guestpass.sql_as_client_runs_it(p_condition text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return replace(replace(p_condition, 'auth.uid()', 'guestpass_policy.uid()'), 'auth.jwt()', '(current_setting(''request.jwt.claims'')::jsonb)');
end $$;
revoke all on function guestpass.sql_as_client_runs_it from public, anon, authenticated;

-- Some of the column's values, as text.
create or replace function guestpass.values_in(p_table regclass, p_column text, p_condition text default 'true') returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_values text[];
begin
  execute format('select array(select distinct value from (select %I::text from %s where %1$I is not null and %3$s limit 30) each (value))', p_column, p_table, p_condition)
  into v_values;
  return v_values;
end $$;
revoke all on function guestpass.values_in from public, anon, authenticated;

-- What the column holds or could hold: its own values, its parent's, and one that no row has.
create or replace function guestpass.possible_values(p_table regclass, p_column text) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.values_in(p_table, p_column) || array(
    select unnest(guestpass.values_in(k.parent, k.parent_columns[1])) from guestpass.keys_of(p_table) k where k.columns = array[p_column]
  ) || case when guestpass.can_hold_user_id(p_table, p_column) then guestpass.strangers_id()::text else '32767' end;
end $$;
revoke all on function guestpass.possible_values from public, anon, authenticated;

-- Auth gives this id to no account.
create or replace function guestpass.strangers_id() returns uuid
language plpgsql immutable set search_path = '' as $$
begin
  return 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid;
end $$;
revoke all on function guestpass.strangers_id from public, anon, authenticated;

create or replace function guestpass.was_refused(p_outcomes guestpass.trial_outcome[], p_table regclass, p_subject text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from unnest(p_outcomes) o where (o.kind, o.relation, o.object) = ('condition', p_table, p_subject) and o.has_rows);
end $$;
revoke all on function guestpass.was_refused from public, anon, authenticated;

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
      when v_shared.kind = 'own' then guestpass.describe_own_rows(v_shared)
      when v_shared.kind = 'referenced' then concat(
        case when v_shared.is_own then guestpass.describe_own_rows(v_shared) || ', and ' when guestpass.user_column(p_relation) is not null then 'their own row, and ' end,
        coalesce('rows that a visible row points to by ' || v_pointers, 'rows that a visible row points to, which no shared column does yet'),
        case when v_shared.any_tenant then ', of any tenant' when guestpass.sql_referenced_in_tenant(guestpass.tenancy(), p_relation) <> 'true' then ', within the tablo''s tenant' end
      )
      when p_relation = guestpass.tablo_table() then 'their tablos'
      when guestpass.is_view(p_relation) then 'what its shared tables show'
      else guestpass.describe_tablo_keys(p_relation)
    end,
    ', only when ' || btrim(v_shared.only_when)
  ), ''), case when v_shared.columns = '{*}' and v_shared.kind <> 'empty' then 'later columns too' end];
end $$;
revoke all on function guestpass.describe_reads from public, anon, authenticated;

create or replace function guestpass.describe_own_rows(p_shared guestpass.shared_relations) returns text
language plpgsql stable set search_path = '' as $$
begin
  return concat(
    'their own rows by ', quote_ident(guestpass.own_column(p_shared.relation)), ', while they have any tablo',
    case when guestpass.sql_own_row_in_tenant(p_shared.relation) <> 'true' then ', within their tablos'' tenants' end, ', only when ' || btrim(p_shared.own_only_when)
  );
end $$;
revoke all on function guestpass.describe_own_rows from public, anon, authenticated;

create or replace function guestpass.describe_writes(p_rule guestpass.allowed_writes) returns text
language plpgsql stable set search_path = '' as $$
begin
  return 'they may ' || array_to_string(p_rule.commands, ', ') || concat(
    ' (' || nullif(guestpass.quoted_list(p_rule.columns), '') || ')',
    ' where they have the role ' || array_to_string(p_rule.roles, ' or '),
    coalesce(', only rows whose ' || quote_ident(p_rule.author) || ' is their own', ', whoever wrote the row'),
    ', if before the write ' || btrim(p_rule.only_when), ', if after the write ' || btrim(p_rule.with_check),
    case when p_rule.members then ', and so may members who are guests' end
  );
end $$;
revoke all on function guestpass.describe_writes from public, anon, authenticated;

create or replace function guestpass.describe_bucket(p_bucket guestpass.shared_buckets) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array[
    coalesce(
      'objects under ' || guestpass.current_path(p_bucket.path) || ' of one of their tablos',
      'objects whose name is in ' || p_bucket.listed_in || '.' || quote_ident(p_bucket.path_column) || ' of a visible row',
      format('objects whose %s is one of their tablos', coalesce(btrim(p_bucket.tablo_id), 'first folder'))
    ) || concat(', only when ' || btrim(p_bucket.only_when)),
    case when p_bucket.allows_uploads then concat(
      'they may upload', case when p_bucket.listed_in is not null then ' into the folder named by their id' end,
      ' where they have the role ' || array_to_string(p_bucket.upload_roles, ' or '), ', and replace or delete their own files',
      case when p_bucket.upload_members then ', and so may members who are guests' end
    ) end
  ];
end $$;
revoke all on function guestpass.describe_bucket from public, anon, authenticated;

create or replace function guestpass.findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.role_findings();
  return query select * from guestpass.gate_findings();
  return query select * from guestpass.fit_findings();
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
          when guestpass.shared_columns(relation) is not null then guestpass.sql_rewriting_call(relation)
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

create or replace function guestpass.former_guest_warnings(p_client_sign_up boolean, p_outcomes guestpass.trial_outcome[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select w.object, who || ' can still change or delete what they wrote here, even after their removal: your policies allow it to any member whose row it is. '
      'Make those policies ask for membership of the tenant too.', null, null, null
    from guestpass.written_by_guests() w, lateral (
      select case
        when w.admits_members then 'With members => true, a member who is a guest'
        when p_client_sign_up then 'With CLIENT_SIGN_UP, a client who promotes themselves'
      end
    ) writer (who)
    where who is not null and exists (select from unnest(p_outcomes) o where o.object = w.object and o.has_rows is not true)
    order by 2, 1;
end $$;
revoke all on function guestpass.former_guest_warnings from public, anon, authenticated;

-- With the values that make a row a stranger's own. Rows that share_own shares are in no tablo, and stay their user's.
create or replace function guestpass.written_by_guests() returns table (object text, relation regclass, admits_members boolean, own_row jsonb)
language plpgsql stable set search_path = '' as $$
declare
  v_id constant uuid := guestpass.strangers_id();
begin
  return query
    select w.relation::text, w.relation, w.members, (
      select coalesce(jsonb_object_agg(name, v_id), '{}') from unnest(guestpass.column_names(w.relation)) name
      where name = (guestpass.write_rule(w.relation)).author or (guestpass.names_an_actor(w.relation, name) and guestpass.can_hold_user_id(w.relation, name) and (
        name = any ((guestpass.write_rule(w.relation)).columns) or 'insert' = any (w.commands)
      ))
    )
    from guestpass.allowed_writes w where guestpass.alias(w.relation) is not null and guestpass.own_column(w.relation) is null;
  return query
    select 'bucket ' || b.name, to_regclass('storage.objects'), b.upload_members,
      jsonb_build_object('bucket_id', b.name, 'owner', v_id, 'owner_id', v_id) || case when b.listed_in is null then '{}' else jsonb_build_object('name', v_id || '/file') end
    from guestpass.shared_buckets b where b.allows_uploads;
end $$;
revoke all on function guestpass.written_by_guests from public, anon, authenticated;

-- Gives a row if the policies refuse a member of nothing their own row. Nulls prove less than real rows, so they count only in an empty table.
create or replace function guestpass.former_guest_trials() returns setof guestpass.trial
language plpgsql stable security definer set search_path = '' as $$
begin
  return query
    select 'condition', w.object, w.relation, json_build_object('role', 'authenticated', 'sub', guestpass.strangers_id()), format(
      'select from %s having coalesce(every(verdict is not true) filter (where not is_blank), every(verdict is false)) and every(verdict is not true)',
      guestpass.sql_verdicts(w.relation, concat_ws(' and ', '(' || p.permissive || ')', p.restrictive), array[w.own_row])
    )
    from guestpass.written_by_guests() w, unnest('{update, delete}'::text[]) command, lateral (
      select string_agg(pg_get_expr(polqual, polrelid), ' or ') filter (where polpermissive), string_agg(pg_get_expr(polqual, polrelid), ' and ') filter (where not polpermissive)
      from guestpass.policies_for(w.relation, 'authenticated', command)
    ) p (permissive, restrictive)
    where p.permissive is not null
      and case command when 'update' then has_any_column_privilege('authenticated', w.relation, command) else has_table_privilege('authenticated', w.relation, command) end;
end $$;
revoke all on function guestpass.former_guest_trials from public, anon, authenticated;
grant execute on function guestpass.former_guest_trials to service_role;

create or replace function guestpass.function_warnings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select f.signature, case
      when exists (select from guestpass.functions_called_by(array[f.oid]) each where pg_get_functiondef(each) ~ 'tablo_ids')
      then 'It is shared and runs with its owner''s rights. It names tablo_ids(), but was not seen to refuse another tablo''s guest, so check that it does.'
      else 'It is shared, runs with its owner''s rights and does not name tablo_ids(), so it may answer with any tenant''s rows.'
    end, null
    from guestpass.shared_definers() f
    where array(select distinct o.kind from unnest(p_outcomes) o where o.object = f.signature and o.kind ~ 'tablo' and o.has_rows) <> '{own tablo}'
    order by 2, 1;
  return query
    select distinct s.object, w.problem, null
    from guestpass.request_starts() s join pg_trigger t on ((s.use).catalog, (s.use).object) = ('pg_trigger'::regclass, t.oid)
    join pg_proc p on p.oid = t.tgfoid, lateral (
      select 'It tests for the role authenticated, so it may pass over a guest''s write, whose role is guestpass_client.'
      where pg_get_triggerdef(t.oid) ~ '''authenticated''' or exists (
        select from guestpass.functions_called_by(array[p.oid]) each
        where '''authenticated''' = any (guestpass.tokens_of((select called.prosrc from pg_proc called where called.oid = each)))
      )
      union all
      select 'A guest''s write sets it off, and it runs with its owner''s rights, so what it changes is not checked.' where p.prosecdef
    ) w (problem)
    where guestpass.is_hosts_function(p.oid)
    order by 2, 1;
end $$;
revoke all on function guestpass.function_warnings from public, anon, authenticated;

create or replace function guestpass.shared_definers() returns table (signature text, oid oid)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select f.signature, p.oid from guestpass.shared_functions f join pg_proc p on p.oid = to_regprocedure(f.signature)
    where p.prosecdef and guestpass.is_shared_function(p.oid);
end $$;
revoke all on function guestpass.shared_definers from public, anon, authenticated;

-- Each is asked about a few tablos twice: by their guest, who must get some answer, and by a guest of others or of none, who
-- must get an error or nothing. A volatile function is not called, nor one that needs more than a tablo's id.
create or replace function guestpass.definer_trials() returns setof guestpass.trial
language plpgsql stable set search_path = '' as $$
declare
  v_claims constant jsonb := guestpass.trial_claims();
  v_tablos constant jsonb := v_claims -> 'guestpass_trial_tablos';
  v_key constant name := (guestpass.primary_key(guestpass.tablo_table())).name;
begin
  return query
    select asker.kind, f.signature, null::regclass, (v_claims || jsonb_build_object('guestpass_trial_tablos', asker.tablos))::json, format(
      'select from (select %s.%I(%s)) call (answer) where to_jsonb(answer) not in (''null'', ''0'', ''false'', ''""'', ''[]'', ''{}'') limit 1',
      p.pronamespace::regnamespace, p.proname, case when takes_id then format('%L::%s', asked.id, p.proargtypes[0]::regtype) end
    )
    from guestpass.shared_definers() f join pg_proc p on p.oid = f.oid, lateral (select p.pronargs > 0) arguments (takes_id),
      (select * from jsonb_array_elements_text(v_tablos) limit 5) asked (id), lateral (
      values ('own tablo', jsonb_build_array(asked.id)), ('other tablo', case when takes_id then v_tablos - asked.id else '[]' end)
    ) asker (kind, tablos)
    where p.provolatile <> 'v' and p.pronargs - p.pronargdefaults <= 1
      and (not takes_id or p.proargtypes[0] in ('text'::regtype, (guestpass.column_type(guestpass.tablo_table(), v_key)).oid));
end $$;
revoke all on function guestpass.definer_trials from public, anon, authenticated;

create or replace function guestpass.hidden_parent_warnings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select k.relation::text,
      format(
        'Its key %s may lead to a row of %s that only_when hides, and the row that points there is shown all the same. %s',
        guestpass.quoted_list(k.columns), k.parent,
        case when via.call is null then 'To hide it, test that key in this table''s only_when.' else 'To hide it, hang the table on that key too.' end
      ),
      via.call, 'Keys that may lead to a hidden row, while the row that points there is shown', guestpass.quoted_list(k.columns)
    from guestpass.keys_to_hidden_rows() k, guestpass.sql_share_via(k) via (call)
    where not guestpass.was_refused(p_outcomes, k.relation, 'key ' || guestpass.quoted_list(k.columns))
    order by 1, 2;
end $$;
revoke all on function guestpass.hidden_parent_warnings from public, anon, authenticated;

create or replace function guestpass.keys_to_hidden_rows() returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query
    select k.* from guestpass.shared_relations s, guestpass.keys_of(s.relation) k
    where s.kind = 'rows' and guestpass.tables_hiding_parent(k) <> '{}'
      and not exists (select from guestpass.tablo_keys(s.relation) up where (up.columns <@ k.columns or k.columns <@ up.columns) and up.parent = k.parent);
end $$;
revoke all on function guestpass.keys_to_hidden_rows from public, anon, authenticated;

-- A hidden tablo hides all of its own rows. A person's row, or one that is tested against the tablo, is hidden as a stranger's.
create or replace function guestpass.tables_hiding_parent(p_key guestpass.key) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select s.relation from guestpass.shared_relations s
    where s.only_when is not null and s.relation = any (guestpass.with_ancestors(p_key.parent)) and case
      when s.relation = guestpass.tablo_table() then p_key.relation = p_key.parent and p_key.parent = s.relation or not guestpass.has_own_rows(p_key.relation)
      when s.kind = 'referenced' then
        guestpass.user_column(s.relation) is null and not guestpass.names_tablo(s.relation, s.only_when) and s.relation <> all (guestpass.with_ancestors(p_key.relation))
      else s.kind = 'rows'
    end
  );
end $$;
revoke all on function guestpass.tables_hiding_parent from public, anon, authenticated;

-- The table's share call with this key added to via. Null if the table cannot hang on it.
create or replace function guestpass.sql_share_via(p_key guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select guestpass.sql_call(
      'share', guestpass.sql_literal(s.relation::text),
      guestpass.sql_argument('columns', case when s.columns = '{*}' then '{*}' else guestpass.shared_columns(s.relation)::text end),
      guestpass.sql_via_argument(array(select k from guestpass.tablo_keys(s.relation) k) || p_key),
      guestpass.sql_condition_argument('only_when', guestpass.sql_as_now(s.relation, s.only_when))
    )
    from guestpass.shared_relations s
    where s.relation = p_key.relation and s.relation <> guestpass.tablo_table() and guestpass.has_own_rows(p_key.parent)
      and p_key.parent <> all (guestpass.with_descendants(s.relation))
  );
end $$;
revoke all on function guestpass.sql_share_via from public, anon, authenticated;

-- The table's own only_when, on rows that point to a hidden one. Where a row further up can hide it, on rows that point to any.
create or replace function guestpass.hidden_parent_trials() returns setof guestpass.trial
language plpgsql stable set search_path = '' as $$
begin
  return query
    select 'condition', 'key ' || guestpass.quoted_list(k.columns), k.relation, '{"role": "service_role"}'::json, guestpass.sql_refuses(
      k.relation, own.condition, k.columns[1],
      guestpass.values_in(k.parent, k.parent_columns[1], coalesce(
        case when guestpass.tables_hiding_parent(k) = array[k.parent] then guestpass.printed_expression(k.parent, guestpass.only_when_source(k.parent)) || ' is not true' end,
        'true'
      )),
      '{null}'
    )
    from guestpass.keys_to_hidden_rows() k, guestpass.printed_expression(k.relation, guestpass.only_when_source(k.relation)) own (condition)
    where cardinality(k.columns) = 1 and strpos(own.condition, quote_ident(k.columns[1])) > 0;
end $$;
revoke all on function guestpass.hidden_parent_trials from public, anon, authenticated;

-- is_finding where no condition lies on the way, and there is SQL that mends it. A call of Auth's functions, and a
-- trigger's use of a table, stay warnings: their mend is a change to the host's code.
create or replace function guestpass.lacking_rights() returns table (object text, problem text, fix text, is_finding boolean)
language plpgsql stable set search_path = '' as $$
begin
  return query
    with lacking as (
      select s.object, s.ending, s.caller, (s.use).is_certain, used.kind, used.name, used.schema = 'auth'::regnamespace and used.kind = 'function' as is_auths,
        case when used.kind <> 'relation' and used.schema::text !~ '^(auth|vault|guestpass.*)$' then concat_ws(' ',
          case when lacks.schema then format('grant usage on schema %s to guestpass_client;', used.schema) end,
          case when lacks.privilege then format('grant %s on %s %s to guestpass_client;', (s.use).privilege, used.kind, used.name) end
        ) end as grants
      from guestpass.request_steps() s
      cross join lateral (
        select 'function', p.oid::regprocedure::text, p.pronamespace::regnamespace from pg_proc p where ((s.use).catalog, (s.use).object) = ('pg_proc'::regclass, p.oid)
        union all
        select case c.relkind when 'S' then 'sequence' else 'relation' end, c.oid::regclass::text, c.relnamespace from pg_class c
        where ((s.use).catalog, (s.use).object) = ('pg_class'::regclass, c.oid)
      ) used (kind, name, schema)
      cross join lateral (
        select (s.use).is_by_name and not has_schema_privilege('guestpass_client', used.schema, 'usage'),
          not guestpass.client_may((s.use).catalog, (s.use).object, (s.use).privilege)
      ) lacks (schema, privilege)
      where lacks.schema or lacks.privilege
    )
    select l.object,
      format(
        'It runs with the client''s rights and names %s, for which they lack a right, so their request %s.',
        string_agg(distinct l.name || case when l.caller is null or strpos(l.object, l.caller::text) > 0 then '' else format(' (in %s)', l.caller) end, ', '),
        case when l.is_certain then 'fails' else 'may fail' end
      ) || case
        when l.is_auths then ' Call guestpass_policy.uid() instead of auth.uid(). Do not make it security definer for this, which would skip row security.'
        when count(l.grants) = 0 then ' Share what it uses, or move that part to a function with its owner''s rights that checks the caller.'
        else ''
      end,
      case
        when l.is_auths then string_agg(distinct format(
          'do $do$ begin execute regexp_replace(pg_get_functiondef(%L::regprocedure), %L, ''guestpass_policy.uid('', ''gi''); end $do$;',
          l.caller, '"?\mauth"?\s*\.\s*"?uid"?\s*\('
        ), ' ') filter (where l.name = 'auth.uid()')
        else coalesce(string_agg(distinct l.grants, ' '), case when l.is_certain then min(l.ending) end)
      end,
      l.is_certain and not l.is_auths and count(coalesce(l.grants, l.ending)) > 0
    from lacking l
    where l.is_certain or not exists (select from lacking same where same.is_certain and (same.object, same.name) = (l.object, l.name))
    group by l.object, l.is_certain, l.is_auths, l.kind = 'relation'
    order by 1, 2;
end $$;
revoke all on function guestpass.lacking_rights from public, anon, authenticated;

create or replace function guestpass.moved_tablo_warnings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select guestpass.tablo_table()::text, format(
      'Your policies let a member %s a tablo with any %I. Unless a trigger refuses that, its guests then read what is shared of that other tenant. Check the column in your policy.',
      string_agg(distinct o.object, ' or '), (guestpass.tenancy()).path[1]
    ), null
    from unnest(p_outcomes) o where o.kind = 'move' and o.has_rows having count(*) > 0;
end $$;
revoke all on function guestpass.moved_tablo_warnings from public, anon, authenticated;

-- Each gives a row if the host's policies pass a tablo of a tenant that does not exist: a made-up one that a made-up
-- member owns, and a real one as its admin.
create or replace function guestpass.moved_tablo_trials() returns setof guestpass.trial
language plpgsql stable set search_path = '' as $$
declare
  c_member constant text := 'eeeeeeee-eeee-eeee-eeee-eeeeeeeeeeee';
  v_tablos constant regclass := guestpass.tablo_table();
  v_column constant text := (guestpass.tenancy()).path[1];
  v_sampled guestpass.sampled_tablo;
  v_real jsonb;
begin
  if v_column is null or array[v_column] = guestpass.primary_key_columns(v_tablos)
    or not exists (select from guestpass.shared_relations where kind = 'referenced' and not any_tenant)
  then
    return;
  end if;
  select * into v_sampled from guestpass.sampled_tablos() s where s.admin is not null limit 1;
  execute format('select to_jsonb(each) from %s each where %I = $1::%s', v_tablos, (guestpass.primary_key(v_tablos)).name, (guestpass.primary_key(v_tablos)).type)
  into v_real using v_sampled.id;
  return query
    select 'move', command, v_tablos, tried.claims, format('select from %s where verdict', guestpass.sql_verdicts(v_tablos, guestpass.sql_members_check(v_tablos, command), array[
      tried.tablo || jsonb_build_object(v_column, case when guestpass.can_hold_user_id(v_tablos, v_column) then guestpass.strangers_id()::text else '-32767' end)
    ]))
    from unnest('{insert, update}'::text[]) command, (
      select json_build_object('role', 'authenticated', 'sub', c_member), coalesce(jsonb_object_agg(k.columns[1], c_member), '{}')
      from guestpass.keys_of(v_tablos) k where guestpass.leads_to_user_id(k)
      union all
      select v_sampled.admin, v_real where v_real is not null
    ) tried (claims, tablo)
    where has_column_privilege('authenticated', v_tablos, v_column, command);
end $$;
revoke all on function guestpass.moved_tablo_trials from public, anon, authenticated;

-- What the host's policies ask of the row that a member's insert or update leaves.
create or replace function guestpass.sql_members_check(p_table regclass, p_command text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select guestpass.sql_all_of(variadic
      guestpass.sql_any_of(variadic coalesce(array_agg(test) filter (where p.polpermissive), '{}')) || coalesce(array_agg(test) filter (where not p.polpermissive), '{}')
    )
    from guestpass.policies_for(p_table, 'authenticated', p_command) p, pg_get_expr(coalesce(p.polwithcheck, p.polqual), p.polrelid) test where test is not null
  );
end $$;
revoke all on function guestpass.sql_members_check from public, anon, authenticated;

create or replace function guestpass.own_write_warnings() returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select rule.relation::text,
      format('Clients write %s of their own row, which may say what they are allowed to do. Your policies and functions would believe it.', guestpass.quoted_list(rights.columns)),
      guestpass.sql_allow_writes_call(jsonb_populate_record(rule, jsonb_build_object(
        'columns', rest.columns, 'commands', case when rest.columns = '{}' then '{}' else rule.commands end
      ))),
      'Own rows in which a client writes what may say their rights', guestpass.quoted_list(rights.columns)
    from guestpass.allowed_writes w, guestpass.write_rule(w.relation) rule,
      lateral (select array(select name from unnest(rule.columns) name where guestpass.may_grant_rights(rule.relation, name))) rights (columns),
      lateral (select array(select name from unnest(rule.columns) name where name <> all (rights.columns))) rest (columns)
    where guestpass.own_column(w.relation) is not null and rights.columns <> '{}'
    order by 1;
end $$;
revoke all on function guestpass.own_write_warnings from public, anon, authenticated;

-- Any column of a table of roles, one that is named like a right, and a profile's key to the tablo.
create or replace function guestpass.may_grant_rights(p_table regclass, p_column text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.is_table_of_roles(p_table) or guestpass.has_word(p_column, 'role|admin|staff|superuser|permission|access|(user|account)_type|is_client|plan|tier')
    or (guestpass.has_one_row_per_user(p_table) and exists (
      select from guestpass.keys_of(p_table) k where p_column = any (k.columns) and k.parent = guestpass.tablo_table()
    ));
end $$;
revoke all on function guestpass.may_grant_rights from public, anon, authenticated;

create or replace function guestpass.is_table_of_roles(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.has_word((select relname from pg_class where oid = p_table), 'role|permission|admin|member|membership');
end $$;
revoke all on function guestpass.is_table_of_roles from public, anon, authenticated;

-- A page that reads the client's role row or profile after sign-in waits for ever without one.
create or replace function guestpass.missing_own_row_warnings() returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation::text,
      'Your sign-up triggers pass over clients, so they have no row here, and a page that waits for theirs never opens. Make one in guestpass_host.on_client_created or on_access_granted.',
      null, null, null
    from guestpass.shared_relations s, guestpass.own_column(s.relation) name
    where case
      when s.kind = 'own' and name = any (guestpass.column_names(s.relation)) and (guestpass.key_to_persons_row(s.relation, name)).parent is null
        and (guestpass.is_table_of_roles(s.relation) or guestpass.has_word(btrim(guestpass.alias(s.relation), '"'), 'profile|user') and guestpass.has_one_row_per_user(s.relation))
      then guestpass.lacks_clients(s.relation, name)
    end
    order by 1;
end $$;
revoke all on function guestpass.missing_own_row_warnings from public, anon, authenticated;

-- A member who sets a pointer to a stranger's row opens that row to their own client, unless the tenant hides it.
-- An only_when may do so too, and its mere presence proves nothing.
create or replace function guestpass.pointer_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
begin
  return query select * from guestpass.memberless_warnings();
  return query select * from guestpass.deciding_column_warnings();
  if v_tenancy.path = '{}' then
    return;
  end if;
  return query
    with untested as materialized (
      select s.relation from guestpass.shared_relations s
      where case when s.kind = 'referenced' and not s.any_tenant then guestpass.sql_referenced_in_tenant(v_tenancy, s.relation) = 'true' end
    )
    select s.relation::text, format(
      'Members can write %s, and guestpass cannot tell which tenant a row of this table belongs to. One who sets a stranger''s id there shows that row to their own client. %s',
      guestpass.describe_pointers(array_agg(k)), case
        when not v_tenancy.is_declared then 'Declare the tenant with set_tenant, and give it the table of members.'
        else 'Link a column that leads to the tenant, or say any_tenant => true if its rows belong to none.'
      end
    ), null
    from untested s, guestpass.pointers_to(s.relation) k
    where exists (select from unnest(k.columns) name where guestpass.can_members_write(k.relation, name))
    group by s.relation order by 1;
  return query
    select 'bucket ' || b.name, concat(
      case when b.listed_in is null then 'Its tablo_id looks a file up in rows that members may write.' else format('Members can write %s.%I.', b.listed_in, b.path_column) end,
      ' One who sets a stranger''s file there shows it to their own client',
      case when guestpass.has_tenants(v_tenancy) then ', if neither a row of another tenant nor its uploader says whose it is' end,
      '. Share the bucket by path, or check the file''s name in your own policy.'
    ), null
    from guestpass.current_buckets() b
    where case when b.listed_in is null then guestpass.looks_up_tablo(b) else guestpass.can_members_write(b.listed_in, b.path_column) end
    order by 1;
end $$;
revoke all on function guestpass.pointer_warnings from public, anon, authenticated;

-- Tables of people that show no member, since nothing says who belongs to the declared tenant.
create or replace function guestpass.memberless_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
begin
  if v_tenancy.is_declared and guestpass.has_tenants(v_tenancy) and guestpass.membership_table(v_tenancy) is null then
    return query
      select s.relation::text,
        format('Nothing says who belongs to a tenant, so clients read only the rows of guests%s.', case when v_tenancy.is_user then ' and of the user who is the tenant' end),
        format('select guestpass.set_tenant(%L, members => ''<table>'');', v_tenancy.path)
      from guestpass.shared_relations s where not s.any_tenant and guestpass.user_column(s.relation) is not null order by 1;
  end if;
end $$;
revoke all on function guestpass.memberless_warnings from public, anon, authenticated;

create or replace function guestpass.policy_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    with changed as materialized (select * from guestpass.printed_otherwise()), faulty (relation, problem, rank) as (
      select w.relation, 'guestpass had to shut it, or its writes. ' || w.problem, 1 from guestpass.written_policies w where w.problem is not null
      union all
      select each, 'Its policies for clients are no longer those that guestpass wrote.', 2 from (
        select guestpass.shared_tables() except select w.relation from guestpass.written_policies w
        union select c.relation from changed c where not c.is_only_renamed and c.name is null
        union select guestpass.tables_reading(array(select c.name from changed c where not c.is_only_renamed))
      ) altered (each)
      union all
      select o.relation, concat_ws(' ', 'Its policies are not those that guestpass would write for the schema as it is now, so a key may be unchecked.', o.problem), 3
      from guestpass.outdated_tables(p_is_renamed => exists (select from changed)) o
    )
    select f.relation::text, f.problem, fix
    from (select distinct on (relation) * from faulty order by relation, rank, problem desc) f, lateral (
      select case when f.problem ~ 'depends on the tenant' then 'select guestpass.set_tenant(''{<column>}'');' else guestpass.sql_rewriting_call(f.relation) end
    ) mend (fix)
    where guestpass.alias(f.relation) is not null
    -- An unshare comes last, as it takes along tables that the other fixes name.
    order by fix ~ 'unshare', 1;
  return query select * from guestpass.upload_findings();
  return query
    select 'storage.objects', 'It has no row security, so clients read every object.', 'alter table storage.objects enable row level security;'
    from pg_class where oid = to_regclass('storage.objects') and not relrowsecurity and exists (select from guestpass.shared_buckets);
end $$;
revoke all on function guestpass.policy_findings from public, anon, authenticated;

-- The tables whose policies read one of these generated objects, at any depth.
create or replace function guestpass.tables_reading(p_objects text[]) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    with recursive reader (catalog, oid) as (
      select 'pg_class'::regclass, to_regclass(name)::oid from unnest(p_objects) name
      union select 'pg_proc', to_regproc(name) from unnest(p_objects) name
      union
      select case when r.oid is null then d.classid::regclass else 'pg_class' end, coalesce(r.ev_class, d.objid)
      from reader join pg_depend d on (d.refclassid, d.refobjid) = (reader.catalog, reader.oid)
      left join pg_rewrite r on d.classid = 'pg_rewrite'::regclass and r.oid = d.objid
    )
    select distinct p.polrelid::regclass from reader join pg_policy p on (reader.catalog, reader.oid) = ('pg_policy'::regclass, p.oid)
    where p.polname = any (guestpass.policy_names());
end $$;
revoke all on function guestpass.tables_reading from public, anon, authenticated;

-- Works out every policy and view again, and gives the tables for which that differs from what was written, as after
-- a new foreign key. After a rename the text differs anyway, so only its shape is compared.
create or replace function guestpass.outdated_tables(p_is_renamed boolean) returns table (relation regclass, problem text)
language plpgsql stable set search_path = '' as $$
declare
  v_written guestpass.written_policies;
  v_object guestpass.policy_object;
  v_open guestpass.policy_object[] := '{}'::guestpass.policy_object[];
  v_seen text[] := '{}'::text[];
  v_place integer := 0;
  v_sql text;
begin
  for v_written in select * from guestpass.written_policies w where w.problem is null and w.relation in (select guestpass.shared_tables()) loop
    begin
      v_sql := guestpass.sql_create_policies(v_written.relation, guestpass.table_policies(v_written.relation));
      v_open := v_open || array(select o from guestpass.objects_named_in(v_sql) o);
      return query select v_written.relation, null
      where case when p_is_renamed then guestpass.shape_of(v_sql) <> v_written.source_shape else md5(v_sql) <> v_written.source_digest end;
    exception when others then
      return query select v_written.relation, sqlerrm;
    end;
  end loop;
  while v_place < cardinality(v_open) loop
    v_place := v_place + 1;
    v_object := v_open[v_place];
    continue when v_object.name = any (v_seen);
    v_seen := v_seen || v_object.name;
    v_sql := guestpass.sql_definition(v_object);
    v_open := v_open || array(select o from guestpass.objects_named_in(v_sql) o);
    return query select v_object.relation, null where not exists (
      select from guestpass.written_objects w
      where w.relation = v_object.relation and case when p_is_renamed then w.source_shape = guestpass.shape_of(v_sql) else w.source_digest = md5(v_sql) end
    );
  end loop;
end $$;
revoke all on function guestpass.outdated_tables from public, anon, authenticated;

-- The call that writes a table's policies again, or gives up what can no longer be written.
create or replace function guestpass.sql_rewriting_call(p_relation regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_lost constant text[] := array(
    select e.purpose from guestpass.host_expressions() e
    where e.relation = p_relation and e.source is not null and guestpass.printed_expression(e.relation, e.source) is null
  );
begin
  if guestpass.shared_columns(p_relation) is not null and not guestpass.is_view(p_relation) and (
    guestpass.shared_columns(p_relation) = '{}'
    or (guestpass.sharing_kind(p_relation) = 'rows' and not guestpass.has_usable_keys(p_relation))
    or guestpass.own_column(p_relation) <> all (guestpass.column_names(p_relation))
    or 'writes' <> any (v_lost)
  ) then
    return format('select guestpass.unshare(%L);', p_relation);
  elsif 'writes' = any (v_lost)
    or exists (select from guestpass.written_policies w join guestpass.allowed_writes using (relation) where relation = p_relation and w.problem is not null)
  then
    return format('select guestpass.allow_writes(%L, commands => ''{}'');', p_relation);
  end if;
  return format('select guestpass.rewrite_policies(%L);', p_relation);
end $$;
revoke all on function guestpass.sql_rewriting_call from public, anon, authenticated;

-- Each privilege on a relation that holds for the role, and whether the host meant it to: a read of shared
-- columns, a write that a rule allows, or another write of shared rows that was granted to the role by name.
-- Left out are the views that policies read, and extensions' own in the schema `extensions`, which no request reaches.
create or replace function guestpass.client_grants()
returns table (relation regclass, grantee oid, privilege text, column_name text, is_meant boolean)
language plpgsql stable set search_path = '' as $$
begin
  return query
    with shared (relation, columns, kind) as materialized (
      select s.relation, guestpass.shared_columns(s.relation), s.kind from guestpass.shared_relations s
      union all
      select objects, guestpass.column_names(objects), 'rows' from to_regclass('storage.objects') objects where exists (select from guestpass.shared_buckets)
    ), rules as materialized (
      select w.relation, w.commands, guestpass.granted_columns(guestpass.write_rule(w.relation)) as columns from guestpass.allowed_writes w
    )
    select c.oid::regclass, g.grantee, g.privilege, g.column_name, coalesce(case
      when g.privilege = 'select' then granted.columns <@ shared.columns
      when g.privilege = 'truncate' or g.grantee <> 'guestpass_client'::regrole then false
      when g.privilege = any (rule.commands) then g.privilege = 'delete' or granted.columns <@ rule.columns
      else shared.kind = 'rows'
    end, false)
    from pg_class c
    cross join guestpass.grants_on(c.oid) g
    cross join lateral (select case when g.column_name is null then guestpass.column_names(c.oid) else array[g.column_name] end) granted (columns)
    left join shared on shared.relation = c.oid
    left join rules rule on rule.relation = c.oid
    where c.relkind in ('r', 'p', 'v', 'm', 'f') and c.relnamespace::regnamespace::text !~ '^(pg_|information_schema$)'
      and has_schema_privilege('guestpass_client', c.relnamespace, 'usage')
      and g.privilege in ('select', 'insert', 'update', 'delete', 'truncate')
      and case when g.grantee = 0 then true else pg_has_role('guestpass_client', g.grantee, 'usage') end
      and not (g.privilege = 'select' and c.relnamespace = 'guestpass_policy'::regnamespace and guestpass.is_generated('pg_class', c.oid))
      and not (c.relnamespace::regnamespace::text = 'extensions' and guestpass.is_extensions_grant(c.oid, g.grantee));
end $$;
revoke all on function guestpass.client_grants from public, anon, authenticated;

create or replace function guestpass.read_warnings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation::text,
      format(
        'Every client reads all of its rows%s, although %s may say whose each one is.',
        case when s.only_when is not null then ' that only_when lets through' end, guestpass.quoted_list(owner.columns)
      ),
      format('select guestpass.share_referenced(%L, columns => %L%s);', s.relation, guestpass.shared_columns(s.relation), ', only_when => ' || quote_literal(s.only_when)),
      'Look-ups that every client reads, although a column may say whose each row is', guestpass.quoted_list(owner.columns)
    from (select * from guestpass.shared_relations where kind = 'lookup') s, guestpass.owner_like_columns(s.relation) owner (columns)
    where owner.columns <> '{}' and not guestpass.was_refused(p_outcomes, s.relation, 'owner')
    order by 1;
  return query
    select s.relation::text, 'Your policies show a member only their own rows of it, and a client reads everyone''s in the tablo.',
      format('select guestpass.share_empty(%L);', s.relation), null, null
    from guestpass.shared_relations s where s.kind = 'rows' and guestpass.is_personal(s.relation)
    order by 1;
  return query
    select s.relation::text, 'It looks like a table of roles, and clients read none of its rows. A page that waits for their role never opens.', o.call, null, null
    from guestpass.shared_relations s, lateral (
      select (guestpass.own_rows_suggestion(s.relation, jsonb_build_object(s.relation::oid, guestpass.select_branches(s.relation, '{}')))).call
      where s.kind = 'empty' and guestpass.has_word(btrim(guestpass.alias(s.relation), '"'), 'role')
    ) o
    where o.call is not null order by 1;
  return query
    select each::text, format('Your restrictive policy %I has no `to` clause, so it may hide shared rows from clients, or refuse their writes.', p.polname),
      format('alter policy %I on %s to anon, authenticated;', p.polname, each),
      'Restrictive policies with no `to` clause, which may hide shared rows from clients or refuse their writes', quote_ident(p.polname)
    from guestpass.shared_tables() each join pg_policy p on p.polrelid = each where not p.polpermissive and p.polroles = '{0}'
    order by 1, 2;
  return query
    select s.relation::text,
      'Your sign-up triggers pass over clients, so they have no row here, and a key to it fails for them. Make one in guestpass_host.on_client_created.', null, null, null
    from guestpass.shared_relations s where guestpass.lacks_clients(s.relation, guestpass.user_column(s.relation))
    order by 1;
  return query
    select s.relation::text, 'No shared column points to it, so clients read none of its rows. Share the key''s column, or declare the key with link.', null, null, null
    from guestpass.shared_relations s
    where s.kind = 'referenced' and guestpass.user_column(s.relation) is null and not exists (select from guestpass.pointers_to(s.relation))
    order by 1;
  return query
    select each::text, format(
      'It is published to Realtime and shared without its primary key (%s), so a client who subscribes gets an event without values for every change, in any tablo. Share the key.',
      guestpass.quoted_list(guestpass.primary_key_columns(each))
    ), null, null, null
    from guestpass.published_tables() each where not guestpass.primary_key_columns(each) <@ guestpass.shared_columns(each)
    order by 1;
  return query
    select s.relation::text, format(
      'A client''s select=* is refused, as is any query that names one of these shut columns: %s. Name the columns in the query, or share them: columns => ''{*}'' shares all.',
      guestpass.quoted_list(shut.columns)
    ), null, 'Tables with shut columns, where a client''s select=* is refused and a query must name its columns', null
    from guestpass.shared_relations s, guestpass.shared_columns(s.relation) shared, lateral (
      select array(select name from unnest(guestpass.column_names(s.relation)) name where name <> all (shared))
    ) shut (columns)
    where shut.columns <> '{}' order by 1;
end $$;
revoke all on function guestpass.read_warnings from public, anon, authenticated;

-- A look-up's only_when, on rows that say whose they are.
create or replace function guestpass.lookup_trials() returns setof guestpass.trial
language plpgsql stable set search_path = '' as $$
begin
  return query
    select 'condition', 'owner', s.relation, '{"role": "service_role"}'::json,
      guestpass.sql_refuses(s.relation, own.condition, name, guestpass.possible_values(s.relation, name), '{null}')
    from (select * from guestpass.shared_relations where kind = 'lookup') s, guestpass.printed_expression(s.relation, s.only_when) own (condition),
      unnest(guestpass.owner_like_columns(s.relation)) name
    where strpos(own.condition, quote_ident(name)) > 0;
end $$;
revoke all on function guestpass.lookup_trials from public, anon, authenticated;

create or replace function guestpass.lacks_client_hook() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return to_regproc('guestpass_host.on_client_created') is null and to_regproc('guestpass_host.on_access_granted') is null and guestpass.has_init_adapter();
end $$;
revoke all on function guestpass.lacks_client_hook from public, anon, authenticated;

-- Whether nothing makes a client's row in this table of people, or the newest client who has a tablo has none all the same.
create or replace function guestpass.lacks_clients(p_table regclass, p_user_column text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_lacks boolean;
begin
  if p_user_column is null or not guestpass.has_init_adapter() then
    return false;
  elsif guestpass.lacks_client_hook() then
    return true;
  end if;
  execute format('select $1 is not null and not exists (select from %s where %I::text = $1::text)', p_table, p_user_column) into v_lacks
  using (
    select u.id from guestpass.clients c join auth.users u on u.id = c.user_id
    where u.role = 'guestpass_client' and exists (select from guestpass.access a where a.user_id = u.id) order by u.created_at desc limit 1
  );
  return v_lacks;
end $$;
revoke all on function guestpass.lacks_clients from public, anon, authenticated;

-- Where each request begins, under the name that the audit reports. `ending` is the SQL that stops offering it.
create or replace function guestpass.request_starts() returns table (object text, ending text, use guestpass.object_use)
language plpgsql stable set search_path = '' as $$
declare
  v_pre_request constant text := nullif(coalesce(guestpass.host_pre_request(true), guestpass.host_pre_request(false)), '');
begin
  return query
    select f.signature, format('select guestpass.unshare_function(%L);', f.signature), ('pg_proc', function, 'run', false, true)::guestpass.object_use
    from guestpass.shared_functions f, to_regprocedure(f.signature) function where guestpass.is_shared_function(function);
  return query
    select 'gate', null, ('pg_proc', p.oid, 'execute', true, true)::guestpass.object_use
    from pg_proc p join pg_namespace n on n.oid = p.pronamespace
    where p.pronargs = p.pronargdefaults and (v_pre_request = n.nspname || '.' || p.proname or (v_pre_request = p.proname and n.nspname = 'public'));
  return query
    select
      case
        when s.catalog = 'pg_trigger'::regclass then (
          select format('trigger %I on %s (%s)', t.tgname, t.tgrelid::regclass, t.tgfoid::regprocedure) from pg_trigger t where t.oid = s.object
        )
        else g.relation::text
      end,
      case when s.catalog <> 'pg_trigger'::regclass and g.privilege <> 'select' and g.relation is distinct from to_regclass('storage.objects')
        then format('select guestpass.allow_writes(%L, commands => ''{}'');', g.relation)
      end,
      s
    from (select distinct each.relation, each.privilege from guestpass.client_grants() each where each.is_meant) g,
      guestpass.steps_after('pg_class', g.relation, g.privilege) s;
end $$;
revoke all on function guestpass.request_starts from public, anon, authenticated;

-- Each start, and what it leads to. `caller` is the function whose body has the step.
create or replace function guestpass.request_steps() returns table (object text, ending text, caller regprocedure, use guestpass.object_use)
language plpgsql stable set search_path = '' as $$
begin
  return query
    with recursive start as materialized (
      select * from guestpass.request_starts()
    ),
    -- Many requests reach the same function, whose text is read once.
    node (catalog, object, privilege) as (
      select (s.use).catalog, (s.use).object, (s.use).privilege from start s
      union
      select a.catalog, a.object, a.privilege from node n, guestpass.steps_after(n.catalog, n.object, n.privilege) a
    ),
    edge as materialized (
      select n.*, a as next from node n, guestpass.steps_after(n.catalog, n.object, n.privilege) a
    ),
    step (object, ending, caller, use) as (
      select s.object, s.ending, null::regprocedure, s.use from start s
      union
      select s.object, s.ending, case when e.catalog = 'pg_proc'::regclass then e.object::regprocedure end,
        ((e.next).catalog, (e.next).object, (e.next).privilege, (e.next).is_by_name, (e.next).is_certain and (s.use).is_certain)::guestpass.object_use
      from step s join edge e on (e.catalog, e.object, e.privilege) = ((s.use).catalog, (s.use).object, (s.use).privilege)
    )
    select * from step;
end $$;
revoke all on function guestpass.request_steps from public, anon, authenticated;

-- What one step sets off directly. The privilege 'run' stands for one that Postgres does not ask for.
create or replace function guestpass.steps_after(p_catalog regclass, p_object oid, p_privilege text) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
begin
  case p_catalog
    when 'pg_proc'::regclass then
      if guestpass.is_hosts_function(p_object) and not (select prosecdef from pg_proc where oid = p_object) then
        return query select * from guestpass.uses_of_function(p_object);
      end if;
    when 'pg_type'::regclass then
      return query select * from guestpass.recorded_uses('pg_type', p_object);
      return query select u.* from pg_constraint k, guestpass.recorded_uses('pg_constraint', k.oid) u where k.contypid = p_object;
    when 'pg_trigger'::regclass then
      return query
        select u.catalog, u.object, case when u.object = t.tgfoid then 'run' else u.privilege end, false, u.object <> t.tgfoid or t.tgqual is null
        from pg_trigger t, guestpass.recorded_uses('pg_trigger', t.oid) u where t.oid = p_object and u.catalog = 'pg_proc'::regclass;
    else
      if guestpass.client_may(p_catalog, p_object, p_privilege) then
        return query select * from guestpass.steps_of_command(p_object, p_privilege) u where (u.catalog, u.object) <> (p_catalog, p_object);
      end if;
  end case;
end $$;
revoke all on function guestpass.steps_after from public, anon, authenticated;

create or replace function guestpass.steps_of_command(p_relation regclass, p_command text) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
begin
  -- A view without security_invoker reads with its owner's rights, and still calls functions with its caller's.
  return query
    select u.* from pg_rewrite r, guestpass.recorded_uses('pg_rewrite', r.oid) u
    where r.ev_class = p_relation and guestpass.is_view(p_relation) and (u.catalog <> 'pg_class'::regclass or guestpass.runs_as_caller(p_relation));
  -- The trials cover what guestpass's own policies use of its own.
  return query
    select u.* from guestpass.policies_for(p_relation, 'guestpass_client', p_command) p, guestpass.recorded_uses('pg_policy', p.oid) u
    where not p.polpermissive and (p.polname <> all (guestpass.policy_names()) or (u.catalog = 'pg_proc'::regclass and guestpass.is_hosts_function(u.object)));
  if p_command in ('insert', 'update') then
    return query select * from guestpass.steps_of_new_row(p_relation, p_command);
  end if;
  if p_command in ('insert', 'update', 'delete') then
    return query select * from guestpass.triggers_set_off(p_relation, p_command);
  end if;
end $$;
revoke all on function guestpass.steps_of_command from public, anon, authenticated;

-- Defaults, generated columns, domains, check constraints and indexes on expressions.
create or replace function guestpass.steps_of_new_row(p_table regclass, p_command text) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
begin
  return query
    select u.catalog, u.object, u.privilege, false, p_command = 'insert' and not has_column_privilege('guestpass_client', p_table, a.attnum, 'insert')
    from pg_attribute a join pg_attrdef d on (d.adrelid, d.adnum) = (a.attrelid, a.attnum), guestpass.recorded_uses('pg_attrdef', d.oid) u
    where a.attrelid = p_table and (p_command = 'insert' or a.attgenerated <> '');
  return query
    select 'pg_type'::regclass, t.oid, 'usage', false, p_command = 'insert' and t.oid = a.atttypid
    from pg_attribute a join pg_type t on t.typtype = 'd' and a.atttypid in (t.oid, t.typarray)
    where a.attrelid = p_table and not a.attisdropped and (p_command = 'insert' or has_column_privilege('guestpass_client', p_table, a.attnum, 'update'));
  return query select u.* from pg_constraint k, guestpass.recorded_uses('pg_constraint', k.oid) u where k.conrelid = p_table and k.contype = 'c';
  return query
    select u.catalog, u.object, u.privilege, false, p_command = 'insert' and i.indpred is null
    from pg_index i, guestpass.recorded_uses('pg_class', i.indexrelid) u where i.indrelid = p_table;
end $$;
revoke all on function guestpass.steps_of_new_row from public, anon, authenticated;

-- A cascade runs with the owner's rights, but the `after` triggers of the rows that it reaches run with the guest's.
create or replace function guestpass.triggers_set_off(p_table regclass, p_command text) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
begin
  return query
    with recursive written (relation, command, is_cascade) as (
      select p_table::oid, p_command, false
      union
      select each.* from written w, lateral (
        select k.conrelid, case k.confdeltype when 'c' then 'delete' else 'update' end, true from pg_constraint k
        where w.command = 'delete' and k.confrelid = w.relation and k.confdeltype in ('c', 'n', 'd')
        union all
        select i.inhrelid, w.command, w.is_cascade from pg_inherits i where i.inhparent = w.relation
      ) each
    )
    select 'pg_trigger'::regclass, t.oid, 'run', false, w.relation = p_table and not w.is_cascade and (p_command <> 'update' or cardinality(t.tgattr::smallint[]) = 0)
    from written w join pg_trigger t on t.tgrelid = w.relation
    where not t.tgisinternal and t.tgparentid = 0 and t.tgenabled in ('O', 'A')
      and t.tgtype::integer & case w.command when 'insert' then 4 when 'delete' then 8 else 16 end <> 0
      and case
        when w.is_cascade then t.tgtype::integer & 2 = 0
        else w.command <> 'update' or cardinality(t.tgattr::smallint[]) = 0
          or exists (select from unnest(t.tgattr::smallint[]) number where has_column_privilege('guestpass_client', w.relation, number, 'update'))
      end;
end $$;
revoke all on function guestpass.triggers_set_off from public, anon, authenticated;

create or replace function guestpass.policies_for(p_table regclass, p_role regrole, p_command text) returns setof pg_policy
language plpgsql stable set search_path = '' as $$
begin
  return query
    select * from pg_policy p
    where p.polrelid = p_table and p.polroles && array[0, p_role::oid]
      and p.polcmd::text in ('*', case p_command when 'select' then 'r' when 'insert' then 'a' when 'update' then 'w' else 'd' end);
end $$;
revoke all on function guestpass.policies_for from public, anon, authenticated;

create or replace function guestpass.client_may(p_catalog regclass, p_object oid, p_privilege text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return case
    when p_privilege = 'execute' then has_function_privilege('guestpass_client', p_object, 'execute')
    when p_catalog <> 'pg_class'::regclass then true
    when p_privilege = 'usage' then exists (select from pg_sequence where seqrelid = p_object and has_sequence_privilege('guestpass_client', seqrelid, 'usage, update'))
    when p_privilege = 'delete' then has_table_privilege('guestpass_client', p_object, 'delete')
    else has_any_column_privilege('guestpass_client', p_object, p_privilege)
  end;
end $$;
revoke all on function guestpass.client_may from public, anon, authenticated;

-- It has its caller's rights, because the trials change role.
create or replace function public.guestpass_audit_settings(p_roles text[] default null, p_client_sign_up boolean default null) returns json
language plpgsql stable set search_path = '' set statement_timeout = '60s' set jit = off as $$
begin
  perform guestpass.require_service_role();
  return guestpass.settings_report(p_roles, p_client_sign_up, array(select guestpass.outcome_of(t) from guestpass.former_guest_trials() t));
end $$;
revoke all on function public.guestpass_audit_settings from public, anon, authenticated;
grant execute on function public.guestpass_audit_settings to service_role;

create or replace function guestpass.settings_report(p_roles text[], p_client_sign_up boolean, p_outcomes guestpass.trial_outcome[]) returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  return json_build_object(
    'warnings', array(
      select w from guestpass.role_warnings(p_roles) w
      union all
      select w from guestpass.former_guest_warnings(p_client_sign_up, p_outcomes) w
    ),
    'assumed', array(
      select 'CLIENT_SIGN_UP is not set here, so it was taken to be off.'
      where p_client_sign_up is null
        and (select count(*) from guestpass.former_guest_warnings(true, p_outcomes)) > (select count(*) from guestpass.former_guest_warnings(false, p_outcomes))
    )
  );
end $$;
revoke all on function guestpass.settings_report from public, anon, authenticated;
grant execute on function guestpass.settings_report to service_role;

-- Without CLIENT_ROLES, a role that some guest has is taken to be in it.
create or replace function guestpass.role_warnings(p_roles text[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
declare
  v_known constant text[] := coalesce(p_roles, array(select role from guestpass.grants where role is not null union select guestpass.default_role() order by 1));
begin
  return query
    select n.object, 'It names the role ' || quote_literal(n.role) || case
      when p_roles is null then format(', which no guest has. CLIENT_ROLES is not set here, so it was taken to be the roles in use: %s.', array_to_string(v_known, ', '))
      else format(', which no guest can be given: CLIENT_ROLES has %s.', array_to_string(v_known, ', '))
    end, null, null, null
    from (select distinct * from guestpass.named_roles()) n where n.role <> all (v_known) order by n.role, n.object;
end $$;
revoke all on function guestpass.role_warnings from public, anon, authenticated;

create or replace function guestpass.named_roles() returns table (object text, role text)
language plpgsql stable set search_path = '' as $$
begin
  return query select w.relation::text, unnest(w.roles) from guestpass.allowed_writes w where guestpass.alias(w.relation) is not null;
  return query select 'bucket ' || b.name, unnest(b.upload_roles) from guestpass.shared_buckets b where b.allows_uploads;
  return query
    select code.object, replace(argument[1], '''''', '''')
    from (
      select format('policy %I on %s', p.polname, p.polrelid::regclass), concat_ws(' ', pg_get_expr(p.polqual, p.polrelid), pg_get_expr(p.polwithcheck, p.polrelid))
      from pg_policy p where p.polname <> all (guestpass.policy_names())
      union all
      select p.oid::regprocedure::text, coalesce(pg_get_function_sqlbody(p.oid), p.prosrc) from pg_proc p
      where p.pronamespace in (select n.oid from pg_namespace n where guestpass.is_hosts_schema(n.oid))
      union all
      select c.oid::regclass::text, pg_get_viewdef(c.oid) from pg_class c where c.relkind = 'v' and guestpass.is_hosts_schema(c.relnamespace)
      union all
      select e.relation::text, e.source from guestpass.host_expressions() e
    ) code (object, source),
    regexp_matches(
      case when code.source ~* 'tablo_ids' then array_to_string(guestpass.tokens_of(code.source), ' ') end,
      '\mtablo_ids"? \( (?:p_role (?:= >|: =) )?''((?:[^'']|'''')*)''', 'g'
    ) argument;
end $$;
revoke all on function guestpass.named_roles from public, anon, authenticated;

create or replace function guestpass.status_warnings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation::text, format('Clients write %I, and no with_check was seen to refuse a value there, so they can give a row any status.', s.name),
      guestpass.sql_call_with_check(guestpass.write_rule(s.relation), format('%I in (''<value>'')', s.name)),
      'Columns that hold a status, which a client can set to any value', quote_ident(s.name)
    from guestpass.writable_statuses() s
    where exists (select from unnest(s.commands) command where not guestpass.was_refused(p_outcomes, s.relation, command || ' status ' || s.name))
    order by 1, s.name;
end $$;
revoke all on function guestpass.status_warnings from public, anon, authenticated;

-- A text column that is called just `state` is more often part of an address.
create or replace function guestpass.writable_statuses() returns table (relation regclass, name text, commands text[])
language plpgsql stable set search_path = '' as $$
begin
  return query
    select rule.relation, each, array_remove(rule.commands, 'delete')
    from guestpass.allowed_writes w, guestpass.write_rule(w.relation) rule, unnest(rule.columns) each, guestpass.column_type(rule.relation, each) type
    where guestpass.own_column(rule.relation) is null and type.typcategory in ('S', 'E', 'N', 'U')
      and guestpass.snake_case(each) ~ case type.typcategory
        when 'S' then '(^|_)(status|stage|phase)(_id)?$|_state$' else '(^|_)(status|stage|phase|state)(_id)?$'
      end;
end $$;
revoke all on function guestpass.writable_statuses from public, anon, authenticated;

-- Gives a row if a condition is false for one value on every row, and not for some other value.
create or replace function guestpass.status_trials() returns setof guestpass.trial
language plpgsql stable set search_path = '' as $$
declare
  v_claims constant json := guestpass.trial_claims();
begin
  return query
    select 'condition', command || ' status ' || s.name, s.relation, v_claims, format(
      'select from (select every(verdict is false) from %s group by change) value (is_refused) having bool_or(is_refused) and not every(is_refused)',
      guestpass.sql_verdicts(s.relation, guestpass.sql_as_client_runs_it(condition), array(
        select jsonb_build_object(s.name, value) from unnest(guestpass.status_values(s.relation, s.name, condition)) value
      ))
    )
    from guestpass.writable_statuses() s, unnest(s.commands) command, guestpass.conditions_after_write(s.relation, command) condition
    where strpos(condition, quote_ident(s.name)) > 0;
end $$;
revoke all on function guestpass.status_trials from public, anon, authenticated;

-- No row may have an allowed value yet, so those that the condition spells out are tried too.
create or replace function guestpass.status_values(p_table regclass, p_column text, p_condition text) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_type constant pg_type := guestpass.column_type(p_table, p_column);
begin
  if v_type.typtype = 'e' then
    return array(select enumlabel::text from pg_enum where enumtypid = v_type.oid);
  end if;
  return guestpass.possible_values(p_table, p_column) || array(
    select hit[1] from regexp_matches(
      concat(p_condition, guestpass.printed_expression(p_table, (guestpass.write_rule(p_table)).with_check)),
      case v_type.typcategory when 'S' then '''([^'']*)''' when 'N' then '\m(\d{1,4})\M' else '''([0-9a-f-]{36})''' end, 'g'
    ) hit
  );
end $$;
revoke all on function guestpass.status_values from public, anon, authenticated;

-- `guestpass init` shares only the tablo's key and name, which is too little for a page.
create or replace function guestpass.tablo_suggestions(p_keys guestpass.key[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
  v_shared constant text[] := coalesce(guestpass.shared_columns(v_table), '{}');
  v_columns constant text[] := array(
    select name from unnest(guestpass.column_names(v_table)) name
    -- A client is invited to a private tablo too, so here a flag hides nothing.
    where name = any (v_shared || guestpass.primary_key_columns(v_table)) or not guestpass.is_doubtful_column(v_table, name)
  );
begin
  if cardinality(v_shared) > 2 or v_columns <@ v_shared or exists (select from guestpass.obstacles_to(v_table)) then
    return;
  end if;
  return query select * from guestpass.link_suggestions(array(select k from unnest(p_keys) k where k.relation = v_table and k.only_when is null));
  return next guestpass.suggested_call('share', v_table, v_columns, guestpass.sql_condition_argument('only_when', coalesce(
    guestpass.sql_as_now(v_table, guestpass.only_when_source(v_table)),
    (
      select string_agg(guestpass.sql_shows_row(v_table, name), ' and ') from unnest(guestpass.column_names(v_table)) name
      where guestpass.is_named_like_deletion(name) and name !~* 'archived'
    )
  )));
end $$;
revoke all on function guestpass.tablo_suggestions from public, anon, authenticated;

create or replace function guestpass.suggested_call(p_function text, p_table regclass, p_columns text[], variadic p_arguments text[]) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  return (
    guestpass.sql_call(p_function, variadic array[guestpass.sql_literal(p_table::text), guestpass.sql_argument('columns', p_columns::text)] || p_arguments),
    guestpass.note_on_columns(p_table, p_columns), p_table, p_columns
  );
end $$;
revoke all on function guestpass.suggested_call from public, anon, authenticated;

create or replace function guestpass.link_suggestions(p_keys guestpass.key[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  return query
    select guestpass.sql_link_call(k), 'The schema has no such foreign key. It is guessed from the name.', null::regclass, null::text[]
    from unnest(p_keys) k where k.is_link and k.foreign_key = 'guessed';
end $$;
revoke all on function guestpass.link_suggestions from public, anon, authenticated;

create or replace function guestpass.sql_only_when_argument(p_table regclass, p_more text[] default '{}') returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_condition_argument('only_when', nullif(array_to_string(
    array(select guestpass.sql_shows_row(p_table, name) from unnest(guestpass.column_names(p_table)) name) || p_more, ' and '
  ), ''));
end $$;
revoke all on function guestpass.sql_only_when_argument from public, anon, authenticated;

-- A row that points to one of p_private is about something that the client does not see.
create or replace function guestpass.rows_suggestions(p_table regclass, p_via guestpass.key[], p_keys guestpass.key[], p_private regclass[])
returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_keys constant guestpass.key[] := array(select k from unnest(p_keys) k where k.relation = p_table and k.only_when is null);
begin
  return query select * from guestpass.link_suggestions(v_keys || array(select k from unnest(p_via) k where k.only_when is not null));
  return next guestpass.suggested_call(
    'share', p_table, array(
      select name from unnest(guestpass.column_names(p_table)) name, guestpass.suggested_columns(p_table) suggested
      where name = any (suggested) or name in (select unnest(k.columns) from unnest(p_via) k)
    ),
    case when cardinality(v_keys) > 1 or (p_via[1]).only_when is not null then guestpass.sql_via_argument(p_via) end,
    guestpass.sql_only_when_argument(p_table, array(
      select distinct format('%I is null', k.columns[1]) from unnest(v_keys) k where k.parent = any (p_private) and cardinality(k.columns) = 1
    ))
  );
end $$;
revoke all on function guestpass.rows_suggestions from public, anon, authenticated;

create or replace function guestpass.pointed_suggestion(p_table regclass, p_policies jsonb, p_tenancy guestpass.tenancy, p_is_brief boolean)
returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  if not p_is_brief and guestpass.is_likely_lookup(p_table, p_policies) then
    return guestpass.lookup_suggestion(p_table);
  elsif p_tenancy.path is null then
    return guestpass.note(format('%s waits for the tenant.', p_table));
  elsif guestpass.primary_key_columns(p_table) is null then
    return guestpass.empty_suggestion(p_table, 'It has no primary key, which share_referenced needs.', p_tenancy);
  elsif p_tenancy.path <> '{}' and not p_is_brief and guestpass.likely_user_column(p_table) is null and not guestpass.is_of_people(p_table)
    and not guestpass.shows_every_row(p_policies -> p_table::oid::text) and not exists (select from guestpass.tenant_routes(p_tenancy, p_table))
  then
    return guestpass.empty_suggestion(p_table, 'No key leads from it to the tenant, so a member could point a client to any row. Declare one with link.', p_tenancy);
  end if;
  return guestpass.referenced_suggestion(p_table, p_is_brief);
end $$;
revoke all on function guestpass.pointed_suggestion from public, anon, authenticated;

create or replace function guestpass.lookup_suggestion(p_table regclass) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_suggestion guestpass.suggestion := guestpass.suggested_call('share_lookup', p_table, guestpass.column_names(p_table), guestpass.sql_only_when_argument(p_table));
begin
  v_suggestion.note := 'Every client would read every row.';
  return v_suggestion;
end $$;
revoke all on function guestpass.lookup_suggestion from public, anon, authenticated;

create or replace function guestpass.referenced_suggestion(p_table regclass, p_is_brief boolean) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_user_column constant text := guestpass.likely_user_column(p_table);
  v_is_brief constant boolean := p_is_brief or v_user_column is not null or guestpass.is_of_people(p_table);
begin
  return guestpass.suggested_call(
    'share_referenced', p_table, guestpass.suggested_columns(p_table, v_is_brief),
    case when not v_is_brief then guestpass.sql_only_when_argument(p_table) end,
    case when not guestpass.is_of_people(p_table) then guestpass.sql_argument('user_column', v_user_column) end
  );
end $$;
revoke all on function guestpass.referenced_suggestion from public, anon, authenticated;

-- For a table of which clients get no row. p_reason is null where it merely does not belong to a tablo.
create or replace function guestpass.empty_suggestion(p_table regclass, p_reason text, p_tenancy guestpass.tenancy) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  return (guestpass.sql_call('share_empty', guestpass.sql_literal(p_table::text)), nullif(concat_ws(' ', p_reason, (
    select format(
      '%I points to several tables. To share it, declare each, as in: select guestpass.link(%L, %L, ''<parent>'', only_when => %L);',
      c.id_column, p_table, c.id_column, format('%I = ''<type>''', c.type_column)
    )
    from guestpass.polymorphic_columns(p_table) c limit 1
  ), (
    select format('To show the whole tenant''s rows instead, use share with via => %L.', k.columns[1]) from guestpass.keys_of(p_table) k
    where p_reason is null and k.parent = p_tenancy.tenants and not exists (select from guestpass.polymorphic_columns(p_table)) limit 1
  )), ''), null::regclass, null::text[]);
end $$;
revoke all on function guestpass.empty_suggestion from public, anon, authenticated;

-- Null unless the suggestions open all that the view reads.
create or replace function guestpass.view_suggestion(p_view regclass, p_suggested guestpass.suggestion[]) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.runs_as_caller(p_view) or guestpass.doubt_about_table(p_view) is not null
    or exists (select from guestpass.openings_of(p_view) o where o.fix !~ '^select guestpass\.share\(')
    or exists (
      select from guestpass.columns_read_by_view(p_view) used
      left join unnest(p_suggested) s on s.relation = used.relation
      where (used.columns <@ coalesce(s.columns, guestpass.shared_columns(used.relation))) is not true
    )
  then
    return null;
  end if;
  return guestpass.suggested_call('share', p_view, guestpass.suggested_columns(p_view), null::text);
end $$;
revoke all on function guestpass.view_suggestion from public, anon, authenticated;

-- What a page may also need, and that no paste should switch on unread.
create or replace function guestpass.further_steps(p_own regclass[], p_people regclass[]) returns setof text
language plpgsql stable set search_path = '' as $$
begin
  return query
    select format('To let clients add rows to %s, run: %s', each, guestpass.sql_allow_writes_call(guestpass.rule_in_place_of(each, '{insert}', array(
      select name from unnest(guestpass.suggested_columns(each)) name
      where name = any (guestpass.choosable_columns(each)) and name !~* '^(id|(created|updated)_at)$' and guestpass.sql_shows_row(each, name) is null
    ))))
    from unnest(p_own) each
    where guestpass.alias(each) ~* 'comment|message|repl(y|ies)|attachment' and guestpass.likely_author(each) is not null
      and (guestpass.write_rule(each)).relation is null;
  return query
    select format('To show the files that %s lists, run: select guestpass.share_bucket(''<bucket>'', listed_in => %1$L, path_column => %L); If each path begins with the tablo''s id, leave the last two out.', each, name)
    from unnest(p_own) each, unnest(guestpass.column_names(each)) name
    where name ~* '(^|_)path$' and to_regclass('storage.objects') is not null and not exists (select from guestpass.shared_buckets where listed_in = each);
  return query
    select format('Clients get no row in %s from your sign-up triggers. Make one in guestpass_host.on_client_created(p_user_id uuid, p_email text).', each)
    from unnest(p_people) each where guestpass.lacks_client_hook();
end $$;
revoke all on function guestpass.further_steps from public, anon, authenticated;

create or replace function guestpass.snake_case(p_name text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.as_word(regexp_replace(p_name, '([a-z0-9])([A-Z])', '\1_\2', 'g'));
end $$;
revoke all on function guestpass.snake_case from public, anon, authenticated;

-- Whether one of the name's words, in the singular or the plural, is among these.
create or replace function guestpass.has_word(p_name text, p_words text) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.snake_case(p_name) ~ format('(^|_)(%s)(s|es)?\d*(_|$)', p_words);
end $$;
revoke all on function guestpass.has_word from public, anon, authenticated;

-- With p_is_brief, as for a person or the tenant, only what it takes to show who it is.
create or replace function guestpass.suggested_columns(p_table regclass, p_is_brief boolean default false) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select name from unnest(guestpass.column_names(p_table)) name
    where name = any (guestpass.primary_key_columns(p_table) || guestpass.likely_user_column(p_table)) or case
      when p_is_brief then guestpass.is_named_like_tenant(name) or (
          name in (select k.columns[1] from guestpass.keys_of(p_table) k where guestpass.is_required_key(k))
          and not guestpass.is_doubtful_column(p_table, name) and not guestpass.has_word(name, 'role|plan')
        )
        or guestpass.snake_case(name) ~ '^((full|display|first|last|given|family|nick|user)?_?name|nome|nombre|title|handle|slug|initials|colou?r|(created|updated)_at|(profile_)?(avatar|photo|picture|image|logo|icon)(_url|_path|_colou?r)?)$'
      -- Every row that is shown has the harmless value of a flag that hides rows.
      else not guestpass.is_doubtful_column(p_table, name) or guestpass.sql_shows_row(p_table, name) is not null
    end
  );
end $$;
revoke all on function guestpass.suggested_columns from public, anon, authenticated;

create or replace function guestpass.is_doubtful_column(p_table regclass, p_name text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  c_secret constant text := '\w*(passw|secret|credential|token)\w*|(api|access|license|signing|encryption|invite|join|share|recovery)_?(key|code|link|url)|hash|salt|otp|totp|mfa|pin|webhook|encrypted';
  c_private constant text := 'private|internal|confidential|sensitive|hidden|staff|\w*admin\w*|super_?user|moderator|permission|privilege|scope|acl|is_owner|can_\w+|banned|suspended';
  c_money constant text := 'cost|price|pricing|profit|margin|markup|commission|salar(y|ie)|wage|compensation|pay(ment|out|roll)?|paid|budget|earning|amount|rate|fee|discount|revenue|billing|billable|billed'
    '|invoiced?|stripe|paddle|subscription|trial|balance|expense|spent_(usd|eur)|(contract|deal)_value|tax|vat|iban|bank|credit|tier|(team|revenue|profit)_share|cent|usd|eur';
  c_contact constant text := '\w*e_?mail|\w*phone|mobile|whatsapp|contact|address|street|zip|postal|postcode|birth\w*|dob|ssn|passport|ip|user_agent';
  c_free_form constant text := 'metadata|meta|setting|config|configuration|preference|payload|raw|custom_field';
  v_type constant pg_type := guestpass.column_type(p_table, p_name);
begin
  return guestpass.has_word(p_name, concat_ws('|', c_secret, c_private, c_money, c_contact, c_free_form))
    or guestpass.snake_case(p_name) ~ '^(notes|remarks|plan|(sub)?total)$'
    or v_type.typname in ('money', 'inet', 'bytea')
    or (v_type.typname ~ '^_?(jsonb?|hstore)$' and not guestpass.has_word(p_name, 'content|body|description|text|title|name|tag|label|checklist'))
    or (not guestpass.has_word(p_name, 'hour|day|point|position|order|progress|percent|pct|quantity|weight|score') and exists (
      select from pg_attribute where attrelid = p_table and attname = p_name and format_type(atttypid, atttypmod) ~ '^numeric\(\d+,2\)$'
    ));
end $$;
revoke all on function guestpass.is_doubtful_column from public, anon, authenticated;

create or replace function guestpass.is_named_like_deletion(p_name text) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.snake_case(p_name) ~ '^(is_)?(soft_)?(deleted|removed|trashed|archived)(_at|_on)?$';
end $$;
revoke all on function guestpass.is_named_like_deletion from public, anon, authenticated;

-- The only_when that the column calls for. Null if it hides no row, and 'false' if it does and its values say nothing.
create or replace function guestpass.sql_shows_row(p_table regclass, p_name text) returns text
language plpgsql stable set search_path = '' as $$
declare
  c_hidden constant text := 'internal|private|hidden|hide|draft|unpublished|unlisted|deleted|removed|trashed|archived|confidential|secret|sensitive|restricted|personal'
    '|(staff|admin|team|member|owner)s?_only';
  c_shown constant text := 'published|public|visible|shared|external|(client|customer|guest)s?_(facing|can_(see|view))|show_(to|in|on)';
  v_name constant text := guestpass.snake_case(p_name);
  v_type constant pg_type := guestpass.column_type(p_table, p_name);
  v_values text[];
begin
  if v_type.typcategory = 'B' then
    return case when guestpass.has_word(v_name, c_hidden) then format('%I is not true', p_name) when guestpass.has_word(v_name, c_shown) then quote_ident(p_name) end;
  elsif v_type.typcategory = 'D' then
    return case
      when v_name ~ format('^(soft_)?(%s)(_at|_on)?$', c_hidden) then format('%I is null', p_name)
      when v_name ~ '^(publish(ed)?|shared|visible|released)_(at|on|from)$' then format('%I <= now()', p_name)
    end;
  elsif v_name ~ '(^|_)(visibility|audience|privacy|confidentiality|sensitivity|(access|privacy|visibility)_(level|type|scope)|visible_to|shared_with)$' then
    v_values := array(
      select each from unnest(guestpass.known_values(p_table, p_name)) each
      where v_type.typcategory in ('S', 'E') and each ~* '^(public|published|shared|external|everyone|all|(client|customer|guest)s?(_?(visible|facing))?)$'
    );
    return case when v_values = '{}' then 'false' else format('%I in (%s)', p_name, guestpass.sql_literals(v_values)) end;
  elsif v_type.typcategory in ('S', 'E') and guestpass.has_word(v_name, 'status|state|stage|type|kind|scope') then
    v_values := array(select each from unnest(guestpass.known_values(p_table, p_name)) each where guestpass.has_word(each, c_hidden));
    return case when v_values <> '{}' then format('coalesce(%I::text, '''') not in (%s)', p_name, guestpass.sql_literals(v_values)) end;
  end if;
  return null;
end $$;
revoke all on function guestpass.sql_shows_row from public, anon, authenticated;

-- Those of its enum, its check and its default.
create or replace function guestpass.known_values(p_table regclass, p_name text) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select enumlabel::text from pg_enum where enumtypid = (guestpass.column_type(p_table, p_name)).oid
    union
    select replace(hit[1], '''''', '''') from pg_attribute a, lateral (
      select pg_get_constraintdef(k.oid) from pg_constraint k where k.contype = 'c' and (k.contypid = a.atttypid or (k.conrelid, k.conkey) = (p_table, array[a.attnum]))
      union all
      select pg_get_expr(d.adbin, d.adrelid) from pg_attrdef d where (d.adrelid, d.adnum) = (p_table, a.attnum)
    ) source (sql), regexp_matches(source.sql, '''((?:[^'']|'''')*)''', 'g') hit
    where a.attrelid = p_table and a.attname = p_name
    order by 1
  );
end $$;
revoke all on function guestpass.known_values from public, anon, authenticated;

create or replace function guestpass.sql_literals(p_values text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return array_to_string(array(select quote_literal(each) from unnest(p_values) each), ', ');
end $$;
revoke all on function guestpass.sql_literals from public, anon, authenticated;

create or replace function guestpass.note_on_columns(p_table regclass, p_shown text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return 'Left out, so select=* fails: '
    || nullif(guestpass.quoted_list(array(select name from unnest(guestpass.column_names(p_table)) name where name <> all (p_shown))), '') || '.';
end $$;
revoke all on function guestpass.note_on_columns from public, anon, authenticated;

-- Why a client should see no row of it, whatever its policies say. Null if nothing speaks against it.
create or replace function guestpass.doubt_about_table(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_name constant text := (select relname from pg_class where oid = p_table);
  v_columns constant text[] := array(select guestpass.snake_case(name) from unnest(guestpass.column_names(p_table)) name);
begin
  return case
    when guestpass.is_named_like_credentials(p_table) or guestpass.suggested_columns(p_table) = '{}'
      then 'It looks as if it holds credentials.'
    when guestpass.has_word(v_name, 'audit\w*|\w*_log|log|changelog|trail|histor(y|ie)|activit(y|ie)|revision|migration')
      or exists (select from unnest(v_columns) name where name ~ '^(old|previous|before)_(value|data|record|row|state)s?$|^(changes|diff|changed_fields|ip_address)$')
      or (v_columns && '{action, event, event_type, verb, operation}' and v_columns && '{actor, actor_id, performed_by, changed_by, payload, metadata, details}')
      then 'It looks like an audit trail.'
    when guestpass.has_word(v_name, 'invoice|bill|billing|payment|payout|payroll|salar(y|ie)|subscription|financ\w*|commission|expense|wallet|withdrawal|transaction'
        '|ledger|charge|refund|credit|budget|price|pricing|rate|cost|fee|revenue|line_item|stripe|usage|retainer')
      or exists (select from unnest(v_columns) name where name ~ '^(amount|total|unit_price)(_cents|_due)?$|^stripe_(invoice|payment|charge)')
      then 'It looks like billing.'
    when guestpass.has_word(v_name, 'private|internal|personal|confidential|admin|draft|notif\w*|preference|setting|reminder|favou?rite|bookmark|dm|direct_message')
      then 'Its name suggests that it is not for clients.'
    else (
      select format('%I says who may see a row. To share the table, give share an only_when on that column.', name)
      from unnest(guestpass.column_names(p_table)) name where guestpass.sql_shows_row(p_table, name) = 'false' limit 1
    )
  end;
end $$;
revoke all on function guestpass.doubt_about_table from public, anon, authenticated;

create or replace function guestpass.is_named_like_credentials(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.has_word((select relname from pg_class where oid = p_table), 'invit\w*|secret|token|api_?key|credential|webhook|password|oauth|integration');
end $$;
revoke all on function guestpass.is_named_like_credentials from public, anon, authenticated;

create or replace function guestpass.is_named_like_tenant(p_name text) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.snake_case(p_name) ~ '^(tenant|org|organi[sz]ation|workspace|team|account|compan(y|ie)|agenc(y|ie))s?(_id|_uuid)?$';
end $$;
revoke all on function guestpass.is_named_like_tenant from public, anon, authenticated;

-- The table's keys, and a link whose foreign_key is 'guessed' for each column that is named after a table or a user, and
-- for each table that a polymorphic column is known to point to.
create or replace function guestpass.likely_keys(p_table regclass, p_has_people boolean) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.keys_of(p_table);
  return query
    select p_table, array[name], target, guestpass.primary_key_columns(target), true, 'guessed', null
    from unnest(guestpass.unchecked_key_columns(p_table)) name, regexp_replace(guestpass.snake_case(name), '_id$', '') stem,
      coalesce(
        case when p_has_people and stem ~ '^(user|author|owner|assignee|creator|uploader|sender|reporter)$|_by$' then 'auth.users'::regclass end,
        guestpass.table_named(stem, p_table)
      ) target, guestpass.primary_key(target) key (column_name)
    where (guestpass.column_type(p_table, name)).oid = (guestpass.column_type(target, key.column_name)).oid;
  return query
    select p_table, array[c.id_column], target, guestpass.primary_key_columns(target), true, 'guessed',
      format('%I in (%s)', c.type_column, guestpass.sql_literals(array_agg(distinct each)))
    from guestpass.polymorphic_columns(p_table) c, guestpass.type_names(p_table, c.type_column) each,
      guestpass.table_named(guestpass.snake_case(each), p_table) target, guestpass.primary_key(target)
    where c.id_column = any (guestpass.unchecked_key_columns(p_table))
    group by c.id_column, c.type_column, target;
end $$;
revoke all on function guestpass.likely_keys from public, anon, authenticated;

-- Another table in the same schema, by its name in the singular or the plural.
create or replace function guestpass.table_named(p_stem text, p_beside regclass) returns regclass
language plpgsql stable set search_path = '' as $$
begin
  return (
    select c.oid from pg_class c
    where c.relkind in ('r', 'p') and c.relnamespace = (select relnamespace from pg_class where oid = p_beside) and c.oid <> p_beside
      and translate(lower(c.relname), '_', '') in (
        select translate(each, '_', '') from unnest(array[p_stem, p_stem || 's', p_stem || 'es', regexp_replace(p_stem, 'y$', 'ies')]) each
      )
    order by c.relname limit 1
  );
end $$;
revoke all on function guestpass.table_named from public, anon, authenticated;

-- Pairs such as target_id and target_type, which say what a row is about.
create or replace function guestpass.polymorphic_columns(p_table regclass) returns table (id_column text, type_column text)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select id.attname::text, kind.attname::text
    from pg_attribute kind, substring(kind.attname from '^(.+?)(?:_type|_kind|_table|Type|Kind)$') stem, pg_attribute id
    where kind.attrelid = p_table and id.attrelid = p_table and id.attname in (stem || '_id', stem || 'Id')
      and stem !~* '^(source|external|provider|origin|actor|author|owner|assignee|sender|creator|user)$|_by$'
      and not exists (select from pg_constraint k where k.conrelid = p_table and k.contype = 'f' and id.attnum = any (k.conkey))
      and guestpass.table_named(guestpass.snake_case(stem), p_table) is null;
end $$;
revoke all on function guestpass.polymorphic_columns from public, anon, authenticated;

-- From the schema, and from some of the rows.
create or replace function guestpass.type_names(p_table regclass, p_column text) returns setof text
language plpgsql stable set search_path = '' as $$
begin
  return query select unnest(guestpass.known_values(p_table, p_column));
  if has_column_privilege(p_table, p_column, 'select') then
    return query execute format('select distinct %1$I::text from (select %1$I from %2$s limit 1000) sample', p_column, p_table);
  end if;
end $$;
revoke all on function guestpass.type_names from public, anon, authenticated;

-- Such as its list and its workspace.
create or replace function guestpass.tables_above_tablo(p_keys guestpass.key[], p_people regclass[]) returns regclass[]
language plpgsql stable set search_path = '' as $$
declare
  v_tablos constant regclass := guestpass.tablo_table();
  v_children constant regclass[] := array(select k.relation from unnest(p_keys) k where k.parent = v_tablos and guestpass.is_required_key(k));
begin
  return array(
    with recursive above (relation) as (
      select v_tablos
      union
      select k.parent from above a join unnest(p_keys) k on k.relation = a.relation
      where k.parent <> all (p_people || v_children || 'auth.users'::regclass)
    )
    select relation from above where relation <> v_tablos
  );
end $$;
revoke all on function guestpass.tables_above_tablo from public, anon, authenticated;

-- A list that has no key of a tenant's or a user's, that every member reads, and that none can write.
create or replace function guestpass.is_likely_lookup(p_table regclass, p_policies jsonb) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.shows_every_row(p_policies -> p_table::oid::text) and guestpass.owner_like_columns(p_table) = '{}'
    and guestpass.likely_user_column(p_table) is null and guestpass.suggested_columns(p_table) = guestpass.column_names(p_table)
    and not guestpass.has_word(guestpass.alias(p_table), 'config\w*')
    and not exists (select from unnest(guestpass.column_names(p_table)) name where guestpass.can_members_write(p_table, name));
end $$;
revoke all on function guestpass.is_likely_lookup from public, anon, authenticated;

-- Whether a policy's branches treat all rows alike.
create or replace function guestpass.shows_every_row(p_branches jsonb) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return coalesce(not p_branches @? '$[*][*].columns[*] ? (@.is_row == true)' or p_branches @? '$[*][*] ? (@.sql == "true")', false);
end $$;
revoke all on function guestpass.shows_every_row from public, anon, authenticated;

-- The keys that each of p_candidates would be shared by, parents first. p_own already belong to the tablo.
create or replace function guestpass.suggested_vias(p_candidates regclass[], p_own regclass[], p_keys guestpass.key[]) returns guestpass.key[]
language plpgsql stable set search_path = '' as $$
declare
  v_keys guestpass.key[] := array(
    select k from unnest(p_keys) k
    -- A polymorphic row is about its target, which may be hidden, whatever other key it has.
    where k.relation = any (p_candidates) and k.parent <> k.relation
      and (k.only_when is not null or not exists (select from guestpass.polymorphic_columns(k.relation)))
  );
  v_required constant guestpass.key[] := array(select k from unnest(v_keys) k where k.only_when is null and guestpass.is_required_key(k));
  v_below constant regclass[] := guestpass.tables_hanging_on(p_own, v_keys);
  v_own regclass[] := p_own;
  v_hiding regclass[] := array(select each from unnest(p_own) each where each <> guestpass.tablo_table() and guestpass.only_when_source(each) is not null);
  v_vias guestpass.key[] := '{}'::guestpass.key[];
  v_via guestpass.key[];
  v_table regclass;
begin
  v_keys := array(select k from unnest(v_keys) k where k.parent = any (v_below));
  loop
    -- A table waits for its other parents, unless they wait for it.
    v_table := (
      select k.relation from unnest(v_keys) k where k.relation <> all (v_own)
      group by k.relation having bool_or(k.parent = any (v_own))
      order by bool_and(k.parent = any (v_own)) desc,
        bool_and(k.parent = any (v_own) or (k.relation, k.columns) not in (select r.relation, r.columns from unnest(v_required) r)) desc, k.relation::text
      limit 1
    );
    exit when v_table is null;
    v_via := array(select k from unnest(v_keys) k where k.relation = v_table and k.parent = any (v_own));
    -- Beside a required key, an optional one matters only where it may lead to a hidden row.
    if v_via && v_required then
      v_via := array(select k from unnest(v_via) k where k = any (v_required) or k.parent = any (v_hiding));
    end if;
    if guestpass.sql_only_when_argument(v_table) is not null or exists (select from unnest(v_via) k where k.parent = any (v_hiding)) then
      v_hiding := v_hiding || v_table;
    end if;
    v_vias := v_vias || v_via;
    v_own := v_own || v_table;
  end loop;
  return v_vias;
end $$;
revoke all on function guestpass.suggested_vias from public, anon, authenticated;

-- Those tables, and all from which the keys lead to them.
create or replace function guestpass.tables_hanging_on(p_tables regclass[], p_keys guestpass.key[]) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive below (relation) as (
      select unnest(p_tables) union select k.relation from below b join unnest(p_keys) k on k.parent = b.relation
    )
    table below
  );
end $$;
revoke all on function guestpass.tables_hanging_on from public, anon, authenticated;

-- Those tables, what the views among them read, and the parents that they would be shared by.
create or replace function guestpass.with_needed_parents(p_tables regclass[], p_vias guestpass.key[]) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive needed (relation) as (
      select unnest(p_tables)
      union
      select more.relation from needed n, lateral (
        select k.parent from unnest(p_vias) k where k.relation = n.relation
        union all
        select used.relation from guestpass.columns_read_by_view(n.relation) used
      ) more (relation)
    )
    table needed
  );
end $$;
revoke all on function guestpass.with_needed_parents from public, anon, authenticated;

-- Null unless such a policy, or a table of roles, names the user. Without their role row, a client's page would wait for ever.
create or replace function guestpass.own_rows_suggestion(p_table regclass, p_policies jsonb) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_branches constant jsonb := p_policies -> p_table::oid::text;
  v_is_of_roles constant boolean := guestpass.has_word((select relname from pg_class where oid = p_table), 'role');
  v_user_column constant text := (
    select name from unnest(guestpass.column_names(p_table)) name
    -- Of the rows that have an author or an assignee, a client has none.
    where (name in (guestpass.likely_user_column(p_table), guestpass.user_primary_key(p_table))
        or guestpass.snake_case(name) ~ '^((auth|client|portal|to)_)?(user|profile|member|recipient|receiver|client)(_user)?(_u?u?id)?$')
      and guestpass.can_hold_user_id(p_table, name)
      and (guestpass.admits_own_rows(v_branches, name) or (v_is_of_roles and v_branches <> '[]' and guestpass.snake_case(name) = 'user_id'))
    limit 1
  );
  v_suggestion guestpass.suggestion;
begin
  if v_user_column is null or guestpass.is_named_like_credentials(p_table) then
    return null;
  end if;
  -- The app's own policy gives the user these columns of that row.
  v_suggestion := guestpass.suggested_call('share_own', p_table, array(
    select name from unnest(guestpass.column_names(p_table)) name where has_column_privilege('authenticated', p_table, name, 'select')
  ), guestpass.sql_argument('user_column', v_user_column));
  v_suggestion.note := nullif(concat_ws(' ', case when v_is_of_roles then 'Give each client their row in guestpass_host.on_access_granted.' end, v_suggestion.note), '');
  return v_suggestion;
end $$;
revoke all on function guestpass.own_rows_suggestion from public, anon, authenticated;

-- Whether one of the branches asks only that the column holds the caller's id, and perhaps that they are signed in.
create or replace function guestpass.admits_own_rows(p_branches jsonb, p_column text) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return exists (
    select from jsonb_array_elements(p_branches) with ordinality b (branch, place), jsonb_array_elements(branch) term, translate(term ->> 'sql', '[]"', '') sql
    where sql !~ '^(\{\d+\}|auth\.uid is not null|auth\.role = ''authenticated'')$'
    group by place
    having every(sql ~ '^(\w+ = auth\.uid|auth\.uid = \w+)$' and jsonb_path_query_array(term, '$.columns[*] ? (@.is_row == true).name') = jsonb_build_array(p_column))
  );
end $$;
revoke all on function guestpass.admits_own_rows from public, anon, authenticated;

-- What a member must meet to read a row. Empty if no policy admits them.
create or replace function guestpass.select_branches(p_table regclass, p_helpers jsonb) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_permitted jsonb := '[]'::jsonb;
  v_required jsonb := '[[]]'::jsonb;
  v_policy record;
begin
  for v_policy in
    select p.polpermissive, case when condition = 'false' then '[]' else guestpass.branches_of(
      guestpass.simplified_sql(condition), p_table, p_table || used.relations::regclass[], used.functions, p_helpers
    ) end as branches
    from pg_policy p, pg_get_expr(p.polqual, p.polrelid) condition, lateral (
      select array_agg(distinct refobjid) filter (where refclassid = 'pg_class'::regclass and refobjid <> p_table),
        array_agg(refobjid) filter (where refclassid = 'pg_proc'::regclass)
      from pg_depend where classid = 'pg_policy'::regclass and objid = p.oid
    ) used (relations, functions)
    where p.polrelid = p_table and p.polcmd in ('r', '*') and p.polqual is not null and p.polroles && array[0, 'authenticated'::regrole::oid]
    order by p.polname
  loop
    if v_policy.polpermissive then
      v_permitted := v_permitted || v_policy.branches;
    else
      v_required := guestpass.both_branches(v_required, v_policy.branches);
    end if;
  end loop;
  return guestpass.both_branches(v_permitted, v_required);
end $$;
revoke all on function guestpass.select_branches from public, anon, authenticated;

-- The branches of each function that a policy calls, by its oid. One that calls others is read after them.
create or replace function guestpass.helper_branches() returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_helpers jsonb := '{}'::jsonb;
  v_function record;
begin
  for v_function in
    with recursive helpers as materialized (
      select p.oid, used.called,
        -- An argument that is named by its function is no column.
        regexp_replace(guestpass.simplified_sql(coalesce(pg_get_function_sqlbody(p.oid), p.prosrc)), format('\m%s\.', guestpass.as_word(p.proname)), 'argument_', 'g') as body,
        used.relations || array(select oid::regclass from pg_class where reltype = any (p.proargtypes)) as relations
      from guestpass.functions_called_by(array(
        select distinct d.refobjid from pg_depend d join pg_policy y on y.oid = d.objid
        where d.classid = 'pg_policy'::regclass and d.refclassid = 'pg_proc'::regclass and y.polcmd in ('r', '*')
      )) each
      join pg_proc p on p.oid = each join pg_language l on l.oid = p.prolang, lateral (
        select array_agg(u.object) filter (where u.catalog = 'pg_proc'::regclass and u.object <> p.oid),
          array_agg(u.object::regclass) filter (where u.catalog = 'pg_class'::regclass)
        from guestpass.uses_of_function(p.oid) u
      ) used (called, relations)
      where guestpass.is_hosts_function(p.oid) and l.lanname in ('sql', 'plpgsql')
    ),
    reached (caller, called) as (
      select oid, oid from helpers union select r.caller, unnest(h.called) from reached r join helpers h on h.oid = r.called
    )
    select h.* from helpers h join (select caller, count(*) from reached group by 1) r on r.caller = h.oid order by r.count, h.oid
  loop
    v_helpers := v_helpers || jsonb_build_object(v_function.oid, guestpass.branches_of(
      -- An early `return true` is an `or`, unless a variable carries a test past it.
      case when v_function.body ~ '\minto\M|:=' then v_function.body
        else regexp_replace(v_function.body, 'then return true ?; ?(end if ?;|elsif)', ' or ', 'g') end,
      null, v_function.relations, v_function.called, v_helpers
    ));
  end loop;
  return v_helpers;
end $$;
revoke all on function guestpass.helper_branches from public, anon, authenticated;

-- No comment, cast or sign inside quotes is left to be taken for a keyword or a parenthesis.
create or replace function guestpass.simplified_sql(p_sql text) returns text
language plpgsql immutable set search_path = '' as $$
declare
  v_sql text := (
    select lower(string_agg(case
      when token[1] ~ '^(--|/\*)' then ' '
      when token[1] ~ '^[''"]' then left(token[1], 1) || regexp_replace(substr(token[1], 2, length(token[1]) - 2), '\W', '_', 'g') || left(token[1], 1)
      else token[1]
    end, '' order by place))
    from regexp_matches(p_sql, '--[^\n]*|/\*(?:[^*]|\*(?!/))*\*/|''(?:[^'']|'''')*''|"(?:[^"]|"")*"|[^-/''"]+|.', 'g') with ordinality t (token, place)
  );
begin
  v_sql := regexp_replace(regexp_replace(v_sql, '::[\w."]+', '', 'g'), '\s+', ' ', 'g');
  return regexp_replace(v_sql, '\( ?select auth\.uid\(\)( as uid)? ?\)', 'auth.uid()', 'g');
end $$;
revoke all on function guestpass.simplified_sql from public, anon, authenticated;

-- Works from the innermost parentheses outwards. A group that holds a query or several terms is replaced by its
-- number, as `{1}`, and any other stays in its term, between brackets.
create or replace function guestpass.branches_of(p_sql text, p_row regclass, p_relations regclass[], p_functions oid[], p_helpers jsonb) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  c_keyword constant text := '(?<![\w."''])(?:%s)(?![\w"''])';
  c_clause constant text := ';|' || format(c_keyword, 'select|(?<!distinct )from|where|join|on|having|case|when|then|else');
  v_rest text := '(' || p_sql || ')';
  v_group text;
  v_scope guestpass.term_scope := guestpass.scope_of(p_sql, p_row, p_relations, p_functions, p_helpers);
begin
  loop
    v_group := substring(v_rest from '\(([^()]*)\)');
    exit when v_group is null;
    if v_group !~ ('[{;]|' || format(c_keyword, 'select|and|or')) and v_rest <> '(' || v_group || ')' then
      v_rest := replace(v_rest, '(' || v_group || ')', '[' || v_group || ']');
      continue;
    end if;
    v_scope.groups := v_scope.groups || guestpass.split_branches(
      v_group, array[';', format(c_keyword, 'union'), c_clause, format(c_keyword, 'or'), format(c_keyword, 'and')], v_scope
    );
    v_rest := replace(v_rest, '(' || v_group || ')', format('{%s}', cardinality(v_scope.groups)));
  end loop;
  return case when v_rest ~ '^\{\d+\}$' then v_scope.groups[cardinality(v_scope.groups)] else '[]' end;
end $$;
revoke all on function guestpass.branches_of from public, anon, authenticated;

create or replace function guestpass.scope_of(p_sql text, p_row regclass, p_relations regclass[], p_functions oid[], p_helpers jsonb) returns guestpass.term_scope
language plpgsql stable set search_path = '' as $$
declare
  v_words constant text[] := regexp_split_to_array(p_sql, '\W+');
  v_pairs constant text[] := array(select array_to_string(pair, ' ') from regexp_matches(translate(p_sql, '"', ''), '(?:\mfrom|\mjoin|,) [( ]*(?:\w+\.)?(\w+) (?:as )?(\w+)', 'g') pair);
begin
  return (
    p_row::oid,
    (select jsonb_object_agg(guestpass.as_word(relname), oid) from pg_class where oid = any (p_relations)),
    (
      select jsonb_object_agg(word, owners) from (
        select word, jsonb_agg(jsonb_build_object('relation', c.oid, 'name', a.attname, 'qualifiers', table_word || array(
          select split_part(pair, ' ', 2) from unnest(v_pairs) pair where split_part(pair, ' ', 1) = table_word
        )))
        from pg_class c join pg_attribute a on a.attrelid = c.oid and a.attnum > 0, guestpass.as_word(c.relname) table_word, guestpass.as_word(a.attname) word
        where c.oid = any (p_relations) and word = any (v_words) group by word
      ) named (word, owners)
    ),
    (
      select jsonb_object_agg(word, overloads) from (
        -- A function that could not be read asks something unknown.
        select guestpass.as_word(proname), jsonb_agg(coalesce(p_helpers -> oid::text, guestpass.unread_branches(proname))) from pg_proc
        where oid = any (p_functions) and guestpass.as_word(proname) = any (v_words) and guestpass.is_hosts_function(oid) group by 1
      ) named (word, overloads)
    ),
    '{}'::jsonb[]
  );
end $$;
revoke all on function guestpass.scope_of from public, anon, authenticated;

create or replace function guestpass.unread_branches(p_function text) returns jsonb
language plpgsql immutable set search_path = '' as $$
begin
  return jsonb_build_array(jsonb_build_array((quote_literal(guestpass.as_word(p_function)), '{}', '{}', '{}')::guestpass.policy_term));
end $$;
revoke all on function guestpass.unread_branches from public, anon, authenticated;

-- The separators are in order of precedence, and join their parts with `and` and `or` in turn.
create or replace function guestpass.split_branches(p_sql text, p_separators text[], p_scope guestpass.term_scope) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_is_choice constant boolean := cardinality(p_separators) % 2 = 0;
  v_all jsonb := case when v_is_choice then '[]'::jsonb else '[[]]' end;
  v_part text;
  v_branches jsonb;
begin
  if p_separators = '{}' then
    return guestpass.term_branches(btrim(p_sql), p_scope);
  elsif p_sql !~ p_separators[1] then
    return guestpass.split_branches(p_sql, p_separators[2:], p_scope);
  end if;
  foreach v_part in array regexp_split_to_array(p_sql, p_separators[1]) loop
    continue when btrim(v_part) = '';
    v_branches := guestpass.split_branches(v_part, p_separators[2:], p_scope);
    v_all := case when v_is_choice then v_all || v_branches when v_all = '[[]]' then v_branches else guestpass.both_branches(v_all, v_branches) end;
  end loop;
  return v_all;
end $$;
revoke all on function guestpass.split_branches from public, anon, authenticated;

-- The term itself, together with each group in it and each function that it calls.
create or replace function guestpass.term_branches(p_sql text, p_scope guestpass.term_scope) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_names constant text := translate(regexp_replace(p_sql, '''\w*''', '', 'g'), '"', '');
  v_words constant text[] := regexp_split_to_array(v_names, '\W+');
  v_called constant text[] := array(select distinct word from unnest(v_words) word where p_scope.functions ? word order by 1);
  v_all jsonb := jsonb_build_array(jsonb_build_array((
    p_sql, guestpass.term_columns(v_names, p_scope),
    array(select (p_scope.relations ->> word)::oid from unnest(v_words) word where p_scope.relations ? word), v_called
  )::guestpass.policy_term));
  v_branches jsonb;
begin
  for v_branches in
    select p_scope.groups[number[1]::integer] from regexp_matches(p_sql, '\{(\d+)\}', 'g') number
    union all
    select jsonb_array_elements(p_scope.functions -> word) from unnest(v_called) word
  loop
    v_all := guestpass.both_branches(v_all, v_branches);
  end loop;
  return v_all;
end $$;
revoke all on function guestpass.term_branches from public, anon, authenticated;

-- Where a name does not say whose column it is, it counts for each table that has such a column.
create or replace function guestpass.term_columns(p_names text, p_scope guestpass.term_scope) returns guestpass.term_column[]
language plpgsql immutable set search_path = '' as $$
begin
  return array(
    select distinct (hit.relation, hit.name, hit.is_row)::guestpass.term_column
    from regexp_matches(regexp_replace(p_names, '\mas \w+|[\w.]+[[{]|\w+\.(?=\w+\.)', ' ', 'g'), '(?:(\w+)\.)?(\w+)', 'g') reference, lateral (
      select c.relation, c.name, own.is_row
      from jsonb_to_recordset(p_scope.columns -> reference[2]) c (relation oid, name text, qualifiers text[]),
        lateral (select c.relation is not distinct from p_scope.row_of and coalesce(reference[1] = c.qualifiers[1], true)) own (is_row)
      where reference[1] is not null or p_scope.row_of is null or own.is_row
      order by (reference[1] = any (c.qualifiers)) is true desc fetch first row with ties
    ) hit
  );
end $$;
revoke all on function guestpass.term_columns from public, anon, authenticated;

-- A name as simplified_sql leaves it.
create or replace function guestpass.as_word(p_name text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return lower(regexp_replace(p_name, '\W', '_', 'g'));
end $$;
revoke all on function guestpass.as_word from public, anon, authenticated;

-- Only the shortest are kept, as their number multiplies. Losing one makes a policy seem stricter.
create or replace function guestpass.both_branches(p_one jsonb, p_other jsonb) returns jsonb
language plpgsql immutable set search_path = '' as $$
begin
  return to_jsonb(array(
    select one || other from jsonb_array_elements(p_one) one, jsonb_array_elements(p_other) other
    order by jsonb_array_length(one) + jsonb_array_length(other) limit 32
  ));
end $$;
revoke all on function guestpass.both_branches from public, anon, authenticated;

-- The reason for each such table, by its oid. p_policies has each table's select_branches, and p_core the table of
-- tablos and those on the way to the tenant.
create or replace function guestpass.restricted_tables(
  p_policies jsonb, p_keys guestpass.key[], p_core regclass[], p_memberships regclass[], p_tenancy guestpass.tenancy
) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_rosters constant regclass[] := p_memberships || array(select each::regclass from jsonb_object_keys(p_policies) id, cast(id as oid) each where guestpass.likely_user_column(each) is not null);
  v_kinds constant jsonb := (
    select jsonb_object_agg(c::text, guestpass.column_kind(
      c, array(select k from unnest(p_keys) k where k.relation = c.relation), c.relation in (select k.parent from unnest(p_keys) k), p_core, v_rosters
    ))
    from (select distinct jsonb_path_query(p_policies, '$.*[*][*].columns[*]')) used (value), jsonb_populate_record(null::guestpass.term_column, used.value) c
  );
  v_branches constant guestpass.policy_branch[] := array(
    select guestpass.judged_branch(p.key::oid, branch, v_kinds, p_core || v_rosters, p_tenancy)
    from jsonb_each(p_policies) p, jsonb_array_elements(p.value) branch
  );
  v_restricted jsonb := '{}'::jsonb;
  v_found jsonb;
begin
  loop
    with branches as (
      select b.relation, b.closeness, b.tests || array(select each::text from unnest(b.reads) each where v_restricted ? each::oid::text) as tests
      from unnest(v_branches) b
    ),
    -- Whatever the table of tablos asks of its members is membership too, be it ownership or a role.
    membership as (
      select tests from branches where relation = guestpass.tablo_table() and closeness > 0 order by closeness desc fetch first row with ties
    )
    select jsonb_object_agg(id, coalesce(
      (
        select format('Your policy does not show it to every member: it tests %s.', array_to_string(array(select distinct unnest(b.tests) order by 1 limit 3), ', '))
        from branches b where b.relation = id::oid order by cardinality(b.tests), b.tests limit 1
      ),
      'No policy of yours lets a member read it.'
    ))
    into v_found
    from jsonb_object_keys(p_policies) id
    where not v_restricted ? id and id::oid <> guestpass.tablo_table() and id::oid not in (select relation from branches where tests = '{}')
      and not coalesce((select bool_and(exists (select from branches b where b.relation = id::oid and b.tests <@ m.tests)) from membership m), false);
    exit when v_found is null;
    v_restricted := v_restricted || v_found;
  end loop;
  return v_restricted;
end $$;
revoke all on function guestpass.restricted_tables from public, anon, authenticated;

-- p_kinds has the column_kind of each column. A policy reads the tables of p_known to learn who is a member.
create or replace function guestpass.judged_branch(p_table regclass, p_branch jsonb, p_kinds jsonb, p_known regclass[], p_tenancy guestpass.tenancy)
returns guestpass.policy_branch
language plpgsql stable set search_path = '' as $$
declare
  v_terms constant guestpass.policy_term[] := array(select t from jsonb_populate_recordset(null::guestpass.policy_term, p_branch) t);
  v_reads constant regclass[] := array(select distinct unnest(t.relations)::regclass from unnest(v_terms) t);
  v_columns constant guestpass.term_column[] := array(select distinct c from unnest(v_terms) t, unnest(t.columns) c);
  v_finds_members constant boolean := exists (select from unnest(v_columns) c where p_kinds ->> c::text = 'membership');
begin
  return (
    p_table,
    array_remove(array(select guestpass.term_test(t, p_kinds, v_finds_members, p_tenancy) from unnest(v_terms) t), null)
      -- What a view asks is not read.
      || array(select each::text from unnest(v_reads) each where each <> all (p_known) and guestpass.is_view(each)),
    array(select each from unnest(v_reads) each where each <> all (p_known || p_table)),
    case
      when not guestpass.names_caller(p_branch) then 0
      when v_finds_members then 3
      when exists (select from unnest(v_columns) c where c.is_row) then 2
      else 1
    end
  );
end $$;
revoke all on function guestpass.judged_branch from public, anon, authenticated;

create or replace function guestpass.names_caller(p_branch jsonb) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return exists (select from jsonb_array_elements(p_branch) term where term ->> 'sql' ~ '\m(uid|jwt|auth\.email|current_setting) ?[[{]');
end $$;
revoke all on function guestpass.names_caller from public, anon, authenticated;

-- What a policy learns from a column:
--   'state'       whether a row or a membership is still there, or which table a polymorphic key points to
--   'membership'  which tenant or tablo a member belongs to
--   'person'      whose row of people this is, which is a test unless that person is looked up among the members
--   'member'      whose membership this is
--   'join'        the way from a row to its tablo or its tenant
--   'test'        anything else
-- p_keys are those of its table, and p_rosters the tables of people and of memberships.
create or replace function guestpass.column_kind(p_column guestpass.term_column, p_keys guestpass.key[], p_is_parent boolean, p_core regclass[], p_rosters regclass[])
returns text
language plpgsql stable set search_path = '' as $$
declare
  v_name constant text := guestpass.snake_case(p_column.name);
  v_parents constant regclass[] := array(select k.parent from unnest(p_keys) k where p_column.name = any (k.columns));
  v_is_of_caller constant boolean := p_column.relation = any (p_rosters) and not p_column.is_row;
begin
  if guestpass.is_named_like_deletion(v_name)
    or (p_column.relation = any (p_rosters || p_core) and not p_column.is_row
      and v_name ~ '^(is_)?(status|state|active|enabled|disabled|accepted|joined|left|revoked|suspended|banned|deactivated|expires)(_at)?$')
    or (p_column.is_row and p_column.name in (select type_column from guestpass.polymorphic_columns(p_column.relation)))
  then
    return 'state';
  elsif p_column.name = guestpass.likely_user_column(p_column.relation) then
    return case when v_is_of_caller then 'member' else 'person' end;
  elsif v_is_of_caller and (v_parents && p_core or (v_parents = '{}' and guestpass.is_named_like_tenant(v_name))) then
    return 'membership';
  elsif v_parents && (p_rosters || 'auth.users'::regclass) and not v_parents && p_core or v_name ~ '^(user|profile|member)_id$' then
    return case when v_is_of_caller and v_name !~ '_by(_id)?$' then 'member' else 'test' end;
  elsif p_column.is_row and not v_parents && p_core and (
    -- A row in which this key is null would be shared by another, and this policy would not admit it.
    select bool_or(p_column.name = any (k.columns) and not guestpass.is_required_key(k)) and bool_or(guestpass.is_required_key(k) and k.parent = guestpass.tablo_table())
    from unnest(p_keys) k where k.only_when is null
  ) then
    return 'test';
  elsif v_parents && p_core or (v_parents <> '{}' and not v_is_of_caller) or (v_parents = '{}' and guestpass.is_named_like_tenant(v_name))
    or (array[p_column.name] = guestpass.primary_key_columns(p_column.relation) and (p_is_parent or p_column.is_row or p_column.relation = any (p_core || p_rosters)))
    or p_column.name in (select id_column from guestpass.polymorphic_columns(p_column.relation))
  then
    return 'join';
  end if;
  return 'test';
end $$;
revoke all on function guestpass.column_kind from public, anon, authenticated;

-- What the term asks, in words that are the same wherever it stands. Null if it only joins.
create or replace function guestpass.term_test(p_term guestpass.policy_term, p_kinds jsonb, p_finds_members boolean, p_tenancy guestpass.tenancy) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_sql constant text := regexp_replace(p_term.sql, 'is not (null|distinct from)|limit \d+', '', 'g');
  v_has_operand constant boolean := p_term.columns <> '{}' or p_term.calls <> '{}' or v_sql ~ '\{';
  v_tested constant text[] := array(
    select distinct case
      when p_tenancy.is_user and (c.name = p_tenancy.column_name or (c.is_row and c.name ~* '^(user|owner)_?id$')) then 'who owns the row'
      else format('%s.%I', guestpass.alias(c.relation), c.name)
    end
    from unnest(p_term.columns) c where case p_kinds ->> c::text
      when 'test' then true
      when 'person' then not p_finds_members
      when 'join' then v_sql ~ '= auth\.uid\[|auth\.uid\[\] =' and c.name is distinct from p_tenancy.column_name
    end
    order by 1
  );
  v_constants constant text[] := array(
    select distinct hit[1] from regexp_matches(v_sql, '''\w+''|(?<![\w{$])\d+(?![\w}])|(?<=[[,>] ?)true(?=[],])', 'g') hit
    where case when hit[1] ~ '^\d' then v_has_operand when hit[1] = 'true' then p_term.calls <> '{}' else
      -- The claims and settings that say who is signed in, and to which tenant.
      hit[1] !~ '^''(authenticated|(request_jwt_claim_)?sub|request_jwt_claims|(app|user)_metadata|\w+_ids?_?)''$'
      and not guestpass.is_named_like_tenant(btrim(hit[1], '''')) and not (hit[1] = '''role''' and v_sql ~ '''authenticated''')
    end
    order by 1
  );
  v_is_negated constant boolean := v_has_operand and v_sql ~ '\mnot\M|<>|!=|\mis (null|false|distinct)\M|= ?false\M';
begin
  if v_tested = '{}' and (
    (v_constants = '{}' and not v_is_negated) or (p_term.calls = '{}' and exists (select from unnest(p_term.columns) c where p_kinds ->> c::text = 'state'))
  ) then
    return null;
  end if;
  return array_to_string(
    case when v_is_negated then '{not}'::text[] end || case when v_constants <> '{}' or v_tested = '{}' then p_term.calls end || v_tested || v_constants, ' '
  );
end $$;
revoke all on function guestpass.term_test from public, anon, authenticated;

-- Without p_tables, for every table.
create or replace function public.guestpass_audit_suggestions(p_tables text[] default null) returns json
language plpgsql stable security definer set search_path = '' set statement_timeout = '60s' set jit = off as $$
declare
  v_unknown text[];
begin
  perform guestpass.require_service_role();
  v_unknown := array(select name from unnest(p_tables) name where not exists (select from guestpass.relations_called(name)));
  return json_build_object('unknown_tables', v_unknown, 'suggestions', array(
    select json_build_object('call', s.call, 'note', s.note)
    from guestpass.suggestions(case when p_tables is not null then array(select guestpass.relations_called(name) from unnest(p_tables) name) end) s
    where v_unknown = '{}'
  ));
end $$;
revoke all on function public.guestpass_audit_suggestions from public, anon, authenticated;
grant execute on function public.guestpass_audit_suggestions to service_role;

-- A name as in SQL or as in the Data API. Without a schema it is that of public, if there is one.
create or replace function guestpass.relations_called(p_name text) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select c.oid::regclass from pg_class c join pg_namespace n on n.oid = c.relnamespace
    where c.relkind in ('r', 'p', 'v') and guestpass.is_hosts_schema(n.oid)
      and p_name in (c.relname::text, quote_ident(c.relname), c.oid::regclass::text, n.nspname || '.' || c.relname)
    order by n.nspname = 'public' desc fetch first row with ties;
end $$;
revoke all on function guestpass.relations_called from public, anon, authenticated;

create or replace function guestpass.suggestions(p_tables regclass[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_tablos constant regclass := guestpass.tablo_table();
  v_all constant regclass[] := array(select guestpass.hosts_relations('{r, p}'));
  v_people constant regclass[] := array(select each from unnest(v_all) each where guestpass.likely_user_column(each) is not null);
  v_tenancy guestpass.tenancy := guestpass.tenancy();
  v_helpers jsonb;
  v_policies jsonb;
  v_keys guestpass.key[];
  v_choices guestpass.tenancy[];
  v_core regclass[];
  v_memberships regclass[];
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return next guestpass.note((guestpass.unconfined_finding()).problem);
    return;
  end if;
  v_helpers := guestpass.helper_branches();
  v_policies := (select jsonb_object_agg(oid, guestpass.select_branches(oid, v_helpers)) from pg_class where oid = any (v_all) and relrowsecurity);
  v_keys := array(select k from unnest(v_all) each, guestpass.likely_keys(each, v_people <> '{}') k);

  v_choices := case when v_tenancy.is_declared and v_tenancy.path is not null then array[v_tenancy] else guestpass.likely_tenancies(v_policies, v_keys) end;
  v_core := v_tablos || array(
    select k.parent from unnest(v_choices) t, unnest(t.steps) s join unnest(v_keys) k on (k.relation, k.columns) = (s.relation, s.columns) where not t.is_user
  );
  v_memberships := array_remove(guestpass.likely_memberships(v_policies, v_keys, v_core) || v_tenancy.members, null);
  if not v_tenancy.is_declared or v_tenancy.path is null then
    v_tenancy := case cardinality(v_choices) when 0 then guestpass.tenancy_of('{}') when 1 then v_choices[1] end;
    v_tenancy.members := case when v_tenancy.path <> '{}' then guestpass.likely_members(v_tenancy, v_memberships, v_people) end;
    return next guestpass.tenant_suggestion(v_tenancy, v_choices);
  -- `init --tenant` declares no members.
  elsif guestpass.has_tenants(v_tenancy) and v_tenancy.members is null then
    v_tenancy.members := guestpass.likely_members(v_tenancy, v_memberships, v_people);
    return query select (guestpass.tenant_suggestion(v_tenancy, v_choices)).* where v_tenancy.members is not null;
  end if;
  return query select * from guestpass.table_suggestions(
    p_tables, guestpass.restricted_tables(v_policies, v_keys, v_core, v_memberships, v_tenancy), v_policies, v_keys, v_tenancy, v_core || v_memberships, v_people
  );
end $$;
revoke all on function guestpass.suggestions from public, anon, authenticated;

create or replace function guestpass.note(p_text text) returns guestpass.suggestion
language plpgsql immutable set search_path = '' as $$
begin
  return (null::text, p_text, null::regclass, null::text[]);
end $$;
revoke all on function guestpass.note from public, anon, authenticated;

create or replace function guestpass.hosts_relations(p_kinds "char"[]) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select c.oid::regclass from pg_class c
    where c.relkind = any (p_kinds) and not c.relispartition and guestpass.is_hosts_schema(c.relnamespace)
      and c.oid <> 'public.client_invites'::regclass and not guestpass.is_from_extension('pg_class', c.oid)
    order by c.oid::regclass::text;
end $$;
revoke all on function guestpass.hosts_relations from public, anon, authenticated;

-- Those of these kinds that a member's page can read.
create or replace function guestpass.unshared_relations(p_kinds "char"[]) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select each from guestpass.hosts_relations(p_kinds) each
    where has_schema_privilege('authenticated', (select relnamespace from pg_class where oid = each), 'usage')
      and has_any_column_privilege('authenticated', each, 'select') and each not in (select relation from guestpass.shared_relations);
end $$;
revoke all on function guestpass.unshared_relations from public, anon, authenticated;

-- p_brief are the tables of which a referenced row shows only its name.
create or replace function guestpass.table_suggestions(
  p_tables regclass[], p_restricted jsonb, p_policies jsonb, p_keys guestpass.key[], p_tenancy guestpass.tenancy, p_brief regclass[], p_people regclass[]
) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_tablos constant regclass := guestpass.tablo_table();
  v_unshared constant regclass[] := array(select guestpass.unshared_relations('{r, p}'));
  v_blocked constant regclass[] := array(select each from unnest(v_unshared) each where exists (select from guestpass.obstacles_to(each)));
  v_own regclass[] := v_tablos || array(select relation from guestpass.shared_relations where relation <> v_tablos and guestpass.has_own_rows(relation));
  v_apart constant regclass[] := guestpass.tables_above_tablo(p_keys, p_people) || p_people || v_tablos;
  v_below constant regclass[] := guestpass.tables_hanging_on(v_own, array(select k from unnest(p_keys) k where k.relation <> all (v_apart)));
  v_reasons constant jsonb := guestpass.reasons_to_withhold(v_unshared, v_blocked, v_below, p_restricted, p_keys, p_brief || p_people);
  v_left regclass[] := array(select each from unnest(v_unshared) each where each <> all (v_blocked || v_tablos) and not v_reasons ? each::oid::text);
  v_vias constant guestpass.key[] := guestpass.suggested_vias(array(select each from unnest(v_left) each where each <> all (v_apart)), v_own, p_keys);
  v_wanted regclass[] := guestpass.with_needed_parents(coalesce(p_tables, v_unshared), v_vias) || v_tablos;
  v_made guestpass.suggestion[] := array(select s from guestpass.tablo_suggestions(p_keys) s);
  v_pointed regclass[];
  v_suggestion guestpass.suggestion;
  v_table regclass;
begin
  for v_table in select k.relation from unnest(v_vias) with ordinality k where k.relation = any (v_wanted) group by 1 order by min(k.ordinality) loop
    v_made := v_made || array(select s from guestpass.rows_suggestions(
      v_table, array(select k from unnest(v_vias) k where k.relation = v_table), p_keys,
      array(select each from unnest(v_below) each where each = any (v_unshared) and p_restricted ? each::oid::text and each <> all (p_brief))
    ) s);
    v_own := v_own || v_table;
  end loop;
  v_left := array(select unnest(v_left) except select k.relation from unnest(v_vias) k);

  -- What the shown columns point to, and what that points to in turn.
  loop
    v_pointed := array(
      select guestpass.tables_pointed_to(v_made, p_tables, p_keys, p_people) union select each from unnest(p_people) each where each = any (v_wanted)
    );
    v_wanted := v_wanted || v_pointed;
    exit when not v_pointed && v_left;
    v_made := v_made || array(
      select guestpass.pointed_suggestion(each, p_policies, p_tenancy, each = any (p_brief)) from unnest(v_pointed) each where each = any (v_left) order by each::text
    );
    v_left := array(select unnest(v_left) except select unnest(v_pointed));
  end loop;
  v_made := v_made || array(
    select guestpass.lookup_suggestion(each) from unnest(v_left) each where each = any (v_wanted) and guestpass.is_likely_lookup(each, p_policies) order by each::text
  );
  v_made := v_made || array(
    select coalesce(guestpass.own_rows_suggestion(each, p_policies), guestpass.empty_suggestion(each, v_reasons ->> each::oid::text, p_tenancy))
    from unnest(v_unshared) each
    where each = any (v_wanted) and each <> all (v_blocked || v_tablos) and (v_reasons ? each::oid::text or each = any (v_left))
      and each not in (select s.relation from unnest(v_made) s where s.relation is not null)
    order by each::text
  );
  for v_table in select each from guestpass.unshared_relations('{v}') each where p_tables is null or each = any (v_wanted) order by each::oid loop
    v_suggestion := guestpass.view_suggestion(v_table, v_made);
    v_made := v_made || case when v_suggestion.call is not null then v_suggestion else guestpass.note(format(
      'The view %s is left out. It needs security_invoker, and all that it reads and calls must be shared.', v_table
    )) end;
  end loop;

  return query select * from unnest(v_made);
  return query
    select (guestpass.note(each)).* from (
      select format('%s Run: %s', o.problem, o.fix) from unnest(v_blocked) each, guestpass.obstacles_to(each) o where each = any (v_wanted)
      union all
      select format(case when guestpass.shared_columns(each) is null then 'Members cannot read %s, so it is left out.' else '%s is shared already.' end, each)
      from unnest(p_tables) each where each <> v_tablos and each not in (select guestpass.unshared_relations('{r, p, v}'))
      union all
      select guestpass.further_steps(
        array(select each from unnest(v_own) each where p_tables is null or each = any (v_wanted)),
        array(select each from unnest(p_people) each where p_tables is null or each = any (v_wanted))
      )
    ) notes (each);
end $$;
revoke all on function guestpass.table_suggestions from public, anon, authenticated;

-- Why each table that is left out is, by its oid. p_known are exempt from what a name suggests.
create or replace function guestpass.reasons_to_withhold(
  p_tables regclass[], p_blocked regclass[], p_below regclass[], p_restricted jsonb, p_keys guestpass.key[], p_known regclass[]
) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_required constant guestpass.key[] := array(
    select k from unnest(p_keys) k
    where k.relation = any (p_tables) and k.parent = any (p_below) and k.parent <> all (p_known) and k.only_when is null and guestpass.is_required_key(k)
  );
  v_reasons constant jsonb := (
    select jsonb_strip_nulls(coalesce(jsonb_object_agg(each::oid, coalesce(
      p_restricted ->> each::oid::text, case when each <> all (p_known) then guestpass.doubt_about_table(each) end
    )), '{}'))
    from unnest(p_tables) each
  );
  v_withheld constant regclass[] := guestpass.tables_hanging_on(p_blocked || array(select jsonb_object_keys(v_reasons)::oid::regclass), v_required);
begin
  return (
    select coalesce(jsonb_object_agg(k.relation::oid, format('It hangs on %s, which is left out.', k.parent)), '{}')
    from unnest(v_required) k where k.parent = any (v_withheld) and k.parent <> k.relation
  ) || v_reasons;
end $$;
revoke all on function guestpass.reasons_to_withhold from public, anon, authenticated;

-- By a column that is shown. Of the tables that are shared already, only the tablo and p_tables count, if that is given.
create or replace function guestpass.tables_pointed_to(p_made guestpass.suggestion[], p_tables regclass[], p_keys guestpass.key[], p_people regclass[])
returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct target
    from (
      select s.relation, s.columns from unnest(p_made) s
      union all
      select s.relation, guestpass.shared_columns(s.relation) from guestpass.shared_relations s
      where s.kind in ('rows', 'referenced') and (p_tables is null or s.relation = any (p_tables || guestpass.tablo_table()))
    ) shown
    join unnest(p_keys) k on k.relation = shown.relation and k.columns <@ shown.columns and k.only_when is null,
      unnest(case when k.parent = 'auth.users'::regclass then p_people else array[k.parent] end) target
    where shown.relation <> all (p_people);
end $$;
revoke all on function guestpass.tables_pointed_to from public, anon, authenticated;

-- What would make any sharing call on the table fail.
create or replace function guestpass.obstacles_to(p_table regclass) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.openings_of(p_table);
  return query
    select p_table::text, format('Your restrictive policy %I on %s has no `to` clause, so it would hide rows from clients, or fail for them.', p.polname, p_table),
      format('alter policy %I on %s to anon, authenticated;', p.polname, p_table)
    from pg_policy p
    where p.polrelid = p_table and not p.polpermissive and p.polroles = '{0}' and p.polcmd in ('r', '*') and exists (
      select from pg_depend d where d.classid = 'pg_policy'::regclass and d.objid = p.oid and case d.refclassid
        when 'pg_class'::regclass then d.refobjid <> p_table when 'pg_proc'::regclass then guestpass.is_hosts_function(d.refobjid)
      end
    );
end $$;
revoke all on function guestpass.obstacles_to from public, anon, authenticated;

-- The paths that are left when the host's policies have been asked. More than one means that a person must choose.
create or replace function guestpass.likely_tenancies(p_policies jsonb, p_keys guestpass.key[]) returns guestpass.tenancy[]
language plpgsql stable set search_path = '' as $$
declare
  v_tablos constant regclass := guestpass.tablo_table();
  v_paths guestpass.tenancy[] := array(
    select guestpass.tenancy_of(path) from (
      -- A path may end in a look-up, such as the tenant's plan.
      select c.path[1:max(place)] from guestpass.tenant_candidates() c, generate_subscripts(c.steps, 1) place
      where not c.is_user and (
        guestpass.is_named_like_tenant(btrim(guestpass.alias((c.steps[place]).parent), '"'))
        or guestpass.ties_row_to_caller(p_policies -> (c.steps[place]).parent::oid::text)
        or guestpass.is_named_like_tenant(c.path[place])
      )
      group by c.path
      union
      select array[name] from unnest(guestpass.column_names(v_tablos)) name
      where guestpass.is_named_like_tenant(name) and not exists (select from guestpass.keys_of(v_tablos) k where name = any (k.columns))
    ) hit (path) order by path
  );
begin
  if v_paths = '{}' and guestpass.ties_row_to_caller(p_policies -> v_tablos::oid::text) then
    v_paths := array(
      select guestpass.tenancy_of(array[name]) from unnest(guestpass.column_names(v_tablos)) name
      where name ~* '^(user|owner)_?id$' or exists (
        select from unnest(p_keys) k
        where (k.relation, k.columns) = (v_tablos, array[name]) and (guestpass.is_of_people(k.parent) or guestpass.likely_user_column(k.parent) is not null)
      )
    );
  end if;
  v_paths := array(
    select t from unnest(v_paths) t order by guestpass.is_read_by_policy(t.steps[1], p_policies) desc fetch first row with ties
  );
  -- Of several ways to one table, a tablo's own required key to it is the one to go by.
  return array(
    select t from unnest(v_paths) t
    order by cardinality(t.path) = 1 and guestpass.is_required_key(t.steps[1]) and not exists (
      select from unnest(v_paths) other where other.path <> t.path and (cardinality(other.path) = 1 or other.tenants is distinct from t.tenants)
    ) desc
    fetch first row with ties
  );
end $$;
revoke all on function guestpass.likely_tenancies from public, anon, authenticated;

create or replace function guestpass.ties_row_to_caller(p_branches jsonb) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return exists (
    select from jsonb_array_elements(p_branches) branch where guestpass.names_caller(branch) and branch @? '$[*].columns[*] ? (@.is_row == true)'
  );
end $$;
revoke all on function guestpass.ties_row_to_caller from public, anon, authenticated;

create or replace function guestpass.is_read_by_policy(p_key guestpass.key, p_policies jsonb) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from jsonb_path_query(p_policies -> p_key.relation::oid::text, '$[*][*].columns[*]') c
    where (c ->> 'relation')::oid = p_key.relation and c ->> 'name' = any (p_key.columns)
  );
end $$;
revoke all on function guestpass.is_read_by_policy from public, anon, authenticated;

-- The tables that say who belongs to the tenant or to a tablo: those that the policies of p_core read, or that are named so.
create or replace function guestpass.likely_memberships(p_policies jsonb, p_keys guestpass.key[], p_core regclass[]) returns regclass[]
language plpgsql stable set search_path = '' as $$
declare
  v_stem constant text := (
    select '(tenant|org|organi[sz]ation|workspace|team|account|company|' || string_agg(regexp_replace(guestpass.snake_case(relname), 's$', ''), '|') || ')s?'
    from pg_class where oid = any (p_core)
  );
  v_read constant oid[] := array(
    select (id #>> '{}')::oid from unnest(p_core) each, jsonb_path_query(p_policies -> each::oid::text, '$[*][*].relations[*]') id
  );
begin
  return array(
    select c.oid::regclass from pg_class c, guestpass.snake_case(c.relname) name
    where c.relkind in ('r', 'p') and guestpass.is_hosts_schema(c.relnamespace) and c.oid <> all (p_core) and case
      when c.oid = any (v_read) or name ~ format('^(%1$s_)?(member|membership|collaborator)s?$|^%1$s_(users?|people|roles)$|^users?_%1$s$', v_stem) then
        not guestpass.has_word(name, 'admin|owner|manager|invit\w*|request') and guestpass.likely_user_column(c.oid) is null
        and exists (
          select from unnest(guestpass.column_names(c.oid)) each left join unnest(p_keys) k on (k.relation, k.columns) = (c.oid, array[each])
          having bool_or(coalesce(k.parent = any (p_core), guestpass.is_named_like_tenant(each)))
            and bool_or(each ~* '^(auth_?)?(user|profile|member|person)(_?id)?$' or (each !~* 'by$' and guestpass.is_of_people(k.parent)))
            -- A key to a team or a channel makes it a list of only some members.
            and bool_and(
              k.parent is null or k.parent = any (p_core) or not guestpass.is_required_key(k) or guestpass.user_id_column(k.parent) is not null
              or guestpass.likely_user_column(k.parent) is not null or guestpass.has_word(each, 'role')
            )
        )
    end
    order by 1
  );
end $$;
revoke all on function guestpass.likely_memberships from public, anon, authenticated;

-- A table of the tenant's members comes first. One of each tablo's members serves unless people carry their tenant themselves.
create or replace function guestpass.likely_members(p_tenancy guestpass.tenancy, p_memberships regclass[], p_people regclass[]) returns regclass
language plpgsql stable set search_path = '' as $$
begin
  return (
    select each from unnest(p_memberships) each, guestpass.tenant_routes(p_tenancy, each) r
    where (guestpass.member_key(guestpass.tenancy_of(p_tenancy.path, each))).relation is not null
      and (r.steps = '{}' or not exists (select from unnest(p_people) person where guestpass.tenant_columns(p_tenancy, person) <> '{}'))
    order by exists (select from guestpass.keys_of(each) k where k.parent = guestpass.tablo_table()), cardinality(r.steps), each::text !~* 'member', each::text
    limit 1
  );
end $$;
revoke all on function guestpass.likely_members from public, anon, authenticated;

create or replace function guestpass.tenant_suggestion(p_tenancy guestpass.tenancy, p_choices guestpass.tenancy[]) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  if p_tenancy.path is null then
    return guestpass.note(format(
      'Which is the tenant of a row of %s? Your policies do not say. Run one of these and ask again, as nothing that needs the tenant is suggested until then: %s',
      guestpass.tablo_table(), (select string_agg(guestpass.sql_set_tenant_call(t), ' ') from unnest(p_choices) t)
    ));
  end if;
  return (guestpass.sql_set_tenant_call(p_tenancy), case
    when p_tenancy.path = '{}' then 'No key leads from a tablo to a tenant. This says that the app has only one, so a member may point a client to any row. If it has several, name the column.'
    when p_tenancy.is_user then 'A tablo belongs to no organisation, so its owner is taken for the tenant.'
    when not guestpass.is_required_key(p_tenancy.steps[1]) then format('A tablo whose %I is null has no tenant, and shows no member and no row of a tenant.', p_tenancy.path[1])
  end, null::regclass, null::text[]);
end $$;
revoke all on function guestpass.tenant_suggestion from public, anon, authenticated;

-- `source` is 'declared', 'derived' or 'unknown'.
create or replace function guestpass.tenant_report() returns json
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_source constant text := case when v_tenancy.path is null then 'unknown' when v_tenancy.is_declared then 'declared' else 'derived' end;
begin
  return json_build_object('source', v_source, 'path', v_tenancy.path, 'members', v_tenancy.members, 'description', case
    when v_source = 'unknown' then 'unknown, so no row can be told to be another tenant''s. Declare it with guestpass.set_tenant.'
    when v_tenancy.path = '{}' then format('one for the whole app (%s).', v_source)
    else concat(
      (select string_agg(format('%s.%s', s.relation, guestpass.quoted_list(s.columns)), ', then ') from unnest(v_tenancy.steps) s),
      case when v_tenancy.is_user then ', a user' else ', a row of ' || v_tenancy.tenants end,
      ', with its members in ' || v_tenancy.members,
      case when v_tenancy.is_declared then ' (declared).' else ' (derived from the keys; guestpass.set_tenant declares it).' end
    )
  end);
end $$;
revoke all on function guestpass.tenant_report from public, anon, authenticated;

create or replace function guestpass.trials() returns setof guestpass.trial
language plpgsql stable security definer set search_path = '' as $$
declare
  v_claims json;
begin
  -- Only a table's first pages are read, as a policy may be slow on each row. A foreign table is left alone.
  return query
    select 'anon', r.relation::text, r.relation, '{"role": "anon"}'::json,
      format('select from %s %s limit 1', r.relation, case when c.relrowsecurity and has_table_privilege('anon', c.oid, 'select') then 'where ctid < ''(50,0)''' end)
    from guestpass.relations_for_anon() r join pg_class c on c.oid = r.relation where c.relkind <> 'f';
  if not guestpass.can_try_as_client() then
    return;
  end if;
  v_claims := guestpass.trial_claims();

  return query
    select 'select', each::text, each, v_claims, guestpass.sql_trial_read(each)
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

  return query select * from guestpass.definer_trials();
  return query select * from guestpass.moved_tablo_trials();
  return query select * from guestpass.actor_trials();
  return query select * from guestpass.status_trials();
  return query select * from guestpass.lookup_trials();
  return query select * from guestpass.hidden_parent_trials();
end $$;
revoke all on function guestpass.trials from public, anon, authenticated;
grant execute on function guestpass.trials to service_role;

create or replace function guestpass.outcome_of(p_trial guestpass.trial) returns guestpass.trial_outcome
language plpgsql stable set search_path = '' as $$
begin
  return (
    select (p_trial.kind, p_trial.object, p_trial.relation, a.has_rows, a.failure)::guestpass.trial_outcome
    from guestpass.attempt(p_trial.claims, p_trial.statement) a
  );
end $$;
revoke all on function guestpass.outcome_of from public, anon, authenticated;
grant execute on function guestpass.outcome_of to service_role;

create or replace function guestpass.can_try_as_client() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return false;
  end if;
  return not exists (select from guestpass.role_findings()) and exists (select from guestpass.primary_key(guestpass.tablo_table()));
end $$;
revoke all on function guestpass.can_try_as_client from public, anon, authenticated;

-- A function is called with nulls, so only a lack of rights counts against it. One that names auth.uid() gets a
-- warning instead. A failure with no known fix is left out where another object's fix ends the same failure.
create or replace function guestpass.trial_findings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    with failed as (
      select o.*, guestpass.sql_fix_for_failure(o.relation, o.failure) as fix from unnest(p_outcomes) o
      where o.kind in ('gate', 'function', 'select', 'insert', 'update', 'delete') and o.failure is not null and (o.kind <> 'function' or (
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
        then guestpass.sql_rewriting_call(f.relation)
        when f.kind <> 'select' and f.object <> 'storage.objects' then format('select guestpass.allow_writes(%L, commands => ''{}'');', f.object)
        when f.object = 'storage.objects' then (select string_agg(format('select guestpass.unshare_bucket(%L);', name), ' ') from guestpass.shared_buckets)
        else format('select guestpass.unshare(%L);', f.object)
      end)
    from failed f
    where f.fix is not null or not exists (select from failed other where other.failure = f.failure and other.fix is not null)
    order by f.object, f.kind <> 'select';
end $$;
revoke all on function guestpass.trial_findings from public, anon, authenticated;

create or replace function guestpass.warnings(p_outcomes guestpass.trial_outcome[], p_lacking_rights guestpass.finding[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.open_to_anon(p_outcomes) w where w."group" is null;
  return query select f.*, null, null from unnest(p_lacking_rights) f;
  return query select f.*, null, null from guestpass.shared_buckets b, guestpass.bucket_warnings(b.name) f order by b.name;
  return query select f.*, null, null from guestpass.moved_tablo_warnings(p_outcomes) f;
  return query select f.*, null, null from guestpass.pointer_warnings() f;
  return query select * from guestpass.own_write_warnings();
  return query select * from guestpass.missing_own_row_warnings();
  return query select * from guestpass.actor_warnings(p_outcomes);
  return query select * from guestpass.status_warnings(p_outcomes);
  return query select * from guestpass.write_warnings();
  return query select * from guestpass.hidden_parent_warnings(p_outcomes);
  return query select f.*, null, null from guestpass.function_warnings(p_outcomes) f;
  return query select * from guestpass.read_warnings(p_outcomes);
  return query
    select format('trigger %I', tgname), 'This trigger on auth.users runs for clients too.', 'select guestpass.skip_signup_triggers();',
      'Triggers on auth.users that run for clients too', null
    from guestpass.triggers_that_run_for_clients();
  return query select * from guestpass.grant_warnings();
  return query
    select each::text, 'Realtime''s delete events skip row security, so a client who subscribes sees the keys of other tablos'' deleted rows.', null,
      'Published tables, whose delete events show a client the keys of other tablos'' deleted rows', null
    from guestpass.published_tables() each where exists (select from pg_publication where pubname = 'supabase_realtime' and pubdelete)
    order by 1;
  return query select * from guestpass.open_to_anon(p_outcomes) w where w."group" is not null;
end $$;
revoke all on function guestpass.warnings from public, anon, authenticated;

create or replace function guestpass.grant_warnings() returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct relation::text, 'Its extension opens it to every role. The gate refuses a client''s request for it.', null,
      'Tables that their extension opens to every role, and that the gate refuses', null
    from guestpass.client_grants() where not is_meant and guestpass.is_extensions_grant(relation, grantee)
    order by 1;
  return query
    select p.oid::regprocedure::text, 'It is granted to the client role and not shared. Policies can call it, and the gate refuses a request for it.', null,
      'Functions that policies can call for a client, and that the gate refuses', null
    from pg_proc p, aclexplode(p.proacl) a
    where a.grantee = 'guestpass_client'::regrole and guestpass.is_hosts_schema(p.pronamespace) and not guestpass.is_shared_function(p.oid)
    order by 1;
  return query
    select distinct 'default privileges', format('Tables that %s makes from now on will be granted to %s.', d.defaclrole::regrole, guestpass.grantee_name(a.grantee)),
      format(
        'alter default privileges for role %s%s revoke all on tables from %s;',
        d.defaclrole::regrole, ' in schema ' || nullif(d.defaclnamespace, 0)::regnamespace, guestpass.grantee_name(a.grantee)
      ),
      null, null
    from pg_default_acl d, aclexplode(d.defaclacl) a
    where d.defaclobjtype = 'r' and a.grantee in (0, 'guestpass_client'::regrole);
end $$;
revoke all on function guestpass.grant_warnings from public, anon, authenticated;

create or replace function guestpass.write_warnings() returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
declare
  v_rule guestpass.allowed_writes;
begin
  return query select f.*, null, null from guestpass.by_hand_warnings() f;
  for v_rule in select r.* from guestpass.allowed_writes w, guestpass.write_rule(w.relation) r where guestpass.alias(w.relation) is not null order by w.relation::text loop
    return query select v_rule.relation::text, w.* from guestpass.rule_warnings(v_rule) w;
  end loop;
  return query
    select k.confrelid::regclass::text, format(
      'A client''s delete also deletes or changes the rows of %s that point to theirs, whoever wrote them.', string_agg(distinct k.conrelid::regclass::text, ', ')
    ) || ' That is your foreign key''s cascade.', null,
      'Tables where a client''s delete cascades to rows that others wrote', string_agg(distinct k.conrelid::regclass::text, ', ')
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
        when guestpass.has_own_rows(w.relation) then guestpass.sql_allow_writes_call(guestpass.rule_in_place_of(w.relation, w.commands, w.columns))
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
    where name = any (v_rule.columns || p_columns) and name is distinct from v_rule.author
      and name <> all (guestpass.columns_with_orphans(p_table) || guestpass.sequence_columns(p_table))
  );
  return v_rule;
end $$;
revoke all on function guestpass.rule_in_place_of from public, anon, authenticated;

create or replace function guestpass.rule_warnings(p_rule guestpass.allowed_writes) returns table (problem text, fix text, heading text, detail text)
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_writable constant text[] := array_remove(p_rule.columns, p_rule.author);
  v_only_when constant text := guestpass.printed_expression(
    v_table, (select case when is_own then own_only_when else only_when end from guestpass.shared_relations where relation = v_table)
  );
begin
  return query
    select format('Clients write %I, which is named like a key and has no foreign key, so any value passes.', name),
      format('select guestpass.link(%L, %L, ''<parent>'');', v_table, name),
      'Writable columns that are named like a key and have no foreign key, so that any value passes', quote_ident(name)
    from unnest(guestpass.unchecked_key_columns(v_table)) name
    where name = any (v_writable) and not guestpass.names_an_actor(v_table, name) and (guestpass.column_type(v_table, name)).typcategory not in ('B', 'D')
      and (v_table = guestpass.tablo_table() or name <> all (guestpass.column_names(guestpass.tablo_table())));
  return query
    select format('Clients can only leave %s null, as they see no row of %s.', guestpass.quoted_list(k.columns), k.parent), null,
      'Writable keys that clients can only leave null, as they see no row of the parent', guestpass.quoted_list(k.columns)
    from guestpass.keys_of(v_table) k
    where k.columns && v_writable and coalesce(guestpass.sharing_kind(k.parent), 'empty') = 'empty' and guestpass.leads_to_user_id(k) is not true
      and not exists (
        select from unnest(guestpass.with_ancestors(v_table)) ancestor, guestpass.keys_of(ancestor) same
        where ancestor <> v_table and same.parent = k.parent
      );
  return query
    select format('only_when reads %I, so an update of it that would hide the row, such as a soft delete, is refused.', name), null,
      'Writable columns that only_when reads, so that an update which would hide the row is refused', quote_ident(name)
    from unnest(v_writable) name
    where 'update' = any (p_rule.commands) and name = any (guestpass.columns_in(v_table, v_only_when, guestpass.alias(v_table)));
  return query
    select format(
      'Its author %I is a key to %s, where a client has no row, since your sign-up triggers pass over them. Make the row in guestpass_host.on_client_created.',
      p_rule.author, k.parent
    ), null, 'Authors that are a key to a table where a client has no row, until guestpass_host.on_client_created makes one', k.parent::text
    from guestpass.keys_of(v_table) k
    where k.columns = array[p_rule.author] and k.parent <> 'auth.users'::regclass
      and guestpass.lacks_clients(k.parent, coalesce(guestpass.user_column(k.parent), k.parent_columns[1]));
end $$;
revoke all on function guestpass.rule_warnings from public, anon, authenticated;

create or replace function guestpass.require_admin(p_caller uuid, p_mfa text, p_tablo_id text) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_role text;
begin
  perform guestpass.require_member(p_caller, p_mfa);
  v_role := guestpass.tablo_role(p_tablo_id, p_caller);
  if v_role is null then
    perform guestpass.refuse('tablo_not_found');
  elsif v_role <> 'admin' then
    perform guestpass.refuse('forbidden', p_sentence => coalesce(
      'Only the owner and admins of “' || nullif(left(guestpass.tablo_name(p_tablo_id), 150), '') || '” can do that.', ''
    ));
  end if;
end $$;
revoke all on function guestpass.require_admin from public, anon, authenticated;

-- A client, or else a member as in guestpass.require_member.
create or replace function guestpass.require_user(p_caller uuid, p_mfa text) returns guestpass.account
language plpgsql stable set search_path = '' as $$
declare
  v_caller constant guestpass.account := guestpass.account(p_caller);
begin
  if v_caller.is_banned is not false then
    perform guestpass.refuse('unauthenticated');
  elsif not v_caller.is_client then
    perform guestpass.require_member(p_caller, p_mfa);
  end if;
  return v_caller;
end $$;
revoke all on function guestpass.require_user from public, anon, authenticated;

-- True just while policies would show them the tablo as a guest.
create or replace function guestpass.is_guest_in(p_tablo_id text, p_user guestpass.account) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.has_access(p_tablo_id, p_user.user_id) and (
    p_user.is_client or exists (select from guestpass.member_access where tablo_id = p_tablo_id and user_id = p_user.user_id)
  ) then
    return guestpass.is_tablo_shown(p_tablo_id, p_user.user_id);
  end if;
  return false;
end $$;
revoke all on function guestpass.is_guest_in from public, anon, authenticated;

-- What the caller is to a tablo. A client's token stays a guest's at most, even once they have become a member.
create or replace function public.guestpass_tablo_user(p_caller uuid, p_mfa text, p_tablo_id text, p_has_client_token boolean) returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_caller guestpass.account;
  v_kind text;
begin
  perform guestpass.require_service_role();
  v_caller := guestpass.require_user(p_caller, p_mfa);
  if not (v_caller.is_client or p_has_client_token) then
    v_kind := guestpass.tablo_role(p_tablo_id, p_caller);
    v_kind := case when v_kind <> 'admin' then 'member' else v_kind end;
  end if;
  if v_kind is null and guestpass.is_guest_in(p_tablo_id, v_caller) then
    v_kind := 'guest';
  end if;
  if v_kind is null then
    perform guestpass.refuse('forbidden', p_sentence => 'What you asked for does not exist, or is not shared with you.');
  end if;
  return json_build_object(
    'userId', p_caller,
    'email', coalesce(v_caller.email, ''),
    'kind', v_kind,
    'role', case when v_kind = 'guest' then coalesce((guestpass.grant_of(p_tablo_id, p_caller)).role, guestpass.default_role()) end
  );
end $$;
revoke all on function public.guestpass_tablo_user from public, anon, authenticated;
grant execute on function public.guestpass_tablo_user to service_role;

-- Ends a locked guest's link, unsent mail, role and access to one tablo.
create or replace function guestpass.withdraw(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  update public.client_invites set is_pending = false, cancelled_at = now()
  where user_id = p_user_id and tablo_id = p_tablo_id and is_pending;
  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_user_id and tablo_id = p_tablo_id and (state = 'queued' or awaits_restore) and kind <> 'password_set';
  perform guestpass.revoke_access(p_tablo_id, p_user_id);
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
      then guestpass.tablo_role(p_tablo_id, v_user_id) is not null
    else v_grant.member_listed_as in (p_listed_id, v_user_id)
  end) is not true then
    perform guestpass.refuse('client_not_found');
  end if;
  return v_user_id;
end $$;
revoke all on function guestpass.lock_guest from public, anon, authenticated;

create or replace function guestpass.tablo_table() returns regclass
language plpgsql stable set search_path = '' as $$
declare
  v_table regclass;
begin
  if to_regprocedure('guestpass_host.tablo_table()') is not null then
    -- The pragma tells a linter that the function is optional. This is asked too often for ask_adapter.
    begin
      perform 'PRAGMA:disable:check';
      return guestpass_host.tablo_table();
    end;
  end if;
  return to_regclass('public.tablos');
exception when undefined_table then
  -- The table was renamed, and took guestpass's trigger along.
  select tgrelid into v_table from pg_trigger where tgname = 'guestpass_forget_tablos' and guestpass.has_init_adapter() and tgfoid = 'guestpass.on_tablo_gone'::regproc;
  if not found then
    raise;
  end if;
  return v_table;
end $$;
revoke all on function guestpass.tablo_table from public, anon, authenticated;

create or replace function guestpass.is_unique(p_table regclass, p_columns text[]) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from pg_index i
    where i.indrelid = p_table and i.indisunique and i.indpred is null and i.indexprs is null
      and guestpass.column_names(p_table, i.indkey::smallint[]) <@ p_columns
  );
end $$;
revoke all on function guestpass.is_unique from public, anon, authenticated;

create or replace function guestpass.columns_read_by_view(p_view regclass) returns table (relation regclass, columns text[])
language plpgsql stable set search_path = '' as $$
begin
  return query
    select d.refobjid::regclass, guestpass.column_names(d.refobjid, case when pg_get_viewdef(p_view) !~ '\.\*' then array_agg(d.refobjsubid::smallint) end)
    from pg_rewrite r join pg_depend d on d.classid = 'pg_rewrite'::regclass and d.objid = r.oid and d.refclassid = 'pg_class'::regclass
    where r.ev_class = p_view and d.refobjid <> p_view group by d.refobjid;
end $$;
revoke all on function guestpass.columns_read_by_view from public, anon, authenticated;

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
  perform guestpass.forget_tablo(id) from unnest(v_missing) id where id is not null and guestpass.tablo_name(id) is null;
end $$;
revoke all on function guestpass.forget_missing_tablos from public, anon, authenticated;

-- Invites, mail and events stay, and guestpass.deleted_tablos says which were this tablo's. Changing them,
-- or locking the clients, could deadlock the host's delete with an invite.
create or replace function guestpass.forget_tablo(p_tablo_id text) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.revoke_from_all(p_tablo_id);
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

create or replace function guestpass.tablo_name(p_tablo_id text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass_host.tablo_name(p_tablo_id);
exception when undefined_column or undefined_table then
  if not guestpass.is_as_fitted('tablo_name') then
    raise;
  end if;
  return guestpass.name_after_rename(p_tablo_id);
end $$;
revoke all on function guestpass.tablo_name from public, anon, authenticated;

-- Who is an admin is the host's own condition, for which nothing can stand in.
create or replace function guestpass.tablo_role(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass_host.tablo_role(p_tablo_id, p_user_id);
exception when undefined_column or undefined_table then
  if not (guestpass.is_as_fitted('tablo_role') and guestpass.is_as_fitted('tablo_name') and guestpass_host.is_client(p_user_id)) then
    raise;
  end if;
  return (
    select 'viewer' from guestpass.access a
    where a.tablo_id = p_tablo_id and a.user_id = p_user_id and guestpass.name_after_rename(p_tablo_id) is not null
  );
end $$;
revoke all on function guestpass.tablo_role from public, anon, authenticated;

-- Whether the function asks of a client only what `init` wrote. One that the host has edited may hide tablos, so its error stands.
create or replace function guestpass.is_as_fitted(p_function text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.has_init_adapter() and exists (
    select from pg_proc where oid = to_regproc('guestpass_host.' || p_function) and regexp_replace(prosrc, '\s+', ' ', 'g') ~ case p_function
      when 'tablo_name' then '^begin return \(select coalesce\(tablo\.[^()]+, ''''\) from [^()]+ tablo where tablo\.("[^"]+"|\w+) = \(select guestpass_host\.tablo_key\(\$1\)\) and tablo\.\1::text = \$1 collate "C"\); end$'
      else '^ ?begin if not guestpass_host\.is_client\(p_user_id\) then ((?!end if).)* end if; return \( select ''viewer'' from guestpass\.access a '
        'where a\.tablo_id = p_tablo_id and a\.user_id = p_user_id and guestpass_host\.tablo_name\(p_tablo_id\) is not null \); end ?$'
    end
  );
end $$;
revoke all on function guestpass.is_as_fitted from public, anon, authenticated;

-- Null for a missing tablo, and blank once it is not known which column holds the name.
create or replace function guestpass.name_after_rename(p_tablo_id text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
  v_name text;
begin
  execute format(
    'select coalesce(%s::text, '''') from %s where %3$I = (select guestpass_host.tablo_key($1)) and %3$I::text = $1 collate "C"',
    coalesce(quote_ident(guestpass.present_name_column()), 'null'), v_table, (guestpass.primary_key(v_table)).name
  ) into v_name using p_tablo_id;
  return v_name;
end $$;
revoke all on function guestpass.name_after_rename from public, anon, authenticated;

-- A rename is known until the next sharing call notes the table's columns again.
create or replace function guestpass.present_name_column() returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.current_name(guestpass.tablo_table(), (select (answer::text[])[2] from guestpass.ask_adapter('key_and_name') answer));
end $$;
revoke all on function guestpass.present_name_column from public, anon, authenticated;

create or replace function guestpass.fit_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.has_init_adapter() then
    perform guestpass_host.tablo_name(''), guestpass_host.tablo_role('', guestpass.strangers_id());
  end if;
exception when undefined_column or undefined_table then
  return next (
    guestpass.tablo_table()::text,
    format(
      'Your host adapter names what was renamed or dropped: %s. Until it is fitted again, mail may lack the tablo''s name and invites may fail. Check that this call has today''s names.',
      sqlerrm
    ),
    format(
      'select guestpass_host.fit(%s, %s, %s);', guestpass.sql_literal(guestpass.tablo_table()::text),
      guestpass.sql_literal(coalesce((select substring(prosrc from 'case when\n(.*)\nthen true end') from pg_proc where oid = to_regproc('guestpass_host.is_admin')), '<admin when>')),
      guestpass.sql_literal(coalesce(guestpass.present_name_column(), '<name column>'))
    )
  )::guestpass.finding;
end $$;
revoke all on function guestpass.fit_findings from public, anon, authenticated;

-- Those functions, and the host's functions that they call at any depth. A name stands for all of its overloads.
create or replace function guestpass.functions_called_by(p_functions oid[]) returns setof oid
language plpgsql stable set search_path = '' as $$
begin
  return query
    with recursive called (function) as (
      select unnest(p_functions)
      union
      select u.object from called c, guestpass.uses_of_function(c.function) u
      where u.catalog = 'pg_proc'::regclass and guestpass.is_hosts_function(u.object)
    )
    select function from called;
end $$;
revoke all on function guestpass.functions_called_by from public, anon, authenticated;

-- The tables, views and sequences that this one function names.
create or replace function guestpass.relations_named_by(p_function oid) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query select distinct u.object::regclass from guestpass.uses_of_function(p_function) u where u.catalog = 'pg_class'::regclass;
end $$;
revoke all on function guestpass.relations_named_by from public, anon, authenticated;

create or replace function guestpass.is_hosts_function(p_function oid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from pg_proc p where p.oid = p_function and guestpass.is_hosts_schema(p.pronamespace))
    and not guestpass.is_from_extension('pg_proc', p_function);
end $$;
revoke all on function guestpass.is_hosts_function from public, anon, authenticated;

create or replace function guestpass.uses_of_function(p_function oid) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
declare
  v_function constant pg_proc := (select p from pg_proc p where p.oid = p_function);
  v_path constant text[] := coalesce(
    (
      select string_to_array(translate(substr(setting, length('search_path=') + 1), '" ', ''), ',')
      from unnest(v_function.proconfig) setting where starts_with(setting, 'search_path=')
    ),
    array['public', 'extensions', (select nspname::text from pg_namespace where oid = v_function.pronamespace)]
  );
begin
  return query select * from guestpass.recorded_uses('pg_proc', p_function) u where v_function.prosqlbody is null or u.privilege <> 'select';
  if v_function.prolang not in (select oid from pg_language where lanname in ('sql', 'plpgsql')) then
    return;
  end if;
  -- The catalog does not say what a `begin atomic` body does with a relation, so its printed form is read for that.
  return query
    select distinct found.catalog, found.oid, n.privilege, v_function.prosqlbody is null, n.is_certain and found.alternatives = 1
    from guestpass.names_in(coalesce(pg_get_function_sqlbody(p_function), v_function.prosrc)) n, lateral (
      select named.catalog, named.oid, count(*) over (partition by s.oid) as alternatives, rank() over (order by array_position(v_path, s.nspname::text)) as place
      from (
        select 'pg_proc'::regclass, p.oid, p.pronamespace from pg_proc p
        where n.privilege = 'execute' and p.proname = n.name::name and v_function.prosqlbody is null
        union all
        select 'pg_class'::regclass, c.oid, c.relnamespace from pg_class c
        where n.privilege <> 'execute' and c.relname = n.name::name and c.relkind in ('r', 'p', 'v', 'm', 'f', 'S')
      ) named (catalog, oid, schema)
      join pg_namespace s on s.oid = named.schema
      where coalesce(s.nspname = n.schema, s.nspname = any (v_path)) and s.nspname <> 'pg_catalog'
    ) found
    where found.place = 1;
end $$;
revoke all on function guestpass.uses_of_function from public, anon, authenticated;

-- What the catalog records of a parsed expression, such as a default, a policy or a view's query.
create or replace function guestpass.recorded_uses(p_catalog regclass, p_object oid) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct used.catalog, used.oid, used.privilege, false, true
    from pg_depend d, lateral (
      select 'pg_proc'::regclass, d.refobjid, 'execute' where d.refclassid = 'pg_proc'::regclass
      union all
      select 'pg_proc', o.oprcode::oid, 'execute' from pg_operator o where d.refclassid = 'pg_operator'::regclass and o.oid = d.refobjid
      union all
      select 'pg_type', t.oid, 'usage' from pg_type t where d.refclassid = 'pg_type'::regclass and t.oid = d.refobjid and t.typtype = 'd'
      union all
      select 'pg_class', c.oid, case c.relkind when 'S' then 'usage' else 'select' end from pg_class c
      where d.refclassid = 'pg_class'::regclass and c.oid = d.refobjid and c.relkind in ('r', 'p', 'v', 'm', 'f', 'S')
    ) used (catalog, oid, privilege)
    where d.classid = p_catalog and d.objid = p_object and d.deptype = 'n';
end $$;
revoke all on function guestpass.recorded_uses from public, anon, authenticated;

-- The names that code calls or uses as a relation, whether or not such an object exists.
create or replace function guestpass.names_in(p_code text) returns table (schema text, name text, privilege text, is_certain boolean)
language plpgsql immutable set search_path = '' as $$
declare
  v_tokens constant text[] := guestpass.tokens_of(p_code);
  v_spaced constant text := ' ' || array_to_string(v_tokens, ' ');
  v_token text;
  v_before text;
  v_parts text[];
  -- For each open parenthesis, innermost first: 'query', 'from' within a query's list of tables, or '' in no query.
  v_clauses text[] := '{""}'::text[];
  -- The open blocks, innermost first. An `if` or a `case` becomes 'then' once its first condition has been read.
  v_blocks text[] := '{}'::text[];
  v_may_be_skipped boolean := v_spaced ~ ' exception when ';
begin
  for v_place in 1 .. cardinality(v_tokens) loop
    v_token := v_tokens[v_place];
    v_before := v_tokens[v_place - case when v_tokens[v_place - 1] = 'only' then 2 else 1 end];
    case
      when v_token = '(' then v_clauses := ''::text || v_clauses;
      when v_token = ')' then v_clauses := v_clauses[2:];
      when v_token = ';' then v_clauses := '{""}';
      when v_token in ('select', 'perform', 'update', 'delete', 'merge') then v_clauses[1] := 'query';
      when v_token in ('from', 'using') and v_clauses[1] <> '' and v_before <> 'distinct' then v_clauses[1] := 'from';
      when v_token in ('where', 'group', 'order', 'limit', 'returning', 'set', 'into', 'window', 'loop') and v_clauses[1] = 'from' then v_clauses[1] := 'query';
      else null;
    end case;
    case
      when v_token in ('begin', 'if', 'case', 'loop') and v_before is distinct from 'end' then v_blocks := v_token || v_blocks;
      when v_token = 'then' and v_blocks[1] in ('if', 'case') then v_blocks[1] := 'then';
      when v_token = 'end' then v_blocks := v_blocks[2:];
      when v_token = 'return' and v_blocks && '{then, loop}' then v_may_be_skipped := true;
      else null;
    end case;

    privilege := case
      when v_token ~ '^''' then case when v_before = '(' and v_tokens[v_place - 2] in ('nextval', 'currval', 'setval') then 'usage' end
      when v_token !~ '^["[:alpha:]_]' or v_token = 'only' then null
      when v_before = 'into' and v_tokens[v_place - 2] in ('insert', 'merge') then 'insert'
      when v_tokens[v_place + 1] = '(' then 'execute'
      when v_before = 'update' then 'update'
      when v_before = 'from' and 'delete' = any (v_tokens[v_place - 3:v_place - 2]) then 'delete'
      when v_before = 'join' or (v_before in ('from', 'using', ',') and v_clauses[1] = 'from' and v_tokens[v_place - 2] <> 'distinct') then 'select'
    end;
    -- A query's own `with` hides a table of that name.
    continue when privilege is null or (privilege = 'select' and strpos(v_spaced, format(' %s as ( ', v_token)) > 0);
    v_parts := array(
      select coalesce(replace(part[1], '""', '"'), lower(part[2])) from regexp_matches(v_token, '"((?:[^"]|"")+)"|([[:alnum:]_$]+)', 'g') part
    );
    schema := v_parts[cardinality(v_parts) - 1];
    name := v_parts[cardinality(v_parts)];
    is_certain := not (v_may_be_skipped or v_blocks && '{then, loop}');
    return next;
  end loop;
end $$;
revoke all on function guestpass.names_in from public, anon, authenticated;

-- Without comments, and in lower case but for what is quoted. A qualified name is one token. In code that has
-- `execute`, each string may be code too, so its tokens follow it, as a block that may not be reached.
create or replace function guestpass.tokens_of(p_code text) returns text[]
language plpgsql immutable set search_path = '' as $$
declare
  c_name constant text := '(?:"(?:[^"]|"")+"|[[:alpha:]_][[:alnum:]_$]*)';
  v_tokens constant text[] := array(
    select case when token[1] ~ '["'']' then regexp_replace(token[1], '^[eE]''', '''') else lower(token[1]) end
    from regexp_matches(
      p_code, format($re$--[^\n]*|/\*(?:[^*]|\*+[^*/])*\*+/|[eE]'(?:[^'\\]|\\.|'')*'|'(?:[^']|'')*'|%1$s(?:\s*\.\s*%1$s)*|\S$re$, c_name), 'g'
    ) token
    where token[1] !~ '^(--|/\*)'
  );
begin
  if 'execute' <> all (v_tokens) then
    return v_tokens;
  end if;
  return array(
    select part from unnest(v_tokens) with ordinality whole (token, place), unnest(token || case
      when token ~ '^''.*\s' then '{(, loop}' || guestpass.tokens_of(replace(substr(token, 2, length(token) - 2), '''''', '''')) || '{end, )}'
    end) with ordinality parts (part, inner_place)
    order by place, inner_place
  );
end $$;
revoke all on function guestpass.tokens_of from public, anon, authenticated;

-- The gate's body. It checks a client's request, calls what PostgREST would have called without it, and
-- then switches a member who asks to be treated as a client, guest or not, or for a preview. Other requests cost comparisons and no query.
create or replace function guestpass.sql_gate_body() returns text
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
  v_is_member boolean;
  v_is_preview boolean;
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
  if strpos(current_setting('request.headers', true), '"x-guestpass') > 0 then
    v_is_member := v_role = 'authenticated' and current_setting('role') = v_role;
    v_is_preview := current_setting('request.headers')::json -> 'x-guestpass-preview' is not null;
    if v_is_preview and not v_is_member then
      raise sqlstate 'PT403' using message = 'Only an admin of that tablo can preview it', hint = 'forbidden';
    elsif not v_is_preview and (not v_is_member or current_setting('request.headers')::json ->> 'x-guestpass' is distinct from 'client') then
      return;
    end if;
    v_ignored := set_config('role', 'guestpass_client', true);
    if v_is_preview then
      perform guestpass_policy.begin_preview();
    end if;
    -- Not p_schema: current_schema() skips a schema that the role may not use, and the role has changed.
    v_ignored := set_config('search_path', p_search_path, true);
    perform guestpass_policy.check_request(current_schema());
  end if;
end$member$;
end $$;
revoke all on function guestpass.sql_gate_body from public, anon, authenticated;

-- The host's settings are recorded in a function, which a schema dump keeps.
create or replace function guestpass.set_gate() returns void
language plpgsql set search_path = '' as $$
declare
  v_source constant text := guestpass.sql_gate_body();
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
  grant execute on function guestpass_policy.check_request, guestpass_policy.begin_preview to guestpass_client;
  grant usage on schema guestpass_policy to public;

  perform guestpass.point_pre_request_at_gate();
end $$;
revoke all on function guestpass.set_gate from public, anon, authenticated;

create or replace function guestpass.gate_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  if coalesce(guestpass.pre_request_setting(true), guestpass.pre_request_setting(false)) is distinct from 'guestpass_policy.gate' then
    return next ('gate'::text, 'The gate is not PostgREST''s pre-request function, so clients can call any function that is open to PUBLIC.'::text,
      'select guestpass.confine_clients();'::text)::guestpass.finding;
  elsif not exists (select from pg_proc where oid = to_regproc('guestpass_policy.gate') and prosrc = guestpass.sql_gate_body()) then
    return next ('gate'::text, 'The gate was changed, or does not call the pre-request function that you have set since.'::text,
      'select guestpass.confine_clients();'::text)::guestpass.finding;
  elsif current_setting('request.path', true) <> '' and current_setting('guestpass.gate', true) is distinct from 'passed' then
    return next ('gate'::text, 'The gate is set, and PostgREST did not run it for this request. Its db-config must be on.'::text,
      'notify pgrst, ''reload config'';'::text)::guestpass.finding;
  end if;
end $$;
revoke all on function guestpass.gate_findings from public, anon, authenticated;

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
  end if;
  -- The pragma tells a linter that the function may be missing, until confine_clients makes it.
  perform 'PRAGMA:disable:check';
  if p_of_this_database then
    return guestpass.confinement() ->> 'displaced';
  end if;
  return case when v_setting is not null then guestpass.confinement() ->> 'displaced_in_cluster' end;
end $$;
revoke all on function guestpass.host_pre_request from public, anon, authenticated;

-- Refuses anyone but an admin of the header's tablo. It then makes the transaction read-only, and gives the request the claims
-- of a client who has that tablo alone and no rows of their own, so that nothing which asks auth.uid() answers as to the admin.
-- The gate has switched a member's role by then, and refuses any other role itself.
create or replace function guestpass_policy.begin_preview() returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_claims constant jsonb := current_setting('request.jwt.claims')::jsonb;
  v_caller constant guestpass.account := guestpass.account(auth.uid());
  v_tablo_id text;
  v_preview json;
begin
  begin
    v_tablo_id := guestpass.percent_decoded(current_setting('request.headers')::json ->> 'x-guestpass-preview');
  exception when data_exception then null;
  end;
  if v_caller.is_client or v_caller.is_banned is not false or v_claims -> 'is_anonymous' = 'true' or v_tablo_id is null then
    perform guestpass.refuse_preview();
  -- The host's own policies on aal do not apply to the clients' role.
  elsif v_claims ->> 'aal' is distinct from 'aal2' and guestpass.has_second_factor(v_caller.user_id) then
    perform guestpass.refuse_preview('mfa_required', 'A preview needs your second factor');
  elsif guestpass.tablo_role(v_tablo_id, v_caller.user_id) is distinct from 'admin' or guestpass.tablo_name(v_tablo_id) is null then
    perform guestpass.refuse_preview();
  -- A function that only reads is called by POST too.
  elsif current_setting('request.method') not in ('GET', 'HEAD') and cardinality(guestpass.path_segments(current_setting('request.path'))) = 1 then
    perform guestpass.refuse_preview('read_only', 'A preview cannot write');
  end if;
  v_preview := guestpass.claims_of_no_account(array[v_tablo_id]);
  perform set_config('transaction_read_only', 'on', true), set_config('request.jwt.claims', v_preview::text, true),
    set_config('request.jwt.claim.sub', v_preview ->> 'sub', true);
end $$;
revoke all on function guestpass_policy.begin_preview from public, anon, authenticated;

-- PostgREST answers this state with 403 for every role, and insufficient_privilege with 401 for anon.
create or replace function guestpass.refuse_preview(p_hint text default 'forbidden', p_message text default 'Only an admin of that tablo can preview it') returns void
language plpgsql set search_path = '' as $$
begin
  raise sqlstate 'PT403' using message = p_message, hint = p_hint;
end $$;
revoke all on function guestpass.refuse_preview from public, anon, authenticated;

create or replace function guestpass_policy.check_request(p_schema name) returns void
language plpgsql stable security definer set search_path = '' as $$
declare
  v_path constant text[] := guestpass.path_segments(current_setting('request.path', true));
  v_schema constant oid := to_regnamespace(quote_ident(p_schema));
  v_ignored text;
begin
  if (case
    when cardinality(v_path) = 1 then guestpass.admits_to_relation(v_schema, v_path[1]::name, current_setting('request.method'))
    when cardinality(v_path) = 2 and v_path[1] = 'rpc' then guestpass.admits_to_function(v_schema, v_path[2]::name) and guestpass_policy.is_guest()
  end) is not true then
    raise insufficient_privilege using message = 'That is not shared with clients';
  end if;
  -- The planner's estimates for policies are high enough to set off compiling, which costs more than the query.
  v_ignored := set_config('jit', 'off', true);
end $$;
revoke all on function guestpass_policy.check_request from public, anon, authenticated;

-- PostgREST gives the path as it was sent, and routes by each segment once it is decoded.
create or replace function guestpass.path_segments(p_path text) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_segments constant text[] := (string_to_array(p_path, '/'))[2:];
begin
  if strpos(p_path, '%') = 0 then
    return v_segments;
  end if;
  return array(select guestpass.percent_decoded(segment) from unnest(v_segments) segment);
end $$;
revoke all on function guestpass.path_segments from public, anon, authenticated;

-- Null for an empty text. It fails where the bytes are not UTF-8.
create or replace function guestpass.percent_decoded(p_text text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select convert_from(string_agg(coalesce(decode(piece[1], 'hex'), convert_to(piece[2], 'UTF8')), '' order by place), 'UTF8')
    from regexp_matches(p_text, '%([0-9a-fA-F]{2})|(.)', 'g') with ordinality found (piece, place)
  );
end $$;
revoke all on function guestpass.percent_decoded from public, anon, authenticated;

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
  return (v_kind = 'rows' or exists (select from guestpass.allowed_writes w where w.relation = v_relation and v_command = any (w.commands)))
    and exists (select from guestpass.grants_on(v_relation) g where g.grantee = 'guestpass_client'::regrole and g.privilege = v_command)
    and (
      not guestpass_policy.is_member_guest()
      or exists (select from guestpass.allowed_writes w where w.relation = v_relation and w.members and v_command = any (w.commands))
    );
end $$;
revoke all on function guestpass.admits_to_relation from public, anon, authenticated;

create or replace function guestpass.confine_clients() returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  perform guestpass.require_confinable_adapter();
  perform guestpass.ensure_client_role();
  perform guestpass.grant_helpers();
  perform guestpass.set_gate();
  perform guestpass.watch_tablo_deletions();
  perform guestpass.give_client_role(array(select id from auth.users u where guestpass.is_flagged(u)));
end $$;
revoke all on function guestpass.confine_clients from public, anon, authenticated;

create or replace function guestpass.require_confinable_adapter() returns void
language plpgsql stable set search_path = '' as $$
begin
  if to_regprocedure('guestpass_host.client_tablos(uuid)') is null then
    raise 'Add guestpass_host.client_tablos(p_user_id uuid) returns setof text to your host adapter. It lists the ids of a client''s tablos.';
  elsif not exists (select from guestpass.primary_key(guestpass.tablo_table())) then
    raise 'Add guestpass_host.tablo_table() returns regclass to your host adapter. It names the table of tablos, whose primary key must be one column.';
  end if;
  -- PL/pgSQL finds a wrong name only when it runs.
  perform guestpass.ask_adapter('client_tablos', gen_random_uuid()::text);
end $$;
revoke all on function guestpass.require_confinable_adapter from public, anon, authenticated;

-- Auth inserts a client with the placeholder hash, and writes the role, app_metadata and the confirmation
-- just after. A promoted client may still have that hash, but is confirmed and has lost is_client.
--
-- The condition names nothing of guestpass's, so that removing guestpass cannot take the host's trigger with
-- it. It reads the row as JSON, since naming a column stops Auth from changing its type. Postgres does not
-- allow that in a `before` trigger on a table with a generated column.
create or replace function guestpass.sql_is_not_a_client(p_trigger pg_trigger) returns text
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
revoke all on function guestpass.sql_is_not_a_client from public, anon, authenticated;

create or replace function guestpass.skip_trigger(p_trigger pg_trigger) returns void
language plpgsql set search_path = '' as $$
declare
  v_not_a_client constant text := guestpass.sql_is_not_a_client(p_trigger);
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
      ('on_client_created', true, 'count(*) = 1 from guestpass_host.on_client_created($2, ''nobody@example.com''::text)'),
      ('on_client_named', true, 'count(*) = 1 from guestpass_host.on_client_named($2, ''Nobody''::text)'),
      ('on_access_granted', true, 'count(*) = 1 from guestpass_host.on_access_granted($2::text, $2)'),
      ('on_access_ended', true, 'count(*) = 1 from guestpass_host.on_access_ended($2::text, $2)')
    ) probe (name, writes, expectation)
    where not starts_with(name, 'on_') or guestpass.adapter_has(name)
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
  v_host text[] := '{}'::text[];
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
    -- Before the first round, since the first invite. Null while there has been neither.
    'secondsWithoutRound', extract(epoch from now() - coalesce(
      (select ran_at from guestpass.rounds where job = 'timed work'), (select min(at) from guestpass.events)
    )),
    'heldUp', array(select guestpass.held_up_tablos()),
    'unconfirmedClients', (
      select count(*) from guestpass.clients c join auth.users u on u.id = c.user_id
      where u.email_confirmed_at is null and u.deleted_at is null and guestpass_host.is_client(u.id)
    )
  );
end $$;
revoke all on function public.guestpass_diagnose from public, anon, authenticated;
grant execute on function public.guestpass_diagnose to service_role;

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
      'before', case when e.old_role is not null then json_build_object('role', e.old_role, 'accessEndsAt', e.old_ends_at at time zone 'UTC') end,
      'after', case when e.new_role is not null then json_build_object('role', e.new_role, 'accessEndsAt', e.new_ends_at at time zone 'UTC') end,
      'actorId', e.actor_id,
      'actorEmail', case when has_left then nullif(e.email, '') else guestpass.address_of(e.actor_id) end,
      'actorName', case
        when has_left then null
        when e.actor_id = e.user_id then guestpass.hosts_name_in(p_tablo_id, e.actor_id)
        else guestpass.name_of(e.actor_id)
      end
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

-- Whether this transaction has found a client locked.
create or replace function guestpass.has_passed_over() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return current_setting('guestpass.passed_over', true) is not distinct from 'on';
end $$;
revoke all on function guestpass.has_passed_over from public, anon, authenticated;

-- One batch runs at a time, or two replicas could pass over each other's clients again and again.
create or replace function guestpass.try_take_turn() returns boolean
language plpgsql set search_path = '' as $$
begin
  return pg_try_advisory_xact_lock(hashtextextended('guestpass housekeeping', 0));
end $$;
revoke all on function guestpass.try_take_turn from public, anon, authenticated;

create or replace function guestpass.try_lock_client(p_user_id uuid) returns boolean
language plpgsql set search_path = '' as $$
begin
  perform from guestpass.clients where user_id = p_user_id for no key update skip locked;
  if found then
    return true;
  end if;
  if exists (select from guestpass.clients where user_id = p_user_id) then
    perform set_config('guestpass.passed_over', 'on', true);
  end if;
  return false;
end $$;
revoke all on function guestpass.try_lock_client from public, anon, authenticated;

-- The host's delete of a tablo goes through its access rows in an order of its own. With this lock the delete waits for
-- the batch before it begins on those, and a batch that comes second passes over the tablo.
create or replace function guestpass.try_lock_tablo(p_tablo_id text) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
  v_key constant name := (guestpass.primary_key(v_table)).name;
  v_is_free boolean := true;
begin
  if v_key is not null then
    execute format(
      'select exists (select %1$s for key share skip locked) or not exists (select %1$s)',
      format('from %s where %I = (select guestpass_policy.as_key($1, null::%s))', v_table, v_key, (guestpass.column_type(v_table, v_key)).oid::regtype)
    ) into v_is_free using p_tablo_id;
  end if;
  if not v_is_free then
    perform set_config('guestpass.passed_over', 'on', true);
  end if;
  return v_is_free;
end $$;
revoke all on function guestpass.try_lock_tablo from public, anon, authenticated;

-- Those whose API died on the way.
create or replace function guestpass.settle_lapsed_setups(p_notify_inviter boolean) returns integer
language plpgsql set search_path = '' as $$
declare
  v_started constant timestamptz := clock_timestamp();
  v_user_id uuid;
  v_count integer := 0;
begin
  for v_user_id in
    select user_id from guestpass.clients where lease_until <= now()
    order by guestpass.deferred_at('passwords', '', user_id) nulls first, lease_until limit 500
  loop
    exit when guestpass.is_out_of_time(v_started);
    continue when not guestpass.try_lock_client(v_user_id);
    continue when not exists (select from guestpass.clients where user_id = v_user_id and lease_until <= now());
    begin
      perform guestpass.end_lease(v_user_id, p_notify_inviter), guestpass.end_deferral('passwords', '', v_user_id);
      v_count := v_count + 1;
    exception when others or query_canceled then
      perform guestpass.defer('passwords', '', v_user_id, sqlerrm);
    end;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.settle_lapsed_setups from public, anon, authenticated;

create or replace function guestpass.note_round(p_job text) returns void
language plpgsql set search_path = '' as $$
begin
  insert into guestpass.rounds (job, ran_at) values (p_job, now()) on conflict (job) do update set ran_at = excluded.ran_at;
end $$;
revoke all on function guestpass.note_round from public, anon, authenticated;

-- Thirty days leave time for late bounces and complaints.
create or replace function guestpass.prune_mail() returns void
language plpgsql set search_path = '' as $$
declare
  v_old constant uuid[] := array(
    select id from guestpass.outbox
    where state <> 'queued' and created_at < now() - interval '30 days'
    order by created_at limit 5000 for update skip locked
  );
begin
  delete from guestpass.outbox where id = any (v_old);
  -- Work that is still due is put off again in each round.
  delete from guestpass.deferred_work where ctid = any (array(
    select ctid from guestpass.deferred_work where deferred_at < now() - interval '1 day' for update skip locked
  ));
end $$;
revoke all on function guestpass.prune_mail from public, anon, authenticated;

-- One batch of housekeeping. The name is the one that released binaries call.
-- `more` says that a batch was full, `passedOver` that a lock kept it from due work, and `mayHaveMail` that
-- the sender should look. `problem` is why a row was put off, and `failure` why a whole job was undone.
create or replace function public.guestpass_mail_tidy(p_schedule json default '{}') returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  c_batch constant integer := 200;
  v_schedule guestpass.schedule;
  v_job text;
  v_count integer;
  v_is_full boolean := false;
  v_may_have_mail boolean := false;
  v_failure text;
begin
  perform guestpass.require_service_role();
  v_schedule := json_populate_record(null::guestpass.schedule, p_schedule);
  -- Policies need it with no server running.
  if v_schedule.default_role <> guestpass.default_role() then
    insert into guestpass.settings (default_role) values (v_schedule.default_role)
    on conflict (is_the_row) do update set default_role = excluded.default_role;
  end if;
  if not guestpass.try_take_turn() then
    return json_build_object('done', true, 'more', false, 'passedOver', true, 'mayHaveMail', false);
  end if;

  foreach v_job in array '{passwords, end dates, warnings, reminders, restored mail, old mail, old records}'::text[] loop
    v_count := 0;
    begin
      if v_job = 'passwords' then
        v_count := guestpass.settle_lapsed_setups(v_schedule.notify_inviter);
      elsif v_job = 'end dates' then
        v_is_full := guestpass.end_due_access(c_batch) >= c_batch or v_is_full;
      elsif v_job = 'warnings' and v_schedule.warning_days is not null then
        v_count := guestpass.warn_of_ends(v_schedule, c_batch);
      elsif v_job = 'reminders' and v_schedule.reminder_days is not null then
        v_count := guestpass.remind(v_schedule, c_batch);
      elsif v_job = 'restored mail' then
        v_count := guestpass.requeue_restored_mail(c_batch);
      elsif v_job = 'old mail' then
        perform guestpass.prune_mail();
      elsif v_job = 'old records' and v_schedule.retention_days is not null then
        v_is_full := guestpass.delete_old_records(v_schedule.retention_days, 5000) or v_is_full;
      end if;
    exception when others or query_canceled then
      v_failure := concat_ws('; ', v_failure, v_job || ': ' || left(sqlerrm, 200));
    end;
    v_is_full := v_is_full or v_count >= c_batch;
    v_may_have_mail := v_may_have_mail or v_count > 0;
  end loop;
  perform guestpass.note_round('timed work');

  return json_build_object(
    'done', true,
    'more', v_is_full or guestpass.was_cut_short(),
    'passedOver', guestpass.has_passed_over(),
    'mayHaveMail', v_may_have_mail,
    'gateProblem', guestpass.gate_problem(),
    'problem', coalesce((select problem from guestpass.deferred_work where deferred_at = now() limit 1), v_failure),
    'failure', v_failure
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
  if v_obstacle is not null and v_invite.is_pending and v_invite.invite_type = 'member' and v_account.email <> v_invite.invited_email then
    perform guestpass.refuse(v_obstacle, p_sentence => 'This invite cannot be sent again. Cancel it, and invite the address that the person uses now.');
  elsif v_obstacle is not null then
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

create or replace function guestpass.has_renewals_left(p_current public.client_invites) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return coalesce(p_current.renewals < 3, false);
end $$;
revoke all on function guestpass.has_renewals_left from public, anon, authenticated;

-- An expired link may have been replaced already, so this acts on the client's current invite to
-- the tablo. That one carries the count of renewals, which an admin's invite or resend clears.
create or replace function public.guestpass_renew(p_token_hash text, p_terms json, p_token json) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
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
    if not guestpass.has_renewals_left(v_current) then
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
    else guestpass.tablo_role(p_terms.tablo_id, p_invitee.user_id) is not null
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

-- For the adapter and its hooks. The admin is shown the sentence.
create or replace function guestpass.refuse_invite(sentence text) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.refuse('refused_by_host', p_sentence => coalesce(btrim(left(sentence, 500)), ''));
end $$;
revoke all on function guestpass.refuse_invite from public, anon, authenticated;

-- guestpass.admit, where a refusal by the host undoes only the address that it is about.
create or replace function guestpass.admit_unless_refused(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns guestpass.invitee[] language plpgsql set search_path = '' as $$
declare
  v_sentence text;
  v_place integer;
begin
  begin
    return guestpass.admit(p_terms, p_invitees);
  exception when sqlstate 'GP001' then
    if sqlerrm <> 'refused_by_host' then
      raise;
    end if;
    get stacked diagnostics v_sentence = pg_exception_hint;
  end;

  if cardinality(p_invitees) = 1 then
    p_invitees[1].outcome := 'refused_by_host';
    p_invitees[1].sentence := nullif(v_sentence, '');
    return p_invitees;
  end if;
  -- The locks went with the failed attempt, and are taken again in the order of the ids.
  for v_place in
    select i.ordinality from unnest(p_invitees) with ordinality i where i.outcome is null order by i.user_id
  loop
    p_invitees[v_place] := (guestpass.admit_unless_refused(p_terms, array[p_invitees[v_place]]))[1];
  end loop;
  return p_invitees;
end $$;
revoke all on function guestpass.admit_unless_refused from public, anon, authenticated;

-- Deletes an account that Auth made for a refused invite. One that is enrolled has had another invite.
create or replace function guestpass.discard_new_account(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  if not exists (select from guestpass.clients where user_id = p_user_id) then
    -- A deferred foreign key must fail this delete, and not the commit.
    set constraints all immediate;
    perform guestpass.delete_if_unused(p_user_id, p_spares_new => false);
  end if;
exception
  -- A row of the host's needs the account.
  when integrity_constraint_violation then null;
end $$;
revoke all on function guestpass.discard_new_account from public, anon, authenticated;

-- Invites those who have an account and no outcome yet, and gives everyone back with theirs.
create or replace function guestpass.admit(p_terms guestpass.terms, p_invitees guestpass.invitee[]) returns guestpass.invitee[]
language plpgsql set search_path = '' as $$
declare
  v_user_ids constant uuid[] := array(select i.user_id from unnest(p_invitees) i where i.outcome is null);
  v_accepted guestpass.invitee[] := '{}'::guestpass.invitee[];
  v_onboarded uuid[] := '{}'::uuid[];
  v_needs_links boolean := false;
  v_invitee guestpass.invitee;
begin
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

  if v_onboarded <> '{}' then
    perform guestpass.complete_onboarding(v_onboarded, p_terms.notify_inviter);
  end if;
  if v_needs_links or v_onboarded <> '{}' then
    perform guestpass.ensure_setup_invites(p_terms, v_accepted);
  end if;
  if cardinality(v_accepted) > 0 then
    perform guestpass.grant_access(p_terms, v_accepted);
    perform guestpass.queue_invite_mail(p_terms, v_accepted);
  end if;
  return p_invitees;
end $$;
revoke all on function guestpass.admit from public, anon, authenticated;

-- The addresses must be normalised and distinct. Gives one result for each, in order.
create or replace function guestpass.invite(p_terms guestpass.terms, p_invitees guestpass.invitee[]) returns json
language plpgsql set search_path = '' as $$
declare
  v_has_accounts boolean := false;
  v_invitee guestpass.invitee;
  v_invite_id bigint;
  v_invite json;
  v_results json[] := '{}'::json[];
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
      v_has_accounts := true;
    end if;
  end loop;

  if v_has_accounts then
    p_invitees := guestpass.admit_unless_refused(p_terms, p_invitees);
  end if;

  -- Bulk's answer has no invites.
  if cardinality(p_invitees) = 1 and p_invitees[1].outcome = 'setup' then
    v_invite_id := (guestpass.pending_invite(p_terms.tablo_id, p_invitees[1].user_id)).id;
    v_invite := guestpass.pending_invites(p_terms.tablo_id, v_invite_id - 1, v_invite_id + 1, 1, false) -> 0;
  end if;
  foreach v_invitee in array p_invitees loop
    if v_invitee.outcome = 'refused_by_host' then
      perform guestpass.discard_new_account(v_invitee.user_id);
    end if;
    v_results := v_results || json_build_object(
      'email', v_invitee.email,
      'outcome', v_invitee.outcome,
      'sentence', v_invitee.sentence,
      'userId', v_invitee.user_id,
      'retryAfter', v_invitee.retry_after,
      'mailed', v_invitee.mail_due is true,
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
  v_counted integer[] := '{}'::integer[];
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

create or replace function public.guestpass_describe_tablo(p_caller uuid, p_tablo_id text, p_mfa text) returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  return json_build_object('name', coalesce(guestpass.tablo_name(p_tablo_id), ''));
end $$;
revoke all on function public.guestpass_describe_tablo from public, anon, authenticated;
grant execute on function public.guestpass_describe_tablo to service_role;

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
      -- An unused account's mail is deleted with it, so the history of its invites is counted instead.
      select mailed.at from public.client_invites i, lateral (
        select e.at from guestpass.events e
        where e.at > now() - interval '1 hour' and e.invite_id = i.id and e.type in ('invited', 'resent', 'renewed') offset 0
      ) mailed
      where i.invited_email = p_email and (i.user_id is null and i.cancelled_at > now() - interval '1 hour') is true
    ) mails (mailed_at)
    order by mailed_at desc
    offset p_per_hour - 1 limit 1
  );
end $$;
revoke all on function guestpass.mail_limit_wait from public, anon, authenticated;

-- The error code that says why nobody can accept or resend this invite, or null while somebody can.
-- It is worked out on every call, as Auth and the host change accounts and access without telling us.
-- guestpass.pending_invites lists the invites for which this is null, and a member's whose address has changed.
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
    when p_grant.ends_at <= now() or guestpass.tablo_role(p_invite.tablo_id, p_invite.user_id) is null then 'invite_not_pending'
    when not p_account.is_client then 'email_belongs_to_member'
    when p_account.is_banned then 'account_disabled'
  end;
end $$;
revoke all on function guestpass.invite_obstacle from public, anon, authenticated;

create or replace function guestpass.queue_invite_mail(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_tablo_name constant text := guestpass.short_name(guestpass.tablo_name(p_terms.tablo_id));
  v_inviter_email constant text := guestpass.address_of(p_terms.invited_by);
  v_inviter_name constant text := coalesce(guestpass.name_of(p_terms.invited_by), v_inviter_email);
begin
  -- It was deleted after the caller's right to it was checked.
  if v_tablo_name is null then
    perform guestpass.refuse('tablo_not_found');
  end if;
  with due as materialized (
    select i.email, i.user_id, i.outcome, guestpass.mail_kind(i) as kind, i.live_invite_id, c.id as invite_id, c.expires_at,
      coalesce(p_terms.locale, c.locale) as locale, g.ends_at, g.ends_offset, g.role
    from unnest(p_invitees) i, guestpass.pending_invite(p_terms.tablo_id, i.user_id) c,
      guestpass.grant_of(p_terms.tablo_id, i.user_id) g
    where i.mail_due
  ), queued as (
    insert into guestpass.outbox (
      kind, user_id, email, tablo_id, invite_id, locale, tablo_name, inviter_name, inviter_email,
      expires_at, access_ends_at, access_ends_offset, role, personal_message, recipient_name
    )
    select kind, user_id, email, p_terms.tablo_id, invite_id, locale, v_tablo_name,
      v_inviter_name, v_inviter_email,
      case when invite_id is not null then least(expires_at, ends_at) end, ends_at, ends_offset, role, p_terms.personal_message,
      guestpass.name_in(p_terms.tablo_id, user_id)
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

-- Says whether the work had not been put off before.
create or replace function guestpass.defer(p_job text, p_tablo_id text, p_user_id uuid, p_problem text) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_is_new constant boolean := guestpass.deferred_at(p_job, p_tablo_id, p_user_id) is null;
begin
  insert into guestpass.deferred_work (job, tablo_id, user_id, problem, deferred_at) values (p_job, p_tablo_id, p_user_id, left(p_problem, 200), now())
  on conflict (user_id, tablo_id, job) do update set problem = excluded.problem, deferred_at = excluded.deferred_at;
  return v_is_new;
end $$;
revoke all on function guestpass.defer from public, anon, authenticated;

create or replace function guestpass.end_deferral(p_job text, p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.deferred_work where (user_id, tablo_id, job) = (p_user_id, p_tablo_id, p_job);
end $$;
revoke all on function guestpass.end_deferral from public, anon, authenticated;

create or replace function guestpass.deferred_at(p_job text, p_tablo_id text, p_user_id uuid) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return (select deferred_at from guestpass.deferred_work where (user_id, tablo_id, job) = (p_user_id, p_tablo_id, p_job));
end $$;
revoke all on function guestpass.deferred_at from public, anon, authenticated;

-- Whether a job that began then has had its share of PostgREST's eight seconds. The batch then asks for another.
create or replace function guestpass.is_out_of_time(p_started timestamptz) returns boolean
language plpgsql set search_path = '' as $$
begin
  if clock_timestamp() < p_started + interval '0.7 s' then
    return false;
  end if;
  perform set_config('guestpass.cut_short', 'on', true);
  return true;
end $$;
revoke all on function guestpass.is_out_of_time from public, anon, authenticated;

create or replace function guestpass.was_cut_short() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return current_setting('guestpass.cut_short', true) is not distinct from 'on';
end $$;
revoke all on function guestpass.was_cut_short from public, anon, authenticated;

-- For `guestpass doctor`: each tablo whose mail or timed work waits for the host to mend its code or its data.
create or replace function guestpass.held_up_tablos() returns setof text
language plpgsql stable set search_path = '' as $$
begin
  return query
    select format('%s: %s (%s)', coalesce('tablo ' || nullif(tablo_id, ''), 'an account'), min(problem), string_agg(distinct job, ', '))
    from (
      select tablo_id, problem, 'mail' from guestpass.outbox where state = 'queued' and problem is not null
      union all
      -- Work that is still due was tried again in a recent round.
      select tablo_id, problem, job from guestpass.deferred_work where deferred_at > (select max(ran_at) from guestpass.rounds) - interval '10 minutes'
    ) waiting (tablo_id, problem, job)
    group by tablo_id order by tablo_id limit 20;
end $$;
revoke all on function guestpass.held_up_tablos from public, anon, authenticated;

-- Every tablo to which the client may have access. Without the adapter's optional client_tablos, that
-- leaves out one which the host gave them by itself.
create or replace function guestpass.known_tablos(p_user_id uuid) returns setof text
language plpgsql stable set search_path = '' as $$
declare
  v_email constant text := guestpass.address_of(p_user_id);
begin
  return query
    select guestpass.ask_adapter('client_tablos', p_user_id::text)
    union select g.tablo_id from guestpass.grants g where g.user_id = p_user_id
    union select i.tablo_id from public.client_invites i where i.user_id = p_user_id
    union select i.tablo_id from public.client_invites i where i.invited_email = v_email;
end $$;
revoke all on function guestpass.known_tablos from public, anon, authenticated;

create or replace function guestpass.directory_json(p_account guestpass.account) returns json
language plpgsql stable set search_path = '' as $$
begin
  return json_build_object(
    'userId', p_account.user_id,
    'email', coalesce(p_account.email, ''),
    'onboarded', p_account.is_onboarded,
    'lastSignInAt', p_account.last_sign_in_at,
    'tablos', array(
      select json_build_object(
        'tabloId', id,
        'tabloName', coalesce(guestpass.tablo_name(id), ''),
        'role', coalesce(g.role, guestpass.default_role()),
        'accessEndsAt', g.ends_at at time zone 'UTC',
        'invitedBy', g.invited_by
      )
      from guestpass.known_tablos(p_account.user_id) id
      left join guestpass.grants g on g.tablo_id = id and g.user_id = p_account.user_id
      where guestpass.tablo_role(id, p_account.user_id) is not null and not guestpass.is_shut_out(g.ends_at)
      order by id
    )
  );
end $$;
revoke all on function guestpass.directory_json from public, anon, authenticated;

create or replace function public.guestpass_list_all_clients(p_email text, p_after uuid, p_limit integer) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_user_id uuid;
  v_account guestpass.account;
  v_page json[] := '{}'::json[];
  v_by_id no scroll cursor for
    select user_id from guestpass.clients
    where user_id > coalesce(p_after, '00000000-0000-0000-0000-000000000000') order by user_id;
begin
  perform guestpass.require_service_role();
  if p_email is not null then
    return json_build_object('rows', array(
      select guestpass.directory_json(a) from guestpass.account(guestpass.account_id(p_email)) a
      where a.is_client and (a.user_id <= p_after) is not true
    ));
  end if;

  open v_by_id;
  while cardinality(v_page) < p_limit loop
    fetch v_by_id into v_user_id;
    exit when not found;
    v_account := guestpass.account(v_user_id);
    if v_account.is_client then
      v_page := v_page || guestpass.directory_json(v_account);
    end if;
  end loop;
  close v_by_id;
  return json_build_object('rows', v_page);
end $$;
revoke all on function public.guestpass_list_all_clients from public, anon, authenticated;
grant execute on function public.guestpass_list_all_clients to service_role;

-- Gives how many it ended, or put off for the first time. The latest end dates come first.
create or replace function guestpass.end_due_access(p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_started constant timestamptz := clock_timestamp();
  v_grant guestpass.grants;
  v_count integer := 0;
begin
  for v_grant in
    select g.* from guestpass.grants g
    left join guestpass.deferred_work d on (d.user_id, d.tablo_id, d.job) = (g.user_id, g.tablo_id, 'end dates')
    where g.ends_at <= now() order by d.deferred_at nulls first, g.ends_at desc limit p_limit
  loop
    exit when guestpass.is_out_of_time(v_started);
    continue when not (guestpass.try_lock_client(v_grant.user_id) and guestpass.try_lock_tablo(v_grant.tablo_id));
    continue when not guestpass.is_past_end(v_grant.tablo_id, v_grant.user_id);
    begin
      perform guestpass.end_access(v_grant.tablo_id, v_grant.user_id), guestpass.end_deferral('end dates', v_grant.tablo_id, v_grant.user_id);
      v_count := v_count + 1;
    exception when others or query_canceled then
      v_count := v_count + guestpass.defer('end dates', v_grant.tablo_id, v_grant.user_id, sqlerrm)::integer;
    end;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.end_due_access from public, anon, authenticated;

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
      kind, user_id, email, tablo_id, locale, tablo_name, inviter_name, inviter_email, access_ends_at, access_ends_offset, recipient_name
    ) values (
      'access_ending', p_grant.user_id, v_account.email, p_grant.tablo_id, p_grant.locale,
      guestpass.short_name(guestpass.tablo_name(p_grant.tablo_id)), guestpass.inviter_name(p_grant.invited_by),
      guestpass.address_of(p_grant.invited_by), p_grant.ends_at, p_grant.ends_offset, guestpass.name_in(p_grant.tablo_id, p_grant.user_id)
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
  v_started constant timestamptz := clock_timestamp();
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
    exit when guestpass.is_out_of_time(v_started);
    continue when not (guestpass.try_lock_client(v_due.user_id) and guestpass.try_lock_tablo(v_due.tablo_id));
    v_grant := guestpass.grant_of(v_due.tablo_id, v_due.user_id);
    continue when (v_grant.ends_at, v_grant.warned_day) is distinct from (v_due.ends_at, v_due.warned_day);
    begin
      v_is_warned := guestpass.queue_warnings(v_grant, p_schedule);
      perform guestpass.end_deferral('warnings', v_due.tablo_id, v_due.user_id);
    exception when others or query_canceled then
      v_is_warned := false;
      perform guestpass.defer('warnings', v_due.tablo_id, v_due.user_id, sqlerrm);
    end;
    update guestpass.grants set
      warned_day = case when v_is_warned then v_due.day else warned_day end,
      warning_deferred_at = case when not v_is_warned then now() end
    where tablo_id = v_due.tablo_id and user_id = v_due.user_id;
    v_count := v_count + (v_is_warned or v_grant.warning_deferred_at is null)::integer;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.warn_of_ends from public, anon, authenticated;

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
  -- First, or each withdrawal would go through all of a client's mail.
  delete from guestpass.outbox where user_id = any (p_user_ids);
  perform guestpass.withdraw(tablo_id, id) from unnest(p_user_ids) id, guestpass.known_tablos(id) tablo_id;
  delete from public.client_invites where user_id = any (p_user_ids);
  perform guestpass.erase_mentions(address, v_others) from unnest(v_addresses) address;
  perform guestpass.erase_from_history(p_user_ids, v_addresses);
end $$;
revoke all on function guestpass.erase from public, anon, authenticated;

-- The language of the person's invite to this tablo, or else of their last one to any. Null if none named one.
create or replace function guestpass.locale_of(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((guestpass.grant_of(p_tablo_id, p_user_id)).locale, (select locale from guestpass.clients where user_id = p_user_id));
end $$;
revoke all on function guestpass.locale_of from public, anon, authenticated;

-- Whether the tablo's admins see this person as let in, whatever the end date. A member counts from the
-- invite on, as a new client does, so no policy may ask this.
create or replace function guestpass.is_let_in(p_tablo_id text, p_user_id uuid, p_grant guestpass.grants) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if p_grant.member_listed_as is not null and not guestpass_host.is_client(p_user_id) then
    return guestpass.tablo_name(p_tablo_id) is not null;
  end if;
  return guestpass.tablo_role(p_tablo_id, p_user_id) is not null;
end $$;
revoke all on function guestpass.is_let_in from public, anon, authenticated;

-- Gives a locked client the role of p_terms unless that is null, and with p_sets_end its end date.
create or replace function guestpass.change_grant(p_terms guestpass.terms, p_user_id uuid, p_sets_end boolean)
returns void language plpgsql set search_path = '' as $$
declare
  v_old constant guestpass.grants := guestpass.grant_of(p_terms.tablo_id, p_user_id);
  v_old_role constant text := coalesce(v_old.role, guestpass.default_role());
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

  if p_terms.role <> v_old_role or p_terms.access_ends_at is distinct from v_old.ends_at then
    insert into guestpass.events (tablo_id, type, email, user_id, actor_id, via_operator, old_role, old_ends_at, new_role, new_ends_at)
    values (
      p_terms.tablo_id, 'changed', coalesce(guestpass.address_known_to(p_terms.tablo_id, p_user_id), ''), p_user_id,
      p_terms.actor_id, p_terms.via_operator, v_old_role, v_old.ends_at, coalesce(p_terms.role, v_old_role), p_terms.access_ends_at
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
  if p_terms.locale is not null then
    update guestpass.clients set locale = p_terms.locale
    where user_id = any (array(select i.user_id from unnest(p_invitees) i)) and locale is distinct from p_terms.locale;
  end if;
  foreach v_invitee in array p_invitees loop
    if not v_invitee.has_access then
      insert into guestpass.grants (
        tablo_id, user_id, role, ends_at, ends_offset, invited_by, locale, granted_at, name, member_listed_as
      ) values (
        p_terms.tablo_id, v_invitee.user_id, coalesce(p_terms.role, p_terms.default_role), p_terms.access_ends_at,
        p_terms.access_ends_offset, p_terms.invited_by, p_terms.locale,
        -- An adopted client's earlier sign-ins were to this tablo.
        case when p_terms.invited_by is not null then now() end, v_invitee.name,
        case when v_invitee.is_member then guestpass.stand_in_for(v_invitee.user_id) end
      )
      on conflict (tablo_id, user_id) do update set
        role = excluded.role, ends_at = excluded.ends_at, ends_offset = excluded.ends_offset, warned_day = null,
        invited_by = excluded.invited_by, locale = excluded.locale, granted_at = excluded.granted_at,
        name = excluded.name, member_listed_as = excluded.member_listed_as;
      continue;
    end if;

    insert into guestpass.grants as g (tablo_id, user_id, invited_by, locale, name)
    values (p_terms.tablo_id, v_invitee.user_id, p_terms.invited_by, p_terms.locale, v_invitee.name)
    on conflict (tablo_id, user_id) do update set
      invited_by = coalesce(g.invited_by, excluded.invited_by), locale = coalesce(excluded.locale, g.locale),
      name = coalesce(excluded.name, g.name);
    if p_terms.role is not null or p_terms.access_ends_at is not null then
      perform guestpass.change_grant(p_terms, v_invitee.user_id, p_terms.access_ends_at is not null);
    end if;
  end loop;
end $$;
revoke all on function guestpass.record_grants from public, anon, authenticated;

create or replace function guestpass.name_of(p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return case when p_user_id is not null then nullif(btrim(guestpass.short_name(guestpass_host.user_name(p_user_id))), '') end;
end $$;
revoke all on function guestpass.name_of from public, anon, authenticated;

-- Null once they may no longer know who the tablo's clients are.
create or replace function guestpass.admin_address(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_user_id);
begin
  if v_account.user_id is null or v_account.is_client or v_account.is_banned then
    return null;
  end if;
  return case when guestpass.tablo_role(p_tablo_id, p_user_id) = 'admin' then nullif(v_account.email, '') end;
end $$;
revoke all on function guestpass.admin_address from public, anon, authenticated;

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
      coalesce(guestpass.short_name(guestpass.tablo_name(p_tablo_id)), ''), guestpass.inviter_name(p_inviter_id),
      v_grant.ends_at, v_grant.ends_offset
    );
  end if;
end $$;
revoke all on function guestpass.tell_inviter from public, anon, authenticated;

-- The clients whose invites or mail hold one of these addresses, and null for an invite that has no account. No index can serve this.
create or replace function guestpass.clients_mentioning(p_addresses text[]) returns uuid[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select distinct user_id
    from unnest(p_addresses) address, (
      select user_id, concat_ws(' ', email, client_email, inviter_email, inviter_name, tablo_name, personal_message, problem)
      from guestpass.outbox
      union all
      select user_id, concat_ws(' ', invited_email, personal_message) from public.client_invites
    ) stored (user_id, words)
    where case when strpos(lower(words), address) > 0 then guestpass.without_address(words, address) <> words end
  );
end $$;
revoke all on function guestpass.clients_mentioning from public, anon, authenticated;

-- Takes an address out of the rows of these locked clients and of invites that have no account, and deletes its own such invites.
create or replace function guestpass.erase_mentions(p_address text, p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.outbox where user_id = any (p_user_ids) and p_address in (email, client_email);
  update guestpass.outbox set
    inviter_email = nullif(inviter_email, p_address),
    inviter_name = guestpass.without_address(inviter_name, p_address),
    tablo_name = guestpass.without_address(tablo_name, p_address),
    personal_message = guestpass.without_address(personal_message, p_address),
    problem = guestpass.without_address(problem, p_address)
  where user_id = any (p_user_ids);
  delete from guestpass.deferred_work where strpos(lower(problem), p_address) > 0;
  delete from public.client_invites where invited_email = p_address and user_id is null;
  update public.client_invites set
    invited_email = case when invited_email = p_address then '[…]' else invited_email end,
    personal_message = guestpass.without_address(personal_message, p_address)
  where user_id = any (p_user_ids) or (user_id is null and strpos(lower(personal_message), p_address) > 0);
end $$;
revoke all on function guestpass.erase_mentions from public, anon, authenticated;

-- Tells each of a locked client's tablos of the promotion, and leaves the client with no unsent invite and as nobody's guest.
create or replace function guestpass.leave_access_to_host(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  insert into guestpass.events (tablo_id, type, email, user_id, via_operator)
  select id, 'promoted', coalesce(guestpass.address_of(p_user_id), ''), p_user_id, true
  from guestpass.known_tablos(p_user_id) id
  where guestpass.tablo_role(id, p_user_id) is not null;

  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_user_id and (state = 'queued' or awaits_restore) and kind <> 'password_set';
  delete from guestpass.grants where user_id = p_user_id and member_listed_as is not null;
  delete from guestpass.member_access where user_id = p_user_id;
end $$;
revoke all on function guestpass.leave_access_to_host from public, anon, authenticated;

create or replace function guestpass.queue_reminder(p_invite public.client_invites) returns void
language plpgsql set search_path = '' as $$
declare
  v_grant constant guestpass.grants := guestpass.grant_of(p_invite.tablo_id, p_invite.user_id);
begin
  insert into guestpass.outbox (
    kind, user_id, email, tablo_id, invite_id, locale, tablo_name, inviter_name, inviter_email,
    expires_at, access_ends_at, access_ends_offset, personal_message, recipient_name
  ) values (
    case when p_invite.invite_type = 'member' then 'member_reminder' else 'reminder' end,
    p_invite.user_id, p_invite.invited_email, p_invite.tablo_id, p_invite.id, p_invite.locale,
    guestpass.short_name(guestpass.tablo_name(p_invite.tablo_id)), guestpass.inviter_name(p_invite.invited_by),
    guestpass.address_of(p_invite.invited_by), guestpass.link_expiry(p_invite),
    v_grant.ends_at, v_grant.ends_offset, p_invite.personal_message, guestpass.name_in(p_invite.tablo_id, p_invite.user_id)
  );
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id)
  values (p_invite.tablo_id, 'reminded', p_invite.invited_email, p_invite.user_id, p_invite.id);
end $$;
revoke all on function guestpass.queue_reminder from public, anon, authenticated;

-- The invites that have reached one of p_days since they were last seen, those never seen, and last those that were put off. Each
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
        and not exists (select from guestpass.deferred_work w where (w.user_id, w.tablo_id, w.job) = (i.user_id, i.tablo_id, 'reminders'))
      order by i.created_at limit p_limit
    ) due
    limit p_limit;
  return query
    select * from public.client_invites i
    where i.is_pending and i.token_seed is not null and i.reminded_day is null
    order by i.reminded_day, i.created_at limit p_limit;
  return query
    select i.* from guestpass.deferred_work w join public.client_invites i on (i.user_id, i.tablo_id) = (w.user_id, w.tablo_id)
    where w.job = 'reminders' and i.is_pending and guestpass.reminder_due_at(i, p_days) <= now()
    order by w.deferred_at limit p_limit;
end $$;
revoke all on function guestpass.reminder_candidates from public, anon, authenticated;

-- Null where no further reminder is owed.
create or replace function guestpass.reminder_due_at(p_invite public.client_invites, p_days integer[]) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return p_invite.created_at + (select min(d) from unnest(p_days) d where d > p_invite.reminded_day) * interval '24 hours';
end $$;
revoke all on function guestpass.reminder_due_at from public, anon, authenticated;

-- An invite that is seen for the first time is owed nothing for the days behind it, and days that were
-- missed give one reminder between them. Gives how many invites it dealt with.
create or replace function guestpass.remind(p_schedule guestpass.schedule, p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_started constant timestamptz := clock_timestamp();
  v_seen public.client_invites;
  v_invite public.client_invites;
  v_count integer := 0;
begin
  for v_seen in select * from guestpass.reminder_candidates(p_schedule.reminder_days, p_limit) loop
    exit when guestpass.is_out_of_time(v_started);
    continue when not guestpass.try_lock_client(v_seen.user_id);
    begin
      update public.client_invites set reminded_day = guestpass.day_of(v_seen)
      where id = v_seen.id and reminded_day is not distinct from v_seen.reminded_day
      returning * into v_invite;
      continue when not found;
      if v_seen.reminded_day is not null and guestpass.needs_reminder(v_invite, p_schedule) then
        perform guestpass.queue_reminder(v_invite);
      end if;
      perform guestpass.end_deferral('reminders', v_seen.tablo_id, v_seen.user_id);
      v_count := v_count + 1;
    exception when others or query_canceled then
      v_count := v_count + guestpass.defer('reminders', v_seen.tablo_id, v_seen.user_id, sqlerrm)::integer;
    end;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.remind from public, anon, authenticated;

-- For `guestpass doctor`.
create or replace function public.guestpass_late_reminders(p_days integer[]) returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('count', (
    select count(*) from public.client_invites i
    where i.is_pending and i.token_seed is not null and guestpass.reminder_due_at(i, p_days) < now() - interval '10 minutes'
  ));
end $$;
revoke all on function public.guestpass_late_reminders from public, anon, authenticated;
grant execute on function public.guestpass_late_reminders to service_role;

-- Access to a tablo that the host has binned counts, as the tablo may be restored.
create or replace function guestpass.has_any_access(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from guestpass.known_tablos(p_user_id) id
    where guestpass.tablo_role(id, p_user_id) is not null
      or (guestpass.grant_of(id, p_user_id)).user_id is not null and guestpass.tablo_name(id) is null
  );
end $$;
revoke all on function guestpass.has_any_access from public, anon, authenticated;

-- True for an account that guestpass made, that nobody has used and that has no access left. With p_spares_new, one that
-- guestpass has not enrolled is left for ten minutes to the invite that made it.
create or replace function guestpass.is_unused(p_user_id uuid, p_spares_new boolean default true) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
      select from auth.users u
      where u.id = p_user_id and u.last_sign_in_at is null and u.raw_app_meta_data -> 'is_client' = 'true'
        and u.encrypted_password = '$2a$10$' || repeat('.', 53) and u.deleted_at is null
        -- Deleting the account would lift the ban.
        and (u.banned_until > now()) is not true
        and (not p_spares_new or exists (select from guestpass.clients c where c.user_id = p_user_id) or u.created_at < now() - interval '10 minutes')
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
create or replace function guestpass.delete_if_unused(p_user_id uuid, p_spares_new boolean default true) returns boolean
language plpgsql set search_path = '' as $$
begin
  if not guestpass.try_lock_client(p_user_id) and exists (select from guestpass.clients where user_id = p_user_id) then
    return false;
  end if;
  perform from auth.users where id = p_user_id for update skip locked;
  if not found or not guestpass.is_unused(p_user_id, p_spares_new) then
    return false;
  end if;
  -- The invites outlive the account, so that their links say what became of them.
  update public.client_invites set user_id = null, is_pending = false, cancelled_at = coalesce(cancelled_at, now())
  where user_id = p_user_id;
  delete from auth.users where id = p_user_id;
  return true;
end $$;
revoke all on function guestpass.delete_if_unused from public, anon, authenticated;

-- Clients without a row in guestpass.grants are the likely ones. The other accounts are looked at too, as the host can
-- withdraw access by itself. Of each, a thousand are read by their ids from a random one on, so that auth.users is not
-- scanned, and those which stay do not hold up the rest.
create or replace function guestpass.likely_unused_accounts() returns setof uuid
language plpgsql set search_path = '' set enable_seqscan = off as $$
declare
  c_most constant integer := 1000;
  v_from constant uuid := gen_random_uuid();
  v_ids constant uuid[] := array(
    (select c.user_id from guestpass.clients c where c.user_id >= v_from and not exists (select from guestpass.grants g where g.user_id = c.user_id) order by 1 limit c_most)
    union all
    (select c.user_id from guestpass.clients c where c.user_id < v_from and not exists (select from guestpass.grants g where g.user_id = c.user_id) order by 1 limit c_most)
    limit c_most
  ) || array(
    (select id from auth.users where id >= v_from order by id limit c_most) union all (select id from auth.users where id < v_from order by id limit c_most)
    limit c_most
  );
begin
  return query
    select each from unnest(v_ids) with ordinality drawn (each, place)
    where (select u.last_sign_in_at is null and u.raw_app_meta_data -> 'is_client' = 'true' from auth.users u where u.id = each)
    group by each order by min(place);
end $$;
revoke all on function guestpass.likely_unused_accounts from public, anon, authenticated;

-- With p_unless_within_seconds it does nothing that soon after another batch, as in each of a function's new isolates.
create or replace function public.guestpass_delete_unused_accounts(p_unless_within_seconds integer default null) returns json
language plpgsql security definer set search_path = '' set lock_timeout = '200ms' as $$
declare
  c_batch constant integer := 50;
  v_started timestamptz;
  v_user_id uuid;
  v_deleted integer := 0;
  v_problem text;
begin
  perform guestpass.require_service_role();
  if exists (select from guestpass.rounds where job = 'unused accounts' and ran_at > now() - make_interval(secs => p_unless_within_seconds)) then
    return json_build_object('more', false);
  elsif not guestpass.try_take_turn() then
    return json_build_object('more', false, 'passedOver', true);
  end if;
  -- A deferred foreign key must fail one delete, and not the commit of all.
  set constraints all immediate;
  for v_user_id in select guestpass.likely_unused_accounts() loop
    v_started := coalesce(v_started, clock_timestamp());
    exit when v_deleted = c_batch or guestpass.is_out_of_time(v_started);
    begin
      continue when not guestpass.is_unused(v_user_id);
      v_deleted := v_deleted + guestpass.delete_if_unused(v_user_id)::integer;
    exception
      -- A row of the host's needs the account, or is in use just now.
      when integrity_constraint_violation or lock_not_available then null;
      when others or query_canceled then v_problem := sqlerrm;
    end;
  end loop;
  perform guestpass.note_round('unused accounts');
  return json_build_object(
    'more', v_deleted = c_batch or (v_deleted > 0 and guestpass.was_cut_short()), 'passedOver', guestpass.has_passed_over(), 'problem', v_problem
  );
end $$;
revoke all on function public.guestpass_delete_unused_accounts from public, anon, authenticated;
grant execute on function public.guestpass_delete_unused_accounts to service_role;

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
    when not v_has_access and guestpass.tablo_name(p_invite.tablo_id) is null then 'invite_not_found'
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
  elsif v_state = 'invite_used' and guestpass.has_linked_identity(p_invite.user_id) then
    perform guestpass.refuse(v_state, p_sentence => 'This account is set up already. Sign in as you did before.');
  elsif v_state <> 'live' then
    perform guestpass.refuse(v_state);
  end if;
end $$;
revoke all on function guestpass.require_live from public, anon, authenticated;

-- What the holder of a link that does not work may still be told, so that a page makes no offer that would be refused.
-- The mail named the inviter. The tablo's id is given only to someone who can still open it.
create or replace function guestpass.dead_link_json(p_invite public.client_invites, p_code text, p_terms guestpass.terms) returns json
language plpgsql stable set search_path = '' as $$
declare
  v_has_access constant boolean := p_code = 'invite_used' and not guestpass.is_invite_of_deleted_tablo(p_invite.tablo_id, p_invite.id)
    and guestpass.has_access(p_invite.tablo_id, p_invite.user_id);
begin
  return json_build_object(
    'reason', case
      when p_code = 'invite_used' then case when not v_has_access then 'access_ended' end
      when p_code <> 'invite_expired' then null
      when guestpass.has_outlived_access(p_invite) then 'access_ended'
      when not guestpass.has_renewals_left(guestpass.pending_invite(p_invite.tablo_id, p_invite.user_id))
        or not guestpass.is_domain_allowed(p_invite.invited_email, p_terms.allowed_domains, p_terms.blocked_domains)
        or p_invite.invite_type = 'member' and p_terms.invites_members is not true
        then 'not_renewable'
    end,
    'tabloId', case when v_has_access then p_invite.tablo_id end,
    'locale', coalesce(p_invite.locale, guestpass.locale_of(p_invite.tablo_id, p_invite.user_id)),
    'inviterName', guestpass.inviter_name(p_invite.invited_by)
  );
end $$;
revoke all on function guestpass.dead_link_json from public, anon, authenticated;

-- With p_terms, a link that was real is refused in the answer and not by an error, which has no room for the details.
create or replace function public.guestpass_read_link(p_token_hash text, p_terms json default null) returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_invite public.client_invites;
  v_sentence text;
begin
  perform guestpass.require_service_role();
  v_invite := guestpass.find_link(p_token_hash);
  begin
    perform guestpass.require_live(v_invite);
  exception when sqlstate 'GP001' then
    if p_terms is null or sqlerrm = 'invite_not_found' then
      raise;
    end if;
    get stacked diagnostics v_sentence = pg_exception_hint;
    return json_build_object(
      'code', sqlerrm, 'sentence', nullif(v_sentence, ''),
      'link', guestpass.dead_link_json(v_invite, sqlerrm, json_populate_record(null::guestpass.terms, p_terms))
    );
  end;
  return json_build_object(
    'email', v_invite.invited_email,
    'name', guestpass.name_in(v_invite.tablo_id, v_invite.user_id),
    'tabloId', v_invite.tablo_id,
    'tabloName', guestpass.tablo_name(v_invite.tablo_id),
    'expiresAt', guestpass.link_expiry(v_invite),
    'accessEndsAt', guestpass.access_end(v_invite.tablo_id, v_invite.user_id) at time zone 'UTC',
    'locale', coalesce(v_invite.locale, guestpass.locale_of(v_invite.tablo_id, v_invite.user_id)),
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
      select email, encrypted_password, last_sign_in_at, raw_user_meta_data, raw_app_meta_data
      from auth.users where id = listed.id and deleted_at is null offset 0
    ) u on true
    left join lateral (
      select role, ends_at, granted_at, invited_by, name,
        case when member_listed_as is not null and not guestpass_host.is_client(user_id) then member_listed_as end as member_id
      from guestpass.grants where tablo_id = p_tablo_id and user_id = listed.id offset 0
    ) g on true,
    lateral (
      select
        coalesce(g.member_id, listed.id) as "userId",
        coalesce(case when g.member_id <> listed.id then guestpass.address_known_to(p_tablo_id, listed.id) else u.email end, '') as email,
        -- As in guestpass.name_in.
        coalesce(case
          when (g.member_id <> listed.id) is not true and u.raw_user_meta_data ?| '{full_name,name}'
            then guestpass.own_name(u.raw_user_meta_data, u.raw_app_meta_data)
        end, g.name) as name,
        -- For a client, as in guestpass.account_of.
        coalesce(
          g.member_id = listed.id,
          coalesce(u.encrypted_password, '') not in ('', '$2a$10$' || repeat('.', 53))
            and sha256(convert_to(u.encrypted_password, 'UTF8'))
              is distinct from (select unseen_password_digest from guestpass.clients where user_id = listed.id)
            or coalesce((select true from auth.identities where user_id = listed.id and provider not in ('email', 'phone') limit 1), false)
        ) as onboarded,
        coalesce(g.role, v_default_role) as role,
        -- Without a zone, in which the last day of 9999 might have a fifth digit.
        g.ends_at at time zone 'UTC' as "accessEndsAt",
        case
          when (g.member_id <> listed.id or u.last_sign_in_at < g.granted_at) is not true then u.last_sign_in_at
        end as "lastSignInAt",
        g.invited_by as "invitedBy",
        (
          select m.state from guestpass.outbox m
          where m.user_id = listed.id and m.created_at >= coalesce(g.granted_at, '-infinity') and m.tablo_id = p_tablo_id
            and m.kind = 'notification' and m.state <> 'dropped'
          order by m.created_at desc limit 1
        ) as delivery
    ) entry
    where case when g.ends_at <= now() then not guestpass.is_shut_out(g.ends_at) else true end
  );
end $$;
revoke all on function guestpass.client_entries from public, anon, authenticated;

-- By id, which is how the adapter pages. With p_by_address, p_after_address is that of the row p_after.
create or replace function public.guestpass_list_clients(
  p_caller uuid, p_tablo_id text, p_after uuid, p_limit integer, p_mfa text default 'never',
  p_search text default null, p_by_address boolean default false, p_after_address text default null
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_after uuid;
  v_listed_ids uuid[];
  v_ids uuid[];
  v_wanted integer := p_limit;
  v_page json[] := '{}'::json[];
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  v_after := coalesce(p_after, '00000000-0000-0000-0000-000000000000');
  if p_search is not null or p_by_address then
    return json_build_object('rows', guestpass.find_clients(p_tablo_id, p_search, p_by_address, p_after_address, v_after, p_limit));
  end if;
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

-- The tablo's invites with ids between p_above and p_below that somebody can still use, newest first. It is
-- one query, since a PL/pgSQL call for each row costs more than the reads. So its `case` repeats the rules of
-- guestpass.invite_obstacle and guestpass.account_of, and its name that of guestpass.name_in.
--
-- `offset 0` keeps each join a look-up, and without sorts the index is read no further than the page. JIT
-- would take the cost of a disabled sort for that of a long query.
create or replace function guestpass.pending_invites(
  p_tablo_id text, p_above bigint, p_below bigint, p_limit integer, p_bypasses_adapter boolean, p_search text default null
) returns json
language plpgsql stable set search_path = '' set enable_sort = off set jit = off as $$
begin
  return (
    select coalesce(json_agg(page), '[]') from (select * from (
      select
        i.id,
        -- Where a resend would go. A member's new address is not the admin's to know.
        coalesce(case when i.invite_type <> 'member' then u.email end, i.invited_email) as email,
        coalesce(case
          when i.invite_type <> 'member' and u.raw_user_meta_data ?| '{full_name,name}'
            then guestpass.own_name(u.raw_user_meta_data, u.raw_app_meta_data)
        end, g.name) as name,
        case
          when i.invite_type in ('setup', 'member') and i.expires_at > now() and u.email = i.invited_email then 'pending'
          else 'expired'
        end as status,
        -- A host's magic-link table may have allowed nulls.
        coalesce(i.created_at, 'epoch') as "createdAt",
        coalesce(least(i.expires_at, g.ends_at), i.created_at, 'epoch') as "expiresAt",
        i.invited_by as "invitedBy",
        coalesce(g.role, (select guestpass.default_role())) as role,
        g.ends_at at time zone 'UTC' as "accessEndsAt",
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
        select email, role, encrypted_password, banned_until, last_sign_in_at, raw_user_meta_data, raw_app_meta_data from auth.users
        where id = i.user_id and deleted_at is null offset 0
      ) u on true
      left join lateral (
        select role, ends_at, granted_at, member_listed_as, name from guestpass.grants
        where tablo_id = p_tablo_id and user_id = i.user_id offset 0
      ) g on true
      where case
        -- A magic-link row that never had an account.
        when i.user_id is null then true
        when coalesce(u.email, '') = '' or u.banned_until > now() or g.ends_at <= now() then false
        when i.invite_type = 'member'
          then g.member_listed_as <> i.user_id and not guestpass_host.is_client(i.user_id)
        when coalesce(u.encrypted_password, '') not in ('', '$2a$10$' || repeat('.', 53))
          and sha256(convert_to(u.encrypted_password, 'UTF8'))
            is distinct from (select unseen_password_digest from guestpass.clients where user_id = i.user_id)
          then false
        when (select true from auth.identities where user_id = i.user_id and provider not in ('email', 'phone') limit 1) then false
        when p_bypasses_adapter then u.role = 'guestpass_client'
          and (select true from guestpass.access a where a.tablo_id = p_tablo_id and a.user_id = i.user_id)
        else guestpass.tablo_role(p_tablo_id, i.user_id) is not null and guestpass_host.is_client(i.user_id)
      end
      order by i.id desc
    ) usable where p_search is null or guestpass.is_found_by(p_search, email, name) limit p_limit) page
  );
end $$;
revoke all on function guestpass.pending_invites from public, anon, authenticated;

create or replace function public.guestpass_list_pending(
  p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer, p_mfa text default 'never', p_search text default null
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  return json_build_object('rows', guestpass.pending_invites(
    p_tablo_id, (guestpass.last_deletion(p_tablo_id)).last_invite_id, coalesce(p_after, 9223372036854775807), p_limit,
    guestpass.can_bypass_adapter(p_tablo_id), p_search
  ));
end $$;
revoke all on function public.guestpass_list_pending from public, anon, authenticated;
grant execute on function public.guestpass_list_pending to service_role;

create or replace function guestpass.is_found_by(p_search text, p_email text, p_name text) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return strpos(lower(p_email), lower(p_search)) > 0 or strpos(lower(coalesce(p_name, '')), lower(p_search)) > 0;
end $$;
revoke all on function guestpass.is_found_by from public, anon, authenticated;

-- A page of the list of clients, by address or else by id. The adapter can neither search nor sort, so this reads all of the tablo's.
create or replace function guestpass.find_clients(
  p_tablo_id text, p_search text, p_by_address boolean, p_after_address text, p_after uuid, p_limit integer
) returns json[]
language plpgsql stable set search_path = '' as $$
declare
  v_ids constant uuid[] := guestpass.next_clients(p_tablo_id, '00000000-0000-0000-0000-000000000000', 2147483647) || array(
    select user_id from guestpass.grants
    where tablo_id = p_tablo_id and member_listed_as is not null and not guestpass_host.is_client(user_id)
  );
begin
  return array(
    select entry
    from unnest(guestpass.client_entries(p_tablo_id, v_ids)) entry,
      json_to_record(entry) listed ("userId" uuid, email text, name text),
      lateral (select case when p_by_address then email else '' end collate "C") sort (address)
    where (address, "userId") > (coalesce(p_after_address, ''), p_after) and (p_search is null or guestpass.is_found_by(p_search, email, name))
    order by address, "userId" limit p_limit
  );
end $$;
revoke all on function guestpass.find_clients from public, anon, authenticated;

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
  perform guestpass.update_mail_terms(v_ids, false) where v_ids is not null;
  update guestpass.outbox m set
    problem = null, attempts = attempts + 1, next_attempt_at = clock_timestamp() + make_interval(secs => p_lease_seconds),
    batch_id = v_batches[array_position(v_ids, id)], body_version = guestpass.body_version_for(m, p_body_version)
  where id = any (v_ids);
  return array(select m from guestpass.outbox m where id = any (v_ids) and batch_id is null)
    || array(select m from guestpass.outbox m where batch_id = any (v_batches));
end $$;
revoke all on function guestpass.claim_batches from public, anon, authenticated;

-- As much of a tablo's or a person's name as mail needs: 150 characters, and one to show that there were more.
create or replace function guestpass.short_name(p_name text) returns text
language plpgsql immutable set search_path = '' as $$
declare
  v_start constant text := left(p_name, 2000);
begin
  if length(v_start) <= 151 then
    return v_start;
  end if;
  return left(btrim(regexp_replace(v_start, '[ [:cntrl:]]+', ' ', 'g')), 151);
end $$;
revoke all on function guestpass.short_name from public, anon, authenticated;

-- Brings locked mail to guests up to date before it is claimed: its language, and an invitation's role and end date.
-- A request that Resend may have accepted must be repeated as it was.
create or replace function guestpass.update_mail_terms(p_ids uuid[], p_is_smtp boolean) returns void
language plpgsql set search_path = '' set enable_seqscan = off as $$
begin
  with current as materialized (
    select m.id, coalesce(m.locale, g.locale, c.locale) as locale,
      case when is_invitation then coalesce(g.role, guestpass.default_role()) end as role,
      case when is_invitation then g.ends_at else m.access_ends_at end as ends_at,
      case when is_invitation then g.ends_offset else m.access_ends_offset end as ends_offset
    from guestpass.outbox m
    join lateral (select locale from guestpass.clients where user_id = m.user_id offset 0) c on true
    join lateral (select * from guestpass.grants where tablo_id = m.tablo_id and user_id = m.user_id offset 0) g on true,
    lateral (select m.kind in ('setup', 'notification', 'reminder', 'member_invite', 'member_reminder')) kind (is_invitation)
    where m.id = any (p_ids) and m.recipient_id is null and (p_is_smtp or m.attempts = m.unsent_attempts)
  )
  update guestpass.outbox m set
    locale = t.locale, role = t.role, access_ends_at = t.ends_at, access_ends_offset = t.ends_offset,
    expires_at = case
      when m.expires_at is null or m.access_ends_at is not distinct from t.ends_at then m.expires_at
      else coalesce(least((guestpass.invite_of(m)).expires_at, t.ends_at), m.expires_at)
    end
  from current t
  where m.id = any (p_ids) and m.id = t.id
    and (m.locale, m.role, m.access_ends_at, m.access_ends_offset) is distinct from (t.locale, t.role, t.ends_at, t.ends_offset);
end $$;
revoke all on function guestpass.update_mail_terms from public, anon, authenticated;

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
    'throttledAttempts', p_mail.throttled_attempts,
    'mayHaveBeenSent', p_mail.attempts > p_mail.unsent_attempts + 1,
    'bodyVersion', p_body_version,
    'batchId', p_mail.batch_id,
    'isDayOld', p_mail.created_at < now() - interval '25 hours',
    'obsolete', guestpass.is_mail_obsolete(p_mail, v_invite),
    'userId', p_mail.user_id,
    'email', p_mail.email,
    'name', p_mail.recipient_name,
    'hasLinkedIdentity', p_mail.kind = 'notification' and guestpass.has_linked_identity(p_mail.user_id),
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
    'role', p_mail.role,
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
  return guestpass.tablo_name(p_tablo_id) is not null and guestpass.is_tablo_shown(p_tablo_id, p_user_id);
end $$;
revoke all on function guestpass.is_tablo_visible from public, anon, authenticated;

-- Looks at the mails that were looked at longest ago, and gives how many it queued.
create or replace function guestpass.requeue_restored_mail(p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_started constant timestamptz := clock_timestamp();
  v_mail guestpass.outbox;
  v_count integer := 0;
begin
  for v_mail in select * from guestpass.outbox where awaits_restore order by next_attempt_at limit p_limit loop
    exit when guestpass.is_out_of_time(v_started);
    continue when not guestpass.try_lock_client(v_mail.user_id);
    update guestpass.outbox set next_attempt_at = now() where id = v_mail.id and awaits_restore;
    continue when not found;
    begin
      v_count := v_count + guestpass.requeue_if_restored(v_mail)::integer;
      perform guestpass.end_deferral('mail', v_mail.tablo_id, v_mail.user_id);
    exception when others or query_canceled then
      perform guestpass.defer('mail', v_mail.tablo_id, v_mail.user_id, sqlerrm);
    end;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.requeue_restored_mail from public, anon, authenticated;

-- The mail is copied, because the old row's id may have been used as an idempotency key.
create or replace function guestpass.requeue_if_restored(p_mail guestpass.outbox) returns boolean
language plpgsql set search_path = '' as $$
begin
  if not guestpass.is_tablo_visible(p_mail.tablo_id, p_mail.user_id) then
    return false;
  end if;
  update guestpass.outbox set awaits_restore = false where id = p_mail.id;
  insert into guestpass.outbox (
    kind, user_id, recipient_id, email, client_email, tablo_id, invite_id, locale, tablo_name, inviter_name,
    inviter_email, expires_at, access_ends_at, access_ends_offset, personal_message, recipient_name
  )
  select kind, user_id, recipient_id, email, client_email, tablo_id, invite_id, locale, tablo_name, inviter_name,
    inviter_email, expires_at, access_ends_at, access_ends_offset, personal_message, recipient_name
  from guestpass.outbox m
  where id = p_mail.id and guestpass.is_mail_current(p_mail, guestpass.invite_of(p_mail)) and not exists (
    select from guestpass.outbox later
    where later.user_id = m.user_id and later.created_at > m.created_at and later.tablo_id = m.tablo_id
      and later.kind = m.kind and later.state <> 'dropped'
  );
  return found;
end $$;
revoke all on function guestpass.requeue_if_restored from public, anon, authenticated;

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
    set next_attempt_at = now() + make_interval(secs => coalesce(v_report.retry_seconds, 0)),
      throttled_attempts = greatest(throttled_attempts, v_report.throttled_attempts)
    where id = v_report.id and state = 'queued' and attempts = v_report.attempt
    returning * into v_mail;
    continue when not found or v_report.outcome not in ('failed', 'obsolete');
    begin
      perform guestpass.give_up_mail(v_mail, v_report.outcome = 'obsolete', p_notify_inviter);
    exception when others then
      perform guestpass.put_off_mail(v_mail.id, sqlerrm);
    end;
  end loop;
end $$;
revoke all on function guestpass.record_mail_reports from public, anon, authenticated;

create or replace function guestpass.give_up_mail(p_mail guestpass.outbox, p_is_obsolete boolean, p_notify_inviter boolean) returns void
language plpgsql set search_path = '' as $$
begin
  if guestpass.drop_if_tablo_is_hidden(p_mail) then
    return;
  -- A reminder or a warning that is no longer needed is nobody's bad news.
  elsif p_mail.kind in ('reminder', 'member_reminder', 'access_ending')
    and (p_is_obsolete or not guestpass.is_mail_current(p_mail, guestpass.invite_of(p_mail)))
  then
    perform guestpass.advance_mail(p_mail.id, 'dropped', null, false);
  else
    perform guestpass.advance_mail(p_mail.id, 'failed', null, p_notify_inviter);
  end if;
end $$;
revoke all on function guestpass.give_up_mail from public, anon, authenticated;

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
  perform guestpass.update_mail_terms(v_due, p_is_smtp) where v_due <> '{}';
  with claimed as (
    update guestpass.outbox m
    set problem = null, attempts = attempts + 1, next_attempt_at = clock_timestamp() + make_interval(secs => p_lease_seconds),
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
-- that knows of none of these, and gets no batch's mail. `more` says that the time went on putting mail off.
create or replace function public.guestpass_mail_exchange(
  p_reports json, p_limit integer, p_lease_seconds integer,
  p_kinds text[] default '{setup,notification,password_set}', p_notify_inviter boolean default false,
  p_batch_size integer default null, p_body_version integer default 1
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_reports guestpass.mail_report[];
  v_claimed guestpass.outbox[];
  v_deadline timestamptz;
  v_unexplained integer := 0;
begin
  perform guestpass.require_service_role();
  v_reports := array(
    select r from json_populate_recordset(null::guestpass.mail_report, p_reports) r
  );
  if cardinality(v_reports) > 0 then
    perform guestpass.record_mail_reports(v_reports, p_notify_inviter);
  end if;

  v_deadline := clock_timestamp() + interval '1 s';
  -- Each mail is tried by itself only after the host's code has failed a claim.
  while clock_timestamp() < v_deadline loop
    begin
      if p_batch_size > 0 then
        v_claimed := guestpass.claim_batches(p_limit, p_lease_seconds, p_kinds, p_batch_size, p_body_version);
      else
        v_claimed := guestpass.claim_singly(p_limit, p_lease_seconds, p_kinds, p_batch_size is not null);
      end if;
      return json_build_object('rows', array(
        select guestpass.mail_json(m, case when p_batch_size > 0 then m.body_version else p_body_version end)
        from unnest(v_claimed) m order by m.created_at, m.id
      ));
    exception when others then
      -- Another sender may have taken the failing mail since, or it lies behind mail that this one cannot claim.
      -- An error that keeps coming without such a mail is not a mail's.
      if guestpass.put_off_failing_mail(p_limit * greatest(p_batch_size, 1) * (1 + 100 * v_unexplained), p_kinds) = 0 then
        v_unexplained := v_unexplained + 1;
        if v_unexplained = 5 then
          raise;
        end if;
        perform pg_sleep(0.02);
      end if;
    end;
  end loop;
  return json_build_object('rows', '{}'::json[], 'more', true);
end $$;
revoke all on function public.guestpass_mail_exchange from public, anon, authenticated;
grant execute on function public.guestpass_mail_exchange to service_role;

-- Stores the hashes of the tokens that a changed secret key gives for these mails' invites. p_hashes has a hash for
-- each mail's id. A released sender gives one mail, by the first two arguments.
create or replace function public.guestpass_mail_rekey(p_mail_id uuid default null, p_token_hash text default null, p_hashes jsonb default null) returns json
language plpgsql security definer set search_path = '' as $$
declare
  v_hashes jsonb;
  v_ids uuid[];
begin
  perform guestpass.require_service_role();
  v_hashes := coalesce(p_hashes, jsonb_build_object(p_mail_id, p_token_hash));
  v_ids := array(select jsonb_object_keys(v_hashes)::uuid);
  perform guestpass.lock_clients(array(select user_id from guestpass.outbox where id = any (v_ids)));
  with stale as materialized (
    select distinct i.id, i.invite_token, v_hashes ->> m.id::text as new_token
    from guestpass.outbox m join public.client_invites i on i.id = m.invite_id
    where m.id = any (v_ids) and i.invite_token <> v_hashes ->> m.id::text
  ), kept as (
    insert into guestpass.earlier_links (token_hash, invite_id) select invite_token, id from stale on conflict do nothing
  )
  update public.client_invites i set invite_token = stale.new_token from stale where i.id = stale.id;
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_mail_rekey from public, anon, authenticated;
grant execute on function public.guestpass_mail_rekey to service_role;

-- The older the mail, the longer it waits.
create or replace function guestpass.put_off_mail(p_id uuid, p_problem text) returns void
language plpgsql set search_path = '' as $$
begin
  update guestpass.outbox
  set problem = left(p_problem, 200), next_attempt_at = clock_timestamp() + least(greatest((now() - created_at) / 4, interval '5 s'), interval '15 minutes')
  where id = p_id and state = 'queued';
end $$;
revoke all on function guestpass.put_off_mail from public, anon, authenticated;

-- Goes through the due mail until p_wanted have passed, or for a second. Gives how many it put off.
create or replace function guestpass.put_off_failing_mail(p_wanted integer, p_kinds text[]) returns integer
language plpgsql set search_path = '' as $$
declare
  v_deadline constant timestamptz := clock_timestamp() + interval '1 s';
  v_mail guestpass.outbox;
  v_passed integer := 0;
  v_count integer := 0;
begin
  for v_mail in
    select * from guestpass.outbox where state = 'queued' and next_attempt_at <= now() and kind = any (p_kinds) order by next_attempt_at for update skip locked
  loop
    begin
      perform guestpass.is_mail_current(v_mail, guestpass.invite_of(v_mail));
      v_passed := v_passed + 1;
    exception when others then
      perform guestpass.put_off_mail(v_mail.id, sqlerrm);
      v_count := v_count + 1;
    end;
    exit when v_passed >= p_wanted or clock_timestamp() > v_deadline;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.put_off_failing_mail from public, anon, authenticated;

-- A batch that Resend may have accepted is repeated whole, so a mail in it counts as current if the host's code cannot say.
create or replace function guestpass.is_mail_obsolete(p_mail guestpass.outbox, p_invite public.client_invites) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if p_mail.state <> 'queued' or p_mail.batch_id is null or p_mail.attempts <= 1 then
    return p_mail.state <> 'queued' or not guestpass.is_mail_current(p_mail, p_invite);
  end if;
  begin
    return not guestpass.is_mail_current(p_mail, p_invite);
  exception when others then
    return false;
  end;
end $$;
revoke all on function guestpass.is_mail_obsolete from public, anon, authenticated;

-- Without the adapter's optional client_tablos, a client may have a tablo that guestpass does not know of.
create or replace function guestpass.is_guest_anywhere(p_user guestpass.account) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_user.is_client and not guestpass.adapter_has('client_tablos')
    or exists (select from guestpass.known_tablos(p_user.user_id) id where guestpass.is_guest_in(id, p_user));
end $$;
revoke all on function guestpass.is_guest_anywhere from public, anon, authenticated;

-- p_tablo_id may be null.
create or replace function public.guestpass_me(p_caller uuid, p_mfa text, p_tablo_id text, p_has_client_token boolean) returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_caller guestpass.account;
  v_is_guest_here boolean := false;
  v_is_admin boolean := false;
  v_has_access boolean;
  v_grant guestpass.grants;
begin
  perform guestpass.require_service_role();
  v_caller := guestpass.require_user(p_caller, p_mfa);
  if p_tablo_id is not null then
    v_is_guest_here := guestpass.is_guest_in(p_tablo_id, v_caller);
    v_is_admin := not (v_caller.is_client or p_has_client_token) and guestpass.tablo_role(p_tablo_id, p_caller) is not distinct from 'admin';
    v_grant := guestpass.grant_of(p_tablo_id, p_caller);
  end if;
  v_has_access := v_is_guest_here or guestpass.is_guest_anywhere(v_caller);
  return json_build_object(
    'userId', p_caller,
    'email', coalesce(v_caller.email, ''),
    'kind', case when v_caller.is_client then 'client' else 'member' end,
    -- An invite that a member has not accepted does not change their language.
    'locale', case when v_caller.is_client or v_has_access then guestpass.locale_of(case when v_is_guest_here then p_tablo_id end, p_caller) end,
    'hasAccess', v_has_access,
    'hasPendingInvite', exists (
      select from public.client_invites i
      where i.user_id = p_caller and i.is_pending and case when i.invite_type = 'member' then guestpass.link_state(i) = 'live' end
    ),
    'isAdmin', v_is_admin,
    'access', case when v_is_guest_here then
      json_build_object('role', coalesce(v_grant.role, guestpass.default_role()), 'endsAt', v_grant.ends_at at time zone 'UTC')
    end
  );
end $$;
revoke all on function public.guestpass_me from public, anon, authenticated;
grant execute on function public.guestpass_me to service_role;

-- An API that does not know INVITE_MEMBERS leaves invites_members null.
create or replace function guestpass.can_invite_member(p_terms guestpass.terms, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_terms.invites_members is true and guestpass.is_confined()
    and guestpass.tablo_role(p_terms.tablo_id, p_user_id) is distinct from 'admin';
end $$;
revoke all on function guestpass.can_invite_member from public, anon, authenticated;

-- Moves a locked client's access out of the adapter, where it would become a member's. Access to a tablo
-- that the host has binned moves too, as the tablo may be restored.
create or replace function guestpass.move_access_to_guestpass(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_tablo_id text;
  v_exists boolean;
begin
  foreach v_tablo_id in array array(select id from guestpass.known_tablos(p_user_id) id order by id) loop
    v_exists := guestpass.tablo_name(v_tablo_id) is not null;
    if v_exists then
      perform guestpass.lock_tablo(v_tablo_id);
    end if;
    if guestpass.has_access(v_tablo_id, p_user_id)
      or not v_exists and (guestpass.grant_of(v_tablo_id, p_user_id)).user_id is not null
        and v_tablo_id in (select guestpass.ask_adapter('client_tablos', p_user_id::text))
    then
      insert into guestpass.events (tablo_id, type, email, user_id, actor_id)
      values (v_tablo_id, 'promoted', coalesce(guestpass.address_of(p_user_id), ''), p_user_id, p_user_id);
      perform guestpass.revoke_access(v_tablo_id, p_user_id, p_stays_as_member => true);
    else
      perform guestpass.withdraw(v_tablo_id, p_user_id);
    end if;
  end loop;
end $$;
revoke all on function guestpass.move_access_to_guestpass from public, anon, authenticated;

create or replace function public.guestpass_guest_support() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object(
    'confined', guestpass.is_confined(),
    'hasMarkMember', guestpass.adapter_has('mark_member'),
    'hasClientTablos', guestpass.adapter_has('client_tablos')
  );
end $$;
revoke all on function public.guestpass_guest_support from public, anon, authenticated;
grant execute on function public.guestpass_guest_support to service_role;

-- Apps often fill in the address for a missing name, and an erasure would not find it there.
create or replace function guestpass.as_name(p_text text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return case when p_text !~ '\S@\S' then nullif(btrim(guestpass.short_name(p_text)), '') end;
end $$;
revoke all on function guestpass.as_name from public, anon, authenticated;

-- The name that the person gave themselves, if any.
create or replace function guestpass.own_name(p_user_metadata jsonb, p_app_metadata jsonb) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.as_name(coalesce(nullif(p_user_metadata ->> 'full_name', p_app_metadata ->> 'invited_as'), p_user_metadata ->> 'name'));
end $$;
revoke all on function guestpass.own_name from public, anon, authenticated;

-- What this tablo's lists, links and mail call the person. The lists repeat this rule in their queries.
create or replace function guestpass.name_in(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_grant constant guestpass.grants := guestpass.grant_of(p_tablo_id, p_user_id);
begin
  if v_grant.member_listed_as <> p_user_id then
    return v_grant.name;
  end if;
  return coalesce((select guestpass.own_name(raw_user_meta_data, raw_app_meta_data) from auth.users where id = p_user_id), v_grant.name);
end $$;
revoke all on function guestpass.name_in from public, anon, authenticated;

-- The adapter's name for a guest, unless it may stem from what another tablo's admin typed.
create or replace function guestpass.hosts_name_in(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  if exists (select from auth.users where id = p_user_id and raw_app_meta_data ? 'invited_as') then
    return guestpass.name_in(p_tablo_id, p_user_id);
  end if;
  return guestpass.name_of(p_user_id);
end $$;
revoke all on function guestpass.hosts_name_in from public, anon, authenticated;

-- Stores the name that a locked client sent with their link. One that they left as it was filled in is still the admin's.
create or replace function guestpass.choose_name(p_tablo_id text, p_user_id uuid, p_name text) returns void
language plpgsql set search_path = '' as $$
begin
  update auth.users set
    raw_user_meta_data = coalesce(nullif(raw_user_meta_data, 'null'), '{}') || jsonb_build_object('full_name', p_name),
    raw_app_meta_data = case
      when p_name = (guestpass.grant_of(p_tablo_id, p_user_id)).name then coalesce(nullif(raw_app_meta_data, 'null'), '{}') || jsonb_build_object('invited_as', p_name)
      else raw_app_meta_data
    end
  where id = p_user_id;
  perform guestpass.call_hook('on_client_named', p_user_id::text, p_name);
end $$;
revoke all on function guestpass.choose_name from public, anon, authenticated;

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
    insert into guestpass.outbox (kind, user_id, email, tablo_id, locale, recipient_name, tablo_name)
    select distinct on (user_id) 'password_set', user_id, invited_email, tablo_id, locale, guestpass.name_in(tablo_id, user_id),
      coalesce(case when not guestpass.is_invite_of_deleted_tablo(tablo_id, id) then guestpass.short_name(guestpass.tablo_name(tablo_id)) end, '')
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
  p_token_hash text, p_attempt uuid, p_password_tag text, p_lease_seconds integer, p_name text default null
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
  if p_name is not null then
    perform guestpass.choose_name(v_invite.tablo_id, v_invite.user_id, p_name);
  end if;

  return json_build_object(
    'userId', v_invite.user_id, 'email', v_invite.invited_email, 'tabloId', v_invite.tablo_id
  );
end $$;
revoke all on function public.guestpass_claim_setup from public, anon, authenticated;
grant execute on function public.guestpass_claim_setup to service_role;

-- Null stands for all. p_is_reshaped says that the table's kind or keys change, and not only its columns or only_when.
create or replace function guestpass.affected_tables(p_table regclass, p_is_reshaped boolean default true) returns regclass[]
language plpgsql stable set search_path = '' as $$
declare
  v_leading constant regclass[] := case when p_is_reshaped then guestpass.tables_leading_to(p_table) else array[p_table] end;
  v_family constant regclass[] := case when p_is_reshaped then guestpass.with_descendants(p_table) else array[p_table] end;
begin
  -- These decide what the tenant is and who belongs to it.
  if guestpass.tablo_table() = any (v_leading) or (p_is_reshaped and (
    exists (select from guestpass.declared_tenant where members = any (v_leading))
    or exists (select from guestpass.shared_relations where case when kind = 'referenced' and relation = any (v_leading) then guestpass.user_column(relation) is not null end)
  )) then
    return null;
  end if;
  return v_family || guestpass.referenced_tables_below(v_family) || array(
    select relation from guestpass.shared_relations where kind in ('referenced', 'own') and relation = any (v_leading)
    union
    select relation from guestpass.allowed_writes where relation = any (v_leading)
    union
    select w.relation from guestpass.allowed_writes w join guestpass.links l on l.parent = w.relation where l.relation = p_table
    union
    select relation from guestpass.columns_read_by(p_table)
    union
    select to_regclass('storage.objects') from guestpass.shared_buckets where listed_in = any (v_leading)
  );
end $$;
revoke all on function guestpass.affected_tables from public, anon, authenticated;

-- Those that a bucket's call can change: Storage's own, and the tables whose columns decide who reads a file.
create or replace function guestpass.tables_affected_by_buckets() returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select unnest(array['storage.objects'::regclass, guestpass.tablo_table()])
    union select listed_in from guestpass.shared_buckets where listed_in is not null
    union select relation from guestpass.columns_read_by('storage.objects')
  );
end $$;
revoke all on function guestpass.tables_affected_by_buckets from public, anon, authenticated;

-- The table, and all that lead to it by keys or links.
create or replace function guestpass.tables_leading_to(p_table regclass) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive key (relation, parent) as materialized (
      select conrelid, confrelid from pg_constraint where contype = 'f'
      union all select relation, parent from guestpass.links
      union all select relation, parent from guestpass.shared_keys
    ), below (relation) as (
      select p_table::oid union select k.relation from below b join key k on k.parent = b.relation
    )
    select relation::regclass from below
  );
end $$;
revoke all on function guestpass.tables_leading_to from public, anon, authenticated;

-- The referenced tables that these tables point to, and those that such tables point to in turn.
create or replace function guestpass.referenced_tables_below(p_tables regclass[]) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive pointed (relation) as (
      select unnest(p_tables)
      union
      select s.relation from pointed p, guestpass.keys_of(p.relation) k, guestpass.shared_relations s
      where s.kind = 'referenced' and (s.relation = k.parent or case when k.parent = 'auth.users'::regclass then guestpass.user_column(s.relation) is not null end)
    )
    select relation from pointed
  );
end $$;
revoke all on function guestpass.referenced_tables_below from public, anon, authenticated;

-- What was affected before a call changed the records, and what is after.
create or replace function guestpass.either_affected(p_before regclass[], p_after regclass[]) returns regclass[]
language plpgsql immutable set search_path = '' as $$
begin
  return case when p_before is not null and p_after is not null then p_before || p_after end;
end $$;
revoke all on function guestpass.either_affected from public, anon, authenticated;

-- Each part is a column of the tablo's row or a literal.
create or replace function guestpass.path_parts(p_path text) returns table (place bigint, column_name text, literal text)
language plpgsql immutable set search_path = '' as $$
begin
  return query select number, part[1], part[2] from regexp_matches(p_path, '\{([^{}]+)\}|([^{}]+)', 'g') with ordinality each (part, number);
end $$;
revoke all on function guestpass.path_parts from public, anon, authenticated;

create or replace function guestpass.path_columns(p_path text) returns text[]
language plpgsql immutable set search_path = '' as $$
begin
  return array(select p.column_name from guestpass.path_parts(p_path) p where p.column_name is not null order by p.place);
end $$;
revoke all on function guestpass.path_columns from public, anon, authenticated;

-- The path under today's names of its columns.
create or replace function guestpass.current_path(p_path text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select string_agg(coalesce(p.literal, '{' || (guestpass.renamed_columns(guestpass.tablo_table(), array[p.column_name]))[1] || '}'), '' order by p.place)
    from guestpass.path_parts(p_path) p
  );
end $$;
revoke all on function guestpass.current_path from public, anon, authenticated;

-- Members write the tablo's columns, so one of those in the path must be one that no other tenant's tablo can have.
create or replace function guestpass.require_path(p_path text) returns void
language plpgsql stable set search_path = '' as $$
declare
  c_form constant text := '^([^{}]*\{[^{}]+\}/)+([^{}]*/)?$';
  v_tablos constant regclass := guestpass.tablo_table();
  v_columns constant text[] := guestpass.path_columns(p_path);
  v_example constant text := format('{%s}/', (guestpass.primary_key(v_tablos)).name);
  v_tenancy guestpass.tenancy;
begin
  if p_path !~ c_form then
    raise 'path => % must name a column of % in braces, and have a slash after each such name and at its end, so that 1 is no prefix of 10. Write it as: path => %',
      quote_literal(p_path), v_tablos, quote_literal(case when p_path || '/' ~ c_form then p_path || '/' else v_example end);
  end if;
  perform guestpass.require_columns(v_tablos, v_columns);
  if not guestpass.is_unique(v_tablos, v_columns) then
    v_tenancy := guestpass.tenancy();
    if (v_tenancy.path = '{}' or v_tenancy.path[1] = any (v_columns)) is not true then
      raise 'path => % names neither the tablo nor its tenant, so a member could point a tablo at another tenant''s folder. Declare the tenant with set_tenant, or write: path => %',
        quote_literal(p_path), quote_literal(p_path || v_example);
    end if;
  end if;
end $$;
revoke all on function guestpass.require_path from public, anon, authenticated;

-- That the object lies under the path of a tablo in which the guest has one of the roles. A value that is null, is
-- empty or holds a slash gives no folder.
create or replace function guestpass.sql_is_under_path(p_path text, p_roles text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  perform guestpass.require_path(p_path);
  return format(
    'objects.name ^@ any (array(select %s from %s visible_row where %s))',
    (
      select string_agg(case when p.literal is null then format('visible_row.%I::text', p.column_name) else quote_literal(p.literal) end, ' || ' order by p.place)
      from guestpass.path_parts(p_path) p
    ),
    guestpass.sql_visible_rows(guestpass.tablo_table(), guestpass.path_columns(p_path)),
    guestpass.sql_all_of(variadic guestpass.sql_has_role_in('visible_row.guestpass_tablo', p_roles) || array(
      select format('visible_row.%I::text ~ ''^[^/]+$''', name) from unnest(guestpass.path_columns(p_path)) name
    ))
  );
end $$;
revoke all on function guestpass.sql_is_under_path from public, anon, authenticated;

-- Which folder of an object's name tablo_id takes. Null where it is any other expression.
create or replace function guestpass.folder_of_tablo_id(p_bucket guestpass.shared_buckets) returns integer
language plpgsql stable set search_path = '' as $$
begin
  if p_bucket.tablo_id is null then
    return 1;
  end if;
  return (
    select coalesce(number[1], number[2])::integer from regexp_match(
      guestpass.printed_expression('storage.objects', p_bucket.tablo_id),
      '^\(+(?:split_part\(objects\.name, ''/''::text, (\d)\)|storage\.foldername\(objects\.name\)\)\[(\d)\])(?:\)::\w+)?\)+$'
    ) number
  );
end $$;
revoke all on function guestpass.folder_of_tablo_id from public, anon, authenticated;

-- The path that most likely says what tablo_id does.
create or replace function guestpass.likely_path(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_folder constant integer := coalesce(guestpass.folder_of_tablo_id(p_bucket), 1);
begin
  return case when v_folder > 1 then format('{%s}/', coalesce((guestpass.tenancy()).path[1], '<column>')) || repeat('{<column>}/', v_folder - 2) else '' end
    || format('{%s}/', (guestpass.primary_key(guestpass.tablo_table())).name);
end $$;
revoke all on function guestpass.likely_path from public, anon, authenticated;

-- Null where uploads are safe. With tablo_id a guest chooses every other folder of the name. That is allowed only for the
-- first folder, or for the second where only_when looks up the tablo's tenant, and likely_path then holds the upload.
create or replace function guestpass.upload_problem(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_folder constant integer := guestpass.folder_of_tablo_id(p_bucket);
begin
  if v_folder = 1 or (v_folder = 2 and exists (
    select from guestpass.expressions e join pg_rewrite r on r.ev_class = e.holder
    join pg_depend d on (d.classid, d.objid, d.refclassid, d.refobjid) = ('pg_rewrite'::regclass, r.oid, 'pg_class'::regclass, guestpass.tablo_table())
    where (e.relation, e.source) = ('storage.objects'::regclass, p_bucket.only_when)
      and guestpass.column_names(d.refobjid, array[d.refobjsubid::smallint]) = (guestpass.tenancy()).path[:1]
  )) then
    return null;
  end if;
  return 'With tablo_id, a client would choose the other folders of an upload''s name, and could write into another tenant''s. So its uploads need a path.';
end $$;
revoke all on function guestpass.upload_problem from public, anon, authenticated;

create or replace function guestpass.policy_checksums(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (
    select array[
      md5(coalesce(string_agg(concat(settings, pg_get_expr(p.polqual, p.polrelid), pg_get_expr(p.polwithcheck, p.polrelid)), '' order by p.polname), 'printed')),
      md5(coalesce(string_agg(concat(settings, p.polqual, p.polwithcheck), '' order by p.polname), 'parsed'))
    ]
    from guestpass.our_policies(p_table) p, concat(p.polname, p.polpermissive, p.polcmd, p.polroles::regrole[]) settings
  );
end $$;
revoke all on function guestpass.policy_checksums from public, anon, authenticated;

-- Null if the object is gone.
create or replace function guestpass.object_checksums(p_name text) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (
    select array[md5(concat(c.reloptions, pg_get_viewdef(c.oid))), md5(concat(c.reloptions, r.ev_action))]
    from pg_class c join pg_rewrite r on r.ev_class = c.oid and r.ev_type = '1' where c.oid = to_regclass(p_name)
    union all
    select array[md5(pg_get_functiondef(f.oid)), md5(concat(f.prosecdef, f.proconfig, f.prosqlbody, f.prosrc))]
    from pg_proc f where f.oid = to_regproc(p_name)
  );
end $$;
revoke all on function guestpass.object_checksums from public, anon, authenticated;

-- What a rename, a restore of a renamed table, or a change by hand leaves behind. The name is null for a table's policies.
create or replace function guestpass.printed_otherwise() returns table (relation regclass, name text, is_only_renamed boolean)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select each.relation, each.name, coalesce(each.written[2] = each.now[2], false) from (
      select w.relation, null, w.checksums, guestpass.policy_checksums(w.relation) from guestpass.written_policies w
      union all
      select w.relation, w.name, w.checksums, guestpass.object_checksums(w.name) from guestpass.written_objects w
      offset 0
    ) each (relation, name, written, now)
    where each.written[1] is distinct from each.now[1];
end $$;
revoke all on function guestpass.printed_otherwise from public, anon, authenticated;

-- The number of brackets and comparisons in SQL text. A rename leaves that as it is, and one more check does not.
create or replace function guestpass.shape_of(p_sql text) returns integer
language plpgsql immutable set search_path = '' as $$
begin
  return length(p_sql) - length(replace(replace(p_sql, '(', ''), '=', '')) + cardinality(string_to_array(p_sql, '/*guestpass '));
end $$;
revoke all on function guestpass.shape_of from public, anon, authenticated;

-- That the row p_alias points to the row p_parent_alias. Across types it is said both ways, so that an index
-- on either side can serve.
create or replace function guestpass.sql_key_matches(p_key guestpass.key, p_alias text, p_parent_alias text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_all_of(variadic array(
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
revoke all on function guestpass.sql_key_matches from public, anon, authenticated;

-- As for a foreign key, one null column is enough.
create or replace function guestpass.sql_is_unset(p_table regclass, p_columns text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_any_of(variadic array(select format('%s.%I is null', guestpass.alias(p_table), name) from unnest(p_columns) name));
end $$;
revoke all on function guestpass.sql_is_unset from public, anon, authenticated;

create or replace function guestpass.sql_holds_callers_id(p_table regclass, p_column text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    '%s.%I = (select guestpass_policy.uid()%s)', guestpass.alias(p_table), p_column,
    case when (guestpass.column_type(p_table, p_column)).typcategory = 'S' then '::text' end
  );
end $$;
revoke all on function guestpass.sql_holds_callers_id from public, anon, authenticated;

create or replace function guestpass.sql_all_of(variadic p_conditions text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.sql_joined(p_conditions, ' and ', p_neutral => 'true', p_deciding => 'false');
end $$;
revoke all on function guestpass.sql_all_of from public, anon, authenticated;

create or replace function guestpass.sql_any_of(variadic p_conditions text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.sql_joined(p_conditions, ' or ', p_neutral => 'false', p_deciding => 'true');
end $$;
revoke all on function guestpass.sql_any_of from public, anon, authenticated;

create or replace function guestpass.sql_joined(p_conditions text[], p_operator text, p_neutral text, p_deciding text) returns text
language plpgsql immutable set search_path = '' as $$
declare
  v_conditions constant text[] := array_remove(p_conditions, p_neutral);
begin
  if p_conditions is null or array_position(p_conditions, null) is not null then
    raise 'guestpass made a null condition, which is a fault of its own';
  elsif p_deciding = any (v_conditions) then
    return p_deciding;
  elsif v_conditions = '{}' then
    return p_neutral;
  end if;
  return '(' || array_to_string(v_conditions, p_operator) || ')';
end $$;
revoke all on function guestpass.sql_joined from public, anon, authenticated;

create or replace function guestpass.sql_is_not_true(p_condition text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return case p_condition when 'true' then 'false' when 'false' then 'true' else p_condition || ' is not true' end;
end $$;
revoke all on function guestpass.sql_is_not_true from public, anon, authenticated;

create or replace function guestpass.sql_exists_in(p_relation text, p_test text, p_alias text default 'visible_row') returns text
language plpgsql immutable set search_path = '' as $$
begin
  return case p_test when 'false' then 'false' else 'exists (select from ' || p_relation || ' ' || p_alias || ' where ' || p_test || ')' end;
end $$;
revoke all on function guestpass.sql_exists_in from public, anon, authenticated;

-- The same condition, in a form that the planner expects nearly every row to meet. It then stops at the first that does.
create or replace function guestpass.sql_mostly_true(p_condition text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return case when p_condition in ('true', 'false') then p_condition else format('nullif(%s, false) is not null', p_condition) end;
end $$;
revoke all on function guestpass.sql_mostly_true from public, anon, authenticated;

-- The columns of other tables that this table's expressions read. Left out are the conditions of writes, and the only_when of
-- rows that hang on the tablo or are the guest's own, which chooses among those rows alone. A function is taken to read each column that its text names.
create or replace function guestpass.columns_read_by(p_table regclass) returns table (relation regclass, name text)
language plpgsql stable set search_path = '' as $$
declare
  v_holders constant oid[] := array(
    select e.holder from guestpass.expressions e
    where e.relation = p_table and (guestpass.sharing_kind(p_table) is distinct from 'rows' or e.source is distinct from guestpass.only_when_source(p_table))
      and e.source in (select h.source from guestpass.host_expressions() h where (h.relation, h.purpose) = (p_table, 'reads'))
  );
begin
  if v_holders = '{}' then
    return;
  end if;
  return query
    with recursive used (catalog, oid, number) as (
      select 'pg_class'::regclass, unnest(v_holders), 0
      union
      select d.refclassid, d.refobjid, d.refobjsubid from used u
      join pg_rewrite r on u.catalog = 'pg_class'::regclass and r.ev_class = u.oid
      join pg_depend d on (d.classid, d.objid) = ('pg_rewrite'::regclass, r.oid)
    )
    select a.attrelid::regclass, a.attname::text collate "default"
    from used u join pg_attribute a on (u.catalog, u.oid, u.number) = ('pg_class'::regclass, a.attrelid, a.attnum) where a.attrelid <> p_table
    union
    select a.attrelid, a.attname::text collate "default"
    from guestpass.functions_called_by(array(select u.oid from used u where u.catalog = 'pg_proc'::regclass and guestpass.is_hosts_function(u.oid))) each,
      guestpass.relations_named_by(each) named join pg_attribute a on a.attrelid = named and a.attnum > 0 and not a.attisdropped
    where pg_get_functiondef(each) ~* ('(?<!\w)' || guestpass.as_pattern(a.attname) || '(?!\w)');
end $$;
revoke all on function guestpass.columns_read_by from public, anon, authenticated;

-- Those of the rule's table that no other check covers. A flag, a date or a value from a fixed list can show or hide
-- a row, and cannot name another's. On the tablo's own row, each column that is read counts.
create or replace function guestpass.deciding_columns(p_rule guestpass.allowed_writes) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_read constant text[] := array(
    select distinct c.name from (select distinct e.relation from guestpass.expressions e) each, guestpass.columns_read_by(each.relation) c
    where c.relation = v_table order by 1
  );
begin
  if v_table = guestpass.tablo_table() then
    return array(
      select unnest(v_read)
      -- The tenant's own column has its check.
      union select unnest(array_remove(guestpass.path_columns(b.path), (guestpass.tenancy()).path[1])) from guestpass.current_buckets() b
      except select unnest(guestpass.primary_key_columns(v_table)) order by 1
    );
  end if;
  return array(
    select name from unnest(v_read) name
    where name is distinct from p_rule.author and (guestpass.column_type(v_table, name)).typcategory not in ('B', 'D', 'E')
      and not exists (select from guestpass.keys_of(v_table) k where name = any (k.columns))
      and name <> all (guestpass.tenant_columns(guestpass.tenancy(), v_table))
      and (name = any (p_rule.columns) or name <> all (coalesce(guestpass.primary_key_columns(v_table), '{}')))
  );
end $$;
revoke all on function guestpass.deciding_columns from public, anon, authenticated;

-- Such a column may be null or, where a bucket looks it up, name the guest's own upload. The tablo's own never change.
create or replace function guestpass.deciding_checks(p_rule guestpass.allowed_writes) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
begin
  return query
    select array[name], case when v_table = guestpass.tablo_table() then 'false' else guestpass.sql_any_of(
      guestpass.sql_is_unset(v_table, array[name]),
      case when exists (select from guestpass.columns_read_by(to_regclass('storage.objects')) c where (c.relation, c.name) = (v_table, each.name)) then
        guestpass.sql_names_own_upload(v_table, name, array(select b.name from guestpass.shared_buckets b order by 1))
      else 'false' end
    ) end
    from unnest(guestpass.deciding_columns(p_rule)) each (name);
end $$;
revoke all on function guestpass.deciding_checks from public, anon, authenticated;

create or replace function guestpass.deciding_column_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select w.relation::text, format(
      'A sharing call looks up its column %I, which so decides whose rows or files a client sees. Their write is refused unless that is null or names their own upload.', name
    ), null
    from guestpass.allowed_writes w, guestpass.write_rule(w.relation) r, unnest(guestpass.deciding_columns(r)) name
    where name = any (r.columns) order by 1, 2;
end $$;
revoke all on function guestpass.deciding_column_warnings from public, anon, authenticated;

-- The purpose is 'reads', 'own rows' or 'writes'.
create or replace function guestpass.host_expressions() returns table (relation regclass, source text, purpose text)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation, s.only_when, 'reads' from guestpass.shared_relations s
    union select l.relation, l.only_when, 'reads' from guestpass.links l
    union select to_regclass('storage.objects'), unnest(array[b.only_when, b.tablo_id]), 'reads' from guestpass.shared_buckets b
    union select s.relation, s.own_only_when, 'own rows' from guestpass.shared_relations s where s.is_own
    union select w.relation, unnest(array[w.only_when, w.with_check]), 'writes' from guestpass.allowed_writes w;
end $$;
revoke all on function guestpass.host_expressions from public, anon, authenticated;

-- Parses again those whose view the host's `drop … cascade` took. One that no longer parses is left for its table's policy to report.
create or replace function guestpass.parse_lost_expressions() returns void
language plpgsql set search_path = '' as $$
declare
  v_lost record;
begin
  for v_lost in
    select h.*, exists (select from guestpass.shared_buckets b where h.relation = to_regclass('storage.objects') and b.tablo_id = h.source) as is_tablo_id
    from guestpass.host_expressions() h
    where h.source is not null and not exists (
      select from guestpass.expressions e join pg_class c on c.oid = e.holder where (e.relation, e.source) = (h.relation, h.source)
    )
  loop
    begin
      perform guestpass.parse_expression(
        v_lost.relation, v_lost.source, case when v_lost.is_tablo_id then 'tablo_id' else 'only_when' end,
        guestpass.sharing_kind(v_lost.relation) is not distinct from 'referenced'
      );
    exception when raise_exception then null;
    end;
  end loop;
end $$;
revoke all on function guestpass.parse_lost_expressions from public, anon, authenticated;

-- The expression for a 'policy' or a 'view'. No condition is 'true'. A client cannot read what a subquery reads, so
-- in a policy one runs with the owner's rights. A view gives those to its subqueries and not to its functions.
create or replace function guestpass.sql_of_host(p_table regclass, p_source text, p_place text, p_argument text default 'only_when') returns text
language plpgsql stable set search_path = '' as $$
declare
  v_type constant text := case p_argument when 'tablo_id' then 'text' else 'boolean' end;
  v_sql text;
begin
  if p_source is null then
    return 'true';
  end if;
  v_sql := guestpass.printed_expression(p_table, p_source) || case when v_type = 'text' then '::text' else '' end;
  -- The table's own policy reports it. To the tables that look it up, it has no visible rows.
  if v_sql is null and p_place = 'view' then
    return 'false';
  elsif v_sql is null then
    raise '% => % is not one expression on a row of %, as that table is now.', p_argument, quote_literal(p_source), p_table;
  elsif (case p_place when 'policy' then guestpass.has_subquery(p_table, p_source) else guestpass.calls_hosts_function(p_table, p_source) end) then
    return guestpass.sql_with_owners_rights(p_argument, p_table, v_sql, v_type, guestpass.names_tablo(p_table, p_source));
  end if;
  return v_sql;
end $$;
revoke all on function guestpass.sql_of_host from public, anon, authenticated;

create or replace function guestpass.sql_only_when(p_table regclass, p_place text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_of_host(p_table, guestpass.only_when_source(p_table), p_place);
end $$;
revoke all on function guestpass.sql_only_when from public, anon, authenticated;

-- A write that the host granted by hand stays, unless the table's rule has that command.
create or replace function guestpass.write_grants(p_relation regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_rule constant guestpass.allowed_writes := guestpass.write_rule(p_relation);
  v_columns constant text[] := (select columns from guestpass.shared_relations where relation = p_relation);
  v_schema constant regnamespace := (select relnamespace from pg_class where oid = p_relation);
  v_command text;
begin
  if p_relation = to_regclass('storage.objects') and exists (select from guestpass.shared_buckets) then
    grant usage on schema storage to guestpass_client;
    grant select on storage.objects to guestpass_client;
    if exists (select from guestpass.shared_buckets where allows_uploads) then
      grant insert, update, delete on storage.objects to guestpass_client;
    end if;
  elsif v_columns is not null then
    -- Even a grant that changes nothing makes Postgres plan every statement again.
    if not exists (select from pg_namespace n, aclexplode(n.nspacl) a where n.oid = v_schema and (a.grantee, a.privilege_type) = ('guestpass_client'::regrole, 'USAGE')) then
      execute format('grant usage on schema %s to guestpass_client', v_schema);
    end if;
    perform guestpass.replace_grant(p_relation, 'select', nullif(v_columns, '{*}'));
    foreach v_command in array coalesce(v_rule.commands, '{}') loop
      perform guestpass.replace_grant(p_relation, v_command, case when v_command <> 'delete' then guestpass.granted_columns(v_rule) end);
    end loop;
    perform guestpass.grant_sequences(p_relation);
  end if;
end $$;
revoke all on function guestpass.write_grants from public, anon, authenticated;

-- Granted with the table, so that a later `grant insert` by hand is enough. Only an insert can draw from them.
create or replace function guestpass.grant_sequences(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_sequence regclass;
begin
  for v_sequence in select guestpass.sequences_of(p_table) where guestpass.sharing_kind(p_table) = 'rows' or guestpass.own_column(p_table) is not null loop
    execute format('grant usage on sequence %s to guestpass_client', v_sequence);
  end loop;
end $$;
revoke all on function guestpass.grant_sequences from public, anon, authenticated;

create or replace function guestpass.grant_helpers() returns void
language plpgsql set search_path = '' as $$
declare
  v_schema regnamespace;
begin
  for v_schema in select guestpass.missing_schemas() loop
    execute format('grant usage on schema %s to guestpass_client', v_schema);
  end loop;
  grant execute on function guestpass_policy.has_policies, guestpass_policy.as_key, guestpass_policy.is_guest_of,
    guestpass_policy.is_member_guest, guestpass_policy.is_guest to guestpass_client;
end $$;
revoke all on function guestpass.grant_helpers from public, anon, authenticated;

-- False for a member who asks to be treated as a client, and is a guest nowhere.
create or replace function guestpass_policy.is_guest() returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  return nullif(current_setting('request.jwt.claims', true), '')::jsonb ->> 'role' is distinct from 'authenticated' or exists (select from guestpass_policy.tablo_ids());
end $$;
revoke all on function guestpass_policy.is_guest from public, anon, authenticated;

-- 'true' where the policy needs none, or none can be written.
create or replace function guestpass.sql_index_hint(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  c_few constant integer := 2000;
  v_keys constant guestpass.key[] := array(select k from guestpass.tablo_keys(p_table) k);
begin
  if (cardinality(v_keys) = 1 and guestpass.has_few_parents(v_keys[1])) or exists (
    select from unnest(v_keys) k where not guestpass.sorts_like_parent(k)
  ) then
    return 'true';
  end if;
  return guestpass.sql_any_of(variadic array(
    select case
      when k.parent = guestpass.tablo_table() or guestpass.has_few_parents(k) then guestpass.sql_is_among_parents(k, cardinality(k.columns))
      else guestpass.sql_any_of(guestpass.sql_is_in_key_range(k, c_few), guestpass.sql_is_among_parents(k, cardinality(k.columns), c_few))
    end
    from unnest(v_keys) k
  ));
end $$;
revoke all on function guestpass.sql_index_hint from public, anon, authenticated;

-- Its value is null for each row while the guest has at most p_few parents, and else true.
create or replace function guestpass.sql_is_in_key_range(p_key guestpass.key, p_few integer) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_last constant integer := cardinality(p_key.columns);
  v_parents constant text := guestpass.sql_visible_parents(p_key);
begin
  return format(
    '%s.%I between (select lowest from %s) and (select highest from %3$s)', guestpass.alias(p_key.relation), p_key.columns[v_last],
    guestpass.sql_policy_view('key_range', p_key.parent, format(
      'select (select %1$I from %2$s where exists (select from %3$s offset %4$s) order by 1 limit 1) as lowest,
         (select %1$I from %2$s where %1$I is not null order by 1 desc limit 1) as highest',
      p_key.parent_columns[v_last], p_key.parent, v_parents, p_few
    ))
  );
end $$;
revoke all on function guestpass.sql_is_in_key_range from public, anon, authenticated;

create or replace function guestpass.sql_object(p_object guestpass.policy_object) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('%s/*guestpass %s*/', p_object.name, encode(convert_to(p_object::text, 'UTF8'), 'hex'));
end $$;
revoke all on function guestpass.sql_object from public, anon, authenticated;

create or replace function guestpass.objects_named_in(p_sql text) returns setof guestpass.policy_object
language plpgsql stable set search_path = '' as $$
begin
  return query
    select o.* from unnest(array(
      select convert_from(decode(request, 'hex'), 'UTF8')::guestpass.policy_object
      from (select distinct split_part(part, '*/', 1) from unnest((string_to_array(p_sql, '/*guestpass '))[2:]) part) each (request)
      where request ~ '^[0-9a-f]+$'
    )) o;
end $$;
revoke all on function guestpass.objects_named_in from public, anon, authenticated;

create or replace function guestpass.sql_definition(p_object guestpass.policy_object) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(p_object.definition, 'as ' || guestpass.sql_visible_rows_query(p_object.relation, p_object.visible_rows));
end $$;
revoke all on function guestpass.sql_definition from public, anon, authenticated;

create or replace function guestpass.sql_policy_view(p_purpose text, p_table regclass, p_query text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_object((guestpass.object_name(p_purpose, p_table, p_query), 'view', p_table, 'guestpass_client', 'as ' || p_query, null));
end $$;
revoke all on function guestpass.sql_policy_view from public, anon, authenticated;

-- Gives SQL that works out p_sql, an expression on a row of the table, with the owner's rights. The function takes the
-- columns one by one: while one takes a table's row, recent Postgres refuses to add a column with a default to that table.
create or replace function guestpass.sql_with_owners_rights(
  p_purpose text, p_table regclass, p_sql text, p_type text default 'boolean', p_names_tablo boolean default false,
  p_caller name default 'guestpass_client'
) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_tables constant regclass[] := array_remove(array[p_table, case when p_names_tablo then guestpass.tablo_table() end], null);
  v_aliases constant text[] := (array[guestpass.alias(p_table), 'tablo'])[:cardinality(v_tables)];
  v_sql text := p_sql;
  v_arguments text[] := '{}'::text[];
  v_types text[] := '{}'::text[];
  v_rows text[];
  v_fields text[];
  v_whole_row text;
  v_column pg_attribute;
  v_definition text;
begin
  for v_place in 1..cardinality(v_tables) loop
    -- The host's expression may itself pass the row to a function.
    v_whole_row := format('(?<=[( ])%s\.\*(?=[,):])', guestpass.as_pattern(v_aliases[v_place]));
    if v_sql ~ v_whole_row then
      v_arguments := v_arguments || (v_aliases[v_place] || '.*');
      v_types := v_types || v_tables[v_place]::text;
      v_sql := regexp_replace(v_sql, v_whole_row, '$' || cardinality(v_arguments), 'g');
    end if;
    v_fields := '{}';
    for v_column in
      select a.* from unnest(guestpass.columns_in(v_tables[v_place], v_sql, v_aliases[v_place])) name
      join pg_attribute a on (a.attrelid, a.attname) = (v_tables[v_place], name::name) order by a.attnum
    loop
      v_arguments := v_arguments || format('%s.%I', v_aliases[v_place], v_column.attname);
      v_types := v_types || format_type(v_column.atttypid, -1);
      v_fields := v_fields || format(
        '$%s%s as %I', cardinality(v_arguments), ' collate ' || nullif(nullif(v_column.attcollation, 0), 'pg_catalog.default'::regcollation)::regcollation, v_column.attname
      );
    end loop;
    v_rows := v_rows || format('(select %s) %s', array_to_string(v_fields, ', '), v_aliases[v_place]);
  end loop;
  v_definition := format(
    '(%s) returns %s language sql stable security definer set search_path = '''' return (select %s from %s)',
    array_to_string(v_types, ', '), p_type, v_sql, array_to_string(v_rows, ', ')
  );
  return format(
    '%s(%s)', guestpass.sql_object((guestpass.object_name(p_purpose, p_table, v_definition), 'function', p_table, p_caller, v_definition, null)),
    array_to_string(v_arguments, ', ')
  );
end $$;
revoke all on function guestpass.sql_with_owners_rights from public, anon, authenticated;

-- That the row is the guest's own, while they have any tablo. p_place is 'policy' or 'view'.
create or replace function guestpass.sql_is_own_row(p_table regclass, p_place text) returns text
language plpgsql stable set search_path = '' as $$
begin
  if (guestpass.own_column(p_table) = any (guestpass.column_names(p_table))) is not true then
    return 'false';
  end if;
  return guestpass.sql_all_of(
    guestpass.sql_names_caller(p_table, guestpass.own_column(p_table)), guestpass.sql_has_any_tablo(),
    guestpass.sql_of_host(p_table, (select own_only_when from guestpass.shared_relations where relation = p_table), p_place),
    guestpass.sql_own_row_in_tenant(p_table)
  );
end $$;
revoke all on function guestpass.sql_is_own_row from public, anon, authenticated;

-- That the column holds the guest's id, or the key of their row in a table of people.
create or replace function guestpass.sql_names_caller(p_table regclass, p_column text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_key constant guestpass.key := guestpass.key_to_persons_row(p_table, p_column);
begin
  if v_key.parent is null then
    return guestpass.sql_holds_callers_id(p_table, p_column);
  end if;
  return format('%s.%I = any (array(select key from %s))', guestpass.alias(p_table), p_column, guestpass.sql_policy_view('callers_key', v_key.parent, format(
    'select %s.%I::%s as key from %s cross join (select) one_row where %s', guestpass.alias(v_key.parent), v_key.parent_columns[1],
    format_type((guestpass.column_type(p_table, p_column)).oid, -1), v_key.parent, guestpass.sql_holds_callers_id(v_key.parent, guestpass.persons_id_column(v_key.parent))
  )));
end $$;
revoke all on function guestpass.sql_names_caller from public, anon, authenticated;

-- Members write the user column too. So where a person may have many rows, each tenant that a row leads to must be that of
-- one of the guest's tablos. A profile is theirs whichever tenant it names. A derived tenant could be a mere status, and where
-- the tenant is a user, its column may name the author.
create or replace function guestpass.sql_own_row_in_tenant(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy guestpass.tenancy;
begin
  if not guestpass.are_own_rows_a_tenants(p_table) then
    return 'true';
  end if;
  v_tenancy := guestpass.tenancy();
  if v_tenancy.path is null then
    return 'false';
  end if;
  return guestpass.sql_all_of(variadic array(
    select format(
      '(%s is null or %1$s = any (array(select guestpass_tenant from %s)))',
      case when r.steps = '{}' then guestpass.sql_route_tenant(r) else guestpass.sql_with_owners_rights('tenant_of', p_table, guestpass.sql_route_tenant(r), 'text') end,
      guestpass.sql_visible_rows(guestpass.tablo_table(), '{}', 'tenant')
    )
    from guestpass.tenant_routes(v_tenancy, p_table) r where not v_tenancy.is_user
  ));
end $$;
revoke all on function guestpass.sql_own_row_in_tenant from public, anon, authenticated;

create or replace function guestpass.are_own_rows_a_tenants(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from guestpass.declared_tenant where path <> '{}') and not guestpass.has_one_row_per_user(p_table) and not guestpass.shows_any_tenant(p_table);
end $$;
revoke all on function guestpass.are_own_rows_a_tenants from public, anon, authenticated;

-- The test for reads. It fails where the host's migration took what the test needs.
create or replace function guestpass.sql_own_rows_policy(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.own_column(p_table) <> all (guestpass.column_names(p_table)) then
    raise 'The column that said whose a row of % is, is gone. Share that table again, or run: select guestpass.unshare(%);', p_table, quote_literal(p_table);
  elsif guestpass.are_own_rows_a_tenants(p_table) then
    perform guestpass.require_known_tenant(p_table, 'referenced');
  end if;
  return guestpass.sql_is_own_row(p_table, 'policy');
end $$;
revoke all on function guestpass.sql_own_rows_policy from public, anon, authenticated;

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
    "members": "guestpass: members read files as guests",
    "members insert": "guestpass: members add files as guests",
    "members update": "guestpass: members replace files as guests",
    "members delete": "guestpass: members delete files as guests"
  }'::jsonb;
end $$;
revoke all on function guestpass.policy_names_by_purpose from public, anon, authenticated;

-- A restrictive policy. The purpose 'hint' is for reads, a command for that command, and any other for all.
create or replace function guestpass.restriction(p_purpose text, p_test text, p_new_row_test text default null) returns guestpass.policy
language plpgsql immutable set search_path = '' as $$
begin
  return (p_purpose, concat(
    'as restrictive for ', case when p_purpose in ('insert', 'update', 'delete') then p_purpose when p_purpose = 'hint' then 'select' else 'all' end,
    ' to guestpass_client ', case when p_purpose = 'insert' then 'with check (' else 'using (' end, p_test, ')',
    ' with check (' || p_new_row_test || ')'
  ));
end $$;
revoke all on function guestpass.restriction from public, anon, authenticated;

create or replace function guestpass.shared_tables() returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation from guestpass.shared_relations s where (select c.relkind <> 'v' from pg_class c where c.oid = s.relation)
    union all
    select to_regclass('storage.objects') where to_regclass('storage.objects') is not null and exists (select from guestpass.shared_buckets);
end $$;
revoke all on function guestpass.shared_tables from public, anon, authenticated;

create or replace function guestpass.table_policies(p_table regclass) returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.read_policies(p_table) || guestpass.write_rule_policies(p_table);
end $$;
revoke all on function guestpass.table_policies from public, anon, authenticated;

-- The permissive policy is always true, which folds away the host's policies that have no `to` clause, so
-- restrictive ones hold the tests. The host's `drop … cascade` can take one of those. The guard names no
-- column and so remains, to shut the table. The permissive policy calls the same function to go when it goes.
-- Supabase's advisors warn of each command that has two permissive policies, so it covers writes only where one can pass.
create or replace function guestpass.sql_create_policies(p_table regclass, p_policies guestpass.policy[]) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_is_whole constant text := format('guestpass_policy.has_policies(%L, %s)', p_table, cardinality(p_policies) + 2);
  v_may_write constant text := guestpass.sql_may_write(p_table);
begin
  return (
    select string_agg(format('create policy %I on %s %s', guestpass.policy_name(p.purpose), p_table, p.definition), E';\n')
    from unnest(p_policies || array[
      ('permit', format('for %s to guestpass_client using (true or %s)', case v_may_write when 'false' then 'select' else 'all' end, v_is_whole))::guestpass.policy,
      guestpass.restriction('guard', format('(select %s)', v_is_whole), guestpass.sql_all_of(format('(select %s)', v_is_whole), v_may_write))
    ]) p
  );
end $$;
revoke all on function guestpass.sql_create_policies from public, anon, authenticated;

create or replace function guestpass.read_policies(p_table regclass) returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_kind constant text := guestpass.sharing_kind(p_table);
  v_test text := 'false';
  v_hint text := 'true';
begin
  if p_table = to_regclass('storage.objects') then
    return guestpass.file_read_policies();
  elsif p_table = guestpass.tablo_table() then
    v_test := guestpass.sql_all_of(guestpass.sql_is_guests_tablo(), guestpass.sql_only_when(p_table, 'policy'));
  elsif v_kind = 'rows' then
    if not guestpass.has_usable_keys(p_table) then
      raise 'The key by which % was shared is gone. Share that table again, or run: select guestpass.unshare(%);', p_table, quote_literal(p_table);
    end if;
    perform guestpass.require_tenants_chain(k) from guestpass.tablo_keys(p_table) k where guestpass.sharing_kind(k.parent) = 'referenced';
    v_test := guestpass.sql_all_of(guestpass.sql_belongs_to_guests_tablo(p_table), guestpass.sql_only_when(p_table, 'policy'));
    v_hint := guestpass.sql_index_hint(p_table);
  elsif v_kind = 'referenced' then
    perform guestpass.require_known_tenant(p_table, 'referenced');
    v_test := guestpass.sql_any_of(
      case
        when guestpass.user_column(p_table) is null then 'false'
        when guestpass.own_column(p_table) is not null then guestpass.sql_own_rows_policy(p_table)
        else guestpass.sql_all_of(guestpass.sql_holds_callers_id(p_table, guestpass.user_column(p_table)), '(select guestpass_policy.is_guest())')
      end,
      guestpass.sql_is_pointed_to(p_table)
    );
  elsif v_kind = 'own' then
    v_test := guestpass.sql_own_rows_policy(p_table);
  elsif v_kind = 'lookup' then
    v_test := guestpass.sql_all_of(guestpass.sql_has_any_tablo(), guestpass.sql_only_when(p_table, 'policy'));
  end if;
  return array[guestpass.restriction('rows', v_test)] || case when v_hint <> 'true' then array[guestpass.restriction('hint', v_hint)] end;
end $$;
revoke all on function guestpass.read_policies from public, anon, authenticated;

create or replace function guestpass.sql_is_pointed_to(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  -- The view shows no rows where only_when is broken, so that is reported here.
  perform guestpass.sql_only_when(p_table, 'policy');
  if not guestpass.has_pointers(p_table) then
    return 'false';
  end if;
  return guestpass.sql_exists_in(
    guestpass.sql_visible_rows(p_table, guestpass.primary_key_columns(p_table)),
    guestpass.sql_key_matches(guestpass.identity_key(p_table), guestpass.alias(p_table), 'visible_row')
  );
end $$;
revoke all on function guestpass.sql_is_pointed_to from public, anon, authenticated;

-- A query for the keys of the guest's tablos, less those that the host's only_when hides.
create or replace function guestpass.sql_guests_tablos() returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
begin
  if guestpass.only_when_source(v_table) is not null then
    return format('select guestpass_tablo from %s', guestpass.sql_visible_rows(v_table, '{}'));
  end if;
  return format('select ids::%s from guestpass_policy.tablo_ids() ids', (guestpass.primary_key(v_table)).type);
end $$;
revoke all on function guestpass.sql_guests_tablos from public, anon, authenticated;

-- The same as text. It does not name the key's type, so the host can change that while buckets and look-ups stay shared.
create or replace function guestpass.sql_guests_tablo_ids() returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.only_when_source(guestpass.tablo_table()) is not null then
    return format('select guestpass_tablo::text from %s', guestpass.sql_visible_rows(guestpass.tablo_table(), '{}'));
  end if;
  return 'select guestpass_policy.tablo_ids()';
end $$;
revoke all on function guestpass.sql_guests_tablo_ids from public, anon, authenticated;

create or replace function guestpass.sql_has_any_tablo() returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('exists (%s)', guestpass.sql_guests_tablo_ids());
end $$;
revoke all on function guestpass.sql_has_any_tablo from public, anon, authenticated;

create or replace function guestpass.sql_is_guests_tablo() returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
begin
  return coalesce((
    select format('%s.%I = any (array(select ids::%s from guestpass_policy.tablo_ids() ids))', guestpass.alias(v_table), key.name, key.type)
    from guestpass.primary_key(v_table) key
  ), 'false');
end $$;
revoke all on function guestpass.sql_is_guests_tablo from public, anon, authenticated;

-- At least one of the table's keys is set, and each that is set leads to a visible row.
create or replace function guestpass.sql_belongs_to_guests_tablo(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if 1 = (select count(distinct columns) from guestpass.tablo_keys(p_table)) then
    return guestpass.sql_columns_lead_to_visible_row(p_table, (select columns from guestpass.tablo_keys(p_table) limit 1), 'policy');
  end if;
  return guestpass.sql_all_of(
    'not ' || guestpass.sql_all_of(variadic array(select distinct guestpass.sql_is_unset(p_table, columns) from guestpass.tablo_keys(p_table))),
    guestpass.sql_set_keys_lead_to_visible_rows(p_table, 'policy')
  );
end $$;
revoke all on function guestpass.sql_belongs_to_guests_tablo from public, anon, authenticated;

create or replace function guestpass.sql_set_keys_lead_to_visible_rows(p_table regclass, p_place text, p_except text[] default '{}') returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_all_of(variadic array(
    select guestpass.sql_any_of(guestpass.sql_is_unset(p_table, columns), guestpass.sql_columns_lead_to_visible_row(p_table, columns, p_place))
    from (select distinct columns from guestpass.tablo_keys(p_table) where columns <> p_except order by 1) each
  ));
end $$;
revoke all on function guestpass.sql_set_keys_lead_to_visible_rows from public, anon, authenticated;

-- A polymorphic column has several links, of which the row must meet one.
create or replace function guestpass.sql_columns_lead_to_visible_row(p_table regclass, p_columns text[], p_place text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_any_of(variadic array(
    select guestpass.sql_all_of(guestpass.sql_of_host(p_table, k.only_when, p_place), guestpass.sql_leads_to_visible_row(k))
    from guestpass.tablo_keys(p_table) k where k.columns = p_columns
  ));
end $$;
revoke all on function guestpass.sql_columns_lead_to_visible_row from public, anon, authenticated;

-- A guest has few tablos and tenants, so their keys are gathered once, and an index finds the rows. Any other
-- parent is looked up for each row, so that a small read does not cost as much as the whole tablo.
create or replace function guestpass.sql_leads_to_visible_row(p_key guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_key.relation);
  v_column constant text := format('%s.%I', v_alias, p_key.columns[1]);
  v_has_tenant text;
  v_has_parent text;
begin
  if not guestpass.may_show_rows(p_key.parent, 'all') then
    return 'false';
  elsif guestpass.is_key_of_tablo(p_key) then
    return guestpass.sql_all_of(format('%s = any (array(%s))', v_column, guestpass.sql_guests_tablos()), guestpass.sql_has_tenant_of(p_key.relation, v_column));
  end if;
  v_has_tenant := guestpass.sql_has_tenant_of(p_key.relation, 'visible_row.guestpass_tablo');
  v_has_parent := guestpass.sql_exists_in(
    guestpass.sql_visible_parents(p_key), guestpass.sql_all_of(guestpass.sql_key_matches(p_key, v_alias, 'visible_row'), v_has_tenant)
  );
  if guestpass.has_few_parents(p_key) then
    return guestpass.sql_all_of(guestpass.sql_is_among_parents(p_key, 1), case v_has_tenant when 'true' then 'true' else v_has_parent end);
  end if;
  return v_has_parent;
end $$;
revoke all on function guestpass.sql_leads_to_visible_row from public, anon, authenticated;

create or replace function guestpass.sql_is_among_parents(p_key guestpass.key, p_place integer, p_limit integer default null) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('%s.%I = any (array(select %I from ', guestpass.alias(p_key.relation), p_key.columns[p_place], p_key.parent_columns[p_place])
    || guestpass.sql_visible_parents(p_key) || coalesce(' limit ' || p_limit, '') || '))';
end $$;
revoke all on function guestpass.sql_is_among_parents from public, anon, authenticated;

create or replace function guestpass.file_read_policies() returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_test constant text := guestpass.sql_by_bucket(array(select array[b.name, guestpass.sql_may_read_file(b)] from guestpass.current_buckets() b order by b.name));
begin
  return array[guestpass.restriction('rows', v_test), guestpass.members_policy('select', v_test)];
end $$;
revoke all on function guestpass.file_read_policies from public, anon, authenticated;

-- Storage has no gate, so a member who is a guest keeps their role there, and gets policies of their own.
create or replace function guestpass.members_policy(p_command text, p_test text) returns guestpass.policy
language plpgsql stable set search_path = '' as $$
begin
  return (concat_ws(' ', 'members', nullif(p_command, 'select')), format(
    'for %s to authenticated %s (exists (select guestpass_policy.tablo_ids()) and %s)', p_command, case p_command when 'insert' then 'with check' else 'using' end,
    guestpass.sql_with_owners_rights(case p_command when 'select' then 'guest_may_read' else 'guest_may_write' end, 'storage.objects', p_test, p_caller => 'authenticated')
  ));
end $$;
revoke all on function guestpass.members_policy from public, anon, authenticated;

-- A client's write must pass the policy for reads as well. A member's policies are permissive, so each holds both tests.
create or replace function guestpass.upload_policies() returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_test constant text := guestpass.sql_by_bucket(array(
    select array[b.name, guestpass.sql_may_upload_file(b)] from guestpass.current_buckets() b where b.allows_uploads order by b.name
  ));
  v_members_test constant text := guestpass.sql_by_bucket(array(
    select array[b.name, guestpass.sql_all_of(guestpass.sql_may_upload_file(b), guestpass.sql_may_read_file(b))]
    from guestpass.current_buckets() b where b.allows_uploads and b.upload_members order by b.name
  ));
begin
  return array(select guestpass.restriction(command, v_test) from unnest('{insert, update, delete}'::text[]) command where v_test <> 'false')
    || array(select guestpass.members_policy(command, v_members_test) from unnest('{insert, update, delete}'::text[]) command where v_members_test <> 'false');
end $$;
revoke all on function guestpass.upload_policies from public, anon, authenticated;

-- From pairs of a bucket and its test. A `case` keeps one bucket's expression from failing on another's names.
create or replace function guestpass.sql_by_bucket(p_tests text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  if p_tests = '{}' then
    return 'false';
  end if;
  return (
    select 'case objects.bucket_id ' || string_agg(format('when %L then %s', p_tests[place][1], p_tests[place][2]), ' ') || ' else false end'
    from generate_subscripts(p_tests, 1) place
  );
end $$;
revoke all on function guestpass.sql_by_bucket from public, anon, authenticated;

create or replace function guestpass.sql_may_read_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_all_of(case
    when p_bucket.path is not null then guestpass.sql_is_under_path(p_bucket.path, null)
    when p_bucket.listed_in is not null then guestpass.sql_any_of(
      case when p_bucket.allows_uploads then
        guestpass.sql_all_of(guestpass.sql_is_own_object(), guestpass.sql_is_in_own_folder(), guestpass.sql_has_any_tablo())
      else 'false' end,
      guestpass.sql_is_listed_file(p_bucket)
    )
    else guestpass.sql_all_of(
      format('%s = any (array(%s))', guestpass.sql_tablo_of_file(p_bucket), guestpass.sql_guests_tablo_ids()), guestpass.sql_looked_up_file_in_tenant(p_bucket)
    )
  end, guestpass.sql_of_host('storage.objects', p_bucket.only_when, 'policy'));
end $$;
revoke all on function guestpass.sql_may_read_file from public, anon, authenticated;

create or replace function guestpass.sql_is_listed_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_in_tenant constant text := guestpass.sql_listed_file_in_tenant(p_bucket);
  v_test constant text := guestpass.sql_points_to_visible_row(
    ('storage.objects', '{name}', p_bucket.listed_in, array[p_bucket.path_column], false, null, null)::guestpass.key, v_in_tenant
  );
begin
  if v_in_tenant = 'true' then
    return v_test;
  end if;
  return guestpass.sql_with_owners_rights('is_listed', 'storage.objects', guestpass.sql_all_of(v_test, case
    -- A guest's own row is seen through no tablo, and one who is a member may name any file in it.
    when guestpass.may_show_rows(p_bucket.listed_in, 'self') then guestpass.sql_any_of(
      guestpass.sql_is_own_object(), guestpass.sql_exists_in(guestpass.sql_visible_rows(guestpass.tablo_table(), '{}'), v_in_tenant)
    )
    else 'true'
  end));
end $$;
revoke all on function guestpass.sql_is_listed_file from public, anon, authenticated;

-- An upload to a listed bucket comes before its row, so it has no tablo yet. It goes into the guest's own
-- folder, and is theirs to write while no row outside their role's tablos lists it.
create or replace function guestpass.sql_may_upload_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_list constant regclass := p_bucket.listed_in;
begin
  if v_list is null then
    return guestpass.sql_all_of(guestpass.sql_is_own_object(), case
      when guestpass.upload_problem(p_bucket) is not null then 'false'
      when p_bucket.path is not null then guestpass.sql_is_under_path(p_bucket.path, p_bucket.upload_roles)
      when guestpass.folder_of_tablo_id(p_bucket) = 2 then guestpass.sql_is_under_path(guestpass.likely_path(p_bucket), p_bucket.upload_roles)
      else guestpass.sql_has_role_in(guestpass.sql_tablo_of_file(p_bucket), p_bucket.upload_roles)
    end);
  end if;
  return guestpass.sql_all_of(
    guestpass.sql_is_own_object(), guestpass.sql_is_in_own_folder(),
    format(
      'exists (select from (%s) tablo (id) where %s)', guestpass.sql_guests_tablo_ids(),
      guestpass.sql_has_role_in('tablo.id', p_bucket.upload_roles)
    ),
    guestpass.sql_with_owners_rights('is_unlisted_elsewhere', 'storage.objects', format(
      'not exists (select from %s where %s.%I = objects.name and %s is not true)', v_list, guestpass.alias(v_list), p_bucket.path_column,
      guestpass.sql_all_of(
        guestpass.sql_in_its_tablo(v_list, guestpass.sql_has_role_in('its_tablo.id', p_bucket.upload_roles)),
        case when v_list = guestpass.tablo_table() then guestpass.sql_is_guests_tablo() else 'true' end
      )
    ))
  );
end $$;
revoke all on function guestpass.sql_may_upload_file from public, anon, authenticated;

-- Without tablo_id it is the first folder, which an object at the top of the bucket lacks.
create or replace function guestpass.sql_tablo_of_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
begin
  if p_bucket.tablo_id is null then
    return '(case when strpos(objects.name, ''/'') > 0 then split_part(objects.name, ''/'', 1) end)';
  end if;
  return guestpass.sql_of_host('storage.objects', p_bucket.tablo_id, 'policy', 'tablo_id');
end $$;
revoke all on function guestpass.sql_tablo_of_file from public, anon, authenticated;

-- Storage fills owner_id, and the older column owner while it has one. Null if the table has neither.
create or replace function guestpass.object_owner_column() returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select name from unnest('{owner_id, owner}'::text[]) name where name = any (guestpass.column_names('storage.objects')) limit 1);
end $$;
revoke all on function guestpass.object_owner_column from public, anon, authenticated;

create or replace function guestpass.sql_is_own_object() returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.object_owner_column() is null then
    return 'false';
  end if;
  return guestpass.sql_holds_callers_id('storage.objects', guestpass.object_owner_column());
end $$;
revoke all on function guestpass.sql_is_own_object from public, anon, authenticated;

create or replace function guestpass.sql_is_in_own_folder() returns text
language plpgsql immutable set search_path = '' as $$
begin
  return 'starts_with(objects.name, (select guestpass_policy.uid()::text || ''/''))';
end $$;
revoke all on function guestpass.sql_is_in_own_folder from public, anon, authenticated;

-- A request's policies ask several times, so the answer is kept for the statement, in a setting that ends with
-- the transaction. Only code that could forge the token's claims could forge that setting.
create or replace function guestpass_policy.tablo_ids(p_role text default null) returns setof text
language plpgsql stable security definer set search_path = '' rows 10 as $$
declare
  v_request constant text := case when current_setting('request.path', true) <> '' then
    concat(statement_timestamp(), current_setting('role'), current_setting('request.jwt.claim.sub', true), current_setting('request.jwt.claims', true))
  end;
  v_roles jsonb;
  v_ignored text;
begin
  if v_request = current_setting('guestpass.roles_of', true) then
    v_roles := current_setting('guestpass.roles')::jsonb;
  else
    v_roles := guestpass.callers_roles();
    if v_request is not null then
      v_ignored := set_config('guestpass.roles_of', v_request, true) || set_config('guestpass.roles', v_roles::text, true);
    end if;
  end if;
  if p_role is null then
    return query select jsonb_object_keys(v_roles);
  else
    return query select key from jsonb_each_text(v_roles) where p_role = coalesce(value, guestpass.default_role());
  end if;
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
    -- guestpass.claims_of_no_account explains this.
    return coalesce((
      select jsonb_object_agg(id, null::text) from jsonb_array_elements_text(current_setting('request.jwt.claims')::jsonb -> 'guestpass_trial_tablos') id
    ), '{}');
  elsif v_guest.is_banned is not false then
    return '{}'::jsonb;
  elsif v_guest.is_client is not true then
    if not guestpass.is_asked_as_client() then
      return '{}'::jsonb;
    end if;
    v_candidates := array(
      select tablo_id from guestpass.member_access where user_id = v_user_id and guestpass.tablo_name(tablo_id) is not null
    );
  elsif to_regproc('guestpass_host.client_tablos') is not null then
    -- The pragma tells a linter that the function is optional, where ask_adapter would cost every request a dynamic call.
    begin
      perform 'PRAGMA:disable:check';
      v_candidates := array(select guestpass_host.client_tablos(v_user_id));
    end;
  else
    v_candidates := array(select guestpass.known_tablos(v_user_id));
  end if;
  return coalesce((
    select jsonb_object_agg(id, g.role) from unnest(v_candidates) id
    left join guestpass.grants g on g.tablo_id = id and g.user_id = v_user_id
    where id is not null and (g.ends_at <= now()) is not true
      and (v_guest.is_client is not true or guestpass.tablo_role(id, v_user_id) is not null)
  ), '{}');
end $$;
revoke all on function guestpass.callers_roles from public, anon, authenticated;

create or replace function guestpass.sql_is_its_tablo() returns text
language plpgsql immutable set search_path = '' as $$
begin
  return 'visible_row.guestpass_tablo = its_tablo.id';
end $$;
revoke all on function guestpass.sql_is_its_tablo from public, anon, authenticated;

-- 'false' where the key may only be left unset.
create or replace function guestpass.sql_allowed_targets(p_key guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
declare
  -- The tablo's own row decides which tenant's tables are shared, so its keys stay on its chain.
  v_scope constant text := case
    when p_key.relation = guestpass.tablo_table() and guestpass.sharing_kind(p_key.parent) = 'referenced' and guestpass.user_column(p_key.parent) is null
    then 'chain' else 'all'
  end;
  v_is_self constant text := case
    when guestpass.leads_to_user_id(p_key) and guestpass.can_hold_user_id(p_key.relation, p_key.columns[1])
    then guestpass.sql_holds_callers_id(p_key.relation, p_key.columns[1])
    else 'false'
  end;
begin
  if p_key.parent = 'auth.users'::regclass then
    return guestpass.sql_any_of(v_is_self, guestpass.sql_all_of(variadic (
      select coalesce(array_agg(guestpass.sql_person_is_visible(p_key, s.relation) order by s.relation::text), '{false}')
      from guestpass.shared_relations s where s.kind = 'referenced' and guestpass.user_column(s.relation) is not null
    )));
  end if;
  return guestpass.sql_any_of(
    v_is_self, guestpass.sql_points_to_visible_row(p_key, guestpass.sql_is_its_tablo(), v_scope, guestpass.tables_in_cycle_with(p_key.parent)),
    case when guestpass.sharing_kind(p_key.parent) is distinct from 'referenced' and not guestpass.has_own_rows(p_key.parent) then guestpass.sql_any_of(variadic array(
      select guestpass.sql_all_of(guestpass.sql_of_host(p_key.relation, k.only_when, 'policy'), test)
      from guestpass.tablo_keys(p_key.relation) k, guestpass.sql_equals_ancestors_key(p_key, k, guestpass.alias(p_key.relation), 1) test
    )) else 'false' end
  );
end $$;
revoke all on function guestpass.sql_allowed_targets from public, anon, authenticated;

-- A key to auth.users points into every table of people, and to each row there that has the user's id.
create or replace function guestpass.sql_person_is_visible(p_key guestpass.key, p_people regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_key guestpass.key := p_key;
  v_alias constant text := guestpass.alias(p_key.relation);
  v_identity constant text[] := guestpass.primary_key_columns(p_people);
begin
  v_key.parent := p_people;
  v_key.parent_columns := array[guestpass.user_column(p_people)];
  if guestpass.is_unique(p_people, v_key.parent_columns) then
    return guestpass.sql_points_to_visible_row(v_key, guestpass.sql_is_its_tablo());
  end if;
  return (
    format('(select nullif(count(distinct (%s)), 0) from ', guestpass.quoted_list(v_identity))
      || guestpass.sql_visible_rows(p_people, v_identity || v_key.parent_columns)
      || format(' visible_row where %s and visible_row.guestpass_tablo = its_tablo.id) = ', guestpass.sql_key_matches(v_key, v_alias, 'visible_row'))
      || guestpass.sql_with_owners_rights(
        'rows_of_person', p_key.relation, format('(select count(*) from %s person_row where %s)', p_people, guestpass.sql_key_matches(v_key, v_alias, 'person_row')), 'bigint'
      )
  );
end $$;
revoke all on function guestpass.sql_person_is_visible from public, anon, authenticated;

-- The referenced tables that point to this one and that it points back to. A row that was reached through
-- one of them does not open that table again, and would if a guest pointed to it directly.
create or replace function guestpass.tables_in_cycle_with(p_table regclass) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive pointer (relation, parent) as (
      select null::regclass, p_table where guestpass.sharing_kind(p_table) = 'referenced'
      union
      select k.relation, k.parent from pointer p, guestpass.keys_of(p.parent) any_key, guestpass.pointers_from(p.parent, any_key.parent) k
      where guestpass.sharing_kind(any_key.parent) = 'referenced'
    )
    select relation from pointer where parent = p_table and relation is not null order by relation::text
  );
end $$;
revoke all on function guestpass.tables_in_cycle_with from public, anon, authenticated;

-- That p_key has the value of a key to the same table in the parent that p_step leads to, or in a row above it.
-- So a comment can carry its task's org_id although the tenant's row is not shared.
create or replace function guestpass.sql_equals_ancestors_key(p_key guestpass.key, p_step guestpass.key, p_child_alias text, p_depth integer) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := 'ancestor_' || p_depth;
  v_tests text[] := '{}'::text[];
  v_test text;
  v_next record;
begin
  if not guestpass.has_own_rows(p_step.parent) then
    return 'false';
  end if;
  for v_next in
    select k.columns, k.only_when, guestpass.sql_key_matches(
      (p_key.relation, p_key.columns, p_step.parent, k.columns, false, null, null)::guestpass.key, guestpass.alias(p_key.relation), v_alias
    ) as test
    from guestpass.keys_of(p_step.parent) k where (k.parent, k.parent_columns) = (p_key.parent, p_key.parent_columns)
    union all
    select k.columns, k.only_when, guestpass.sql_equals_ancestors_key(p_key, k, v_alias, p_depth + 1) from guestpass.tablo_keys(p_step.parent) k
  loop
    continue when v_next.test = 'false';
    v_test := guestpass.sql_exists_in(
      guestpass.sql_visible_rows(p_step.parent, p_step.parent_columns || v_next.columns, 'own', guestpass.sql_of_host(p_step.parent, v_next.only_when, 'view')),
      guestpass.sql_all_of(guestpass.sql_key_matches(p_step, p_child_alias, v_alias), v_next.test), v_alias
    );
    v_tests := v_tests || v_test;
  end loop;
  return guestpass.sql_any_of(variadic v_tests);
end $$;
revoke all on function guestpass.sql_equals_ancestors_key from public, anon, authenticated;

-- The checks are asked of the row as it is stored, after defaults and triggers, which may make a column from what the
-- guest sent. So a pointer is checked whether or not the guest may write it. p_command is 'insert' or 'update'.
create or replace function guestpass.value_checks(p_rule guestpass.allowed_writes, p_command text) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_chosen constant text[] := guestpass.chosen_columns(p_rule);
begin
  return query select * from guestpass.tenant_checks(v_tenancy, p_rule, p_command);
  return query select * from guestpass.namesake_checks(v_tenancy, v_table) c where c.columns && v_chosen;
  -- A default that is a constant is the host's own choice.
  return query
    select c.columns, guestpass.sql_any_of(c.test, case when p_command = 'insert' and not c.columns && v_chosen then guestpass.sql_has_defaults(v_table, c.columns) else 'false' end)
    from (
      select * from guestpass.key_checks(v_tenancy, p_rule)
      union all select * from guestpass.polymorphic_checks(v_table)
      union all select * from guestpass.path_checks(v_table)
      union all select * from guestpass.deciding_checks(p_rule)
    ) c;
end $$;
revoke all on function guestpass.value_checks from public, anon, authenticated;

-- A key that the guest chooses, or that opens a row, must lead to a visible one. Any other must stay in the tenant.
create or replace function guestpass.key_checks(p_tenancy guestpass.tenancy, p_rule guestpass.allowed_writes) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_chosen constant text[] := guestpass.chosen_columns(p_rule);
  v_tablo_keys constant guestpass.key[] := array(select k from guestpass.tablo_keys(v_table) k);
  v_key guestpass.key;
  v_is_tenant_column boolean;
  v_test text;
begin
  for v_key in select * from guestpass.keys_of(v_table) k where k.columns is distinct from array[p_rule.author] or k.only_when is not null loop
    -- A row's only key to the tablo was followed to find its tablo.
    continue when cardinality(v_tablo_keys) = 1 and (v_key.columns, v_key.parent) = ((v_tablo_keys[1]).columns, (v_tablo_keys[1]).parent);
    v_is_tenant_column := v_key.columns <@ guestpass.tenant_columns(p_tenancy, v_table);
    v_test := 'true';
    if guestpass.opens_rows(v_key) or (v_key.columns, v_key.parent) in (select k.columns, k.parent from unnest(v_tablo_keys) k)
      or (guestpass.columns_deciding(v_key) && v_chosen and not v_is_tenant_column)
    then
      v_test := guestpass.sql_allowed_targets(v_key);
    end if;
    if not v_is_tenant_column and (v_test = 'true' or coalesce(guestpass.sharing_kind(v_key.parent), 'empty') in ('empty', 'own')) then
      v_test := guestpass.sql_all_of(v_test, guestpass.sql_stays_in_tenant(p_tenancy, v_key));
    end if;
    continue when v_test = 'true';
    return next (guestpass.columns_deciding(v_key), guestpass.sql_any_of(
      guestpass.sql_is_unset(v_table, v_key.columns), guestpass.sql_is_not_true(guestpass.sql_of_host(v_table, v_key.only_when, 'policy')), v_test
    ))::guestpass.value_check;
  end loop;
end $$;
revoke all on function guestpass.key_checks from public, anon, authenticated;

create or replace function guestpass.opens_rows(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from guestpass.shared_relations s, guestpass.pointers_from(p_key.relation, s.relation) k
    where s.kind = 'referenced' and p_key.parent in (s.relation, 'auth.users'::regclass) and k.columns = p_key.columns
  );
end $$;
revoke all on function guestpass.opens_rows from public, anon, authenticated;

-- That each of the columns has its default, where that is a constant.
create or replace function guestpass.sql_has_defaults(p_table regclass, p_columns text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_all_of(variadic array(
    select case
      when printed ~ '^(\d+|''([^'']|'''')*''::[\w ."]+)$' then format('%s.%I::text = (%s)::text', guestpass.alias(p_table), name, printed) else 'false'
    end
    from unnest(p_columns) name
    left join pg_attribute a on (a.attrelid, a.attname) = (p_table, name::name)
    left join pg_attrdef d on (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
    cross join pg_get_expr(d.adbin, d.adrelid) printed
  ));
end $$;
revoke all on function guestpass.sql_has_defaults from public, anon, authenticated;

-- A column whose links all have conditions must meet one of them, or it would point where nobody looks yet.
create or replace function guestpass.polymorphic_checks(p_table regclass) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
begin
  return query
    select
      array(select distinct unnest(guestpass.columns_deciding(l)) from guestpass.keys_of(p_table) l where l.columns = k.columns order by 1),
      guestpass.sql_any_of(variadic guestpass.sql_is_unset(p_table, k.columns) || array_agg(guestpass.sql_of_host(p_table, k.only_when, 'policy')))
    from guestpass.keys_of(p_table) k
    group by k.columns having bool_and(k.only_when is not null) order by k.columns;
end $$;
revoke all on function guestpass.polymorphic_checks from public, anon, authenticated;

-- A column such as team_id that the table of tablos has too must equal the tablo's, unless a key or the tenant checks it.
-- A key of several columns checks nothing while one of them is null.
create or replace function guestpass.namesake_checks(p_tenancy guestpass.tenancy, p_table regclass) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
begin
  return query
    select name || array(select unnest(k.columns) from guestpass.keys_of(p_table) k where name = any (k.columns)), guestpass.sql_any_of(
      guestpass.sql_is_unset(p_table, array[name]),
      guestpass.sql_points_to_visible_row((p_table, array[name], guestpass.tablo_table(), array[name], false, null, null)::guestpass.key, guestpass.sql_is_its_tablo()),
      case when (guestpass.column_type(p_table, name)).oid = 'uuid'::regtype then guestpass.sql_holds_callers_id(p_table, name) else 'false' end,
      guestpass.sql_any_of(variadic array(select 'not ' || guestpass.sql_is_unset(p_table, k.columns) from guestpass.keys_of(p_table) k where name = any (k.columns)))
    )
    from unnest(guestpass.column_names(p_table)) name
    where p_table <> guestpass.tablo_table() and name = any (guestpass.column_names(guestpass.tablo_table()))
      and (guestpass.is_named_like_key(p_table, name) or (not p_tenancy.is_declared and name ~* '^(tenant|org|organi[sz]ation|workspace)$'))
      and name <> all (guestpass.tenant_columns(p_tenancy, p_table)) and not exists (select from guestpass.keys_of(p_table) k where k.columns = array[name]);
end $$;
revoke all on function guestpass.namesake_checks from public, anon, authenticated;

-- A path that a bucket is listed in must name the guest's own upload, or they could list any file and read it.
create or replace function guestpass.path_checks(p_table regclass) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
begin
  return query
    select array[b.path_column], guestpass.sql_any_of(
      guestpass.sql_is_unset(p_table, array[b.path_column]), guestpass.sql_names_own_upload(p_table, b.path_column, array_agg(b.name order by b.name))
    )
    from guestpass.current_buckets() b where b.listed_in = p_table group by b.path_column order by b.path_column;
end $$;
revoke all on function guestpass.path_checks from public, anon, authenticated;

create or replace function guestpass.sql_names_own_upload(p_table regclass, p_column text, p_buckets text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_with_owners_rights('is_own_upload', p_table, format(
    '(select every(%s is true) from storage.objects where objects.bucket_id = any (%L) and objects.name = %s.%I::text)',
    guestpass.sql_all_of(guestpass.sql_is_own_object(), guestpass.sql_is_in_own_folder()), p_buckets, guestpass.alias(p_table), p_column
  ));
end $$;
revoke all on function guestpass.sql_names_own_upload from public, anon, authenticated;

create or replace function guestpass.may_show_rows(p_table regclass, p_scope text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return case guestpass.sharing_kind(p_table)
    when 'rows' then p_scope <> 'self' and (p_scope <> 'own' or guestpass.has_own_rows(p_table))
    when 'referenced' then p_scope <> 'self' or guestpass.user_column(p_table) is not null
    when 'own' then p_scope = 'self'
    when 'lookup' then p_scope <> 'self'
    else false
  end;
end $$;
revoke all on function guestpass.may_show_rows from public, anon, authenticated;

-- Names the view. Requests that mean the same get the same name.
create or replace function guestpass.sql_visible_rows(
  p_table regclass, p_columns text[], p_scope text default 'all', p_condition text default 'true', p_visited regclass[] default '{}'
) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_kind constant text := guestpass.sharing_kind(p_table);
  v_request guestpass.row_request := (array(select distinct name from unnest(p_columns) name order by 1), p_scope, p_condition, p_visited);
begin
  if v_kind <> 'referenced' then
    v_request.visited := '{}';
    if p_scope = 'own' and not exists (
      select from guestpass.shared_relations s join guestpass.shared_keys k on k.parent = s.relation
      where s.kind = 'referenced' and k.relation = any ((select guestpass.with_ancestors(p_table))::regclass[])
    ) then
      v_request.scope := 'all';
    end if;
  end if;
  return guestpass.sql_object((
    guestpass.object_name('visible', p_table, concat(p_table, v_kind, v_request)), 'view', p_table, 'guestpass_client', null, v_request
  ));
end $$;
revoke all on function guestpass.sql_visible_rows from public, anon, authenticated;

create or replace function guestpass.sql_visible_rows_query(p_table regclass, p_request guestpass.row_request) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_kind constant text := guestpass.sharing_kind(p_table);
  v_columns text := (select string_agg(format('%s.%I, ', guestpass.alias(p_table), name), '') from unnest(p_request.columns) name);
  -- A look-up and a person's own row belong to no tablo. Their views do not name the type of its key, so the host can change that.
  v_type constant text := case when v_kind = 'lookup' or p_request.scope = 'self' then 'text' else (select type from guestpass.primary_key(guestpass.tablo_table())) end;
  v_branches guestpass.branch[];
begin
  if not guestpass.may_show_rows(p_table, p_request.scope) then
    v_branches := '{}';
  elsif p_table = guestpass.tablo_table() then
    v_columns := concat(v_columns, case when p_request.scope = 'tenant' then guestpass.sql_tenant_of_tablo(guestpass.tenancy()) || ' as guestpass_tenant, ' end);
    v_branches := array[(
      format('%s.%I', guestpass.alias(p_table), (guestpass.primary_key_columns(p_table))[1]), null, guestpass.sql_all_of(guestpass.sql_is_guests_tablo(), guestpass.sql_only_when(p_table, 'view'))
    )::guestpass.branch];
  elsif v_kind = 'rows' then
    v_branches := array(select b from guestpass.key_branches(p_table, p_request.scope) b);
  elsif v_kind = 'lookup' then
    v_branches := array[('null', null, guestpass.sql_all_of(guestpass.sql_has_any_tablo(), guestpass.sql_only_when(p_table, 'view')))::guestpass.branch];
  elsif p_request.scope = 'self' and guestpass.own_column(p_table) is not null then
    v_branches := array[('null', null, guestpass.sql_is_own_row(p_table, 'view'))::guestpass.branch];
  elsif p_request.scope = 'self' then
    v_branches := array[('null', null, guestpass.sql_holds_callers_id(p_table, guestpass.user_column(p_table)))::guestpass.branch];
  else
    v_branches := array(select b from guestpass.pointer_branches(p_table, p_request.scope, p_request.visited) b);
  end if;

  -- From Postgres 16 on, a view of one table is printed without the table's name. The empty join keeps the
  -- printed checksum the same across that upgrade.
  return (
    select string_agg(format(
      'select %s%s::%s as guestpass_tablo from %s %s where %s',
      v_columns, b.tablo, v_type, p_table, coalesce(b.joins, 'cross join (select) one_row'), guestpass.sql_all_of(b.test, p_request.condition)
    ), ' union all ')
    from unnest(coalesce(nullif(v_branches, '{}'), array[('null', null, 'false')::guestpass.branch])) b
  );
end $$;
revoke all on function guestpass.sql_visible_rows_query from public, anon, authenticated;

-- A row that has both a key to the tenant and one to a tablo is seen through that tablo alone.
create or replace function guestpass.key_branches(p_table regclass, p_scope text) returns setof guestpass.branch
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_table);
  v_key guestpass.key;
  v_test text;
begin
  if not guestpass.has_usable_keys(p_table) then
    return;
  end if;
  for v_key in select * from guestpass.tablo_keys(p_table) k where p_scope <> 'own' or guestpass.has_own_rows(k.parent) loop
    v_test := guestpass.sql_all_of(
      guestpass.sql_of_host(p_table, v_key.only_when, 'view'), guestpass.sql_only_when(p_table, 'view'),
      guestpass.sql_set_keys_lead_to_visible_rows(p_table, 'view', p_except => v_key.columns),
      guestpass.sql_all_of(variadic array(
        select distinct guestpass.sql_is_unset(p_table, k.columns) from guestpass.tablo_keys(p_table) k
        where k.columns <> v_key.columns and guestpass.has_own_rows(k.parent) and not guestpass.has_own_rows(v_key.parent)
      ))
    );
    if guestpass.is_key_of_tablo(v_key) then
      return next (format('%s.%I', v_alias, v_key.columns[1]), null, guestpass.sql_all_of(guestpass.sql_leads_to_visible_row(v_key), v_test))::guestpass.branch;
    else
      return next (
        'visible_row.guestpass_tablo',
        format('join %s visible_row on %s', guestpass.sql_visible_parents(v_key, p_scope), guestpass.sql_key_matches(v_key, v_alias, 'visible_row')),
        guestpass.sql_all_of(v_test, guestpass.sql_has_tenant_of(p_table, 'visible_row.guestpass_tablo'))
      )::guestpass.branch;
    end if;
  end loop;
end $$;
revoke all on function guestpass.key_branches from public, anon, authenticated;

-- One branch for all the pointers that compare alike, so that the tests are written once. Members write pointers too,
-- so the row must be of the tenant of the tablo through which it is reached, and only_when may ask of that tablo.
create or replace function guestpass.pointer_branches(p_table regclass, p_scope text, p_visited regclass[]) returns setof guestpass.branch
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_tablos constant regclass := guestpass.tablo_table();
  v_in_tenant constant text := guestpass.sql_referenced_in_tenant(v_tenancy, p_table, p_is_parent => p_scope = 'chain');
  v_only_when text := guestpass.sql_only_when(p_table, 'view');
  v_joins text;
begin
  if guestpass.names_tablo(p_table, guestpass.only_when_source(p_table)) then
    v_joins := format(' join %s tablo on tablo.%I = visible_row.guestpass_tablo', v_tablos, (guestpass.primary_key(v_tablos)).name);
    -- That tablo's guests pass regardless, as they are in none of the host's tenants.
    v_only_when := guestpass.sql_any_of(v_only_when, guestpass.sql_is_guest_there(p_table));
  end if;
  return query
    with pointer as materialized (
      select k as key, k.parent_columns, format(
        'select %s, guestpass_tablo from %s', guestpass.quoted_list(k.columns), guestpass.sql_pointing_rows(k, p_scope, p_visited)
      ) as query, array(
        select concat(a.atttypid, ' ', a.attcollation) from unnest(k.columns) name join pg_attribute a on (a.attrelid, a.attname) = (k.relation, name::name)
      ) as types, row_number() over () as place
      from guestpass.pointers_to(p_table) k
      where k.relation <> all (p_visited) and (p_scope <> 'chain' or guestpass.is_on_chain(v_tenancy, k))
    )
    select 'visible_row.guestpass_tablo', concat(
      'join (', string_agg(p.query, ' union all ' order by p.place), ') visible_row on ',
      guestpass.sql_key_matches((array_agg(p.key order by p.place))[1], 'visible_row', guestpass.alias(p_table)), v_joins
    ), guestpass.sql_all_of(v_only_when, guestpass.sql_mostly_true(v_in_tenant))
    from pointer p group by p.parent_columns, p.types order by min(p.place);
end $$;
revoke all on function guestpass.pointer_branches from public, anon, authenticated;

-- The visible rows whose key counts as a pointer. Those that are shared with the whole tenant point to nothing.
create or replace function guestpass.sql_pointing_rows(p_key guestpass.key, p_scope text, p_visited regclass[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_visible_rows(
    p_key.relation, p_key.columns, case guestpass.sharing_kind(p_key.relation) when 'referenced' then p_scope else 'own' end,
    guestpass.sql_of_host(p_key.relation, p_key.only_when, 'view'), p_visited || p_key.parent
  );
end $$;
revoke all on function guestpass.sql_pointing_rows from public, anon, authenticated;

-- A table hangs on a referenced one only along the tablo's own chain.
create or replace function guestpass.sql_visible_parents(p_key guestpass.key, p_scope text default 'all') returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_visible_rows(
    p_key.parent, p_key.parent_columns, case guestpass.sharing_kind(p_key.parent) when 'referenced' then 'chain' else p_scope end
  );
end $$;
revoke all on function guestpass.sql_visible_parents from public, anon, authenticated;

-- That the key leads to a visible row of any kind. p_through is a condition on visible_row.guestpass_tablo, the tablo
-- through which the row is seen, and is not asked of a row that belongs to none.
create or replace function guestpass.sql_points_to_visible_row(p_key guestpass.key, p_through text, p_scope text default 'all', p_not_through regclass[] default '{}')
returns text
language plpgsql stable set search_path = '' as $$
declare
  v_match constant text := guestpass.sql_key_matches(p_key, guestpass.alias(p_key.relation), 'visible_row');
begin
  return guestpass.sql_any_of(
    case when guestpass.may_show_rows(p_key.parent, 'self') then
      guestpass.sql_exists_in(guestpass.sql_visible_rows(p_key.parent, p_key.parent_columns, 'self'), v_match)
    else 'false' end,
    case when guestpass.may_show_rows(p_key.parent, p_scope) then guestpass.sql_exists_in(
      guestpass.sql_visible_rows(p_key.parent, p_key.parent_columns, p_scope, 'true', p_not_through),
      guestpass.sql_all_of(v_match, case when guestpass.sharing_kind(p_key.parent) = 'lookup' then 'true' else p_through end)
    ) else 'false' end
  );
end $$;
revoke all on function guestpass.sql_points_to_visible_row from public, anon, authenticated;

-- Ends each sharing call. p_subject is the table that the call named, and p_tables are those whose policies the call can
-- have changed, or null for all.
create or replace function guestpass.write_sharing(p_subject regclass, p_tables regclass[] default null) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_shut guestpass.written_policies;
begin
  perform guestpass.write_tables(p_subject, p_tables);
  for v_shut in select * from guestpass.written_policies where problem is not null order by relation::text loop
    raise warning 'Clients can no longer % %: %', case when v_shut.is_readable then 'write' else 'read' end, v_shut.relation, v_shut.problem;
  end loop;
end $$;
revoke all on function guestpass.write_sharing from public, anon, authenticated;

-- Works out the policies, and replaces those that differ. It fails if that leaves the subject, or a table that was sound,
-- without policies. Without a subject such a table is shut instead, so that a fault never blocks an unshare or an upgrade.
create or replace function guestpass.write_tables(p_subject regclass, p_tables regclass[]) returns void
language plpgsql set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_shut constant regclass[] := array(select relation from guestpass.written_policies where problem is not null);
  v_linked constant regclass[] := guestpass.add_later_links();
  v_tables constant regclass[] := case when p_tables is not null and v_linked = '{}' then p_tables || v_shut || p_subject end;
  v_table regclass;
begin
  perform guestpass.parse_lost_expressions();
  perform guestpass.grant_helpers();
  perform guestpass.end_storage_grants();
  perform guestpass.drop_policies(relation) from unnest(array(
    select w.relation from guestpass.written_policies w except select guestpass.shared_tables()
  )) relation;
  if v_tables is null then
    perform guestpass.follow_tablo_key_type();
    perform guestpass.drop_all_if_changed();
  end if;

  update guestpass.written_objects set is_due = true where v_tables is null or relation = any (v_tables);
  for v_table in
    select each from guestpass.shared_tables() each where v_tables is null or each = any (v_tables) order by each = p_subject desc, each::text
  loop
    begin
      perform guestpass.write_policies(v_table, guestpass.table_policies(v_table), null);
    exception when others then
      if v_table = p_subject or (p_subject is not null and v_table <> all (v_shut)) then
        raise;
      end if;
      perform guestpass.shut_table(v_table, sqlerrm);
    end;
  end loop;
  perform guestpass.write_due_objects();

  perform guestpass.write_grants(p_subject);
  perform guestpass.drop_unused_objects();
  perform guestpass.take_column_snapshots(v_tables);
end $$;
revoke all on function guestpass.write_tables from public, anon, authenticated;

-- A view is reused by its name. After a rename or a change by hand it may no longer be what its name says.
create or replace function guestpass.drop_all_if_changed() returns void
language plpgsql set search_path = '' as $$
begin
  if exists (select from guestpass.printed_otherwise()) then
    perform guestpass.drop_policies(relation) from unnest(array(select w.relation from guestpass.written_policies w)) relation;
    perform guestpass.drop_unused_objects();
    delete from guestpass.written_objects where true;
  end if;
end $$;
revoke all on function guestpass.drop_all_if_changed from public, anon, authenticated;

-- For a host whose audit found a table's policies or grants changed. It goes through every table.
create or replace function guestpass.rewrite_policies(relation regclass) returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  -- A key that was added to a table that is not shared can break several others, which must not block this call.
  perform guestpass.write_tables(null, null);
  perform guestpass.write_sharing(relation, '{}');
end $$;
revoke all on function guestpass.rewrite_policies from public, anon, authenticated;

-- Reads stay if they can.
create or replace function guestpass.shut_table(p_table regclass, p_problem text) returns void
language plpgsql set search_path = '' as $$
declare
  v_no_writes constant guestpass.policy[] := array(
    select guestpass.restriction(command, 'false') from unnest('{insert, update, delete}'::text[]) command
  );
begin
  perform guestpass.write_policies(p_table, guestpass.read_policies(p_table) || v_no_writes, p_problem);
exception when others then
  perform guestpass.write_policies(p_table, array[guestpass.restriction('rows', 'false')], p_problem);
  update guestpass.written_policies set is_readable = false where relation = p_table;
end $$;
revoke all on function guestpass.shut_table from public, anon, authenticated;

create or replace function guestpass.write_policies(p_table regclass, p_policies guestpass.policy[], p_problem text) returns void
language plpgsql set search_path = '' as $$
declare
  v_script constant text := guestpass.sql_create_policies(p_table, p_policies);
begin
  perform guestpass.write_objects(v_script);
  update guestpass.written_policies set problem = p_problem, is_readable = true where relation = p_table and source_digest = md5(v_script);
  if not found then
    perform guestpass.drop_policies(p_table);
    perform guestpass.execute_as_written(v_script);
    insert into guestpass.written_policies (relation, source_digest, source_shape, checksums, problem)
    values (p_table, md5(v_script), guestpass.shape_of(v_script), guestpass.policy_checksums(p_table), p_problem);
  end if;
end $$;
revoke all on function guestpass.write_policies from public, anon, authenticated;

create or replace function guestpass.create_object(p_kind text, p_name text, p_definition text) returns void
language plpgsql set search_path = '' as $$
begin
  if guestpass.is_generated('pg_class', to_regclass(p_name)) or guestpass.is_generated('pg_proc', to_regproc(p_name)) then
    perform guestpass.execute_as_written(format('create or replace %s %s %s', p_kind, p_name, p_definition));
    return;
  end if;
  perform guestpass.execute_as_written(format('create %s %s %s', p_kind, p_name, p_definition));
  execute format(
    'comment on %s %s is ''Made by guestpass.share''; revoke all on %s %2$s from public, anon, authenticated, service_role',
    p_kind, p_name, replace(p_kind, 'view', 'table')
  );
end $$;
revoke all on function guestpass.create_object from public, anon, authenticated;

-- Each object that the text names, if it is new or due, after those that it names in turn.
create or replace function guestpass.write_objects(p_sql text) returns void
language plpgsql set search_path = '' as $$
declare
  v_object guestpass.policy_object;
begin
  for v_object in
    select * from guestpass.objects_named_in(p_sql) o where not exists (select from guestpass.written_objects w where w.name = o.name and not w.is_due)
  loop
    perform guestpass.write_object(v_object);
  end loop;
end $$;
revoke all on function guestpass.write_objects from public, anon, authenticated;

create or replace function guestpass.write_object(p_object guestpass.policy_object) returns void
language plpgsql set search_path = '' as $$
declare
  v_definition text;
begin
  if exists (select from guestpass.written_objects where name = p_object.name and not is_due) then
    return;
  end if;
  v_definition := guestpass.sql_definition(p_object);
  perform guestpass.write_objects(v_definition);
  update guestpass.written_objects set is_due = false where name = p_object.name and source_digest = md5(v_definition);
  if not found then
    perform guestpass.create_object(p_object.kind, p_object.name, v_definition);
    delete from guestpass.written_objects where name = p_object.name;
    insert into guestpass.written_objects
    values (p_object.name, p_object.relation, p_object::text, md5(v_definition), guestpass.shape_of(v_definition), guestpass.object_checksums(p_object.name));
  end if;
  if not (case p_object.kind
    when 'view' then has_table_privilege(p_object.caller, p_object.name, 'select')
    else has_function_privilege(p_object.caller, to_regproc(p_object.name), 'execute')
  end) then
    execute format('grant %s %s to %I', case p_object.kind when 'view' then 'select on' else 'execute on function' end, p_object.name, p_object.caller);
  end if;
end $$;
revoke all on function guestpass.write_object from public, anon, authenticated;

-- The views that are still due, as only tables that the call left alone read them.
create or replace function guestpass.write_due_objects() returns void
language plpgsql set search_path = '' as $$
declare
  v_request text;
begin
  foreach v_request in array array(
    select w.request from guestpass.written_objects w
    where w.is_due and exists (
      select from pg_depend d left join pg_rewrite r on d.classid = 'pg_rewrite'::regclass and r.oid = d.objid
      where (d.refclassid, d.refobjid, d.deptype) = ('pg_class'::regclass, to_regclass(w.name), 'n') and not exists (
        select from guestpass.written_objects reader where reader.is_due and reader.name = r.ev_class::regclass::text
      )
    )
  ) loop
    perform guestpass.write_object(v_request::guestpass.policy_object);
  end loop;
  update guestpass.written_objects set is_due = false where is_due;
end $$;
revoke all on function guestpass.write_due_objects from public, anon, authenticated;

create or replace function guestpass.drop_unused_objects() returns void
language plpgsql set search_path = '' as $$
declare
  v_script text;
  v_names text[];
begin
  delete from guestpass.expressions e
  where not exists (select from pg_class where oid = e.holder) or (e.relation, e.source) not in (
    select used.relation, used.source from guestpass.host_expressions() used where used.relation is not null and used.source is not null
  );
  loop
    with unused as materialized (
      select 'pg_proc'::regclass as catalog, p.oid, 'function' as kind, p.oid::regproc::text as name
      from pg_depend own join pg_proc p on (own.classid, own.objid) = ('pg_proc'::regclass, p.oid)
      where (own.refclassid, own.refobjid) = ('pg_namespace'::regclass, 'guestpass_policy'::regnamespace)
        and not exists (select from pg_depend d where (d.refclassid, d.refobjid, d.deptype) = ('pg_proc'::regclass, p.oid, 'n') offset 0)
      union all
      select 'pg_class'::regclass, own.objid, 'view', own.objid::regclass::text from pg_depend own
      where (own.classid, own.refclassid, own.refobjid) = ('pg_class'::regclass, 'pg_namespace'::regclass, 'guestpass_policy'::regnamespace)
        and own.objid not in (select holder from guestpass.expressions) and not exists (
          select from pg_depend d
          where (d.refclassid, d.refobjid, d.deptype) = ('pg_class'::regclass, own.objid, 'n')
            and (d.classid <> 'pg_rewrite'::regclass or own.objid <> (select ev_class from pg_rewrite where oid = d.objid))
          offset 0
        )
    )
    select string_agg(format('drop %s %s', kind, name), '; '), array_agg(name) into v_script, v_names from unused where guestpass.is_generated(catalog, oid);
    exit when v_script is null;
    execute v_script;
    delete from guestpass.written_objects where name = any (v_names);
  end loop;
end $$;
revoke all on function guestpass.drop_unused_objects from public, anon, authenticated;

create or replace function guestpass.write_rule_policies(p_table regclass) returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_rule constant guestpass.allowed_writes := guestpass.write_rule(p_table);
  v_is_allowed text;
  v_before text;
  v_after text;
  v_policies guestpass.policy[] := '{}'::guestpass.policy[];
begin
  if p_table = to_regclass('storage.objects') then
    return guestpass.upload_policies();
  elsif v_rule.relation is null then
    return v_policies;
  end if;
  perform guestpass.require_safe_rule(v_rule);
  v_is_allowed := guestpass.sql_all_of(guestpass.sql_has_role_in('its_tablo.id', v_rule.roles), guestpass.sql_is_by_guest(v_rule));
  v_before := guestpass.sql_all_of(guestpass.sql_of_host(p_table, v_rule.only_when, 'policy'), guestpass.sql_in_its_tablo(p_table, v_is_allowed));
  v_after := guestpass.sql_of_host(p_table, v_rule.with_check, 'policy', 'with_check');

  if 'insert' = any (v_rule.commands) then
    v_policies := v_policies || guestpass.restriction('insert', guestpass.sql_all_of(v_after, guestpass.sql_in_its_tablo(p_table, guestpass.sql_all_of(
      v_is_allowed, guestpass.sql_all_of(variadic array(select c.test from guestpass.value_checks(v_rule, 'insert') c))
    ))));
  end if;
  if 'update' = any (v_rule.commands) then
    v_policies := v_policies || guestpass.restriction('update', v_before, guestpass.sql_all_of(v_after, guestpass.sql_in_its_tablo(p_table, guestpass.sql_all_of(
      -- A row of a tablo stays in the one in which the role was asked.
      case when guestpass.own_column(p_table) is null then guestpass.sql_is_by_guest(v_rule) else v_is_allowed end, guestpass.sql_changes_are_allowed(v_rule)
    ))));
  end if;
  if 'delete' = any (v_rule.commands) then
    v_policies := v_policies || guestpass.restriction('delete', guestpass.sql_all_of(guestpass.sql_may_write(p_table), v_before));
  end if;
  -- A grant by hand opens no write of own rows.
  return v_policies || array(
    select guestpass.restriction(command, 'false') from unnest('{insert, update, delete}'::text[]) command
    where guestpass.own_column(p_table) is not null and command <> all (v_rule.commands)
  );
end $$;
revoke all on function guestpass.write_rule_policies from public, anon, authenticated;

-- What holds for a write that was granted by hand as well. A member could change their row later with a
-- member's rights, past these checks, so they write only where the host has said so.
create or replace function guestpass.sql_may_write(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.sharing_kind(p_table) <> 'rows' and (guestpass.write_rule(p_table)).relation is null then
    return 'false';
  end if;
  return guestpass.sql_any_of('not (select guestpass_policy.is_member_guest())', case
    -- A promoted client's token has the clients' role until it is renewed.
    when p_table = to_regclass('storage.objects') then guestpass.sql_any_of(variadic array(
      select format('objects.bucket_id = %L', name) from guestpass.shared_buckets where allows_uploads and upload_members order by name
    ))
    else ((guestpass.write_rule(p_table)).members is true)::text
  end);
end $$;
revoke all on function guestpass.sql_may_write from public, anon, authenticated;

-- That the row belongs to exactly one of the guest's tablos, and passes the test there. For an own row, that it passes in any.
create or replace function guestpass.sql_in_its_tablo(p_table regclass, p_test text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_table);
  v_tablos text;
begin
  if guestpass.sharing_kind(p_table) <> 'rows' and (guestpass.write_rule(p_table)).relation is not null then
    return guestpass.sql_exists_in(format('(%s)', guestpass.sql_guests_tablos()), p_test, 'its_tablo (id)');
  elsif p_table = guestpass.tablo_table() then
    v_tablos := format('select %s.%I', v_alias, (guestpass.primary_key(p_table)).name);
  else
    select string_agg(
      'select distinct visible_row.guestpass_tablo from ' || guestpass.sql_visible_parents(k, 'own') || ' visible_row where '
        || guestpass.sql_all_of(guestpass.sql_key_matches(k, v_alias, 'visible_row'), guestpass.sql_of_host(p_table, k.only_when, 'policy')),
      ' union '
    ) into v_tablos
    from guestpass.tablo_keys(p_table) k where guestpass.has_own_rows(k.parent);
  end if;
  if v_tablos is null then
    return 'false';
  end if;
  return format('(select count(*) = 1 and every(%s is true) from (%s) its_tablo (id))', guestpass.sql_all_of('its_tablo.id is not null', p_test), v_tablos);
end $$;
revoke all on function guestpass.sql_in_its_tablo from public, anon, authenticated;

-- Null roles stand for every role.
create or replace function guestpass.sql_has_role_in(p_tablo text, p_roles text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  if p_roles is null then
    return 'true';
  end if;
  return (
    select p_tablo || '::text = any (array(' || string_agg(format('select guestpass_policy.tablo_ids(%L)', name), ' union all ') || '))'
    from unnest(p_roles) name
  );
end $$;
revoke all on function guestpass.sql_has_role_in from public, anon, authenticated;

-- The author is the guest's id, or the key of their own row in a table of people.
create or replace function guestpass.sql_is_by_guest(p_rule guestpass.allowed_writes) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_key constant guestpass.key := (
    select k from guestpass.keys_of(p_rule.relation) k
    where k.columns = array[p_rule.author] and k.only_when is null
    order by guestpass.leads_to_user_id(k) is true desc, guestpass.user_column(k.parent) is null limit 1
  );
begin
  if p_rule.author is null then
    return 'true';
  end if;
  perform guestpass.require_columns(p_rule.relation, array[p_rule.author]);
  if guestpass.own_column(p_rule.relation) is not null then
    return guestpass.sql_is_own_row(p_rule.relation, 'policy');
  elsif (guestpass.user_column(v_key.parent) is not null or guestpass.has_one_row_per_user(v_key.parent)) and guestpass.leads_to_user_id(v_key) is not true then
    return guestpass.sql_exists_in(
      guestpass.sql_visible_rows(v_key.parent, v_key.parent_columns, 'self'), guestpass.sql_key_matches(v_key, guestpass.alias(p_rule.relation), 'visible_row')
    );
  elsif guestpass.can_hold_user_id(p_rule.relation, p_rule.author) then
    return guestpass.sql_holds_callers_id(p_rule.relation, p_rule.author);
  end if;
  raise '%.% holds neither a user''s id nor the key of a shared table of people. Name another author, or run first: select guestpass.share_referenced(%, columns => %, user_column => ''<column>'');',
    p_rule.relation, p_rule.author, quote_literal(coalesce(v_key.parent::text, '<table>')), quote_literal(coalesce(v_key.parent_columns, '{id}'));
end $$;
revoke all on function guestpass.sql_is_by_guest from public, anon, authenticated;

-- The view shows the row as it was when the statement began. An update that changes the primary key finds no
-- such row, and is refused.
create or replace function guestpass.sql_changes_are_allowed(p_rule guestpass.allowed_writes) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_alias constant text := guestpass.alias(v_table);
  v_identity constant guestpass.key := guestpass.identity_key(v_table);
  v_is_own constant boolean := guestpass.own_column(v_table) is not null;
  v_checks constant guestpass.value_check[] := array(select c from guestpass.value_checks(p_rule, 'update') c);
begin
  return guestpass.sql_exists_in(
    guestpass.sql_visible_rows(v_table, v_identity.columns || array(select unnest(c.columns) from unnest(v_checks) c), case when v_is_own then 'self' else 'own' end),
    guestpass.sql_all_of(variadic array[guestpass.sql_key_matches(v_identity, v_alias, 'old_row'), case when v_is_own then 'true' else 'old_row.guestpass_tablo = its_tablo.id' end] || array(
      select guestpass.sql_any_of(
        guestpass.sql_all_of(variadic array(
          select format('old_row.%I::text is not distinct from %s.%1$I::text', name, v_alias) from unnest(c.columns) name
        )),
        c.test
      )
      from unnest(v_checks) c
    )),
    'old_row'
  );
end $$;
revoke all on function guestpass.sql_changes_are_allowed from public, anon, authenticated;

-- A function with its owner's rights may not change role, so this one has its caller's.
create or replace function guestpass.attempt(p_claims json, p_statement text, p_runs_hosts_code boolean default true, out has_rows boolean, out failure text)
language plpgsql set search_path = '' as $$
declare
  v_count bigint;
begin
  -- A function that another role has run on this connection would not look its names up again.
  if p_runs_hosts_code then
    discard plans;
  end if;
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
create or replace function guestpass.trial_claims() returns json
language plpgsql stable set search_path = '' as $$
declare
  v_ids text[];
begin
  execute format('select array(select %I::text from %s limit 100)', (guestpass.primary_key(guestpass.tablo_table())).name, guestpass.tablo_table())
  into v_ids;
  return guestpass.claims_of_no_account(v_ids);
end $$;
revoke all on function guestpass.trial_claims from public, anon, authenticated;

-- Those of a client who has these tablos. tablo_ids() honours the list for the nil id alone, which Auth gives to no account.
create or replace function guestpass.claims_of_no_account(p_tablo_ids text[]) returns json
language plpgsql stable set search_path = '' as $$
begin
  return json_build_object('role', 'guestpass_client', 'sub', '00000000-0000-0000-0000-000000000000', 'guestpass_trial_tablos', p_tablo_ids);
end $$;
revoke all on function guestpass.claims_of_no_account from public, anon, authenticated;

create or replace function guestpass.sql_trial_read(p_relation regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('select %s from %s limit 1', guestpass.quoted_list(coalesce(guestpass.shared_columns(p_relation), '{bucket_id, name}')), p_relation);
end $$;
revoke all on function guestpass.sql_trial_read from public, anon, authenticated;

create or replace function guestpass.require_readable(p_relation regclass) returns void
language plpgsql set search_path = '' as $$
declare
  -- Planning everything again would double the cost of the next call.
  v_runs_hosts_code constant boolean := guestpass.is_view(p_relation)
    or exists (select from guestpass.expressions e where e.relation = p_relation and guestpass.calls_hosts_function(e.relation, e.source))
    or exists (select from pg_policy where polrelid = p_relation and not polpermissive and polname <> all (guestpass.policy_names()))
    or exists (select from guestpass.declared_tenant where guestpass.is_view(members));
  v_failure constant text := (guestpass.attempt(guestpass.trial_claims(), guestpass.sql_trial_read(p_relation), v_runs_hosts_code)).failure;
begin
  if v_failure is not null then
    raise 'A client''s read of % fails: %. If a policy of yours has no `to` clause, give it `to anon, authenticated`. If only_when calls a function, let guestpass_client run it.%',
      p_relation, v_failure, coalesce(' Run: ' || guestpass.sql_fix_for_failure(p_relation, v_failure), '');
  end if;
end $$;
revoke all on function guestpass.require_readable from public, anon, authenticated;

-- Null where the failure has no known cause.
create or replace function guestpass.sql_fix_for_failure(p_relation regclass, p_failure text) returns text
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
revoke all on function guestpass.sql_fix_for_failure from public, anon, authenticated;

-- Without path, tablo_id or listed_in, an object's first folder is its tablo's id.
create or replace function guestpass.share_bucket(
  name text, only_when text default null, tablo_id text default null, listed_in regclass default null, path_column text default null,
  path text default null
) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_affected regclass[];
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
  elsif path is not null and num_nonnulls(tablo_id, listed_in, path_column) > 0 then
    raise 'Give path without tablo_id and listed_in: select guestpass.share_bucket(%, path => %);', quote_literal(name), quote_literal(path);
  elsif path is not null then
    perform guestpass.require_path(path);
  elsif tablo_id is not null and num_nonnulls(listed_in, path_column) > 0 then
    raise 'Give either tablo_id or listed_in, not both: select guestpass.share_bucket(%, tablo_id => %);', quote_literal(name), quote_literal(tablo_id);
  elsif num_nonnulls(listed_in, path_column) = 1 then
    raise 'listed_in and path_column go together: select guestpass.share_bucket(%, listed_in => %, path_column => %);',
      quote_literal(name), quote_literal(coalesce(listed_in::text, '<table>')), quote_literal(coalesce(path_column, '<column>'));
  elsif listed_in is not null then
    perform guestpass.require_file_list(listed_in, path_column);
  end if;
  v_affected := guestpass.tables_affected_by_buckets();
  perform guestpass.parse_expression('storage.objects', only_when, 'only_when');
  perform guestpass.parse_expression('storage.objects', tablo_id, 'tablo_id');

  insert into guestpass.shared_buckets (name, only_when, tablo_id, listed_in, path_column, path)
  values (share_bucket.name, share_bucket.only_when, share_bucket.tablo_id, share_bucket.listed_in, share_bucket.path_column, share_bucket.path)
  on conflict on constraint shared_buckets_pkey do update
  set only_when = excluded.only_when, tablo_id = excluded.tablo_id, listed_in = excluded.listed_in, path_column = excluded.path_column, path = excluded.path;
  perform guestpass.require_safe_uploads(name);
  perform guestpass.write_sharing('storage.objects', v_affected || guestpass.tables_affected_by_buckets());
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
  elsif guestpass.sharing_kind(p_table) = 'own' then
    raise 'A guest''s own rows open no files. If % is a table of people, run first: select guestpass.share_referenced(%, columns => %, user_column => %);',
      p_table, quote_literal(p_table), quote_literal(guestpass.shared_columns(p_table)), quote_literal(guestpass.own_column(p_table));
  elsif (guestpass.column_type(p_table, p_path_column)).typcategory <> 'S' then
    raise '%.% is not text. Name the column that holds an object''s name: path_column => ''<column>''', p_table, p_path_column;
  end if;
end $$;
revoke all on function guestpass.require_file_list from public, anon, authenticated;

-- It lasts until the bucket is unshared.
create or replace function guestpass.allow_uploads(bucket text, role text default null, members boolean default false) returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  update guestpass.shared_buckets
  set allows_uploads = true, upload_roles = guestpass.comma_list('role', role), upload_members = members is true where name = bucket;
  if not found then
    raise 'The bucket % is not shared. Run first: select guestpass.share_bucket(%);', quote_nullable(bucket), quote_nullable(bucket);
  elsif guestpass.object_owner_column() is null then
    raise 'storage.objects has no column owner_id or owner, so a client''s files cannot be told from others''. Upgrade Storage.';
  end if;
  perform guestpass.require_safe_uploads(bucket);
  perform guestpass.write_sharing('storage.objects', '{}');
end $$;
revoke all on function guestpass.allow_uploads from public, anon, authenticated;

create or replace function guestpass.require_safe_uploads(p_bucket text) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_finding guestpass.finding;
begin
  for v_finding in select * from guestpass.upload_findings() f where f.object = 'bucket ' || p_bucket loop
    raise '% Run: %', v_finding.problem, v_finding.fix;
  end loop;
end $$;
revoke all on function guestpass.require_safe_uploads from public, anon, authenticated;

-- The buckets whose uploads were allowed, and are shut.
create or replace function guestpass.upload_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select 'bucket ' || b.name, guestpass.upload_problem(b),
      format('select guestpass.share_bucket(%L, path => %L%s);', b.name, guestpass.likely_path(b), ', only_when => ' || quote_literal(b.only_when))
    from guestpass.shared_buckets b where b.allows_uploads and guestpass.upload_problem(b) is not null order by b.name;
end $$;
revoke all on function guestpass.upload_findings from public, anon, authenticated;

-- The records, under today's names of the columns.
create or replace function guestpass.current_buckets() returns setof guestpass.shared_buckets
language plpgsql stable set search_path = '' as $$
declare
  v_bucket guestpass.shared_buckets;
begin
  for v_bucket in select * from guestpass.shared_buckets loop
    v_bucket.path_column := (guestpass.renamed_columns(v_bucket.listed_in, array[v_bucket.path_column]))[1];
    v_bucket.path := guestpass.current_path(v_bucket.path);
    return next v_bucket;
  end loop;
end $$;
revoke all on function guestpass.current_buckets from public, anon, authenticated;

create or replace function guestpass.unshare_bucket(name text) returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  if exists (select from guestpass.shared_buckets b where b.name = unshare_bucket.name) then
    perform guestpass.follow_schema_changes();
    delete from guestpass.shared_buckets b where b.name = unshare_bucket.name;
    perform guestpass.write_sharing(null);
  end if;
end $$;
revoke all on function guestpass.unshare_bucket from public, anon, authenticated;

-- Null arguments are left out.
create or replace function guestpass.sql_call(p_function text, variadic p_arguments text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return format('select guestpass.%s(%s);', p_function, array_to_string(p_arguments, ', '));
end $$;
revoke all on function guestpass.sql_call from public, anon, authenticated;

create or replace function guestpass.sql_link_call(p_link guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_call(
    'link', guestpass.sql_literal(p_link.relation::text), guestpass.sql_literal(p_link.columns[1]), guestpass.sql_literal(p_link.parent::text),
    guestpass.sql_condition_argument('only_when', p_link.only_when)
  );
end $$;
revoke all on function guestpass.sql_link_call from public, anon, authenticated;

create or replace function guestpass.sql_argument(p_name text, p_value text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return p_name || ' => ' || guestpass.sql_literal(p_value);
end $$;
revoke all on function guestpass.sql_argument from public, anon, authenticated;

-- A key is named by its column, unless that would also name another.
create or replace function guestpass.sql_via_argument(p_keys guestpass.key[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_argument('via', (
    select string_agg(distinct coalesce(
      (
        select f.foreign_key from guestpass.keys_of(k.relation) f
        where not k.is_link and not f.is_link and (f.columns, f.parent) = (k.columns, k.parent)
          and (cardinality(k.columns) > 1 or (select count(*) from guestpass.keys_of(k.relation) other where other.columns = k.columns) > 1)
        limit 1
      ),
      k.columns[1]
    ), ', ')
    from unnest(p_keys) k
  ));
end $$;
revoke all on function guestpass.sql_via_argument from public, anon, authenticated;

-- Between dollars where it has quotes of its own, so that a person can edit it.
create or replace function guestpass.sql_condition_argument(p_name text, p_sql text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  if p_sql ~ '''' and p_sql !~ '[$[:cntrl:]]' then
    return format('%s => $%s$', p_name, '$' || p_sql || '$');
  end if;
  return guestpass.sql_argument(p_name, p_sql);
end $$;
revoke all on function guestpass.sql_condition_argument from public, anon, authenticated;

-- The host's expression as Postgres prints it, on one line. What the host wrote may name a column that has been renamed.
create or replace function guestpass.sql_as_now(p_table regclass, p_source text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_printed constant text := guestpass.printed_expression(p_table, p_source);
begin
  return coalesce((
    select string_agg(case when token[1] ~ '^\s' then ' ' else token[1] end, '' order by place)
    from regexp_matches(substr(v_printed, 2, length(v_printed) - 2), '''[^'']*''|"[^"]*"|\s+|[^''"\s]+', 'g') with ordinality t (token, place)
  ), p_source);
end $$;
revoke all on function guestpass.sql_as_now from public, anon, authenticated;

-- A line break is escaped, so that a call stays on its line.
create or replace function guestpass.sql_literal(p_text text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  if p_text !~ '[[:cntrl:]]' then
    return quote_literal(p_text);
  end if;
  return (
    select 'E''' || string_agg(case when sign ~ '[[:cntrl:]\\'']' then '\u' || lpad(to_hex(ascii(sign)), 4, '0') else sign end, '' order by place) || ''''
    from unnest(string_to_array(p_text, null)) with ordinality t (sign, place)
  );
end $$;
revoke all on function guestpass.sql_literal from public, anon, authenticated;

create or replace function public.guestpass_sharing_calls() returns json
language plpgsql stable security definer set search_path = '' set statement_timeout = '60s' set jit = off as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('calls', array(select guestpass.sql_sharing_calls()));
end $$;
revoke all on function public.guestpass_sharing_calls from public, anon, authenticated;
grant execute on function public.guestpass_sharing_calls to service_role;

-- In an order in which they run. None where clients are not confined.
create or replace function guestpass.sql_sharing_calls() returns setof text
language plpgsql stable set search_path = '' as $$
declare
  v_links guestpass.key[];
  v_later guestpass.key[];
  v_tenancy guestpass.tenancy;
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return;
  end if;
  v_tenancy := guestpass.tenancy();
  v_links := array(select k from guestpass.present_links() k);
  -- via would take in a link that the table does not hang on today.
  v_later := array(
    select l from unnest(v_links) l
    where (select bool_and(k.parent <> l.parent or not k.is_link) from guestpass.tablo_keys(l.relation) k where k.columns = l.columns)
      and exists (select from guestpass.keys_of(l.relation) k where k.is_link and (k.columns, k.parent) = (l.columns, l.parent))
  );
  return next guestpass.sql_call('confine_clients', null::text);
  return query select guestpass.sql_call('skip_signup_triggers', null::text) where exists (select from guestpass.skipped_triggers);
  -- A table or a view is refused while a function that goes with it is not shared.
  return query
    select guestpass.sql_call('share_function', guestpass.sql_literal(f.signature)) from guestpass.shared_functions f
    where exists (select from pg_proc p where p.oid::regprocedure::text = f.signature and guestpass.is_shared_function(p.oid)) order by f.signature;
  return query select guestpass.sql_link_call(l) from unnest(v_links) l where l <> all (v_later);
  -- A path that the host has broken is printed as it was given, so that the call fails and no other path is derived.
  v_tenancy.path := coalesce(v_tenancy.path, (select path from guestpass.declared_tenant));
  return query select guestpass.sql_set_tenant_call(v_tenancy) where v_tenancy.is_declared;
  return query select unnest(guestpass.sql_share_calls(s)) from guestpass.shares_in_order() s;
  return query select guestpass.sql_link_call(l) from unnest(v_later) l;
  return query
    select unnest(guestpass.sql_bucket_calls(b)) from guestpass.current_buckets() b
    where b.listed_in is null or guestpass.alias(b.listed_in) is not null order by b.name;
  return query
    select guestpass.sql_allow_writes_call(guestpass.write_rule(w.relation)) from guestpass.allowed_writes w
    where guestpass.alias(w.relation) is not null order by w.relation::text;
end $$;
revoke all on function guestpass.sql_sharing_calls from public, anon, authenticated;

-- A table goes on hanging on a foreign key that the host has dropped. Only a link can say that again.
create or replace function guestpass.present_links() returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query
    select k.relation, k.columns, k.parent, k.parent_columns, true, null::text, guestpass.sql_as_now(k.relation, k.only_when)
    from (select relation from guestpass.links union select relation from guestpass.shared_keys) each, lateral (
      select * from guestpass.keys_of(each.relation) where is_link
      union all
      select * from guestpass.tablo_keys(each.relation) t
      where cardinality(t.columns) = 1 and t.parent_columns = guestpass.primary_key_columns(t.parent)
        and not exists (select from guestpass.keys_of(each.relation) f where (f.columns, f.parent) = (t.columns, t.parent))
    ) k
    where k.columns <@ guestpass.column_names(k.relation)
    order by k.relation::text, k.columns, k.parent::text;
end $$;
revoke all on function guestpass.present_links from public, anon, authenticated;

-- The table of tablos, then what hangs on nothing, and each other table or view after all that it needs.
create or replace function guestpass.shares_in_order() returns setof guestpass.shared_relations
language plpgsql stable set search_path = '' as $$
begin
  return query
    with recursive needs (relation, needed) as (
      select k.relation, k.parent from guestpass.shared_keys k
      union
      select s.relation, used.relation from guestpass.shared_relations s, guestpass.columns_read_by_view(s.relation) used
    ),
    depths (relation, depth) as (
      select relation, 0 from guestpass.shared_relations union select guestpass.tablo_table(), 0
      union
      select n.relation, d.depth + 1 from depths d join needs n on n.needed = d.relation where d.depth <= (select count(*) from needs)
    )
    select s.* from guestpass.shared_relations s join (select relation, max(depth) as depth from depths group by 1) d using (relation)
    where guestpass.alias(s.relation) is not null
    order by s.relation <> guestpass.tablo_table(), d.depth,
      -- Look-ups and people are no way to a tenant, so they come before a call that derives it.
      s.kind <> 'lookup', s.user_column is null, s.relation::text;
end $$;
revoke all on function guestpass.shares_in_order from public, anon, authenticated;

create or replace function guestpass.sql_share_calls(p_share guestpass.shared_relations) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_share.relation;
begin
  p_share.columns := case when p_share.columns = '{*}' then p_share.columns else guestpass.shared_columns(v_table) end;
  p_share.user_column := coalesce(guestpass.user_column(v_table), guestpass.own_column(v_table));
  return array_remove(array[
    case when p_share.kind <> 'own' then guestpass.sql_share_call(p_share) end,
    case when p_share.is_own then guestpass.sql_call(
      'share_own', guestpass.sql_literal(v_table::text), guestpass.sql_argument('user_column', p_share.user_column), guestpass.sql_argument('columns', p_share.columns::text),
      guestpass.sql_condition_argument('only_when', guestpass.sql_as_now(v_table, p_share.own_only_when))
    ) end
  ], null);
end $$;
revoke all on function guestpass.sql_share_calls from public, anon, authenticated;

-- For every kind but 'own'.
create or replace function guestpass.sql_share_call(p_share guestpass.shared_relations) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_share.relation;
begin
  if p_share.kind = 'empty' then
    return guestpass.sql_call('share_empty', guestpass.sql_literal(v_table::text));
  end if;
  return guestpass.sql_call(
    case p_share.kind when 'rows' then 'share' else 'share_' || p_share.kind end,
    guestpass.sql_literal(v_table::text),
    guestpass.sql_argument('columns', p_share.columns::text),
    guestpass.sql_via_argument(array(select k from guestpass.tablo_keys(v_table) k)),
    guestpass.sql_condition_argument('only_when', guestpass.sql_as_now(v_table, p_share.only_when)),
    guestpass.sql_argument('user_column', nullif(p_share.user_column, guestpass.user_primary_key(v_table))),
    case when p_share.any_tenant then 'any_tenant => true' end
  );
end $$;
revoke all on function guestpass.sql_share_call from public, anon, authenticated;

create or replace function guestpass.sql_bucket_calls(p_bucket guestpass.shared_buckets) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_objects constant regclass := to_regclass('storage.objects');
begin
  return guestpass.sql_call(
    'share_bucket', guestpass.sql_literal(p_bucket.name), guestpass.sql_argument('path', p_bucket.path),
    guestpass.sql_condition_argument('tablo_id', guestpass.sql_as_now(v_objects, p_bucket.tablo_id)),
    guestpass.sql_argument('listed_in', p_bucket.listed_in::text), guestpass.sql_argument('path_column', p_bucket.path_column),
    guestpass.sql_condition_argument('only_when', guestpass.sql_as_now(v_objects, p_bucket.only_when))
  ) || array(
    select guestpass.sql_call(
      'allow_uploads', guestpass.sql_literal(p_bucket.name), guestpass.sql_argument('role', array_to_string(p_bucket.upload_roles, ', ')),
      case when p_bucket.upload_members then 'members => true' end
    )
    where p_bucket.allows_uploads
  );
end $$;
revoke all on function guestpass.sql_bucket_calls from public, anon, authenticated;

create or replace function guestpass.share_function(signature regprocedure) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_schema constant regnamespace := (select pronamespace from pg_proc where oid = signature and prokind <> 'p');
  v_overload guestpass.finding;
begin
  perform guestpass.require_confined();
  if v_schema is null then
    raise 'Name a function, with the types of its arguments: share_function(''public.progress(uuid)'')';
  elsif signature::text ~ '^(guestpass|public\.guestpass_)' then
    raise '% is guestpass''s own, and cannot be shared.', signature;
  end if;
  execute format(
    'grant usage on schema %s to guestpass_client; grant execute on function %s to guestpass_client', v_schema, signature
  );
  insert into guestpass.shared_functions values (share_function.signature::text) on conflict do nothing;
  for v_overload in select * from guestpass.unshared_overloads(signature) loop
    raise 'Cannot share %. % Run: %', signature, v_overload.problem, v_overload.fix;
  end loop;
end $$;
revoke all on function guestpass.share_function from public, anon, authenticated;

-- Declares that the column holds the parent's primary key, in the rows that meet the condition.
create or replace function guestpass.link(relation regclass, column_name text, parent regclass, only_when text default null) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_affected regclass[];
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  if 2 > (select count(*) from unnest(array[relation, parent]) each (oid) join pg_class c on c.oid = each.oid where c.relkind in ('r', 'p')) then
    raise 'A link joins two tables. Write it as: select guestpass.link(''public.comments'', ''task_id'', ''public.tasks'');';
  elsif not exists (select from guestpass.primary_key(parent)) then
    raise 'A link leads to a primary key of one column, which % lacks. Run: alter table % add primary key (<column>);', parent, parent;
  end if;
  perform guestpass.require_columns(relation, array[column_name]);
  v_affected := guestpass.affected_tables(relation);
  perform guestpass.parse_expression(relation, only_when, 'only_when');

  delete from guestpass.links l where (l.relation, l.column_name, l.parent) = (link.relation, link.column_name, link.parent);
  insert into guestpass.links values (link.relation, link.column_name, link.parent, link.only_when);
  perform guestpass.write_sharing(relation, guestpass.either_affected(v_affected, guestpass.affected_tables(relation)));
end $$;
revoke all on function guestpass.link from public, anon, authenticated;

-- A foreign key that is declared twice counts once, and so does one to a partitioned table.
create or replace function guestpass.keys_of(p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query
    select p_table, array(select (select attname::text collate "default" from pg_attribute where (attrelid, attnum) = (p_table, each)) from unnest(k.conkey) each),
      k.confrelid::regclass, array(select (select attname::text collate "default" from pg_attribute where (attrelid, attnum) = (k.confrelid, each)) from unnest(k.confkey) each),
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

-- The keys through which visible rows open rows of a referenced table.
create or replace function guestpass.pointers_to(p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query
    select k.* from guestpass.tables_with_keys_to(p_table) each, guestpass.pointers_from(each, p_table) k
    order by k.relation::text, k.columns, k.is_link, k.parent_columns, k.only_when;
end $$;
revoke all on function guestpass.pointers_to from public, anon, authenticated;

create or replace function guestpass.has_pointers(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from guestpass.tables_with_keys_to(p_table) each, guestpass.pointers_from(each, p_table));
end $$;
revoke all on function guestpass.has_pointers from public, anon, authenticated;

-- The shared tables with a key to this one, or for a table of people to auth.users.
create or replace function guestpass.tables_with_keys_to(p_table regclass) returns setof regclass
language plpgsql stable set search_path = '' as $$
declare
  v_parents constant oid[] := array[p_table, case when guestpass.user_column(p_table) is not null then 'auth.users'::regclass end];
begin
  return query
    select relation from guestpass.shared_relations
    intersect (select conrelid from pg_constraint where confrelid = any (v_parents) union all select relation from guestpass.links where parent = any (v_parents));
end $$;
revoke all on function guestpass.tables_with_keys_to from public, anon, authenticated;

-- Only shared columns count, and a person's row points to nothing, or an author's org_id would open their other tenant.
create or replace function guestpass.pointers_from(p_source regclass, p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
declare
  v_columns text[];
begin
  if p_source = p_table or not (case guestpass.sharing_kind(p_source) when 'referenced' then guestpass.user_column(p_source) is null else guestpass.has_own_rows(p_source) end) then
    return;
  end if;
  v_columns := guestpass.shared_columns(p_source);
  return query
    select k.relation, k.columns, p_table, case when k.parent = p_table then k.parent_columns else array[guestpass.user_column(p_table)] end,
      k.is_link, k.foreign_key, k.only_when
    from guestpass.keys_of(p_source) k
    where k.columns <@ v_columns and case
      when k.parent = 'auth.users'::regclass and k.parent_columns = '{id}' then guestpass.user_column(p_table) is not null
      else k.parent = p_table
    end;
end $$;
revoke all on function guestpass.pointers_from from public, anon, authenticated;

-- The table's primary key, if that is a key to auth.users.
create or replace function guestpass.user_primary_key(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select k.columns[1] from guestpass.keys_of(p_table) k
    where k.parent = 'auth.users'::regclass and k.only_when is null and k.columns = guestpass.primary_key_columns(p_table)
    limit 1
  );
end $$;
revoke all on function guestpass.user_primary_key from public, anon, authenticated;

create or replace function guestpass.is_required_key(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_key.only_when is null
    and coalesce((select bool_and(attnotnull) from pg_attribute where attrelid = p_key.relation and attname = any (p_key.columns::name[])), false);
end $$;
revoke all on function guestpass.is_required_key from public, anon, authenticated;

-- PostgREST runs a function that takes the row as a computed field or relationship (`?select=cost`), and
-- the gate cannot see the query. Postgres also passes a row to a function of any type, of a domain over
-- it, or of a table that it inherits from.
create or replace function guestpass.unshared_row_functions(p_relation regclass) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    with recursive fitting (type) as (
      select reltype from pg_class where oid = p_relation
      union
      select wider.type from fitting f, lateral (
        select t.oid from pg_type t where t.typbasetype = f.type
        union all
        select parent.reltype from pg_type t
        join pg_inherits i on i.inhrelid = t.typrelid join pg_class parent on parent.oid = i.inhparent
        where t.oid = f.type
      ) wider (type)
    )
    select p.oid::regprocedure::text,
      format('%s takes a row of %s, so a client can run it as a computed field. Share it with share_function, or shut it.', p.oid::regprocedure, p_relation),
      guestpass.sql_shutting_function(p.oid)
    from pg_proc p
    -- Lower OIDs are Postgres's own.
    where p.oid >= 16384 and p.pronargs - p.pronargdefaults <= 1 and p.prokind <> 'p'
      and p.pronamespace::regnamespace::text not in ('pg_catalog', 'information_schema', 'guestpass_policy')
      and (p.proargtypes[0] = any (array(table fitting)) or (
        p.proargtypes[0] = any ('{record, anyelement, anynonarray, anycompatible, anycompatiblenonarray}'::regtype[])
        and not guestpass.is_from_extension('pg_proc', p.oid)
      ))
      and has_function_privilege('guestpass_client', p.oid, 'execute')
      -- share is about to grant the relation's own schema.
      and (has_schema_privilege('guestpass_client', p.pronamespace, 'usage')
        or p.pronamespace = (select relnamespace from pg_class where oid = p_relation))
      and not guestpass.is_shared_function(p.oid)
    order by 1;
end $$;
revoke all on function guestpass.unshared_row_functions from public, anon, authenticated;

create or replace function guestpass.unshared_overloads(p_function regprocedure) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select other.oid::regprocedure::text,
      format('%s has the same name as %s and is not shared, and the gate goes by name. Once shut, it can be shared as well.', other.oid::regprocedure, p_function),
      guestpass.sql_shutting_function(other.oid)
    from pg_proc shared join pg_proc other using (proname, pronamespace)
    where shared.oid = p_function and has_function_privilege('guestpass_client', other.oid, 'execute')
      and not guestpass.is_shared_function(other.oid)
    order by 1;
end $$;
revoke all on function guestpass.unshared_overloads from public, anon, authenticated;

-- Takes a function from clients, and leaves it to the other API roles that have it.
create or replace function guestpass.sql_shutting_function(p_function regprocedure) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('revoke execute on function %s from public, guestpass_client;', p_function) || case
    when has_function_privilege('public', p_function, 'execute')
    then format(' grant execute on function %s to anon, authenticated, service_role;', p_function)
    else ''
  end;
end $$;
revoke all on function guestpass.sql_shutting_function from public, anon, authenticated;

-- On a referenced table of people it adds to share_referenced. It replaces any other call.
create or replace function guestpass.share_own(
  relation regclass, user_column text default null, columns text[] default null, only_when text default null
) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_old guestpass.shared_relations;
  v_new guestpass.shared_relations;
  v_bucket text;
begin
  perform guestpass.require_sharable(relation, 'own', columns);
  select * into v_old from guestpass.shared_relations s where s.relation = share_own.relation;
  v_new := guestpass.new_share(relation, 'own', columns, null);
  v_new.user_column := coalesce(user_column, v_old.user_column, guestpass.choose_user_column(relation));
  v_new.is_own := true;
  v_new.own_only_when := only_when;
  perform guestpass.require_columns(relation, array[v_new.user_column]);
  if (guestpass.key_to_persons_row(relation, v_new.user_column)).parent is null and not guestpass.can_hold_user_id(relation, v_new.user_column) then
    raise 'user_column => % cannot hold a user''s id. Name a uuid column, or a key to a table that has one row for each user: select guestpass.share_own(%, user_column => ''<column>'');',
      quote_literal(v_new.user_column), quote_literal(relation);
  elsif v_old.kind = 'referenced' then
    v_new := guestpass.own_and_referenced(v_new, v_old);
  else
    for v_bucket in select b.name from guestpass.shared_buckets b where b.listed_in = relation loop
      raise 'The bucket % is listed in %, and a guest''s own rows open no files. Run first: select guestpass.unshare_bucket(%);', v_bucket, relation, quote_literal(v_bucket);
    end loop;
  end if;
  perform guestpass.parse_expression(relation, only_when, 'only_when');
  perform guestpass.record_sharing(v_new);
  perform guestpass.warn_of_missing_indexes(array[(relation, array[v_new.user_column], null, null, null, null, null)::guestpass.key]);
end $$;
revoke all on function guestpass.share_own from public, anon, authenticated;

-- The record of a table that is shared in both ways. Postgres grants a column for all rows alike, so it has one list of columns.
create or replace function guestpass.own_and_referenced(p_own guestpass.shared_relations, p_referenced guestpass.shared_relations) returns guestpass.shared_relations
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_own.relation;
  v_wider guestpass.shared_relations := p_referenced;
  v_own_only constant text[] := array(
    select name from unnest(guestpass.column_names(v_table)) name
    where p_own.columns && array[name, '*'] and not p_referenced.columns && array[name, '*']
  );
begin
  if p_own.user_column is distinct from p_referenced.user_column then
    raise 'share_own and share_referenced go together only on a table of people, and with one user_column. Give both user_column => %, or run first: select guestpass.unshare(%);',
      quote_literal(p_own.user_column), quote_literal(v_table);
  elsif v_own_only <> '{}' then
    v_wider.columns := case when p_own.columns = '{*}' then p_own.columns else p_referenced.columns || v_own_only end;
    raise 'Postgres grants a column for all rows alike, so a guest who read % of their own row of % would read that of each person whom they see. Give share_own only the columns %, or show those of everyone by running first: %',
      guestpass.quoted_list(v_own_only), v_table, quote_literal(p_referenced.columns), guestpass.sql_share_call(v_wider);
  end if;
  p_referenced.is_own := true;
  p_referenced.own_only_when := p_own.own_only_when;
  return p_referenced;
end $$;
revoke all on function guestpass.own_and_referenced from public, anon, authenticated;

-- The primary key if that is a user's id, or else the one column that names a user and not who acted.
create or replace function guestpass.choose_user_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_columns constant text[] := array(
    select name from unnest(guestpass.column_names(p_table)) name
    where name !~ '(_by|By)$|^(actor|sender)' and (name ~* '^(auth_?)?user_?id$' or exists (
      select from guestpass.keys_of(p_table) k where k.columns = array[name] and guestpass.user_id_column(k.parent) is not null
    ))
  );
begin
  if guestpass.user_primary_key(p_table) is null and cardinality(v_columns) <> 1 then
    raise 'Name the column that says whose a row of % is%: select guestpass.share_own(%, user_column => ''<column>'');',
      p_table, coalesce(', out of ' || nullif(guestpass.quoted_list(v_columns), ''), ''), quote_literal(p_table);
  end if;
  return coalesce(guestpass.user_primary_key(p_table), v_columns[1]);
end $$;
revoke all on function guestpass.choose_user_column from public, anon, authenticated;

-- The column that says whose a row is. Null unless share_own was called.
create or replace function guestpass.own_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select (guestpass.renamed_columns(p_table, array[s.user_column]))[1] from guestpass.shared_relations s where s.relation = p_table and s.is_own);
end $$;
revoke all on function guestpass.own_column from public, anon, authenticated;

-- Whether a user has one row of it at most, as with a profile.
create or replace function guestpass.has_one_row_per_user(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.own_column(p_table) is not null and guestpass.is_unique(p_table, array[guestpass.own_column(p_table)]);
end $$;
revoke all on function guestpass.has_one_row_per_user from public, anon, authenticated;

-- The column that holds the user's id in a table that has one row for each user, whether or not that is shared.
create or replace function guestpass.persons_id_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(guestpass.user_id_column(p_table), case when guestpass.has_one_row_per_user(p_table) then guestpass.own_column(p_table) end);
end $$;
revoke all on function guestpass.persons_id_column from public, anon, authenticated;

-- The column's key, if it leads to a person's row by something other than their user id, as with a profile that has an id of its own.
create or replace function guestpass.key_to_persons_row(p_table regclass, p_column text) returns guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return (
    select k from guestpass.keys_of(p_table) k
    where k.columns = array[p_column] and k.only_when is null and k.parent_columns[1] <> guestpass.persons_id_column(k.parent) and guestpass.leads_to_user_id(k) is not true
    limit 1
  );
end $$;
revoke all on function guestpass.key_to_persons_row from public, anon, authenticated;

-- The column that holds a user's id, if this is a referenced table of people.
create or replace function guestpass.user_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select coalesce(guestpass.current_name(p_table, s.user_column), s.user_column, guestpass.user_primary_key(p_table))
    from guestpass.shared_relations s where s.relation = p_table and s.kind = 'referenced'
  );
end $$;
revoke all on function guestpass.user_column from public, anon, authenticated;

-- The new name of each noted column that was renamed, and null for each that was dropped.
create or replace function guestpass.column_renames(p_table regclass) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_noted constant guestpass.column_snapshots := (select s from guestpass.column_snapshots s where s.relation = p_table);
  v_now constant text[] := array(
    select case when not attisdropped then attname::text end from pg_attribute where attrelid = p_table and attnum > 0 order by attnum
  );
begin
  if v_noted.relation is null or (v_noted.relation_oid = p_table::oid and v_noted.names = v_now) then
    return '{}'::jsonb;
  elsif v_noted.relation_oid = p_table::oid and cardinality(v_now) >= cardinality(v_noted.names)
    and not exists (select from unnest(v_noted.names, v_now[:cardinality(v_noted.names)]) each (noted, now) where noted is null and now is not null)
  then
    return coalesce((select jsonb_object_agg(noted, now) from unnest(v_noted.names, v_now) each (noted, now) where noted is not null), '{}');
  elsif v_noted.marks is null then
    return '{}'::jsonb;
  end if;
  return guestpass.renames_by_order(
    array_remove(v_noted.names, null), array_remove(v_noted.marks, null), array_remove(v_now, null), array_remove(guestpass.column_marks(p_table), null)
  );
end $$;
revoke all on function guestpass.column_renames from public, anon, authenticated;

-- A restore numbers the columns anew. It keeps their order and their marks, and a column that was added comes last.
-- So each noted column is either the next of today's, or was dropped.
create or replace function guestpass.renames_by_order(p_noted text[], p_noted_marks text[], p_now text[], p_marks text[]) returns jsonb
language plpgsql immutable set search_path = '' as $$
declare
  v_next integer := 1;
  v_renames jsonb := '{}'::jsonb;
  v_is_granted boolean;
  v_now text;
begin
  for v_place in 1..cardinality(p_noted) loop
    v_is_granted := starts_with(p_noted_marks[v_place], 'granted');
    v_now := null;
    if p_noted[v_place] = p_now[v_next] then
      -- Without its grants, it is a new column of the same name.
      v_now := case when not v_is_granted or starts_with(p_marks[v_next], 'granted') then p_now[v_next] end;
      v_next := v_next + 1;
    elsif p_noted_marks[v_place] = p_marks[v_next] and (
      p_noted_marks[array_position(p_noted, p_now[v_next], v_place)] is distinct from p_marks[v_next]
      -- The two have swapped names.
      or (v_is_granted and p_marks[array_position(p_now, p_noted[v_place], v_next)] = p_marks[v_next])
    ) then
      v_now := p_now[v_next];
      v_next := v_next + 1;
    end if;
    v_renames := v_renames || jsonb_build_object(p_noted[v_place], v_now);
  end loop;
  return v_renames;
end $$;
revoke all on function guestpass.renames_by_order from public, anon, authenticated;

-- By number, each column's grants to clients, or else its type and the keys that it is in. Null for a dropped column.
create or replace function guestpass.column_marks(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select case when not a.attisdropped then coalesce(
      'granted ' || (select string_agg(g.privilege_type, ' ' order by g.privilege_type) from aclexplode(a.attacl) g where g.grantee = to_regrole('guestpass_client')),
      concat(a.atttypid::regtype, ' ', (
        select string_agg(distinct k.contype::text, '') from pg_constraint k where k.conrelid = p_table and k.contype in ('p', 'f') and a.attnum = any (k.conkey)
      ))
    ) end
    from pg_attribute a where a.attrelid = p_table and a.attnum > 0 order by a.attnum
  );
end $$;
revoke all on function guestpass.column_marks from public, anon, authenticated;

-- Null if it was dropped.
create or replace function guestpass.current_name(p_table regclass, p_name text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (guestpass.surviving_columns(p_table, array[p_name]))[1];
end $$;
revoke all on function guestpass.current_name from public, anon, authenticated;

-- For a list of granted columns, in which a new column must not take a dropped one's place.
create or replace function guestpass.surviving_columns(p_table regclass, p_names text[]) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_renames constant jsonb := guestpass.column_renames(p_table);
  v_columns constant text[] := guestpass.column_names(p_table);
begin
  if v_renames = '{}' and p_names <@ v_columns then
    return p_names;
  end if;
  return array(
    select now from unnest(p_names) name, lateral (select case when v_renames ? name then v_renames ->> name else name end) renamed (now)
    where now = any (v_columns)
  );
end $$;
revoke all on function guestpass.surviving_columns from public, anon, authenticated;

-- For the columns of a key or a rule, where a dropped one keeps its name, so that the rule fails without it.
create or replace function guestpass.renamed_columns(p_table regclass, p_names text[]) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_renames constant jsonb := guestpass.column_renames(p_table);
begin
  if v_renames = '{}' then
    return p_names;
  end if;
  return array(select coalesce(v_renames ->> name, name) from unnest(p_names) name);
end $$;
revoke all on function guestpass.renamed_columns from public, anon, authenticated;

-- Each call that changes the records begins with this, and ends with write_sharing. After a migration of the host's it
-- goes through every table, and shuts those that the migration broke, so that they block no call.
create or replace function guestpass.follow_schema_changes() returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  lock table guestpass.written_policies in exclusive mode;
  if exists (select from guestpass.column_snapshots where relation = guestpass.tablo_table()) and not exists (
    select from guestpass.column_snapshots s left join guestpass.table_states(array(select relation from guestpass.column_snapshots)) now using (relation)
    where s.state is distinct from now.state or s.state is null
  ) then
    return;
  end if;

  delete from guestpass.shared_relations where guestpass.alias(relation) is null;
  delete from guestpass.written_policies where guestpass.alias(relation) is null;
  delete from guestpass.links where guestpass.current_name(relation, column_name) is null or guestpass.alias(parent) is null;
  delete from guestpass.shared_buckets where listed_in is not null and guestpass.alias(listed_in) is null;

  update guestpass.declared_tenant set path = coalesce((guestpass.tenancy()).path, path), members = (select oid from pg_class where oid = members) where true;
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
  update guestpass.shared_buckets b set path_column = now.path_column, path = now.path from guestpass.current_buckets() now where now.name = b.name;
  delete from guestpass.column_snapshots where true;
  perform guestpass.write_tables(null, null);
end $$;
revoke all on function guestpass.follow_schema_changes from public, anon, authenticated;

-- A digest of what policies are worked out from, and of guestpass's own policies. It holds OIDs, so a restore changes it.
create or replace function guestpass.table_states(p_tables regclass[]) returns table (relation regclass, state text)
language plpgsql stable set search_path = '' as $$
declare
  v_ours constant name[] := guestpass.policy_names();
begin
  return query
    select c.oid::regclass, md5(concat(
      c.oid, c.relname, c.relnamespace::regnamespace,
      array(select (attname, atttypid, atttypmod, attnotnull, attidentity) from pg_attribute where attrelid = c.oid and attnum > 0 order by attnum),
      array(select oid from pg_attrdef where adrelid = c.oid order by oid),
      array(select (oid, convalidated) from pg_constraint where conrelid = c.oid order by oid),
      array(select (oid, xmin) from pg_policy where polrelid = c.oid and polname = any (v_ours) order by oid)
    ))
    from pg_class c where c.oid = any (p_tables::oid[]);
end $$;
revoke all on function guestpass.table_states from public, anon, authenticated;

-- Notes these tables again, or all for null, and each that the records have come to name.
create or replace function guestpass.take_column_snapshots(p_tables regclass[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_named constant regclass[] := array(
    select relation from guestpass.shared_relations union select relation from guestpass.written_policies
    union select unnest(array[relation, parent]) from guestpass.links
    union select unnest(array[guestpass.tablo_table(), v_tenancy.tenants, v_tenancy.members]) union select s.relation from unnest(v_tenancy.steps) s
  );
begin
  delete from guestpass.column_snapshots where p_tables is null or relation = any (p_tables) or (relation = any (v_named)) is not true;
  insert into guestpass.column_snapshots (relation, relation_oid, names, marks, state)
  select t.relation, t.relation,
    array(select case when not attisdropped then attname::text end from pg_attribute where attrelid = t.relation and attnum > 0 order by attnum),
    guestpass.column_marks(t.relation), t.state
  from guestpass.table_states(array(select unnest(v_named) except select s.relation from guestpass.column_snapshots s)) t;
end $$;
revoke all on function guestpass.take_column_snapshots from public, anon, authenticated;

-- The rows that belong to the guest's tablos.
create or replace function guestpass.share(
  relation regclass, columns text[] default null, via text default null, only_when text default null
) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_keys guestpass.key[] := '{}'::guestpass.key[];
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
  perform guestpass.record_sharing(guestpass.new_share(relation, 'rows', columns, only_when), v_keys);
  perform guestpass.warn_of_missing_indexes(v_keys);
end $$;
revoke all on function guestpass.share from public, anon, authenticated;

-- The rows of the tablo's tenant that visible rows point to, such as their authors.
create or replace function guestpass.share_referenced(
  relation regclass, columns text[] default null, only_when text default null, user_column text default null, any_tenant boolean default false
) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_new guestpass.shared_relations;
  v_own guestpass.shared_relations;
  v_note guestpass.finding;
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
  v_new := guestpass.new_share(relation, 'referenced', columns, only_when);
  -- Like a key that a table hangs on, this outlasts the foreign key that it was read from.
  v_new.user_column := coalesce(user_column, guestpass.user_primary_key(relation));
  v_new.any_tenant := any_tenant is true;
  select * into v_own from guestpass.shared_relations s where s.relation = share_referenced.relation and s.is_own;
  if found then
    -- Once a table is shared in both ways, this call alone chooses its columns.
    v_own.columns := case v_own.kind when 'own' then v_own.columns else v_new.columns end;
    v_new := guestpass.own_and_referenced(v_own, v_new);
  end if;
  perform guestpass.record_sharing(v_new);
  for v_note in select * from guestpass.memberless_warnings() w where w.object = relation::text loop
    raise warning '%: % Run: %', v_note.object, v_note.problem, v_note.fix;
  end loop;
  perform guestpass.warn_of_missing_indexes(array(
    select k from guestpass.pointers_to(relation) k where k.relation <> guestpass.tablo_table()
  ));
end $$;
revoke all on function guestpass.share_referenced from public, anon, authenticated;

-- Every row, while the guest has any tablo.
create or replace function guestpass.share_lookup(relation regclass, columns text[] default null, only_when text default null) returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  perform guestpass.require_sharable(relation, 'lookup', columns);
  perform guestpass.record_sharing(guestpass.new_share(relation, 'lookup', columns, only_when));
end $$;
revoke all on function guestpass.share_lookup from public, anon, authenticated;

-- No rows instead of a refusal, which would fail a whole query that embeds the table.
create or replace function guestpass.share_empty(relation regclass) returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  perform guestpass.require_sharable(relation, 'empty', '{*}');
  perform guestpass.record_sharing(guestpass.new_share(relation, 'empty', '{*}', null));
end $$;
revoke all on function guestpass.share_empty from public, anon, authenticated;

-- Without a list, today's columns are recorded, so that a later one is shut.
create or replace function guestpass.new_share(p_relation regclass, p_kind text, p_columns text[], p_only_when text) returns guestpass.shared_relations
language plpgsql set search_path = '' as $$
declare
  v_share guestpass.shared_relations;
begin
  perform guestpass.parse_expression(p_relation, p_only_when, 'only_when', p_may_name_tablo => p_kind = 'referenced');
  select p_relation, p_kind, coalesce(p_columns, guestpass.column_names(p_relation)), p_only_when, false, false
  into v_share.relation, v_share.kind, v_share.columns, v_share.only_when, v_share.any_tenant, v_share.is_own;
  return v_share;
end $$;
revoke all on function guestpass.new_share from public, anon, authenticated;

create or replace function guestpass.record_sharing(p_share guestpass.shared_relations, p_keys guestpass.key[] default '{}') returns void
language plpgsql set search_path = '' as $$
declare
  v_table constant regclass := p_share.relation;
  -- Those of a table that hangs on this one would otherwise come to mean the whole tenant's, or nothing.
  v_child constant regclass := (
    select k.relation from guestpass.shared_keys k
    where k.parent = v_table and (p_share.kind <> guestpass.sharing_kind(v_table) or p_share.user_column is not null)
    limit 1
  );
  v_is_reshaped constant boolean := p_share.kind in ('referenced', 'own') or not exists (
    select from guestpass.shared_relations s
    where (s.relation, s.kind) = (v_table, p_share.kind)
      and array(select (k.columns, k.parent, k.is_link)::text from guestpass.tablo_keys(v_table) k order by 1)
        = array(select (k.columns, k.parent, k.is_link)::text from unnest(p_keys) k order by 1)
  );
  v_affected constant regclass[] := guestpass.affected_tables(v_table, v_is_reshaped);
  -- A rule for writes stays only while it means the same: rows of the tablo, or own rows by the same column.
  v_keeps_rule constant boolean := case
    when p_share.is_own then p_share.user_column is not distinct from guestpass.own_column(v_table)
    else p_share.kind = 'rows' and guestpass.own_column(v_table) is null
  end;
begin
  if v_child is not null then
    raise '% hangs on %, as that is shared now. Run first: select guestpass.unshare(%);', v_child, v_table, quote_literal(v_child);
  end if;

  insert into guestpass.shared_relations select (p_share).*
  on conflict (relation) do update
  set kind = excluded.kind, columns = excluded.columns, only_when = excluded.only_when, user_column = excluded.user_column, any_tenant = excluded.any_tenant,
    is_own = excluded.is_own, own_only_when = excluded.own_only_when;
  delete from guestpass.shared_keys where relation = v_table;
  insert into guestpass.shared_keys select v_table, k.columns, k.parent, k.parent_columns, k.is_link from unnest(p_keys) k;
  if not v_keeps_rule then
    perform guestpass.forbid_writes(v_table);
  end if;

  perform guestpass.write_sharing(v_table, guestpass.either_affected(v_affected, guestpass.affected_tables(v_table, v_is_reshaped)));
  perform guestpass.require_readable(v_table);
end $$;
revoke all on function guestpass.record_sharing from public, anon, authenticated;

-- Asked whenever policies are written, since a later call can make a rule unsafe.
create or replace function guestpass.require_safe_rule(p_rule guestpass.allowed_writes) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_mended guestpass.allowed_writes := p_rule;
  v_unsafe record;
begin
  if guestpass.user_column(v_table) is not null and guestpass.own_column(v_table) is null then
    raise 'The rows of % belong to no one tablo, so clients cannot write them. To let each write their own, run first: select guestpass.share_own(%, columns => %);',
      v_table, quote_literal(v_table), quote_literal(guestpass.shared_columns(v_table));
  elsif not guestpass.has_own_rows(v_table) and guestpass.own_column(v_table) is null then
    raise 'The rows of % belong to no one tablo, so clients cannot write them. Share it by a key that leads to the tablo: select guestpass.share(%, via => ''<column>''); or end its writes: select guestpass.allow_writes(%, commands => ''{}'');',
      v_table, quote_literal(v_table), quote_literal(v_table);
  elsif v_table = guestpass.tablo_table() and p_rule.commands <> '{update}' then
    v_mended.commands := '{update}';
    raise 'Clients cannot make or delete a tablo. Run: %', guestpass.sql_allow_writes_call(v_mended);
  elsif 'delete' = any (p_rule.commands) and p_rule.author is null then
    v_mended.author := coalesce(guestpass.likely_author(v_table), '<column>');
    raise 'A delete needs author, or a client could delete anyone''s rows of %. Run: %', v_table, guestpass.sql_allow_writes_call(v_mended);
  elsif 'update' = any (p_rule.commands) and guestpass.primary_key_columns(v_table) is null then
    raise 'An update is compared with the row as it was, which takes a primary key. Run first: alter table % add primary key (<column>);', v_table;
  elsif v_table = v_tenancy.members and ('insert' = any (p_rule.commands) or (guestpass.member_key(v_tenancy)).columns && p_rule.columns) then
    raise '% says who belongs to a tenant, so clients cannot add to it. Run: select guestpass.allow_writes(%, commands => ''{}'');', v_table, quote_literal(v_table);
  end if;

  select min(problem) as problem, array_agg(name) as names into v_unsafe from guestpass.unsafe_columns(p_rule);
  if v_unsafe.problem is not null then
    v_mended.columns := array(select name from unnest(p_rule.columns) name where name <> all (v_unsafe.names));
    raise '% Run: %', v_unsafe.problem, guestpass.sql_allow_writes_call(v_mended);
  end if;
  perform guestpass.require_known_tenant(v_table, 'written');
end $$;
revoke all on function guestpass.require_safe_rule from public, anon, authenticated;

-- The columns that a guest would choose by this rule, and must not.
create or replace function guestpass.unsafe_columns(p_rule guestpass.allowed_writes) returns table (name text, problem text)
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_chosen constant text[] := case when p_rule.commands && '{insert, update}' then guestpass.chosen_columns(p_rule) else '{}' end;
begin
  return query
    select each, format('A sharing call reads tablo.%s, so a client who wrote that column could choose whose rows or files they see.', each)
    from unnest(case when v_table = guestpass.tablo_table() then guestpass.deciding_columns(p_rule) end) each where each = any (v_chosen)
    union all
    select each, format('%s.%s says which tenant a person belongs to, so a client who wrote it would make themselves a member.', v_table, each)
    from unnest(guestpass.membership_columns(v_table)) each where each = any (v_chosen)
    union all
    select each, format(
      'A link or an unvalidated key leads to %s.%s, so a client who chose its value could adopt rows whose parent is gone. Give that column a default.', v_table, each
    )
    from unnest(guestpass.columns_with_orphans(v_table)) each where each = any (v_chosen)
    union all
    select each, format('%s.%s is drawn from a sequence, so a client who chose its value could take the one that another tenant''s insert will get.', v_table, each)
    from unnest(guestpass.sequence_columns(v_table)) each where each = any (v_chosen) and 'insert' = any (p_rule.commands);
end $$;
revoke all on function guestpass.unsafe_columns from public, anon, authenticated;

-- The columns by which a guest's own profile, or their own row of members, leads to a tenant.
create or replace function guestpass.membership_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy guestpass.tenancy;
begin
  if guestpass.own_column(p_table) is null then
    return '{}'::text[];
  end if;
  v_tenancy := guestpass.tenancy();
  return array(
    select distinct unnest(coalesce((r.steps[1]).columns, array[r.column_name])) from guestpass.tenant_routes(v_tenancy, p_table) r
    where p_table = guestpass.membership_table(v_tenancy) or (r.is_required and guestpass.has_one_row_per_user(p_table))
  );
end $$;
revoke all on function guestpass.membership_columns from public, anon, authenticated;

create or replace function guestpass.sequence_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select a.attname::text from pg_attribute a left join pg_attrdef d on (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
    where a.attrelid = p_table and a.attnum > 0 and not a.attisdropped and (a.attidentity <> '' or pg_get_expr(d.adbin, d.adrelid) ~ '\mnextval\(')
    order by a.attnum
  );
end $$;
revoke all on function guestpass.sequence_columns from public, anon, authenticated;

-- What '{*}' stands for in a rule: all but the columns whose values the database makes.
create or replace function guestpass.choosable_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select attname::text from pg_attribute
    where attrelid = p_table and attnum > 0 and not attisdropped and attgenerated = '' and attname::text <> all (guestpass.sequence_columns(p_table))
    order by attnum
  );
end $$;
revoke all on function guestpass.choosable_columns from public, anon, authenticated;

-- The table's links and writes go with it, and so does whatever cannot be shared without it.
create or replace function guestpass.unshare(relation regclass) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_affected regclass[] := '{}'::regclass[];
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
    v_affected := guestpass.either_affected(v_affected, guestpass.affected_tables(v_each));
  end loop;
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
  for v_bucket in
    delete from guestpass.shared_buckets b where b.listed_in = any (v_family) or (b.path is not null and relation = guestpass.tablo_table()) returning b.name
  loop
    raise notice 'The bucket % is no longer shared either, as the table that leads to its files is not', v_bucket;
    v_affected := null;
  end loop;
  perform guestpass.write_sharing(null, v_affected);
end $$;
revoke all on function guestpass.unshare from public, anon, authenticated;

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
  delete from guestpass.declared_tenant where true;
end $$;
revoke all on function guestpass.unshare_everything from public, anon, authenticated;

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
    'For each client''s own rows: select guestpass.share_own(%1$L); '
    'For a list that every client may read: select guestpass.share_lookup(%1$L); '
    'For no rows: select guestpass.share_empty(%1$L); Or show what clients need through share_function.',
    p_table, guestpass.tablo_table(), coalesce(guestpass.primary_key_columns(p_table), '{<column>}')
  );
end $$;
revoke all on function guestpass.refuse_keyless_table from public, anon, authenticated;

-- A table that hangs on a linked column hangs on each of that column's links, also on one that was
-- declared later or whose parent was shared later. Gives the tables that gained a key.
create or replace function guestpass.add_later_links() returns regclass[]
language plpgsql set search_path = '' as $$
declare
  v_key guestpass.key;
  v_tables regclass[] := '{}'::regclass[];
begin
  for v_key in
    select k.* from (
      select distinct l.relation, c.columns from guestpass.links l
      join guestpass.shared_keys c on (c.relation, c.columns, c.is_link) = (l.relation, array[l.column_name], true)
      where not exists (select from guestpass.shared_keys has where (has.relation, has.columns, has.parent) = (l.relation, c.columns, l.parent))
    ) linked, guestpass.keys_of(linked.relation) k
    where k.is_link and k.columns = linked.columns
    order by k.relation::text, k.parent::text
  loop
    insert into guestpass.shared_keys
    select v_key.relation, v_key.columns, v_key.parent, v_key.parent_columns, true
    where guestpass.has_own_rows(v_key.parent) and v_key.parent <> all (guestpass.with_descendants(v_key.relation))
    except select relation, columns, parent, parent_columns, is_link from guestpass.shared_keys;
    v_tables := v_tables || case when found then array[v_key.relation] end;
  end loop;
  return v_tables;
end $$;
revoke all on function guestpass.add_later_links from public, anon, authenticated;

-- A table has one such rule. It replaces the one before, and any write that was granted by hand.
create or replace function guestpass.allow_writes(
  relation regclass, commands text[] default '{insert}', columns text[] default null, author text default null,
  role text default null, members boolean default false, only_when text default null, with_check text default null
) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_commands constant text[] := array(select distinct lower(btrim(each)) from unnest(coalesce(commands, '{insert}')) each order by 1);
  v_columns constant text[] := case when columns = '{*}' then guestpass.choosable_columns(relation) else coalesce(columns, '{}') end;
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
  elsif v_commands = '{insert}' and only_when is not null then
    raise 'only_when is asked of a row before an update or a delete, and this rule allows only inserts. Give commands => ''{update}'', or write it as: with_check => %',
      quote_literal(only_when);
  elsif v_commands = '{delete}' and with_check is not null then
    raise 'with_check is asked of a row after an insert or an update, and this rule allows only deletes. Write it as: only_when => %', quote_literal(with_check);
  elsif author <> guestpass.own_column(relation) then
    raise 'A client writes only their own rows of %, so its author is %. Leave author out.', relation, quote_ident(guestpass.own_column(relation));
  end if;
  perform guestpass.require_columns(relation, v_columns || array_remove(array[author], null));
  perform guestpass.parse_expression(relation, only_when, 'only_when');
  perform guestpass.parse_expression(relation, with_check, 'with_check');

  perform guestpass.forbid_writes(relation);
  insert into guestpass.allowed_writes (relation, commands, columns, author, roles, members, only_when, with_check)
  select allow_writes.relation, v_commands, v_columns, coalesce(allow_writes.author, guestpass.own_column(allow_writes.relation)), guestpass.comma_list('role', role),
    coalesce(allow_writes.members, false), allow_writes.only_when, allow_writes.with_check
  where v_commands <> '{}';
  perform guestpass.write_sharing(relation, '{}');
  perform guestpass.require_readable(relation);
end $$;
revoke all on function guestpass.allow_writes from public, anon, authenticated;

-- The call that makes this rule.
create or replace function guestpass.sql_allow_writes_call(p_rule guestpass.allowed_writes) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('select guestpass.allow_writes(%s);', concat_ws(', ',
    quote_literal(p_rule.relation), 'commands => ' || quote_literal(p_rule.commands), 'columns => ' || quote_literal(nullif(p_rule.columns, '{}')),
    'author => ' || quote_literal(nullif(p_rule.author, guestpass.own_column(p_rule.relation))), 'role => ' || quote_literal(array_to_string(p_rule.roles, ', ')),
    case when p_rule.members then 'members => true' end,
    guestpass.sql_condition_argument('only_when', guestpass.sql_as_now(p_rule.relation, p_rule.only_when)),
    guestpass.sql_condition_argument('with_check', guestpass.sql_as_now(p_rule.relation, p_rule.with_check))
  ));
end $$;
revoke all on function guestpass.sql_allow_writes_call from public, anon, authenticated;

create or replace function guestpass.has_tenants(p_tenancy guestpass.tenancy) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return coalesce(p_tenancy.path, '{}') <> '{}';
end $$;
revoke all on function guestpass.has_tenants from public, anon, authenticated;

-- The tenant, as text, of the guest's tablo that has this key. A guest has few tablos, so all their tenants are read once.
create or replace function guestpass.sql_tenant_of(p_tablo text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    '((select jsonb_object_agg(guestpass_tablo::text, guestpass_tenant) from %s) ->> %s::text)',
    guestpass.sql_visible_rows(guestpass.tablo_table(), '{}', 'tenant'), p_tablo
  );
end $$;
revoke all on function guestpass.sql_tenant_of from public, anon, authenticated;

-- That a row which hangs on the tablo does not name another tenant as its own. Only the column with the path's name says
-- whose a row is, as another key to a tenant may name a supplier. Where the tenant is a user, that column may name the author.
-- A derived tenant could be a mere status, so it hides none of a tablo's own rows.
create or replace function guestpass.sql_has_tenant_of(p_table regclass, p_tablo text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy guestpass.tenancy;
begin
  if exists (select from guestpass.declared_tenant) or not guestpass.has_own_rows(p_table) then
    v_tenancy := guestpass.tenancy();
  end if;
  if v_tenancy.is_user or (v_tenancy.column_name = any (guestpass.column_names(p_table))) is not true then
    return 'true';
  elsif not exists (select from guestpass.own_routes(v_tenancy, p_table) r where r.steps = '{}' and r.column_name = v_tenancy.column_name)
    or not exists (select from guestpass.tablo_keys(p_table) k where k.columns <> array[v_tenancy.column_name])
  then
    return 'true';
  end if;
  return format('(%1$s.%2$I is null or %1$s.%2$I::text = %3$s)', guestpass.alias(p_table), v_tenancy.column_name, guestpass.sql_tenant_of(p_tablo));
end $$;
revoke all on function guestpass.sql_has_tenant_of from public, anon, authenticated;

-- That a referenced row is of the tenant of visible_row.guestpass_tablo. A parent, on which other tables hang, must be so
-- whatever any_tenant says. 'true' where nothing says whose the row is.
create or replace function guestpass.sql_referenced_in_tenant(p_tenancy guestpass.tenancy, p_table regclass, p_is_parent boolean default false) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_tenant constant text := guestpass.sql_tenant_of('visible_row.guestpass_tablo');
  v_routes guestpass.route[];
begin
  if guestpass.lacks_tenant(p_tenancy, p_table, case when p_is_parent then 'parent' else 'referenced' end) then
    return 'false';
  elsif not guestpass.has_tenants(p_tenancy) or (guestpass.shows_any_tenant(p_table) and not p_is_parent) then
    return 'true';
  elsif guestpass.user_column(p_table) is not null then
    return guestpass.sql_person_in_tenant(p_tenancy, p_table, v_tenant);
  end if;
  v_routes := array(select r from guestpass.tenant_routes(p_tenancy, p_table) r);
  if v_routes <> '{}' then
    return guestpass.sql_routes_give(v_routes, v_tenant);
  elsif p_is_parent then
    return 'false';
  end if;
  -- A row that leads only to people is their tenant's.
  return guestpass.sql_all_of(variadic array(
    select guestpass.sql_any_of(
      guestpass.sql_is_member(p_tenancy, guestpass.sql_user_id_by(k), v_tenant), guestpass.sql_is_guest_of('visible_row.guestpass_tablo', guestpass.sql_user_id_by(k))
    )
    from guestpass.keys_of(p_table) k
    where guestpass.is_of_people(k.parent) and guestpass.is_required_key(k) and guestpass.membership_table(p_tenancy) is not null
  ));
end $$;
revoke all on function guestpass.sql_referenced_in_tenant from public, anon, authenticated;

create or replace function guestpass.shows_any_tenant(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from guestpass.shared_relations where relation = p_table and any_tenant);
end $$;
revoke all on function guestpass.shows_any_tenant from public, anon, authenticated;

-- A person has one row for all their tenants, or one for each. With members declared, that table decides, and not a
-- column such as the tenant that the person last opened.
create or replace function guestpass.sql_person_in_tenant(p_tenancy guestpass.tenancy, p_table regclass, p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_column constant text := guestpass.user_column(p_table);
  v_only_when constant text := guestpass.only_when_source(p_table);
  v_routes constant guestpass.route[] := array(select r from guestpass.tenant_routes(p_tenancy, p_table) r where r.is_required);
  v_is_member constant text := guestpass.sql_is_member(p_tenancy, guestpass.sql_user_id(p_table, v_column), p_tenant);
  v_is_guest constant text := guestpass.sql_is_guest_there(p_table);
begin
  -- Nobody has said who belongs to a derived tenant, unless the host's own look-up does. The audit warns of both.
  if not p_tenancy.is_declared and (
    guestpass.membership_table(p_tenancy) is null or (guestpass.names_tablo(p_table, v_only_when) and guestpass.has_subquery(p_table, v_only_when))
  ) then
    return 'true';
  elsif v_routes <> '{}' and not guestpass.is_unique(p_table, array[v_column]) then
    return guestpass.sql_any_of(
      guestpass.sql_all_of(guestpass.sql_routes_give(v_routes, p_tenant), case when p_tenancy.members is null then 'true' else v_is_member end),
      guestpass.sql_all_of(guestpass.sql_is_not_true(guestpass.sql_routes_give_another(v_routes, p_tenant)), v_is_guest)
    );
  elsif v_routes <> '{}' and not p_tenancy.is_user and coalesce(p_tenancy.members, p_table) = p_table then
    return guestpass.sql_any_of(guestpass.sql_routes_give(v_routes, p_tenant), v_is_guest);
  end if;
  return guestpass.sql_any_of(v_is_member, v_is_guest);
end $$;
revoke all on function guestpass.sql_person_in_tenant from public, anon, authenticated;

create or replace function guestpass.sql_is_guest_of(p_tablo text, p_user_id text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return format('guestpass_policy.is_guest_of(%s::text, %s::text)', p_tablo, p_user_id);
end $$;
revoke all on function guestpass.sql_is_guest_of from public, anon, authenticated;

-- That the row is of a guest of the tablo through which it is reached.
create or replace function guestpass.sql_is_guest_there(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.user_column(p_table) is null then
    return 'false';
  end if;
  return guestpass.sql_is_guest_of('visible_row.guestpass_tablo', format('%s.%I', guestpass.alias(p_table), guestpass.user_column(p_table)));
end $$;
revoke all on function guestpass.sql_is_guest_there from public, anon, authenticated;

-- Whether the pointer counts on the chain from the tablo's own row. To a table on the tenant's path, only the path's key does.
create or replace function guestpass.is_on_chain(p_tenancy guestpass.tenancy, p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.is_on_tenant_path(p_tenancy, p_key.parent) then
    return exists (select from unnest(p_tenancy.steps) s where (s.relation, s.columns, s.parent) = (p_key.relation, p_key.columns, p_key.parent));
  end if;
  return p_key.relation = guestpass.tablo_table() or guestpass.sharing_kind(p_key.relation) = 'referenced';
end $$;
revoke all on function guestpass.is_on_chain from public, anon, authenticated;

-- That no row of another tenant lists the file, and that no stranger uploaded it. It asks of visible_row.guestpass_tablo.
create or replace function guestpass.sql_listed_file_in_tenant(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  c_tablo constant text := 'visible_row.guestpass_tablo';
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_list constant regclass := p_bucket.listed_in;
  v_alias constant text := guestpass.alias(v_list);
begin
  if not guestpass.has_tenants(v_tenancy) or guestpass.sharing_kind(v_list) = 'lookup' or guestpass.shows_any_tenant(v_list) then
    return 'true';
  end if;
  return guestpass.sql_all_of(
    guestpass.sql_is_not_true(guestpass.sql_exists_in(v_list::text, guestpass.sql_all_of(
      format('%s.%I = objects.name', v_alias, p_bucket.path_column),
      guestpass.sql_routes_give_another(array(select r from guestpass.tenant_routes(v_tenancy, v_list) r), guestpass.sql_tenant_of(c_tablo)),
      -- A person who is visible here may belong to another tenant as well.
      case when guestpass.user_column(v_list) is null then 'true' else guestpass.sql_is_not_true(guestpass.sql_is_pointed_to(v_list)) end
    ), v_alias)),
    guestpass.sql_uploader_is_no_stranger(v_tenancy, c_tablo)
  );
end $$;
revoke all on function guestpass.sql_listed_file_in_tenant from public, anon, authenticated;

-- For a tablo_id that looks the file up in a table, which members write.
create or replace function guestpass.sql_looked_up_file_in_tenant(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_test text;
begin
  if not guestpass.looks_up_tablo(p_bucket) or not guestpass.has_tenants(v_tenancy) then
    return 'true';
  end if;
  v_test := guestpass.sql_uploader_is_no_stranger(v_tenancy, 'visible_row.guestpass_tablo');
  return case when v_test = 'true' then v_test else guestpass.sql_with_owners_rights('is_no_strangers', 'storage.objects', guestpass.sql_exists_in(
    guestpass.sql_visible_rows(guestpass.tablo_table(), '{}'),
    guestpass.sql_all_of('visible_row.guestpass_tablo::text = ' || guestpass.sql_tablo_of_file(p_bucket), v_test)
  )) end;
end $$;
revoke all on function guestpass.sql_looked_up_file_in_tenant from public, anon, authenticated;

create or replace function guestpass.looks_up_tablo(p_bucket guestpass.shared_buckets) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.has_subquery('storage.objects', p_bucket.tablo_id) or guestpass.calls_hosts_function('storage.objects', p_bucket.tablo_id);
end $$;
revoke all on function guestpass.looks_up_tablo from public, anon, authenticated;

-- A stranger belongs to some tenant, and neither to this tablo's nor to its guests. One who has left all tenants is none.
create or replace function guestpass.sql_uploader_is_no_stranger(p_tenancy guestpass.tenancy, p_tablo text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_uploader text;
begin
  if guestpass.object_owner_column() is null then
    return 'true';
  end if;
  v_uploader := guestpass.sql_user_id('storage.objects', guestpass.object_owner_column());
  return guestpass.sql_any_of(
    guestpass.sql_is_not_true(guestpass.sql_is_member(p_tenancy, v_uploader, null)),
    guestpass.sql_is_member(p_tenancy, v_uploader, guestpass.sql_tenant_of(p_tablo)), guestpass.sql_is_guest_of(p_tablo, v_uploader)
  );
end $$;
revoke all on function guestpass.sql_uploader_is_no_stranger from public, anon, authenticated;

-- A null path takes the declaration back.
create or replace function guestpass.set_tenant(path text[], members regclass default null) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_path constant text[] := array(select btrim(name) from unnest(path) name);
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  delete from guestpass.declared_tenant where true;
  if members is not null and v_path = '{}' then
    raise 'members says who belongs to which tenant, so it needs a path to the tenant. Give one, or leave members out.';
  elsif path is not null then
    perform guestpass.require_members(guestpass.tenancy_of(v_path, members));
    insert into guestpass.declared_tenant (path, members) values (v_path, set_tenant.members);
  end if;
  perform guestpass.write_sharing(guestpass.tablo_table());
  perform guestpass.require_readable(s.relation) from guestpass.shared_relations s where members is not null and guestpass.user_column(s.relation) is not null;
end $$;
revoke all on function guestpass.set_tenant from public, anon, authenticated;

-- As declared, or else derived where the keys allow exactly one path.
create or replace function guestpass.tenancy() returns guestpass.tenancy
language plpgsql stable set search_path = '' as $$
declare
  v_declared guestpass.declared_tenant;
  v_tenancy guestpass.tenancy;
begin
  select * into v_declared from guestpass.declared_tenant;
  v_tenancy.is_declared := found;
  if not v_tenancy.is_declared then
    return coalesce((select (array_agg(c))[1] from guestpass.tenant_candidates() c having count(*) = 1), v_tenancy);
  end if;
  begin
    return guestpass.tenancy_of(v_declared.path, (select oid from pg_class where oid = v_declared.members), p_follows_renames => true);
  exception when raise_exception then
    -- The host has dropped a column or a key of the path.
    return v_tenancy;
  end;
end $$;
revoke all on function guestpass.tenancy from public, anon, authenticated;

create or replace function guestpass.tenancy_of(p_path text[], p_members regclass default null, p_follows_renames boolean default false)
returns guestpass.tenancy
language plpgsql stable set search_path = '' as $$
declare
  v_table regclass := guestpass.tablo_table();
  v_steps guestpass.key[] := '{}'::guestpass.key[];
  v_path text[] := '{}'::text[];
  v_keys guestpass.key[];
  v_name text;
  v_tenancy guestpass.tenancy;
begin
  for v_place in 1..cardinality(p_path) loop
    v_name := case when p_follows_renames then guestpass.current_name(v_table, p_path[v_place]) else p_path[v_place] end;
    perform guestpass.require_columns(v_table, array[v_name]);
    -- A row's own key names the same tenant as the key that led to the row.
    exit when v_place > 1 and v_place = cardinality(p_path) and array[v_name] = (v_steps[v_place - 1]).parent_columns;
    v_keys := array(
      select k from guestpass.keys_of(v_table) k
      where v_name = any (k.columns) and k.only_when is null and (v_place < cardinality(p_path) or k.columns = array[v_name])
      order by cardinality(k.columns), k.is_link fetch first row with ties
    );
    if v_place < cardinality(p_path) and cardinality(v_keys) <> 1 then
      raise '%.% is not a key to one table, so the path cannot go on to %. Where the schema lacks the key, first run: select guestpass.link(%, %, ''<parent>'');',
        v_table, quote_ident(v_name), p_path[v_place + 1], quote_literal(v_table), quote_literal(v_name);
    elsif v_table in (select s.relation from unnest(v_steps) s) then
      raise 'The path comes back to %. Give the shortest way from a tablo to its tenant.', v_table;
    end if;
    v_steps := v_steps || coalesce(v_keys[1], (v_table, array[v_name], null, null, false, null, null)::guestpass.key);
    v_table := (v_keys[1]).parent;
    v_path := v_path || v_name;
  end loop;
  v_tenancy := guestpass.tenancy_along(v_steps);
  v_tenancy.is_declared := true;
  v_tenancy.path := v_path;
  v_tenancy.members := p_members;
  return v_tenancy;
end $$;
revoke all on function guestpass.tenancy_of from public, anon, authenticated;

create or replace function guestpass.tenancy_along(p_steps guestpass.key[]) returns guestpass.tenancy
language plpgsql stable set search_path = '' as $$
declare
  v_last constant guestpass.key := p_steps[cardinality(p_steps)];
  v_is_own_key constant boolean := v_last.columns = guestpass.primary_key_columns(v_last.relation);
  v_is_user constant boolean := coalesce(case
    when v_last.parent is not null then guestpass.is_of_people(v_last.parent)
    else v_last.columns[1] ~* '^(user|owner|author|creator|created_?by|profile)(_?id)?$'
  end, false);
begin
  return (
    false, array(select s.columns[cardinality(s.columns)] from unnest(p_steps) s), p_steps,
    case when not v_is_user then coalesce(v_last.parent, case when v_is_own_key then v_last.relation end) end,
    case when v_is_own_key is not true then v_last.columns[1] end, v_is_user, null::regclass
  );
end $$;
revoke all on function guestpass.tenancy_along from public, anon, authenticated;

-- Each way from a tablo along keys to a table that has none further. A key to a person counts only where there is no other way.
create or replace function guestpass.tenant_candidates() returns setof guestpass.tenancy
language plpgsql stable set search_path = '' as $$
declare
  c_most constant integer := 20;
  v_tablos constant regclass := guestpass.tablo_table();
  v_below constant regclass[] := guestpass.tables_below_tablo();
  v_open guestpass.tenancy[] := array[guestpass.tenancy_along('{}')];
  v_count integer := 0;
  v_path guestpass.tenancy;
  v_onward guestpass.key[];
begin
  while v_open <> '{}' and v_count < c_most loop
    v_path := v_open[1];
    v_onward := array(
      select k from guestpass.keys_of(coalesce(v_path.tenants, v_tablos)) k
      where k.only_when is null and k.parent <> all (v_below) and k.parent not in (select s.parent from unnest(v_path.steps) s)
        and not guestpass.is_of_people(k.parent) and guestpass.sharing_kind(k.parent) is distinct from 'lookup'
        -- A wider key that repeats the tenant's own column is no other way.
        and (cardinality(k.columns) = 1 or not exists (
          select from guestpass.keys_of(k.relation) narrow where cardinality(narrow.columns) = 1 and narrow.columns <@ k.columns
        ))
    );
    v_open := array(select guestpass.tenancy_along(v_path.steps || k) from unnest(v_onward) k) || v_open[2:];
    if v_onward = '{}' and v_path.path <> '{}' then
      v_count := v_count + 1;
      return next v_path;
    end if;
  end loop;
  return query
    select t.* from guestpass.keys_of(v_tablos) k, guestpass.tenancy_along(array[k]) t
    where v_count = 0 and t.is_user and cardinality(k.columns) = 1 and k.only_when is null;
end $$;
revoke all on function guestpass.tenant_candidates from public, anon, authenticated;

-- The table of tablos, and those of its own parents that hang on it too, such as the tasks that a cover is chosen from.
create or replace function guestpass.tables_below_tablo() returns regclass[]
language plpgsql stable set search_path = '' as $$
declare
  v_tablos constant regclass := guestpass.tablo_table();
begin
  return v_tablos || array(
    with recursive above (start, relation) as (
      select k.parent, k.parent from guestpass.keys_of(v_tablos) k
      union
      select a.start, k.parent from above a, guestpass.keys_of(a.relation) k where a.relation <> v_tablos and guestpass.is_required_key(k)
    )
    select distinct start from above where relation = v_tablos or (relation = start and guestpass.has_own_rows(start))
  );
end $$;
revoke all on function guestpass.tables_below_tablo from public, anon, authenticated;

-- The tenant of the row of the table of tablos, as text.
create or replace function guestpass.sql_tenant_of_tablo(p_tenancy guestpass.tenancy) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((select guestpass.sql_route_tenant(r) from guestpass.tenant_routes(p_tenancy, guestpass.tablo_table()) r), 'null::text');
end $$;
revoke all on function guestpass.sql_tenant_of_tablo from public, anon, authenticated;

-- The call that makes this declaration.
create or replace function guestpass.sql_set_tenant_call(p_tenancy guestpass.tenancy) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('select guestpass.set_tenant(%L%s);', p_tenancy.path, ', members => ' || quote_literal(p_tenancy.members));
end $$;
revoke all on function guestpass.sql_set_tenant_call from public, anon, authenticated;

-- The column that holds a user's id, in auth.users or a table of people, whether or not that is shared.
create or replace function guestpass.person_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if p_table = 'auth.users'::regclass then
    return 'id';
  end if;
  return coalesce(guestpass.user_column(p_table), guestpass.user_primary_key(p_table));
end $$;
revoke all on function guestpass.person_column from public, anon, authenticated;

create or replace function guestpass.is_of_people(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.person_column(p_table) is not null;
end $$;
revoke all on function guestpass.is_of_people from public, anon, authenticated;

-- The table that says who belongs to a tenant: the declared one, or else a shared table of people that leads to a tenant.
create or replace function guestpass.membership_table(p_tenancy guestpass.tenancy) returns regclass
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(p_tenancy.members, (
    select s.relation from guestpass.shared_relations s
    where case when s.kind = 'referenced' and guestpass.user_column(s.relation) is not null then
      exists (select from guestpass.tenant_routes(p_tenancy, s.relation) r where r.is_required)
    end
    order by s.relation::text limit 1
  ));
end $$;
revoke all on function guestpass.membership_table from public, anon, authenticated;

-- The key from a row of that table to its member. It has no parent where the column is a user's id with no foreign key.
-- Null unless one column stands out: by a unique index, which invited_by lacks, or else by its name.
create or replace function guestpass.member_key(p_tenancy guestpass.tenancy) returns guestpass.key
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.membership_table(p_tenancy);
  v_keys guestpass.key[];
begin
  if guestpass.is_of_people(v_table) then
    return (v_table, array[guestpass.person_column(v_table)], null::regclass, null::text[], false, null::text, null::text);
  end if;
  v_keys := array(
    select (v_table, array[name], k.parent, k.parent_columns, false, null, null)::guestpass.key
    from unnest(guestpass.column_names(v_table)) name
    cross join lateral (select name ~* '^(auth_?)?(user|profile|member|person)(_?id)?$') named (is_like_user)
    left join lateral (select * from guestpass.keys_of(v_table) each where each.columns = array[name] and each.only_when is null limit 1) k on true
    where name <> all (guestpass.tenant_columns(p_tenancy, v_table)) and case
      when k.parent is null then named.is_like_user and guestpass.can_hold_user_id(v_table, name)
      -- The table of people may be one only by a user_column that a later call names.
      else named.is_like_user or (guestpass.user_id_column(k.parent) is not null and name !~* '(_by|By)$')
    end
    order by named.is_like_user desc, exists (
      select from pg_index i where i.indrelid = v_table and i.indisunique and name = any (guestpass.column_names(v_table, i.indkey::smallint[]))
    ) desc
    fetch first row with ties
  );
  return case when cardinality(v_keys) = 1 then v_keys[1] end;
end $$;
revoke all on function guestpass.member_key from public, anon, authenticated;

-- Like person_column, and also for a table that is not shared yet and has one row for each user.
create or replace function guestpass.user_id_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(guestpass.person_column(p_table), (
    select min(k.columns[1]) from guestpass.keys_of(p_table) k
    where k.parent = 'auth.users'::regclass and guestpass.is_unique(p_table, k.columns) having count(*) = 1
  ));
end $$;
revoke all on function guestpass.user_id_column from public, anon, authenticated;

create or replace function guestpass.require_members(p_tenancy guestpass.tenancy) returns void
language plpgsql stable set search_path = '' as $$
begin
  if p_tenancy.members is null then
    return;
  elsif not exists (select from guestpass.tenant_routes(p_tenancy, p_tenancy.members)) then
    raise 'members => % has no column % and no key that leads to the tenant. Name another table, or a view with the columns % and user_id.',
      quote_literal(p_tenancy.members), p_tenancy.path[cardinality(p_tenancy.path)], p_tenancy.path[cardinality(p_tenancy.path)];
  elsif (guestpass.member_key(p_tenancy)).relation is null then
    raise 'members => % has no one column that says who the member is. Declare it with guestpass.link(%, ''<column>'', ''auth.users''), or name a view with the columns % and user_id.',
      quote_literal(p_tenancy.members), quote_literal(p_tenancy.members), p_tenancy.path[cardinality(p_tenancy.path)];
  end if;
end $$;
revoke all on function guestpass.require_members from public, anon, authenticated;

-- The column's value as a uuid.
create or replace function guestpass.sql_user_id(p_table regclass, p_column text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    case when (guestpass.column_type(p_table, p_column)).oid = 'uuid'::regtype then '%s.%I' else 'guestpass_policy.as_key(%s.%I::text, null::uuid)' end,
    guestpass.alias(p_table), p_column
  );
end $$;
revoke all on function guestpass.sql_user_id from public, anon, authenticated;

-- The id of the user that the key leads to.
create or replace function guestpass.sql_user_id_by(p_key guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.user_id_column(p_key.parent) is null or p_key.parent_columns = array[guestpass.user_id_column(p_key.parent)] then
    return guestpass.sql_user_id(p_key.relation, p_key.columns[1]);
  end if;
  return format(
    '(select %s from %s where %s)', guestpass.sql_user_id(p_key.parent, guestpass.user_id_column(p_key.parent)), p_key.parent,
    guestpass.sql_key_matches(p_key, guestpass.alias(p_key.relation), guestpass.alias(p_key.parent))
  );
end $$;
revoke all on function guestpass.sql_user_id_by from public, anon, authenticated;

-- That the user, a uuid, belongs to the tenant, a text. With a null p_tenant, to any. It needs the owner's rights.
create or replace function guestpass.sql_is_member(p_tenancy guestpass.tenancy, p_user_id text, p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_key constant guestpass.key := guestpass.member_key(p_tenancy);
  v_routes constant guestpass.route[] := array(select r from guestpass.tenant_routes(p_tenancy, v_key.relation) r where v_key.relation is not null);
  v_last constant guestpass.key := p_tenancy.steps[cardinality(p_tenancy.steps)];
  v_type constant oid := (guestpass.column_type(v_last.relation, v_last.columns[1])).oid;
begin
  return guestpass.sql_any_of(
    case
      when not p_tenancy.is_user or p_tenant is null then 'false'
      when v_last.parent is null or v_last.parent_columns = array[guestpass.person_column(v_last.parent)] then format('%s::text = %s', p_user_id, p_tenant)
      else format(
        'exists (select from (select %s, %s) sought (user_id, tenant), %s where %s = sought.user_id and %s.%I::text = sought.tenant)', p_user_id, p_tenant,
        v_last.parent, guestpass.sql_user_id(v_last.parent, guestpass.person_column(v_last.parent)), guestpass.alias(v_last.parent), v_last.parent_columns[1]
      )
    end,
    -- What is sought comes first, where the name of the table of members cannot hide a row of that table outside.
    case when v_routes = '{}' then 'false' else format(
      'exists (select from (select %s, %s) sought (user_id, tenant), %s where %s = sought.user_id and %s)',
      p_user_id, coalesce(p_tenant, 'null::text'), v_key.relation, guestpass.sql_user_id_by(v_key),
      case
        when p_tenant is null then guestpass.sql_routes_give_another(v_routes, 'sought.tenant')
        -- Compared in the column's own type, so that an index which begins with it can serve.
        when cardinality(v_routes) = 1 and (v_routes[1]).steps = '{}' and (guestpass.column_type(v_key.relation, (v_routes[1]).column_name)).oid = v_type
          then format('%s.%I = sought.tenant::%s', guestpass.alias(v_key.relation), (v_routes[1]).column_name, format_type(v_type, -1))
        else guestpass.sql_routes_give(v_routes, 'sought.tenant')
      end
    ) end
  );
end $$;
revoke all on function guestpass.sql_is_member from public, anon, authenticated;

-- Whether this use of the table depends on the tenant, while that could be one of several or its declared path is gone.
-- p_use is 'referenced', 'parent' or 'written'.
create or replace function guestpass.lacks_tenant(p_tenancy guestpass.tenancy, p_table regclass, p_use text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if p_tenancy.path is not null or (p_use = 'referenced' and guestpass.shows_any_tenant(p_table)) then
    return false;
  end if;
  return p_tenancy.is_declared or exists (
    select from guestpass.tenant_candidates() c where case p_use
      when 'parent' then true
      when 'referenced' then exists (select from guestpass.tenant_routes(c, p_table) r where r.is_required or guestpass.user_column(p_table) is null)
      else array_remove(guestpass.tenant_columns(c, p_table), (guestpass.write_rule(p_table)).author) <> '{}' and p_table <> guestpass.tablo_table()
        or (p_table = guestpass.tablo_table() and c.path[1] = any ((guestpass.write_rule(p_table)).columns))
    end
  );
end $$;
revoke all on function guestpass.lacks_tenant from public, anon, authenticated;

create or replace function guestpass.require_known_tenant(p_table regclass, p_use text) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
begin
  if not guestpass.lacks_tenant(v_tenancy, p_table, p_use) then
    return;
  elsif v_tenancy.is_declared then
    raise '% depends on the tenant, and a column or a key of its path % is gone. Declare it again: select guestpass.set_tenant(''{<column>}'');',
      p_table, (select quote_literal(path) from guestpass.declared_tenant);
  end if;
  raise '% depends on the tenant, and the keys of % allow more than one. Run one of these first: % In an app with one tenant: select guestpass.set_tenant(''{}'');',
    p_table, guestpass.tablo_table(), (select string_agg(guestpass.sql_set_tenant_call(c), ' ') from guestpass.tenant_candidates() c);
end $$;
revoke all on function guestpass.require_known_tenant from public, anon, authenticated;

-- For a key by which a table hangs on a referenced one.
create or replace function guestpass.require_tenants_chain(p_key guestpass.key) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
begin
  perform guestpass.require_known_tenant(p_key.relation, 'parent');
  if guestpass.has_tenants(v_tenancy) and not exists (select from guestpass.tenant_routes(v_tenancy, p_key.parent)) then
    raise 'via => % leads to %, which is neither on the tenant''s path % nor belongs to a tenant, so a member could point a tablo at anyone''s. Use another key, or run: select guestpass.share_empty(%);',
      quote_literal(p_key.columns[1]), p_key.parent, quote_literal(v_tenancy.path), quote_literal(p_key.relation);
  end if;
end $$;
revoke all on function guestpass.require_tenants_chain from public, anon, authenticated;

-- The table's tenant columns, and a way through each key that is required. With neither, the ways through its optional
-- keys. A table that is on the tenant's path has that one route, whatever other keys it has.
create or replace function guestpass.tenant_routes(p_tenancy guestpass.tenancy, p_table regclass) returns setof guestpass.route
language plpgsql stable set search_path = '' as $$
declare
  v_routes guestpass.route[] := array(select r from guestpass.own_routes(p_tenancy, p_table) r);
  v_keys guestpass.key[];
begin
  if guestpass.has_tenants(p_tenancy) and not guestpass.is_on_tenant_path(p_tenancy, p_table) then
    v_keys := array(select k from guestpass.keys_of(p_table) k where not k.columns && guestpass.tenant_columns(p_tenancy, p_table) or cardinality(k.columns) > 1);
    v_routes := v_routes || array(select r from unnest(v_keys) k, guestpass.routes_through(p_tenancy, k, p_is_required => true) r);
    if v_routes = '{}' then
      v_routes := array(select r from unnest(v_keys) k, guestpass.routes_through(p_tenancy, k, p_is_required => false) r);
    end if;
  end if;
  return query select * from unnest(v_routes);
end $$;
revoke all on function guestpass.tenant_routes from public, anon, authenticated;

create or replace function guestpass.is_on_tenant_path(p_tenancy guestpass.tenancy, p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_table is not distinct from p_tenancy.tenants or exists (select from unnest(p_tenancy.steps) s where s.relation = p_table);
end $$;
revoke all on function guestpass.is_on_tenant_path from public, anon, authenticated;

-- Those that need no search: along the path, or by a tenant column.
create or replace function guestpass.own_routes(p_tenancy guestpass.tenancy, p_table regclass) returns setof guestpass.route
language plpgsql stable set search_path = '' as $$
declare
  v_last constant integer := cardinality(p_tenancy.steps);
  v_end constant guestpass.key := p_tenancy.steps[v_last];
  v_place constant integer := (select place from generate_subscripts(p_tenancy.steps, 1) place where (p_tenancy.steps[place]).relation = p_table);
begin
  if v_place is not null then
    return next (p_table, p_tenancy.steps[v_place:v_last - 1], v_end.columns[1], true)::guestpass.route;
  elsif p_table = p_tenancy.tenants then
    return next (p_table, '{}', v_end.parent_columns[1], true)::guestpass.route;
  else
    return query select * from guestpass.column_routes(p_tenancy, p_table);
  end if;
end $$;
revoke all on function guestpass.own_routes from public, anon, authenticated;

-- One for each tenant column. A key may lead to another unique column of the tenant's row, such as its slug.
create or replace function guestpass.column_routes(p_tenancy guestpass.tenancy, p_table regclass) returns setof guestpass.route
language plpgsql stable set search_path = '' as $$
declare
  v_end constant guestpass.key := p_tenancy.steps[cardinality(p_tenancy.steps)];
  v_tenant_key constant text[] := coalesce(v_end.parent_columns, v_end.columns);
begin
  return query
    select p_table, other.keys, case when other.keys = '{}' then name else v_tenant_key[1] end, true
    from unnest(guestpass.tenant_columns(p_tenancy, p_table)) name, lateral (
      select array(
        select k from guestpass.keys_of(p_table) k
        where k.columns = array[name] and k.parent = p_tenancy.tenants and k.parent_columns <> v_tenant_key and k.only_when is null and k.parent <> p_table limit 1
      )
    ) other (keys);
end $$;
revoke all on function guestpass.column_routes from public, anon, authenticated;

-- Keys to the table of tenants, and the column that has the name of the path's last. A person's own id is none.
create or replace function guestpass.tenant_columns(p_tenancy guestpass.tenancy, p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.has_tenants(p_tenancy) then
    return '{}'::text[];
  end if;
  return array(
    select name from unnest(guestpass.column_names(p_table)) name
    where (name = p_tenancy.column_name and not (p_tenancy.is_user and name is not distinct from guestpass.person_column(p_table)))
      or name in (select k.columns[1] from guestpass.keys_of(p_table) k where k.parent = p_tenancy.tenants and cardinality(k.columns) = 1 and k.only_when is null)
  );
end $$;
revoke all on function guestpass.tenant_columns from public, anon, authenticated;

-- The shortest ways by required keys, or else the ways by any keys. None leads through a look-up, or through a
-- person, who may be in several tenants. The search is bounded in width.
create or replace function guestpass.routes_through(p_tenancy guestpass.tenancy, p_key guestpass.key, p_is_required boolean) returns setof guestpass.route
language plpgsql stable set search_path = '' as $$
declare
  c_widest constant integer := 32;
  v_open guestpass.route[] := array[(p_key.relation, array[p_key], null, p_is_required)::guestpass.route];
  v_next guestpass.route[];
  v_route guestpass.route;
  v_step guestpass.key;
  v_count integer := 0;
begin
  while v_open <> '{}' and v_count < case when p_is_required then 1 else c_widest end loop
    v_next := '{}';
    foreach v_route in array v_open loop
      v_step := v_route.steps[cardinality(v_route.steps)];
      continue when (p_is_required and not guestpass.is_required_key(v_step)) or guestpass.is_of_people(v_step.parent)
        or guestpass.sharing_kind(v_step.parent) is not distinct from 'lookup' or v_step.parent in (select s.relation from unnest(v_route.steps) s);
      return query select v_route.relation, v_route.steps || r.steps, r.column_name, p_is_required from guestpass.own_routes(p_tenancy, v_step.parent) r;
      if not found and not p_is_required then
        return query
          select v_route.relation, v_route.steps || r.steps, r.column_name, false
          from guestpass.keys_of(v_step.parent) k, guestpass.routes_through(p_tenancy, k, p_is_required => true) r
          where not exists (select from unnest(r.steps) later, unnest(v_route.steps) earlier where later.parent = earlier.relation);
      end if;
      if found then
        v_count := v_count + 1;
      else
        v_next := v_next || array(select (v_route.relation, v_route.steps || k, null, p_is_required)::guestpass.route from guestpass.keys_of(v_step.parent) k);
      end if;
    end loop;
    v_open := v_next[:c_widest * 4];
  end loop;
end $$;
revoke all on function guestpass.routes_through from public, anon, authenticated;

-- The tenant that the route gives for the row, as text. Its value is null where a key on the way is unset.
create or replace function guestpass.sql_route_tenant(p_route guestpass.route) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_end constant regclass := coalesce((p_route.steps[cardinality(p_route.steps)]).parent, p_route.relation);
  v_value constant text := format('%s.%I::text', guestpass.alias(v_end), p_route.column_name);
begin
  if p_route.steps = '{}' then
    return v_value;
  end if;
  return (
    select format('(select %s from %s where %s)', v_value, string_agg(k.parent::text, ', '), guestpass.sql_all_of(variadic array_agg(guestpass.sql_all_of(
      guestpass.sql_key_matches(k, guestpass.alias(k.relation), guestpass.alias(k.parent)), guestpass.sql_of_host(k.relation, k.only_when, 'view')
    ))))
    from unnest(p_route.steps) k
  );
end $$;
revoke all on function guestpass.sql_route_tenant from public, anon, authenticated;

-- That each route gives this tenant. Of optional routes, at least one must be set, and those that are not are skipped.
create or replace function guestpass.sql_routes_give(p_routes guestpass.route[], p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
begin
  if cardinality(p_routes) > 1 and not (p_routes[1]).is_required then
    return format('(select bool_and(route.tenant = %s) from (values %s) route (tenant))', p_tenant, (
      select string_agg('(' || guestpass.sql_route_tenant(r) || ')', ', ') from unnest(p_routes) r
    ));
  end if;
  return guestpass.sql_all_of(variadic array(select guestpass.sql_route_tenant(r) || ' = ' || p_tenant from unnest(p_routes) r));
end $$;
revoke all on function guestpass.sql_routes_give from public, anon, authenticated;

-- That a route gives a tenant, and not this one.
create or replace function guestpass.sql_routes_give_another(p_routes guestpass.route[], p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_any_of(variadic array(
    select format('coalesce(%s, %s) is distinct from %2$s', guestpass.sql_route_tenant(r), p_tenant) from unnest(p_routes) r
  ));
end $$;
revoke all on function guestpass.sql_routes_give_another from public, anon, authenticated;

-- Each tenant column is the tablo's. An insert may leave one null, and an update may not make it so. The author is
-- checked as such, also where the tenant is a user and the two columns have one name.
create or replace function guestpass.tenant_checks(p_tenancy guestpass.tenancy, p_rule guestpass.allowed_writes, p_command text) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
begin
  return query select s.columns, 'false' from unnest(p_tenancy.steps) s where s.relation = v_table;
  return query
    select array[name], guestpass.sql_any_of(
      case when p_command = 'insert' then guestpass.sql_is_unset(v_table, array[name]) else 'false' end,
      case
        when r.steps = '{}' then guestpass.sql_route_tenant(r)
        else guestpass.sql_with_owners_rights('tenant_of', v_table, guestpass.sql_route_tenant(r), 'text')
      end || ' = ' || guestpass.sql_tenant_of('its_tablo.id')
    )
    from guestpass.column_routes(p_tenancy, v_table) r, coalesce((r.steps[1]).columns[1], r.column_name) name
    where name is distinct from p_rule.author and not exists (select from unnest(p_tenancy.steps) s where s.relation = v_table and name = any (s.columns));
end $$;
revoke all on function guestpass.tenant_checks from public, anon, authenticated;

-- That the row which the key leads to is not another tenant's.
create or replace function guestpass.sql_stays_in_tenant(p_tenancy guestpass.tenancy, p_key guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.has_tenants(p_tenancy) or p_key.parent = p_key.relation or guestpass.is_of_people(p_key.parent)
    or guestpass.sharing_kind(p_key.parent) is not distinct from 'lookup' or guestpass.shows_any_tenant(p_key.parent)
  then
    return 'true';
  end if;
  return guestpass.sql_all_of(variadic array(
    select format(
      'coalesce(%s, %s) is not distinct from %2$s',
      guestpass.sql_with_owners_rights('tenant_of', p_key.relation, guestpass.sql_route_tenant((p_key.relation, p_key || r.steps, r.column_name, false)), 'text'),
      guestpass.sql_tenant_of('its_tablo.id')
    )
    from guestpass.tenant_routes(p_tenancy, p_key.parent) r
    where r.is_required and not exists (select from unnest(r.steps) s where s.parent = p_key.relation)
  ));
end $$;
revoke all on function guestpass.sql_stays_in_tenant from public, anon, authenticated;

-- The number of the newest migration. `cargo xtask migration` writes it.
create or replace function public.guestpass_schema_version() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('version', 20261224215843);
end $$;
revoke all on function public.guestpass_schema_version from public, anon, authenticated;
grant execute on function public.guestpass_schema_version to service_role;

-- Row security alone shuts a table. The policy tells Supabase's advisors that this is meant.
do $$
declare
  v_table regclass;
begin
  for v_table in select oid from pg_class where relnamespace = 'guestpass'::regnamespace and relkind = 'r' loop
    execute format('create policy "Shut to the API roles" on %s to anon, authenticated using (false)', v_table);
  end loop;
end $$;

alter table guestpass.outbox validate constraint outbox_kind_check;

-- The first migration took every present client for one from the magic-link days. Where it had to create
-- public.client_invites there were no such days, and they chose their passwords. RETENTION_DAYS may have deleted a
-- magic-link project's rows, so the table must also be younger than guestpass.clients.
update guestpass.clients set unseen_password_digest = null
where unseen_password_digest is not null
  and 'public.client_invites'::regclass::oid > 'guestpass.clients'::regclass::oid
  and not exists (select from public.client_invites where invite_type = 'magic_link');

update guestpass.clients c set locale = latest.locale
from (
  select distinct on (user_id) user_id, locale from guestpass.grants where locale is not null order by user_id, granted_at desc nulls last
) latest
where c.user_id = latest.user_id;

-- Mail shows no more of a name than this leaves, and a claim would copy all of it.
update guestpass.outbox set tablo_name = guestpass.short_name(tablo_name), inviter_name = guestpass.short_name(inviter_name)
where (state = 'queued' or awaits_restore) and greatest(octet_length(tablo_name), octet_length(inviter_name)) > 2000;

-- Writes the gate and every policy again. What depends on a tenant that could be one of several is shut, with a
-- warning that gives the call to make.
do $$
declare
  v_table regclass;
  v_finding guestpass.finding;
  v_tenancy guestpass.tenancy;
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return;
  end if;
  perform set_config('jit', 'off', true);
  perform guestpass.set_gate();
  perform guestpass.follow_schema_changes();
  update guestpass.shared_relations set user_column = guestpass.user_column(relation) where kind = 'referenced';

  -- '{*}' was recorded as a list, which took in the columns that a sequence fills.
  for v_table in
    update guestpass.allowed_writes w set columns = array(select name from unnest(w.columns) name where name <> all (guestpass.sequence_columns(w.relation)))
    where 'insert' = any (w.commands) and w.columns && guestpass.sequence_columns(w.relation) returning w.relation
  loop
    perform guestpass.write_grants(v_table);
    raise warning 'Clients can no longer choose % of %, which a sequence fills.', guestpass.quoted_list(guestpass.sequence_columns(v_table)), v_table;
  end loop;
  perform guestpass.write_sharing(null);

  for v_finding in select * from guestpass.upload_findings() loop
    raise warning 'Clients can no longer upload to the %. % Run: %', v_finding.object, v_finding.problem, v_finding.fix;
  end loop;
  v_tenancy := guestpass.tenancy();
  if guestpass.has_tenants(v_tenancy) and exists (select from guestpass.shared_relations) then
    raise notice 'Guests are kept inside the tenant that the path % leads to. Confirm or change that with guestpass.set_tenant.', v_tenancy.path;
  end if;
end $$;

notify pgrst, 'reload schema';

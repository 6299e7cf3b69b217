-- Confinement. Nothing changes for a project until it calls guestpass.confine_clients().

-- What policies and PostgREST call, under the role of whoever asks. Do not expose it in the Data API.
create schema guestpass_policy;
grant usage on schema guestpass_policy to public;
-- For the one entry point that runs with its caller's rights, and still checks the role.
grant usage on schema guestpass to service_role;

-- Who has access, where the adapter is that of `guestpass init`.
create table guestpass.access (
  tablo_id text not null,
  user_id uuid not null references guestpass.clients (user_id) on delete cascade,
  granted_by uuid,
  primary key (tablo_id, user_id)
);
create index access_user_idx on guestpass.access (user_id);

create table guestpass.deleted_tablos (
  tablo_id text primary key,
  last_event_id bigint not null
);

-- What the host meant to share. guestpass.seals explains the seals.
create table guestpass.shared_relations (
  relation regclass primary key,
  columns text[] not null,
  parent regclass,
  foreign_key text,
  only_when text,
  seals text[] not null default '{}'
);
create table guestpass.shared_functions (
  signature text primary key
);
create table guestpass.shared_buckets (
  name text primary key,
  only_when text,
  seals text[] not null default '{}'
);

-- Each as it was before it was made to pass over clients.
create table guestpass.skipped_triggers (
  name text primary key,
  definition text not null
);

alter table guestpass.access enable row level security;
alter table guestpass.deleted_tablos enable row level security;
alter table guestpass.shared_relations enable row level security;
alter table guestpass.shared_functions enable row level security;
alter table guestpass.shared_buckets enable row level security;
alter table guestpass.skipped_triggers enable row level security;
revoke all on all tables in schema guestpass from public, anon, authenticated;

-- The rest is written from guestpass's sql/ by `cargo xtask migration`.

drop function guestpass.require_service_role;

create type guestpass.reachable as (
  -- 'table', 'view', 'function' or 'bucket'.
  kind text,
  name text,
  privileges text[],
  -- Those that can be read.
  columns text[],
  shared boolean,
  rule text
);

create type guestpass.finding as (
  object text,
  problem text,
  -- SQL that mends it.
  fix text
);

-- Takes the locks that every change to these accounts needs. A client that is new to guestpass is
-- enrolled and marked for the host first. Members are left alone.
create or replace function guestpass.lock_clients(p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_new guestpass.account;
begin
  for v_new in
    select a.*
    from (
      select id from unnest(p_user_ids) id
      where id is not null and (select true from guestpass.clients c where c.user_id = id) is null
      order by id
    ) unknown, guestpass.account(unknown.id) a
    where a.is_client
    order by a.user_id
  loop
    insert into guestpass.clients (user_id) values (v_new.user_id) on conflict do nothing;
    if found and not guestpass_host.is_client(v_new.user_id) then
      perform guestpass_host.mark_client(v_new.user_id, v_new.email);
      -- An enrolled account without the host's flag would pass for a member.
      if guestpass_host.is_client(v_new.user_id) is not true then
        raise 'guestpass_host.mark_client did not make guestpass_host.is_client true';
      end if;
    end if;
    -- An older API creates accounts without the role.
    perform guestpass.give_client_role(array[v_new.user_id]);
  end loop;

  perform from guestpass.clients where user_id = any (p_user_ids) order by user_id for no key update;
end $$;
revoke all on function guestpass.lock_clients from public, anon, authenticated;

create or replace function public.guestpass_audit() returns json
language plpgsql stable security definer set search_path = '' set statement_timeout = '60s' as $$
begin
  perform guestpass.require_service_role();
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return json_build_object(
      'confined', false,
      'reach', '{}'::json[],
      'findings', array[guestpass.unconfined_finding()],
      'warnings', array(select guestpass.open_to_anon())
    );
  end if;
  return json_build_object(
    'confined', true,
    'reach', array(select guestpass.reach()),
    'findings', array(select guestpass.findings()),
    'warnings', array(select guestpass.warnings())
  );
end $$;
revoke all on function public.guestpass_audit from public, anon, authenticated;
grant execute on function public.guestpass_audit to service_role;

create or replace function guestpass.unconfined_finding() returns guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return (
    'project'::text,
    'The project is not confined: clients are `authenticated`, and reach whatever is open to signed-in users.' || case
      when to_regproc('guestpass_host.client_tablos') is null then ' Add guestpass_host.client_tablos to your host adapter first.'
      else ''
    end,
    'select guestpass.confine_clients();'::text
  );
end $$;
revoke all on function guestpass.unconfined_finding from public, anon, authenticated;

-- Null unless the address is a client's.
create or replace function public.guestpass_audit_claims(p_email text) returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('claims', (
    select json_build_object('sub', u.id, 'role', u.role, 'aud', u.aud, 'email', u.email, 'app_metadata', u.raw_app_meta_data)
    from auth.users u
    where u.id = guestpass.account_id(p_email) and (u.role = 'guestpass_client' or guestpass.is_flagged(u))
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
  perform set_config('request.jwt.claims', p_claims::text, true), set_config('role', p_claims ->> 'role', true);
  for v_relation in
    select c.oid::regclass::text from pg_class c
    where c.relkind in ('r', 'p', 'v', 'm', 'f') and c.relnamespace::regnamespace::text !~ '^(pg_|information_schema$)'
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
  return query select * from guestpass.account_findings();
end $$;
revoke all on function guestpass.findings from public, anon, authenticated;

create or replace function guestpass.role_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select 'guestpass_client', format('The client role is a member of %s, and can have its rights.', roleid::regrole),
      format('revoke %s from guestpass_client;', roleid::regrole)
    from pg_auth_members where member = 'guestpass_client'::regrole;
  return query
    select 'guestpass_client', 'Row security does not hold the client role back.',
      format('alter role guestpass_client %s;', concat_ws(' ', case when rolsuper then 'nosuperuser' end, 'nobypassrls'))
    from pg_roles where rolname = 'guestpass_client' and (rolsuper or rolbypassrls);
  return query
    select 'guestpass_client', 'PostgREST cannot switch to the client role, so clients can read nothing.', 'select guestpass.confine_clients();'
    where not pg_has_role('authenticator', 'guestpass_client', 'member');
  return query
    select c.oid::regclass::text, 'The client role owns it, so neither grants nor row security hold clients back.',
      format('alter table %s owner to postgres;', c.oid::regclass)
    from pg_class c where c.relowner = 'guestpass_client'::regrole and c.relkind in ('r', 'p', 'v', 'm', 'f');
end $$;
revoke all on function guestpass.role_findings from public, anon, authenticated;

create or replace function guestpass.gate_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.pre_request_setting(true) is distinct from 'guestpass_policy.gate' then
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

create or replace function guestpass.adapter_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select guestpass.tablo_table()::text, 'guestpass''s triggers on it are gone or disabled, so a reused id would inherit a deleted tablo''s clients.',
      'select guestpass.confine_clients();'
    where 2 > (
      select count(*) from pg_trigger
      where tgrelid = guestpass.tablo_table() and tgfoid = 'guestpass.on_tablo_gone'::regproc and tgenabled in ('O', 'A')
    );
  -- The shipped adapter's trigger guards the flag against anon and authenticated only.
  return query
    select distinct g.relation::text, 'A client can write the column is_client, and so clear their own flag.',
      format('revoke insert, update, delete on %s from guestpass_client;', g.relation)
    from guestpass.client_grants() g
    join pg_trigger t on t.tgrelid = g.relation and t.tgname = 'guestpass_protect_client_flag'
    where g.is_meant and g.privilege <> 'select' and coalesce(g.column_name, 'is_client') = 'is_client';
end $$;
revoke all on function guestpass.adapter_findings from public, anon, authenticated;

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
        else concat_ws(' ', format('revoke %s on %s from guestpass_client;', privileges, relation), guestpass.sharing_again(relation))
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

-- An extension such as PostGIS or pg_net opens its own tables to PUBLIC, and only a superuser could
-- revoke that. The gate refuses them, and nothing shared leads to them.
create or replace function guestpass.is_extensions_grant(p_relation regclass, p_grantee oid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_grantee = 0 and guestpass.is_from_extension('pg_class', p_relation);
end $$;
revoke all on function guestpass.is_extensions_grant from public, anon, authenticated;

create or replace function guestpass.policy_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation::text, 'Its policies for clients are no longer those that share wrote.', guestpass.sharing_again(s.relation)
    from guestpass.shared_relations s join pg_class c on c.oid = s.relation
    where c.relkind <> 'v' and not s.seals && guestpass.seals(s.relation)
    order by 1;
  return query
    select 'storage.objects', 'It has no row security, so clients read every object.', 'alter table storage.objects enable row level security;'
    from pg_class where oid = to_regclass('storage.objects') and not relrowsecurity and exists (select from guestpass.shared_buckets);
  return query
    select 'storage.objects', 'Its policies for clients are no longer those that share_bucket wrote.',
      format('select guestpass.share_bucket(%L%s);', b.name, ', only_when => ' || quote_literal(b.only_when))
    from guestpass.shared_buckets b where not b.seals && guestpass.seals(to_regclass('storage.objects'))
    limit 1;
end $$;
revoke all on function guestpass.policy_findings from public, anon, authenticated;

-- The call that shares no more than was shared. Null for what never was.
create or replace function guestpass.sharing_again(p_relation regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select case
      when kept = '{}' or (s.parent is not null and (guestpass.noted_way(s.relation)).oid is null)
      then format('select guestpass.unshare(%L);', s.relation)
      else format(
        'select guestpass.share(%L, columns => %L%s);', s.relation, kept, ', only_when => ' || quote_literal(s.only_when)
      )
    end
    from guestpass.shared_relations s,
      lateral (select array(select name from unnest(s.columns) name where name = any (guestpass.column_names(s.relation)))) still (kept)
    where s.relation = p_relation
  );
end $$;
revoke all on function guestpass.sharing_again from public, anon, authenticated;

-- The adapter of `guestpass init` has no flag but the role, so there Auth's app_metadata stands in.
create or replace function guestpass.account_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
declare
  v_by_metadata constant boolean := guestpass.has_init_adapter();
begin
  return query
    select coalesce(nullif(u.email, ''), u.id::text),
      case
        when is_flagged then format('This client has the role %s, and its rights. To make them a member, promote them.', u.role)
        else 'This account has the client role, and is not flagged as a client.'
      end,
      format('update auth.users set role = %L where id = %L;', case when is_flagged then 'guestpass_client' else 'authenticated' end, u.id)
    from auth.users u, lateral (
      select case when v_by_metadata then coalesce(u.raw_app_meta_data -> 'is_client' = 'true', false) else guestpass.is_flagged(u) end
      offset 0
    ) flag (is_flagged)
    where u.deleted_at is null and is_flagged <> (u.role is not distinct from 'guestpass_client')
    order by 1
    limit 200;
end $$;
revoke all on function guestpass.account_findings from public, anon, authenticated;

-- Each privilege on a relation that holds for the role, and whether the host meant it to: a read of
-- shared columns, or a write on something shared that was granted to the role by name.
create or replace function guestpass.client_grants()
returns table (relation regclass, grantee oid, privilege text, column_name text, is_meant boolean)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select c.oid::regclass, g.grantee, g.privilege, g.column_name, coalesce(case
      when g.privilege = 'select' and g.column_name is null then guestpass.column_names(c.oid) <@ shared.columns
      when g.privilege = 'select' then g.column_name = any (shared.columns)
      else g.privilege <> 'truncate' and g.grantee = 'guestpass_client'::regrole and shared.columns is not null
    end, false)
    from pg_class c
    cross join guestpass.grants_on(c.oid) g
    left join lateral (
      select s.columns from guestpass.shared_relations s where s.relation = c.oid
      union all
      select guestpass.column_names(c.oid)
      where c.oid = to_regclass('storage.objects') and exists (select from guestpass.shared_buckets)
    ) shared on true
    where c.relkind in ('r', 'p', 'v', 'm', 'f') and c.relnamespace::regnamespace::text !~ '^(pg_|information_schema$)'
      and has_schema_privilege('guestpass_client', c.relnamespace, 'usage')
      and g.privilege in ('select', 'insert', 'update', 'delete', 'truncate')
      and case when g.grantee = 0 then true else pg_has_role('guestpass_client', g.grantee, 'usage') end;
end $$;
revoke all on function guestpass.client_grants from public, anon, authenticated;

create or replace function guestpass.reach() returns setof guestpass.reachable
language plpgsql stable set search_path = '' as $$
begin
  return query
    select case when c.relkind in ('v', 'm') then 'view' else 'table' end, g.relation::text, g.privileges,
      array(
        select name from unnest(guestpass.column_names(c.oid)) name where has_column_privilege('guestpass_client', c.oid, name, 'select')
      ),
      g.is_shared, concat_ws('; ', guestpass.rule_of(c.oid), 'writes granted by name: ' || g.writes, 'NOT SHARED: granted to ' || g.strays)
    from (
      select relation, array_agg(distinct privilege) as privileges, bool_and(is_meant) as is_shared,
        string_agg(distinct privilege, ', ') filter (where is_meant and privilege <> 'select') as writes,
        string_agg(distinct guestpass.grantee_name(grantee), ', ') filter (where not is_meant) as strays
      from guestpass.client_grants() group by relation
    ) g
    join pg_class c on c.oid = g.relation
    order by 2;

  return query
    select 'function', p.oid::regprocedure::text, '{execute}'::text[], '{}'::text[], is_shared, case
      when not is_shared then 'NOT SHARED'
      when p.prosecdef then 'shared; it runs with its owner''s rights, so it must check tablo_ids() itself'
      else 'shared; it runs with the client''s rights'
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
    select 'bucket', name, '{select}'::text[], '{}'::text[], true,
      concat_ws(', only when ', 'objects whose first folder is one of their tablos', only_when)
    from guestpass.shared_buckets order by 2;
end $$;
revoke all on function guestpass.reach from public, anon, authenticated;

create or replace function guestpass.rule_of(p_relation regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if p_relation = to_regclass('storage.objects') and exists (select from guestpass.shared_buckets) then
    return 'objects of shared buckets';
  end if;
  return (
    select concat_ws(', only when ', case
      when s.parent is not null then format(
        'rows whose %s leads to a visible row of %s',
        guestpass.quoted_list(guestpass.column_names(s.relation, coalesce((guestpass.noted_way(s.relation)).conkey, '{}'))), s.parent
      )
      when s.relation = guestpass.tablo_table() then 'their tablos'
      else 'what its shared tables show'
    end, s.only_when)
    from guestpass.shared_relations s where s.relation = p_relation
  );
end $$;
revoke all on function guestpass.rule_of from public, anon, authenticated;

create or replace function guestpass.grantee_name(p_grantee oid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return case when p_grantee = 0 then 'public' else p_grantee::regrole::text end;
end $$;
revoke all on function guestpass.grantee_name from public, anon, authenticated;

-- The catalog does not say which schemas the Data API exposes, so all count but Supabase's and guestpass's.
create or replace function guestpass.is_hosts_schema(p_schema regnamespace) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_schema::text !~ '^(pg_|supabase_|guestpass|graphql)'
    and p_schema::text not in ('information_schema', 'auth', 'storage', 'realtime', 'extensions', 'vault', 'pgbouncer');
end $$;
revoke all on function guestpass.is_hosts_schema from public, anon, authenticated;

-- The host's functions that the role could call if nothing stood in front of them.
create or replace function guestpass.callable_functions(p_role name) returns setof oid
language plpgsql stable set search_path = '' as $$
begin
  return query
    select p.oid from pg_proc p
    where p.pronamespace in (
        select n.oid from pg_namespace n where guestpass.is_hosts_schema(n.oid) and has_schema_privilege(p_role, n.oid, 'usage')
      )
      and p.prokind = 'f' and p.prorettype not in ('trigger'::regtype, 'event_trigger'::regtype)
      and has_function_privilege(p_role, p.oid, 'execute') and not guestpass.is_from_extension('pg_proc', p.oid);
end $$;
revoke all on function guestpass.callable_functions from public, anon, authenticated;

create or replace function guestpass.warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.open_to_anon();
  return query
    select format('trigger %I', tgname), 'This trigger on auth.users runs for clients too.', 'select guestpass.skip_signup_triggers();'
    from guestpass.triggers_that_run_for_clients();
  return query select * from guestpass.grant_warnings();
  return query
    select r.prrelid::regclass::text, 'Realtime''s delete events skip row security, so a client who subscribes sees the keys of other tablos'' deleted rows.', null
    from pg_publication_rel r join pg_publication p on p.oid = r.prpubid
    where p.pubname = 'supabase_realtime' and p.pubdelete and r.prrelid in (select relation from guestpass.shared_relations)
    order by 1;
end $$;
revoke all on function guestpass.warnings from public, anon, authenticated;

create or replace function guestpass.grant_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct relation::text, 'Its extension opens it to every role. The gate refuses a client''s request for it.', null
    from guestpass.client_grants() where not is_meant and guestpass.is_extensions_grant(relation, grantee)
    order by 1;
  return query
    select p.oid::regprocedure::text, 'It is granted to the client role and not shared. Policies can call it, and the gate refuses a request for it.', null
    from pg_proc p, aclexplode(p.proacl) a
    where a.grantee = 'guestpass_client'::regrole and guestpass.is_hosts_schema(p.pronamespace) and not guestpass.is_shared_function(p.oid)
    order by 1;
  return query
    select distinct 'default privileges', format('Tables that %s makes from now on will be granted to %s.', d.defaclrole::regrole, guestpass.grantee_name(a.grantee)),
      format(
        'alter default privileges for role %s%s revoke all on tables from %s;',
        d.defaclrole::regrole, ' in schema ' || nullif(d.defaclnamespace, 0)::regnamespace, guestpass.grantee_name(a.grantee)
      )
    from pg_default_acl d, aclexplode(d.defaclacl) a
    where d.defaclobjtype = 'r' and a.grantee in (0, 'guestpass_client'::regrole);
end $$;
revoke all on function guestpass.grant_warnings from public, anon, authenticated;

-- A client can leave their token out.
create or replace function guestpass.open_to_anon() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select c.oid::regclass::text, format('Anyone can use it without signing in, %s.', cause), null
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
      and cause is not null
    order by 1;
  return query
    select p.oid::regprocedure::text, 'Anyone can call it without signing in, and it runs with its owner''s rights.', null
    from pg_proc p where p.prosecdef and p.oid in (select guestpass.callable_functions('anon'))
    order by 1;
  if exists (select from pg_attribute where attrelid = to_regclass('storage.buckets') and attname = 'public') then
    return query
      select 'bucket ' || b.id, 'It is public, so anyone who has an object''s address can read it.', null
      from storage.buckets b where b.public order by 1;
  end if;
end $$;
revoke all on function guestpass.open_to_anon from public, anon, authenticated;

-- The permissive ones, but for those that only compare a column with auth.uid(), which anon lacks.
create or replace function guestpass.policies_for_anon(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select string_agg(quote_ident(p.polname), ', ' order by p.polname) from pg_policy p
    where p.polrelid = p_table and p.polpermissive and p.polroles && array[0, 'anon'::regrole::oid]
      and replace(pg_get_expr(coalesce(p.polqual, p.polwithcheck), p.polrelid), '( SELECT auth.uid() AS uid)', 'auth.uid()')
        !~ '^\((\w+ = auth\.uid\(\)|auth\.uid\(\) = \w+)\)$'
  );
end $$;
revoke all on function guestpass.policies_for_anon from public, anon, authenticated;

-- The first statement of every entry point. Grants alone are not enough: a schema dump leaves out
-- the revokes, and a project with automatic grants then opens the restored functions to everyone.
create or replace function guestpass.require_service_role() returns void
language plpgsql stable set search_path = '' as $$
declare
  -- current_user is the owner here. The setting still names the role that PostgREST switched to.
  v_role constant name := coalesce(nullif(current_setting('role'), 'none'), session_user);
begin
  if v_role <> 'service_role' and not pg_has_role(v_role, 'service_role', 'usage') then
    raise insufficient_privilege using message = 'guestpass''s functions take the secret key only';
  end if;
end $$;
revoke all on function guestpass.require_service_role from public, anon, authenticated;
grant execute on function guestpass.require_service_role to service_role;

create or replace function guestpass.share_bucket(name text, only_when text default null) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.require_confined();
  if to_regclass('storage.objects') is null then
    raise 'This project has no Storage, so there is no bucket to share.';
  elsif not (select relrowsecurity from pg_class where oid = 'storage.objects'::regclass) then
    raise 'storage.objects has no row security. Run: alter table storage.objects enable row level security;';
  elsif to_regclass('storage.buckets') is not null then
    if not exists (select from storage.buckets b where b.id = share_bucket.name) then
      raise 'There is no bucket %. Mend the name, or make it first: insert into storage.buckets (id, name) values (%, %);',
        quote_nullable(name), quote_nullable(name), quote_nullable(name);
    end if;
  end if;
  insert into guestpass.shared_buckets (name, only_when) values (share_bucket.name, share_bucket.only_when)
  on conflict on constraint shared_buckets_pkey do update set only_when = excluded.only_when;
  perform guestpass.write_bucket_policies();
  grant usage on schema storage to guestpass_client;
  grant select on storage.objects to guestpass_client;
  perform guestpass.try_read('storage.objects', 'bucket_id, name');
end $$;
revoke all on function guestpass.share_bucket from public, anon, authenticated;

create or replace function guestpass.unshare_bucket(name text) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.shared_buckets b where b.name = unshare_bucket.name;
  if found then
    perform guestpass.write_bucket_policies();
  end if;
end $$;
revoke all on function guestpass.unshare_bucket from public, anon, authenticated;

create or replace function guestpass.write_bucket_policies() returns void
language plpgsql set search_path = '' as $$
declare
  v_buckets text;
begin
  perform guestpass.drop_policies('storage.objects');
  perform guestpass.drop_unused_lookups();
  select string_agg(
    concat_ws(' and ', format('bucket_id = %L', name), guestpass.host_condition('storage.objects', only_when)), ' or ' order by name
  ) into v_buckets from guestpass.shared_buckets;
  if v_buckets is null then
    revoke all on storage.objects from guestpass_client;
    return;
  end if;
  perform guestpass.create_policies('storage.objects', format(
    '(%s) and strpos(name, ''/'') > 0 and split_part(name, ''/'', 1) = any (array(select guestpass_policy.tablo_ids()))', v_buckets
  ));
  update guestpass.shared_buckets set seals = guestpass.seals('storage.objects') where name is not null;
end $$;
revoke all on function guestpass.write_bucket_policies from public, anon, authenticated;

-- It goes by a function that confine_clients makes, as a schema dump keeps that and would lose a row.
create or replace function guestpass.is_confined() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return to_regprocedure('guestpass.confinement()') is not null;
end $$;
revoke all on function guestpass.is_confined from public, anon, authenticated;

-- The adapter of `guestpass init` knows a client by their role alone.
create or replace function guestpass.has_init_adapter() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return to_regproc('guestpass_host.fit') is not null;
end $$;
revoke all on function guestpass.has_init_adapter from public, anon, authenticated;

create or replace function guestpass.tablo_table() returns regclass
language plpgsql stable set search_path = '' as $$
begin
  if to_regprocedure('guestpass_host.tablo_table()') is not null then
    return guestpass_host.tablo_table();
  end if;
  return to_regclass('public.tablos');
end $$;
revoke all on function guestpass.tablo_table from public, anon, authenticated;

-- No row unless the primary key is one column.
create or replace function guestpass.primary_key(p_table regclass) returns table (name name, type text)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select a.attname, format_type(a.atttypid, a.atttypmod)
    from pg_constraint k join pg_attribute a on a.attrelid = k.conrelid and k.conkey = array[a.attnum]
    where k.conrelid = p_table and k.contype = 'p';
end $$;
revoke all on function guestpass.primary_key from public, anon, authenticated;

-- Those with these numbers, in that order, or else all.
create or replace function guestpass.column_names(p_relation regclass, p_numbers smallint[] default null) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select attname::text from pg_attribute
    where attrelid = p_relation and attnum > 0 and not attisdropped and (p_numbers is null or attnum = any (p_numbers))
    order by array_position(p_numbers, attnum), attnum
  );
end $$;
revoke all on function guestpass.column_names from public, anon, authenticated;

create or replace function guestpass.quoted_list(p_names text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return array_to_string(array(select quote_ident(name) from unnest(p_names) name), ', ');
end $$;
revoke all on function guestpass.quoted_list from public, anon, authenticated;

create or replace function guestpass.is_from_extension(p_catalog regclass, p_object oid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from pg_depend where classid = p_catalog and objid = p_object and deptype = 'e');
end $$;
revoke all on function guestpass.is_from_extension from public, anon, authenticated;

create or replace function guestpass.runs_as_caller(p_view regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from pg_class c, pg_options_to_table(c.reloptions)
    where c.oid = p_view and case when option_name = 'security_invoker' then option_value::boolean end
  );
end $$;
revoke all on function guestpass.runs_as_caller from public, anon, authenticated;

-- Runs a statement that holds the host's own SQL, with names found as in the host's migrations.
create or replace function guestpass.execute_as_written(p_statement text) returns void
language plpgsql set search_path = '' as $$
begin
  perform set_config('search_path', 'public, extensions', true);
  execute p_statement;
end $$;
revoke all on function guestpass.execute_as_written from public, anon, authenticated;

-- Triggers, where a foreign key would stand in the way of the host's truncate and drop.
create or replace function guestpass.watch_tablo_deletions() returns void
language plpgsql set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
begin
  execute format(
    'create or replace trigger guestpass_forget_tablo after delete or update of %I on %s
       for each row execute function guestpass.on_tablo_gone();
     create or replace trigger guestpass_forget_tablos before truncate on %2$s
       execute function guestpass.on_tablo_gone()',
    (guestpass.primary_key(v_table)).name, v_table
  );
end $$;
revoke all on function guestpass.watch_tablo_deletions from public, anon, authenticated;

create or replace function guestpass.unwatch_tablo_deletions() returns void
language plpgsql set search_path = '' as $$
begin
  execute format(
    'drop trigger if exists guestpass_forget_tablo on %s; drop trigger if exists guestpass_forget_tablos on %1$s',
    guestpass.tablo_table()
  );
end $$;
revoke all on function guestpass.unwatch_tablo_deletions from public, anon, authenticated;

create or replace function guestpass.on_tablo_gone() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_key constant name := (guestpass.primary_key(tg_relid)).name;
begin
  if v_key is null then
    return null;
  elsif tg_op = 'TRUNCATE' then
    execute format('select guestpass.forget_tablo(%I::text) from %s', v_key, tg_relid::regclass);
  else
    execute format(
      'select guestpass.forget_tablo(($1).%I::text) where ($1).%1$I::text is distinct from ($2).%1$I::text', v_key
    ) using old, new;
  end if;
  return null;
end $$;
revoke all on function guestpass.on_tablo_gone from public, anon, authenticated;

-- Links and queued mail go by the access, so they end with it. Touching them, or locking the clients,
-- could deadlock the host's delete with an invite.
create or replace function guestpass.forget_tablo(p_tablo_id text) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass_host.revoke_access(p_tablo_id, id)
  from unnest(array(select guestpass_host.list_clients(p_tablo_id, '00000000-0000-0000-0000-000000000000', 2147483647))) id;

  insert into guestpass.deleted_tablos (tablo_id, last_event_id)
  select tablo_id, max(id) from guestpass.events where tablo_id = p_tablo_id group by tablo_id
  on conflict (tablo_id) do update set last_event_id = excluded.last_event_id;
end $$;
revoke all on function guestpass.forget_tablo from public, anon, authenticated;

-- The history up to here was another tablo's.
create or replace function guestpass.last_event_before_reuse(p_tablo_id text) returns bigint
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((select last_event_id from guestpass.deleted_tablos where tablo_id = p_tablo_id), 0);
end $$;
revoke all on function guestpass.last_event_before_reuse from public, anon, authenticated;

create or replace function guestpass.share_function(signature regprocedure) returns void
language plpgsql set search_path = '' as $$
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

create or replace function guestpass.unshare_function(signature regprocedure) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.shared_functions f where f.signature = unshare_function.signature::text;
  if found then
    execute format('revoke all on function %s from guestpass_client', signature);
  end if;
end $$;
revoke all on function guestpass.unshare_function from public, anon, authenticated;

-- It takes the grant as well as the note, so that a function which is dropped and made anew is shut.
create or replace function guestpass.is_shared_function(p_function oid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from guestpass.shared_functions where signature = p_function::regprocedure::text) and exists (
    select from pg_proc p, aclexplode(p.proacl) a where p.oid = p_function and a.grantee = 'guestpass_client'::regrole
  );
end $$;
revoke all on function guestpass.is_shared_function from public, anon, authenticated;

-- PostgREST takes this database's setting, or else the cluster's.
create or replace function guestpass.pre_request_setting(p_of_this_database boolean) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select substr(setting, length('pgrst.db_pre_request=') + 1)
    from pg_db_role_setting s, unnest(s.setconfig) setting
    where s.setrole = 'authenticator'::regrole and starts_with(setting, 'pgrst.db_pre_request=')
      and s.setdatabase = case
        when p_of_this_database then (select oid from pg_database where datname = current_database()) else 0
      end
  );
end $$;
revoke all on function guestpass.pre_request_setting from public, anon, authenticated;

-- The host's own setting for this database, whose place the gate has taken.
create or replace function guestpass.displaced_pre_request() returns text
language plpgsql stable set search_path = '' as $$
declare
  v_setting constant text := guestpass.pre_request_setting(true);
begin
  if v_setting <> 'guestpass_policy.gate' then
    return v_setting;
  elsif guestpass.is_confined() then
    return guestpass.confinement() ->> 'displaced';
  end if;
  return null;
end $$;
revoke all on function guestpass.displaced_pre_request from public, anon, authenticated;

-- The gate's body, which ends by calling what PostgREST would have called without it. It runs for
-- every role, so all but clients get two comparisons and no query.
create or replace function guestpass.gate_source() returns text
language plpgsql stable set search_path = '' as $$
declare
  v_setting constant text := nullif(nullif(
    coalesce(guestpass.displaced_pre_request(), guestpass.pre_request_setting(false)), ''
  ), 'guestpass_policy.gate');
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
  if to_regproc(%L) is not null then
    perform %s();
  end if;
  if v_role = 'guestpass_client' and current_setting('role') <> v_role then
    raise insufficient_privilege using message = 'A client cannot take another role';
  end if;
$host$, v_host, v_host) end || 'end';
end $$;
revoke all on function guestpass.gate_source from public, anon, authenticated;

-- The setting is this database's own, so that other projects in the cluster are left alone.
create or replace function guestpass.set_gate() returns void
language plpgsql set search_path = '' as $$
declare
  v_source constant text := guestpass.gate_source();
  v_notes constant jsonb := jsonb_build_object('displaced', guestpass.displaced_pre_request());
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
  grant usage on schema guestpass_policy to public;

  execute format('alter role authenticator in database %I set pgrst.db_pre_request = ''guestpass_policy.gate''', current_database());
  notify pgrst, 'reload config';
end $$;
revoke all on function guestpass.set_gate from public, anon, authenticated;

create or replace function guestpass.unset_gate() returns void
language plpgsql set search_path = '' as $$
declare
  v_displaced constant text := guestpass.displaced_pre_request();
begin
  execute format(
    'alter role authenticator in database %I %s', current_database(),
    case when v_displaced is null then 'reset pgrst.db_pre_request' else format('set pgrst.db_pre_request = %L', v_displaced) end
  );
  drop function guestpass.confinement();
  notify pgrst, 'reload config';
end $$;
revoke all on function guestpass.unset_gate from public, anon, authenticated;

create or replace function guestpass.openings_of(p_relation regclass) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select p_relation::text,
      format('%s has no row security, so a client would read every row. Give members a policy as you turn it on, or they read none.', p_relation),
      format('alter table %s enable row level security;', p_relation)
    from pg_class where oid = p_relation and relkind <> 'v' and not relrowsecurity;
  return query
    select p_relation::text, format('%s runs with its owner''s rights, which row security does not hold back.', p_relation),
      format('alter view %s set (security_invoker = true);', p_relation)
    from pg_class where oid = p_relation and relkind = 'v' and not guestpass.runs_as_caller(oid);
  return query select * from guestpass.unshared_parts_of_view(p_relation);
  return query select * from guestpass.unshared_row_functions(p_relation);
end $$;
revoke all on function guestpass.openings_of from public, anon, authenticated;

-- A view calls its functions without passing the gate.
create or replace function guestpass.unshared_parts_of_view(p_view regclass) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    with used as (
      select distinct d.refclassid::regclass as catalog, d.refobjid as oid
      from pg_rewrite r join pg_depend d on d.classid = 'pg_rewrite'::regclass and d.objid = r.oid
      where r.ev_class = p_view and r.ev_type = '1'
    )
    select p_view::text, format('%s reads %s, which is not shared.', p_view, oid::regclass),
      format('select guestpass.share(%L);', oid::regclass)
    from used
    where catalog = 'pg_class'::regclass and oid <> p_view and oid not in (select relation from guestpass.shared_relations)
    union all
    select p_view::text, format('%s calls %s, which is not shared.', p_view, p.oid::regprocedure),
      format('select guestpass.share_function(%L);', p.oid::regprocedure)
    from used join pg_proc p on catalog = 'pg_proc'::regclass and p.oid = used.oid
    where p.pronamespace::regnamespace::text not in ('auth', 'guestpass_policy')
      and not guestpass.is_from_extension('pg_proc', p.oid) and not guestpass.is_shared_function(p.oid);
end $$;
revoke all on function guestpass.unshared_parts_of_view from public, anon, authenticated;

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
      guestpass.shutting_function(p.oid)
    from pg_proc p
    where p.pronargs - p.pronargdefaults <= 1 and p.prokind <> 'p'
      and p.pronamespace::regnamespace::text not in ('pg_catalog', 'information_schema', 'guestpass_policy')
      and (p.proargtypes[0] in (table fitting) or (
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
      guestpass.shutting_function(other.oid)
    from pg_proc shared join pg_proc other using (proname, pronamespace)
    where shared.oid = p_function and has_function_privilege('guestpass_client', other.oid, 'execute')
      and not guestpass.is_shared_function(other.oid)
    order by 1;
end $$;
revoke all on function guestpass.unshared_overloads from public, anon, authenticated;

-- Takes a function from clients, and leaves it to the other API roles that have it.
create or replace function guestpass.shutting_function(p_function regprocedure) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('revoke execute on function %s from public, guestpass_client;', p_function) || case
    when has_function_privilege('public', p_function, 'execute')
    then format(' grant execute on function %s to anon, authenticated, service_role;', p_function)
    else ''
  end;
end $$;
revoke all on function guestpass.shutting_function from public, anon, authenticated;

create or replace function guestpass.fence_name() returns name
language plpgsql immutable set search_path = '' as $$
begin
  return 'guestpass: clients keep to their tablos';
end $$;
revoke all on function guestpass.fence_name from public, anon, authenticated;

create or replace function guestpass.door_name() returns name
language plpgsql immutable set search_path = '' as $$
begin
  return 'guestpass: shared with clients';
end $$;
revoke all on function guestpass.door_name from public, anon, authenticated;

-- A child's look-up holds a copy of its parent's test, so all that hangs on the table is written again.
create or replace function guestpass.write_policies(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_family constant regclass[] := guestpass.with_descendants(p_table);
  v_parent constant guestpass.shared_relations := (
    select p from guestpass.shared_relations s join guestpass.shared_relations p on p.relation = s.parent
    where s.relation = p_table
  );
  v_each regclass;
begin
  if not v_parent.seals && guestpass.seals(v_parent.relation) then
    perform guestpass.write_policies(v_parent.relation);
    return;
  end if;
  perform guestpass.drop_policies(relation) from unnest(v_family) relation;
  perform guestpass.drop_unused_lookups();
  foreach v_each in array v_family loop
    perform guestpass.create_policies(v_each, concat_ws(
      ' and ', guestpass.belongs_to_client(v_each),
      guestpass.host_condition(v_each, (select only_when from guestpass.shared_relations where relation = v_each))
    ));
    update guestpass.shared_relations set seals = guestpass.seals(v_each) where relation = v_each;
  end loop;
end $$;
revoke all on function guestpass.write_policies from public, anon, authenticated;

-- The door repeats the test only to depend on the same things: a `drop … cascade` then takes both
-- policies, and cannot leave the door without the fence.
create or replace function guestpass.create_policies(p_table regclass, p_test text) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.execute_as_written(format(
    'create policy %I on %s as restrictive to guestpass_client using (%s);
     create policy %I on %2$s to guestpass_client using (true or (%3$s))',
    guestpass.fence_name(), p_table, p_test, guestpass.door_name()
  ));
end $$;
revoke all on function guestpass.create_policies from public, anon, authenticated;

create or replace function guestpass.drop_policies(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_name name;
begin
  for v_name in
    select polname from pg_policy where polrelid = p_table and polname in (guestpass.fence_name(), guestpass.door_name())
  loop
    execute format('drop policy %I on %s', v_name, p_table);
  end loop;
end $$;
revoke all on function guestpass.drop_policies from public, anon, authenticated;

-- The keys are gathered once per statement and compared with the column, which lets an index serve.
-- They are looked up with the owner's rights: a policy that read the parent itself would recurse where
-- one of the host's reads the child.
create or replace function guestpass.belongs_to_client(p_table regclass) returns text
language plpgsql set search_path = '' as $$
declare
  v_way constant pg_constraint := guestpass.noted_way(p_table);
  v_columns constant text[] := guestpass.column_names(p_table, v_way.conkey);
  v_lookup text;
begin
  if p_table = guestpass.tablo_table() then
    return guestpass.is_clients_tablo();
  elsif v_way.oid is null then
    raise 'The foreign key by which % was shared is gone. Share or unshare that table first.', p_table;
  end if;

  v_lookup := guestpass.create_lookup(p_table, 'parents', format(
    '() returns table (%s) language sql stable security definer set search_path = '''' begin atomic select %s from %s where %s; end',
    (
      select string_agg(format('key_%s %s', place, format_type(atttypid, null)), ', ' order by place)
      from unnest(v_way.confkey) with ordinality key (number, place)
      join pg_attribute on attrelid = v_way.confrelid and attnum = number
    ),
    guestpass.quoted_list(guestpass.column_names(v_way.confrelid, v_way.confkey)),
    v_way.confrelid::regclass,
    coalesce(guestpass.fence_of(v_way.confrelid), guestpass.is_clients_tablo())
  ));
  return concat_ws(' and ',
    (
      select string_agg(format('%I = any (array(select key_%s from %s()))', name, place, v_lookup), ' and ')
      from unnest(v_columns) with ordinality key (name, place)
    ),
    case when cardinality(v_columns) > 1 then format('(%s) in (select * from %s())', guestpass.quoted_list(v_columns), v_lookup) end
  );
end $$;
revoke all on function guestpass.belongs_to_client from public, anon, authenticated;

create or replace function guestpass.is_clients_tablo() returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select format('%I = any (array(select ids::%s from guestpass_policy.tablo_ids() ids))', key.name, key.type)
    from guestpass.primary_key(guestpass.tablo_table()) key
  );
end $$;
revoke all on function guestpass.is_clients_tablo from public, anon, authenticated;

create or replace function guestpass.fence_of(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select pg_get_expr(polqual, polrelid) from pg_policy where polrelid = p_table and polname = guestpass.fence_name());
end $$;
revoke all on function guestpass.fence_of from public, anon, authenticated;

-- only_when as Postgres prints it, by way of a policy that is dropped again. One with a subquery is
-- put in a function with the owner's rights, since a client cannot read what it reads.
create or replace function guestpass.host_condition(p_table regclass, p_only_when text) returns text
language plpgsql set search_path = '' as $$
declare
  v_alias constant name := (select relname from pg_class where oid = p_table);
  v_condition text;
  v_has_subquery boolean;
begin
  if p_only_when is null then
    return null;
  end if;
  begin
    perform guestpass.execute_as_written(
      format(E'create policy %I on %s using (%s\n)', guestpass.fence_name(), p_table, p_only_when)
    );
  exception when others then
    raise 'only_when => % is not a condition on a row of %: %', quote_literal(p_only_when), p_table, sqlerrm;
  end;
  select '(' || pg_get_expr(polqual, polrelid) || ')', strpos(polqual::text, '{SUBLINK') > 0 into v_condition, v_has_subquery
  from pg_policy where polrelid = p_table and polname = guestpass.fence_name();
  perform guestpass.drop_policies(p_table);
  if not v_has_subquery then
    return v_condition;
  end if;
  return format('%s(%I.*)', guestpass.create_lookup(p_table, 'only_when', format(
    '(%s) returns boolean language sql stable security definer set search_path = '''' as %L',
    p_table, format('select %s from (select ($1).*) %I', v_condition, v_alias)
  )), v_alias);
end $$;
revoke all on function guestpass.host_condition from public, anon, authenticated;

-- Gives the new function's name.
create or replace function guestpass.create_lookup(p_table regclass, p_purpose text, p_definition text) returns text
language plpgsql set search_path = '' as $$
declare
  v_stem constant text := (
    select left(regexp_replace(lower(relname), '[^a-z0-9]+', '_', 'g'), 40) || '_' || p_purpose from pg_class where oid = p_table
  );
  v_name text := format('guestpass_policy.%I', v_stem);
  v_count integer := 1;
begin
  while to_regproc(v_name) is not null loop
    v_count := v_count + 1;
    v_name := format('guestpass_policy.%I', v_stem || '_' || v_count);
  end loop;
  execute format(
    'create function %s %s; comment on function %1$s is ''Made by guestpass.share'';
     revoke all on function %1$s from public, anon, authenticated; grant execute on function %1$s to guestpass_client',
    v_name, p_definition
  );
  return v_name;
end $$;
revoke all on function guestpass.create_lookup from public, anon, authenticated;

create or replace function guestpass.drop_unused_lookups() returns void
language plpgsql set search_path = '' as $$
declare
  v_unused text;
begin
  loop
    select string_agg(p.oid::regprocedure::text, ', ') into v_unused from pg_proc p
    where p.pronamespace = 'guestpass_policy'::regnamespace and obj_description(p.oid, 'pg_proc') = 'Made by guestpass.share'
      and not exists (select from pg_depend d where d.refclassid = 'pg_proc'::regclass and d.refobjid = p.oid);
    exit when v_unused is null;
    execute 'drop function ' || v_unused;
  end loop;
end $$;
revoke all on function guestpass.drop_unused_lookups from public, anon, authenticated;

-- Two digests of the table's policies and their look-ups, as the catalog has them now. The printed form
-- outlasts a restore and the parsed one a renaming, so they are as written while either still matches.
create or replace function guestpass.seals(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (
    select array[
      md5(coalesce(string_agg(concat(
        kind, pg_get_expr(p.polqual, p.polrelid), pg_get_expr(p.polwithcheck, p.polrelid), pg_get_functiondef(f.oid)
      ), '' order by p.polname, f.proname), '')),
      md5(coalesce(string_agg(concat(
        kind, p.polqual, p.polwithcheck, f.prosqlbody, f.prosrc, f.prosecdef
      ), '' order by p.polname, f.proname), ''))
    ]
    from pg_policy p
    cross join concat(p.polname, p.polpermissive, p.polcmd, p.polroles::regrole[]) kind
    left join (
      pg_depend d join pg_proc f on d.refclassid = 'pg_proc'::regclass and f.oid = d.refobjid
        and obj_description(f.oid, 'pg_proc') = 'Made by guestpass.share'
    ) on d.classid = 'pg_policy'::regclass and d.objid = p.oid
    where p.polrelid = p_table and p.polname in (guestpass.fence_name(), guestpass.door_name())
  );
end $$;
revoke all on function guestpass.seals from public, anon, authenticated;

create or replace function guestpass_policy.check_request(p_schema name) returns void
language plpgsql stable security definer set search_path = '' as $$
declare
  v_path constant text[] := guestpass.path_segments(current_setting('request.path', true));
  v_schema constant oid := to_regnamespace(quote_ident(p_schema));
begin
  if (case
    when cardinality(v_path) = 1 then guestpass.admits_to_relation(v_schema, v_path[1]::name, current_setting('request.method'))
    when cardinality(v_path) = 2 and v_path[1] = 'rpc' then guestpass.admits_to_function(v_schema, v_path[2]::name)
  end) is not true then
    raise insufficient_privilege using message = 'That is not shared with clients';
  end if;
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
  return array(
    select (
      select convert_from(string_agg(coalesce(decode(piece[1], 'hex'), convert_to(piece[2], 'UTF8')), '' order by place), 'UTF8')
      from regexp_matches(segment, '%([0-9a-fA-F]{2})|(.)', 'g') with ordinality found (piece, place)
    )
    from unnest(v_segments) segment
  );
end $$;
revoke all on function guestpass.path_segments from public, anon, authenticated;

-- A write needs a grant that names the role: one to PUBLIC does not count.
create or replace function guestpass.admits_to_relation(p_schema oid, p_name name, p_method text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_relation oid;
begin
  select c.oid into v_relation
  from pg_class c join guestpass.shared_relations s on s.relation = c.oid
  where c.relname = p_name and c.relnamespace = p_schema and case
    when c.relkind = 'v' then guestpass.runs_as_caller(c.oid)
    else c.relrowsecurity and exists (select from pg_policy p where p.polrelid = c.oid and p.polname = guestpass.fence_name())
  end;
  if not found or p_method in ('GET', 'HEAD') then
    return found;
  end if;
  return exists (
    select from guestpass.grants_on(v_relation) g
    where g.grantee = 'guestpass_client'::regrole
      and g.privilege = case p_method when 'DELETE' then 'delete' when 'PATCH' then 'update' else 'insert' end
  );
end $$;
revoke all on function guestpass.admits_to_relation from public, anon, authenticated;

-- Which overload runs depends on arguments that the gate cannot see, so all must be shared.
create or replace function guestpass.admits_to_function(p_schema oid, p_name name) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (
    select bool_and(guestpass.is_shared_function(p.oid)) from pg_proc p
    where p.proname = p_name and p.pronamespace = p_schema and has_function_privilege('guestpass_client', p.oid, 'execute')
  );
end $$;
revoke all on function guestpass.admits_to_function from public, anon, authenticated;

-- A grantee of 0 is PUBLIC, and a null column the whole relation.
create or replace function guestpass.grants_on(p_relation oid) returns table (grantee oid, privilege text, column_name text)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select a.grantee, lower(a.privilege_type), held.name
    from (
      select null, coalesce(c.relacl, acldefault('r', c.relowner)) from pg_class c where c.oid = p_relation
      union all
      select attname::text, attacl from pg_attribute where attrelid = p_relation and not attisdropped
    ) held (name, acl), aclexplode(held.acl) a;
end $$;
revoke all on function guestpass.grants_on from public, anon, authenticated;

create or replace function guestpass.confine_clients() returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.require_confinable_adapter();
  perform guestpass.ensure_client_role();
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
  perform guestpass.forget_dropped_relations();
  perform guestpass.unshare(relation) from unnest(array(select s.relation from guestpass.shared_relations s)) relation;
  perform guestpass.unshare_bucket(name) from unnest(array(select b.name from guestpass.shared_buckets b)) name;
  perform guestpass.unshare_function(to_regprocedure(signature))
  from unnest(array(select f.signature from guestpass.shared_functions f)) signature
  where to_regprocedure(signature) is not null;
  -- Before the triggers come back, so that none of them takes this for news of a member.
  update auth.users set role = 'authenticated' where role = 'guestpass_client';
  perform guestpass.restore_signup_triggers();
  perform guestpass.unwatch_tablo_deletions();
  perform guestpass.unset_gate();
end $$;
revoke all on function guestpass.unconfine_clients from public, anon, authenticated;

create or replace function guestpass.require_confined() returns void
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    raise 'Clients are not confined yet. Begin with: select guestpass.confine_clients();';
  end if;
end $$;
revoke all on function guestpass.require_confined from public, anon, authenticated;

create or replace function guestpass.require_confinable_adapter() returns void
language plpgsql stable set search_path = '' as $$
begin
  if to_regprocedure('guestpass_host.client_tablos(uuid)') is null then
    raise 'Add guestpass_host.client_tablos(p_user_id uuid) returns setof text to your host adapter. It lists the ids of a client''s tablos.';
  elsif not exists (select from guestpass.primary_key(guestpass.tablo_table())) then
    raise 'Add guestpass_host.tablo_table() returns regclass to your host adapter. It names the table of tablos, whose primary key must be one column.';
  end if;
  -- PL/pgSQL finds a wrong name only when it runs.
  perform guestpass_host.client_tablos(gen_random_uuid());
end $$;
revoke all on function guestpass.require_confinable_adapter from public, anon, authenticated;

-- A role belongs to the cluster, so another database may have made it, or be making it now.
create or replace function guestpass.ensure_client_role() returns void
language plpgsql set search_path = '' as $$
declare
  c_may_switch constant text := case when current_setting('server_version_num')::int >= 160000 then 'set' else 'member' end;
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
    if not pg_has_role(v_member, 'guestpass_client', c_may_switch) then
      execute format('grant guestpass_client to %I', v_member);
    end if;
  end loop;
end $$;
revoke all on function guestpass.ensure_client_role from public, anon, authenticated;

-- The same as guestpass.account's is_client, cheaply enough to ask of every user.
create or replace function guestpass.is_flagged(p_user auth.users) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if p_user.deleted_at is null and p_user.raw_app_meta_data -> 'is_client' = 'true' then
    return (guestpass.account(p_user.id)).is_client;
  end if;
  return guestpass_host.is_client(p_user.id);
end $$;
revoke all on function guestpass.is_flagged from public, anon, authenticated;

create or replace function guestpass.give_client_role(p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
begin
  if guestpass.is_confined() then
    update auth.users set role = 'guestpass_client'
    where id = any (p_user_ids) and role is distinct from 'guestpass_client';
  end if;
end $$;
revoke all on function guestpass.give_client_role from public, anon, authenticated;

-- What Auth's create call is to be given, so that a client has no other role even for a moment.
create or replace function guestpass.role_of_new_clients() returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.is_confined() then
    return 'guestpass_client';
  elsif guestpass.has_init_adapter() then
    raise 'clients are not confined; apply the sharing file that `guestpass init` wrote';
  end if;
  return null;
end $$;
revoke all on function guestpass.role_of_new_clients from public, anon, authenticated;

-- Each call replaces the one before. Columns are granted one by one, so that a later one is shut.
create or replace function guestpass.share(
  relation regclass, columns text[] default null, via text default null, only_when text default null
) returns void
language plpgsql set search_path = '' as $$
declare
  v_class pg_class := (select c from pg_class c where c.oid = relation);
  v_columns constant text[] := coalesce(columns, guestpass.column_names(relation));
  v_way pg_constraint;
begin
  perform guestpass.require_confined();
  perform guestpass.forget_dropped_relations();
  perform guestpass.require_sharable(v_class, v_columns);
  if v_class.relkind = 'v' and (via is not null or only_when is not null) then
    raise '% is a view, which shows the rows that its tables are shared with. Put via and only_when on those.', relation;
  elsif relation = guestpass.tablo_table() and via is not null then
    raise '% is the table of tablos, which hangs on nothing. Leave via out.', relation;
  elsif v_class.relkind <> 'v' and relation <> guestpass.tablo_table() then
    v_way := guestpass.choose_way(relation, via);
  end if;

  insert into guestpass.shared_relations (relation, columns, parent, foreign_key, only_when)
  values (share.relation, v_columns, v_way.confrelid, v_way.conname, share.only_when)
  on conflict on constraint shared_relations_pkey do update
  set columns = excluded.columns, parent = excluded.parent, foreign_key = excluded.foreign_key, only_when = excluded.only_when;
  if v_class.relkind <> 'v' then
    perform guestpass.write_policies(relation);
  end if;
  execute format(
    'grant usage on schema %s to guestpass_client; revoke select on %s from guestpass_client; grant select (%s) on %2$s to guestpass_client',
    v_class.relnamespace::regnamespace, relation, guestpass.quoted_list(v_columns)
  );

  perform guestpass.try_read(relation, guestpass.quoted_list(v_columns));
  perform guestpass.warn_of_missing_index(v_way);
end $$;
revoke all on function guestpass.share from public, anon, authenticated;

-- What hangs on the table goes with it, and so do the writes that the host granted.
create or replace function guestpass.unshare(relation regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_each regclass;
begin
  perform guestpass.forget_dropped_relations();
  if not exists (select from guestpass.shared_relations s where s.relation = unshare.relation) then
    -- A restored schema has the grants and policies without guestpass's notes of them.
    if not exists (select from pg_policy where polrelid = relation and polname = guestpass.fence_name()) then
      return;
    end if;
  end if;
  foreach v_each in array guestpass.with_descendants(relation) loop
    if v_each <> relation then
      raise notice '% is no longer shared either, as it hangs on %', v_each, relation;
    end if;
    execute format('revoke all on %s from guestpass_client', v_each);
    perform guestpass.drop_policies(v_each);
    delete from guestpass.shared_relations s where s.relation = v_each;
  end loop;
  perform guestpass.drop_unused_lookups();
end $$;
revoke all on function guestpass.unshare from public, anon, authenticated;

create or replace function guestpass.forget_dropped_relations() returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.shared_relations s where not exists (select from pg_class c where c.oid = s.relation);
end $$;
revoke all on function guestpass.forget_dropped_relations from public, anon, authenticated;

create or replace function guestpass.require_sharable(p_class pg_class, p_columns text[]) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_relation constant regclass := p_class.oid;
  v_unknown constant text[] := array(
    select name from unnest(p_columns) name where (name = any (guestpass.column_names(v_relation))) is not true
  );
  v_opening guestpass.finding;
begin
  if v_relation is null then
    raise 'Name the table to share.';
  elsif p_class.relnamespace::regnamespace::text in ('auth', 'guestpass') or v_relation = 'public.client_invites'::regclass then
    raise '% holds secrets of Auth''s or guestpass''s, and cannot be shared. Show what clients need through share_function.', v_relation;
  elsif v_relation = to_regclass('storage.objects') then
    raise 'Share stored files by their bucket: select guestpass.share_bucket(''<name>'');';
  elsif p_class.relkind not in ('r', 'p', 'v') then
    raise '% is neither a table nor a view, so row security cannot confine it. Share the tables that it is made from.', v_relation;
  elsif cardinality(p_columns) = 0 then
    raise 'columns is empty. Name at least one of %, or leave it out for all.', v_relation;
  elsif v_unknown <> '{}' then
    raise '% has no column %. Choose from: %', v_relation, array_to_string(v_unknown, ', ', 'null'),
      array_to_string(guestpass.column_names(v_relation), ', ');
  end if;
  for v_opening in select * from guestpass.openings_of(v_relation) loop
    raise 'Cannot share %. % Run: %', v_relation, v_opening.problem, v_opening.fix;
  end loop;
end $$;
revoke all on function guestpass.require_sharable from public, anon, authenticated;

-- Reads as a client would: once as it is, and once with every row let through to the host's own
-- policies, which may fail only when they meet one. All of it is undone, the change of role too.
create or replace function guestpass.try_read(p_relation regclass, p_columns text) returns void
language plpgsql set search_path = '' as $$
declare
  v_read constant text := format('select %s from %s limit 1', p_columns, p_relation);
  v_own_role constant text := current_setting('role');
  v_has_fence constant boolean := exists (select from pg_policy where polrelid = p_relation and polname = guestpass.fence_name());
begin
  perform set_config('request.jwt.claims', json_build_object('role', 'guestpass_client', 'sub', gen_random_uuid())::text, true);
  perform set_config('role', 'guestpass_client', true);
  execute v_read;
  if v_has_fence then
    perform set_config('role', v_own_role, true);
    execute format('alter policy %I on %s using (true)', guestpass.fence_name(), p_relation);
    perform set_config('role', 'guestpass_client', true);
    execute v_read;
  end if;
  raise sqlstate 'GP002';
exception
  when sqlstate 'GP002' then null;
  when others then
    raise 'A client''s read of % fails: %. If a policy of yours has no `to` clause, give it `to anon, authenticated`. If only_when calls a function, let guestpass_client run it.',
      p_relation, sqlerrm;
end $$;
revoke all on function guestpass.try_read from public, anon, authenticated;

-- The host's triggers that Auth's inserts and updates fire. The bits of tgtype are 1 for each row,
-- 2 before, 4 insert, 8 delete and 16 update.
create or replace function guestpass.triggers_that_run_for_clients() returns setof pg_trigger
language plpgsql stable set search_path = '' as $$
begin
  return query
    select * from pg_trigger t
    where t.tgrelid = 'auth.users'::regclass and not t.tgisinternal and t.tgenabled in ('O', 'A') and t.tgtype & 20 <> 0
      and strpos(pg_get_triggerdef(t.oid), '(new.role)::text IS DISTINCT FROM ''guestpass_client''') = 0
      and strpos(pg_get_triggerdef(t.oid), 'new.role IS DISTINCT FROM ''guestpass_client''') = 0
    order by t.tgname;
end $$;
revoke all on function guestpass.triggers_that_run_for_clients from public, anon, authenticated;

create or replace function guestpass.skip_signup_triggers() returns void
language plpgsql set search_path = '' as $$
declare
  v_trigger pg_trigger;
begin
  perform guestpass.require_confined();
  for v_trigger in select * from guestpass.triggers_that_run_for_clients() loop
    if v_trigger.tgtype & 1 = 0 then
      raise warning 'The trigger % runs once per statement, so it cannot pass over clients. Make it a row trigger.', quote_ident(v_trigger.tgname);
      continue;
    end if;
    begin
      perform guestpass.skip_trigger(v_trigger);
    exception when insufficient_privilege then
      raise warning 'The trigger % still runs for clients, as % may not replace it. Make it an ordinary trigger, and call this again.',
        quote_ident(v_trigger.tgname), current_user;
    end;
  end loop;
end $$;
revoke all on function guestpass.skip_signup_triggers from public, anon, authenticated;

-- Auth inserts a client with the placeholder hash, and writes the role just after. The condition names
-- nothing of guestpass's, so that removing guestpass cannot take the host's trigger with it.
create or replace function guestpass.skip_trigger(p_trigger pg_trigger) returns void
language plpgsql set search_path = '' as $$
declare
  c_not_a_client constant text := format(
    'new.encrypted_password is distinct from %L and new.role is distinct from ''guestpass_client''', '$2a$10$' || repeat('.', 53)
  );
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
    '%s%s FOR EACH ROW WHEN (%s and %s) %s', v_start, v_events, c_not_a_client, coalesce(substr(v_when, 6), 'true'), v_call
  ));
end $$;
revoke all on function guestpass.skip_trigger from public, anon, authenticated;

-- Anyone who may add a trigger may replace one. A constraint trigger must be dropped, which a hosted
-- project allows and plain Postgres leaves to the table's owner.
create or replace function guestpass.replace_trigger(p_name name, p_definition text) returns void
language plpgsql set search_path = '' as $$
begin
  if starts_with(p_definition, 'CREATE CONSTRAINT ') then
    execute format('drop trigger %I on auth.users; %s', p_name, p_definition);
  else
    execute 'CREATE OR REPLACE' || substr(p_definition, length('CREATE') + 1);
  end if;
end $$;
revoke all on function guestpass.replace_trigger from public, anon, authenticated;

-- A trigger that the host has dropped, disabled or written anew since is left as it is.
create or replace function guestpass.restore_signup_triggers() returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.replace_trigger(s.name, s.definition)
  from guestpass.skipped_triggers s
  join pg_trigger t on t.tgrelid = 'auth.users'::regclass and t.tgname = s.name and t.tgenabled in ('O', 'A')
  where t.oid not in (select oid from guestpass.triggers_that_run_for_clients());
  delete from guestpass.skipped_triggers where name is not null;
end $$;
revoke all on function guestpass.restore_signup_triggers from public, anon, authenticated;

-- The adapter's list only offers candidates. Each counts while guestpass's routes would say so too.
create or replace function guestpass_policy.tablo_ids(p_role text default null) returns setof text
language plpgsql stable security definer set search_path = '' rows 10 as $$
declare
  v_client constant guestpass.account := guestpass.account(auth.uid());
begin
  if v_client.is_client and not v_client.is_banned and coalesce(p_role, 'viewer') = 'viewer'
    and to_regproc('guestpass_host.client_tablos') is not null
  then
    return query
      select id from guestpass_host.client_tablos(v_client.user_id) id
      where guestpass_host.tablo_role(id, v_client.user_id) is not null;
  end if;
end $$;
revoke all on function guestpass_policy.tablo_ids from public, anon, authenticated;
grant execute on function guestpass_policy.tablo_ids to public;

-- The table first, and each shared table after the one that it hangs on.
create or replace function guestpass.with_descendants(p_table regclass) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive family (relation, depth) as (
      select p_table, 0
      union all
      select s.relation, f.depth + 1 from family f join guestpass.shared_relations s on s.parent = f.relation
    )
    select relation from family order by depth, relation::text
  );
end $$;
revoke all on function guestpass.with_descendants from public, anon, authenticated;

-- A key to the table itself, or to one that hangs on it, leads nowhere. A key declared twice is one way.
create or replace function guestpass.ways(p_table regclass) returns setof pg_constraint
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct on (k.conkey, k.confrelid, k.confkey) k.* from pg_constraint k
    where k.conrelid = p_table and k.contype = 'f' and k.confrelid <> all (guestpass.with_descendants(p_table)::oid[])
      and (k.confrelid = guestpass.tablo_table() or k.confrelid in (select s.relation from guestpass.shared_relations s))
    order by k.conkey, k.confrelid, k.confkey, k.conname;
end $$;
revoke all on function guestpass.ways from public, anon, authenticated;

-- The way that a shared table was given. All null once that foreign key is gone.
create or replace function guestpass.noted_way(p_table regclass) returns pg_constraint
language plpgsql stable set search_path = '' as $$
begin
  return (
    select k from guestpass.shared_relations s
    join pg_constraint k on k.conrelid = s.relation and k.confrelid = s.parent and k.conname = s.foreign_key
    where s.relation = p_table
  );
end $$;
revoke all on function guestpass.noted_way from public, anon, authenticated;

create or replace function guestpass.choose_way(p_table regclass, p_via text) returns pg_constraint
language plpgsql stable set search_path = '' as $$
declare
  v_all constant pg_constraint[] := array(select k from guestpass.ways(p_table) k);
  v_choices constant text := (
    select string_agg(format('%s (to %s, by the key %I)', guestpass.quoted_list(guestpass.column_names(p_table, k.conkey)), k.confrelid::regclass, k.conname), '; ')
    from unnest(v_all) k
  );
  -- A key of just that column wins over wider ones that include it.
  v_named constant pg_constraint[] := array(
    select k from unnest(v_all) k
    where p_via = k.conname or p_via = any (guestpass.column_names(p_table, k.conkey))
    order by cardinality(k.conkey) fetch first row with ties
  );
begin
  if cardinality(v_all) = 0 then
    perform guestpass.refuse_no_way(p_table);
  elsif p_via is not null and cardinality(v_named) = 1 then
    return v_named[1];
  elsif p_via is not null then
    raise 'via => % does not name one way from % to the tablo. Give a column, or else the key, of one of these: %', quote_literal(p_via), p_table, v_choices;
  elsif cardinality(v_all) = 1 then
    return v_all[1];
  -- Sharing another table since may have opened a second way. The same call still means the same.
  elsif (guestpass.noted_way(p_table)).oid is not null then
    return guestpass.noted_way(p_table);
  end if;
  raise '% has more than one way to the tablo. Choose one with via => ''<column>'': %', p_table, v_choices;
end $$;
revoke all on function guestpass.choose_way from public, anon, authenticated;

create or replace function guestpass.refuse_no_way(p_table regclass) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_between constant text := (
    with recursive below (relation) as (
      select guestpass.tablo_table()::oid
      union
      select k.conrelid from below b join pg_constraint k on k.confrelid = b.relation where k.conrelid <> p_table
    )
    select string_agg(distinct k.confrelid::regclass::text, ' or ')
    from pg_constraint k join below b on b.relation = k.confrelid where k.conrelid = p_table
  );
begin
  if v_between is not null then
    raise '% reaches the tablo only through %, which is not shared. Share that first.', p_table, v_between;
  end if;
  raise '% has no foreign key to % or to a shared table, so its rows belong to no tablo. Add one, or show what clients need through share_function.',
    p_table, guestpass.tablo_table();
end $$;
revoke all on function guestpass.refuse_no_way from public, anon, authenticated;

create or replace function guestpass.warn_of_missing_index(p_way pg_constraint) returns void
language plpgsql stable set search_path = '' as $$
begin
  if p_way.oid is not null and not exists (
    select from pg_index i
    where i.indrelid = p_way.conrelid and i.indisvalid and i.indpred is null and i.indkey[0] = any (p_way.conkey)
  ) then
    raise warning 'Without an index, a client''s read scans all of %. Run: create index on % (%);',
      p_way.conrelid::regclass, p_way.conrelid::regclass, guestpass.quoted_list(guestpass.column_names(p_way.conrelid, p_way.conkey));
  end if;
end $$;
revoke all on function guestpass.warn_of_missing_index from public, anon, authenticated;

create or replace function public.guestpass_list_events(
  p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer, p_mfa text default 'never'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  return json_build_object('rows', array(
    select json_build_object('id', e.id, 'type', e.type, 'email', e.email, 'actorId', e.actor_id, 'at', e.at)
    from guestpass.events e
    -- As a range over both columns, this can be served by no index but the tablo's own.
    where (e.tablo_id, e.id) < (p_tablo_id, coalesce(p_after, 9223372036854775807)) and e.tablo_id >= p_tablo_id
      and e.id > (select guestpass.last_event_before_reuse(p_tablo_id))
    order by e.tablo_id desc, e.id desc
    limit p_limit
  ));
end $$;
revoke all on function public.guestpass_list_events from public, anon, authenticated;
grant execute on function public.guestpass_list_events to service_role;

-- The addresses must be normalised and distinct. Gives one result for each, in order.
create or replace function guestpass.invite(p_terms guestpass.terms, p_invitees guestpass.invitee[]) returns json
language plpgsql set search_path = '' as $$
declare
  v_user_ids uuid[] := '{}';
  v_accepted guestpass.invitee[] := '{}';
  v_onboarded uuid[] := '{}';
  v_needs_links boolean := false;
  v_invitee guestpass.invitee;
  v_results json[] := '{}';
begin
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
    perform guestpass.lock_clients(v_user_ids);
    for n in 1 .. cardinality(p_invitees) loop
      v_invitee := guestpass.assess(p_terms, p_invitees[n]);
      p_invitees[n] := v_invitee;
      continue when v_invitee.outcome not in ('setup', 'notification');
      v_accepted := v_accepted || v_invitee;
      if v_invitee.outcome = 'setup' then
        v_needs_links := true;
      -- Only forgot-password and the magic-link days leave an onboarded client with pending rows.
      elsif exists (select from public.client_invites c where c.user_id = v_invitee.user_id and c.is_pending)
        or exists (select from public.client_invites c where c.invited_email = v_invitee.email and c.is_pending)
      then
        v_onboarded := v_onboarded || v_invitee.user_id;
      end if;
    end loop;
  end if;

  if v_onboarded <> '{}' then
    perform guestpass.complete_onboarding(v_onboarded);
  end if;
  if v_needs_links or v_onboarded <> '{}' then
    perform guestpass.ensure_setup_invites(p_terms, v_accepted);
  end if;
  if cardinality(v_accepted) > 0 then
    perform guestpass.ensure_access(p_terms, v_accepted);
    perform guestpass.queue_invite_mail(p_terms, v_accepted);
  end if;

  foreach v_invitee in array p_invitees loop
    v_results := v_results || json_build_object(
      'email', v_invitee.email,
      'outcome', v_invitee.outcome,
      'userId', v_invitee.user_id,
      'retryAfter', v_invitee.retry_after,
      'authRole', case when v_invitee.outcome = 'needs_account' then guestpass.role_of_new_clients() end,
      'invite', case when v_invitee.outcome = 'setup' then guestpass.invite_json(
        guestpass.pending_invite(p_terms.tablo_id, v_invitee.user_id), guestpass.account(v_invitee.user_id)
      ) end
    );
  end loop;
  return json_build_object('results', v_results);
end $$;
revoke all on function guestpass.invite from public, anon, authenticated;

create or replace function guestpass.ensure_access(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
begin
  perform guestpass.give_client_role(array(select i.user_id from unnest(p_invitees) i));
  perform guestpass_host.grant_access(p_terms.tablo_id, i.user_id, p_terms.invited_by)
  from unnest(p_invitees) i;
end $$;
revoke all on function guestpass.ensure_access from public, anon, authenticated;

-- The number of the newest migration. `cargo xtask migration` writes it.
create or replace function public.guestpass_schema_version() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('version', 20261221094500);
end $$;
revoke all on function public.guestpass_schema_version from public, anon, authenticated;
grant execute on function public.guestpass_schema_version to service_role;

notify pgrst, 'reload schema';

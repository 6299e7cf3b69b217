-- Written from guestpass's sql/ by `cargo xtask migration`.

drop function guestpass.displaced_pre_request;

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
    perform guestpass.give_client_role(array[v_new.user_id]);
    -- An account that the host made and flagged by itself already has what the host gives one.
    if to_regproc('guestpass_host.on_client_created') is not null then
      perform guestpass_host.on_client_created(u.id, u.email::text) from auth.users u
      where u.id = v_new.user_id and u.raw_app_meta_data -> 'is_client' = 'true';
    end if;
  end loop;

  perform from guestpass.clients where user_id = any (p_user_ids) order by user_id for no key update;
end $$;
revoke all on function guestpass.lock_clients from public, anon, authenticated;

-- The gate's body, which ends by calling what PostgREST would have called without it. It runs for
-- every role, so all but clients get two comparisons and no query.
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
  if to_regproc(%L) is not null then
    perform %s();
  end if;
  if v_role = 'guestpass_client' and current_setting('role') <> v_role then
    raise insufficient_privilege using message = 'A client cannot take another role';
  end if;
$host$, v_host, v_host) end || 'end';
end $$;
revoke all on function guestpass.gate_source from public, anon, authenticated;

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

create or replace function guestpass.is_tablo_shown(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_table regclass;
  v_only_when text;
  v_is_shown boolean;
begin
  select relation, only_when into v_table, v_only_when from guestpass.shared_relations
  where only_when is not null and parent is null and relation = guestpass.tablo_table();
  if not found then
    return true;
  end if;
  perform set_config('search_path', 'public, extensions', true);
  execute format(E'select exists (select from %s where %I::text = $1 and (%s\n))', v_table, (guestpass.primary_key(v_table)).name, v_only_when)
  into v_is_shown using p_tablo_id;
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

-- The number of the newest migration. `cargo xtask migration` writes it.
create or replace function public.guestpass_schema_version() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('version', 20261224062305);
end $$;
revoke all on function public.guestpass_schema_version from public, anon, authenticated;
grant execute on function public.guestpass_schema_version to service_role;

-- A confined project gets the gate of this version, and the cluster-wide setting that outlasts a restore.
do $$
begin
  if guestpass.is_confined() and to_regrole('guestpass_client') is not null then
    perform guestpass.set_gate();
  end if;
end $$;

notify pgrst, 'reload schema';

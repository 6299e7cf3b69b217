-- The setting pgrst.db_pre_request of the role authenticator, which makes PostgREST call the gate. It has
-- two levels: PostgREST takes this database's value, or else the cluster's.

create function guestpass.pre_request_setting(p_of_this_database boolean) returns text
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

-- Null resets it.
create function guestpass.write_pre_request_setting(p_of_this_database boolean, p_value text) returns void
language plpgsql set search_path = '' as $$
begin
  execute concat_ws(' ',
    'alter role authenticator',
    case when p_of_this_database then format('in database %I', current_database()) end,
    case when p_value is null then 'reset pgrst.db_pre_request' else format('set pgrst.db_pre_request = %L', p_value) end
  );
  notify pgrst, 'reload config';
end $$;

-- The host's own value at that level, whether or not the gate has taken its place. A restore loses this
-- database's value, so the record stands in for a missing one. The cluster's is missing only if the host reset it.
create function guestpass.host_pre_request(p_of_this_database boolean) returns text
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

-- Those that a cluster-wide value would reach: they have no value of their own, or one that names their own
-- gate, which calls the cluster's function. `_supabase` is the platform's, and has no Data API.
create function guestpass.databases_using_cluster_setting() returns setof name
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

-- pg_dumpall leaves out a role's settings for the database `postgres`, and keeps those for other databases
-- and for the cluster. So `postgres` also takes the cluster's, unless that would reach a database without the gate.
create function guestpass.point_pre_request_at_gate() returns void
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

create function guestpass.restore_cluster_pre_request() returns void
language plpgsql set search_path = '' as $$
begin
  if current_database() = 'postgres' and guestpass.pre_request_setting(false) = 'guestpass_policy.gate' then
    perform guestpass.write_pre_request_setting(false, guestpass.host_pre_request(false));
  end if;
end $$;

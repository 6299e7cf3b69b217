-- What `guestpass doctor` asks.

-- PL/pgSQL finds a wrong table or column only when it runs, so each adapter function is run, on a
-- user and tablos that do not exist, and whatever it wrote is undone.
create function guestpass.adapter_problems() returns setof text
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

-- The statements that would take away what the API roles must not have.
create function guestpass.missing_revokes() returns setof text
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct format('revoke all on %s from public, anon, authenticated;', object)
    from unnest(array['anon', 'authenticated']) role, lateral (
      select 'function ' || p.oid::regprocedure from pg_proc p
      where p.pronamespace = 'public'::regnamespace and p.proname like 'guestpass\_%'
        and has_function_privilege(role, p.oid, 'execute')
      union all
      select 'schema ' || name from unnest(array['guestpass', 'guestpass_host']) name
      where has_schema_privilege(role, name, 'usage')
      union all
      select 'public.client_invites'
      where has_any_column_privilege(role, 'public.client_invites', 'select, insert, update')
        or has_table_privilege(role, 'public.client_invites', 'delete, truncate')
    ) reachable (object)
    order by 1;
end $$;

create function public.guestpass_diagnose() returns json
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
grant execute on function public.guestpass_diagnose to service_role;

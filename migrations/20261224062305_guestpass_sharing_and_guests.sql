-- Written from guestpass's sql/ by `cargo xtask migration`.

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

notify pgrst, 'reload schema';

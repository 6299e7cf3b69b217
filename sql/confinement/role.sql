-- Opting in and out: the role guestpass_client, and who has it.

create function guestpass.confine_clients() returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  perform guestpass.require_confinable_adapter();
  perform guestpass.ensure_client_role();
  perform guestpass.grant_helpers();
  perform guestpass.set_gate();
  perform guestpass.watch_tablo_deletions();
  perform guestpass.give_client_role(array(select id from auth.users u where guestpass.is_flagged(u)));
end $$;

-- The way back. The gate's function stays, since PostgREST calls it until it has read the setting again.
create function guestpass.unconfine_clients() returns void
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

create function guestpass.require_confined() returns void
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    raise 'Clients are not confined yet. Begin with: select guestpass.confine_clients();';
  end if;
end $$;

create function guestpass.require_confinable_adapter() returns void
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

-- A role belongs to the cluster, so another database may have made it, or be making it now.
create function guestpass.ensure_client_role() returns void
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

create function guestpass.can_take_client_role(p_role name) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return pg_has_role(p_role, 'guestpass_client', case when current_setting('server_version_num')::int >= 160000 then 'set' else 'member' end);
end $$;

-- The same as guestpass.account's is_client, cheaply enough to ask of every user.
create function guestpass.is_flagged(p_user auth.users) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if p_user.deleted_at is null and p_user.raw_app_meta_data -> 'is_client' = 'true' then
    return (guestpass.account(p_user.id)).is_client;
  end if;
  return guestpass_host.is_client(p_user.id);
end $$;

create function guestpass.give_client_role(p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
begin
  if guestpass.is_confined() then
    update auth.users set role = 'guestpass_client'
    where id = any (p_user_ids) and role is distinct from 'guestpass_client';
  end if;
end $$;

-- What Auth's create call is to be given, so that a client has no other role even for a moment.
create function guestpass.role_of_new_clients() returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.is_confined() then
    return 'guestpass_client';
  elsif guestpass.has_init_adapter() then
    raise 'clients are not confined; apply the sharing file that `guestpass init` wrote';
  end if;
  return null;
end $$;

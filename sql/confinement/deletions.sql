-- Deleting a tablo ends its access, so that a reused id inherits nobody.

-- Triggers, where a foreign key would stand in the way of the host's truncate and drop.
create function guestpass.watch_tablo_deletions() returns void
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

create function guestpass.unwatch_tablo_deletions() returns void
language plpgsql set search_path = '' as $$
begin
  execute format(
    'drop trigger if exists guestpass_forget_tablo on %s; drop trigger if exists guestpass_forget_tablos on %1$s',
    guestpass.tablo_table()
  );
end $$;

create function guestpass.on_tablo_gone() returns trigger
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

-- Links and queued mail go by the access, so they end with it. Touching them, or locking the clients,
-- could deadlock the host's delete with an invite.
create function guestpass.forget_tablo(p_tablo_id text) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass_host.revoke_access(p_tablo_id, id)
  from unnest(array(select guestpass_host.list_clients(p_tablo_id, '00000000-0000-0000-0000-000000000000', 2147483647))) id;
  delete from guestpass.grants where tablo_id = p_tablo_id and user_id in (
    select user_id from guestpass.grants where tablo_id = p_tablo_id for update skip locked
  );

  insert into guestpass.deleted_tablos (tablo_id, last_event_id)
  select tablo_id, max(id) from guestpass.events where tablo_id = p_tablo_id group by tablo_id
  on conflict (tablo_id) do update set last_event_id = excluded.last_event_id;
end $$;

-- The history up to here was another tablo's.
create function guestpass.last_event_before_reuse(p_tablo_id text) returns bigint
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((select last_event_id from guestpass.deleted_tablos where tablo_id = p_tablo_id), 0);
end $$;

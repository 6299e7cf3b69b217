-- Deleting a tablo ends its access, so that a reused id inherits nothing.

-- Triggers, where a foreign key would stand in the way of the host's truncate and drop. They name no
-- column, as Postgres would then refuse to change that column's type or drop it.
create function guestpass.watch_tablo_deletions() returns void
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

-- Those that were deleted while no trigger was there.
create function guestpass.forget_missing_tablos(p_table regclass) returns void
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

-- Invites, mail and events stay, and guestpass.deleted_tablos says which were this tablo's. Changing them,
-- or locking the clients, could deadlock the host's delete with an invite.
create function guestpass.forget_tablo(p_tablo_id text) returns void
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

-- The id's events, invites and mail up to these marks were a deleted tablo's. No row precedes the marks
-- of an id that was never deleted.
create function guestpass.last_deletion(p_tablo_id text) returns guestpass.deleted_tablos
language plpgsql stable set search_path = '' set enable_seqscan = off as $$
declare
  v_deletion guestpass.deleted_tablos;
begin
  select * into v_deletion from guestpass.deleted_tablos where tablo_id = p_tablo_id;
  return case when found then v_deletion else (p_tablo_id, 0, 0, '-infinity')::guestpass.deleted_tablos end;
end $$;

create function guestpass.is_invite_of_deleted_tablo(p_tablo_id text, p_invite_id bigint) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_invite_id <= (guestpass.last_deletion(p_tablo_id)).last_invite_id;
end $$;

create function guestpass.is_mail_of_deleted_tablo(p_mail guestpass.outbox) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_deletion constant guestpass.deleted_tablos := guestpass.last_deletion(p_mail.tablo_id);
begin
  return coalesce(p_mail.invite_id <= v_deletion.last_invite_id, p_mail.created_at < v_deletion.deleted_at);
end $$;

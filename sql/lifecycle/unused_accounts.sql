-- DELETE_UNUSED_ACCOUNTS. The delete is made here and not through Auth's API, so that one transaction holds
-- both the client's lock, which an invite needs, and the account's row, which a sign-in needs.

-- Access to a tablo that the host has binned counts, as the tablo may be restored.
create function guestpass.has_any_access(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from guestpass.known_tablos(p_user_id) id
    where guestpass.tablo_role(id, p_user_id) is not null
      or (guestpass.grant_of(id, p_user_id)).user_id is not null and guestpass.tablo_name(id) is null
  );
end $$;

-- True for an account that guestpass made, that nobody has used and that has no access left. With p_spares_new, one that
-- guestpass has not enrolled is left for ten minutes to the invite that made it.
create function guestpass.is_unused(p_user_id uuid, p_spares_new boolean default true) returns boolean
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

-- Says whether it deleted the account. It passes over one that an invite or a sign-in is working on.
create function guestpass.delete_if_unused(p_user_id uuid, p_spares_new boolean default true) returns boolean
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

-- Clients without a row in guestpass.grants are the likely ones. The other accounts are looked at too, as the host can
-- withdraw access by itself. Of each, a thousand are read by their ids from a random one on, so that auth.users is not
-- scanned, and those which stay do not hold up the rest.
create function guestpass.likely_unused_accounts() returns setof uuid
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

-- With p_unless_within_seconds it does nothing that soon after another batch, as in each of a function's new isolates.
create function public.guestpass_delete_unused_accounts(p_unless_within_seconds integer default null) returns json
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
grant execute on function public.guestpass_delete_unused_accounts to service_role;

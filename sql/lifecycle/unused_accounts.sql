-- DELETE_UNUSED_ACCOUNTS. The delete is made here and not through Auth's API, so that one transaction holds
-- both the client's lock, which an invite needs, and the account's row, which a sign-in needs.

-- Access to a tablo that the host has binned counts, as the tablo may be restored.
create function guestpass.has_any_access(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from guestpass.known_tablos(p_user_id) id
    where guestpass_host.tablo_role(id, p_user_id) is not null
      or (guestpass.grant_of(id, p_user_id)).user_id is not null and guestpass_host.tablo_name(id) is null
  );
end $$;

-- True for an account that guestpass made, that nobody has used and that has no access left. One that
-- guestpass has not enrolled is left for ten minutes to the invite that made it.
create function guestpass.is_unused(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
      select from auth.users u
      where u.id = p_user_id and u.last_sign_in_at is null and u.raw_app_meta_data -> 'is_client' = 'true'
        and u.encrypted_password = '$2a$10$' || repeat('.', 53) and u.deleted_at is null
        -- Deleting the account would lift the ban.
        and (u.banned_until > now()) is not true
        and (exists (select from guestpass.clients c where c.user_id = p_user_id) or u.created_at < now() - interval '10 minutes')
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
create function guestpass.delete_if_unused(p_user_id uuid) returns boolean
language plpgsql set search_path = '' as $$
begin
  if not guestpass.try_lock_client(p_user_id) and exists (select from guestpass.clients where user_id = p_user_id) then
    return false;
  end if;
  perform from auth.users where id = p_user_id for update skip locked;
  if not found or not guestpass.is_unused(p_user_id) then
    return false;
  end if;
  -- The invites outlive the account, so that their links say what became of them.
  update public.client_invites set user_id = null, is_pending = false, cancelled_at = coalesce(cancelled_at, now())
  where user_id = p_user_id;
  delete from auth.users where id = p_user_id;
  return true;
end $$;

-- Accounts without a row in guestpass.grants are the likely ones. The others are looked at too, as the host
-- can withdraw access by itself. Both are drawn at random, so that those which stay do not hold up the rest.
create function public.guestpass_delete_unused_accounts() returns json
language plpgsql security definer set search_path = '' set lock_timeout = '200ms' as $$
declare
  c_batch constant integer := 50;
  v_user_id uuid;
  v_deleted integer := 0;
  v_problem text;
begin
  perform guestpass.require_service_role();
  if not guestpass.try_take_turn() then
    return json_build_object('more', false, 'passedOver', true);
  end if;
  -- A deferred foreign key must fail one delete, and not the commit of all.
  set constraints all immediate;
  for v_user_id in
    select user_id from (
      select u.id as user_id, row_number() over (
        partition by exists (select from guestpass.grants g where g.user_id = u.id) order by random()
      ) as place
      from auth.users u
      where u.last_sign_in_at is null and u.raw_app_meta_data -> 'is_client' = 'true'
    ) drawn
    where place <= 10 * c_batch
    order by place
  loop
    continue when not guestpass.is_unused(v_user_id);
    begin
      v_deleted := v_deleted + guestpass.delete_if_unused(v_user_id)::integer;
    exception
      -- A row of the host's needs the account, or is in use just now.
      when integrity_constraint_violation or lock_not_available then null;
      when others then v_problem := sqlerrm;
    end;
    exit when v_deleted = c_batch;
  end loop;
  return json_build_object('more', v_deleted = c_batch, 'passedOver', guestpass.has_passed_over(), 'problem', v_problem);
end $$;
grant execute on function public.guestpass_delete_unused_accounts to service_role;

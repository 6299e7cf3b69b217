-- Making a client a member, in one transaction.

-- A host that cleared its flag by hand has left the Postgres role behind, so either marks a client here.
create function guestpass.require_promotable(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_lease_until constant timestamptz := (select lease_until from guestpass.clients where user_id = p_user_id);
begin
  if exists (select from guestpass.erasures where user_id = p_user_id) or not exists (
    select from auth.users u
    where u.id = p_user_id and u.deleted_at is null
      and (u.role = 'guestpass_client' or (guestpass.account(u.id)).is_client)
  ) then
    perform guestpass.refuse('client_not_found');
  -- A link's password must not land on a member's account.
  elsif v_lease_until > clock_timestamp() then
    perform guestpass.refuse('setup_in_progress', guestpass.seconds_until(v_lease_until));
  end if;
end $$;

-- Ends a locked client's links, and any access whose end date has come.
create function guestpass.end_client_invites(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.end_lease(p_user_id, false);
  perform guestpass.end_access(tablo_id, user_id) from guestpass.grants where user_id = p_user_id and ends_at <= now();
  update public.client_invites set is_pending = false where user_id = p_user_id and is_pending;
  update public.client_invites set is_pending = false
  where invited_email = guestpass.address_of(p_user_id) and user_id is null and is_pending;
end $$;

-- Leaves a locked client with the access that the adapter has for them, and with no role, end date or unsent invite.
create function guestpass.leave_access_to_host(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  insert into guestpass.events (tablo_id, type, email, user_id, via_operator)
  select id, 'promoted', coalesce(guestpass.address_of(p_user_id), ''), p_user_id, true
  from guestpass.known_tablos(p_user_id) id
  where guestpass_host.tablo_role(id, p_user_id) is not null;

  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_user_id and (state = 'queued' or awaits_restore) and kind <> 'password_set';
  delete from guestpass.grants where user_id = p_user_id;
  delete from guestpass.member_access where user_id = p_user_id;
end $$;

create function guestpass.make_member(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_can_mark constant boolean := to_regproc('guestpass_host.mark_member') is not null;
begin
  update auth.users set
    role = case when role = 'guestpass_client' then 'authenticated' else role end,
    raw_app_meta_data = raw_app_meta_data - 'is_client'
  where id = p_user_id;
  if v_can_mark then
    perform guestpass_host.mark_member(p_user_id);
  end if;
  if guestpass_host.is_client(p_user_id) then
    perform guestpass.refuse('adapter_incomplete', p_sentence => case
      when v_can_mark then 'guestpass_host.mark_member did not make guestpass_host.is_client false.'
      else 'The host adapter cannot clear its client flag. Add the function guestpass_host.mark_member(p_user_id uuid).'
    end);
  end if;
  if to_regproc('guestpass_host.on_promoted') is not null then
    perform guestpass_host.on_promoted(p_user_id);
  end if;
end $$;

create function public.guestpass_promote(p_user_id uuid) returns json
language plpgsql security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.lock_clients(array[p_user_id]);
  perform guestpass.require_promotable(p_user_id);
  perform guestpass.end_client_invites(p_user_id);
  perform guestpass.leave_access_to_host(p_user_id);
  perform guestpass.make_member(p_user_id);
  return json_build_object('done', true);
end $$;
grant execute on function public.guestpass_promote to service_role;

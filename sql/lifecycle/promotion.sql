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

-- Tells each of a locked client's tablos of the promotion, and leaves the client with no unsent invite and as nobody's guest.
create function guestpass.leave_access_to_host(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  insert into guestpass.events (tablo_id, type, email, user_id, via_operator)
  select id, 'promoted', coalesce(guestpass.address_of(p_user_id), ''), p_user_id, true
  from guestpass.known_tablos(p_user_id) id
  where guestpass.tablo_role(id, p_user_id) is not null;

  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_user_id and (state = 'queued' or awaits_restore) and kind <> 'password_set';
  delete from guestpass.grants where user_id = p_user_id and member_listed_as is not null;
  delete from guestpass.member_access where user_id = p_user_id;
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

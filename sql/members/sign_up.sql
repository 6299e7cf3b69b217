-- CLIENT_SIGN_UP: a client makes themselves a member, and stays a guest of their tablos.

-- Moves a locked client's access out of the adapter, where it would become a member's. Access to a tablo
-- that the host has binned moves too, as the tablo may be restored.
create function guestpass.move_access_to_guestpass(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_tablo_id text;
  v_exists boolean;
begin
  foreach v_tablo_id in array array(select id from guestpass.known_tablos(p_user_id) id order by id) loop
    v_exists := guestpass.tablo_name(v_tablo_id) is not null;
    if v_exists then
      perform guestpass.lock_tablo(v_tablo_id);
    end if;
    if guestpass.has_access(v_tablo_id, p_user_id)
      or not v_exists and (guestpass.grant_of(v_tablo_id, p_user_id)).user_id is not null
        and v_tablo_id in (select guestpass.ask_adapter('client_tablos', p_user_id::text))
    then
      insert into guestpass.events (tablo_id, type, email, user_id, actor_id)
      values (v_tablo_id, 'promoted', coalesce(guestpass.address_of(p_user_id), ''), p_user_id, p_user_id);
      perform guestpass.revoke_access(v_tablo_id, p_user_id, p_stays_as_member => true);
    else
      perform guestpass.withdraw(v_tablo_id, p_user_id);
    end if;
  end loop;
end $$;

-- p_has_client_token says that the token has the role guestpass_client. For an account that is a member
-- already, such a token makes this the repeat of a request that went through.
create function public.guestpass_promote_self(p_caller uuid, p_has_client_token boolean) returns json
language plpgsql security definer set search_path = '' as $$
declare
  v_account guestpass.account;
begin
  perform guestpass.require_service_role();
  if not guestpass.is_confined() then
    perform guestpass.refuse('forbidden', p_sentence => 'Clients can sign up only where they are confined.');
  end if;
  perform guestpass.lock_clients(array[p_caller]);
  v_account := guestpass.account(p_caller);
  if v_account.user_id is null or v_account.is_banned or exists (select from guestpass.erasures where user_id = p_caller) then
    perform guestpass.refuse('unauthenticated');
  elsif not v_account.is_client then
    if not p_has_client_token or exists (select from auth.users where id = p_caller and role = 'guestpass_client') then
      perform guestpass.refuse('forbidden', p_sentence => 'This account is a member''s already.');
    end if;
    return json_build_object('done', true);
  end if;

  perform guestpass.require_promotable(p_caller);
  perform guestpass.end_client_invites(p_caller);
  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_caller and kind in ('setup', 'reminder') and (state = 'queued' or awaits_restore);
  perform guestpass.move_access_to_guestpass(p_caller);
  perform guestpass.make_member(p_caller);
  return json_build_object('done', true);
end $$;
grant execute on function public.guestpass_promote_self to service_role;

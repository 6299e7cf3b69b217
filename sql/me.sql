-- What a portal's page asks about its own user.

-- Without the adapter's optional client_tablos, a client may have a tablo that guestpass does not know of.
create function guestpass.is_guest_anywhere(p_user guestpass.account) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_user.is_client and not guestpass.adapter_has('client_tablos')
    or exists (select from guestpass.known_tablos(p_user.user_id) id where guestpass.is_guest_in(id, p_user));
end $$;

-- p_tablo_id may be null.
create function public.guestpass_me(p_caller uuid, p_mfa text, p_tablo_id text, p_has_client_token boolean) returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_caller guestpass.account;
  v_is_guest_here boolean := false;
  v_is_admin boolean := false;
  v_has_access boolean;
  v_grant guestpass.grants;
begin
  perform guestpass.require_service_role();
  v_caller := guestpass.require_user(p_caller, p_mfa);
  if p_tablo_id is not null then
    v_is_guest_here := guestpass.is_guest_in(p_tablo_id, v_caller);
    v_is_admin := not (v_caller.is_client or p_has_client_token) and guestpass.tablo_role(p_tablo_id, p_caller) is not distinct from 'admin';
    v_grant := guestpass.grant_of(p_tablo_id, p_caller);
  end if;
  v_has_access := v_is_guest_here or guestpass.is_guest_anywhere(v_caller);
  return json_build_object(
    'userId', p_caller,
    'email', coalesce(v_caller.email, ''),
    'kind', case when v_caller.is_client then 'client' else 'member' end,
    -- An invite that a member has not accepted does not change their language.
    'locale', case when v_caller.is_client or v_has_access then guestpass.locale_of(case when v_is_guest_here then p_tablo_id end, p_caller) end,
    'hasAccess', v_has_access,
    'hasPendingInvite', exists (
      select from public.client_invites i
      where i.user_id = p_caller and i.is_pending and case when i.invite_type = 'member' then guestpass.link_state(i) = 'live' end
    ),
    'isAdmin', v_is_admin,
    'access', case when v_is_guest_here then
      json_build_object('role', coalesce(v_grant.role, guestpass.default_role()), 'endsAt', v_grant.ends_at at time zone 'UTC')
    end
  );
end $$;
grant execute on function public.guestpass_me to service_role;

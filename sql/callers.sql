-- Who may call: the service role, on behalf of a member or of a tablo's admin.

-- The first statement of every entry point. Grants alone are not enough: a schema dump leaves out
-- the revokes, and a project with automatic grants then opens the restored functions to everyone.
create function guestpass.require_service_role() returns void
language plpgsql stable set search_path = '' as $$
declare
  -- current_user is the owner here. The setting still names the role that PostgREST switched to.
  v_role constant name := coalesce(nullif(current_setting('role'), 'none'), session_user);
begin
  if v_role <> 'service_role' and not pg_has_role(v_role, 'service_role', 'usage') then
    raise insufficient_privilege using message = 'guestpass''s functions take the secret key only';
  end if;
end $$;
grant execute on function guestpass.require_service_role to service_role;

create function guestpass.has_second_factor(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  -- An Auth that does not offer second factors has no table for them.
  if to_regclass('auth.mfa_factors') is null then
    return false;
  end if;
  return exists (select from auth.mfa_factors f where f.user_id = p_user_id and f.status = 'verified');
end $$;

-- p_mfa says who needs a second factor that this caller's token has not shown: 'never', those who are
-- 'enrolled', or 'always'. Entry points default to 'never' for an API that does not send it.
create function guestpass.require_member(p_caller uuid, p_mfa text) returns guestpass.account
language plpgsql stable set search_path = '' as $$
declare
  v_caller constant guestpass.account := guestpass.account(p_caller);
begin
  if v_caller.is_client then
    perform guestpass.refuse('client_not_allowed');
  elsif v_caller.user_id is null or v_caller.is_banned then
    perform guestpass.refuse('unauthenticated');
  elsif (case p_mfa when 'never' then false when 'enrolled' then guestpass.has_second_factor(p_caller) else true end) then
    perform guestpass.refuse('mfa_required');
  end if;
  return v_caller;
end $$;

create function guestpass.require_admin(p_caller uuid, p_mfa text, p_tablo_id text) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_role text;
begin
  perform guestpass.require_member(p_caller, p_mfa);
  v_role := guestpass.tablo_role(p_tablo_id, p_caller);
  if v_role is null then
    perform guestpass.refuse('tablo_not_found');
  elsif v_role <> 'admin' then
    perform guestpass.refuse('forbidden', p_sentence => coalesce(
      'Only the owner and admins of “' || nullif(left(guestpass.tablo_name(p_tablo_id), 150), '') || '” can do that.', ''
    ));
  end if;
end $$;

create function public.guestpass_member(p_caller uuid, p_mfa text default 'never') returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_caller guestpass.account;
begin
  perform guestpass.require_service_role();
  v_caller := guestpass.require_member(p_caller, p_mfa);
  return json_build_object(
    'userId', v_caller.user_id,
    'email', coalesce(v_caller.email, ''),
    'isGuest', exists (
      select from guestpass.member_access a where a.user_id = p_caller and guestpass.has_access(a.tablo_id, p_caller)
    )
  );
end $$;
grant execute on function public.guestpass_member to service_role;

-- A client, or else a member as in guestpass.require_member.
create function guestpass.require_user(p_caller uuid, p_mfa text) returns guestpass.account
language plpgsql stable set search_path = '' as $$
declare
  v_caller constant guestpass.account := guestpass.account(p_caller);
begin
  if v_caller.is_banned is not false then
    perform guestpass.refuse('unauthenticated');
  elsif not v_caller.is_client then
    perform guestpass.require_member(p_caller, p_mfa);
  end if;
  return v_caller;
end $$;

-- True just while policies would show them the tablo as a guest.
create function guestpass.is_guest_in(p_tablo_id text, p_user guestpass.account) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.has_access(p_tablo_id, p_user.user_id) and (
    p_user.is_client or exists (select from guestpass.member_access where tablo_id = p_tablo_id and user_id = p_user.user_id)
  ) then
    return guestpass.is_tablo_shown(p_tablo_id, p_user.user_id);
  end if;
  return false;
end $$;

-- What the caller is to a tablo. A client's token stays a guest's at most, even once they have become a member.
create function public.guestpass_tablo_user(p_caller uuid, p_mfa text, p_tablo_id text, p_has_client_token boolean) returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_caller guestpass.account;
  v_kind text;
begin
  perform guestpass.require_service_role();
  v_caller := guestpass.require_user(p_caller, p_mfa);
  if not (v_caller.is_client or p_has_client_token) then
    v_kind := guestpass.tablo_role(p_tablo_id, p_caller);
    v_kind := case when v_kind <> 'admin' then 'member' else v_kind end;
  end if;
  if v_kind is null and guestpass.is_guest_in(p_tablo_id, v_caller) then
    v_kind := 'guest';
  end if;
  if v_kind is null then
    perform guestpass.refuse('forbidden', p_sentence => 'What you asked for does not exist, or is not shared with you.');
  end if;
  return json_build_object(
    'userId', p_caller,
    'email', coalesce(v_caller.email, ''),
    'kind', v_kind,
    'role', case when v_kind = 'guest' then coalesce((guestpass.grant_of(p_tablo_id, p_caller)).role, guestpass.default_role()) end
  );
end $$;
grant execute on function public.guestpass_tablo_user to service_role;

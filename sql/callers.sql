-- Who may call: members, and a tablo's admins.

create function guestpass.require_member(p_caller uuid) returns guestpass.account
language plpgsql stable set search_path = '' as $$
declare
  v_caller constant guestpass.account := guestpass.account(p_caller);
begin
  if v_caller.is_client then
    perform guestpass.refuse('client_not_allowed');
  elsif v_caller.user_id is null or v_caller.is_banned then
    perform guestpass.refuse('unauthenticated');
  end if;
  return v_caller;
end $$;

create function guestpass.require_admin(p_caller uuid, p_tablo_id text) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_role text;
begin
  perform guestpass.require_member(p_caller);
  v_role := guestpass_host.tablo_role(p_tablo_id, p_caller);
  if v_role is null then
    perform guestpass.refuse('tablo_not_found');
  elsif v_role <> 'admin' then
    perform guestpass.refuse('forbidden');
  end if;
end $$;

create function public.guestpass_member(p_caller uuid) returns json
language plpgsql stable security definer set search_path = '' as $$
declare
  v_caller constant guestpass.account := guestpass.require_member(p_caller);
begin
  return json_build_object('userId', v_caller.user_id, 'email', coalesce(v_caller.email, ''));
end $$;
grant execute on function public.guestpass_member to service_role;

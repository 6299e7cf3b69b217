-- What `guestpass doctor` needs to judge INVITE_MEMBERS, CLIENT_SIGN_UP and DELETE_UNUSED_ACCOUNTS.

create function public.guestpass_guest_support() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object(
    'confined', guestpass.is_confined(),
    'hasMarkMember', guestpass.adapter_has('mark_member'),
    'hasClientTablos', guestpass.adapter_has('client_tablos')
  );
end $$;
grant execute on function public.guestpass_guest_support to service_role;

-- The number of the newest migration. `cargo xtask migration` writes it.
create function public.guestpass_schema_version() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('version', 20261224215843);
end $$;
grant execute on function public.guestpass_schema_version to service_role;

-- The number of the newest migration. `cargo xtask migration` writes it.
create function public.guestpass_schema_version() returns json
language plpgsql stable set search_path = '' as $$
begin
  return json_build_object('version', 20260418110900);
end $$;
grant execute on function public.guestpass_schema_version to service_role;

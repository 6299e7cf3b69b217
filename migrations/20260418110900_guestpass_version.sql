-- The schema's version: the number of the newest migration that the API needs. A release that adds
-- migrations ends them by replacing this function.
create function public.guestpass_schema_version() returns json
language plpgsql stable set search_path = '' as $$
begin
  return json_build_object('version', 20260418110900);
end $$;
revoke all on function public.guestpass_schema_version from public, anon, authenticated;
grant execute on function public.guestpass_schema_version to service_role;

notify pgrst, 'reload schema';

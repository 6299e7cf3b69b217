-- Written from guestpass's sql/ by `cargo xtask migration`.

create or replace function guestpass.is_tablo_shown(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_table regclass;
  v_only_when text;
  v_is_shown boolean;
begin
  select relation, only_when into v_table, v_only_when from guestpass.shared_relations
  where only_when is not null and parent is null and relation = guestpass.tablo_table();
  if not found then
    return true;
  end if;
  perform set_config('search_path', 'public, extensions', true);
  execute format(E'select exists (select from %s where %I::text = $1 and (%s\n))', v_table, (guestpass.primary_key(v_table)).name, v_only_when)
  into v_is_shown using p_tablo_id;
  return v_is_shown;
end $$;
revoke all on function guestpass.is_tablo_shown from public, anon, authenticated;

-- The number of the newest migration. `cargo xtask migration` writes it.
create or replace function public.guestpass_schema_version() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('version', 20261224062305);
end $$;
revoke all on function public.guestpass_schema_version from public, anon, authenticated;
grant execute on function public.guestpass_schema_version to service_role;

notify pgrst, 'reload schema';

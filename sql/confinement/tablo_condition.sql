-- Whether the only_when of the table of tablos hides a tablo.

create function guestpass.is_tablo_shown(p_tablo_id text, p_user_id uuid) returns boolean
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

-- Whether the only_when of the table of tablos hides a tablo from a guest. p_user_id is null before there is one.

create function guestpass.is_tablo_shown(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_table regclass;
  v_only_when text;
  v_condition text;
  v_claims text;
  v_is_shown boolean;
begin
  select s.relation, s.only_when into v_table, v_only_when from guestpass.shared_relations s
  where s.only_when is not null and s.relation = (select guestpass.tablo_table());
  if not found then
    return true;
  end if;
  v_condition := coalesce(guestpass.printed_expression(v_table, v_only_when), 'false');
  if p_user_id is null and (v_condition ~ 'auth\.|guestpass_policy\.|current_setting' or guestpass.calls_hosts_function(v_table, v_only_when)) then
    return true;
  end if;

  v_claims := coalesce(current_setting('request.jwt.claims', true), '');
  perform set_config('request.jwt.claims', json_build_object('sub', p_user_id, 'role', 'guestpass_client')::text, true),
    set_config('search_path', 'public, extensions', true);
  execute (
    select format(
      'select exists (select from %s where %s.%I = guestpass_policy.as_key($1, null::%s) and %s)', v_table, guestpass.alias(v_table), key.name,
      (guestpass.column_type(v_table, key.name)).oid::regtype, v_condition
    )
    from guestpass.primary_key(v_table) key
  ) into v_is_shown using p_tablo_id;
  perform set_config('request.jwt.claims', v_claims, true);
  return v_is_shown;
end $$;

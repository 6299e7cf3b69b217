-- The policies of allow_writes. Each write is judged from the one tablo that the row belongs to, which the
-- policy calls its_tablo, so a guest of two tablos cannot carry a role or a row from one to the other.
-- A guest's own row belongs to no tablo, so its write must pass as a whole from any one of theirs.

create function guestpass.write_rule_policies(p_table regclass) returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_rule constant guestpass.allowed_writes := guestpass.write_rule(p_table);
  v_is_allowed text;
  v_before text;
  v_after text;
  v_policies guestpass.policy[] := '{}'::guestpass.policy[];
begin
  if p_table = to_regclass('storage.objects') then
    return guestpass.upload_policies();
  elsif v_rule.relation is null then
    return v_policies;
  end if;
  perform guestpass.require_safe_rule(v_rule);
  v_is_allowed := guestpass.sql_all_of(guestpass.sql_has_role_in('its_tablo.id', v_rule.roles), guestpass.sql_is_by_guest(v_rule));
  v_before := guestpass.sql_all_of(guestpass.sql_of_host(p_table, v_rule.only_when, 'policy'), guestpass.sql_in_its_tablo(p_table, v_is_allowed));
  v_after := guestpass.sql_of_host(p_table, v_rule.with_check, 'policy', 'with_check');

  if 'insert' = any (v_rule.commands) then
    v_policies := v_policies || guestpass.restriction('insert', guestpass.sql_all_of(v_after, guestpass.sql_in_its_tablo(p_table, guestpass.sql_all_of(
      v_is_allowed, guestpass.sql_all_of(variadic array(select c.test from guestpass.value_checks(v_rule, 'insert') c))
    ))));
  end if;
  if 'update' = any (v_rule.commands) then
    v_policies := v_policies || guestpass.restriction('update', v_before, guestpass.sql_all_of(v_after, guestpass.sql_in_its_tablo(p_table, guestpass.sql_all_of(
      -- A row of a tablo stays in the one in which the role was asked.
      case when guestpass.own_column(p_table) is null then guestpass.sql_is_by_guest(v_rule) else v_is_allowed end, guestpass.sql_changes_are_allowed(v_rule)
    ))));
  end if;
  if 'delete' = any (v_rule.commands) then
    v_policies := v_policies || guestpass.restriction('delete', guestpass.sql_all_of(guestpass.sql_may_write(p_table), v_before));
  end if;
  -- A grant by hand opens no write of own rows.
  return v_policies || array(
    select guestpass.restriction(command, 'false') from unnest('{insert, update, delete}'::text[]) command
    where guestpass.own_column(p_table) is not null and command <> all (v_rule.commands)
  );
end $$;

-- What holds for a write that was granted by hand as well. A member could change their row later with a
-- member's rights, past these checks, so they write only where the host has said so.
create function guestpass.sql_may_write(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.sharing_kind(p_table) <> 'rows' and (guestpass.write_rule(p_table)).relation is null then
    return 'false';
  end if;
  return guestpass.sql_any_of('not (select guestpass_policy.is_member_guest())', case
    -- A promoted client's token has the clients' role until it is renewed.
    when p_table = to_regclass('storage.objects') then guestpass.sql_any_of(variadic array(
      select format('objects.bucket_id = %L', name) from guestpass.shared_buckets where allows_uploads and upload_members order by name
    ))
    else ((guestpass.write_rule(p_table)).members is true)::text
  end);
end $$;

-- That the row belongs to exactly one of the guest's tablos, and passes the test there. For an own row, that it passes in any.
create function guestpass.sql_in_its_tablo(p_table regclass, p_test text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_table);
  v_tablos text;
begin
  if guestpass.sharing_kind(p_table) <> 'rows' and (guestpass.write_rule(p_table)).relation is not null then
    return guestpass.sql_exists_in(format('(%s)', guestpass.sql_guests_tablos()), p_test, 'its_tablo (id)');
  elsif p_table = guestpass.tablo_table() then
    v_tablos := format('select %s.%I', v_alias, (guestpass.primary_key(p_table)).name);
  else
    select string_agg(
      'select distinct visible_row.guestpass_tablo from ' || guestpass.sql_visible_parents(k, 'own') || ' visible_row where '
        || guestpass.sql_all_of(guestpass.sql_key_matches(k, v_alias, 'visible_row'), guestpass.sql_of_host(p_table, k.only_when, 'policy')),
      ' union '
    ) into v_tablos
    from guestpass.tablo_keys(p_table) k where guestpass.has_own_rows(k.parent);
  end if;
  if v_tablos is null then
    return 'false';
  end if;
  return format('(select count(*) = 1 and every(%s is true) from (%s) its_tablo (id))', guestpass.sql_all_of('its_tablo.id is not null', p_test), v_tablos);
end $$;

-- Null roles stand for every role.
create function guestpass.sql_has_role_in(p_tablo text, p_roles text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  if p_roles is null then
    return 'true';
  end if;
  return (
    select p_tablo || '::text = any (array(' || string_agg(format('select guestpass_policy.tablo_ids(%L)', name), ' union all ') || '))'
    from unnest(p_roles) name
  );
end $$;

-- The author is the guest's id, or the key of their own row in a table of people.
create function guestpass.sql_is_by_guest(p_rule guestpass.allowed_writes) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_key constant guestpass.key := (
    select k from guestpass.keys_of(p_rule.relation) k
    where k.columns = array[p_rule.author] and k.only_when is null
    order by guestpass.leads_to_user_id(k) is true desc, guestpass.user_column(k.parent) is null limit 1
  );
begin
  if p_rule.author is null then
    return 'true';
  end if;
  perform guestpass.require_columns(p_rule.relation, array[p_rule.author]);
  if guestpass.own_column(p_rule.relation) is not null then
    return guestpass.sql_is_own_row(p_rule.relation, 'policy');
  elsif (guestpass.user_column(v_key.parent) is not null or guestpass.has_one_row_per_user(v_key.parent)) and guestpass.leads_to_user_id(v_key) is not true then
    return guestpass.sql_exists_in(
      guestpass.sql_visible_rows(v_key.parent, v_key.parent_columns, 'self'), guestpass.sql_key_matches(v_key, guestpass.alias(p_rule.relation), 'visible_row')
    );
  elsif guestpass.can_hold_user_id(p_rule.relation, p_rule.author) then
    return guestpass.sql_holds_callers_id(p_rule.relation, p_rule.author);
  end if;
  raise '%.% holds neither a user''s id nor the key of a shared table of people. Name another author, or run first: select guestpass.share_referenced(%, columns => %, user_column => ''<column>'');',
    p_rule.relation, p_rule.author, quote_literal(coalesce(v_key.parent::text, '<table>')), quote_literal(coalesce(v_key.parent_columns, '{id}'));
end $$;

-- The view shows the row as it was when the statement began. An update that changes the primary key finds no
-- such row, and is refused.
create function guestpass.sql_changes_are_allowed(p_rule guestpass.allowed_writes) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_alias constant text := guestpass.alias(v_table);
  v_identity constant guestpass.key := guestpass.identity_key(v_table);
  v_is_own constant boolean := guestpass.own_column(v_table) is not null;
  v_checks constant guestpass.value_check[] := array(select c from guestpass.value_checks(p_rule, 'update') c);
begin
  return guestpass.sql_exists_in(
    guestpass.sql_visible_rows(v_table, v_identity.columns || array(select unnest(c.columns) from unnest(v_checks) c), case when v_is_own then 'self' else 'own' end),
    guestpass.sql_all_of(variadic array[guestpass.sql_key_matches(v_identity, v_alias, 'old_row'), case when v_is_own then 'true' else 'old_row.guestpass_tablo = its_tablo.id' end] || array(
      select guestpass.sql_any_of(
        guestpass.sql_all_of(variadic array(
          select format('old_row.%I::text is not distinct from %s.%1$I::text', name, v_alias) from unnest(c.columns) name
        )),
        c.test
      )
      from unnest(v_checks) c
    )),
    'old_row'
  );
end $$;

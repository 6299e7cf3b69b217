-- What a key that a guest writes may lead to.

create function guestpass.sql_is_its_tablo() returns text
language plpgsql immutable set search_path = '' as $$
begin
  return 'visible_row.guestpass_tablo = its_tablo.id';
end $$;

-- 'false' where the key may only be left unset.
create function guestpass.sql_allowed_targets(p_key guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
declare
  -- The tablo's own row decides which tenant's tables are shared, so its keys stay on its chain.
  v_scope constant text := case
    when p_key.relation = guestpass.tablo_table() and guestpass.sharing_kind(p_key.parent) = 'referenced' and guestpass.user_column(p_key.parent) is null
    then 'chain' else 'all'
  end;
  v_is_self constant text := case
    when guestpass.leads_to_user_id(p_key) and guestpass.can_hold_user_id(p_key.relation, p_key.columns[1])
    then guestpass.sql_holds_callers_id(p_key.relation, p_key.columns[1])
    else 'false'
  end;
begin
  if p_key.parent = 'auth.users'::regclass then
    return guestpass.sql_any_of(v_is_self, guestpass.sql_all_of(variadic (
      select coalesce(array_agg(guestpass.sql_person_is_visible(p_key, s.relation) order by s.relation::text), '{false}')
      from guestpass.shared_relations s where s.kind = 'referenced' and guestpass.user_column(s.relation) is not null
    )));
  end if;
  return guestpass.sql_any_of(
    v_is_self, guestpass.sql_points_to_visible_row(p_key, guestpass.sql_is_its_tablo(), v_scope, guestpass.tables_in_cycle_with(p_key.parent)),
    case when guestpass.sharing_kind(p_key.parent) is distinct from 'referenced' and not guestpass.has_own_rows(p_key.parent) then guestpass.sql_any_of(variadic array(
      select guestpass.sql_all_of(guestpass.sql_of_host(p_key.relation, k.only_when, 'policy'), test)
      from guestpass.tablo_keys(p_key.relation) k, guestpass.sql_equals_ancestors_key(p_key, k, guestpass.alias(p_key.relation), 1) test
    )) else 'false' end
  );
end $$;

-- A key to auth.users points into every table of people, and to each row there that has the user's id.
create function guestpass.sql_person_is_visible(p_key guestpass.key, p_people regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_key guestpass.key := p_key;
  v_alias constant text := guestpass.alias(p_key.relation);
  v_identity constant text[] := guestpass.primary_key_columns(p_people);
begin
  v_key.parent := p_people;
  v_key.parent_columns := array[guestpass.user_column(p_people)];
  if guestpass.is_unique(p_people, v_key.parent_columns) then
    return guestpass.sql_points_to_visible_row(v_key, guestpass.sql_is_its_tablo());
  end if;
  return (
    format('(select nullif(count(distinct (%s)), 0) from ', guestpass.quoted_list(v_identity))
      || guestpass.sql_visible_rows(p_people, v_identity || v_key.parent_columns)
      || format(' visible_row where %s and visible_row.guestpass_tablo = its_tablo.id) = ', guestpass.sql_key_matches(v_key, v_alias, 'visible_row'))
      || guestpass.sql_with_owners_rights(
        'rows_of_person', p_key.relation, format('(select count(*) from %s person_row where %s)', p_people, guestpass.sql_key_matches(v_key, v_alias, 'person_row')), 'bigint'
      )
  );
end $$;

-- The referenced tables that point to this one and that it points back to. A row that was reached through
-- one of them does not open that table again, and would if a guest pointed to it directly.
create function guestpass.tables_in_cycle_with(p_table regclass) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive pointer (relation, parent) as (
      select null::regclass, p_table where guestpass.sharing_kind(p_table) = 'referenced'
      union
      select k.relation, k.parent from pointer p, guestpass.keys_of(p.parent) any_key, guestpass.pointers_from(p.parent, any_key.parent) k
      where guestpass.sharing_kind(any_key.parent) = 'referenced'
    )
    select relation from pointer where parent = p_table and relation is not null order by relation::text
  );
end $$;

-- That p_key has the value of a key to the same table in the parent that p_step leads to, or in a row above it.
-- So a comment can carry its task's org_id although the tenant's row is not shared.
create function guestpass.sql_equals_ancestors_key(p_key guestpass.key, p_step guestpass.key, p_child_alias text, p_depth integer) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := 'ancestor_' || p_depth;
  v_tests text[] := '{}'::text[];
  v_test text;
  v_next record;
begin
  if not guestpass.has_own_rows(p_step.parent) then
    return 'false';
  end if;
  for v_next in
    select k.columns, k.only_when, guestpass.sql_key_matches(
      (p_key.relation, p_key.columns, p_step.parent, k.columns, false, null, null)::guestpass.key, guestpass.alias(p_key.relation), v_alias
    ) as test
    from guestpass.keys_of(p_step.parent) k where (k.parent, k.parent_columns) = (p_key.parent, p_key.parent_columns)
    union all
    select k.columns, k.only_when, guestpass.sql_equals_ancestors_key(p_key, k, v_alias, p_depth + 1) from guestpass.tablo_keys(p_step.parent) k
  loop
    continue when v_next.test = 'false';
    v_test := guestpass.sql_exists_in(
      guestpass.sql_visible_rows(p_step.parent, p_step.parent_columns || v_next.columns, 'own', guestpass.sql_of_host(p_step.parent, v_next.only_when, 'view')),
      guestpass.sql_all_of(guestpass.sql_key_matches(p_step, p_child_alias, v_alias), v_next.test), v_alias
    );
    v_tests := v_tests || v_test;
  end loop;
  return guestpass.sql_any_of(variadic v_tests);
end $$;

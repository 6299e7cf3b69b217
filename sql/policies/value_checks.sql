-- What a guest may write into a column that points somewhere. Whatever they write becomes a pointer, so it
-- must lead to something that they could already see through the row's tablo.

create type guestpass.value_check as (
  -- An update that leaves all of these as they were is not asked.
  columns text[],
  test text
);

create function guestpass.value_checks(p_rule guestpass.allowed_writes) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_writable constant text[] := guestpass.chosen_columns(p_rule);
  v_tablo_keys constant guestpass.key[] := array(select k from guestpass.tablo_keys(v_table) k);
  v_key guestpass.key;
  v_condition text;
  v_columns text[];
begin
  for v_key in select * from guestpass.keys_of(v_table) loop
    -- A row's only key to the tablo was followed to find its tablo.
    continue when cardinality(v_tablo_keys) = 1 and (v_key.columns, v_key.parent) = ((v_tablo_keys[1]).columns, (v_tablo_keys[1]).parent);
    v_condition := guestpass.sql_of_host(v_table, v_key.only_when, 'policy');
    v_columns := guestpass.columns_deciding(v_key);
    if v_columns && v_writable then
      return next (v_columns, guestpass.sql_any_of(
        guestpass.sql_is_unset(v_table, v_key.columns), guestpass.sql_is_not_true(v_condition), guestpass.sql_allowed_targets(v_key)
      ))::guestpass.value_check;
    end if;
  end loop;
  return query select * from guestpass.polymorphic_checks(v_table) c where c.columns && v_writable;
  return query select * from guestpass.tenant_column_checks(v_table) c where c.columns && v_writable;
  return query select * from guestpass.path_checks(v_table) c where c.columns && v_writable;
end $$;

-- The columns whose values a guest chooses: the rule's, and those that are generated from them.
create function guestpass.chosen_columns(p_rule guestpass.allowed_writes) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array_remove(p_rule.columns, p_rule.author) || array(
    select a.attname::text from pg_attribute a join pg_attrdef d on (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
    where a.attrelid = p_rule.relation and a.attgenerated <> ''
      and exists (select from unnest(p_rule.columns) name where strpos(pg_get_expr(d.adbin, d.adrelid), quote_ident(name)) > 0)
  );
end $$;

-- The key's columns, and those that its condition reads.
create function guestpass.columns_deciding(p_key guestpass.key) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return p_key.columns || guestpass.columns_in(
    p_key.relation, guestpass.printed_expression(p_key.relation, p_key.only_when), guestpass.alias(p_key.relation)
  );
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
    v_is_self, guestpass.sql_points_to_visible_row(p_key, 'its_tablo.id', v_scope, guestpass.tables_in_cycle_with(p_key.parent)),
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
    return guestpass.sql_points_to_visible_row(v_key, 'its_tablo.id');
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
    with recursive pointer as materialized (
      select k.relation, k.parent from guestpass.shared_relations s, guestpass.pointers_to(s.relation) k
      where s.kind = 'referenced' and guestpass.sharing_kind(p_table) = 'referenced' and guestpass.sharing_kind(k.relation) = 'referenced'
    ), reached (relation) as (
      select p_table union select p.parent from reached r join pointer p on p.relation = r.relation
    )
    select distinct relation from pointer where parent = p_table and relation in (table reached)
  );
end $$;

-- That p_key has the value of a key to the same table in the parent that p_step leads to, or in a row above it.
-- So a comment can carry its task's org_id although the tenant's row is not shared.
create function guestpass.sql_equals_ancestors_key(p_key guestpass.key, p_step guestpass.key, p_child_alias text, p_depth integer) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := 'ancestor_' || p_depth;
  v_tests text[] := '{}';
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

-- A column whose links all have conditions must meet one of them, or it would point where nobody looks yet.
create function guestpass.polymorphic_checks(p_table regclass) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
begin
  return query
    select
      array(select distinct unnest(guestpass.columns_deciding(l)) from guestpass.keys_of(p_table) l where l.columns = k.columns order by 1),
      guestpass.sql_any_of(variadic guestpass.sql_is_unset(p_table, k.columns) || array_agg(guestpass.sql_of_host(p_table, k.only_when, 'policy')))
    from guestpass.keys_of(p_table) k
    group by k.columns having bool_and(k.only_when is not null) order by k.columns;
end $$;

-- A column such as org_id that the table of tablos has too must equal the tablo's, unless a key checks it.
-- A key of several columns checks nothing while one of them is null.
create function guestpass.tenant_column_checks(p_table regclass) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
begin
  return query
    select name || array(select unnest(k.columns) from guestpass.keys_of(p_table) k where name = any (k.columns)), guestpass.sql_any_of(
      guestpass.sql_is_unset(p_table, array[name]),
      guestpass.sql_points_to_visible_row((p_table, array[name], guestpass.tablo_table(), array[name], false, null, null)::guestpass.key, 'its_tablo.id'),
      case when (guestpass.column_type(p_table, name)).oid = 'uuid'::regtype then guestpass.sql_holds_callers_id(p_table, name) else 'false' end,
      guestpass.sql_any_of(variadic array(select 'not ' || guestpass.sql_is_unset(p_table, k.columns) from guestpass.keys_of(p_table) k where name = any (k.columns)))
    )
    from unnest(guestpass.column_names(p_table)) name
    where p_table <> guestpass.tablo_table() and name = any (guestpass.column_names(guestpass.tablo_table())) and guestpass.is_named_like_key(p_table, name)
      and not exists (select from guestpass.keys_of(p_table) k where k.columns = array[name]);
end $$;

create function guestpass.is_named_like_key(p_table regclass, p_column text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_column ~ '.(_id|Id|_by|By)$' and array[p_column] is distinct from guestpass.primary_key_columns(p_table);
end $$;

-- Columns that are named like a key, and that no foreign key or link explains.
create function guestpass.unchecked_key_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select name from unnest(guestpass.column_names(p_table)) name
    where guestpass.is_named_like_key(p_table, name) and not exists (select from guestpass.keys_of(p_table) k where name = any (k.columns))
  );
end $$;

-- A path that a bucket is listed in must name the guest's own upload, or they could list any file and read it.
create function guestpass.path_checks(p_table regclass) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
begin
  return query
    select array[b.path_column], guestpass.sql_any_of(
      guestpass.sql_is_unset(p_table, array[b.path_column]),
      guestpass.sql_with_owners_rights('is_own_upload', p_table, format(
        '(select every(%s is true) from storage.objects where objects.bucket_id = any (%L) and objects.name = %s.%I::text)',
        guestpass.sql_all_of(guestpass.sql_is_own_object(), guestpass.sql_is_in_own_folder()),
        array_agg(b.name order by b.name), guestpass.alias(p_table), b.path_column
      ))
    )
    from guestpass.shared_buckets b where b.listed_in = p_table group by b.path_column order by b.path_column;
end $$;

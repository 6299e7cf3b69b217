-- What a guest may write into a column that points somewhere. Whatever they write becomes a pointer, so it
-- must lead to something that they could already see through the row's tablo.

create type guestpass.value_check as (
  -- An update that leaves all of these as they were is not asked.
  columns text[],
  test text
);

-- The checks are asked of the row as it is stored, after defaults and triggers, which may make a column from what the
-- guest sent. So a pointer is checked whether or not the guest may write it. p_command is 'insert' or 'update'.
create function guestpass.value_checks(p_rule guestpass.allowed_writes, p_command text) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_chosen constant text[] := guestpass.chosen_columns(p_rule);
begin
  return query select * from guestpass.tenant_checks(v_tenancy, p_rule, p_command);
  return query select * from guestpass.namesake_checks(v_tenancy, v_table) c where c.columns && v_chosen;
  -- A default that is a constant is the host's own choice.
  return query
    select c.columns, guestpass.sql_any_of(c.test, case when p_command = 'insert' and not c.columns && v_chosen then guestpass.sql_has_defaults(v_table, c.columns) else 'false' end)
    from (
      select * from guestpass.key_checks(v_tenancy, p_rule)
      union all select * from guestpass.polymorphic_checks(v_table)
      union all select * from guestpass.path_checks(v_table)
      union all select * from guestpass.deciding_checks(p_rule)
    ) c;
end $$;

-- A key that the guest chooses, or that opens a row, must lead to a visible one. Any other must stay in the tenant.
create function guestpass.key_checks(p_tenancy guestpass.tenancy, p_rule guestpass.allowed_writes) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_chosen constant text[] := guestpass.chosen_columns(p_rule);
  v_tablo_keys constant guestpass.key[] := array(select k from guestpass.tablo_keys(v_table) k);
  v_key guestpass.key;
  v_is_tenant_column boolean;
  v_test text;
begin
  for v_key in select * from guestpass.keys_of(v_table) k where k.columns is distinct from array[p_rule.author] or k.only_when is not null loop
    -- A row's only key to the tablo was followed to find its tablo.
    continue when cardinality(v_tablo_keys) = 1 and (v_key.columns, v_key.parent) = ((v_tablo_keys[1]).columns, (v_tablo_keys[1]).parent);
    v_is_tenant_column := v_key.columns <@ guestpass.tenant_columns(p_tenancy, v_table);
    v_test := 'true';
    if guestpass.opens_rows(v_key) or (v_key.columns, v_key.parent) in (select k.columns, k.parent from unnest(v_tablo_keys) k)
      or (guestpass.columns_deciding(v_key) && v_chosen and not v_is_tenant_column)
    then
      v_test := guestpass.sql_allowed_targets(v_key);
    end if;
    if not v_is_tenant_column and (v_test = 'true' or coalesce(guestpass.sharing_kind(v_key.parent), 'empty') in ('empty', 'own')) then
      v_test := guestpass.sql_all_of(v_test, guestpass.sql_stays_in_tenant(p_tenancy, v_key));
    end if;
    continue when v_test = 'true';
    return next (guestpass.columns_deciding(v_key), guestpass.sql_any_of(
      guestpass.sql_is_unset(v_table, v_key.columns), guestpass.sql_is_not_true(guestpass.sql_of_host(v_table, v_key.only_when, 'policy')), v_test
    ))::guestpass.value_check;
  end loop;
end $$;

create function guestpass.opens_rows(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from guestpass.shared_relations s, guestpass.pointers_from(p_key.relation, s.relation) k
    where s.kind = 'referenced' and p_key.parent in (s.relation, 'auth.users'::regclass) and k.columns = p_key.columns
  );
end $$;

-- That each of the columns has its default, where that is a constant.
create function guestpass.sql_has_defaults(p_table regclass, p_columns text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_all_of(variadic array(
    select case
      when printed ~ '^(\d+|''([^'']|'''')*''::[\w ."]+)$' then format('%s.%I::text = (%s)::text', guestpass.alias(p_table), name, printed) else 'false'
    end
    from unnest(p_columns) name
    left join pg_attribute a on (a.attrelid, a.attname) = (p_table, name::name)
    left join pg_attrdef d on (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
    cross join pg_get_expr(d.adbin, d.adrelid) printed
  ));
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

-- A column such as team_id that the table of tablos has too must equal the tablo's, unless a key or the tenant checks it.
-- A key of several columns checks nothing while one of them is null.
create function guestpass.namesake_checks(p_tenancy guestpass.tenancy, p_table regclass) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
begin
  return query
    select name || array(select unnest(k.columns) from guestpass.keys_of(p_table) k where name = any (k.columns)), guestpass.sql_any_of(
      guestpass.sql_is_unset(p_table, array[name]),
      guestpass.sql_points_to_visible_row((p_table, array[name], guestpass.tablo_table(), array[name], false, null, null)::guestpass.key, guestpass.sql_is_its_tablo()),
      case when (guestpass.column_type(p_table, name)).oid = 'uuid'::regtype then guestpass.sql_holds_callers_id(p_table, name) else 'false' end,
      guestpass.sql_any_of(variadic array(select 'not ' || guestpass.sql_is_unset(p_table, k.columns) from guestpass.keys_of(p_table) k where name = any (k.columns)))
    )
    from unnest(guestpass.column_names(p_table)) name
    where p_table <> guestpass.tablo_table() and name = any (guestpass.column_names(guestpass.tablo_table()))
      and (guestpass.is_named_like_key(p_table, name) or (not p_tenancy.is_declared and name ~* '^(tenant|org|organi[sz]ation|workspace)$'))
      and name <> all (guestpass.tenant_columns(p_tenancy, p_table)) and not exists (select from guestpass.keys_of(p_table) k where k.columns = array[name]);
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
      guestpass.sql_is_unset(p_table, array[b.path_column]), guestpass.sql_names_own_upload(p_table, b.path_column, array_agg(b.name order by b.name))
    )
    from guestpass.current_buckets() b where b.listed_in = p_table group by b.path_column order by b.path_column;
end $$;

create function guestpass.sql_names_own_upload(p_table regclass, p_column text, p_buckets text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_with_owners_rights('is_own_upload', p_table, format(
    '(select every(%s is true) from storage.objects where objects.bucket_id = any (%L) and objects.name = %s.%I::text)',
    guestpass.sql_all_of(guestpass.sql_is_own_object(), guestpass.sql_is_in_own_folder()), p_buckets, guestpass.alias(p_table), p_column
  ));
end $$;

-- The views and functions that policies read other tables through. They have their owner's rights, because a
-- policy that read a parent itself would recurse where one of the host's reads the child.
--
-- SQL text names such an object with a comment that holds its request, from which write_objects makes it. A view of
-- visible rows is named by what was asked for, so it can be replaced while the policies that read it stay.
-- Any other object is named by its definition.

create type guestpass.row_request as (
  columns text[],
  scope text,
  condition text,
  -- Keeps a cycle of referenced tables from being followed twice.
  visited regclass[]
);

create type guestpass.policy_object as (
  name text,
  -- 'view' or 'function'.
  kind text,
  relation regclass,
  -- The role that may use it.
  caller name,
  -- What follows `create <kind> <name>`. Null for a view of visible rows.
  definition text,
  visible_rows guestpass.row_request
);

create function guestpass.object_name(p_purpose text, p_table regclass, p_definition text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    'guestpass_policy.%s_%s_%s', p_purpose,
    (select left(regexp_replace(lower(relname), '[^a-z0-9]+', '_', 'g'), 30) from pg_class where oid = p_table), left(md5(p_definition), 10)
  );
end $$;

create function guestpass.sql_object(p_object guestpass.policy_object) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('%s/*guestpass %s*/', p_object.name, encode(convert_to(p_object::text, 'UTF8'), 'hex'));
end $$;

create function guestpass.objects_named_in(p_sql text) returns setof guestpass.policy_object
language plpgsql stable set search_path = '' as $$
begin
  return query
    select o.* from unnest(array(
      select convert_from(decode(request, 'hex'), 'UTF8')::guestpass.policy_object
      from (select distinct split_part(part, '*/', 1) from unnest((string_to_array(p_sql, '/*guestpass '))[2:]) part) each (request)
      where request ~ '^[0-9a-f]+$'
    )) o;
end $$;

create function guestpass.sql_definition(p_object guestpass.policy_object) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(p_object.definition, 'as ' || guestpass.sql_visible_rows_query(p_object.relation, p_object.visible_rows));
end $$;

create function guestpass.sql_policy_view(p_purpose text, p_table regclass, p_query text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_object((guestpass.object_name(p_purpose, p_table, p_query), 'view', p_table, 'guestpass_client', 'as ' || p_query, null));
end $$;

-- Gives SQL that works out p_sql, an expression on a row of the table, with the owner's rights. The function takes the
-- columns one by one: while one takes a table's row, recent Postgres refuses to add a column with a default to that table.
create function guestpass.sql_with_owners_rights(
  p_purpose text, p_table regclass, p_sql text, p_type text default 'boolean', p_names_tablo boolean default false,
  p_caller name default 'guestpass_client'
) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_tables constant regclass[] := array_remove(array[p_table, case when p_names_tablo then guestpass.tablo_table() end], null);
  v_aliases constant text[] := (array[guestpass.alias(p_table), 'tablo'])[:cardinality(v_tables)];
  v_sql text := p_sql;
  v_arguments text[] := '{}'::text[];
  v_types text[] := '{}'::text[];
  v_rows text[];
  v_fields text[];
  v_whole_row text;
  v_column pg_attribute;
  v_definition text;
begin
  for v_place in 1..cardinality(v_tables) loop
    -- The host's expression may itself pass the row to a function.
    v_whole_row := format('(?<=[( ])%s\.\*(?=[,):])', guestpass.as_pattern(v_aliases[v_place]));
    if v_sql ~ v_whole_row then
      v_arguments := v_arguments || (v_aliases[v_place] || '.*');
      v_types := v_types || v_tables[v_place]::text;
      v_sql := regexp_replace(v_sql, v_whole_row, '$' || cardinality(v_arguments), 'g');
    end if;
    v_fields := '{}';
    for v_column in
      select a.* from unnest(guestpass.columns_in(v_tables[v_place], v_sql, v_aliases[v_place])) name
      join pg_attribute a on (a.attrelid, a.attname) = (v_tables[v_place], name::name) order by a.attnum
    loop
      v_arguments := v_arguments || format('%s.%I', v_aliases[v_place], v_column.attname);
      v_types := v_types || format_type(v_column.atttypid, -1);
      v_fields := v_fields || format(
        '$%s%s as %I', cardinality(v_arguments), ' collate ' || nullif(nullif(v_column.attcollation, 0), 'pg_catalog.default'::regcollation)::regcollation, v_column.attname
      );
    end loop;
    v_rows := v_rows || format('(select %s) %s', array_to_string(v_fields, ', '), v_aliases[v_place]);
  end loop;
  v_definition := format(
    '(%s) returns %s language sql stable security definer set search_path = '''' return (select %s from %s)',
    array_to_string(v_types, ', '), p_type, v_sql, array_to_string(v_rows, ', ')
  );
  return format(
    '%s(%s)', guestpass.sql_object((guestpass.object_name(p_purpose, p_table, v_definition), 'function', p_table, p_caller, v_definition, null)),
    array_to_string(v_arguments, ', ')
  );
end $$;

-- Where a tenant ends: the path of columns from a tablo's row to the value that names its tenant.

create type guestpass.tenancy as (
  is_declared boolean,
  -- Empty in an app with one tenant. Null where the tenant is unknown.
  path text[],
  -- A key for each column of the path. The last has no parent where that column has no foreign key.
  steps guestpass.key[],
  -- The table that the last column is a key to, unless that is one of people.
  tenants regclass,
  -- The name that makes a column of any table a tenant column.
  column_name text,
  is_user boolean,
  members regclass
);

-- A null path takes the declaration back.
create function guestpass.set_tenant(path text[], members regclass default null) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_path constant text[] := array(select btrim(name) from unnest(path) name);
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  delete from guestpass.declared_tenant where true;
  if members is not null and v_path = '{}' then
    raise 'members says who belongs to which tenant, so it needs a path to the tenant. Give one, or leave members out.';
  elsif path is not null then
    perform guestpass.require_members(guestpass.tenancy_of(v_path, members));
    insert into guestpass.declared_tenant (path, members) values (v_path, set_tenant.members);
  end if;
  perform guestpass.write_sharing(guestpass.tablo_table());
  perform guestpass.require_readable(s.relation) from guestpass.shared_relations s where members is not null and guestpass.user_column(s.relation) is not null;
end $$;

-- As declared, or else derived where the keys allow exactly one path.
create function guestpass.tenancy() returns guestpass.tenancy
language plpgsql stable set search_path = '' as $$
declare
  v_declared guestpass.declared_tenant;
  v_tenancy guestpass.tenancy;
begin
  select * into v_declared from guestpass.declared_tenant;
  v_tenancy.is_declared := found;
  if not v_tenancy.is_declared then
    return coalesce((select (array_agg(c))[1] from guestpass.tenant_candidates() c having count(*) = 1), v_tenancy);
  end if;
  begin
    return guestpass.tenancy_of(v_declared.path, (select oid from pg_class where oid = v_declared.members), p_follows_renames => true);
  exception when raise_exception then
    -- The host has dropped a column or a key of the path.
    return v_tenancy;
  end;
end $$;

create function guestpass.tenancy_of(p_path text[], p_members regclass default null, p_follows_renames boolean default false)
returns guestpass.tenancy
language plpgsql stable set search_path = '' as $$
declare
  v_table regclass := guestpass.tablo_table();
  v_steps guestpass.key[] := '{}'::guestpass.key[];
  v_path text[] := '{}'::text[];
  v_keys guestpass.key[];
  v_name text;
  v_tenancy guestpass.tenancy;
begin
  for v_place in 1..cardinality(p_path) loop
    v_name := case when p_follows_renames then guestpass.current_name(v_table, p_path[v_place]) else p_path[v_place] end;
    perform guestpass.require_columns(v_table, array[v_name]);
    -- A row's own key names the same tenant as the key that led to the row.
    exit when v_place > 1 and v_place = cardinality(p_path) and array[v_name] = (v_steps[v_place - 1]).parent_columns;
    v_keys := array(
      select k from guestpass.keys_of(v_table) k
      where v_name = any (k.columns) and k.only_when is null and (v_place < cardinality(p_path) or k.columns = array[v_name])
      order by cardinality(k.columns), k.is_link fetch first row with ties
    );
    if v_place < cardinality(p_path) and cardinality(v_keys) <> 1 then
      raise '%.% is not a key to one table, so the path cannot go on to %. Where the schema lacks the key, first run: select guestpass.link(%, %, ''<parent>'');',
        v_table, quote_ident(v_name), p_path[v_place + 1], quote_literal(v_table), quote_literal(v_name);
    elsif v_table in (select s.relation from unnest(v_steps) s) then
      raise 'The path comes back to %. Give the shortest way from a tablo to its tenant.', v_table;
    end if;
    v_steps := v_steps || coalesce(v_keys[1], (v_table, array[v_name], null, null, false, null, null)::guestpass.key);
    v_table := (v_keys[1]).parent;
    v_path := v_path || v_name;
  end loop;
  v_tenancy := guestpass.tenancy_along(v_steps);
  v_tenancy.is_declared := true;
  v_tenancy.path := v_path;
  v_tenancy.members := p_members;
  return v_tenancy;
end $$;

create function guestpass.tenancy_along(p_steps guestpass.key[]) returns guestpass.tenancy
language plpgsql stable set search_path = '' as $$
declare
  v_last constant guestpass.key := p_steps[cardinality(p_steps)];
  v_is_own_key constant boolean := v_last.columns = guestpass.primary_key_columns(v_last.relation);
  v_is_user constant boolean := coalesce(case
    when v_last.parent is not null then guestpass.is_of_people(v_last.parent)
    else v_last.columns[1] ~* '^(user|owner|author|creator|created_?by|profile)(_?id)?$'
  end, false);
begin
  return (
    false, array(select s.columns[cardinality(s.columns)] from unnest(p_steps) s), p_steps,
    case when not v_is_user then coalesce(v_last.parent, case when v_is_own_key then v_last.relation end) end,
    case when v_is_own_key is not true then v_last.columns[1] end, v_is_user, null::regclass
  );
end $$;

-- Each way from a tablo along keys to a table that has none further. A key to a person counts only where there is no other way.
create function guestpass.tenant_candidates() returns setof guestpass.tenancy
language plpgsql stable set search_path = '' as $$
declare
  c_most constant integer := 20;
  v_tablos constant regclass := guestpass.tablo_table();
  v_below constant regclass[] := guestpass.tables_below_tablo();
  v_open guestpass.tenancy[] := array[guestpass.tenancy_along('{}')];
  v_count integer := 0;
  v_path guestpass.tenancy;
  v_onward guestpass.key[];
begin
  while v_open <> '{}' and v_count < c_most loop
    v_path := v_open[1];
    v_onward := array(
      select k from guestpass.keys_of(coalesce(v_path.tenants, v_tablos)) k
      where k.only_when is null and k.parent <> all (v_below) and k.parent not in (select s.parent from unnest(v_path.steps) s)
        and not guestpass.is_of_people(k.parent) and guestpass.sharing_kind(k.parent) is distinct from 'lookup'
        -- A wider key that repeats the tenant's own column is no other way.
        and (cardinality(k.columns) = 1 or not exists (
          select from guestpass.keys_of(k.relation) narrow where cardinality(narrow.columns) = 1 and narrow.columns <@ k.columns
        ))
    );
    v_open := array(select guestpass.tenancy_along(v_path.steps || k) from unnest(v_onward) k) || v_open[2:];
    if v_onward = '{}' and v_path.path <> '{}' then
      v_count := v_count + 1;
      return next v_path;
    end if;
  end loop;
  return query
    select t.* from guestpass.keys_of(v_tablos) k, guestpass.tenancy_along(array[k]) t
    where v_count = 0 and t.is_user and cardinality(k.columns) = 1 and k.only_when is null;
end $$;

-- The table of tablos, and those of its own parents that hang on it too, such as the tasks that a cover is chosen from.
create function guestpass.tables_below_tablo() returns regclass[]
language plpgsql stable set search_path = '' as $$
declare
  v_tablos constant regclass := guestpass.tablo_table();
begin
  return v_tablos || array(
    with recursive above (start, relation) as (
      select k.parent, k.parent from guestpass.keys_of(v_tablos) k
      union
      select a.start, k.parent from above a, guestpass.keys_of(a.relation) k where a.relation <> v_tablos and guestpass.is_required_key(k)
    )
    select distinct start from above where relation = v_tablos or (relation = start and guestpass.has_own_rows(start))
  );
end $$;

-- The tenant of the row of the table of tablos, as text.
create function guestpass.sql_tenant_of_tablo(p_tenancy guestpass.tenancy) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((select guestpass.sql_route_tenant(r) from guestpass.tenant_routes(p_tenancy, guestpass.tablo_table()) r), 'null::text');
end $$;

-- The call that makes this declaration.
create function guestpass.sql_set_tenant_call(p_tenancy guestpass.tenancy) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('select guestpass.set_tenant(%L%s);', p_tenancy.path, ', members => ' || quote_literal(p_tenancy.members));
end $$;

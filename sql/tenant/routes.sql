-- How a row of any table leads to a tenant.

create type guestpass.route as (
  relation regclass,
  -- The keys to follow from that table. Empty for a tenant column of its own.
  steps guestpass.key[],
  -- The column that holds the tenant, in the table that the last step leads to.
  column_name text,
  -- False where a key on the way may be null.
  is_required boolean
);

-- The table's tenant columns, and a way through each key that is required. With neither, the ways through its optional
-- keys. A table that is on the tenant's path has that one route, whatever other keys it has.
create function guestpass.tenant_routes(p_tenancy guestpass.tenancy, p_table regclass) returns setof guestpass.route
language plpgsql stable set search_path = '' as $$
declare
  v_routes guestpass.route[] := array(select r from guestpass.own_routes(p_tenancy, p_table) r);
  v_keys guestpass.key[];
begin
  if guestpass.has_tenants(p_tenancy) and not guestpass.is_on_tenant_path(p_tenancy, p_table) then
    v_keys := array(select k from guestpass.keys_of(p_table) k where not k.columns && guestpass.tenant_columns(p_tenancy, p_table) or cardinality(k.columns) > 1);
    v_routes := v_routes || array(select r from unnest(v_keys) k, guestpass.routes_through(p_tenancy, k, p_is_required => true) r);
    if v_routes = '{}' then
      v_routes := array(select r from unnest(v_keys) k, guestpass.routes_through(p_tenancy, k, p_is_required => false) r);
    end if;
  end if;
  return query select * from unnest(v_routes);
end $$;

create function guestpass.is_on_tenant_path(p_tenancy guestpass.tenancy, p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_table is not distinct from p_tenancy.tenants or exists (select from unnest(p_tenancy.steps) s where s.relation = p_table);
end $$;

-- Those that need no search: along the path, or by a tenant column.
create function guestpass.own_routes(p_tenancy guestpass.tenancy, p_table regclass) returns setof guestpass.route
language plpgsql stable set search_path = '' as $$
declare
  v_last constant integer := cardinality(p_tenancy.steps);
  v_end constant guestpass.key := p_tenancy.steps[v_last];
  v_place constant integer := (select place from generate_subscripts(p_tenancy.steps, 1) place where (p_tenancy.steps[place]).relation = p_table);
begin
  if v_place is not null then
    return next (p_table, p_tenancy.steps[v_place:v_last - 1], v_end.columns[1], true)::guestpass.route;
  elsif p_table = p_tenancy.tenants then
    return next (p_table, '{}', v_end.parent_columns[1], true)::guestpass.route;
  else
    return query select * from guestpass.column_routes(p_tenancy, p_table);
  end if;
end $$;

-- One for each tenant column. A key may lead to another unique column of the tenant's row, such as its slug.
create function guestpass.column_routes(p_tenancy guestpass.tenancy, p_table regclass) returns setof guestpass.route
language plpgsql stable set search_path = '' as $$
declare
  v_end constant guestpass.key := p_tenancy.steps[cardinality(p_tenancy.steps)];
  v_tenant_key constant text[] := coalesce(v_end.parent_columns, v_end.columns);
begin
  return query
    select p_table, other.keys, case when other.keys = '{}' then name else v_tenant_key[1] end, true
    from unnest(guestpass.tenant_columns(p_tenancy, p_table)) name, lateral (
      select array(
        select k from guestpass.keys_of(p_table) k
        where k.columns = array[name] and k.parent = p_tenancy.tenants and k.parent_columns <> v_tenant_key and k.only_when is null and k.parent <> p_table limit 1
      )
    ) other (keys);
end $$;

-- Keys to the table of tenants, and the column that has the name of the path's last. A person's own id is none.
create function guestpass.tenant_columns(p_tenancy guestpass.tenancy, p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.has_tenants(p_tenancy) then
    return '{}'::text[];
  end if;
  return array(
    select name from unnest(guestpass.column_names(p_table)) name
    where (name = p_tenancy.column_name and not (p_tenancy.is_user and name is not distinct from guestpass.person_column(p_table)))
      or name in (select k.columns[1] from guestpass.keys_of(p_table) k where k.parent = p_tenancy.tenants and cardinality(k.columns) = 1 and k.only_when is null)
  );
end $$;

-- The shortest ways by required keys, or else the ways by any keys. None leads through a look-up, or through a
-- person, who may be in several tenants. The search is bounded in width.
create function guestpass.routes_through(p_tenancy guestpass.tenancy, p_key guestpass.key, p_is_required boolean) returns setof guestpass.route
language plpgsql stable set search_path = '' as $$
declare
  c_widest constant integer := 32;
  v_open guestpass.route[] := array[(p_key.relation, array[p_key], null, p_is_required)::guestpass.route];
  v_next guestpass.route[];
  v_route guestpass.route;
  v_step guestpass.key;
  v_count integer := 0;
begin
  while v_open <> '{}' and v_count < case when p_is_required then 1 else c_widest end loop
    v_next := '{}';
    foreach v_route in array v_open loop
      v_step := v_route.steps[cardinality(v_route.steps)];
      continue when (p_is_required and not guestpass.is_required_key(v_step)) or guestpass.is_of_people(v_step.parent)
        or guestpass.sharing_kind(v_step.parent) is not distinct from 'lookup' or v_step.parent in (select s.relation from unnest(v_route.steps) s);
      return query select v_route.relation, v_route.steps || r.steps, r.column_name, p_is_required from guestpass.own_routes(p_tenancy, v_step.parent) r;
      if not found and not p_is_required then
        return query
          select v_route.relation, v_route.steps || r.steps, r.column_name, false
          from guestpass.keys_of(v_step.parent) k, guestpass.routes_through(p_tenancy, k, p_is_required => true) r
          where not exists (select from unnest(r.steps) later, unnest(v_route.steps) earlier where later.parent = earlier.relation);
      end if;
      if found then
        v_count := v_count + 1;
      else
        v_next := v_next || array(select (v_route.relation, v_route.steps || k, null, p_is_required)::guestpass.route from guestpass.keys_of(v_step.parent) k);
      end if;
    end loop;
    v_open := v_next[:c_widest * 4];
  end loop;
end $$;

-- The tenant that the route gives for the row, as text. Its value is null where a key on the way is unset.
create function guestpass.sql_route_tenant(p_route guestpass.route) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_end constant regclass := coalesce((p_route.steps[cardinality(p_route.steps)]).parent, p_route.relation);
  v_value constant text := format('%s.%I::text', guestpass.alias(v_end), p_route.column_name);
begin
  if p_route.steps = '{}' then
    return v_value;
  end if;
  return (
    select format('(select %s from %s where %s)', v_value, string_agg(k.parent::text, ', '), guestpass.sql_all_of(variadic array_agg(guestpass.sql_all_of(
      guestpass.sql_key_matches(k, guestpass.alias(k.relation), guestpass.alias(k.parent)), guestpass.sql_of_host(k.relation, k.only_when, 'view')
    ))))
    from unnest(p_route.steps) k
  );
end $$;

-- That each route gives this tenant. Of optional routes, at least one must be set, and those that are not are skipped.
create function guestpass.sql_routes_give(p_routes guestpass.route[], p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
begin
  if cardinality(p_routes) > 1 and not (p_routes[1]).is_required then
    return format('(select bool_and(route.tenant = %s) from (values %s) route (tenant))', p_tenant, (
      select string_agg('(' || guestpass.sql_route_tenant(r) || ')', ', ') from unnest(p_routes) r
    ));
  end if;
  return guestpass.sql_all_of(variadic array(select guestpass.sql_route_tenant(r) || ' = ' || p_tenant from unnest(p_routes) r));
end $$;

-- That a route gives a tenant, and not this one.
create function guestpass.sql_routes_give_another(p_routes guestpass.route[], p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_any_of(variadic array(
    select format('coalesce(%s, %s) is distinct from %2$s', guestpass.sql_route_tenant(r), p_tenant) from unnest(p_routes) r
  ));
end $$;

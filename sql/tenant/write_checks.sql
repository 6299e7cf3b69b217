-- The checks that keep a guest's write inside the tenant of its tablo.

-- Each tenant column is the tablo's. An insert may leave one null, and an update may not make it so. The author is
-- checked as such, also where the tenant is a user and the two columns have one name.
create function guestpass.tenant_checks(p_tenancy guestpass.tenancy, p_rule guestpass.allowed_writes, p_command text) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
begin
  return query select s.columns, 'false' from unnest(p_tenancy.steps) s where s.relation = v_table;
  return query
    select array[name], guestpass.sql_any_of(
      case when p_command = 'insert' then guestpass.sql_is_unset(v_table, array[name]) else 'false' end,
      case
        when r.steps = '{}' then guestpass.sql_route_tenant(r)
        else guestpass.sql_with_owners_rights('tenant_of', v_table, guestpass.sql_route_tenant(r), 'text')
      end || ' = ' || guestpass.sql_tenant_of('its_tablo.id')
    )
    from guestpass.column_routes(p_tenancy, v_table) r, coalesce((r.steps[1]).columns[1], r.column_name) name
    where name is distinct from p_rule.author and not exists (select from unnest(p_tenancy.steps) s where s.relation = v_table and name = any (s.columns));
end $$;

-- That the row which the key leads to is not another tenant's.
create function guestpass.sql_stays_in_tenant(p_tenancy guestpass.tenancy, p_key guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.has_tenants(p_tenancy) or p_key.parent = p_key.relation or guestpass.is_of_people(p_key.parent)
    or guestpass.sharing_kind(p_key.parent) is not distinct from 'lookup' or guestpass.shows_any_tenant(p_key.parent)
  then
    return 'true';
  end if;
  return guestpass.sql_all_of(variadic array(
    select format(
      'coalesce(%s, %s) is not distinct from %2$s',
      guestpass.sql_with_owners_rights('tenant_of', p_key.relation, guestpass.sql_route_tenant((p_key.relation, p_key || r.steps, r.column_name, false)), 'text'),
      guestpass.sql_tenant_of('its_tablo.id')
    )
    from guestpass.tenant_routes(p_tenancy, p_key.parent) r
    where r.is_required and not exists (select from unnest(r.steps) s where s.parent = p_key.relation)
  ));
end $$;

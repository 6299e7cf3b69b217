-- The tests of share_own.

-- That the row is the guest's own, while they have any tablo. p_place is 'policy' or 'view'.
create function guestpass.sql_is_own_row(p_table regclass, p_place text) returns text
language plpgsql stable set search_path = '' as $$
begin
  if (guestpass.own_column(p_table) = any (guestpass.column_names(p_table))) is not true then
    return 'false';
  end if;
  return guestpass.sql_all_of(
    guestpass.sql_names_caller(p_table, guestpass.own_column(p_table)), guestpass.sql_has_any_tablo(),
    guestpass.sql_of_host(p_table, (select own_only_when from guestpass.shared_relations where relation = p_table), p_place),
    guestpass.sql_own_row_in_tenant(p_table)
  );
end $$;

-- That the column holds the guest's id, or the key of their row in a table of people.
create function guestpass.sql_names_caller(p_table regclass, p_column text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_key constant guestpass.key := guestpass.key_to_persons_row(p_table, p_column);
begin
  if v_key.parent is null then
    return guestpass.sql_holds_callers_id(p_table, p_column);
  end if;
  return format('%s.%I = any (array(select key from %s))', guestpass.alias(p_table), p_column, guestpass.sql_policy_view('callers_key', v_key.parent, format(
    'select %s.%I::%s as key from %s cross join (select) one_row where %s', guestpass.alias(v_key.parent), v_key.parent_columns[1],
    format_type((guestpass.column_type(p_table, p_column)).oid, -1), v_key.parent, guestpass.sql_holds_callers_id(v_key.parent, guestpass.persons_id_column(v_key.parent))
  )));
end $$;

-- Members write the user column too. So where a person may have many rows, each tenant that a row leads to must be that of
-- one of the guest's tablos. A profile is theirs whichever tenant it names. A derived tenant could be a mere status, and where
-- the tenant is a user, its column may name the author.
create function guestpass.sql_own_row_in_tenant(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy guestpass.tenancy;
begin
  if not guestpass.are_own_rows_a_tenants(p_table) then
    return 'true';
  end if;
  v_tenancy := guestpass.tenancy();
  if v_tenancy.path is null then
    return 'false';
  end if;
  return guestpass.sql_all_of(variadic array(
    select format(
      '(%s is null or %1$s = any (array(select guestpass_tenant from %s)))',
      case when r.steps = '{}' then guestpass.sql_route_tenant(r) else guestpass.sql_with_owners_rights('tenant_of', p_table, guestpass.sql_route_tenant(r), 'text') end,
      guestpass.sql_visible_rows(guestpass.tablo_table(), '{}', 'tenant')
    )
    from guestpass.tenant_routes(v_tenancy, p_table) r where not v_tenancy.is_user
  ));
end $$;

create function guestpass.are_own_rows_a_tenants(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from guestpass.declared_tenant where path <> '{}') and not guestpass.has_one_row_per_user(p_table) and not guestpass.shows_any_tenant(p_table);
end $$;

-- The test for reads. It fails where the host's migration took what the test needs.
create function guestpass.sql_own_rows_policy(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.own_column(p_table) <> all (guestpass.column_names(p_table)) then
    raise 'The column that said whose a row of % is, is gone. Share that table again, or run: select guestpass.unshare(%);', p_table, quote_literal(p_table);
  elsif guestpass.are_own_rows_a_tenants(p_table) then
    perform guestpass.require_known_tenant(p_table, 'referenced');
  end if;
  return guestpass.sql_is_own_row(p_table, 'policy');
end $$;

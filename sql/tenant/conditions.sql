-- The conditions that keep a guest's reads inside the tenant of the tablo through which they read.

create function guestpass.has_tenants(p_tenancy guestpass.tenancy) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return coalesce(p_tenancy.path, '{}') <> '{}';
end $$;

-- The tenant, as text, of the guest's tablo that has this key. A guest has few tablos, so all their tenants are read once.
create function guestpass.sql_tenant_of(p_tablo text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    '((select jsonb_object_agg(guestpass_tablo::text, guestpass_tenant) from %s) ->> %s::text)',
    guestpass.sql_visible_rows(guestpass.tablo_table(), '{}', 'tenant'), p_tablo
  );
end $$;

-- That a row which hangs on the tablo does not name another tenant as its own. Only the column with the path's name says
-- whose a row is, as another key to a tenant may name a supplier. Where the tenant is a user, that column may name the author.
-- A derived tenant could be a mere status, so it hides none of a tablo's own rows.
create function guestpass.sql_has_tenant_of(p_table regclass, p_tablo text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy guestpass.tenancy;
begin
  if exists (select from guestpass.declared_tenant) or not guestpass.has_own_rows(p_table) then
    v_tenancy := guestpass.tenancy();
  end if;
  if v_tenancy.is_user or (v_tenancy.column_name = any (guestpass.column_names(p_table))) is not true then
    return 'true';
  elsif not exists (select from guestpass.own_routes(v_tenancy, p_table) r where r.steps = '{}' and r.column_name = v_tenancy.column_name)
    or not exists (select from guestpass.tablo_keys(p_table) k where k.columns <> array[v_tenancy.column_name])
  then
    return 'true';
  end if;
  return format('(%1$s.%2$I is null or %1$s.%2$I::text = %3$s)', guestpass.alias(p_table), v_tenancy.column_name, guestpass.sql_tenant_of(p_tablo));
end $$;

-- That a referenced row is of the tenant of visible_row.guestpass_tablo. A parent, on which other tables hang, must be so
-- whatever any_tenant says. 'true' where nothing says whose the row is.
create function guestpass.sql_referenced_in_tenant(p_tenancy guestpass.tenancy, p_table regclass, p_is_parent boolean default false) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_tenant constant text := guestpass.sql_tenant_of('visible_row.guestpass_tablo');
  v_routes guestpass.route[];
begin
  if guestpass.lacks_tenant(p_tenancy, p_table, case when p_is_parent then 'parent' else 'referenced' end) then
    return 'false';
  elsif not guestpass.has_tenants(p_tenancy) or (guestpass.shows_any_tenant(p_table) and not p_is_parent) then
    return 'true';
  elsif guestpass.user_column(p_table) is not null then
    return guestpass.sql_person_in_tenant(p_tenancy, p_table, v_tenant);
  end if;
  v_routes := array(select r from guestpass.tenant_routes(p_tenancy, p_table) r);
  if v_routes <> '{}' then
    return guestpass.sql_routes_give(v_routes, v_tenant);
  elsif p_is_parent then
    return 'false';
  end if;
  -- A row that leads only to people is their tenant's.
  return guestpass.sql_all_of(variadic array(
    select guestpass.sql_any_of(
      guestpass.sql_is_member(p_tenancy, guestpass.sql_user_id_by(k), v_tenant), guestpass.sql_is_guest_of('visible_row.guestpass_tablo', guestpass.sql_user_id_by(k))
    )
    from guestpass.keys_of(p_table) k
    where guestpass.is_of_people(k.parent) and guestpass.is_required_key(k) and guestpass.membership_table(p_tenancy) is not null
  ));
end $$;

create function guestpass.shows_any_tenant(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from guestpass.shared_relations where relation = p_table and any_tenant);
end $$;

-- A person has one row for all their tenants, or one for each. With members declared, that table decides, and not a
-- column such as the tenant that the person last opened.
create function guestpass.sql_person_in_tenant(p_tenancy guestpass.tenancy, p_table regclass, p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_column constant text := guestpass.user_column(p_table);
  v_only_when constant text := guestpass.only_when_source(p_table);
  v_routes constant guestpass.route[] := array(select r from guestpass.tenant_routes(p_tenancy, p_table) r where r.is_required);
  v_is_member constant text := guestpass.sql_is_member(p_tenancy, guestpass.sql_user_id(p_table, v_column), p_tenant);
  v_is_guest constant text := guestpass.sql_is_guest_there(p_table);
begin
  -- Nobody has said who belongs to a derived tenant, unless the host's own look-up does. The audit warns of both.
  if not p_tenancy.is_declared and (
    guestpass.membership_table(p_tenancy) is null or (guestpass.names_tablo(p_table, v_only_when) and guestpass.has_subquery(p_table, v_only_when))
  ) then
    return 'true';
  elsif v_routes <> '{}' and not guestpass.is_unique(p_table, array[v_column]) then
    return guestpass.sql_any_of(
      guestpass.sql_all_of(guestpass.sql_routes_give(v_routes, p_tenant), case when p_tenancy.members is null then 'true' else v_is_member end),
      guestpass.sql_all_of(guestpass.sql_is_not_true(guestpass.sql_routes_give_another(v_routes, p_tenant)), v_is_guest)
    );
  elsif v_routes <> '{}' and not p_tenancy.is_user and coalesce(p_tenancy.members, p_table) = p_table then
    return guestpass.sql_any_of(guestpass.sql_routes_give(v_routes, p_tenant), v_is_guest);
  end if;
  return guestpass.sql_any_of(v_is_member, v_is_guest);
end $$;

create function guestpass.sql_is_guest_of(p_tablo text, p_user_id text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return format('guestpass_policy.is_guest_of(%s::text, %s::text)', p_tablo, p_user_id);
end $$;

-- That the row is of a guest of the tablo through which it is reached.
create function guestpass.sql_is_guest_there(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.user_column(p_table) is null then
    return 'false';
  end if;
  return guestpass.sql_is_guest_of('visible_row.guestpass_tablo', format('%s.%I', guestpass.alias(p_table), guestpass.user_column(p_table)));
end $$;

-- Whether the pointer counts on the chain from the tablo's own row. To a table on the tenant's path, only the path's key does.
create function guestpass.is_on_chain(p_tenancy guestpass.tenancy, p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.is_on_tenant_path(p_tenancy, p_key.parent) then
    return exists (select from unnest(p_tenancy.steps) s where (s.relation, s.columns, s.parent) = (p_key.relation, p_key.columns, p_key.parent));
  end if;
  return p_key.relation = guestpass.tablo_table() or guestpass.sharing_kind(p_key.relation) = 'referenced';
end $$;

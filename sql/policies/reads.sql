-- The policies that say which rows of a shared table a guest can see.

create function guestpass.read_policies(p_table regclass) returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_kind constant text := guestpass.sharing_kind(p_table);
  v_test text := 'false';
  v_hint text := 'true';
begin
  if p_table = to_regclass('storage.objects') then
    return guestpass.file_read_policies();
  elsif p_table = guestpass.tablo_table() then
    v_test := guestpass.sql_all_of(guestpass.sql_is_guests_tablo(), guestpass.sql_only_when(p_table, 'policy'));
  elsif v_kind = 'rows' then
    if not guestpass.has_usable_keys(p_table) then
      raise 'The key by which % was shared is gone. Share that table again, or run: select guestpass.unshare(%);', p_table, quote_literal(p_table);
    end if;
    perform guestpass.require_tenants_chain(k) from guestpass.tablo_keys(p_table) k where guestpass.sharing_kind(k.parent) = 'referenced';
    v_test := guestpass.sql_all_of(guestpass.sql_belongs_to_guests_tablo(p_table), guestpass.sql_only_when(p_table, 'policy'));
    v_hint := guestpass.sql_index_hint(p_table);
  elsif v_kind = 'referenced' then
    perform guestpass.require_known_tenant(p_table, 'referenced');
    v_test := guestpass.sql_any_of(
      case
        when guestpass.user_column(p_table) is null then 'false'
        when guestpass.own_column(p_table) is not null then guestpass.sql_own_rows_policy(p_table)
        else guestpass.sql_all_of(guestpass.sql_holds_callers_id(p_table, guestpass.user_column(p_table)), '(select guestpass_policy.is_guest())')
      end,
      guestpass.sql_is_pointed_to(p_table)
    );
  elsif v_kind = 'own' then
    v_test := guestpass.sql_own_rows_policy(p_table);
  elsif v_kind = 'lookup' then
    v_test := guestpass.sql_all_of(guestpass.sql_has_any_tablo(), guestpass.sql_only_when(p_table, 'policy'));
  end if;
  return array[guestpass.restriction('rows', v_test)] || case when v_hint <> 'true' then array[guestpass.restriction('hint', v_hint)] end;
end $$;

create function guestpass.sql_is_pointed_to(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  -- The view shows no rows where only_when is broken, so that is reported here.
  perform guestpass.sql_only_when(p_table, 'policy');
  if not guestpass.has_pointers(p_table) then
    return 'false';
  end if;
  return guestpass.sql_exists_in(
    guestpass.sql_visible_rows(p_table, guestpass.primary_key_columns(p_table)),
    guestpass.sql_key_matches(guestpass.identity_key(p_table), guestpass.alias(p_table), 'visible_row')
  );
end $$;

-- A query for the keys of the guest's tablos, less those that the host's only_when hides.
create function guestpass.sql_guests_tablos() returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
begin
  if guestpass.only_when_source(v_table) is not null then
    return format('select guestpass_tablo from %s', guestpass.sql_visible_rows(v_table, '{}'));
  end if;
  return format('select ids::%s from guestpass_policy.tablo_ids() ids', (guestpass.primary_key(v_table)).type);
end $$;

-- The same as text. It does not name the key's type, so the host can change that while buckets and look-ups stay shared.
create function guestpass.sql_guests_tablo_ids() returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.only_when_source(guestpass.tablo_table()) is not null then
    return format('select guestpass_tablo::text from %s', guestpass.sql_visible_rows(guestpass.tablo_table(), '{}'));
  end if;
  return 'select guestpass_policy.tablo_ids()';
end $$;

create function guestpass.sql_has_any_tablo() returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('exists (%s)', guestpass.sql_guests_tablo_ids());
end $$;

create function guestpass.sql_is_guests_tablo() returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
begin
  return coalesce((
    select format('%s.%I = any (array(select ids::%s from guestpass_policy.tablo_ids() ids))', guestpass.alias(v_table), key.name, key.type)
    from guestpass.primary_key(v_table) key
  ), 'false');
end $$;

-- At least one of the table's keys is set, and each that is set leads to a visible row.
create function guestpass.sql_belongs_to_guests_tablo(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if 1 = (select count(distinct columns) from guestpass.tablo_keys(p_table)) then
    return guestpass.sql_columns_lead_to_visible_row(p_table, (select columns from guestpass.tablo_keys(p_table) limit 1), 'policy');
  end if;
  return guestpass.sql_all_of(
    'not ' || guestpass.sql_all_of(variadic array(select distinct guestpass.sql_is_unset(p_table, columns) from guestpass.tablo_keys(p_table))),
    guestpass.sql_set_keys_lead_to_visible_rows(p_table, 'policy')
  );
end $$;

create function guestpass.sql_set_keys_lead_to_visible_rows(p_table regclass, p_place text, p_except text[] default '{}') returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_all_of(variadic array(
    select guestpass.sql_any_of(guestpass.sql_is_unset(p_table, columns), guestpass.sql_columns_lead_to_visible_row(p_table, columns, p_place))
    from (select distinct columns from guestpass.tablo_keys(p_table) where columns <> p_except order by 1) each
  ));
end $$;

-- A polymorphic column has several links, of which the row must meet one.
create function guestpass.sql_columns_lead_to_visible_row(p_table regclass, p_columns text[], p_place text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_any_of(variadic array(
    select guestpass.sql_all_of(guestpass.sql_of_host(p_table, k.only_when, p_place), guestpass.sql_leads_to_visible_row(k))
    from guestpass.tablo_keys(p_table) k where k.columns = p_columns
  ));
end $$;

-- A guest has few tablos and tenants, so their keys are gathered once, and an index finds the rows. Any other
-- parent is looked up for each row, so that a small read does not cost as much as the whole tablo.
create function guestpass.sql_leads_to_visible_row(p_key guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_key.relation);
  v_column constant text := format('%s.%I', v_alias, p_key.columns[1]);
  v_has_tenant text;
  v_has_parent text;
begin
  if not guestpass.may_show_rows(p_key.parent, 'all') then
    return 'false';
  elsif guestpass.is_key_of_tablo(p_key) then
    return guestpass.sql_all_of(format('%s = any (array(%s))', v_column, guestpass.sql_guests_tablos()), guestpass.sql_has_tenant_of(p_key.relation, v_column));
  end if;
  v_has_tenant := guestpass.sql_has_tenant_of(p_key.relation, 'visible_row.guestpass_tablo');
  v_has_parent := guestpass.sql_exists_in(
    guestpass.sql_visible_parents(p_key), guestpass.sql_all_of(guestpass.sql_key_matches(p_key, v_alias, 'visible_row'), v_has_tenant)
  );
  if guestpass.has_few_parents(p_key) then
    return guestpass.sql_all_of(guestpass.sql_is_among_parents(p_key, 1), case v_has_tenant when 'true' then 'true' else v_has_parent end);
  end if;
  return v_has_parent;
end $$;

create function guestpass.is_key_of_tablo(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_key.parent = guestpass.tablo_table() and p_key.parent_columns = guestpass.primary_key_columns(p_key.parent)
    and guestpass.are_comparable(p_key, 1);
end $$;

create function guestpass.has_few_parents(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (p_key.parent = guestpass.tablo_table() or guestpass.sharing_kind(p_key.parent) = 'referenced')
    and cardinality(p_key.columns) = 1 and guestpass.are_comparable(p_key, 1);
end $$;

create function guestpass.sql_is_among_parents(p_key guestpass.key, p_place integer, p_limit integer default null) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('%s.%I = any (array(select %I from ', guestpass.alias(p_key.relation), p_key.columns[p_place], p_key.parent_columns[p_place])
    || guestpass.sql_visible_parents(p_key) || coalesce(' limit ' || p_limit, '') || '))';
end $$;

-- Views of the rows that the guest can see. Each has the columns that were asked for and guestpass_tablo, the
-- key of the tablo through which the row is seen. A row that is seen in several ways is listed several times.
--
-- A scope narrows the view:
--   'all'    every visible row, but for a person's own row in a referenced table
--   'own'    without the rows that are shared with the whole tenant
--   'chain'  of a referenced table, the rows reached from the tablo's own row, such as its list and workspace
--   'self'   of a table of people, the guest's own row

-- One way for a row to be visible: a `select` of the view's union.
create type guestpass.branch as (
  tablo text,
  joins text,
  test text
);

create function guestpass.may_show_rows(p_table regclass, p_scope text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return case guestpass.sharing_kind(p_table)
    when 'rows' then p_scope <> 'self' and (p_scope <> 'own' or guestpass.has_own_rows(p_table))
    when 'referenced' then p_scope <> 'self' or guestpass.user_column(p_table) is not null
    when 'lookup' then p_scope <> 'self'
    else false
  end;
end $$;

-- Gives the view's name. p_visited keeps a cycle of referenced tables from being followed twice.
create function guestpass.sql_visible_rows(
  p_table regclass, p_columns text[], p_scope text default 'all', p_condition text default 'true', p_visited regclass[] default '{}'
) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_kind constant text := guestpass.sharing_kind(p_table);
  v_columns constant text := (
    select string_agg(distinct format('%s.%I, ', guestpass.alias(p_table), name), '') from unnest(p_columns) name
  );
  v_branches guestpass.branch[];
begin
  if p_table = guestpass.tablo_table() then
    v_branches := array[(
      format('%s.%I', guestpass.alias(p_table), (guestpass.primary_key(p_table)).name), null,
      guestpass.sql_all_of(guestpass.sql_is_guests_tablo(), guestpass.sql_only_when(p_table, 'view'))
    )::guestpass.branch];
  elsif v_kind = 'rows' then
    v_branches := array(select b from guestpass.key_branches(p_table, p_scope) b);
  elsif v_kind = 'lookup' then
    v_branches := array[('null::text', null, guestpass.sql_all_of(guestpass.sql_has_any_tablo(), guestpass.sql_only_when(p_table, 'view')))::guestpass.branch];
  elsif p_scope = 'self' and guestpass.user_column(p_table) is not null then
    v_branches := array[('null::text', null, guestpass.sql_holds_callers_id(p_table, guestpass.user_column(p_table)))::guestpass.branch];
  elsif v_kind = 'referenced' and p_scope <> 'self' then
    v_branches := array(select b from guestpass.pointer_branches(p_table, p_scope, p_visited) b);
  end if;

  if coalesce(v_branches, '{}') = '{}' then
    v_branches := array[('null::' || (guestpass.primary_key(guestpass.tablo_table())).type, null, 'false')::guestpass.branch];
  end if;
  -- From Postgres 16 on, a view of one table is printed without the table's name. The empty join keeps the
  -- printed checksum the same across that upgrade.
  return (
    select guestpass.sql_policy_view('visible', p_table, string_agg(format(
      'select %s%s as guestpass_tablo from %s %s where %s',
      v_columns, b.tablo, p_table, coalesce(b.joins, 'cross join (select) one_row'), guestpass.sql_all_of(b.test, p_condition)
    ), ' union all '))
    from unnest(v_branches) b
  );
end $$;

-- A row that has both a key to the tenant and one to a tablo is seen through that tablo alone.
create function guestpass.key_branches(p_table regclass, p_scope text) returns setof guestpass.branch
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_table);
  v_key guestpass.key;
  v_test text;
begin
  if not guestpass.has_usable_keys(p_table) then
    return;
  end if;
  for v_key in select * from guestpass.tablo_keys(p_table) k where p_scope <> 'own' or guestpass.has_own_rows(k.parent) loop
    v_test := guestpass.sql_all_of(
      guestpass.sql_of_host(p_table, v_key.only_when, 'view'), guestpass.sql_only_when(p_table, 'view'),
      guestpass.sql_set_keys_lead_to_visible_rows(p_table, 'view', p_except => v_key.columns),
      guestpass.sql_all_of(variadic array(
        select distinct guestpass.sql_is_unset(p_table, k.columns) from guestpass.tablo_keys(p_table) k
        where k.columns <> v_key.columns and guestpass.has_own_rows(k.parent) and not guestpass.has_own_rows(v_key.parent)
      ))
    );
    if guestpass.is_key_of_tablo(v_key) then
      return next (format('%s.%I', v_alias, v_key.columns[1]), null, guestpass.sql_all_of(guestpass.sql_leads_to_visible_row(v_key), v_test))::guestpass.branch;
    else
      return next (
        'visible_row.guestpass_tablo',
        format('join %s visible_row on %s', guestpass.sql_visible_parents(v_key, p_scope), guestpass.sql_key_matches(v_key, v_alias, 'visible_row')), v_test
      )::guestpass.branch;
    end if;
  end loop;
end $$;

-- Members write pointers too, so only_when may ask of the tablo through which a row is reached. That tablo's
-- guests pass regardless, as they are in none of the host's tenants.
create function guestpass.pointer_branches(p_table regclass, p_scope text, p_visited regclass[]) returns setof guestpass.branch
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_table);
  v_test text := guestpass.sql_only_when(p_table, 'view');
  v_tablo_join text;
  v_key guestpass.key;
begin
  if guestpass.names_tablo(p_table, guestpass.only_when_source(p_table)) then
    v_tablo_join := format(' join %s tablo on tablo.%I = visible_row.guestpass_tablo', guestpass.tablo_table(), (guestpass.primary_key(guestpass.tablo_table())).name);
    v_test := guestpass.sql_any_of(
      v_test, coalesce('guestpass_policy.is_guest_of(visible_row.guestpass_tablo::text, ' || v_alias || '.' || quote_ident(guestpass.user_column(p_table)) || '::text)', 'false')
    );
  end if;
  for v_key in
    select * from guestpass.pointers_to(p_table) k
    where k.relation <> all (p_visited)
      and (p_scope <> 'chain' or k.relation = guestpass.tablo_table() or guestpass.sharing_kind(k.relation) = 'referenced')
  loop
    return next ('visible_row.guestpass_tablo', format(
      'join %s visible_row on %s%s', guestpass.sql_pointing_rows(v_key, p_scope, p_visited), guestpass.sql_key_matches(v_key, 'visible_row', v_alias), v_tablo_join
    ), v_test)::guestpass.branch;
  end loop;
end $$;

-- The visible rows whose key counts as a pointer. Those that are shared with the whole tenant point to nothing.
create function guestpass.sql_pointing_rows(p_key guestpass.key, p_scope text, p_visited regclass[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_visible_rows(
    p_key.relation, p_key.columns, case guestpass.sharing_kind(p_key.relation) when 'referenced' then p_scope else 'own' end,
    guestpass.sql_of_host(p_key.relation, p_key.only_when, 'view'), p_visited || p_key.parent
  );
end $$;

-- A table hangs on a referenced one only along the tablo's own chain.
create function guestpass.sql_visible_parents(p_key guestpass.key, p_scope text default 'all') returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_visible_rows(
    p_key.parent, p_key.parent_columns, case guestpass.sharing_kind(p_key.parent) when 'referenced' then 'chain' else p_scope end
  );
end $$;

-- That the key leads to a visible row of any kind, seen through the tablo p_tablo if that is given.
create function guestpass.sql_points_to_visible_row(p_key guestpass.key, p_tablo text, p_scope text default 'all', p_not_through regclass[] default '{}')
returns text
language plpgsql stable set search_path = '' as $$
declare
  v_match constant text := guestpass.sql_key_matches(p_key, guestpass.alias(p_key.relation), 'visible_row');
  v_kind constant text := guestpass.sharing_kind(p_key.parent);
begin
  return guestpass.sql_any_of(
    case when guestpass.may_show_rows(p_key.parent, 'self') then
      guestpass.sql_exists_in(guestpass.sql_visible_rows(p_key.parent, p_key.parent_columns, 'self'), v_match)
    else 'false' end,
    case when guestpass.may_show_rows(p_key.parent, p_scope) then guestpass.sql_exists_in(
      guestpass.sql_visible_rows(p_key.parent, p_key.parent_columns, p_scope, 'true', p_not_through),
      guestpass.sql_all_of(v_match, case when v_kind = 'lookup' or p_tablo is null then 'true' else 'visible_row.guestpass_tablo = ' || p_tablo end)
    ) else 'false' end
  );
end $$;

-- Views of the rows that the guest can see. Each has the columns that were asked for and guestpass_tablo, the
-- key of the tablo through which the row is seen. A row that is seen in several ways is listed several times.
--
-- A scope narrows the view:
--   'all'     every visible row, but for a person's own row in a referenced table
--   'own'     without the rows that are shared with the whole tenant
--   'chain'   of a referenced table, the rows reached from the tablo's own row, such as its list and workspace
--   'self'    of a table of people or one that share_own shares, the guest's own rows
--   'tenant'  of the table of tablos, the same as 'all', with the column guestpass_tenant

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
    when 'own' then p_scope = 'self'
    when 'lookup' then p_scope <> 'self'
    else false
  end;
end $$;

-- Names the view. Requests that mean the same get the same name.
create function guestpass.sql_visible_rows(
  p_table regclass, p_columns text[], p_scope text default 'all', p_condition text default 'true', p_visited regclass[] default '{}'
) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_kind constant text := guestpass.sharing_kind(p_table);
  v_request guestpass.row_request := (array(select distinct name from unnest(p_columns) name order by 1), p_scope, p_condition, p_visited);
begin
  if v_kind <> 'referenced' then
    v_request.visited := '{}';
    if p_scope = 'own' and not exists (
      select from guestpass.shared_relations s join guestpass.shared_keys k on k.parent = s.relation
      where s.kind = 'referenced' and k.relation = any ((select guestpass.with_ancestors(p_table))::regclass[])
    ) then
      v_request.scope := 'all';
    end if;
  end if;
  return guestpass.sql_object((
    guestpass.object_name('visible', p_table, concat(p_table, v_kind, v_request)), 'view', p_table, 'guestpass_client', null, v_request
  ));
end $$;

create function guestpass.sql_visible_rows_query(p_table regclass, p_request guestpass.row_request) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_kind constant text := guestpass.sharing_kind(p_table);
  v_columns text := (select string_agg(format('%s.%I, ', guestpass.alias(p_table), name), '') from unnest(p_request.columns) name);
  -- A look-up and a person's own row belong to no tablo. Their views do not name the type of its key, so the host can change that.
  v_type constant text := case when v_kind = 'lookup' or p_request.scope = 'self' then 'text' else (select type from guestpass.primary_key(guestpass.tablo_table())) end;
  v_branches guestpass.branch[];
begin
  if not guestpass.may_show_rows(p_table, p_request.scope) then
    v_branches := '{}';
  elsif p_table = guestpass.tablo_table() then
    v_columns := concat(v_columns, case when p_request.scope = 'tenant' then guestpass.sql_tenant_of_tablo(guestpass.tenancy()) || ' as guestpass_tenant, ' end);
    v_branches := array[(
      format('%s.%I', guestpass.alias(p_table), (guestpass.primary_key_columns(p_table))[1]), null, guestpass.sql_all_of(guestpass.sql_is_guests_tablo(), guestpass.sql_only_when(p_table, 'view'))
    )::guestpass.branch];
  elsif v_kind = 'rows' then
    v_branches := array(select b from guestpass.key_branches(p_table, p_request.scope) b);
  elsif v_kind = 'lookup' then
    v_branches := array[('null', null, guestpass.sql_all_of(guestpass.sql_has_any_tablo(), guestpass.sql_only_when(p_table, 'view')))::guestpass.branch];
  elsif p_request.scope = 'self' and guestpass.own_column(p_table) is not null then
    v_branches := array[('null', null, guestpass.sql_is_own_row(p_table, 'view'))::guestpass.branch];
  elsif p_request.scope = 'self' then
    v_branches := array[('null', null, guestpass.sql_holds_callers_id(p_table, guestpass.user_column(p_table)))::guestpass.branch];
  else
    v_branches := array(select b from guestpass.pointer_branches(p_table, p_request.scope, p_request.visited) b);
  end if;

  -- From Postgres 16 on, a view of one table is printed without the table's name. The empty join keeps the
  -- printed checksum the same across that upgrade.
  return (
    select string_agg(format(
      'select %s%s::%s as guestpass_tablo from %s %s where %s',
      v_columns, b.tablo, v_type, p_table, coalesce(b.joins, 'cross join (select) one_row'), guestpass.sql_all_of(b.test, p_request.condition)
    ), ' union all ')
    from unnest(coalesce(nullif(v_branches, '{}'), array[('null', null, 'false')::guestpass.branch])) b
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
        format('join %s visible_row on %s', guestpass.sql_visible_parents(v_key, p_scope), guestpass.sql_key_matches(v_key, v_alias, 'visible_row')),
        guestpass.sql_all_of(v_test, guestpass.sql_has_tenant_of(p_table, 'visible_row.guestpass_tablo'))
      )::guestpass.branch;
    end if;
  end loop;
end $$;

-- One branch for all the pointers that compare alike, so that the tests are written once. Members write pointers too,
-- so the row must be of the tenant of the tablo through which it is reached, and only_when may ask of that tablo.
create function guestpass.pointer_branches(p_table regclass, p_scope text, p_visited regclass[]) returns setof guestpass.branch
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_tablos constant regclass := guestpass.tablo_table();
  v_in_tenant constant text := guestpass.sql_referenced_in_tenant(v_tenancy, p_table, p_is_parent => p_scope = 'chain');
  v_only_when text := guestpass.sql_only_when(p_table, 'view');
  v_joins text;
begin
  if guestpass.names_tablo(p_table, guestpass.only_when_source(p_table)) then
    v_joins := format(' join %s tablo on tablo.%I = visible_row.guestpass_tablo', v_tablos, (guestpass.primary_key(v_tablos)).name);
    -- That tablo's guests pass regardless, as they are in none of the host's tenants.
    v_only_when := guestpass.sql_any_of(v_only_when, guestpass.sql_is_guest_there(p_table));
  end if;
  return query
    with pointer as materialized (
      select k as key, k.parent_columns, format(
        'select %s, guestpass_tablo from %s', guestpass.quoted_list(k.columns), guestpass.sql_pointing_rows(k, p_scope, p_visited)
      ) as query, array(
        select concat(a.atttypid, ' ', a.attcollation) from unnest(k.columns) name join pg_attribute a on (a.attrelid, a.attname) = (k.relation, name::name)
      ) as types, row_number() over () as place
      from guestpass.pointers_to(p_table) k
      where k.relation <> all (p_visited) and (p_scope <> 'chain' or guestpass.is_on_chain(v_tenancy, k))
    )
    select 'visible_row.guestpass_tablo', concat(
      'join (', string_agg(p.query, ' union all ' order by p.place), ') visible_row on ',
      guestpass.sql_key_matches((array_agg(p.key order by p.place))[1], 'visible_row', guestpass.alias(p_table)), v_joins
    ), guestpass.sql_all_of(v_only_when, guestpass.sql_mostly_true(v_in_tenant))
    from pointer p group by p.parent_columns, p.types order by min(p.place);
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

-- That the key leads to a visible row of any kind. p_through is a condition on visible_row.guestpass_tablo, the tablo
-- through which the row is seen, and is not asked of a row that belongs to none.
create function guestpass.sql_points_to_visible_row(p_key guestpass.key, p_through text, p_scope text default 'all', p_not_through regclass[] default '{}')
returns text
language plpgsql stable set search_path = '' as $$
declare
  v_match constant text := guestpass.sql_key_matches(p_key, guestpass.alias(p_key.relation), 'visible_row');
begin
  return guestpass.sql_any_of(
    case when guestpass.may_show_rows(p_key.parent, 'self') then
      guestpass.sql_exists_in(guestpass.sql_visible_rows(p_key.parent, p_key.parent_columns, 'self'), v_match)
    else 'false' end,
    case when guestpass.may_show_rows(p_key.parent, p_scope) then guestpass.sql_exists_in(
      guestpass.sql_visible_rows(p_key.parent, p_key.parent_columns, p_scope, 'true', p_not_through),
      guestpass.sql_all_of(v_match, case when guestpass.sharing_kind(p_key.parent) = 'lookup' then 'true' else p_through end)
    ) else 'false' end
  );
end $$;

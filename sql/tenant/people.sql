-- Who belongs to a tenant.

-- The column that holds a user's id, in auth.users or a table of people, whether or not that is shared.
create function guestpass.person_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if p_table = 'auth.users'::regclass then
    return 'id';
  end if;
  return coalesce(guestpass.user_column(p_table), guestpass.user_primary_key(p_table));
end $$;

create function guestpass.is_of_people(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.person_column(p_table) is not null;
end $$;

-- The table that says who belongs to a tenant: the declared one, or else a shared table of people that leads to a tenant.
create function guestpass.membership_table(p_tenancy guestpass.tenancy) returns regclass
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(p_tenancy.members, (
    select s.relation from guestpass.shared_relations s
    where case when s.kind = 'referenced' and guestpass.user_column(s.relation) is not null then
      exists (select from guestpass.tenant_routes(p_tenancy, s.relation) r where r.is_required)
    end
    order by s.relation::text limit 1
  ));
end $$;

-- The key from a row of that table to its member. It has no parent where the column is a user's id with no foreign key.
-- Null unless one column stands out: by a unique index, which invited_by lacks, or else by its name.
create function guestpass.member_key(p_tenancy guestpass.tenancy) returns guestpass.key
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.membership_table(p_tenancy);
  v_keys guestpass.key[];
begin
  if guestpass.is_of_people(v_table) then
    return (v_table, array[guestpass.person_column(v_table)], null::regclass, null::text[], false, null::text, null::text);
  end if;
  v_keys := array(
    select (v_table, array[name], k.parent, k.parent_columns, false, null, null)::guestpass.key
    from unnest(guestpass.column_names(v_table)) name
    cross join lateral (select name ~* '^(auth_?)?(user|profile|member|person)(_?id)?$') named (is_like_user)
    left join lateral (select * from guestpass.keys_of(v_table) each where each.columns = array[name] and each.only_when is null limit 1) k on true
    where name <> all (guestpass.tenant_columns(p_tenancy, v_table)) and case
      when k.parent is null then named.is_like_user and guestpass.can_hold_user_id(v_table, name)
      -- The table of people may be one only by a user_column that a later call names.
      else named.is_like_user or (guestpass.user_id_column(k.parent) is not null and name !~* '(_by|By)$')
    end
    order by named.is_like_user desc, exists (
      select from pg_index i where i.indrelid = v_table and i.indisunique and name = any (guestpass.column_names(v_table, i.indkey::smallint[]))
    ) desc
    fetch first row with ties
  );
  return case when cardinality(v_keys) = 1 then v_keys[1] end;
end $$;

-- Like person_column, and also for a table that is not shared yet and has one row for each user.
create function guestpass.user_id_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(guestpass.person_column(p_table), (
    select min(k.columns[1]) from guestpass.keys_of(p_table) k
    where k.parent = 'auth.users'::regclass and guestpass.is_unique(p_table, k.columns) having count(*) = 1
  ));
end $$;

create function guestpass.require_members(p_tenancy guestpass.tenancy) returns void
language plpgsql stable set search_path = '' as $$
begin
  if p_tenancy.members is null then
    return;
  elsif not exists (select from guestpass.tenant_routes(p_tenancy, p_tenancy.members)) then
    raise 'members => % has no column % and no key that leads to the tenant. Name another table, or a view with the columns % and user_id.',
      quote_literal(p_tenancy.members), p_tenancy.path[cardinality(p_tenancy.path)], p_tenancy.path[cardinality(p_tenancy.path)];
  elsif (guestpass.member_key(p_tenancy)).relation is null then
    raise 'members => % has no one column that says who the member is. Declare it with guestpass.link(%, ''<column>'', ''auth.users''), or name a view with the columns % and user_id.',
      quote_literal(p_tenancy.members), quote_literal(p_tenancy.members), p_tenancy.path[cardinality(p_tenancy.path)];
  end if;
end $$;

-- The column's value as a uuid.
create function guestpass.sql_user_id(p_table regclass, p_column text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    case when (guestpass.column_type(p_table, p_column)).oid = 'uuid'::regtype then '%s.%I' else 'guestpass_policy.as_key(%s.%I::text, null::uuid)' end,
    guestpass.alias(p_table), p_column
  );
end $$;

-- The id of the user that the key leads to.
create function guestpass.sql_user_id_by(p_key guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.user_id_column(p_key.parent) is null or p_key.parent_columns = array[guestpass.user_id_column(p_key.parent)] then
    return guestpass.sql_user_id(p_key.relation, p_key.columns[1]);
  end if;
  return format(
    '(select %s from %s where %s)', guestpass.sql_user_id(p_key.parent, guestpass.user_id_column(p_key.parent)), p_key.parent,
    guestpass.sql_key_matches(p_key, guestpass.alias(p_key.relation), guestpass.alias(p_key.parent))
  );
end $$;

-- That the user, a uuid, belongs to the tenant, a text. With a null p_tenant, to any. It needs the owner's rights.
create function guestpass.sql_is_member(p_tenancy guestpass.tenancy, p_user_id text, p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_key constant guestpass.key := guestpass.member_key(p_tenancy);
  v_routes constant guestpass.route[] := array(select r from guestpass.tenant_routes(p_tenancy, v_key.relation) r where v_key.relation is not null);
  v_last constant guestpass.key := p_tenancy.steps[cardinality(p_tenancy.steps)];
  v_type constant oid := (guestpass.column_type(v_last.relation, v_last.columns[1])).oid;
begin
  return guestpass.sql_any_of(
    case
      when not p_tenancy.is_user or p_tenant is null then 'false'
      when v_last.parent is null or v_last.parent_columns = array[guestpass.person_column(v_last.parent)] then format('%s::text = %s', p_user_id, p_tenant)
      else format(
        'exists (select from (select %s, %s) sought (user_id, tenant), %s where %s = sought.user_id and %s.%I::text = sought.tenant)', p_user_id, p_tenant,
        v_last.parent, guestpass.sql_user_id(v_last.parent, guestpass.person_column(v_last.parent)), guestpass.alias(v_last.parent), v_last.parent_columns[1]
      )
    end,
    -- What is sought comes first, where the name of the table of members cannot hide a row of that table outside.
    case when v_routes = '{}' then 'false' else format(
      'exists (select from (select %s, %s) sought (user_id, tenant), %s where %s = sought.user_id and %s)',
      p_user_id, coalesce(p_tenant, 'null::text'), v_key.relation, guestpass.sql_user_id_by(v_key),
      case
        when p_tenant is null then guestpass.sql_routes_give_another(v_routes, 'sought.tenant')
        -- Compared in the column's own type, so that an index which begins with it can serve.
        when cardinality(v_routes) = 1 and (v_routes[1]).steps = '{}' and (guestpass.column_type(v_key.relation, (v_routes[1]).column_name)).oid = v_type
          then format('%s.%I = sought.tenant::%s', guestpass.alias(v_key.relation), (v_routes[1]).column_name, format_type(v_type, -1))
        else guestpass.sql_routes_give(v_routes, 'sought.tenant')
      end
    ) end
  );
end $$;

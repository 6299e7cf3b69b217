-- Guessing the tenant, and the table of its members. p_policies has each table's select_branches, by its oid.

-- The paths that are left when the host's policies have been asked. More than one means that a person must choose.
create function guestpass.likely_tenancies(p_policies jsonb, p_keys guestpass.key[]) returns guestpass.tenancy[]
language plpgsql stable set search_path = '' as $$
declare
  v_tablos constant regclass := guestpass.tablo_table();
  v_paths guestpass.tenancy[] := array(
    select guestpass.tenancy_of(path) from (
      -- A path may end in a look-up, such as the tenant's plan.
      select c.path[1:max(place)] from guestpass.tenant_candidates() c, generate_subscripts(c.steps, 1) place
      where not c.is_user and (
        guestpass.is_named_like_tenant(btrim(guestpass.alias((c.steps[place]).parent), '"'))
        or guestpass.ties_row_to_caller(p_policies -> (c.steps[place]).parent::oid::text)
        or guestpass.is_named_like_tenant(c.path[place])
      )
      group by c.path
      union
      select array[name] from unnest(guestpass.column_names(v_tablos)) name
      where guestpass.is_named_like_tenant(name) and not exists (select from guestpass.keys_of(v_tablos) k where name = any (k.columns))
    ) hit (path) order by path
  );
begin
  if v_paths = '{}' and guestpass.ties_row_to_caller(p_policies -> v_tablos::oid::text) then
    v_paths := array(
      select guestpass.tenancy_of(array[name]) from unnest(guestpass.column_names(v_tablos)) name
      where name ~* '^(user|owner)_?id$' or exists (
        select from unnest(p_keys) k
        where (k.relation, k.columns) = (v_tablos, array[name]) and (guestpass.is_of_people(k.parent) or guestpass.likely_user_column(k.parent) is not null)
      )
    );
  end if;
  v_paths := array(
    select t from unnest(v_paths) t order by guestpass.is_read_by_policy(t.steps[1], p_policies) desc fetch first row with ties
  );
  -- Of several ways to one table, a tablo's own required key to it is the one to go by.
  return array(
    select t from unnest(v_paths) t
    order by cardinality(t.path) = 1 and guestpass.is_required_key(t.steps[1]) and not exists (
      select from unnest(v_paths) other where other.path <> t.path and (cardinality(other.path) = 1 or other.tenants is distinct from t.tenants)
    ) desc
    fetch first row with ties
  );
end $$;

create function guestpass.ties_row_to_caller(p_branches jsonb) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return exists (
    select from jsonb_array_elements(p_branches) branch where guestpass.names_caller(branch) and branch @? '$[*].columns[*] ? (@.is_row == true)'
  );
end $$;

create function guestpass.is_read_by_policy(p_key guestpass.key, p_policies jsonb) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from jsonb_path_query(p_policies -> p_key.relation::oid::text, '$[*][*].columns[*]') c
    where (c ->> 'relation')::oid = p_key.relation and c ->> 'name' = any (p_key.columns)
  );
end $$;

-- The tables that say who belongs to the tenant or to a tablo: those that the policies of p_core read, or that are named so.
create function guestpass.likely_memberships(p_policies jsonb, p_keys guestpass.key[], p_core regclass[]) returns regclass[]
language plpgsql stable set search_path = '' as $$
declare
  v_stem constant text := (
    select '(tenant|org|organi[sz]ation|workspace|team|account|company|' || string_agg(regexp_replace(guestpass.snake_case(relname), 's$', ''), '|') || ')s?'
    from pg_class where oid = any (p_core)
  );
  v_read constant oid[] := array(
    select (id #>> '{}')::oid from unnest(p_core) each, jsonb_path_query(p_policies -> each::oid::text, '$[*][*].relations[*]') id
  );
begin
  return array(
    select c.oid::regclass from pg_class c, guestpass.snake_case(c.relname) name
    where c.relkind in ('r', 'p') and guestpass.is_hosts_schema(c.relnamespace) and c.oid <> all (p_core) and case
      when c.oid = any (v_read) or name ~ format('^(%1$s_)?(member|membership|collaborator)s?$|^%1$s_(users?|people|roles)$|^users?_%1$s$', v_stem) then
        not guestpass.has_word(name, 'admin|owner|manager|invit\w*|request') and guestpass.likely_user_column(c.oid) is null
        and exists (
          select from unnest(guestpass.column_names(c.oid)) each left join unnest(p_keys) k on (k.relation, k.columns) = (c.oid, array[each])
          having bool_or(coalesce(k.parent = any (p_core), guestpass.is_named_like_tenant(each)))
            and bool_or(each ~* '^(auth_?)?(user|profile|member|person)(_?id)?$' or (each !~* 'by$' and guestpass.is_of_people(k.parent)))
            -- A key to a team or a channel makes it a list of only some members.
            and bool_and(
              k.parent is null or k.parent = any (p_core) or not guestpass.is_required_key(k) or guestpass.user_id_column(k.parent) is not null
              or guestpass.likely_user_column(k.parent) is not null or guestpass.has_word(each, 'role')
            )
        )
    end
    order by 1
  );
end $$;

-- A table of the tenant's members comes first. One of each tablo's members serves unless people carry their tenant themselves.
create function guestpass.likely_members(p_tenancy guestpass.tenancy, p_memberships regclass[], p_people regclass[]) returns regclass
language plpgsql stable set search_path = '' as $$
begin
  return (
    select each from unnest(p_memberships) each, guestpass.tenant_routes(p_tenancy, each) r
    where (guestpass.member_key(guestpass.tenancy_of(p_tenancy.path, each))).relation is not null
      and (r.steps = '{}' or not exists (select from unnest(p_people) person where guestpass.tenant_columns(p_tenancy, person) <> '{}'))
    order by exists (select from guestpass.keys_of(each) k where k.parent = guestpass.tablo_table()), cardinality(r.steps), each::text !~* 'member', each::text
    limit 1
  );
end $$;

create function guestpass.tenant_suggestion(p_tenancy guestpass.tenancy, p_choices guestpass.tenancy[]) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  if p_tenancy.path is null then
    return guestpass.note(format(
      'Which is the tenant of a row of %s? Your policies do not say. Run one of these and ask again, as nothing that needs the tenant is suggested until then: %s',
      guestpass.tablo_table(), (select string_agg(guestpass.sql_set_tenant_call(t), ' ') from unnest(p_choices) t)
    ));
  end if;
  return (guestpass.sql_set_tenant_call(p_tenancy), case
    when p_tenancy.path = '{}' then 'No key leads from a tablo to a tenant. This says that the app has only one, so a member may point a client to any row. If it has several, name the column.'
    when p_tenancy.is_user then 'A tablo belongs to no organisation, so its owner is taken for the tenant.'
    when not guestpass.is_required_key(p_tenancy.steps[1]) then format('A tablo whose %I is null has no tenant, and shows no member and no row of a tenant.', p_tenancy.path[1])
  end, null::regclass, null::text[]);
end $$;

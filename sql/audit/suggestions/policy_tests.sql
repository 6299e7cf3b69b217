-- Which tables the host's policies show to some members only. A client must not get what a plain member lacks.

create type guestpass.policy_branch as (
  relation regclass,
  -- What it asks beyond membership of the tenant or the tablo.
  tests text[],
  -- The other tables that it reads. Their own policies count as well.
  reads regclass[],
  -- 3 if it looks the caller up among the members, 2 if it ties the caller to the row otherwise, 1 if it asks about
  -- the caller alone, and 0 if it does not ask about them.
  closeness integer
);

-- The reason for each such table, by its oid. p_policies has each table's select_branches, and p_core the table of
-- tablos and those on the way to the tenant.
create function guestpass.restricted_tables(
  p_policies jsonb, p_keys guestpass.key[], p_core regclass[], p_memberships regclass[], p_tenancy guestpass.tenancy
) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_rosters constant regclass[] := p_memberships || array(select each::regclass from jsonb_object_keys(p_policies) id, cast(id as oid) each where guestpass.likely_user_column(each) is not null);
  v_kinds constant jsonb := (
    select jsonb_object_agg(c::text, guestpass.column_kind(
      c, array(select k from unnest(p_keys) k where k.relation = c.relation), c.relation in (select k.parent from unnest(p_keys) k), p_core, v_rosters
    ))
    from (select distinct jsonb_path_query(p_policies, '$.*[*][*].columns[*]')) used (value), jsonb_populate_record(null::guestpass.term_column, used.value) c
  );
  v_branches constant guestpass.policy_branch[] := array(
    select guestpass.judged_branch(p.key::oid, branch, v_kinds, p_core || v_rosters, p_tenancy)
    from jsonb_each(p_policies) p, jsonb_array_elements(p.value) branch
  );
  v_restricted jsonb := '{}'::jsonb;
  v_found jsonb;
begin
  loop
    with branches as (
      select b.relation, b.closeness, b.tests || array(select each::text from unnest(b.reads) each where v_restricted ? each::oid::text) as tests
      from unnest(v_branches) b
    ),
    -- Whatever the table of tablos asks of its members is membership too, be it ownership or a role.
    membership as (
      select tests from branches where relation = guestpass.tablo_table() and closeness > 0 order by closeness desc fetch first row with ties
    )
    select jsonb_object_agg(id, coalesce(
      (
        select format('Your policy does not show it to every member: it tests %s.', array_to_string(array(select distinct unnest(b.tests) order by 1 limit 3), ', '))
        from branches b where b.relation = id::oid order by cardinality(b.tests), b.tests limit 1
      ),
      'No policy of yours lets a member read it.'
    ))
    into v_found
    from jsonb_object_keys(p_policies) id
    where not v_restricted ? id and id::oid <> guestpass.tablo_table() and id::oid not in (select relation from branches where tests = '{}')
      and not coalesce((select bool_and(exists (select from branches b where b.relation = id::oid and b.tests <@ m.tests)) from membership m), false);
    exit when v_found is null;
    v_restricted := v_restricted || v_found;
  end loop;
  return v_restricted;
end $$;

-- p_kinds has the column_kind of each column. A policy reads the tables of p_known to learn who is a member.
create function guestpass.judged_branch(p_table regclass, p_branch jsonb, p_kinds jsonb, p_known regclass[], p_tenancy guestpass.tenancy)
returns guestpass.policy_branch
language plpgsql stable set search_path = '' as $$
declare
  v_terms constant guestpass.policy_term[] := array(select t from jsonb_populate_recordset(null::guestpass.policy_term, p_branch) t);
  v_reads constant regclass[] := array(select distinct unnest(t.relations)::regclass from unnest(v_terms) t);
  v_columns constant guestpass.term_column[] := array(select distinct c from unnest(v_terms) t, unnest(t.columns) c);
  v_finds_members constant boolean := exists (select from unnest(v_columns) c where p_kinds ->> c::text = 'membership');
begin
  return (
    p_table,
    array_remove(array(select guestpass.term_test(t, p_kinds, v_finds_members, p_tenancy) from unnest(v_terms) t), null)
      -- What a view asks is not read.
      || array(select each::text from unnest(v_reads) each where each <> all (p_known) and guestpass.is_view(each)),
    array(select each from unnest(v_reads) each where each <> all (p_known || p_table)),
    case
      when not guestpass.names_caller(p_branch) then 0
      when v_finds_members then 3
      when exists (select from unnest(v_columns) c where c.is_row) then 2
      else 1
    end
  );
end $$;

create function guestpass.names_caller(p_branch jsonb) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return exists (select from jsonb_array_elements(p_branch) term where term ->> 'sql' ~ '\m(uid|jwt|auth\.email|current_setting) ?[[{]');
end $$;

-- What a policy learns from a column:
--   'state'       whether a row or a membership is still there, or which table a polymorphic key points to
--   'membership'  which tenant or tablo a member belongs to
--   'person'      whose row of people this is, which is a test unless that person is looked up among the members
--   'member'      whose membership this is
--   'join'        the way from a row to its tablo or its tenant
--   'test'        anything else
-- p_keys are those of its table, and p_rosters the tables of people and of memberships.
create function guestpass.column_kind(p_column guestpass.term_column, p_keys guestpass.key[], p_is_parent boolean, p_core regclass[], p_rosters regclass[])
returns text
language plpgsql stable set search_path = '' as $$
declare
  v_name constant text := guestpass.snake_case(p_column.name);
  v_parents constant regclass[] := array(select k.parent from unnest(p_keys) k where p_column.name = any (k.columns));
  v_is_of_caller constant boolean := p_column.relation = any (p_rosters) and not p_column.is_row;
begin
  if guestpass.is_named_like_deletion(v_name)
    or (p_column.relation = any (p_rosters || p_core) and not p_column.is_row
      and v_name ~ '^(is_)?(status|state|active|enabled|disabled|accepted|joined|left|revoked|suspended|banned|deactivated|expires)(_at)?$')
    or (p_column.is_row and p_column.name in (select type_column from guestpass.polymorphic_columns(p_column.relation)))
  then
    return 'state';
  elsif p_column.name = guestpass.likely_user_column(p_column.relation) then
    return case when v_is_of_caller then 'member' else 'person' end;
  elsif v_is_of_caller and (v_parents && p_core or (v_parents = '{}' and guestpass.is_named_like_tenant(v_name))) then
    return 'membership';
  elsif v_parents && (p_rosters || 'auth.users'::regclass) and not v_parents && p_core or v_name ~ '^(user|profile|member)_id$' then
    return case when v_is_of_caller and v_name !~ '_by(_id)?$' then 'member' else 'test' end;
  elsif p_column.is_row and not v_parents && p_core and (
    -- A row in which this key is null would be shared by another, and this policy would not admit it.
    select bool_or(p_column.name = any (k.columns) and not guestpass.is_required_key(k)) and bool_or(guestpass.is_required_key(k) and k.parent = guestpass.tablo_table())
    from unnest(p_keys) k where k.only_when is null
  ) then
    return 'test';
  elsif v_parents && p_core or (v_parents <> '{}' and not v_is_of_caller) or (v_parents = '{}' and guestpass.is_named_like_tenant(v_name))
    or (array[p_column.name] = guestpass.primary_key_columns(p_column.relation) and (p_is_parent or p_column.is_row or p_column.relation = any (p_core || p_rosters)))
    or p_column.name in (select id_column from guestpass.polymorphic_columns(p_column.relation))
  then
    return 'join';
  end if;
  return 'test';
end $$;

-- What the term asks, in words that are the same wherever it stands. Null if it only joins.
create function guestpass.term_test(p_term guestpass.policy_term, p_kinds jsonb, p_finds_members boolean, p_tenancy guestpass.tenancy) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_sql constant text := regexp_replace(p_term.sql, 'is not (null|distinct from)|limit \d+', '', 'g');
  v_has_operand constant boolean := p_term.columns <> '{}' or p_term.calls <> '{}' or v_sql ~ '\{';
  v_tested constant text[] := array(
    select distinct case
      when p_tenancy.is_user and (c.name = p_tenancy.column_name or (c.is_row and c.name ~* '^(user|owner)_?id$')) then 'who owns the row'
      else format('%s.%I', guestpass.alias(c.relation), c.name)
    end
    from unnest(p_term.columns) c where case p_kinds ->> c::text
      when 'test' then true
      when 'person' then not p_finds_members
      when 'join' then v_sql ~ '= auth\.uid\[|auth\.uid\[\] =' and c.name is distinct from p_tenancy.column_name
    end
    order by 1
  );
  v_constants constant text[] := array(
    select distinct hit[1] from regexp_matches(v_sql, '''\w+''|(?<![\w{$])\d+(?![\w}])|(?<=[[,>] ?)true(?=[],])', 'g') hit
    where case when hit[1] ~ '^\d' then v_has_operand when hit[1] = 'true' then p_term.calls <> '{}' else
      -- The claims and settings that say who is signed in, and to which tenant.
      hit[1] !~ '^''(authenticated|(request_jwt_claim_)?sub|request_jwt_claims|(app|user)_metadata|\w+_ids?_?)''$'
      and not guestpass.is_named_like_tenant(btrim(hit[1], '''')) and not (hit[1] = '''role''' and v_sql ~ '''authenticated''')
    end
    order by 1
  );
  v_is_negated constant boolean := v_has_operand and v_sql ~ '\mnot\M|<>|!=|\mis (null|false|distinct)\M|= ?false\M';
begin
  if v_tested = '{}' and (
    (v_constants = '{}' and not v_is_negated) or (p_term.calls = '{}' and exists (select from unnest(p_term.columns) c where p_kinds ->> c::text = 'state'))
  ) then
    return null;
  end if;
  return array_to_string(
    case when v_is_negated then '{not}'::text[] end || case when v_constants <> '{}' or v_tested = '{}' then p_term.calls end || v_tested || v_constants, ' '
  );
end $$;

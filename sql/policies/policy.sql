-- The set of policies that a shared table gets, as SQL text.

create type guestpass.policy as (
  -- What guestpass.policy_name takes.
  purpose text,
  -- What follows `create policy <name> on <table>`.
  definition text
);

create function guestpass.policy_names_by_purpose() returns jsonb
language plpgsql immutable set search_path = '' as $$
begin
  return '{
    "permit": "guestpass: shared with clients",
    "rows": "guestpass: clients keep to their tablos",
    "hint": "guestpass: index hint, which hides no row",
    "insert": "guestpass: what clients may insert",
    "update": "guestpass: what clients may update",
    "delete": "guestpass: what clients may delete",
    "guard": "guestpass: shut if a policy is missing",
    "members": "guestpass: members read files as guests",
    "members insert": "guestpass: members add files as guests",
    "members update": "guestpass: members replace files as guests",
    "members delete": "guestpass: members delete files as guests"
  }'::jsonb;
end $$;

create function guestpass.policy_names() returns name[]
language plpgsql immutable set search_path = '' as $$
begin
  return array(select value::name from jsonb_each_text(guestpass.policy_names_by_purpose()));
end $$;

create function guestpass.policy_name(p_purpose text) returns name
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.policy_names_by_purpose() ->> p_purpose;
end $$;

create function guestpass.our_policies(p_table regclass) returns setof pg_policy
language plpgsql stable set search_path = '' as $$
begin
  return query select * from pg_policy where polrelid = p_table and polname = any (guestpass.policy_names());
end $$;

-- A restrictive policy. The purpose 'hint' is for reads, a command for that command, and any other for all.
create function guestpass.restriction(p_purpose text, p_test text, p_new_row_test text default null) returns guestpass.policy
language plpgsql immutable set search_path = '' as $$
begin
  return (p_purpose, concat(
    'as restrictive for ', case when p_purpose in ('insert', 'update', 'delete') then p_purpose when p_purpose = 'hint' then 'select' else 'all' end,
    ' to guestpass_client ', case when p_purpose = 'insert' then 'with check (' else 'using (' end, p_test, ')',
    ' with check (' || p_new_row_test || ')'
  ));
end $$;

create function guestpass.shared_tables() returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation from guestpass.shared_relations s where (select c.relkind <> 'v' from pg_class c where c.oid = s.relation)
    union all
    select to_regclass('storage.objects') where to_regclass('storage.objects') is not null and exists (select from guestpass.shared_buckets);
end $$;

create function guestpass.table_policies(p_table regclass) returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.read_policies(p_table) || guestpass.write_rule_policies(p_table);
end $$;

-- The permissive policy is always true, which folds away the host's policies that have no `to` clause, so
-- restrictive ones hold the tests. The host's `drop … cascade` can take one of those. The guard names no
-- column and so remains, to shut the table. The permissive policy calls the same function to go when it goes.
-- Supabase's advisors warn of each command that has two permissive policies, so it covers writes only where one can pass.
create function guestpass.sql_create_policies(p_table regclass, p_policies guestpass.policy[]) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_is_whole constant text := format('guestpass_policy.has_policies(%L, %s)', p_table, cardinality(p_policies) + 2);
  v_may_write constant text := guestpass.sql_may_write(p_table);
begin
  return (
    select string_agg(format('create policy %I on %s %s', guestpass.policy_name(p.purpose), p_table, p.definition), E';\n')
    from unnest(p_policies || array[
      ('permit', format('for %s to guestpass_client using (true or %s)', case v_may_write when 'false' then 'select' else 'all' end, v_is_whole))::guestpass.policy,
      guestpass.restriction('guard', format('(select %s)', v_is_whole), guestpass.sql_all_of(format('(select %s)', v_is_whole), v_may_write))
    ]) p
  );
end $$;

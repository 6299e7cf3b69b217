-- Writing the grants and policies from the records of what is shared.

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
    "members": "guestpass: members read files as guests"
  }';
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

-- One table's rule can change another's policies, so all are worked out, and those that differ are replaced.
-- p_subject is the table that the host's call named: its grants are written too, and the call fails if it
-- leaves that table, or one that was sound, without policies. Any other such table is shut with a warning,
-- so that an earlier fault never blocks an unshare or an upgrade.
create function guestpass.write_sharing(p_subject regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_required regclass[];
  v_has_changed boolean;
  v_table regclass;
begin
  select p_subject || array_agg(w.relation) filter (where p_subject is not null and w.problem is null and w.checksums && today),
    bool_or(w.checksums[1] <> today[1])
  into v_required, v_has_changed
  from guestpass.written_policies w, guestpass.checksums(w.relation) today;

  perform guestpass.follow_tablo_key_type();
  perform guestpass.add_later_links();
  perform guestpass.parse_lost_expressions();
  perform guestpass.grant_helpers();
  perform guestpass.end_storage_grants();

  -- A view is reused by its name. After a rename or a change by hand it may no longer be what its name says.
  if v_has_changed then
    perform guestpass.drop_policies(relation) from unnest(array(select w.relation from guestpass.written_policies w)) relation;
    perform guestpass.drop_unused_objects();
  end if;
  perform guestpass.drop_policies(relation) from unnest(array(
    select w.relation from guestpass.written_policies w except select guestpass.shared_tables()
  )) relation;

  for v_table in select each from guestpass.shared_tables() each order by each = p_subject desc, each::text loop
    begin
      perform guestpass.write_policies(v_table, guestpass.read_policies(v_table) || guestpass.write_rule_policies(v_table), null);
    exception when others then
      if v_table = any (v_required) then
        raise;
      end if;
      perform guestpass.shut_table(v_table, sqlerrm);
    end;
  end loop;

  perform guestpass.write_grants(p_subject);
  perform guestpass.drop_unused_objects();
  perform guestpass.take_column_snapshots();
end $$;

-- For a host whose audit found a table's policies or grants changed.
create function guestpass.rewrite_policies(relation regclass) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  perform guestpass.write_sharing(relation);
end $$;

create function guestpass.shared_tables() returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select relation from guestpass.shared_relations where not guestpass.is_view(relation) and guestpass.alias(relation) is not null
    union all
    select to_regclass('storage.objects') where to_regclass('storage.objects') is not null and exists (select from guestpass.shared_buckets);
end $$;

-- Reads stay if they can.
create function guestpass.shut_table(p_table regclass, p_problem text) returns void
language plpgsql set search_path = '' as $$
declare
  v_no_writes constant guestpass.policy[] := array(
    select guestpass.restriction(command, 'false') from unnest('{insert, update, delete}'::text[]) command
  );
begin
  perform guestpass.write_policies(p_table, guestpass.read_policies(p_table) || v_no_writes, p_problem);
  raise warning 'Clients can no longer write %: %', p_table, p_problem;
exception when others then
  perform guestpass.write_policies(p_table, array[guestpass.restriction('rows', 'false')], p_problem);
  raise warning 'Clients can no longer read %: %', p_table, p_problem;
end $$;

-- The permissive policy is always true, which folds away the host's policies that have no `to` clause, so
-- restrictive ones hold the tests. The host's `drop … cascade` can take one of those. The guard names no
-- column and so remains, to shut the table. The permissive policy calls the same function to go when it goes.
create function guestpass.write_policies(p_table regclass, p_policies guestpass.policy[], p_problem text) returns void
language plpgsql set search_path = '' as $$
declare
  v_is_whole constant text := format('guestpass_policy.has_policies(%L, %s)', p_table, cardinality(p_policies) + 2);
  v_script constant text := (
    select string_agg(format('create policy %I on %s %s', guestpass.policy_name(p.purpose), p_table, p.definition), E';\n')
    from unnest(p_policies || array[
      ('permit', format('to guestpass_client using (true or %s)', v_is_whole))::guestpass.policy,
      guestpass.restriction('guard', format('(select %s)', v_is_whole), concat_ws(' and ', format('(select %s)', v_is_whole), nullif(guestpass.sql_may_write(p_table), 'true')))
    ]) p
  );
begin
  perform guestpass.create_named_objects(v_script);
  if not exists (select from guestpass.written_policies where relation = p_table and source_digest = md5(v_script)) then
    perform guestpass.drop_policies(p_table);
    perform guestpass.execute_as_written(v_script);
    insert into guestpass.written_policies values (p_table, md5(v_script), guestpass.checksums(p_table), p_problem);
  end if;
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

create function guestpass.drop_policies(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_name name;
begin
  foreach v_name in array array(select polname from guestpass.our_policies(p_table)) loop
    execute format('drop policy %I on %s', v_name, p_table);
  end loop;
  delete from guestpass.written_policies where relation = p_table;
end $$;

-- The adapter of `guestpass init` casts an id to the key's type, which the host may have changed.
create function guestpass.follow_tablo_key_type() returns void
language plpgsql set search_path = '' as $$
declare
  v_type constant text := (guestpass.primary_key(guestpass.tablo_table())).type;
begin
  if guestpass.has_stale_tablo_key() then
    drop function guestpass_host.tablo_key;
    execute format(
      'create function guestpass_host.tablo_key(p_tablo_id text) returns %s language plpgsql stable set search_path = public, extensions, pg_temp as %L',
      v_type, format('begin return p_tablo_id::%s; exception when data_exception or integrity_constraint_violation then return null; end', v_type)
    );
    revoke all on function guestpass_host.tablo_key from public, anon, authenticated;
  end if;
end $$;

create function guestpass.has_stale_tablo_key() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.has_init_adapter() and exists (
    select from pg_proc p, guestpass.primary_key(guestpass.tablo_table()) key
    where p.oid = to_regproc('guestpass_host.tablo_key') and substring(p.prosrc from '^begin return p_tablo_id::(.*); exception') <> key.type
  );
end $$;

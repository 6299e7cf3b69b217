-- Writing the grants and policies from the records of what is shared.

-- Ends each sharing call. p_subject is the table that the call named, and p_tables are those whose policies the call can
-- have changed, or null for all.
create function guestpass.write_sharing(p_subject regclass, p_tables regclass[] default null) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_shut guestpass.written_policies;
begin
  perform guestpass.write_tables(p_subject, p_tables);
  for v_shut in select * from guestpass.written_policies where problem is not null order by relation::text loop
    raise warning 'Clients can no longer % %: %', case when v_shut.is_readable then 'write' else 'read' end, v_shut.relation, v_shut.problem;
  end loop;
end $$;

-- Works out the policies, and replaces those that differ. It fails if that leaves the subject, or a table that was sound,
-- without policies. Without a subject such a table is shut instead, so that a fault never blocks an unshare or an upgrade.
create function guestpass.write_tables(p_subject regclass, p_tables regclass[]) returns void
language plpgsql set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_shut constant regclass[] := array(select relation from guestpass.written_policies where problem is not null);
  v_linked constant regclass[] := guestpass.add_later_links();
  v_tables constant regclass[] := case when p_tables is not null and v_linked = '{}' then p_tables || v_shut || p_subject end;
  v_table regclass;
begin
  perform guestpass.parse_lost_expressions();
  perform guestpass.grant_helpers();
  perform guestpass.end_storage_grants();
  perform guestpass.drop_policies(relation) from unnest(array(
    select w.relation from guestpass.written_policies w except select guestpass.shared_tables()
  )) relation;
  if v_tables is null then
    perform guestpass.follow_tablo_key_type();
    perform guestpass.drop_all_if_changed();
  end if;

  update guestpass.written_objects set is_due = true where v_tables is null or relation = any (v_tables);
  for v_table in
    select each from guestpass.shared_tables() each where v_tables is null or each = any (v_tables) order by each = p_subject desc, each::text
  loop
    begin
      perform guestpass.write_policies(v_table, guestpass.table_policies(v_table), null);
    exception when others then
      if v_table = p_subject or (p_subject is not null and v_table <> all (v_shut)) then
        raise;
      end if;
      perform guestpass.shut_table(v_table, sqlerrm);
    end;
  end loop;
  perform guestpass.write_due_objects();

  perform guestpass.write_grants(p_subject);
  perform guestpass.drop_unused_objects();
  perform guestpass.take_column_snapshots(v_tables);
end $$;

-- A view is reused by its name. After a rename or a change by hand it may no longer be what its name says.
create function guestpass.drop_all_if_changed() returns void
language plpgsql set search_path = '' as $$
begin
  if exists (select from guestpass.printed_otherwise()) then
    perform guestpass.drop_policies(relation) from unnest(array(select w.relation from guestpass.written_policies w)) relation;
    perform guestpass.drop_unused_objects();
    delete from guestpass.written_objects where true;
  end if;
end $$;

-- For a host whose audit found a table's policies or grants changed. It goes through every table.
create function guestpass.rewrite_policies(relation regclass) returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  -- A key that was added to a table that is not shared can break several others, which must not block this call.
  perform guestpass.write_tables(null, null);
  perform guestpass.write_sharing(relation, '{}');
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
exception when others then
  perform guestpass.write_policies(p_table, array[guestpass.restriction('rows', 'false')], p_problem);
  update guestpass.written_policies set is_readable = false where relation = p_table;
end $$;

create function guestpass.write_policies(p_table regclass, p_policies guestpass.policy[], p_problem text) returns void
language plpgsql set search_path = '' as $$
declare
  v_script constant text := guestpass.sql_create_policies(p_table, p_policies);
begin
  perform guestpass.write_objects(v_script);
  update guestpass.written_policies set problem = p_problem, is_readable = true where relation = p_table and source_digest = md5(v_script);
  if not found then
    perform guestpass.drop_policies(p_table);
    perform guestpass.execute_as_written(v_script);
    insert into guestpass.written_policies (relation, source_digest, source_shape, checksums, problem)
    values (p_table, md5(v_script), guestpass.shape_of(v_script), guestpass.policy_checksums(p_table), p_problem);
  end if;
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

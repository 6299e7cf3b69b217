-- Keeping the records and the policies in step with the host's migrations.

-- Each call that changes the records begins with this, and ends with write_sharing. After a migration of the host's it
-- goes through every table, and shuts those that the migration broke, so that they block no call.
create function guestpass.follow_schema_changes() returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  lock table guestpass.written_policies in exclusive mode;
  if exists (select from guestpass.column_snapshots where relation = guestpass.tablo_table()) and not exists (
    select from guestpass.column_snapshots s left join guestpass.table_states(array(select relation from guestpass.column_snapshots)) now using (relation)
    where s.state is distinct from now.state or s.state is null
  ) then
    return;
  end if;

  delete from guestpass.shared_relations where guestpass.alias(relation) is null;
  delete from guestpass.written_policies where guestpass.alias(relation) is null;
  delete from guestpass.links where guestpass.current_name(relation, column_name) is null or guestpass.alias(parent) is null;
  delete from guestpass.shared_buckets where listed_in is not null and guestpass.alias(listed_in) is null;

  update guestpass.declared_tenant set path = coalesce((guestpass.tenancy()).path, path), members = (select oid from pg_class where oid = members) where true;
  update guestpass.shared_relations set
    columns = case when columns = '{*}' then columns else guestpass.surviving_columns(relation, columns) end,
    user_column = (guestpass.renamed_columns(relation, array[user_column]))[1]
  where true;
  update guestpass.shared_keys
  set columns = guestpass.renamed_columns(relation, columns), parent_columns = guestpass.renamed_columns(parent, parent_columns)
  where true;
  update guestpass.links set column_name = guestpass.current_name(relation, column_name) where true;
  update guestpass.allowed_writes
  set columns = guestpass.surviving_columns(relation, columns), author = (guestpass.renamed_columns(relation, array[author]))[1]
  where true;
  update guestpass.shared_buckets b set path_column = now.path_column, path = now.path from guestpass.current_buckets() now where now.name = b.name;
  delete from guestpass.column_snapshots where true;
  perform guestpass.write_tables(null, null);
end $$;

-- A digest of what policies are worked out from, and of guestpass's own policies. It holds OIDs, so a restore changes it.
create function guestpass.table_states(p_tables regclass[]) returns table (relation regclass, state text)
language plpgsql stable set search_path = '' as $$
declare
  v_ours constant name[] := guestpass.policy_names();
begin
  return query
    select c.oid::regclass, md5(concat(
      c.oid, c.relname, c.relnamespace::regnamespace,
      array(select (attname, atttypid, atttypmod, attnotnull, attidentity) from pg_attribute where attrelid = c.oid and attnum > 0 order by attnum),
      array(select oid from pg_attrdef where adrelid = c.oid order by oid),
      array(select (oid, convalidated) from pg_constraint where conrelid = c.oid order by oid),
      array(select (oid, xmin) from pg_policy where polrelid = c.oid and polname = any (v_ours) order by oid)
    ))
    from pg_class c where c.oid = any (p_tables::oid[]);
end $$;

-- Notes these tables again, or all for null, and each that the records have come to name.
create function guestpass.take_column_snapshots(p_tables regclass[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_named constant regclass[] := array(
    select relation from guestpass.shared_relations union select relation from guestpass.written_policies
    union select unnest(array[relation, parent]) from guestpass.links
    union select unnest(array[guestpass.tablo_table(), v_tenancy.tenants, v_tenancy.members]) union select s.relation from unnest(v_tenancy.steps) s
  );
begin
  delete from guestpass.column_snapshots where p_tables is null or relation = any (p_tables) or (relation = any (v_named)) is not true;
  insert into guestpass.column_snapshots (relation, relation_oid, names, marks, state)
  select t.relation, t.relation,
    array(select case when not attisdropped then attname::text end from pg_attribute where attrelid = t.relation and attnum > 0 order by attnum),
    guestpass.column_marks(t.relation), t.state
  from guestpass.table_states(array(select unnest(v_named) except select s.relation from guestpass.column_snapshots s)) t;
end $$;

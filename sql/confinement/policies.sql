-- The two policies of a shared table, and the look-ups that they call.
--
-- The permissive one is always true, which folds away the host's policies that have no `to` clause.
-- The restrictive one, the fence, holds the test. Both are for all commands, so that a write which the
-- host grants cannot leave the client's tablos either.

create function guestpass.fence_name() returns name
language plpgsql immutable set search_path = '' as $$
begin
  return 'guestpass: clients keep to their tablos';
end $$;

create function guestpass.door_name() returns name
language plpgsql immutable set search_path = '' as $$
begin
  return 'guestpass: shared with clients';
end $$;

-- A child's look-up holds a copy of its parent's test, so all that hangs on the table is written again.
create function guestpass.write_policies(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_family constant regclass[] := guestpass.with_descendants(p_table);
  v_parent constant guestpass.shared_relations := (
    select p from guestpass.shared_relations s join guestpass.shared_relations p on p.relation = s.parent
    where s.relation = p_table
  );
  v_each regclass;
begin
  if not v_parent.seals && guestpass.seals(v_parent.relation) then
    perform guestpass.write_policies(v_parent.relation);
    return;
  end if;
  perform guestpass.drop_policies(relation) from unnest(v_family) relation;
  perform guestpass.drop_unused_lookups();
  foreach v_each in array v_family loop
    perform guestpass.create_policies(v_each, concat_ws(
      ' and ', guestpass.belongs_to_client(v_each),
      guestpass.host_condition(v_each, (select only_when from guestpass.shared_relations where relation = v_each))
    ));
    update guestpass.shared_relations set seals = guestpass.seals(v_each) where relation = v_each;
  end loop;
end $$;

-- The door repeats the test only to depend on the same things: a `drop … cascade` then takes both
-- policies, and cannot leave the door without the fence.
create function guestpass.create_policies(p_table regclass, p_test text) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.execute_as_written(format(
    'create policy %I on %s as restrictive to guestpass_client using (%s);
     create policy %I on %2$s to guestpass_client using (true or (%3$s))',
    guestpass.fence_name(), p_table, p_test, guestpass.door_name()
  ));
end $$;

create function guestpass.drop_policies(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_name name;
begin
  for v_name in
    select polname from pg_policy where polrelid = p_table and polname in (guestpass.fence_name(), guestpass.door_name())
  loop
    execute format('drop policy %I on %s', v_name, p_table);
  end loop;
end $$;

-- The keys are gathered once per statement and compared with the column, which lets an index serve.
-- They are looked up with the owner's rights: a policy that read the parent itself would recurse where
-- one of the host's reads the child.
create function guestpass.belongs_to_client(p_table regclass) returns text
language plpgsql set search_path = '' as $$
declare
  v_way constant pg_constraint := guestpass.noted_way(p_table);
  v_columns constant text[] := guestpass.column_names(p_table, v_way.conkey);
  v_lookup text;
begin
  if p_table = guestpass.tablo_table() then
    return guestpass.is_clients_tablo();
  elsif v_way.oid is null then
    raise 'The foreign key by which % was shared is gone. Share or unshare that table first.', p_table;
  end if;

  v_lookup := guestpass.create_lookup(p_table, 'parents', format(
    '() returns table (%s) language sql stable security definer set search_path = '''' begin atomic select %s from %s where %s; end',
    (
      select string_agg(format('key_%s %s', place, format_type(atttypid, null)), ', ' order by place)
      from unnest(v_way.confkey) with ordinality key (number, place)
      join pg_attribute on attrelid = v_way.confrelid and attnum = number
    ),
    guestpass.quoted_list(guestpass.column_names(v_way.confrelid, v_way.confkey)),
    v_way.confrelid::regclass,
    coalesce(guestpass.fence_of(v_way.confrelid), guestpass.is_clients_tablo())
  ));
  return concat_ws(' and ',
    (
      select string_agg(format('%I = any (array(select key_%s from %s()))', name, place, v_lookup), ' and ')
      from unnest(v_columns) with ordinality key (name, place)
    ),
    case when cardinality(v_columns) > 1 then format('(%s) in (select * from %s())', guestpass.quoted_list(v_columns), v_lookup) end
  );
end $$;

create function guestpass.is_clients_tablo() returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select format('%I = any (array(select ids::%s from guestpass_policy.tablo_ids() ids))', key.name, key.type)
    from guestpass.primary_key(guestpass.tablo_table()) key
  );
end $$;

create function guestpass.fence_of(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select pg_get_expr(polqual, polrelid) from pg_policy where polrelid = p_table and polname = guestpass.fence_name());
end $$;

-- only_when as Postgres prints it, by way of a policy that is dropped again. One with a subquery is
-- put in a function with the owner's rights, since a client cannot read what it reads.
create function guestpass.host_condition(p_table regclass, p_only_when text) returns text
language plpgsql set search_path = '' as $$
declare
  v_alias constant name := (select relname from pg_class where oid = p_table);
  v_condition text;
  v_has_subquery boolean;
begin
  if p_only_when is null then
    return null;
  end if;
  begin
    perform guestpass.execute_as_written(
      format(E'create policy %I on %s using (%s\n)', guestpass.fence_name(), p_table, p_only_when)
    );
  exception when others then
    raise 'only_when => % is not a condition on a row of %: %', quote_literal(p_only_when), p_table, sqlerrm;
  end;
  select '(' || pg_get_expr(polqual, polrelid) || ')', strpos(polqual::text, '{SUBLINK') > 0 into v_condition, v_has_subquery
  from pg_policy where polrelid = p_table and polname = guestpass.fence_name();
  perform guestpass.drop_policies(p_table);
  if not v_has_subquery then
    return v_condition;
  end if;
  return format('%s(%I.*)', guestpass.create_lookup(p_table, 'only_when', format(
    '(%s) returns boolean language sql stable security definer set search_path = '''' as %L',
    p_table, format('select %s from (select ($1).*) %I', v_condition, v_alias)
  )), v_alias);
end $$;

-- Gives the new function's name.
create function guestpass.create_lookup(p_table regclass, p_purpose text, p_definition text) returns text
language plpgsql set search_path = '' as $$
declare
  v_stem constant text := (
    select left(regexp_replace(lower(relname), '[^a-z0-9]+', '_', 'g'), 40) || '_' || p_purpose from pg_class where oid = p_table
  );
  v_name text := format('guestpass_policy.%I', v_stem);
  v_count integer := 1;
begin
  while to_regproc(v_name) is not null loop
    v_count := v_count + 1;
    v_name := format('guestpass_policy.%I', v_stem || '_' || v_count);
  end loop;
  execute format(
    'create function %s %s; comment on function %1$s is ''Made by guestpass.share'';
     revoke all on function %1$s from public, anon, authenticated; grant execute on function %1$s to guestpass_client',
    v_name, p_definition
  );
  return v_name;
end $$;

create function guestpass.drop_unused_lookups() returns void
language plpgsql set search_path = '' as $$
declare
  v_unused text;
begin
  loop
    select string_agg(p.oid::regprocedure::text, ', ') into v_unused from pg_proc p
    where p.pronamespace = 'guestpass_policy'::regnamespace and obj_description(p.oid, 'pg_proc') = 'Made by guestpass.share'
      and not exists (select from pg_depend d where d.refclassid = 'pg_proc'::regclass and d.refobjid = p.oid);
    exit when v_unused is null;
    execute 'drop function ' || v_unused;
  end loop;
end $$;

-- Two digests of the table's policies and their look-ups, as the catalog has them now. The printed form
-- outlasts a restore and the parsed one a renaming, so they are as written while either still matches.
create function guestpass.seals(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (
    select array[
      md5(coalesce(string_agg(concat(
        kind, pg_get_expr(p.polqual, p.polrelid), pg_get_expr(p.polwithcheck, p.polrelid), pg_get_functiondef(f.oid)
      ), '' order by p.polname, f.proname), '')),
      md5(coalesce(string_agg(concat(
        kind, p.polqual, p.polwithcheck, f.prosqlbody, f.prosrc, f.prosecdef
      ), '' order by p.polname, f.proname), ''))
    ]
    from pg_policy p
    cross join concat(p.polname, p.polpermissive, p.polcmd, p.polroles::regrole[]) kind
    left join (
      pg_depend d join pg_proc f on d.refclassid = 'pg_proc'::regclass and f.oid = d.refobjid
        and obj_description(f.oid, 'pg_proc') = 'Made by guestpass.share'
    ) on d.classid = 'pg_policy'::regclass and d.objid = p.oid
    where p.polrelid = p_table and p.polname in (guestpass.fence_name(), guestpass.door_name())
  );
end $$;

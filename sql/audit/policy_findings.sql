-- Where the policies are not those that the records call for.

create function guestpass.policy_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    with changed as materialized (select * from guestpass.printed_otherwise()), faulty (relation, problem, rank) as (
      select w.relation, 'guestpass had to shut it, or its writes. ' || w.problem, 1 from guestpass.written_policies w where w.problem is not null
      union all
      select each, 'Its policies for clients are no longer those that guestpass wrote.', 2 from (
        select guestpass.shared_tables() except select w.relation from guestpass.written_policies w
        union select c.relation from changed c where not c.is_only_renamed and c.name is null
        union select guestpass.tables_reading(array(select c.name from changed c where not c.is_only_renamed))
      ) altered (each)
      union all
      select o.relation, concat_ws(' ', 'Its policies are not those that guestpass would write for the schema as it is now, so a key may be unchecked.', o.problem), 3
      from guestpass.outdated_tables(p_is_renamed => exists (select from changed)) o
    )
    select f.relation::text, f.problem, fix
    from (select distinct on (relation) * from faulty order by relation, rank, problem desc) f, lateral (
      select case when f.problem ~ 'depends on the tenant' then 'select guestpass.set_tenant(''{<column>}'');' else guestpass.sql_rewriting_call(f.relation) end
    ) mend (fix)
    where guestpass.alias(f.relation) is not null
    -- An unshare comes last, as it takes along tables that the other fixes name.
    order by fix ~ 'unshare', 1;
  return query select * from guestpass.upload_findings();
  return query
    select 'storage.objects', 'It has no row security, so clients read every object.', 'alter table storage.objects enable row level security;'
    from pg_class where oid = to_regclass('storage.objects') and not relrowsecurity and exists (select from guestpass.shared_buckets);
end $$;

-- The tables whose policies read one of these generated objects, at any depth.
create function guestpass.tables_reading(p_objects text[]) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    with recursive reader (catalog, oid) as (
      select 'pg_class'::regclass, to_regclass(name)::oid from unnest(p_objects) name
      union select 'pg_proc', to_regproc(name) from unnest(p_objects) name
      union
      select case when r.oid is null then d.classid::regclass else 'pg_class' end, coalesce(r.ev_class, d.objid)
      from reader join pg_depend d on (d.refclassid, d.refobjid) = (reader.catalog, reader.oid)
      left join pg_rewrite r on d.classid = 'pg_rewrite'::regclass and r.oid = d.objid
    )
    select distinct p.polrelid::regclass from reader join pg_policy p on (reader.catalog, reader.oid) = ('pg_policy'::regclass, p.oid)
    where p.polname = any (guestpass.policy_names());
end $$;

-- Works out every policy and view again, and gives the tables for which that differs from what was written, as after
-- a new foreign key. After a rename the text differs anyway, so only its shape is compared.
create function guestpass.outdated_tables(p_is_renamed boolean) returns table (relation regclass, problem text)
language plpgsql stable set search_path = '' as $$
declare
  v_written guestpass.written_policies;
  v_object guestpass.policy_object;
  v_open guestpass.policy_object[] := '{}'::guestpass.policy_object[];
  v_seen text[] := '{}'::text[];
  v_place integer := 0;
  v_sql text;
begin
  for v_written in select * from guestpass.written_policies w where w.problem is null and w.relation in (select guestpass.shared_tables()) loop
    begin
      v_sql := guestpass.sql_create_policies(v_written.relation, guestpass.table_policies(v_written.relation));
      v_open := v_open || array(select o from guestpass.objects_named_in(v_sql) o);
      return query select v_written.relation, null
      where case when p_is_renamed then guestpass.shape_of(v_sql) <> v_written.source_shape else md5(v_sql) <> v_written.source_digest end;
    exception when others then
      return query select v_written.relation, sqlerrm;
    end;
  end loop;
  while v_place < cardinality(v_open) loop
    v_place := v_place + 1;
    v_object := v_open[v_place];
    continue when v_object.name = any (v_seen);
    v_seen := v_seen || v_object.name;
    v_sql := guestpass.sql_definition(v_object);
    v_open := v_open || array(select o from guestpass.objects_named_in(v_sql) o);
    return query select v_object.relation, null where not exists (
      select from guestpass.written_objects w
      where w.relation = v_object.relation and case when p_is_renamed then w.source_shape = guestpass.shape_of(v_sql) else w.source_digest = md5(v_sql) end
    );
  end loop;
end $$;

-- The call that writes a table's policies again, or gives up what can no longer be written.
create function guestpass.sql_rewriting_call(p_relation regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_lost constant text[] := array(
    select e.purpose from guestpass.host_expressions() e
    where e.relation = p_relation and e.source is not null and guestpass.printed_expression(e.relation, e.source) is null
  );
begin
  if guestpass.shared_columns(p_relation) is not null and not guestpass.is_view(p_relation) and (
    guestpass.shared_columns(p_relation) = '{}'
    or (guestpass.sharing_kind(p_relation) = 'rows' and not guestpass.has_usable_keys(p_relation))
    or guestpass.own_column(p_relation) <> all (guestpass.column_names(p_relation))
    or 'writes' <> any (v_lost)
  ) then
    return format('select guestpass.unshare(%L);', p_relation);
  elsif 'writes' = any (v_lost)
    or exists (select from guestpass.written_policies w join guestpass.allowed_writes using (relation) where relation = p_relation and w.problem is not null)
  then
    return format('select guestpass.allow_writes(%L, commands => ''{}'');', p_relation);
  end if;
  return format('select guestpass.rewrite_policies(%L);', p_relation);
end $$;

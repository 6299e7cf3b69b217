-- Making, replacing and dropping the objects of sql/policies/objects.sql.

create function guestpass.is_generated(p_catalog regclass, p_object oid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from pg_description where (classoid, objoid, objsubid) = (p_catalog, p_object, 0) and description = 'Made by guestpass.share'
  );
end $$;

create function guestpass.create_object(p_kind text, p_name text, p_definition text) returns void
language plpgsql set search_path = '' as $$
begin
  if guestpass.is_generated('pg_class', to_regclass(p_name)) or guestpass.is_generated('pg_proc', to_regproc(p_name)) then
    perform guestpass.execute_as_written(format('create or replace %s %s %s', p_kind, p_name, p_definition));
    return;
  end if;
  perform guestpass.execute_as_written(format('create %s %s %s', p_kind, p_name, p_definition));
  execute format(
    'comment on %s %s is ''Made by guestpass.share''; revoke all on %s %2$s from public, anon, authenticated, service_role',
    p_kind, p_name, replace(p_kind, 'view', 'table')
  );
end $$;

-- Each object that the text names, if it is new or due, after those that it names in turn.
create function guestpass.write_objects(p_sql text) returns void
language plpgsql set search_path = '' as $$
declare
  v_object guestpass.policy_object;
begin
  for v_object in
    select * from guestpass.objects_named_in(p_sql) o where not exists (select from guestpass.written_objects w where w.name = o.name and not w.is_due)
  loop
    perform guestpass.write_object(v_object);
  end loop;
end $$;

create function guestpass.write_object(p_object guestpass.policy_object) returns void
language plpgsql set search_path = '' as $$
declare
  v_definition text;
begin
  if exists (select from guestpass.written_objects where name = p_object.name and not is_due) then
    return;
  end if;
  v_definition := guestpass.sql_definition(p_object);
  perform guestpass.write_objects(v_definition);
  update guestpass.written_objects set is_due = false where name = p_object.name and source_digest = md5(v_definition);
  if not found then
    perform guestpass.create_object(p_object.kind, p_object.name, v_definition);
    delete from guestpass.written_objects where name = p_object.name;
    insert into guestpass.written_objects
    values (p_object.name, p_object.relation, p_object::text, md5(v_definition), guestpass.shape_of(v_definition), guestpass.object_checksums(p_object.name));
  end if;
  if not (case p_object.kind
    when 'view' then has_table_privilege(p_object.caller, p_object.name, 'select')
    else has_function_privilege(p_object.caller, to_regproc(p_object.name), 'execute')
  end) then
    execute format('grant %s %s to %I', case p_object.kind when 'view' then 'select on' else 'execute on function' end, p_object.name, p_object.caller);
  end if;
end $$;

-- The views that are still due, as only tables that the call left alone read them.
create function guestpass.write_due_objects() returns void
language plpgsql set search_path = '' as $$
declare
  v_request text;
begin
  foreach v_request in array array(
    select w.request from guestpass.written_objects w
    where w.is_due and exists (
      select from pg_depend d left join pg_rewrite r on d.classid = 'pg_rewrite'::regclass and r.oid = d.objid
      where (d.refclassid, d.refobjid, d.deptype) = ('pg_class'::regclass, to_regclass(w.name), 'n') and not exists (
        select from guestpass.written_objects reader where reader.is_due and reader.name = r.ev_class::regclass::text
      )
    )
  ) loop
    perform guestpass.write_object(v_request::guestpass.policy_object);
  end loop;
  update guestpass.written_objects set is_due = false where is_due;
end $$;

create function guestpass.drop_unused_objects() returns void
language plpgsql set search_path = '' as $$
declare
  v_script text;
  v_names text[];
begin
  delete from guestpass.expressions e
  where not exists (select from pg_class where oid = e.holder) or (e.relation, e.source) not in (
    select used.relation, used.source from guestpass.host_expressions() used where used.relation is not null and used.source is not null
  );
  loop
    with unused as materialized (
      select 'pg_proc'::regclass as catalog, p.oid, 'function' as kind, p.oid::regproc::text as name
      from pg_depend own join pg_proc p on (own.classid, own.objid) = ('pg_proc'::regclass, p.oid)
      where (own.refclassid, own.refobjid) = ('pg_namespace'::regclass, 'guestpass_policy'::regnamespace)
        and not exists (select from pg_depend d where (d.refclassid, d.refobjid, d.deptype) = ('pg_proc'::regclass, p.oid, 'n') offset 0)
      union all
      select 'pg_class'::regclass, own.objid, 'view', own.objid::regclass::text from pg_depend own
      where (own.classid, own.refclassid, own.refobjid) = ('pg_class'::regclass, 'pg_namespace'::regclass, 'guestpass_policy'::regnamespace)
        and own.objid not in (select holder from guestpass.expressions) and not exists (
          select from pg_depend d
          where (d.refclassid, d.refobjid, d.deptype) = ('pg_class'::regclass, own.objid, 'n')
            and (d.classid <> 'pg_rewrite'::regclass or own.objid <> (select ev_class from pg_rewrite where oid = d.objid))
          offset 0
        )
    )
    select string_agg(format('drop %s %s', kind, name), '; '), array_agg(name) into v_script, v_names from unused where guestpass.is_generated(catalog, oid);
    exit when v_script is null;
    execute v_script;
    delete from guestpass.written_objects where name = any (v_names);
  end loop;
end $$;

-- The views and functions that policies read other tables through. They have their owner's rights, because a
-- policy that read a parent itself would recurse where one of the host's reads the child. Each is named by a
-- digest of its definition, so equal ones are made once.

create function guestpass.object_name(p_purpose text, p_table regclass, p_definition text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    'guestpass_policy.%s_%s_%s', p_purpose,
    (select left(regexp_replace(lower(relname), '[^a-z0-9]+', '_', 'g'), 30) from pg_class where oid = p_table), left(md5(regexp_replace(p_definition, '/\*guestpass \w+\*/', '', 'g')), 10)
  );
end $$;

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
  perform guestpass.execute_as_written(format('create %s %s %s', p_kind, p_name, p_definition));
  execute format(
    'comment on %s %s is ''Made by guestpass.share''; revoke all on %s %2$s from public, anon, authenticated, service_role',
    p_kind, p_name, replace(p_kind, 'view', 'table')
  );
end $$;

-- The object's name, and in a comment what create_named_objects needs to make it.
create function guestpass.sql_object(p_kind text, p_name text, p_definition text, p_caller name default 'guestpass_client') returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('%s/*guestpass %s*/', p_name, encode(convert_to(array[p_kind, p_name, p_definition, p_caller]::text, 'UTF8'), 'hex'));
end $$;

create function guestpass.create_named_objects(p_sql text) returns void
language plpgsql set search_path = '' as $$
declare
  v_object text[];
begin
  for v_object in select distinct convert_from(decode(each[1], 'hex'), 'UTF8')::text[] from regexp_matches(p_sql, '/\*guestpass (\w+)\*/', 'g') each loop
    perform guestpass.create_named_objects(v_object[3]);
    if not (guestpass.is_generated('pg_class', to_regclass(v_object[2])) or guestpass.is_generated('pg_proc', to_regproc(v_object[2]))) then
      perform guestpass.create_object(v_object[1], v_object[2], v_object[3]);
    end if;
    execute format('grant %s %s to %I', case v_object[1] when 'view' then 'select on' else 'execute on function' end, v_object[2], v_object[4]);
  end loop;
end $$;

create function guestpass.sql_policy_view(p_purpose text, p_table regclass, p_query text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_object('view', guestpass.object_name(p_purpose, p_table, p_query), 'as ' || p_query);
end $$;

-- Gives SQL that works out p_sql, an expression on a row of the table, with the owner's rights.
create function guestpass.sql_with_owners_rights(
  p_purpose text, p_table regclass, p_sql text, p_type text default 'boolean', p_names_tablo boolean default false,
  p_caller name default 'guestpass_client'
) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_tables constant regclass[] := array_remove(array[p_table, case when p_names_tablo then guestpass.tablo_table() end], null);
  v_aliases constant text[] := (array[guestpass.alias(p_table), 'tablo'])[:cardinality(v_tables)];
  v_sql text := p_sql;
  v_rows text[];
  v_definition text;
begin
  for v_place in 1..cardinality(v_tables) loop
    v_sql := regexp_replace(
      v_sql, format('(?<=[( ])%s\.\*(?=[,):])', guestpass.as_pattern(v_aliases[v_place])), '$' || v_place, 'g'
    );
    v_rows := v_rows || format('(select %s) %s', array_to_string(array(
      select format('($%s).%I', v_place, name) from unnest(guestpass.columns_in(v_tables[v_place], v_sql, v_aliases[v_place])) name
    ), ', '), v_aliases[v_place]);
  end loop;
  v_definition := format(
    '(%s) returns %s language sql stable security definer set search_path = '''' return (select %s from %s)',
    array_to_string(v_tables, ', '), p_type, v_sql, array_to_string(v_rows, ', ')
  );
  return format(
    '%s(%s.*)', guestpass.sql_object('function', guestpass.object_name(p_purpose, p_table, v_definition), v_definition, p_caller),
    array_to_string(v_aliases, '.*, ')
  );
end $$;

create function guestpass.drop_unused_objects() returns void
language plpgsql set search_path = '' as $$
declare
  v_script text;
begin
  delete from guestpass.expressions e where guestpass.alias(e.holder) is null or not exists (
    select from guestpass.host_expressions() used where (used.relation, used.source) = (e.relation, e.source)
  );
  loop
    select string_agg(statement, '; ') into v_script from (
      select 'pg_proc'::regclass, oid, format('drop function %s', oid::regprocedure) from pg_proc
      where pronamespace = 'guestpass_policy'::regnamespace
      union all
      select 'pg_class'::regclass, oid, format('drop view %s', oid::regclass) from pg_class
      where relnamespace = 'guestpass_policy'::regnamespace and oid not in (select holder from guestpass.expressions)
    ) each (catalog, oid, statement)
    where guestpass.is_generated(catalog, oid) and not exists (
      select from pg_depend d
      where (d.refclassid, d.refobjid, d.deptype) = (each.catalog, each.oid, 'n')
        and not exists (select from pg_rewrite r where d.classid = 'pg_rewrite'::regclass and r.oid = d.objid and r.ev_class = each.oid)
    );
    exit when v_script is null;
    execute v_script;
  end loop;
end $$;

-- Two digests of the table's policies and of the generated objects under them, as the catalog has them now.
-- The printed form outlasts a restore and the parsed one a rename, so they are as written while either matches.
create function guestpass.checksums(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (
    with recursive generated as materialized (
      select classoid, objoid from pg_description where objoid >= 16384 and description = 'Made by guestpass.share'
    ), used (catalog, oid) as (
      select 'pg_policy'::regclass, oid from guestpass.our_policies(p_table)
      union
      select case when r.oid is null then d.refclassid::regclass else 'pg_rewrite' end, coalesce(r.oid, d.refobjid)
      from used u, lateral (
        select distinct refclassid, refobjid from pg_depend where (classid, objid) = (u.catalog, u.oid) offset 0
      ) d
      left join pg_rewrite r on d.refclassid = 'pg_class'::regclass and r.ev_class = d.refobjid
      where (d.refclassid, d.refobjid) in (select * from generated)
    ), forms (name, settings, printed, parsed) as (
      select p.polname, concat(p.polpermissive, p.polcmd, p.polroles::regrole[]),
        concat(pg_get_expr(p.polqual, p.polrelid), pg_get_expr(p.polwithcheck, p.polrelid)), concat(p.polqual, p.polwithcheck)
      from used u join pg_policy p on u.catalog = 'pg_policy'::regclass and p.oid = u.oid
      union all
      select c.relname, concat(c.reloptions), pg_get_viewdef(c.oid), r.ev_action::text
      from used u join pg_rewrite r on u.catalog = 'pg_rewrite'::regclass and r.oid = u.oid join pg_class c on c.oid = r.ev_class
      union all
      select f.proname, concat(f.prosecdef, f.proconfig), pg_get_functiondef(f.oid), concat(f.prosqlbody, f.prosrc)
      from used u join pg_proc f on u.catalog = 'pg_proc'::regclass and f.oid = u.oid
    )
    select array[
      md5(coalesce(string_agg(concat(name, settings, printed), '' order by name), 'printed')),
      md5(coalesce(string_agg(concat(name, settings, parsed), '' order by name), 'parsed'))
    ]
    from forms
  );
end $$;

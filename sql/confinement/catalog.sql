-- What confinement asks of the catalog and of the host adapter.

-- It goes by a function that confine_clients makes, as a schema dump keeps that and would lose a row.
create function guestpass.is_confined() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return to_regprocedure('guestpass.confinement()') is not null;
end $$;

-- The adapter of `guestpass init` knows a client by their role alone.
create function guestpass.has_init_adapter() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return to_regproc('guestpass_host.fit') is not null;
end $$;

create function guestpass.tablo_table() returns regclass
language plpgsql stable set search_path = '' as $$
declare
  v_table regclass;
begin
  if to_regprocedure('guestpass_host.tablo_table()') is not null then
    -- The pragma tells a linter that the function is optional. This is asked too often for ask_adapter.
    begin
      perform 'PRAGMA:disable:check';
      return guestpass_host.tablo_table();
    end;
  end if;
  return to_regclass('public.tablos');
exception when undefined_table then
  -- The table was renamed, and took guestpass's trigger along.
  select tgrelid into v_table from pg_trigger where tgname = 'guestpass_forget_tablos' and guestpass.has_init_adapter() and tgfoid = 'guestpass.on_tablo_gone'::regproc;
  if not found then
    raise;
  end if;
  return v_table;
end $$;

-- No row unless the primary key is one column.
create function guestpass.primary_key(p_table regclass) returns table (name name, type text)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select a.attname, format_type(a.atttypid, a.atttypmod)
    from pg_constraint k join pg_attribute a on a.attrelid = k.conrelid and k.conkey = array[a.attnum]
    where k.conrelid = p_table and k.contype = 'p';
end $$;

-- Those with these numbers, in that order, or else all.
create function guestpass.column_names(p_relation regclass, p_numbers smallint[] default null) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select attname::text from pg_attribute
    where attrelid = p_relation and attnum > 0 and not attisdropped and (p_numbers is null or attnum = any (p_numbers))
    order by array_position(p_numbers, attnum), attnum
  );
end $$;

create function guestpass.quoted_list(p_names text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return array_to_string(array(select quote_ident(name) from unnest(p_names) name), ', ');
end $$;

create function guestpass.is_from_extension(p_catalog regclass, p_object oid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from pg_depend where classid = p_catalog and objid = p_object and deptype = 'e');
end $$;

create function guestpass.runs_as_caller(p_view regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from pg_class c, pg_options_to_table(c.reloptions)
    where c.oid = p_view and case when option_name = 'security_invoker' then option_value::boolean end
  );
end $$;

-- Runs a statement that holds the host's own SQL, with names found as in the host's migrations.
create function guestpass.execute_as_written(p_statement text) returns void
language plpgsql set search_path = '' as $$
begin
  perform set_config('search_path', 'public, extensions', true);
  execute p_statement;
end $$;

-- The name by which a policy or a query refers to the table.
create function guestpass.alias(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select quote_ident(relname) from pg_class where oid = p_table);
end $$;

create function guestpass.is_view(p_relation regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from pg_class where oid = p_relation and relkind = 'v');
end $$;

-- Null if the table has no primary key.
create function guestpass.primary_key_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (select guestpass.column_names(p_table, conkey) from pg_constraint where conrelid = p_table and contype = 'p');
end $$;

-- For a domain, the type under it.
create function guestpass.column_type(p_table regclass, p_column text) returns pg_type
language plpgsql stable set search_path = '' as $$
declare
  v_type pg_type := (
    select t from pg_attribute a join pg_type t on t.oid = a.atttypid where a.attrelid = p_table and a.attname = p_column
  );
begin
  while v_type.typtype = 'd' loop
    v_type := (select t from pg_type t where t.oid = v_type.typbasetype);
  end loop;
  return v_type;
end $$;

create function guestpass.is_unique(p_table regclass, p_columns text[]) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from pg_index i
    where i.indrelid = p_table and i.indisunique and i.indpred is null and i.indexprs is null
      and guestpass.column_names(p_table, i.indkey::smallint[]) <@ p_columns
  );
end $$;

create function guestpass.columns_read_by_view(p_view regclass) returns table (relation regclass, columns text[])
language plpgsql stable set search_path = '' as $$
begin
  return query
    select d.refobjid::regclass, guestpass.column_names(d.refobjid, case when pg_get_viewdef(p_view) !~ '\.\*' then array_agg(d.refobjsubid::smallint) end)
    from pg_rewrite r join pg_depend d on d.classid = 'pg_rewrite'::regclass and d.objid = r.oid and d.refclassid = 'pg_class'::regclass
    where r.ev_class = p_view and d.refobjid <> p_view group by d.refobjid;
end $$;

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
begin
  if to_regprocedure('guestpass_host.tablo_table()') is not null then
    return guestpass_host.tablo_table();
  end if;
  return to_regclass('public.tablos');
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

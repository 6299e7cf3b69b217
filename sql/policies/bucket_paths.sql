-- A bucket's path, such as '{org_id}/{id}/': the folders under which a tablo's files lie.

-- Each part is a column of the tablo's row or a literal.
create function guestpass.path_parts(p_path text) returns table (place bigint, column_name text, literal text)
language plpgsql immutable set search_path = '' as $$
begin
  return query select number, part[1], part[2] from regexp_matches(p_path, '\{([^{}]+)\}|([^{}]+)', 'g') with ordinality each (part, number);
end $$;

create function guestpass.path_columns(p_path text) returns text[]
language plpgsql immutable set search_path = '' as $$
begin
  return array(select p.column_name from guestpass.path_parts(p_path) p where p.column_name is not null order by p.place);
end $$;

-- The path under today's names of its columns.
create function guestpass.current_path(p_path text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select string_agg(coalesce(p.literal, '{' || (guestpass.renamed_columns(guestpass.tablo_table(), array[p.column_name]))[1] || '}'), '' order by p.place)
    from guestpass.path_parts(p_path) p
  );
end $$;

-- Members write the tablo's columns, so one of those in the path must be one that no other tenant's tablo can have.
create function guestpass.require_path(p_path text) returns void
language plpgsql stable set search_path = '' as $$
declare
  c_form constant text := '^([^{}]*\{[^{}]+\}/)+([^{}]*/)?$';
  v_tablos constant regclass := guestpass.tablo_table();
  v_columns constant text[] := guestpass.path_columns(p_path);
  v_example constant text := format('{%s}/', (guestpass.primary_key(v_tablos)).name);
  v_tenancy guestpass.tenancy;
begin
  if p_path !~ c_form then
    raise 'path => % must name a column of % in braces, and have a slash after each such name and at its end, so that 1 is no prefix of 10. Write it as: path => %',
      quote_literal(p_path), v_tablos, quote_literal(case when p_path || '/' ~ c_form then p_path || '/' else v_example end);
  end if;
  perform guestpass.require_columns(v_tablos, v_columns);
  if not guestpass.is_unique(v_tablos, v_columns) then
    v_tenancy := guestpass.tenancy();
    if (v_tenancy.path = '{}' or v_tenancy.path[1] = any (v_columns)) is not true then
      raise 'path => % names neither the tablo nor its tenant, so a member could point a tablo at another tenant''s folder. Declare the tenant with set_tenant, or write: path => %',
        quote_literal(p_path), quote_literal(p_path || v_example);
    end if;
  end if;
end $$;

-- That the object lies under the path of a tablo in which the guest has one of the roles. A value that is null, is
-- empty or holds a slash gives no folder.
create function guestpass.sql_is_under_path(p_path text, p_roles text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  perform guestpass.require_path(p_path);
  return format(
    'objects.name ^@ any (array(select %s from %s visible_row where %s))',
    (
      select string_agg(case when p.literal is null then format('visible_row.%I::text', p.column_name) else quote_literal(p.literal) end, ' || ' order by p.place)
      from guestpass.path_parts(p_path) p
    ),
    guestpass.sql_visible_rows(guestpass.tablo_table(), guestpass.path_columns(p_path)),
    guestpass.sql_all_of(variadic guestpass.sql_has_role_in('visible_row.guestpass_tablo', p_roles) || array(
      select format('visible_row.%I::text ~ ''^[^/]+$''', name) from unnest(guestpass.path_columns(p_path)) name
    ))
  );
end $$;

-- Which folder of an object's name tablo_id takes. Null where it is any other expression.
create function guestpass.folder_of_tablo_id(p_bucket guestpass.shared_buckets) returns integer
language plpgsql stable set search_path = '' as $$
begin
  if p_bucket.tablo_id is null then
    return 1;
  end if;
  return (
    select coalesce(number[1], number[2])::integer from regexp_match(
      guestpass.printed_expression('storage.objects', p_bucket.tablo_id),
      '^\(+(?:split_part\(objects\.name, ''/''::text, (\d)\)|storage\.foldername\(objects\.name\)\)\[(\d)\])(?:\)::\w+)?\)+$'
    ) number
  );
end $$;

-- The path that most likely says what tablo_id does.
create function guestpass.likely_path(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_folder constant integer := coalesce(guestpass.folder_of_tablo_id(p_bucket), 1);
begin
  return case when v_folder > 1 then format('{%s}/', coalesce((guestpass.tenancy()).path[1], '<column>')) || repeat('{<column>}/', v_folder - 2) else '' end
    || format('{%s}/', (guestpass.primary_key(guestpass.tablo_table())).name);
end $$;

-- Null where uploads are safe. With tablo_id a guest chooses every other folder of the name. That is allowed only for the
-- first folder, or for the second where only_when looks up the tablo's tenant, and likely_path then holds the upload.
create function guestpass.upload_problem(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_folder constant integer := guestpass.folder_of_tablo_id(p_bucket);
begin
  if v_folder = 1 or (v_folder = 2 and exists (
    select from guestpass.expressions e join pg_rewrite r on r.ev_class = e.holder
    join pg_depend d on (d.classid, d.objid, d.refclassid, d.refobjid) = ('pg_rewrite'::regclass, r.oid, 'pg_class'::regclass, guestpass.tablo_table())
    where (e.relation, e.source) = ('storage.objects'::regclass, p_bucket.only_when)
      and guestpass.column_names(d.refobjid, array[d.refobjsubid::smallint]) = (guestpass.tenancy()).path[:1]
  )) then
    return null;
  end if;
  return 'With tablo_id, a client would choose the other folders of an upload''s name, and could write into another tenant''s. So its uploads need a path.';
end $$;

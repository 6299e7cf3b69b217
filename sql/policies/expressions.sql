-- The host's own SQL: only_when, with_check and tablo_id. Each expression is parsed once, into a view that holds nothing
-- else, and is copied into policies as Postgres prints it. So it cannot reach beyond its parentheses, and it
-- follows the host's renames.

-- The purpose is 'reads', 'own rows' or 'writes'.
create function guestpass.host_expressions() returns table (relation regclass, source text, purpose text)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation, s.only_when, 'reads' from guestpass.shared_relations s
    union select l.relation, l.only_when, 'reads' from guestpass.links l
    union select to_regclass('storage.objects'), unnest(array[b.only_when, b.tablo_id]), 'reads' from guestpass.shared_buckets b
    union select s.relation, s.own_only_when, 'own rows' from guestpass.shared_relations s where s.is_own
    union select w.relation, unnest(array[w.only_when, w.with_check]), 'writes' from guestpass.allowed_writes w;
end $$;

-- p_argument names it in an error. All but a tablo_id must be conditions.
create function guestpass.parse_expression(p_table regclass, p_source text, p_argument text, p_may_name_tablo boolean default false)
returns void language plpgsql set search_path = '' as $$
declare
  c_query constant text := E'as select (select %s\n as guestpass_value from %s) as value from %s';
  v_holder text := guestpass.object_name('expression', p_table, concat(p_table, p_source));
  v_names_tablo boolean := false;
begin
  if p_source is null then
    return;
  end if;
  delete from guestpass.expressions where relation = p_table and source = p_source;
  perform guestpass.drop_holder(v_holder);
  while to_regclass(v_holder) is not null loop
    v_holder := v_holder || '_';
  end loop;
  begin
    perform guestpass.create_object('view', v_holder, format(c_query, p_source, p_table, '(select) guestpass_row'));
  exception when undefined_table or undefined_column then
    if not p_may_name_tablo or p_source !~* '\mtablo\M' then
      raise;
    end if;
    perform guestpass.create_object('view', v_holder, format(c_query, p_source, p_table, guestpass.tablo_table() || ' tablo'));
    v_names_tablo := true;
  end;
  if p_argument <> 'tablo_id' and (guestpass.column_type(v_holder::regclass, 'value')).oid <> 'boolean'::regtype then
    raise 'it is not of type boolean';
  end if;
  insert into guestpass.expressions values (p_table, p_source, v_holder::regclass, v_names_tablo);
exception when others then
  raise '% => % is not % on a row of %: %', p_argument, quote_literal(p_source),
    case p_argument when 'tablo_id' then 'an expression' else 'a condition' end, p_table, sqlerrm;
end $$;

-- Unless it holds the expression of a table that has since been renamed.
create function guestpass.drop_holder(p_name text) returns void
language plpgsql set search_path = '' as $$
begin
  if to_regclass(p_name) not in (select holder from guestpass.expressions union all select 0) then
    execute format('drop view %s', p_name);
  end if;
end $$;

-- With each column named by its table. Null if the host's `drop … cascade` took the view.
create function guestpass.printed_expression(p_table regclass, p_source text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select '(' || substring(pg_get_viewdef(holder) from '^\s*SELECT \( SELECT (.*) AS guestpass_value\s+FROM ') || ')'
    from guestpass.expressions where relation = p_table and source = p_source
  );
end $$;

create function guestpass.names_tablo(p_table regclass, p_source text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from guestpass.expressions where relation = p_table and source = p_source and names_tablo);
end $$;

-- The view's own query has one already.
create function guestpass.has_subquery(p_table regclass, p_source text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from guestpass.expressions e join pg_rewrite r on r.ev_class = e.holder
    where e.relation = p_table and e.source = p_source and r.ev_action::text like '%{SUBLINK%{SUBLINK%'
  );
end $$;

create function guestpass.calls_hosts_function(p_table regclass, p_source text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from guestpass.expressions e
    join pg_rewrite r on r.ev_class = e.holder
    join pg_depend d on (d.classid, d.objid, d.refclassid) = ('pg_rewrite'::regclass, r.oid, 'pg_proc'::regclass)
    join pg_proc p on p.oid = d.refobjid
    where e.relation = p_table and e.source = p_source
      and guestpass.is_hosts_schema(p.pronamespace) and not guestpass.is_from_extension('pg_proc', p.oid)
  );
end $$;

-- Parses again those whose view the host's `drop … cascade` took. One that no longer parses is left for its table's policy to report.
create function guestpass.parse_lost_expressions() returns void
language plpgsql set search_path = '' as $$
declare
  v_lost record;
begin
  for v_lost in
    select h.*, exists (select from guestpass.shared_buckets b where h.relation = to_regclass('storage.objects') and b.tablo_id = h.source) as is_tablo_id
    from guestpass.host_expressions() h
    where h.source is not null and not exists (
      select from guestpass.expressions e join pg_class c on c.oid = e.holder where (e.relation, e.source) = (h.relation, h.source)
    )
  loop
    begin
      perform guestpass.parse_expression(
        v_lost.relation, v_lost.source, case when v_lost.is_tablo_id then 'tablo_id' else 'only_when' end,
        guestpass.sharing_kind(v_lost.relation) is not distinct from 'referenced'
      );
    exception when raise_exception then null;
    end;
  end loop;
end $$;

-- The expression for a 'policy' or a 'view'. No condition is 'true'. A client cannot read what a subquery reads, so
-- in a policy one runs with the owner's rights. A view gives those to its subqueries and not to its functions.
create function guestpass.sql_of_host(p_table regclass, p_source text, p_place text, p_argument text default 'only_when') returns text
language plpgsql stable set search_path = '' as $$
declare
  v_type constant text := case p_argument when 'tablo_id' then 'text' else 'boolean' end;
  v_sql text;
begin
  if p_source is null then
    return 'true';
  end if;
  v_sql := guestpass.printed_expression(p_table, p_source) || case when v_type = 'text' then '::text' else '' end;
  -- The table's own policy reports it. To the tables that look it up, it has no visible rows.
  if v_sql is null and p_place = 'view' then
    return 'false';
  elsif v_sql is null then
    raise '% => % is not one expression on a row of %, as that table is now.', p_argument, quote_literal(p_source), p_table;
  elsif (case p_place when 'policy' then guestpass.has_subquery(p_table, p_source) else guestpass.calls_hosts_function(p_table, p_source) end) then
    return guestpass.sql_with_owners_rights(p_argument, p_table, v_sql, v_type, guestpass.names_tablo(p_table, p_source));
  end if;
  return v_sql;
end $$;

-- The table's only_when as the host wrote it, or null for none.
create function guestpass.only_when_source(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select only_when from guestpass.shared_relations where relation = p_table);
end $$;

create function guestpass.sql_only_when(p_table regclass, p_place text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_of_host(p_table, guestpass.only_when_source(p_table), p_place);
end $$;

-- The columns that printed SQL reads from the row of that alias.
create function guestpass.columns_in(p_table regclass, p_sql text, p_alias text) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select name from unnest(guestpass.column_names(p_table)) name
    where p_sql ~ (guestpass.as_pattern(format('%s.%I', p_alias, name)) || '(?!\w)') or strpos(p_sql, p_alias || '.*') > 0
  );
end $$;

-- A regular expression that matches just this text.
create function guestpass.as_pattern(p_text text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return regexp_replace(p_text, '[][\\^$.|?*+(){}]', '\\\&', 'g');
end $$;

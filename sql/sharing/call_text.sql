-- Writing out a sharing call, for a person to read and run.

-- Null arguments are left out.
create function guestpass.sql_call(p_function text, variadic p_arguments text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return format('select guestpass.%s(%s);', p_function, array_to_string(p_arguments, ', '));
end $$;

create function guestpass.sql_link_call(p_link guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_call(
    'link', guestpass.sql_literal(p_link.relation::text), guestpass.sql_literal(p_link.columns[1]), guestpass.sql_literal(p_link.parent::text),
    guestpass.sql_condition_argument('only_when', p_link.only_when)
  );
end $$;

create function guestpass.sql_argument(p_name text, p_value text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return p_name || ' => ' || guestpass.sql_literal(p_value);
end $$;

-- A key is named by its column, unless that would also name another.
create function guestpass.sql_via_argument(p_keys guestpass.key[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_argument('via', (
    select string_agg(distinct coalesce(
      (
        select f.foreign_key from guestpass.keys_of(k.relation) f
        where not k.is_link and not f.is_link and (f.columns, f.parent) = (k.columns, k.parent)
          and (cardinality(k.columns) > 1 or (select count(*) from guestpass.keys_of(k.relation) other where other.columns = k.columns) > 1)
        limit 1
      ),
      k.columns[1]
    ), ', ')
    from unnest(p_keys) k
  ));
end $$;

-- Between dollars where it has quotes of its own, so that a person can edit it.
create function guestpass.sql_condition_argument(p_name text, p_sql text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  if p_sql ~ '''' and p_sql !~ '[$[:cntrl:]]' then
    return format('%s => $%s$', p_name, '$' || p_sql || '$');
  end if;
  return guestpass.sql_argument(p_name, p_sql);
end $$;

-- The host's expression as Postgres prints it, on one line. What the host wrote may name a column that has been renamed.
create function guestpass.sql_as_now(p_table regclass, p_source text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_printed constant text := guestpass.printed_expression(p_table, p_source);
begin
  return coalesce((
    select string_agg(case when token[1] ~ '^\s' then ' ' else token[1] end, '' order by place)
    from regexp_matches(substr(v_printed, 2, length(v_printed) - 2), '''[^'']*''|"[^"]*"|\s+|[^''"\s]+', 'g') with ordinality t (token, place)
  ), p_source);
end $$;

-- A line break is escaped, so that a call stays on its line.
create function guestpass.sql_literal(p_text text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  if p_text !~ '[[:cntrl:]]' then
    return quote_literal(p_text);
  end if;
  return (
    select 'E''' || string_agg(case when sign ~ '[[:cntrl:]\\'']' then '\u' || lpad(to_hex(ascii(sign)), 4, '0') else sign end, '' order by place) || ''''
    from unnest(string_to_array(p_text, null)) with ordinality t (sign, place)
  );
end $$;

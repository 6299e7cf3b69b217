-- What the host's functions call and name. The catalog records that only for a `begin atomic` body, so any
-- other is read as text. A name that is put together while the function runs is not seen.

-- Those functions, and the host's functions that they call at any depth. A name stands for all of its overloads.
create function guestpass.functions_called_by(p_functions oid[]) returns setof oid
language plpgsql stable set search_path = '' as $$
begin
  return query
    with recursive called (function) as (
      select unnest(p_functions)
      union
      select u.object from called c, guestpass.uses_of_function(c.function) u
      where u.catalog = 'pg_proc'::regclass and guestpass.is_hosts_function(u.object)
    )
    select function from called;
end $$;

-- The tables, views and sequences that this one function names.
create function guestpass.relations_named_by(p_function oid) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query select distinct u.object::regclass from guestpass.uses_of_function(p_function) u where u.catalog = 'pg_class'::regclass;
end $$;

create function guestpass.is_hosts_function(p_function oid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from pg_proc p where p.oid = p_function and guestpass.is_hosts_schema(p.pronamespace))
    and not guestpass.is_from_extension('pg_proc', p_function);
end $$;

create type guestpass.object_use as (
  catalog regclass,
  object oid,
  -- 'execute', 'usage' of a sequence or a type, or a command on a relation.
  privilege text,
  -- The name is looked up at each run, which takes the right to use its schema.
  is_by_name boolean,
  -- No condition decides whether it is reached.
  is_certain boolean
);

create function guestpass.uses_of_function(p_function oid) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
declare
  v_function constant pg_proc := (select p from pg_proc p where p.oid = p_function);
  v_path constant text[] := coalesce(
    (
      select string_to_array(translate(substr(setting, length('search_path=') + 1), '" ', ''), ',')
      from unnest(v_function.proconfig) setting where starts_with(setting, 'search_path=')
    ),
    array['public', 'extensions', (select nspname::text from pg_namespace where oid = v_function.pronamespace)]
  );
begin
  return query select * from guestpass.recorded_uses('pg_proc', p_function) u where v_function.prosqlbody is null or u.privilege <> 'select';
  if v_function.prolang not in (select oid from pg_language where lanname in ('sql', 'plpgsql')) then
    return;
  end if;
  -- The catalog does not say what a `begin atomic` body does with a relation, so its printed form is read for that.
  return query
    select distinct found.catalog, found.oid, n.privilege, v_function.prosqlbody is null, n.is_certain and found.alternatives = 1
    from guestpass.names_in(coalesce(pg_get_function_sqlbody(p_function), v_function.prosrc)) n, lateral (
      select named.catalog, named.oid, count(*) over (partition by s.oid) as alternatives, rank() over (order by array_position(v_path, s.nspname::text)) as place
      from (
        select 'pg_proc'::regclass, p.oid, p.pronamespace from pg_proc p
        where n.privilege = 'execute' and p.proname = n.name::name and v_function.prosqlbody is null
        union all
        select 'pg_class'::regclass, c.oid, c.relnamespace from pg_class c
        where n.privilege <> 'execute' and c.relname = n.name::name and c.relkind in ('r', 'p', 'v', 'm', 'f', 'S')
      ) named (catalog, oid, schema)
      join pg_namespace s on s.oid = named.schema
      where coalesce(s.nspname = n.schema, s.nspname = any (v_path)) and s.nspname <> 'pg_catalog'
    ) found
    where found.place = 1;
end $$;

-- What the catalog records of a parsed expression, such as a default, a policy or a view's query.
create function guestpass.recorded_uses(p_catalog regclass, p_object oid) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct used.catalog, used.oid, used.privilege, false, true
    from pg_depend d, lateral (
      select 'pg_proc'::regclass, d.refobjid, 'execute' where d.refclassid = 'pg_proc'::regclass
      union all
      select 'pg_proc', o.oprcode::oid, 'execute' from pg_operator o where d.refclassid = 'pg_operator'::regclass and o.oid = d.refobjid
      union all
      select 'pg_type', t.oid, 'usage' from pg_type t where d.refclassid = 'pg_type'::regclass and t.oid = d.refobjid and t.typtype = 'd'
      union all
      select 'pg_class', c.oid, case c.relkind when 'S' then 'usage' else 'select' end from pg_class c
      where d.refclassid = 'pg_class'::regclass and c.oid = d.refobjid and c.relkind in ('r', 'p', 'v', 'm', 'f', 'S')
    ) used (catalog, oid, privilege)
    where d.classid = p_catalog and d.objid = p_object and d.deptype = 'n';
end $$;

-- The names that code calls or uses as a relation, whether or not such an object exists.
create function guestpass.names_in(p_code text) returns table (schema text, name text, privilege text, is_certain boolean)
language plpgsql immutable set search_path = '' as $$
declare
  v_tokens constant text[] := guestpass.tokens_of(p_code);
  v_spaced constant text := ' ' || array_to_string(v_tokens, ' ');
  v_token text;
  v_before text;
  v_parts text[];
  -- For each open parenthesis, innermost first: 'query', 'from' within a query's list of tables, or '' in no query.
  v_clauses text[] := '{""}'::text[];
  -- The open blocks, innermost first. An `if` or a `case` becomes 'then' once its first condition has been read.
  v_blocks text[] := '{}'::text[];
  v_may_be_skipped boolean := v_spaced ~ ' exception when ';
begin
  for v_place in 1 .. cardinality(v_tokens) loop
    v_token := v_tokens[v_place];
    v_before := v_tokens[v_place - case when v_tokens[v_place - 1] = 'only' then 2 else 1 end];
    case
      when v_token = '(' then v_clauses := ''::text || v_clauses;
      when v_token = ')' then v_clauses := v_clauses[2:];
      when v_token = ';' then v_clauses := '{""}';
      when v_token in ('select', 'perform', 'update', 'delete', 'merge') then v_clauses[1] := 'query';
      when v_token in ('from', 'using') and v_clauses[1] <> '' and v_before <> 'distinct' then v_clauses[1] := 'from';
      when v_token in ('where', 'group', 'order', 'limit', 'returning', 'set', 'into', 'window', 'loop') and v_clauses[1] = 'from' then v_clauses[1] := 'query';
      else null;
    end case;
    case
      when v_token in ('begin', 'if', 'case', 'loop') and v_before is distinct from 'end' then v_blocks := v_token || v_blocks;
      when v_token = 'then' and v_blocks[1] in ('if', 'case') then v_blocks[1] := 'then';
      when v_token = 'end' then v_blocks := v_blocks[2:];
      when v_token = 'return' and v_blocks && '{then, loop}' then v_may_be_skipped := true;
      else null;
    end case;

    privilege := case
      when v_token ~ '^''' then case when v_before = '(' and v_tokens[v_place - 2] in ('nextval', 'currval', 'setval') then 'usage' end
      when v_token !~ '^["[:alpha:]_]' or v_token = 'only' then null
      when v_before = 'into' and v_tokens[v_place - 2] in ('insert', 'merge') then 'insert'
      when v_tokens[v_place + 1] = '(' then 'execute'
      when v_before = 'update' then 'update'
      when v_before = 'from' and 'delete' = any (v_tokens[v_place - 3:v_place - 2]) then 'delete'
      when v_before = 'join' or (v_before in ('from', 'using', ',') and v_clauses[1] = 'from' and v_tokens[v_place - 2] <> 'distinct') then 'select'
    end;
    -- A query's own `with` hides a table of that name.
    continue when privilege is null or (privilege = 'select' and strpos(v_spaced, format(' %s as ( ', v_token)) > 0);
    v_parts := array(
      select coalesce(replace(part[1], '""', '"'), lower(part[2])) from regexp_matches(v_token, '"((?:[^"]|"")+)"|([[:alnum:]_$]+)', 'g') part
    );
    schema := v_parts[cardinality(v_parts) - 1];
    name := v_parts[cardinality(v_parts)];
    is_certain := not (v_may_be_skipped or v_blocks && '{then, loop}');
    return next;
  end loop;
end $$;

-- Without comments, and in lower case but for what is quoted. A qualified name is one token. In code that has
-- `execute`, each string may be code too, so its tokens follow it, as a block that may not be reached.
create function guestpass.tokens_of(p_code text) returns text[]
language plpgsql immutable set search_path = '' as $$
declare
  c_name constant text := '(?:"(?:[^"]|"")+"|[[:alpha:]_][[:alnum:]_$]*)';
  v_tokens constant text[] := array(
    select case when token[1] ~ '["'']' then regexp_replace(token[1], '^[eE]''', '''') else lower(token[1]) end
    from regexp_matches(
      p_code, format($re$--[^\n]*|/\*(?:[^*]|\*+[^*/])*\*+/|[eE]'(?:[^'\\]|\\.|'')*'|'(?:[^']|'')*'|%1$s(?:\s*\.\s*%1$s)*|\S$re$, c_name), 'g'
    ) token
    where token[1] !~ '^(--|/\*)'
  );
begin
  if 'execute' <> all (v_tokens) then
    return v_tokens;
  end if;
  return array(
    select part from unnest(v_tokens) with ordinality whole (token, place), unnest(token || case
      when token ~ '^''.*\s' then '{(, loop}' || guestpass.tokens_of(replace(substr(token, 2, length(token) - 2), '''''', '''')) || '{end, )}'
    end) with ordinality parts (part, inner_place)
    order by place, inner_place
  );
end $$;

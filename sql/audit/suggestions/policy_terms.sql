-- Taking the host's select policies apart, with the functions that they call.
--
-- A condition becomes a list of branches, any of which admits a row. A branch is a list of terms, which must all hold:
-- `a and (b or c)` is [[a, b], [a, c]]. Whatever is not an `or` counts as an `and`, so SQL that is not understood makes
-- a policy seem stricter than it is, and its table is left out.

create type guestpass.term_column as (
  relation oid,
  name text,
  -- Of the policy's own row, and not of one that a subquery reads.
  is_row boolean
);

create type guestpass.policy_term as (
  -- In lower case, without casts and with `_` for each sign inside quotes.
  sql text,
  columns guestpass.term_column[],
  relations oid[],
  calls text[]
);

-- What a member must meet to read a row. Empty if no policy admits them.
create function guestpass.select_branches(p_table regclass, p_helpers jsonb) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_permitted jsonb := '[]'::jsonb;
  v_required jsonb := '[[]]'::jsonb;
  v_policy record;
begin
  for v_policy in
    select p.polpermissive, case when condition = 'false' then '[]' else guestpass.branches_of(
      guestpass.simplified_sql(condition), p_table, p_table || used.relations::regclass[], used.functions, p_helpers
    ) end as branches
    from pg_policy p, pg_get_expr(p.polqual, p.polrelid) condition, lateral (
      select array_agg(distinct refobjid) filter (where refclassid = 'pg_class'::regclass and refobjid <> p_table),
        array_agg(refobjid) filter (where refclassid = 'pg_proc'::regclass)
      from pg_depend where classid = 'pg_policy'::regclass and objid = p.oid
    ) used (relations, functions)
    where p.polrelid = p_table and p.polcmd in ('r', '*') and p.polqual is not null and p.polroles && array[0, 'authenticated'::regrole::oid]
    order by p.polname
  loop
    if v_policy.polpermissive then
      v_permitted := v_permitted || v_policy.branches;
    else
      v_required := guestpass.both_branches(v_required, v_policy.branches);
    end if;
  end loop;
  return guestpass.both_branches(v_permitted, v_required);
end $$;

-- The branches of each function that a policy calls, by its oid. One that calls others is read after them.
create function guestpass.helper_branches() returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_helpers jsonb := '{}'::jsonb;
  v_function record;
begin
  for v_function in
    with recursive helpers as materialized (
      select p.oid, used.called,
        -- An argument that is named by its function is no column.
        regexp_replace(guestpass.simplified_sql(coalesce(pg_get_function_sqlbody(p.oid), p.prosrc)), format('\m%s\.', guestpass.as_word(p.proname)), 'argument_', 'g') as body,
        used.relations || array(select oid::regclass from pg_class where reltype = any (p.proargtypes)) as relations
      from guestpass.functions_called_by(array(
        select distinct d.refobjid from pg_depend d join pg_policy y on y.oid = d.objid
        where d.classid = 'pg_policy'::regclass and d.refclassid = 'pg_proc'::regclass and y.polcmd in ('r', '*')
      )) each
      join pg_proc p on p.oid = each join pg_language l on l.oid = p.prolang, lateral (
        select array_agg(u.object) filter (where u.catalog = 'pg_proc'::regclass and u.object <> p.oid),
          array_agg(u.object::regclass) filter (where u.catalog = 'pg_class'::regclass)
        from guestpass.uses_of_function(p.oid) u
      ) used (called, relations)
      where guestpass.is_hosts_function(p.oid) and l.lanname in ('sql', 'plpgsql')
    ),
    reached (caller, called) as (
      select oid, oid from helpers union select r.caller, unnest(h.called) from reached r join helpers h on h.oid = r.called
    )
    select h.* from helpers h join (select caller, count(*) from reached group by 1) r on r.caller = h.oid order by r.count, h.oid
  loop
    v_helpers := v_helpers || jsonb_build_object(v_function.oid, guestpass.branches_of(
      -- An early `return true` is an `or`, unless a variable carries a test past it.
      case when v_function.body ~ '\minto\M|:=' then v_function.body
        else regexp_replace(v_function.body, 'then return true ?; ?(end if ?;|elsif)', ' or ', 'g') end,
      null, v_function.relations, v_function.called, v_helpers
    ));
  end loop;
  return v_helpers;
end $$;

-- No comment, cast or sign inside quotes is left to be taken for a keyword or a parenthesis.
create function guestpass.simplified_sql(p_sql text) returns text
language plpgsql immutable set search_path = '' as $$
declare
  v_sql text := (
    select lower(string_agg(case
      when token[1] ~ '^(--|/\*)' then ' '
      when token[1] ~ '^[''"]' then left(token[1], 1) || regexp_replace(substr(token[1], 2, length(token[1]) - 2), '\W', '_', 'g') || left(token[1], 1)
      else token[1]
    end, '' order by place))
    from regexp_matches(p_sql, '--[^\n]*|/\*(?:[^*]|\*(?!/))*\*/|''(?:[^'']|'''')*''|"(?:[^"]|"")*"|[^-/''"]+|.', 'g') with ordinality t (token, place)
  );
begin
  v_sql := regexp_replace(regexp_replace(v_sql, '::[\w."]+', '', 'g'), '\s+', ' ', 'g');
  return regexp_replace(v_sql, '\( ?select auth\.uid\(\)( as uid)? ?\)', 'auth.uid()', 'g');
end $$;

-- Works from the innermost parentheses outwards. A group that holds a query or several terms is replaced by its
-- number, as `{1}`, and any other stays in its term, between brackets.
create function guestpass.branches_of(p_sql text, p_row regclass, p_relations regclass[], p_functions oid[], p_helpers jsonb) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  c_keyword constant text := '(?<![\w."''])(?:%s)(?![\w"''])';
  c_clause constant text := ';|' || format(c_keyword, 'select|(?<!distinct )from|where|join|on|having|case|when|then|else');
  v_rest text := '(' || p_sql || ')';
  v_group text;
  v_scope guestpass.term_scope := guestpass.scope_of(p_sql, p_row, p_relations, p_functions, p_helpers);
begin
  loop
    v_group := substring(v_rest from '\(([^()]*)\)');
    exit when v_group is null;
    if v_group !~ ('[{;]|' || format(c_keyword, 'select|and|or')) and v_rest <> '(' || v_group || ')' then
      v_rest := replace(v_rest, '(' || v_group || ')', '[' || v_group || ']');
      continue;
    end if;
    v_scope.groups := v_scope.groups || guestpass.split_branches(
      v_group, array[';', format(c_keyword, 'union'), c_clause, format(c_keyword, 'or'), format(c_keyword, 'and')], v_scope
    );
    v_rest := replace(v_rest, '(' || v_group || ')', format('{%s}', cardinality(v_scope.groups)));
  end loop;
  return case when v_rest ~ '^\{\d+\}$' then v_scope.groups[cardinality(v_scope.groups)] else '[]' end;
end $$;

-- What the words of one policy or function may stand for. Each object has those words as its keys.
create type guestpass.term_scope as (
  -- The table of a policy. Null in a function.
  row_of oid,
  relations jsonb,
  -- [{relation, name, qualifiers}], where the first qualifier is the table's name and the others are its aliases.
  columns jsonb,
  -- The branches of each overload.
  functions jsonb,
  groups jsonb[]
);

create function guestpass.scope_of(p_sql text, p_row regclass, p_relations regclass[], p_functions oid[], p_helpers jsonb) returns guestpass.term_scope
language plpgsql stable set search_path = '' as $$
declare
  v_words constant text[] := regexp_split_to_array(p_sql, '\W+');
  v_pairs constant text[] := array(select array_to_string(pair, ' ') from regexp_matches(translate(p_sql, '"', ''), '(?:\mfrom|\mjoin|,) [( ]*(?:\w+\.)?(\w+) (?:as )?(\w+)', 'g') pair);
begin
  return (
    p_row::oid,
    (select jsonb_object_agg(guestpass.as_word(relname), oid) from pg_class where oid = any (p_relations)),
    (
      select jsonb_object_agg(word, owners) from (
        select word, jsonb_agg(jsonb_build_object('relation', c.oid, 'name', a.attname, 'qualifiers', table_word || array(
          select split_part(pair, ' ', 2) from unnest(v_pairs) pair where split_part(pair, ' ', 1) = table_word
        )))
        from pg_class c join pg_attribute a on a.attrelid = c.oid and a.attnum > 0, guestpass.as_word(c.relname) table_word, guestpass.as_word(a.attname) word
        where c.oid = any (p_relations) and word = any (v_words) group by word
      ) named (word, owners)
    ),
    (
      select jsonb_object_agg(word, overloads) from (
        -- A function that could not be read asks something unknown.
        select guestpass.as_word(proname), jsonb_agg(coalesce(p_helpers -> oid::text, guestpass.unread_branches(proname))) from pg_proc
        where oid = any (p_functions) and guestpass.as_word(proname) = any (v_words) and guestpass.is_hosts_function(oid) group by 1
      ) named (word, overloads)
    ),
    '{}'::jsonb[]
  );
end $$;

create function guestpass.unread_branches(p_function text) returns jsonb
language plpgsql immutable set search_path = '' as $$
begin
  return jsonb_build_array(jsonb_build_array((quote_literal(guestpass.as_word(p_function)), '{}', '{}', '{}')::guestpass.policy_term));
end $$;

-- The separators are in order of precedence, and join their parts with `and` and `or` in turn.
create function guestpass.split_branches(p_sql text, p_separators text[], p_scope guestpass.term_scope) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_is_choice constant boolean := cardinality(p_separators) % 2 = 0;
  v_all jsonb := case when v_is_choice then '[]'::jsonb else '[[]]' end;
  v_part text;
  v_branches jsonb;
begin
  if p_separators = '{}' then
    return guestpass.term_branches(btrim(p_sql), p_scope);
  elsif p_sql !~ p_separators[1] then
    return guestpass.split_branches(p_sql, p_separators[2:], p_scope);
  end if;
  foreach v_part in array regexp_split_to_array(p_sql, p_separators[1]) loop
    continue when btrim(v_part) = '';
    v_branches := guestpass.split_branches(v_part, p_separators[2:], p_scope);
    v_all := case when v_is_choice then v_all || v_branches when v_all = '[[]]' then v_branches else guestpass.both_branches(v_all, v_branches) end;
  end loop;
  return v_all;
end $$;

-- The term itself, together with each group in it and each function that it calls.
create function guestpass.term_branches(p_sql text, p_scope guestpass.term_scope) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_names constant text := translate(regexp_replace(p_sql, '''\w*''', '', 'g'), '"', '');
  v_words constant text[] := regexp_split_to_array(v_names, '\W+');
  v_called constant text[] := array(select distinct word from unnest(v_words) word where p_scope.functions ? word order by 1);
  v_all jsonb := jsonb_build_array(jsonb_build_array((
    p_sql, guestpass.term_columns(v_names, p_scope),
    array(select (p_scope.relations ->> word)::oid from unnest(v_words) word where p_scope.relations ? word), v_called
  )::guestpass.policy_term));
  v_branches jsonb;
begin
  for v_branches in
    select p_scope.groups[number[1]::integer] from regexp_matches(p_sql, '\{(\d+)\}', 'g') number
    union all
    select jsonb_array_elements(p_scope.functions -> word) from unnest(v_called) word
  loop
    v_all := guestpass.both_branches(v_all, v_branches);
  end loop;
  return v_all;
end $$;

-- Where a name does not say whose column it is, it counts for each table that has such a column.
create function guestpass.term_columns(p_names text, p_scope guestpass.term_scope) returns guestpass.term_column[]
language plpgsql immutable set search_path = '' as $$
begin
  return array(
    select distinct (hit.relation, hit.name, hit.is_row)::guestpass.term_column
    from regexp_matches(regexp_replace(p_names, '\mas \w+|[\w.]+[[{]|\w+\.(?=\w+\.)', ' ', 'g'), '(?:(\w+)\.)?(\w+)', 'g') reference, lateral (
      select c.relation, c.name, own.is_row
      from jsonb_to_recordset(p_scope.columns -> reference[2]) c (relation oid, name text, qualifiers text[]),
        lateral (select c.relation is not distinct from p_scope.row_of and coalesce(reference[1] = c.qualifiers[1], true)) own (is_row)
      where reference[1] is not null or p_scope.row_of is null or own.is_row
      order by (reference[1] = any (c.qualifiers)) is true desc fetch first row with ties
    ) hit
  );
end $$;

-- A name as simplified_sql leaves it.
create function guestpass.as_word(p_name text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return lower(regexp_replace(p_name, '\W', '_', 'g'));
end $$;

-- Only the shortest are kept, as their number multiplies. Losing one makes a policy seem stricter.
create function guestpass.both_branches(p_one jsonb, p_other jsonb) returns jsonb
language plpgsql immutable set search_path = '' as $$
begin
  return to_jsonb(array(
    select one || other from jsonb_array_elements(p_one) one, jsonb_array_elements(p_other) other
    order by jsonb_array_length(one) + jsonb_array_length(other) limit 32
  ));
end $$;

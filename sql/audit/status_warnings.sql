-- Writable columns that hold a step of a workflow. Without a check, a client who may approve a post may also publish it.

create function guestpass.status_warnings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation::text, format('Clients write %I, and no with_check was seen to refuse a value there, so they can give a row any status.', s.name),
      guestpass.sql_call_with_check(guestpass.write_rule(s.relation), format('%I in (''<value>'')', s.name)),
      'Columns that hold a status, which a client can set to any value', quote_ident(s.name)
    from guestpass.writable_statuses() s
    where exists (select from unnest(s.commands) command where not guestpass.was_refused(p_outcomes, s.relation, command || ' status ' || s.name))
    order by 1, s.name;
end $$;

-- A text column that is called just `state` is more often part of an address.
create function guestpass.writable_statuses() returns table (relation regclass, name text, commands text[])
language plpgsql stable set search_path = '' as $$
begin
  return query
    select rule.relation, each, array_remove(rule.commands, 'delete')
    from guestpass.allowed_writes w, guestpass.write_rule(w.relation) rule, unnest(rule.columns) each, guestpass.column_type(rule.relation, each) type
    where guestpass.own_column(rule.relation) is null and type.typcategory in ('S', 'E', 'N', 'U')
      and guestpass.snake_case(each) ~ case type.typcategory
        when 'S' then '(^|_)(status|stage|phase)(_id)?$|_state$' else '(^|_)(status|stage|phase|state)(_id)?$'
      end;
end $$;

-- Gives a row if a condition is false for one value on every row, and not for some other value.
create function guestpass.status_trials() returns setof guestpass.trial
language plpgsql stable set search_path = '' as $$
declare
  v_claims constant json := guestpass.trial_claims();
begin
  return query
    select 'condition', command || ' status ' || s.name, s.relation, v_claims, format(
      'select from (select every(verdict is false) from %s group by change) value (is_refused) having bool_or(is_refused) and not every(is_refused)',
      guestpass.sql_verdicts(s.relation, guestpass.sql_as_client_runs_it(condition), array(
        select jsonb_build_object(s.name, value) from unnest(guestpass.status_values(s.relation, s.name, condition)) value
      ))
    )
    from guestpass.writable_statuses() s, unnest(s.commands) command, guestpass.conditions_after_write(s.relation, command) condition
    where strpos(condition, quote_ident(s.name)) > 0;
end $$;

-- No row may have an allowed value yet, so those that the condition spells out are tried too.
create function guestpass.status_values(p_table regclass, p_column text, p_condition text) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_type constant pg_type := guestpass.column_type(p_table, p_column);
begin
  if v_type.typtype = 'e' then
    return array(select enumlabel::text from pg_enum where enumtypid = v_type.oid);
  end if;
  return guestpass.possible_values(p_table, p_column) || array(
    select hit[1] from regexp_matches(
      concat(p_condition, guestpass.printed_expression(p_table, (guestpass.write_rule(p_table)).with_check)),
      case v_type.typcategory when 'S' then '''([^'']*)''' when 'N' then '\m(\d{1,4})\M' else '''([0-9a-f-]{36})''' end, 'g'
    ) hit
  );
end $$;

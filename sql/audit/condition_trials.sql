-- Trying a condition of the host's on made-up rows. A warning goes away only when such a trial saw a refusal.

-- A query for the condition's verdict on each change, made to a few of the table's rows and to a row of nulls. A
-- condition that is false on nulls is false whatever those columns hold, unless it tests them for null.
create function guestpass.sql_verdicts(p_table regclass, p_condition text, p_changes jsonb[]) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_columns constant text[] := array(select name from unnest(guestpass.column_names(p_table)) name where strpos(p_condition, quote_ident(name)) > 0);
  v_rows jsonb;
begin
  execute format('select jsonb_agg(each) from (select %s from %s limit 5) each', guestpass.quoted_list(v_columns), p_table) into v_rows;
  return format(
    '(select guestpass_change.value, guestpass_row.value = ''null'', %s from jsonb_array_elements(%L) guestpass_row, jsonb_array_elements(%L) guestpass_change%s) tried (change, is_blank, verdict)',
    p_condition, coalesce(v_rows, '[]') || '[null]', to_jsonb(p_changes), (
      select format(
        ', jsonb_to_record(coalesce(nullif(guestpass_row.value, ''null''), ''{}'') || guestpass_change.value) %s (%s)', guestpass.alias(p_table),
        string_agg(format('%I %s', name, format_type((guestpass.column_type(p_table, name)).oid, -1)), ', ')
      )
      from unnest(v_columns) name having count(*) > 0
    )
  );
end $$;

-- Gives a row if the condition is false for each bad value of the column. It must not be false for every good value
-- too, as it would then have refused for another reason.
create function guestpass.sql_refuses(p_table regclass, p_condition text, p_column text, p_bad text[], p_good text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    'select from %s, lateral (select (change -> ''guestpass_is_bad'')::boolean) value (is_bad) '
    'having every(verdict is false) filter (where is_bad) and bool_or(verdict is not false) filter (where not is_bad)',
    guestpass.sql_verdicts(p_table, p_condition, array(
      select jsonb_build_object(p_column, value, 'guestpass_is_bad', true) from unnest(p_bad) value
      union
      select jsonb_build_object(p_column, value, 'guestpass_is_bad', false) from unnest(p_good) value
    ))
  );
end $$;

-- What the host asks of a row that a client has written: the rule's with_check, and its own restrictive policies.
create function guestpass.conditions_after_write(p_table regclass, p_command text) returns setof text
language plpgsql stable set search_path = '' as $$
begin
  return query
    select guestpass.sql_of_host(p_table, w.with_check, 'policy') from guestpass.allowed_writes w
    where w.relation = p_table and guestpass.printed_expression(p_table, w.with_check) is not null;
  return query
    select pg_get_expr(coalesce(p.polwithcheck, p.polqual), p.polrelid) from guestpass.policies_for(p_table, 'guestpass_client', p_command) p
    where not p.polpermissive and p.polname <> all (guestpass.policy_names());
end $$;

-- A stored expression calls these without looking up their schema, which clients may not use.
create function guestpass.sql_as_client_runs_it(p_condition text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return replace(replace(p_condition, 'auth.uid()', 'guestpass_policy.uid()'), 'auth.jwt()', '(current_setting(''request.jwt.claims'')::jsonb)');
end $$;

-- Some of the column's values, as text.
create function guestpass.values_in(p_table regclass, p_column text, p_condition text default 'true') returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_values text[];
begin
  execute format('select array(select distinct value from (select %I::text from %s where %1$I is not null and %3$s limit 30) each (value))', p_column, p_table, p_condition)
  into v_values;
  return v_values;
end $$;

-- What the column holds or could hold: its own values, its parent's, and one that no row has.
create function guestpass.possible_values(p_table regclass, p_column text) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.values_in(p_table, p_column) || array(
    select unnest(guestpass.values_in(k.parent, k.parent_columns[1])) from guestpass.keys_of(p_table) k where k.columns = array[p_column]
  ) || case when guestpass.can_hold_user_id(p_table, p_column) then guestpass.strangers_id()::text else '32767' end;
end $$;

-- Auth gives this id to no account.
create function guestpass.strangers_id() returns uuid
language plpgsql immutable set search_path = '' as $$
begin
  return 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid;
end $$;

create function guestpass.was_refused(p_outcomes guestpass.trial_outcome[], p_table regclass, p_subject text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from unnest(p_outcomes) o where (o.kind, o.relation, o.object) = ('condition', p_table, p_subject) and o.has_rows);
end $$;

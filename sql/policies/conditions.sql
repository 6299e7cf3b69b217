-- Joining conditions. A function whose name begins with sql_ gives SQL text, and changes nothing. A condition is never
-- null: no restriction is 'true', and nothing is 'false'.

create function guestpass.sql_all_of(variadic p_conditions text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.sql_joined(p_conditions, ' and ', p_neutral => 'true', p_deciding => 'false');
end $$;

create function guestpass.sql_any_of(variadic p_conditions text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.sql_joined(p_conditions, ' or ', p_neutral => 'false', p_deciding => 'true');
end $$;

create function guestpass.sql_joined(p_conditions text[], p_operator text, p_neutral text, p_deciding text) returns text
language plpgsql immutable set search_path = '' as $$
declare
  v_conditions constant text[] := array_remove(p_conditions, p_neutral);
begin
  if p_conditions is null or array_position(p_conditions, null) is not null then
    raise 'guestpass made a null condition, which is a fault of its own';
  elsif p_deciding = any (v_conditions) then
    return p_deciding;
  elsif v_conditions = '{}' then
    return p_neutral;
  end if;
  return '(' || array_to_string(v_conditions, p_operator) || ')';
end $$;

create function guestpass.sql_is_not_true(p_condition text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return case p_condition when 'true' then 'false' when 'false' then 'true' else p_condition || ' is not true' end;
end $$;

create function guestpass.sql_exists_in(p_relation text, p_test text, p_alias text default 'visible_row') returns text
language plpgsql immutable set search_path = '' as $$
begin
  return case p_test when 'false' then 'false' else 'exists (select from ' || p_relation || ' ' || p_alias || ' where ' || p_test || ')' end;
end $$;

-- The same condition, in a form that the planner expects nearly every row to meet. It then stops at the first that does.
create function guestpass.sql_mostly_true(p_condition text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return case when p_condition in ('true', 'false') then p_condition else format('nullif(%s, false) is not null', p_condition) end;
end $$;

-- Reading the records of what is shared, and checking a call's arguments.

-- 'rows', 'referenced', 'own', 'lookup' or 'empty', or null if it is not shared. Tables hang on the table of
-- tablos whether or not that is shared.
create function guestpass.sharing_kind(p_relation regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(
    (select kind from guestpass.shared_relations where relation = p_relation), case when p_relation = guestpass.tablo_table() then 'rows' end
  );
end $$;

-- Null if it is not shared.
create function guestpass.shared_columns(p_relation regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (
    select case when columns = '{*}' then guestpass.column_names(relation) else guestpass.surviving_columns(relation, columns) end
    from guestpass.shared_relations where relation = p_relation
  );
end $$;

-- The column that holds a user's id, if this is a referenced table of people.
create function guestpass.user_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select coalesce(guestpass.current_name(p_table, s.user_column), s.user_column, guestpass.user_primary_key(p_table))
    from guestpass.shared_relations s where s.relation = p_table and s.kind = 'referenced'
  );
end $$;

create function guestpass.require_columns(p_table regclass, p_names text[]) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_unknown constant text[] := array(
    select name from unnest(p_names) name where (name = any (guestpass.column_names(p_table))) is not true
  );
begin
  if v_unknown <> '{}' then
    raise '% has no column %. Choose from: %', p_table, array_to_string(v_unknown, ', ', 'null'),
      array_to_string(guestpass.column_names(p_table), ', ');
  end if;
end $$;

-- An argument such as 'task_id, subtask_id'. Null stays null.
create function guestpass.comma_list(p_argument text, p_text text) returns text[]
language plpgsql immutable set search_path = '' as $$
declare
  v_items constant text[] := regexp_split_to_array(btrim(p_text), '\s*,\s*');
begin
  if '' = any (v_items) then
    raise '% => % has an empty name. Write it as ''one'' or ''one, another'', or leave it out.', p_argument, quote_literal(p_text);
  end if;
  return v_items;
end $$;

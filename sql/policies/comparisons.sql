-- SQL that compares a key's columns. A link may join columns of different types, such as text and uuid.

create function guestpass.are_comparable(p_key guestpass.key, p_place integer) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_own constant pg_type := guestpass.column_type(p_key.relation, p_key.columns[p_place]);
  v_parents constant pg_type := guestpass.column_type(p_key.parent, p_key.parent_columns[p_place]);
begin
  return v_own.oid = v_parents.oid or (v_own.typcategory = v_parents.typcategory and v_own.typcategory in ('N', 'S', 'D'));
end $$;

-- That the row p_alias points to the row p_parent_alias. Across types it is said both ways, so that an index
-- on either side can serve.
create function guestpass.sql_key_matches(p_key guestpass.key, p_alias text, p_parent_alias text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_all_of(variadic array(
    select format(
      case
        when guestpass.are_comparable(p_key, place) is not false then '%1$s.%2$I = %3$s.%4$I'
        else '%1$s.%2$I::text = %3$s.%4$I::text and %1$s.%2$I = guestpass_policy.as_key(%3$s.%4$I::text, null::%5$s)'
      end,
      p_parent_alias, p_key.parent_columns[place], p_alias, p_key.columns[place],
      (guestpass.column_type(p_key.parent, p_key.parent_columns[place])).oid::regtype
    )
    from generate_subscripts(p_key.columns, 1) place
  ));
end $$;

-- As for a foreign key, one null column is enough.
create function guestpass.sql_is_unset(p_table regclass, p_columns text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_any_of(variadic array(select format('%s.%I is null', guestpass.alias(p_table), name) from unnest(p_columns) name));
end $$;

create function guestpass.sql_holds_callers_id(p_table regclass, p_column text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    '%s.%I = (select guestpass_policy.uid()%s)', guestpass.alias(p_table), p_column,
    case when (guestpass.column_type(p_table, p_column)).typcategory = 'S' then '::text' end
  );
end $$;

-- A key from the table to itself by its primary key, for comparing a row with a view's row.
create function guestpass.identity_key(p_table regclass) returns guestpass.key
language plpgsql stable set search_path = '' as $$
declare
  v_columns constant text[] := guestpass.primary_key_columns(p_table);
begin
  if v_columns is null then
    raise '% has no primary key. Run: alter table % add primary key (<column>);', p_table, p_table;
  end if;
  return (p_table, v_columns, p_table, v_columns, false, null::text, null::text);
end $$;

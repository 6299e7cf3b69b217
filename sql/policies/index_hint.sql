-- A condition that every visible row meets, and that an index can serve.
--
-- Postgres cannot use an index for a policy that looks up each row's parent, so a read with no filter would
-- scan the table. While the guest has few parents, the hint lists their keys. Listing many would slow every
-- small read, so then it gives the range of all keys instead, which is cheap to ask and hides nothing.

-- 'true' where the policy needs none, or none can be written.
create function guestpass.sql_index_hint(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  c_few constant integer := 2000;
  v_keys constant guestpass.key[] := array(select k from guestpass.tablo_keys(p_table) k);
begin
  if (cardinality(v_keys) = 1 and guestpass.has_few_parents(v_keys[1])) or exists (
    select from unnest(v_keys) k where not guestpass.sorts_like_parent(k)
  ) then
    return 'true';
  end if;
  return guestpass.sql_any_of(variadic array(
    select case
      when k.parent = guestpass.tablo_table() or guestpass.has_few_parents(k) then guestpass.sql_is_among_parents(k, cardinality(k.columns))
      else guestpass.sql_any_of(guestpass.sql_is_in_key_range(k, c_few), guestpass.sql_is_among_parents(k, cardinality(k.columns), c_few))
    end
    from unnest(v_keys) k
  ));
end $$;

create function guestpass.sorts_like_parent(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_last constant integer := cardinality(p_key.columns);
begin
  return guestpass.are_comparable(p_key, v_last) and exists (
    select from pg_attribute own, pg_attribute parents
    where (own.attrelid, own.attname) = (p_key.relation, p_key.columns[v_last])
      and (parents.attrelid, parents.attname) = (p_key.parent, p_key.parent_columns[v_last])
      and own.attcollation = parents.attcollation and (own.attcollation = 0 or own.atttypid = parents.atttypid)
  -- The range is read from an index that begins with the column.
  ) and (p_key.parent = guestpass.tablo_table() or exists (
    select from pg_index i
    where i.indrelid = p_key.parent and i.indisunique and guestpass.column_names(p_key.parent, array[i.indkey[0]]) = p_key.parent_columns[v_last:]
  ));
end $$;

-- Its value is null for each row while the guest has at most p_few parents, and else true.
create function guestpass.sql_is_in_key_range(p_key guestpass.key, p_few integer) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_last constant integer := cardinality(p_key.columns);
  v_parents constant text := guestpass.sql_visible_parents(p_key);
begin
  return format(
    '%s.%I between (select lowest from %s) and (select highest from %3$s)', guestpass.alias(p_key.relation), p_key.columns[v_last],
    guestpass.sql_policy_view('key_range', p_key.parent, format(
      'select (select %1$I from %2$s where exists (select from %3$s offset %4$s) order by 1 limit 1) as lowest,
         (select %1$I from %2$s where %1$I is not null order by 1 desc limit 1) as highest',
      p_key.parent_columns[v_last], p_key.parent, v_parents, p_few
    ))
  );
end $$;

-- Which tables' policies and views depend on one table's records, so that a call need not go through all. The audit works
-- out every table's, and so reports any that this misses.

-- Null stands for all. p_is_reshaped says that the table's kind or keys change, and not only its columns or only_when.
create function guestpass.affected_tables(p_table regclass, p_is_reshaped boolean default true) returns regclass[]
language plpgsql stable set search_path = '' as $$
declare
  v_leading constant regclass[] := case when p_is_reshaped then guestpass.tables_leading_to(p_table) else array[p_table] end;
  v_family constant regclass[] := case when p_is_reshaped then guestpass.with_descendants(p_table) else array[p_table] end;
begin
  -- These decide what the tenant is and who belongs to it.
  if guestpass.tablo_table() = any (v_leading) or (p_is_reshaped and (
    exists (select from guestpass.declared_tenant where members = any (v_leading))
    or exists (select from guestpass.shared_relations where case when kind = 'referenced' and relation = any (v_leading) then guestpass.user_column(relation) is not null end)
  )) then
    return null;
  end if;
  return v_family || guestpass.referenced_tables_below(v_family) || array(
    select relation from guestpass.shared_relations where kind in ('referenced', 'own') and relation = any (v_leading)
    union
    select relation from guestpass.allowed_writes where relation = any (v_leading)
    union
    select w.relation from guestpass.allowed_writes w join guestpass.links l on l.parent = w.relation where l.relation = p_table
    union
    select relation from guestpass.columns_read_by(p_table)
    union
    select to_regclass('storage.objects') from guestpass.shared_buckets where listed_in = any (v_leading)
  );
end $$;

-- Those that a bucket's call can change: Storage's own, and the tables whose columns decide who reads a file.
create function guestpass.tables_affected_by_buckets() returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select unnest(array['storage.objects'::regclass, guestpass.tablo_table()])
    union select listed_in from guestpass.shared_buckets where listed_in is not null
    union select relation from guestpass.columns_read_by('storage.objects')
  );
end $$;

-- The table, and all that lead to it by keys or links.
create function guestpass.tables_leading_to(p_table regclass) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive key (relation, parent) as materialized (
      select conrelid, confrelid from pg_constraint where contype = 'f'
      union all select relation, parent from guestpass.links
      union all select relation, parent from guestpass.shared_keys
    ), below (relation) as (
      select p_table::oid union select k.relation from below b join key k on k.parent = b.relation
    )
    select relation::regclass from below
  );
end $$;

-- The referenced tables that these tables point to, and those that such tables point to in turn.
create function guestpass.referenced_tables_below(p_tables regclass[]) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive pointed (relation) as (
      select unnest(p_tables)
      union
      select s.relation from pointed p, guestpass.keys_of(p.relation) k, guestpass.shared_relations s
      where s.kind = 'referenced' and (s.relation = k.parent or case when k.parent = 'auth.users'::regclass then guestpass.user_column(s.relation) is not null end)
    )
    select relation from pointed
  );
end $$;

-- What was affected before a call changed the records, and what is after.
create function guestpass.either_affected(p_before regclass[], p_after regclass[]) returns regclass[]
language plpgsql immutable set search_path = '' as $$
begin
  return case when p_before is not null and p_after is not null then p_before || p_after end;
end $$;

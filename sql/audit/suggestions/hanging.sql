-- Which tables hang on the tablo, by which keys, and in which order they can be shared.

-- The keys that each of p_candidates would be shared by, parents first. p_own already belong to the tablo.
create function guestpass.suggested_vias(p_candidates regclass[], p_own regclass[], p_keys guestpass.key[]) returns guestpass.key[]
language plpgsql stable set search_path = '' as $$
declare
  v_keys guestpass.key[] := array(
    select k from unnest(p_keys) k
    -- A polymorphic row is about its target, which may be hidden, whatever other key it has.
    where k.relation = any (p_candidates) and k.parent <> k.relation
      and (k.only_when is not null or not exists (select from guestpass.polymorphic_columns(k.relation)))
  );
  v_required constant guestpass.key[] := array(select k from unnest(v_keys) k where k.only_when is null and guestpass.is_required_key(k));
  v_below constant regclass[] := guestpass.tables_hanging_on(p_own, v_keys);
  v_own regclass[] := p_own;
  v_hiding regclass[] := array(select each from unnest(p_own) each where each <> guestpass.tablo_table() and guestpass.only_when_source(each) is not null);
  v_vias guestpass.key[] := '{}'::guestpass.key[];
  v_via guestpass.key[];
  v_table regclass;
begin
  v_keys := array(select k from unnest(v_keys) k where k.parent = any (v_below));
  loop
    -- A table waits for its other parents, unless they wait for it.
    v_table := (
      select k.relation from unnest(v_keys) k where k.relation <> all (v_own)
      group by k.relation having bool_or(k.parent = any (v_own))
      order by bool_and(k.parent = any (v_own)) desc,
        bool_and(k.parent = any (v_own) or (k.relation, k.columns) not in (select r.relation, r.columns from unnest(v_required) r)) desc, k.relation::text
      limit 1
    );
    exit when v_table is null;
    v_via := array(select k from unnest(v_keys) k where k.relation = v_table and k.parent = any (v_own));
    -- Beside a required key, an optional one matters only where it may lead to a hidden row.
    if v_via && v_required then
      v_via := array(select k from unnest(v_via) k where k = any (v_required) or k.parent = any (v_hiding));
    end if;
    if guestpass.sql_only_when_argument(v_table) is not null or exists (select from unnest(v_via) k where k.parent = any (v_hiding)) then
      v_hiding := v_hiding || v_table;
    end if;
    v_vias := v_vias || v_via;
    v_own := v_own || v_table;
  end loop;
  return v_vias;
end $$;

-- Those tables, and all from which the keys lead to them.
create function guestpass.tables_hanging_on(p_tables regclass[], p_keys guestpass.key[]) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive below (relation) as (
      select unnest(p_tables) union select k.relation from below b join unnest(p_keys) k on k.parent = b.relation
    )
    table below
  );
end $$;

-- Those tables, what the views among them read, and the parents that they would be shared by.
create function guestpass.with_needed_parents(p_tables regclass[], p_vias guestpass.key[]) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive needed (relation) as (
      select unnest(p_tables)
      union
      select more.relation from needed n, lateral (
        select k.parent from unnest(p_vias) k where k.relation = n.relation
        union all
        select used.relation from guestpass.columns_read_by_view(n.relation) used
      ) more (relation)
    )
    table needed
  );
end $$;

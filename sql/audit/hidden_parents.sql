-- Keys to a row that only_when hides. Unless its table hangs on that key, the row that points there still shows.

create function guestpass.hidden_parent_warnings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select k.relation::text,
      format(
        'Its key %s may lead to a row of %s that only_when hides, and the row that points there is shown all the same. %s',
        guestpass.quoted_list(k.columns), k.parent,
        case when via.call is null then 'To hide it, test that key in this table''s only_when.' else 'To hide it, hang the table on that key too.' end
      ),
      via.call, 'Keys that may lead to a hidden row, while the row that points there is shown', guestpass.quoted_list(k.columns)
    from guestpass.keys_to_hidden_rows() k, guestpass.sql_share_via(k) via (call)
    where not guestpass.was_refused(p_outcomes, k.relation, 'key ' || guestpass.quoted_list(k.columns))
    order by 1, 2;
end $$;

create function guestpass.keys_to_hidden_rows() returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query
    select k.* from guestpass.shared_relations s, guestpass.keys_of(s.relation) k
    where s.kind = 'rows' and guestpass.tables_hiding_parent(k) <> '{}'
      and not exists (select from guestpass.tablo_keys(s.relation) up where (up.columns <@ k.columns or k.columns <@ up.columns) and up.parent = k.parent);
end $$;

-- A hidden tablo hides all of its own rows. A person's row, or one that is tested against the tablo, is hidden as a stranger's.
create function guestpass.tables_hiding_parent(p_key guestpass.key) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select s.relation from guestpass.shared_relations s
    where s.only_when is not null and s.relation = any (guestpass.with_ancestors(p_key.parent)) and case
      when s.relation = guestpass.tablo_table() then p_key.relation = p_key.parent and p_key.parent = s.relation or not guestpass.has_own_rows(p_key.relation)
      when s.kind = 'referenced' then
        guestpass.user_column(s.relation) is null and not guestpass.names_tablo(s.relation, s.only_when) and s.relation <> all (guestpass.with_ancestors(p_key.relation))
      else s.kind = 'rows'
    end
  );
end $$;

-- The table's share call with this key added to via. Null if the table cannot hang on it.
create function guestpass.sql_share_via(p_key guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select guestpass.sql_call(
      'share', guestpass.sql_literal(s.relation::text),
      guestpass.sql_argument('columns', case when s.columns = '{*}' then '{*}' else guestpass.shared_columns(s.relation)::text end),
      guestpass.sql_via_argument(array(select k from guestpass.tablo_keys(s.relation) k) || p_key),
      guestpass.sql_condition_argument('only_when', guestpass.sql_as_now(s.relation, s.only_when))
    )
    from guestpass.shared_relations s
    where s.relation = p_key.relation and s.relation <> guestpass.tablo_table() and guestpass.has_own_rows(p_key.parent)
      and p_key.parent <> all (guestpass.with_descendants(s.relation))
  );
end $$;

-- The table's own only_when, on rows that point to a hidden one. Where a row further up can hide it, on rows that point to any.
create function guestpass.hidden_parent_trials() returns setof guestpass.trial
language plpgsql stable set search_path = '' as $$
begin
  return query
    select 'condition', 'key ' || guestpass.quoted_list(k.columns), k.relation, '{"role": "service_role"}'::json, guestpass.sql_refuses(
      k.relation, own.condition, k.columns[1],
      guestpass.values_in(k.parent, k.parent_columns[1], coalesce(
        case when guestpass.tables_hiding_parent(k) = array[k.parent] then guestpass.printed_expression(k.parent, guestpass.only_when_source(k.parent)) || ' is not true' end,
        'true'
      )),
      '{null}'
    )
    from guestpass.keys_to_hidden_rows() k, guestpass.printed_expression(k.relation, guestpass.only_when_source(k.relation)) own (condition)
    where cardinality(k.columns) = 1 and strpos(own.condition, quote_ident(k.columns[1])) > 0;
end $$;

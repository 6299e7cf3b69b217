-- Sharing the rows that are the guest's own, such as a role row, a profile or their notifications. They belong to no tablo.
-- sql/policies/own_rows.sql has the tests.

-- On a referenced table of people it adds to share_referenced. It replaces any other call.
create function guestpass.share_own(
  relation regclass, user_column text default null, columns text[] default null, only_when text default null
) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_old guestpass.shared_relations;
  v_new guestpass.shared_relations;
  v_bucket text;
begin
  perform guestpass.require_sharable(relation, 'own', columns);
  select * into v_old from guestpass.shared_relations s where s.relation = share_own.relation;
  v_new := guestpass.new_share(relation, 'own', columns, null);
  v_new.user_column := coalesce(user_column, v_old.user_column, guestpass.choose_user_column(relation));
  v_new.is_own := true;
  v_new.own_only_when := only_when;
  perform guestpass.require_columns(relation, array[v_new.user_column]);
  if (guestpass.key_to_persons_row(relation, v_new.user_column)).parent is null and not guestpass.can_hold_user_id(relation, v_new.user_column) then
    raise 'user_column => % cannot hold a user''s id. Name a uuid column, or a key to a table that has one row for each user: select guestpass.share_own(%, user_column => ''<column>'');',
      quote_literal(v_new.user_column), quote_literal(relation);
  elsif v_old.kind = 'referenced' then
    v_new := guestpass.own_and_referenced(v_new, v_old);
  else
    for v_bucket in select b.name from guestpass.shared_buckets b where b.listed_in = relation loop
      raise 'The bucket % is listed in %, and a guest''s own rows open no files. Run first: select guestpass.unshare_bucket(%);', v_bucket, relation, quote_literal(v_bucket);
    end loop;
  end if;
  perform guestpass.parse_expression(relation, only_when, 'only_when');
  perform guestpass.record_sharing(v_new);
  perform guestpass.warn_of_missing_indexes(array[(relation, array[v_new.user_column], null, null, null, null, null)::guestpass.key]);
end $$;

-- The record of a table that is shared in both ways. Postgres grants a column for all rows alike, so it has one list of columns.
create function guestpass.own_and_referenced(p_own guestpass.shared_relations, p_referenced guestpass.shared_relations) returns guestpass.shared_relations
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_own.relation;
  v_wider guestpass.shared_relations := p_referenced;
  v_own_only constant text[] := array(
    select name from unnest(guestpass.column_names(v_table)) name
    where p_own.columns && array[name, '*'] and not p_referenced.columns && array[name, '*']
  );
begin
  if p_own.user_column is distinct from p_referenced.user_column then
    raise 'share_own and share_referenced go together only on a table of people, and with one user_column. Give both user_column => %, or run first: select guestpass.unshare(%);',
      quote_literal(p_own.user_column), quote_literal(v_table);
  elsif v_own_only <> '{}' then
    v_wider.columns := case when p_own.columns = '{*}' then p_own.columns else p_referenced.columns || v_own_only end;
    raise 'Postgres grants a column for all rows alike, so a guest who read % of their own row of % would read that of each person whom they see. Give share_own only the columns %, or show those of everyone by running first: %',
      guestpass.quoted_list(v_own_only), v_table, quote_literal(p_referenced.columns), guestpass.sql_share_call(v_wider);
  end if;
  p_referenced.is_own := true;
  p_referenced.own_only_when := p_own.own_only_when;
  return p_referenced;
end $$;

-- The primary key if that is a user's id, or else the one column that names a user and not who acted.
create function guestpass.choose_user_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_columns constant text[] := array(
    select name from unnest(guestpass.column_names(p_table)) name
    where name !~ '(_by|By)$|^(actor|sender)' and (name ~* '^(auth_?)?user_?id$' or exists (
      select from guestpass.keys_of(p_table) k where k.columns = array[name] and guestpass.user_id_column(k.parent) is not null
    ))
  );
begin
  if guestpass.user_primary_key(p_table) is null and cardinality(v_columns) <> 1 then
    raise 'Name the column that says whose a row of % is%: select guestpass.share_own(%, user_column => ''<column>'');',
      p_table, coalesce(', out of ' || nullif(guestpass.quoted_list(v_columns), ''), ''), quote_literal(p_table);
  end if;
  return coalesce(guestpass.user_primary_key(p_table), v_columns[1]);
end $$;

-- The column that says whose a row is. Null unless share_own was called.
create function guestpass.own_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select (guestpass.renamed_columns(p_table, array[s.user_column]))[1] from guestpass.shared_relations s where s.relation = p_table and s.is_own);
end $$;

-- Whether a user has one row of it at most, as with a profile.
create function guestpass.has_one_row_per_user(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.own_column(p_table) is not null and guestpass.is_unique(p_table, array[guestpass.own_column(p_table)]);
end $$;

-- The column that holds the user's id in a table that has one row for each user, whether or not that is shared.
create function guestpass.persons_id_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(guestpass.user_id_column(p_table), case when guestpass.has_one_row_per_user(p_table) then guestpass.own_column(p_table) end);
end $$;

-- The column's key, if it leads to a person's row by something other than their user id, as with a profile that has an id of its own.
create function guestpass.key_to_persons_row(p_table regclass, p_column text) returns guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return (
    select k from guestpass.keys_of(p_table) k
    where k.columns = array[p_column] and k.only_when is null and k.parent_columns[1] <> guestpass.persons_id_column(k.parent) and guestpass.leads_to_user_id(k) is not true
    limit 1
  );
end $$;

-- The call that is suggested for each kind of table.

-- `guestpass init` shares only the tablo's key and name, which is too little for a page.
create function guestpass.tablo_suggestion() returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
  v_shared constant text[] := coalesce(guestpass.shared_columns(v_table), '{}');
begin
  return query
    select format(
      'select guestpass.share(%L, columns => %L%s);', v_table, guestpass.suggested_columns(v_table),
      ', only_when => ' || quote_literal(guestpass.only_when_source(v_table))
    ), guestpass.note_on_columns(v_table)
    where cardinality(v_shared) <= 2 and not guestpass.suggested_columns(v_table) <@ v_shared and not exists (select from guestpass.openings_of(v_table));
end $$;

-- A table hangs on its required keys, or else on all that lead to the tablo.
create function guestpass.rows_suggestions(p_table regclass, p_own regclass[], p_keys guestpass.key[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_keys constant guestpass.key[] := array(select k from unnest(p_keys) k where k.relation = p_table and k.parent = any (p_own));
  v_via constant guestpass.key[] := array(select k from unnest(v_keys) k order by guestpass.is_required(k) desc fetch first row with ties);
begin
  return query
    select format('select guestpass.link(%L, %L, %L);', p_table, k.columns[1], k.parent), 'The schema has no such foreign key. It is guessed from the name.'
    from unnest(p_keys) k where k.relation = p_table and k.is_link and k.foreign_key = 'guessed';
  return query
    select
      format('select guestpass.share(%L, columns => %L%s);', p_table, guestpass.suggested_columns(p_table), (
        select ', via => ' || quote_literal(string_agg(distinct case when cardinality(k.columns) = 1 then k.columns[1] else k.foreign_key end, ', '))
        from unnest(v_via) k where cardinality(v_keys) > 1
      )),
      nullif(concat_ws(' ', guestpass.note_on_columns(p_table), (
        select format('To hide rows, add: only_when => %L.', case when name ~* '_at$' then format('%I is null', name) else format('%I is not true', name) end)
        from unnest(guestpass.column_names(p_table)) name where name ~* '^((is_?)?(internal|private|hidden|draft|deleted)|deleted_at)$' limit 1
      )), '');
end $$;

create function guestpass.referenced_suggestion(p_table regclass, p_chain regclass[], p_keys guestpass.key[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_user_column constant text := guestpass.likely_user_column(p_table);
  v_only_when constant text := guestpass.same_tenant_condition(p_table, p_chain, p_keys);
  v_is_declared constant boolean := exists (
    select from guestpass.keys_of(p_table) k where k.parent = 'auth.users'::regclass and k.columns = guestpass.primary_key_columns(p_table)
  );
begin
  return query select
    format('select guestpass.share_referenced(%s);', concat_ws(', ',
      quote_literal(p_table), 'columns => ' || quote_literal(guestpass.suggested_columns(p_table)), 'only_when => ' || quote_literal(v_only_when),
      case when not v_is_declared then 'user_column => ' || quote_literal(v_user_column) end
    )),
    concat_ws(' ',
      guestpass.note_on_columns(p_table),
      case when v_user_column is not null and not v_is_declared then 'Check that user_column says whose row it is.' end,
      case when v_only_when is null
        then 'A member can point to a stranger''s row. To hide it, add an only_when that compares this row''s tenant with that of the row tablo.'
        else 'only_when hides a stranger''s row that a member points to.'
      end
    );
end $$;

-- That the row has the tablo's tenant, by a key of its own or, for a person, by a table of memberships.
create function guestpass.same_tenant_condition(p_table regclass, p_chain regclass[], p_keys guestpass.key[]) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_user_column constant text := guestpass.likely_user_column(p_table);
begin
  return (
    select found.condition
    from unnest(p_keys) tablos join unnest(p_keys) k on (k.parent, k.parent_columns) = (tablos.parent, tablos.parent_columns), lateral (
      select 1, format(case when v_user_column is null and not guestpass.is_required(k) then '%1$I is null or ' else '' end || '%1$I = tablo.%2$I', k.columns[1], tablos.columns[1])
      where k.relation = p_table
      union all
      select 2, format(
        'exists (select from %s m where m.%I = tablo.%I and m.%I = %s.%I)', k.relation, k.columns[1], tablos.columns[1], person.columns[1],
        guestpass.alias(p_table), case when person.parent = p_table then person.parent_columns[1] else v_user_column end
      )
      from unnest(p_keys) person
      where v_user_column is not null and guestpass.is_required(tablos) and guestpass.alias(k.relation) ~* 'member|user'
        and person.relation = k.relation and person.parent in (p_table, 'auth.users'::regclass) and person.columns[1] ~* '^(user|profile|member)'
    ) found (rank, condition)
    where tablos.relation = guestpass.tablo_table() and tablos.parent = any (p_chain) and cardinality(tablos.columns) = 1
    order by found.rank, found.condition limit 1
  );
end $$;

-- For a table that neither hangs on the tablo nor is pointed to.
create function guestpass.last_suggestion(p_table regclass, p_chain regclass[], p_keys guestpass.key[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  if p_table <> all (p_chain) and guestpass.is_likely_lookup(p_table) then
    return query select format('select guestpass.share_lookup(%L, columns => %L);', p_table, guestpass.column_names(p_table)), 'Every client would read every row.';
    return;
  end if;
  return query select format('select guestpass.share_empty(%L);', p_table), coalesce(
    case when guestpass.is_personal(p_table) then 'Members read only their own rows of it.' end,
    (
      select format('To show the whole tenant''s rows instead, use share with via => %L.', k.columns[1]) from unnest(p_keys) k
      where k.relation = p_table and k.parent = any (p_chain) and not guestpass.holds_credentials(p_table) limit 1
    ),
    (
      select format('If %I points to several tables, declare each with link and its only_when, and use share instead.', name)
      from unnest(guestpass.unchecked_key_columns(p_table)) name
      where regexp_replace(name, '_id$', '_type') = any (array_remove(guestpass.column_names(p_table), name)) limit 1
    )
  );
end $$;

create function guestpass.note_on_columns(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select nullif(concat_ws(' ',
      'Left out, so select=* fails: ' || string_agg(quote_ident(name), ', ') filter (where name <> all (suggested)) || '.',
      'Check: ' || string_agg(quote_ident(name), ', ') filter (
        where name = any (suggested) and name ~* 'cost|profit|margin|markup|commission|salary|budget|earning|amount|price|(^|_)rate|e_?mail|phone|address'
      ) || '.'
    ), '')
    from unnest(guestpass.column_names(p_table)) name, guestpass.suggested_columns(p_table) suggested
  );
end $$;

-- What a page may also need, and that no paste should switch on unread.
create function guestpass.further_steps(p_own regclass[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  return query
    select null, format('To let clients add rows to %s, run: %s', each, guestpass.allow_writes_call(guestpass.rule_in_place_of(each, '{insert}', array(
      select name from unnest(guestpass.suggested_columns(each)) name where name !~* '^(id|(created|updated|deleted)_at)$'
    ))))
    from unnest(p_own) each
    where guestpass.alias(each) ~* 'comment|message|repl(y|ies)|attachment' and guestpass.likely_author(each) is not null
      and (guestpass.write_rule(each)).relation is null;
  return query
    select null, format('To show the files that %s lists, run: select guestpass.share_bucket(''<bucket>'', listed_in => %1$L, path_column => %L); If each path begins with the tablo''s id, leave the last two out.', each, name)
    from unnest(p_own) each, unnest(guestpass.column_names(each)) name
    where name ~* '(^|_)path$' and to_regclass('storage.objects') is not null and not exists (select from guestpass.shared_buckets where listed_in = each);
  return query
    select null, format('Clients get no row in %s from your sign-up triggers. Make one in guestpass_host.on_client_created(p_user_id uuid, p_email text).', c.oid::regclass)
    from pg_class c where c.relkind = 'r' and guestpass.is_hosts_schema(c.relnamespace) and guestpass.likely_user_column(c.oid) is not null and guestpass.lacks_client_hook();
end $$;

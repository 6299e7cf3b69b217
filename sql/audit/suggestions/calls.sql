-- The call that is suggested for each kind of table.

-- `guestpass init` shares only the tablo's key and name, which is too little for a page.
create function guestpass.tablo_suggestions(p_keys guestpass.key[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
  v_shared constant text[] := coalesce(guestpass.shared_columns(v_table), '{}');
  v_columns constant text[] := array(
    select name from unnest(guestpass.column_names(v_table)) name
    -- A client is invited to a private tablo too, so here a flag hides nothing.
    where name = any (v_shared || guestpass.primary_key_columns(v_table)) or not guestpass.is_doubtful_column(v_table, name)
  );
begin
  if cardinality(v_shared) > 2 or v_columns <@ v_shared or exists (select from guestpass.obstacles_to(v_table)) then
    return;
  end if;
  return query select * from guestpass.link_suggestions(array(select k from unnest(p_keys) k where k.relation = v_table and k.only_when is null));
  return next guestpass.suggested_call('share', v_table, v_columns, guestpass.sql_condition_argument('only_when', coalesce(
    guestpass.sql_as_now(v_table, guestpass.only_when_source(v_table)),
    (
      select string_agg(guestpass.sql_shows_row(v_table, name), ' and ') from unnest(guestpass.column_names(v_table)) name
      where guestpass.is_named_like_deletion(name) and name !~* 'archived'
    )
  )));
end $$;

create function guestpass.suggested_call(p_function text, p_table regclass, p_columns text[], variadic p_arguments text[]) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  return (
    guestpass.sql_call(p_function, variadic array[guestpass.sql_literal(p_table::text), guestpass.sql_argument('columns', p_columns::text)] || p_arguments),
    guestpass.note_on_columns(p_table, p_columns), p_table, p_columns
  );
end $$;

create function guestpass.link_suggestions(p_keys guestpass.key[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  return query
    select guestpass.sql_link_call(k), 'The schema has no such foreign key. It is guessed from the name.', null::regclass, null::text[]
    from unnest(p_keys) k where k.is_link and k.foreign_key = 'guessed';
end $$;

create function guestpass.sql_only_when_argument(p_table regclass, p_more text[] default '{}') returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_condition_argument('only_when', nullif(array_to_string(
    array(select guestpass.sql_shows_row(p_table, name) from unnest(guestpass.column_names(p_table)) name) || p_more, ' and '
  ), ''));
end $$;

-- A row that points to one of p_private is about something that the client does not see.
create function guestpass.rows_suggestions(p_table regclass, p_via guestpass.key[], p_keys guestpass.key[], p_private regclass[])
returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_keys constant guestpass.key[] := array(select k from unnest(p_keys) k where k.relation = p_table and k.only_when is null);
begin
  return query select * from guestpass.link_suggestions(v_keys || array(select k from unnest(p_via) k where k.only_when is not null));
  return next guestpass.suggested_call(
    'share', p_table, array(
      select name from unnest(guestpass.column_names(p_table)) name, guestpass.suggested_columns(p_table) suggested
      where name = any (suggested) or name in (select unnest(k.columns) from unnest(p_via) k)
    ),
    case when cardinality(v_keys) > 1 or (p_via[1]).only_when is not null then guestpass.sql_via_argument(p_via) end,
    guestpass.sql_only_when_argument(p_table, array(
      select distinct format('%I is null', k.columns[1]) from unnest(v_keys) k where k.parent = any (p_private) and cardinality(k.columns) = 1
    ))
  );
end $$;

create function guestpass.pointed_suggestion(p_table regclass, p_policies jsonb, p_tenancy guestpass.tenancy, p_is_brief boolean)
returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  if not p_is_brief and guestpass.is_likely_lookup(p_table, p_policies) then
    return guestpass.lookup_suggestion(p_table);
  elsif p_tenancy.path is null then
    return guestpass.note(format('%s waits for the tenant.', p_table));
  elsif guestpass.primary_key_columns(p_table) is null then
    return guestpass.empty_suggestion(p_table, 'It has no primary key, which share_referenced needs.', p_tenancy);
  elsif p_tenancy.path <> '{}' and not p_is_brief and guestpass.likely_user_column(p_table) is null and not guestpass.is_of_people(p_table)
    and not guestpass.shows_every_row(p_policies -> p_table::oid::text) and not exists (select from guestpass.tenant_routes(p_tenancy, p_table))
  then
    return guestpass.empty_suggestion(p_table, 'No key leads from it to the tenant, so a member could point a client to any row. Declare one with link.', p_tenancy);
  end if;
  return guestpass.referenced_suggestion(p_table, p_is_brief);
end $$;

create function guestpass.lookup_suggestion(p_table regclass) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_suggestion guestpass.suggestion := guestpass.suggested_call('share_lookup', p_table, guestpass.column_names(p_table), guestpass.sql_only_when_argument(p_table));
begin
  v_suggestion.note := 'Every client would read every row.';
  return v_suggestion;
end $$;

create function guestpass.referenced_suggestion(p_table regclass, p_is_brief boolean) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_user_column constant text := guestpass.likely_user_column(p_table);
  v_is_brief constant boolean := p_is_brief or v_user_column is not null or guestpass.is_of_people(p_table);
begin
  return guestpass.suggested_call(
    'share_referenced', p_table, guestpass.suggested_columns(p_table, v_is_brief),
    case when not v_is_brief then guestpass.sql_only_when_argument(p_table) end,
    case when not guestpass.is_of_people(p_table) then guestpass.sql_argument('user_column', v_user_column) end
  );
end $$;

-- For a table of which clients get no row. p_reason is null where it merely does not belong to a tablo.
create function guestpass.empty_suggestion(p_table regclass, p_reason text, p_tenancy guestpass.tenancy) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  return (guestpass.sql_call('share_empty', guestpass.sql_literal(p_table::text)), nullif(concat_ws(' ', p_reason, (
    select format(
      '%I points to several tables. To share it, declare each, as in: select guestpass.link(%L, %L, ''<parent>'', only_when => %L);',
      c.id_column, p_table, c.id_column, format('%I = ''<type>''', c.type_column)
    )
    from guestpass.polymorphic_columns(p_table) c limit 1
  ), (
    select format('To show the whole tenant''s rows instead, use share with via => %L.', k.columns[1]) from guestpass.keys_of(p_table) k
    where p_reason is null and k.parent = p_tenancy.tenants and not exists (select from guestpass.polymorphic_columns(p_table)) limit 1
  )), ''), null::regclass, null::text[]);
end $$;

-- Null unless the suggestions open all that the view reads.
create function guestpass.view_suggestion(p_view regclass, p_suggested guestpass.suggestion[]) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.runs_as_caller(p_view) or guestpass.doubt_about_table(p_view) is not null
    or exists (select from guestpass.openings_of(p_view) o where o.fix !~ '^select guestpass\.share\(')
    or exists (
      select from guestpass.columns_read_by_view(p_view) used
      left join unnest(p_suggested) s on s.relation = used.relation
      where (used.columns <@ coalesce(s.columns, guestpass.shared_columns(used.relation))) is not true
    )
  then
    return null;
  end if;
  return guestpass.suggested_call('share', p_view, guestpass.suggested_columns(p_view), null::text);
end $$;

-- What a page may also need, and that no paste should switch on unread.
create function guestpass.further_steps(p_own regclass[], p_people regclass[]) returns setof text
language plpgsql stable set search_path = '' as $$
begin
  return query
    select format('To let clients add rows to %s, run: %s', each, guestpass.sql_allow_writes_call(guestpass.rule_in_place_of(each, '{insert}', array(
      select name from unnest(guestpass.suggested_columns(each)) name
      where name = any (guestpass.choosable_columns(each)) and name !~* '^(id|(created|updated)_at)$' and guestpass.sql_shows_row(each, name) is null
    ))))
    from unnest(p_own) each
    where guestpass.alias(each) ~* 'comment|message|repl(y|ies)|attachment' and guestpass.likely_author(each) is not null
      and (guestpass.write_rule(each)).relation is null;
  return query
    select format('To show the files that %s lists, run: select guestpass.share_bucket(''<bucket>'', listed_in => %1$L, path_column => %L); If each path begins with the tablo''s id, leave the last two out.', each, name)
    from unnest(p_own) each, unnest(guestpass.column_names(each)) name
    where name ~* '(^|_)path$' and to_regclass('storage.objects') is not null and not exists (select from guestpass.shared_buckets where listed_in = each);
  return query
    select format('Clients get no row in %s from your sign-up triggers. Make one in guestpass_host.on_client_created(p_user_id uuid, p_email text).', each)
    from unnest(p_people) each where guestpass.lacks_client_hook();
end $$;

-- Sharing a table or a view. Each call replaces the one before it on that table, but share_referenced and share_own add up.

-- The rows that belong to the guest's tablos.
create function guestpass.share(
  relation regclass, columns text[] default null, via text default null, only_when text default null
) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_keys guestpass.key[] := '{}'::guestpass.key[];
begin
  perform guestpass.require_sharable(relation, 'rows', columns);
  if guestpass.is_view(relation) and (via is not null or only_when is not null) then
    raise '% is a view, which shows the rows that its tables are shared with. Put via and only_when on those, and run: select guestpass.share(%);',
      relation, quote_literal(relation);
  elsif relation = guestpass.tablo_table() and via is not null then
    raise '% is the table of tablos, which hangs on nothing. Leave via out: select guestpass.share(%);', relation, quote_literal(relation);
  elsif not guestpass.is_view(relation) and relation <> guestpass.tablo_table() then
    v_keys := array(select k from guestpass.choose_keys(relation, via) k);
  end if;
  perform guestpass.record_sharing(guestpass.new_share(relation, 'rows', columns, only_when), v_keys);
  perform guestpass.warn_of_missing_indexes(v_keys);
end $$;

-- The rows of the tablo's tenant that visible rows point to, such as their authors.
create function guestpass.share_referenced(
  relation regclass, columns text[] default null, only_when text default null, user_column text default null, any_tenant boolean default false
) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_new guestpass.shared_relations;
  v_own guestpass.shared_relations;
  v_note guestpass.finding;
begin
  perform guestpass.require_sharable(relation, 'referenced', columns);
  perform guestpass.require_columns(relation, array_remove(array[user_column], null));
  if guestpass.primary_key_columns(relation) is null then
    raise '% has no primary key, by which a policy could name its rows. Run: alter table % add primary key (<column>);', relation, relation;
  elsif columns is null then
    raise 'share_referenced needs columns, as these rows are not the tablo''s own. List those that clients may read, out of %: select guestpass.share_referenced(%, columns => %);',
      guestpass.quoted_list(guestpass.column_names(relation)), quote_literal(relation), quote_literal(guestpass.primary_key_columns(relation));
  elsif user_column is not null and not guestpass.can_hold_user_id(relation, user_column) then
    raise 'user_column => % cannot hold a user''s id. Name a uuid column, or run: select guestpass.share_referenced(%, columns => %);',
      quote_literal(user_column), quote_literal(relation), quote_literal(columns);
  end if;
  v_new := guestpass.new_share(relation, 'referenced', columns, only_when);
  -- Like a key that a table hangs on, this outlasts the foreign key that it was read from.
  v_new.user_column := coalesce(user_column, guestpass.user_primary_key(relation));
  v_new.any_tenant := any_tenant is true;
  select * into v_own from guestpass.shared_relations s where s.relation = share_referenced.relation and s.is_own;
  if found then
    -- Once a table is shared in both ways, this call alone chooses its columns.
    v_own.columns := case v_own.kind when 'own' then v_own.columns else v_new.columns end;
    v_new := guestpass.own_and_referenced(v_own, v_new);
  end if;
  perform guestpass.record_sharing(v_new);
  for v_note in select * from guestpass.memberless_warnings() w where w.object = relation::text loop
    raise warning '%: % Run: %', v_note.object, v_note.problem, v_note.fix;
  end loop;
  perform guestpass.warn_of_missing_indexes(array(
    select k from guestpass.pointers_to(relation) k where k.relation <> guestpass.tablo_table()
  ));
end $$;

-- Every row, while the guest has any tablo.
create function guestpass.share_lookup(relation regclass, columns text[] default null, only_when text default null) returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  perform guestpass.require_sharable(relation, 'lookup', columns);
  perform guestpass.record_sharing(guestpass.new_share(relation, 'lookup', columns, only_when));
end $$;

-- No rows instead of a refusal, which would fail a whole query that embeds the table.
create function guestpass.share_empty(relation regclass) returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  perform guestpass.require_sharable(relation, 'empty', '{*}');
  perform guestpass.record_sharing(guestpass.new_share(relation, 'empty', '{*}', null));
end $$;

create function guestpass.can_hold_user_id(p_table regclass, p_column text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_type constant pg_type := guestpass.column_type(p_table, p_column);
begin
  return v_type.oid = 'uuid'::regtype or v_type.typcategory = 'S';
end $$;

create function guestpass.require_sharable(p_relation regclass, p_kind text, p_columns text[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_class constant pg_class := (select c from pg_class c where c.oid = p_relation);
  v_opening guestpass.finding;
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  if v_class.oid is null then
    raise 'Name the table to share.';
  elsif v_class.relnamespace::regnamespace::text in ('auth', 'guestpass', 'guestpass_policy') or p_relation = 'public.client_invites'::regclass then
    raise '% holds secrets of Auth''s or guestpass''s, and cannot be shared. Show what clients need through share_function.', p_relation;
  elsif p_relation = to_regclass('storage.objects') then
    raise 'Share stored files by their bucket: select guestpass.share_bucket(''<name>'');';
  elsif v_class.relkind not in ('r', 'p', 'v') then
    raise '% is neither a table nor a view, so row security cannot confine it. Share the tables that it is made from.', p_relation;
  elsif p_kind <> 'rows' and v_class.relkind = 'v' then
    raise '% is a view, which shows the rows that its tables are shared with. Make this call on those, and run: select guestpass.share(%);',
      p_relation, quote_literal(p_relation);
  elsif p_kind <> 'rows' and p_relation = guestpass.tablo_table() then
    raise '% is the table of tablos, of which a client reads their own. Run: select guestpass.share(%);', p_relation, quote_literal(p_relation);
  elsif cardinality(p_columns) = 0 then
    raise 'columns is empty. Name at least one of %, or write columns => ''{*}'' for all.', p_relation;
  elsif p_columns is distinct from '{*}' then
    perform guestpass.require_columns(p_relation, p_columns);
  end if;
  for v_opening in select * from guestpass.openings_of(p_relation) loop
    raise 'Cannot share %. % Run: %', p_relation, v_opening.problem, v_opening.fix;
  end loop;
end $$;

-- Without a list, today's columns are recorded, so that a later one is shut.
create function guestpass.new_share(p_relation regclass, p_kind text, p_columns text[], p_only_when text) returns guestpass.shared_relations
language plpgsql set search_path = '' as $$
declare
  v_share guestpass.shared_relations;
begin
  perform guestpass.parse_expression(p_relation, p_only_when, 'only_when', p_may_name_tablo => p_kind = 'referenced');
  select p_relation, p_kind, coalesce(p_columns, guestpass.column_names(p_relation)), p_only_when, false, false
  into v_share.relation, v_share.kind, v_share.columns, v_share.only_when, v_share.any_tenant, v_share.is_own;
  return v_share;
end $$;

create function guestpass.record_sharing(p_share guestpass.shared_relations, p_keys guestpass.key[] default '{}') returns void
language plpgsql set search_path = '' as $$
declare
  v_table constant regclass := p_share.relation;
  -- Those of a table that hangs on this one would otherwise come to mean the whole tenant's, or nothing.
  v_child constant regclass := (
    select k.relation from guestpass.shared_keys k
    where k.parent = v_table and (p_share.kind <> guestpass.sharing_kind(v_table) or p_share.user_column is not null)
    limit 1
  );
  v_is_reshaped constant boolean := p_share.kind in ('referenced', 'own') or not exists (
    select from guestpass.shared_relations s
    where (s.relation, s.kind) = (v_table, p_share.kind)
      and array(select (k.columns, k.parent, k.is_link)::text from guestpass.tablo_keys(v_table) k order by 1)
        = array(select (k.columns, k.parent, k.is_link)::text from unnest(p_keys) k order by 1)
  );
  v_affected constant regclass[] := guestpass.affected_tables(v_table, v_is_reshaped);
  -- A rule for writes stays only while it means the same: rows of the tablo, or own rows by the same column.
  v_keeps_rule constant boolean := case
    when p_share.is_own then p_share.user_column is not distinct from guestpass.own_column(v_table)
    else p_share.kind = 'rows' and guestpass.own_column(v_table) is null
  end;
begin
  if v_child is not null then
    raise '% hangs on %, as that is shared now. Run first: select guestpass.unshare(%);', v_child, v_table, quote_literal(v_child);
  end if;

  insert into guestpass.shared_relations select (p_share).*
  on conflict (relation) do update
  set kind = excluded.kind, columns = excluded.columns, only_when = excluded.only_when, user_column = excluded.user_column, any_tenant = excluded.any_tenant,
    is_own = excluded.is_own, own_only_when = excluded.own_only_when;
  delete from guestpass.shared_keys where relation = v_table;
  insert into guestpass.shared_keys select v_table, k.columns, k.parent, k.parent_columns, k.is_link from unnest(p_keys) k;
  if not v_keeps_rule then
    perform guestpass.forbid_writes(v_table);
  end if;

  perform guestpass.write_sharing(v_table, guestpass.either_affected(v_affected, guestpass.affected_tables(v_table, v_is_reshaped)));
  perform guestpass.require_readable(v_table);
end $$;

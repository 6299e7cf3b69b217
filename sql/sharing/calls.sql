-- `guestpass sharing`: the calls that give a database its present sharing, under today's names.

create function public.guestpass_sharing_calls() returns json
language plpgsql stable security definer set search_path = '' set statement_timeout = '60s' set jit = off as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('calls', array(select guestpass.sql_sharing_calls()));
end $$;
grant execute on function public.guestpass_sharing_calls to service_role;

-- In an order in which they run. None where clients are not confined.
create function guestpass.sql_sharing_calls() returns setof text
language plpgsql stable set search_path = '' as $$
declare
  v_links guestpass.key[];
  v_later guestpass.key[];
  v_tenancy guestpass.tenancy;
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return;
  end if;
  v_tenancy := guestpass.tenancy();
  v_links := array(select k from guestpass.present_links() k);
  -- via would take in a link that the table does not hang on today.
  v_later := array(
    select l from unnest(v_links) l
    where (select bool_and(k.parent <> l.parent or not k.is_link) from guestpass.tablo_keys(l.relation) k where k.columns = l.columns)
      and exists (select from guestpass.keys_of(l.relation) k where k.is_link and (k.columns, k.parent) = (l.columns, l.parent))
  );
  return next guestpass.sql_call('confine_clients', null::text);
  return query select guestpass.sql_call('skip_signup_triggers', null::text) where exists (select from guestpass.skipped_triggers);
  -- A table or a view is refused while a function that goes with it is not shared.
  return query
    select guestpass.sql_call('share_function', guestpass.sql_literal(f.signature)) from guestpass.shared_functions f
    where exists (select from pg_proc p where p.oid::regprocedure::text = f.signature and guestpass.is_shared_function(p.oid)) order by f.signature;
  return query select guestpass.sql_link_call(l) from unnest(v_links) l where l <> all (v_later);
  -- A path that the host has broken is printed as it was given, so that the call fails and no other path is derived.
  v_tenancy.path := coalesce(v_tenancy.path, (select path from guestpass.declared_tenant));
  return query select guestpass.sql_set_tenant_call(v_tenancy) where v_tenancy.is_declared;
  return query select unnest(guestpass.sql_share_calls(s)) from guestpass.shares_in_order() s;
  return query select guestpass.sql_link_call(l) from unnest(v_later) l;
  return query
    select unnest(guestpass.sql_bucket_calls(b)) from guestpass.current_buckets() b
    where b.listed_in is null or guestpass.alias(b.listed_in) is not null order by b.name;
  return query
    select guestpass.sql_allow_writes_call(guestpass.write_rule(w.relation)) from guestpass.allowed_writes w
    where guestpass.alias(w.relation) is not null order by w.relation::text;
end $$;

-- A table goes on hanging on a foreign key that the host has dropped. Only a link can say that again.
create function guestpass.present_links() returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query
    select k.relation, k.columns, k.parent, k.parent_columns, true, null::text, guestpass.sql_as_now(k.relation, k.only_when)
    from (select relation from guestpass.links union select relation from guestpass.shared_keys) each, lateral (
      select * from guestpass.keys_of(each.relation) where is_link
      union all
      select * from guestpass.tablo_keys(each.relation) t
      where cardinality(t.columns) = 1 and t.parent_columns = guestpass.primary_key_columns(t.parent)
        and not exists (select from guestpass.keys_of(each.relation) f where (f.columns, f.parent) = (t.columns, t.parent))
    ) k
    where k.columns <@ guestpass.column_names(k.relation)
    order by k.relation::text, k.columns, k.parent::text;
end $$;

-- The table of tablos, then what hangs on nothing, and each other table or view after all that it needs.
create function guestpass.shares_in_order() returns setof guestpass.shared_relations
language plpgsql stable set search_path = '' as $$
begin
  return query
    with recursive needs (relation, needed) as (
      select k.relation, k.parent from guestpass.shared_keys k
      union
      select s.relation, used.relation from guestpass.shared_relations s, guestpass.columns_read_by_view(s.relation) used
    ),
    depths (relation, depth) as (
      select relation, 0 from guestpass.shared_relations union select guestpass.tablo_table(), 0
      union
      select n.relation, d.depth + 1 from depths d join needs n on n.needed = d.relation where d.depth <= (select count(*) from needs)
    )
    select s.* from guestpass.shared_relations s join (select relation, max(depth) as depth from depths group by 1) d using (relation)
    where guestpass.alias(s.relation) is not null
    order by s.relation <> guestpass.tablo_table(), d.depth,
      -- Look-ups and people are no way to a tenant, so they come before a call that derives it.
      s.kind <> 'lookup', s.user_column is null, s.relation::text;
end $$;

create function guestpass.sql_share_calls(p_share guestpass.shared_relations) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_share.relation;
begin
  p_share.columns := case when p_share.columns = '{*}' then p_share.columns else guestpass.shared_columns(v_table) end;
  p_share.user_column := coalesce(guestpass.user_column(v_table), guestpass.own_column(v_table));
  return array_remove(array[
    case when p_share.kind <> 'own' then guestpass.sql_share_call(p_share) end,
    case when p_share.is_own then guestpass.sql_call(
      'share_own', guestpass.sql_literal(v_table::text), guestpass.sql_argument('user_column', p_share.user_column), guestpass.sql_argument('columns', p_share.columns::text),
      guestpass.sql_condition_argument('only_when', guestpass.sql_as_now(v_table, p_share.own_only_when))
    ) end
  ], null);
end $$;

-- For every kind but 'own'.
create function guestpass.sql_share_call(p_share guestpass.shared_relations) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_share.relation;
begin
  if p_share.kind = 'empty' then
    return guestpass.sql_call('share_empty', guestpass.sql_literal(v_table::text));
  end if;
  return guestpass.sql_call(
    case p_share.kind when 'rows' then 'share' else 'share_' || p_share.kind end,
    guestpass.sql_literal(v_table::text),
    guestpass.sql_argument('columns', p_share.columns::text),
    guestpass.sql_via_argument(array(select k from guestpass.tablo_keys(v_table) k)),
    guestpass.sql_condition_argument('only_when', guestpass.sql_as_now(v_table, p_share.only_when)),
    guestpass.sql_argument('user_column', nullif(p_share.user_column, guestpass.user_primary_key(v_table))),
    case when p_share.any_tenant then 'any_tenant => true' end
  );
end $$;

create function guestpass.sql_bucket_calls(p_bucket guestpass.shared_buckets) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_objects constant regclass := to_regclass('storage.objects');
begin
  return guestpass.sql_call(
    'share_bucket', guestpass.sql_literal(p_bucket.name), guestpass.sql_argument('path', p_bucket.path),
    guestpass.sql_condition_argument('tablo_id', guestpass.sql_as_now(v_objects, p_bucket.tablo_id)),
    guestpass.sql_argument('listed_in', p_bucket.listed_in::text), guestpass.sql_argument('path_column', p_bucket.path_column),
    guestpass.sql_condition_argument('only_when', guestpass.sql_as_now(v_objects, p_bucket.only_when))
  ) || array(
    select guestpass.sql_call(
      'allow_uploads', guestpass.sql_literal(p_bucket.name), guestpass.sql_argument('role', array_to_string(p_bucket.upload_roles, ', ')),
      case when p_bucket.upload_members then 'members => true' end
    )
    where p_bucket.allows_uploads
  );
end $$;

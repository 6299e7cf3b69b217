-- `guestpass audit --suggest`: the calls that would share a page's tables, in an order in which they run.
-- These are guesses for a person to read, and share nothing by themselves. In doubt, a table or a column is left out.

create type guestpass.suggestion as (
  -- Null for a note alone: of a table that cannot be shared as it is, or of a write or a bucket, which a person must choose.
  call text,
  note text,
  -- What the call opens.
  relation regclass,
  columns text[]
);

-- Without p_tables, for every table.
create function public.guestpass_audit_suggestions(p_tables text[] default null) returns json
language plpgsql stable security definer set search_path = '' set statement_timeout = '60s' set jit = off as $$
declare
  v_unknown text[];
begin
  perform guestpass.require_service_role();
  v_unknown := array(select name from unnest(p_tables) name where not exists (select from guestpass.relations_called(name)));
  return json_build_object('unknown_tables', v_unknown, 'suggestions', array(
    select json_build_object('call', s.call, 'note', s.note)
    from guestpass.suggestions(case when p_tables is not null then array(select guestpass.relations_called(name) from unnest(p_tables) name) end) s
    where v_unknown = '{}'
  ));
end $$;
grant execute on function public.guestpass_audit_suggestions to service_role;

-- A name as in SQL or as in the Data API. Without a schema it is that of public, if there is one.
create function guestpass.relations_called(p_name text) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select c.oid::regclass from pg_class c join pg_namespace n on n.oid = c.relnamespace
    where c.relkind in ('r', 'p', 'v') and guestpass.is_hosts_schema(n.oid)
      and p_name in (c.relname::text, quote_ident(c.relname), c.oid::regclass::text, n.nspname || '.' || c.relname)
    order by n.nspname = 'public' desc fetch first row with ties;
end $$;

create function guestpass.suggestions(p_tables regclass[]) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_tablos constant regclass := guestpass.tablo_table();
  v_all constant regclass[] := array(select guestpass.hosts_relations('{r, p}'));
  v_people constant regclass[] := array(select each from unnest(v_all) each where guestpass.likely_user_column(each) is not null);
  v_tenancy guestpass.tenancy := guestpass.tenancy();
  v_helpers jsonb;
  v_policies jsonb;
  v_keys guestpass.key[];
  v_choices guestpass.tenancy[];
  v_core regclass[];
  v_memberships regclass[];
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return next guestpass.note((guestpass.unconfined_finding()).problem);
    return;
  end if;
  v_helpers := guestpass.helper_branches();
  v_policies := (select jsonb_object_agg(oid, guestpass.select_branches(oid, v_helpers)) from pg_class where oid = any (v_all) and relrowsecurity);
  v_keys := array(select k from unnest(v_all) each, guestpass.likely_keys(each, v_people <> '{}') k);

  v_choices := case when v_tenancy.is_declared and v_tenancy.path is not null then array[v_tenancy] else guestpass.likely_tenancies(v_policies, v_keys) end;
  v_core := v_tablos || array(
    select k.parent from unnest(v_choices) t, unnest(t.steps) s join unnest(v_keys) k on (k.relation, k.columns) = (s.relation, s.columns) where not t.is_user
  );
  v_memberships := array_remove(guestpass.likely_memberships(v_policies, v_keys, v_core) || v_tenancy.members, null);
  if not v_tenancy.is_declared or v_tenancy.path is null then
    v_tenancy := case cardinality(v_choices) when 0 then guestpass.tenancy_of('{}') when 1 then v_choices[1] end;
    v_tenancy.members := case when v_tenancy.path <> '{}' then guestpass.likely_members(v_tenancy, v_memberships, v_people) end;
    return next guestpass.tenant_suggestion(v_tenancy, v_choices);
  -- `init --tenant` declares no members.
  elsif guestpass.has_tenants(v_tenancy) and v_tenancy.members is null then
    v_tenancy.members := guestpass.likely_members(v_tenancy, v_memberships, v_people);
    return query select (guestpass.tenant_suggestion(v_tenancy, v_choices)).* where v_tenancy.members is not null;
  end if;
  return query select * from guestpass.table_suggestions(
    p_tables, guestpass.restricted_tables(v_policies, v_keys, v_core, v_memberships, v_tenancy), v_policies, v_keys, v_tenancy, v_core || v_memberships, v_people
  );
end $$;

create function guestpass.note(p_text text) returns guestpass.suggestion
language plpgsql immutable set search_path = '' as $$
begin
  return (null::text, p_text, null::regclass, null::text[]);
end $$;

create function guestpass.hosts_relations(p_kinds "char"[]) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select c.oid::regclass from pg_class c
    where c.relkind = any (p_kinds) and not c.relispartition and guestpass.is_hosts_schema(c.relnamespace)
      and c.oid <> 'public.client_invites'::regclass and not guestpass.is_from_extension('pg_class', c.oid)
    order by c.oid::regclass::text;
end $$;

-- Those of these kinds that a member's page can read.
create function guestpass.unshared_relations(p_kinds "char"[]) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select each from guestpass.hosts_relations(p_kinds) each
    where has_schema_privilege('authenticated', (select relnamespace from pg_class where oid = each), 'usage')
      and has_any_column_privilege('authenticated', each, 'select') and each not in (select relation from guestpass.shared_relations);
end $$;

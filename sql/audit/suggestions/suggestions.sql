-- `guestpass audit --suggest`: a call for each table that could be shared and is not, parents first.
-- These are guesses for a person to read, and share nothing by themselves.

create type guestpass.suggestion as (
  -- Null for a note alone: of a table that cannot be shared as it is, or of a write or a bucket, which a person must choose.
  call text,
  note text
);

create function public.guestpass_audit_suggestions() returns json
language plpgsql stable security definer set search_path = '' set statement_timeout = '60s' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('suggestions', array(select guestpass.suggestions()));
end $$;
grant execute on function public.guestpass_audit_suggestions to service_role;

create function guestpass.suggestions() returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_left regclass[];
  v_keys guestpass.key[];
  v_chain regclass[];
  v_own regclass[];
  v_pointing regclass[];
  v_table regclass;
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return query select null, (guestpass.unconfined_finding()).problem;
    return;
  end if;
  return query
    select null, format('%s Run: %s', o.problem, o.fix) from guestpass.unshared_relations('{r, p}') each, guestpass.openings_of(each) o;
  v_left := array(select each from guestpass.unshared_relations('{r, p}') each where not exists (select from guestpass.openings_of(each)));
  v_own := guestpass.tablo_table() || array(select relation from guestpass.shared_relations where guestpass.has_own_rows(relation));
  v_keys := array(
    select k from (select unnest(v_left || v_own) union select relation from guestpass.shared_relations) each (relation), guestpass.likely_keys(each.relation) k
  );
  v_chain := guestpass.tenant_tables(v_keys);
  v_left := array_remove(v_left, guestpass.tablo_table());
  return query select * from guestpass.tablo_suggestion();

  loop
    v_table := guestpass.next_child(array(
      select each from unnest(v_left) each
      where each <> all (v_chain) and guestpass.likely_user_column(each) is null and not guestpass.holds_credentials(each)
        and not guestpass.is_personal(each) and guestpass.alias(each) !~* 'notif|preference'
    ), v_own, v_keys);
    exit when v_table is null;
    return query select * from guestpass.rows_suggestions(v_table, v_own, v_keys);
    v_own := v_own || v_table;
    v_left := array_remove(v_left, v_table);
  end loop;

  v_pointing := v_own || array(select relation from guestpass.shared_relations where kind = 'referenced' and guestpass.user_column(relation) is null);
  loop
    v_table := (
      select each from unnest(v_left) each
      where guestpass.primary_key_columns(each) is not null and not guestpass.holds_credentials(each)
        and (each = any (v_chain) or not guestpass.is_likely_lookup(each))
        and (guestpass.likely_user_column(each) is not null or exists (select from unnest(v_keys) k where k.parent = each and k.relation = any (v_pointing)))
      order by each::text limit 1
    );
    exit when v_table is null;
    return query select * from guestpass.referenced_suggestion(v_table, v_chain, v_keys);
    v_pointing := v_pointing || case when guestpass.likely_user_column(v_table) is null then array[v_table] end;
    v_left := array_remove(v_left, v_table);
  end loop;

  return query select s.* from unnest(v_left) each, guestpass.last_suggestion(each, v_chain, v_keys) s order by s.call ~ 'share_empty', each::text;
  return query
    select format('select guestpass.share(%L, columns => %L);', each, guestpass.suggested_columns(each)), guestpass.note_on_columns(each)
    from guestpass.unshared_relations('{v}') each
    where guestpass.runs_as_caller(each) and not exists (
      select from guestpass.openings_of(each) o
      where not exists (select from unnest(v_own) own where o.fix = format('select guestpass.share(%L);', own) and guestpass.suggested_columns(own) = guestpass.column_names(own))
    );
  return query select * from guestpass.further_steps(v_own);
end $$;

-- Those of these kinds that a member's page can read.
create function guestpass.unshared_relations(p_kinds "char"[]) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select c.oid::regclass from pg_class c
    where c.relkind = any (p_kinds) and not c.relispartition and guestpass.is_hosts_schema(c.relnamespace)
      and c.oid <> 'public.client_invites'::regclass and not guestpass.is_from_extension('pg_class', c.oid)
      and has_schema_privilege('authenticated', c.relnamespace, 'usage') and has_any_column_privilege('authenticated', c.oid, 'select')
      and c.oid not in (select relation from guestpass.shared_relations)
    order by c.oid::regclass::text;
end $$;

-- A table with a key to one of p_own. It waits for its other parents that will hang on the tablo too, unless they wait for it.
create function guestpass.next_child(p_candidates regclass[], p_own regclass[], p_keys guestpass.key[]) returns regclass
language plpgsql stable set search_path = '' as $$
begin
  return (
    with recursive below (relation) as (
      select unnest(p_own) union select k.relation from below b join unnest(p_keys) k on k.parent = b.relation where k.relation = any (p_candidates)
    )
    select k.relation from unnest(p_keys) k
    where k.relation = any (p_candidates) and k.parent <> k.relation and k.parent in (table below)
    group by k.relation having bool_or(k.parent = any (p_own))
    order by bool_and(k.parent = any (p_own)) desc, bool_and(k.parent = any (p_own) or not guestpass.is_required(k)) desc, k.relation::text
    limit 1
  );
end $$;

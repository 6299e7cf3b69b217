-- Deciding what each table gets: its rows, its referenced rows, the guest's own, every row, or none.

-- p_brief are the tables of which a referenced row shows only its name.
create function guestpass.table_suggestions(
  p_tables regclass[], p_restricted jsonb, p_policies jsonb, p_keys guestpass.key[], p_tenancy guestpass.tenancy, p_brief regclass[], p_people regclass[]
) returns setof guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_tablos constant regclass := guestpass.tablo_table();
  v_unshared constant regclass[] := array(select guestpass.unshared_relations('{r, p}'));
  v_blocked constant regclass[] := array(select each from unnest(v_unshared) each where exists (select from guestpass.obstacles_to(each)));
  v_own regclass[] := v_tablos || array(select relation from guestpass.shared_relations where relation <> v_tablos and guestpass.has_own_rows(relation));
  v_apart constant regclass[] := guestpass.tables_above_tablo(p_keys, p_people) || p_people || v_tablos;
  v_below constant regclass[] := guestpass.tables_hanging_on(v_own, array(select k from unnest(p_keys) k where k.relation <> all (v_apart)));
  v_reasons constant jsonb := guestpass.reasons_to_withhold(v_unshared, v_blocked, v_below, p_restricted, p_keys, p_brief || p_people);
  v_left regclass[] := array(select each from unnest(v_unshared) each where each <> all (v_blocked || v_tablos) and not v_reasons ? each::oid::text);
  v_vias constant guestpass.key[] := guestpass.suggested_vias(array(select each from unnest(v_left) each where each <> all (v_apart)), v_own, p_keys);
  v_wanted regclass[] := guestpass.with_needed_parents(coalesce(p_tables, v_unshared), v_vias) || v_tablos;
  v_made guestpass.suggestion[] := array(select s from guestpass.tablo_suggestions(p_keys) s);
  v_pointed regclass[];
  v_suggestion guestpass.suggestion;
  v_table regclass;
begin
  for v_table in select k.relation from unnest(v_vias) with ordinality k where k.relation = any (v_wanted) group by 1 order by min(k.ordinality) loop
    v_made := v_made || array(select s from guestpass.rows_suggestions(
      v_table, array(select k from unnest(v_vias) k where k.relation = v_table), p_keys,
      array(select each from unnest(v_below) each where each = any (v_unshared) and p_restricted ? each::oid::text and each <> all (p_brief))
    ) s);
    v_own := v_own || v_table;
  end loop;
  v_left := array(select unnest(v_left) except select k.relation from unnest(v_vias) k);

  -- What the shown columns point to, and what that points to in turn.
  loop
    v_pointed := array(
      select guestpass.tables_pointed_to(v_made, p_tables, p_keys, p_people) union select each from unnest(p_people) each where each = any (v_wanted)
    );
    v_wanted := v_wanted || v_pointed;
    exit when not v_pointed && v_left;
    v_made := v_made || array(
      select guestpass.pointed_suggestion(each, p_policies, p_tenancy, each = any (p_brief)) from unnest(v_pointed) each where each = any (v_left) order by each::text
    );
    v_left := array(select unnest(v_left) except select unnest(v_pointed));
  end loop;
  v_made := v_made || array(
    select guestpass.lookup_suggestion(each) from unnest(v_left) each where each = any (v_wanted) and guestpass.is_likely_lookup(each, p_policies) order by each::text
  );
  v_made := v_made || array(
    select coalesce(guestpass.own_rows_suggestion(each, p_policies), guestpass.empty_suggestion(each, v_reasons ->> each::oid::text, p_tenancy))
    from unnest(v_unshared) each
    where each = any (v_wanted) and each <> all (v_blocked || v_tablos) and (v_reasons ? each::oid::text or each = any (v_left))
      and each not in (select s.relation from unnest(v_made) s where s.relation is not null)
    order by each::text
  );
  for v_table in select each from guestpass.unshared_relations('{v}') each where p_tables is null or each = any (v_wanted) order by each::oid loop
    v_suggestion := guestpass.view_suggestion(v_table, v_made);
    v_made := v_made || case when v_suggestion.call is not null then v_suggestion else guestpass.note(format(
      'The view %s is left out. It needs security_invoker, and all that it reads and calls must be shared.', v_table
    )) end;
  end loop;

  return query select * from unnest(v_made);
  return query
    select (guestpass.note(each)).* from (
      select format('%s Run: %s', o.problem, o.fix) from unnest(v_blocked) each, guestpass.obstacles_to(each) o where each = any (v_wanted)
      union all
      select format(case when guestpass.shared_columns(each) is null then 'Members cannot read %s, so it is left out.' else '%s is shared already.' end, each)
      from unnest(p_tables) each where each <> v_tablos and each not in (select guestpass.unshared_relations('{r, p, v}'))
      union all
      select guestpass.further_steps(
        array(select each from unnest(v_own) each where p_tables is null or each = any (v_wanted)),
        array(select each from unnest(p_people) each where p_tables is null or each = any (v_wanted))
      )
    ) notes (each);
end $$;

-- Why each table that is left out is, by its oid. p_known are exempt from what a name suggests.
create function guestpass.reasons_to_withhold(
  p_tables regclass[], p_blocked regclass[], p_below regclass[], p_restricted jsonb, p_keys guestpass.key[], p_known regclass[]
) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_required constant guestpass.key[] := array(
    select k from unnest(p_keys) k
    where k.relation = any (p_tables) and k.parent = any (p_below) and k.parent <> all (p_known) and k.only_when is null and guestpass.is_required_key(k)
  );
  v_reasons constant jsonb := (
    select jsonb_strip_nulls(coalesce(jsonb_object_agg(each::oid, coalesce(
      p_restricted ->> each::oid::text, case when each <> all (p_known) then guestpass.doubt_about_table(each) end
    )), '{}'))
    from unnest(p_tables) each
  );
  v_withheld constant regclass[] := guestpass.tables_hanging_on(p_blocked || array(select jsonb_object_keys(v_reasons)::oid::regclass), v_required);
begin
  return (
    select coalesce(jsonb_object_agg(k.relation::oid, format('It hangs on %s, which is left out.', k.parent)), '{}')
    from unnest(v_required) k where k.parent = any (v_withheld) and k.parent <> k.relation
  ) || v_reasons;
end $$;

-- By a column that is shown. Of the tables that are shared already, only the tablo and p_tables count, if that is given.
create function guestpass.tables_pointed_to(p_made guestpass.suggestion[], p_tables regclass[], p_keys guestpass.key[], p_people regclass[])
returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct target
    from (
      select s.relation, s.columns from unnest(p_made) s
      union all
      select s.relation, guestpass.shared_columns(s.relation) from guestpass.shared_relations s
      where s.kind in ('rows', 'referenced') and (p_tables is null or s.relation = any (p_tables || guestpass.tablo_table()))
    ) shown
    join unnest(p_keys) k on k.relation = shown.relation and k.columns <@ shown.columns and k.only_when is null,
      unnest(case when k.parent = 'auth.users'::regclass then p_people else array[k.parent] end) target
    where shown.relation <> all (p_people);
end $$;

-- What would make any sharing call on the table fail.
create function guestpass.obstacles_to(p_table regclass) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.openings_of(p_table);
  return query
    select p_table::text, format('Your restrictive policy %I on %s has no `to` clause, so it would hide rows from clients, or fail for them.', p.polname, p_table),
      format('alter policy %I on %s to anon, authenticated;', p.polname, p_table)
    from pg_policy p
    where p.polrelid = p_table and not p.polpermissive and p.polroles = '{0}' and p.polcmd in ('r', '*') and exists (
      select from pg_depend d where d.classid = 'pg_policy'::regclass and d.objid = p.oid and case d.refclassid
        when 'pg_class'::regclass then d.refobjid <> p_table when 'pg_proc'::regclass then guestpass.is_hosts_function(d.refobjid)
      end
    );
end $$;

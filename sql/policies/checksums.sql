-- Telling whether a policy or an object is still as guestpass wrote it. Each has two digests: the printed form outlasts
-- a restore and the parsed one a rename, so it is as written while either matches.

create function guestpass.policy_checksums(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (
    select array[
      md5(coalesce(string_agg(concat(settings, pg_get_expr(p.polqual, p.polrelid), pg_get_expr(p.polwithcheck, p.polrelid)), '' order by p.polname), 'printed')),
      md5(coalesce(string_agg(concat(settings, p.polqual, p.polwithcheck), '' order by p.polname), 'parsed'))
    ]
    from guestpass.our_policies(p_table) p, concat(p.polname, p.polpermissive, p.polcmd, p.polroles::regrole[]) settings
  );
end $$;

-- Null if the object is gone.
create function guestpass.object_checksums(p_name text) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (
    select array[md5(concat(c.reloptions, pg_get_viewdef(c.oid))), md5(concat(c.reloptions, r.ev_action))]
    from pg_class c join pg_rewrite r on r.ev_class = c.oid and r.ev_type = '1' where c.oid = to_regclass(p_name)
    union all
    select array[md5(pg_get_functiondef(f.oid)), md5(concat(f.prosecdef, f.proconfig, f.prosqlbody, f.prosrc))]
    from pg_proc f where f.oid = to_regproc(p_name)
  );
end $$;

-- What a rename, a restore of a renamed table, or a change by hand leaves behind. The name is null for a table's policies.
create function guestpass.printed_otherwise() returns table (relation regclass, name text, is_only_renamed boolean)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select each.relation, each.name, coalesce(each.written[2] = each.now[2], false) from (
      select w.relation, null, w.checksums, guestpass.policy_checksums(w.relation) from guestpass.written_policies w
      union all
      select w.relation, w.name, w.checksums, guestpass.object_checksums(w.name) from guestpass.written_objects w
      offset 0
    ) each (relation, name, written, now)
    where each.written[1] is distinct from each.now[1];
end $$;

-- The number of brackets and comparisons in SQL text. A rename leaves that as it is, and one more check does not.
create function guestpass.shape_of(p_sql text) returns integer
language plpgsql immutable set search_path = '' as $$
begin
  return length(p_sql) - length(replace(replace(p_sql, '(', ''), '=', '')) + cardinality(string_to_array(p_sql, '/*guestpass '));
end $$;

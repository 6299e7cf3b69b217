-- What is open to `anon`, and so to a client who leaves their token out.

-- Those that gave rows in a trial come first, and in no group.
create function guestpass.open_to_anon(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select r.relation::text,
      case when o.has_rows then format('It gave rows when tried without a sign-in. Anyone can read it, %s.', r.cause) else format('Anyone can use it without signing in, %s.', r.cause) end,
      null,
      case when o.has_rows then null when r.has_policies then 'Tables with a policy that applies without sign-in, which gave no row when tried'
        else 'Tables and views that no row security guards without sign-in, which gave no row when tried'
      end,
      null
    from guestpass.relations_for_anon() r left join unnest(p_outcomes) o on o.kind = 'anon' and o.relation = r.relation
    order by o.has_rows is not true, r.has_policies, 1;
  if exists (select from pg_attribute where attrelid = to_regclass('storage.buckets') and attname = 'public') then
    return query
      select 'bucket ' || b.id, 'It is public, so anyone who has an object''s address can read it.', null, 'Public buckets, whose files anyone can read by their address', null
      from storage.buckets b where b.public and b.id not in (select name from guestpass.shared_buckets) order by 1;
  end if;
  return query
    select p.oid::regprocedure::text, 'Anyone can call it without signing in, and it runs with its owner''s rights.', null,
      'Functions that run with their owner''s rights, and that anyone can call without signing in', null
    from pg_proc p where p.prosecdef and p.oid in (select guestpass.callable_functions('anon'))
    order by 1;
end $$;

create function guestpass.relations_for_anon() returns table (relation regclass, cause text, has_policies boolean)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select c.oid::regclass, open.cause, c.relrowsecurity
    from pg_class c, lateral (
      select case
        when c.relkind = 'v' then case when not guestpass.runs_as_caller(c.oid) then 'and it runs with its owner''s rights' end
        when not c.relrowsecurity then 'and it has no row security'
        else 'as far as these policies allow: ' || guestpass.policies_for_anon(c.oid)
      end
    ) open (cause)
    where c.relkind in ('r', 'p', 'v', 'm', 'f') and (guestpass.is_hosts_schema(c.relnamespace) or c.oid = to_regclass('storage.objects'))
      and has_schema_privilege('anon', c.relnamespace, 'usage') and not guestpass.is_from_extension('pg_class', c.oid)
      and (has_any_column_privilege('anon', c.oid, 'select, insert, update') or has_table_privilege('anon', c.oid, 'delete'))
      and open.cause is not null;
end $$;

-- The permissive ones, but for those that only compare a column with auth.uid(), which anon lacks.
create function guestpass.policies_for_anon(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select string_agg(quote_ident(p.polname), ', ' order by p.polname) from pg_policy p
    where p.polrelid = p_table and p.polpermissive and p.polroles && array[0, 'anon'::regrole::oid]
      and not guestpass.only_compares_with_uid(p)
  );
end $$;

create function guestpass.only_compares_with_uid(p_policy pg_policy) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return replace(pg_get_expr(coalesce(p_policy.polqual, p_policy.polwithcheck), p_policy.polrelid), '( SELECT auth.uid() AS uid)', 'auth.uid()')
    ~ '^\((\w+ = auth\.uid\(\)|auth\.uid\(\) = \w+)\)$';
end $$;

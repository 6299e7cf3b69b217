-- Where a member's pointer could show their own client a stranger's row or file.

-- A member who sets a pointer to a stranger's row opens that row to their own client.
create function guestpass.pointer_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation::text, format(
      'Members can write %s. One who sets a stranger''s id there shows that row to their own client. Give share_referenced an only_when that names the row `tablo`, by comparing their tenants, or by an `exists` on your table of memberships.',
      guestpass.describe_pointers(array_agg(k))
    ), null
    from guestpass.shared_relations s, guestpass.pointers_to(s.relation) k
    where s.kind = 'referenced' and not guestpass.names_tablo(s.relation, s.only_when)
      and exists (select from unnest(k.columns) name where guestpass.can_members_write(k.relation, name))
    group by s.relation order by 1;
  return query
    select 'bucket ' || b.name, format(
      'Members can write %s.%I. One who sets a stranger''s file there shows it to their own client. Check the path in your own policy.', b.listed_in, column_name
    ), null
    from guestpass.shared_buckets b, guestpass.current_name(b.listed_in, b.path_column) column_name
    where guestpass.can_members_write(b.listed_in, column_name) order by 1;
end $$;

-- By a grant and a policy for the same command.
create function guestpass.can_members_write(p_table regclass, p_column text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from pg_policy p join (values ('a', 'insert'), ('w', 'update')) command (code, name) on p.polcmd::text in ('*', command.code)
    where p.polrelid = p_table and p.polpermissive and p.polroles && array[0, 'authenticated'::regrole::oid]
      and has_column_privilege('authenticated', p_table, p_column, command.name)
  );
end $$;

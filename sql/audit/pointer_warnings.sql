-- Where a member's pointer could show their own client a stranger's row or file.

-- A member who sets a pointer to a stranger's row opens that row to their own client, unless the tenant hides it.
-- An only_when may do so too, and its mere presence proves nothing.
create function guestpass.pointer_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
begin
  return query select * from guestpass.memberless_warnings();
  return query select * from guestpass.deciding_column_warnings();
  if v_tenancy.path = '{}' then
    return;
  end if;
  return query
    with untested as materialized (
      select s.relation from guestpass.shared_relations s
      where case when s.kind = 'referenced' and not s.any_tenant then guestpass.sql_referenced_in_tenant(v_tenancy, s.relation) = 'true' end
    )
    select s.relation::text, format(
      'Members can write %s, and guestpass cannot tell which tenant a row of this table belongs to. One who sets a stranger''s id there shows that row to their own client. %s',
      guestpass.describe_pointers(array_agg(k)), case
        when not v_tenancy.is_declared then 'Declare the tenant with set_tenant, and give it the table of members.'
        else 'Link a column that leads to the tenant, or say any_tenant => true if its rows belong to none.'
      end
    ), null
    from untested s, guestpass.pointers_to(s.relation) k
    where exists (select from unnest(k.columns) name where guestpass.can_members_write(k.relation, name))
    group by s.relation order by 1;
  return query
    select 'bucket ' || b.name, concat(
      case when b.listed_in is null then 'Its tablo_id looks a file up in rows that members may write.' else format('Members can write %s.%I.', b.listed_in, b.path_column) end,
      ' One who sets a stranger''s file there shows it to their own client',
      case when guestpass.has_tenants(v_tenancy) then ', if neither a row of another tenant nor its uploader says whose it is' end,
      '. Share the bucket by path, or check the file''s name in your own policy.'
    ), null
    from guestpass.current_buckets() b
    where case when b.listed_in is null then guestpass.looks_up_tablo(b) else guestpass.can_members_write(b.listed_in, b.path_column) end
    order by 1;
end $$;

-- Tables of people that show no member, since nothing says who belongs to the declared tenant.
create function guestpass.memberless_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
begin
  if v_tenancy.is_declared and guestpass.has_tenants(v_tenancy) and guestpass.membership_table(v_tenancy) is null then
    return query
      select s.relation::text,
        format('Nothing says who belongs to a tenant, so clients read only the rows of guests%s.', case when v_tenancy.is_user then ' and of the user who is the tenant' end),
        format('select guestpass.set_tenant(%L, members => ''<table>'');', v_tenancy.path)
      from guestpass.shared_relations s where not s.any_tenant and guestpass.user_column(s.relation) is not null order by 1;
  end if;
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

-- Where the policies are not those that the records call for.

create function guestpass.policy_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select each::text, coalesce('guestpass had to shut it, or its writes. ' || w.problem, 'Its policies for clients are no longer those that guestpass wrote.'),
      guestpass.rewriting(each)
    from guestpass.shared_tables() each left join guestpass.written_policies w on w.relation = each
    where w.problem is not null or (w.checksums && guestpass.checksums(each)) is not true
    -- An unshare comes last, as it takes along tables that the other fixes name.
    order by guestpass.rewriting(each) ~ 'unshare', 1;
  return query
    select 'storage.objects', 'It has no row security, so clients read every object.', 'alter table storage.objects enable row level security;'
    from pg_class where oid = to_regclass('storage.objects') and not relrowsecurity and exists (select from guestpass.shared_buckets);
end $$;

-- The call that writes a table's policies again, or gives up what can no longer be written.
create function guestpass.rewriting(p_relation regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.shared_columns(p_relation) is not null and not guestpass.is_view(p_relation) and (
    guestpass.shared_columns(p_relation) = '{}'
    or (guestpass.sharing_kind(p_relation) = 'rows' and not guestpass.has_usable_keys(p_relation))
    or exists (
      select from guestpass.host_expressions() e
      where e.relation = p_relation and e.source is not null and guestpass.printed_expression(e.relation, e.source) is null
    )
  ) then
    return format('select guestpass.unshare(%L);', p_relation);
  elsif exists (select from guestpass.written_policies w join guestpass.allowed_writes using (relation) where relation = p_relation and w.problem is not null) then
    return format('select guestpass.allow_writes(%L, commands => ''{}'');', p_relation);
  end if;
  return format('select guestpass.rewrite_policies(%L);', p_relation);
end $$;

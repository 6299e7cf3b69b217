-- The rules for writes that no check of a row could make safe.

-- Asked whenever policies are written, since a later call can make a rule unsafe.
create function guestpass.require_safe_rule(p_rule guestpass.allowed_writes) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_mended guestpass.allowed_writes := p_rule;
  v_unsafe record;
begin
  if guestpass.user_column(v_table) is not null and guestpass.own_column(v_table) is null then
    raise 'The rows of % belong to no one tablo, so clients cannot write them. To let each write their own, run first: select guestpass.share_own(%, columns => %);',
      v_table, quote_literal(v_table), quote_literal(guestpass.shared_columns(v_table));
  elsif not guestpass.has_own_rows(v_table) and guestpass.own_column(v_table) is null then
    raise 'The rows of % belong to no one tablo, so clients cannot write them. Share it by a key that leads to the tablo: select guestpass.share(%, via => ''<column>''); or end its writes: select guestpass.allow_writes(%, commands => ''{}'');',
      v_table, quote_literal(v_table), quote_literal(v_table);
  elsif v_table = guestpass.tablo_table() and p_rule.commands <> '{update}' then
    v_mended.commands := '{update}';
    raise 'Clients cannot make or delete a tablo. Run: %', guestpass.sql_allow_writes_call(v_mended);
  elsif 'delete' = any (p_rule.commands) and p_rule.author is null then
    v_mended.author := coalesce(guestpass.likely_author(v_table), '<column>');
    raise 'A delete needs author, or a client could delete anyone''s rows of %. Run: %', v_table, guestpass.sql_allow_writes_call(v_mended);
  elsif 'update' = any (p_rule.commands) and guestpass.primary_key_columns(v_table) is null then
    raise 'An update is compared with the row as it was, which takes a primary key. Run first: alter table % add primary key (<column>);', v_table;
  elsif v_table = v_tenancy.members and ('insert' = any (p_rule.commands) or (guestpass.member_key(v_tenancy)).columns && p_rule.columns) then
    raise '% says who belongs to a tenant, so clients cannot add to it. Run: select guestpass.allow_writes(%, commands => ''{}'');', v_table, quote_literal(v_table);
  end if;

  select min(problem) as problem, array_agg(name) as names into v_unsafe from guestpass.unsafe_columns(p_rule);
  if v_unsafe.problem is not null then
    v_mended.columns := array(select name from unnest(p_rule.columns) name where name <> all (v_unsafe.names));
    raise '% Run: %', v_unsafe.problem, guestpass.sql_allow_writes_call(v_mended);
  end if;
  perform guestpass.require_known_tenant(v_table, 'written');
end $$;

-- The columns that a guest would choose by this rule, and must not.
create function guestpass.unsafe_columns(p_rule guestpass.allowed_writes) returns table (name text, problem text)
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_chosen constant text[] := case when p_rule.commands && '{insert, update}' then guestpass.chosen_columns(p_rule) else '{}' end;
begin
  return query
    select each, format('A sharing call reads tablo.%s, so a client who wrote that column could choose whose rows or files they see.', each)
    from unnest(case when v_table = guestpass.tablo_table() then guestpass.deciding_columns(p_rule) end) each where each = any (v_chosen)
    union all
    select each, format('%s.%s says which tenant a person belongs to, so a client who wrote it would make themselves a member.', v_table, each)
    from unnest(guestpass.membership_columns(v_table)) each where each = any (v_chosen)
    union all
    select each, format(
      'A link or an unvalidated key leads to %s.%s, so a client who chose its value could adopt rows whose parent is gone. Give that column a default.', v_table, each
    )
    from unnest(guestpass.columns_with_orphans(v_table)) each where each = any (v_chosen)
    union all
    select each, format('%s.%s is drawn from a sequence, so a client who chose its value could take the one that another tenant''s insert will get.', v_table, each)
    from unnest(guestpass.sequence_columns(v_table)) each where each = any (v_chosen) and 'insert' = any (p_rule.commands);
end $$;

-- The columns by which a guest's own profile, or their own row of members, leads to a tenant.
create function guestpass.membership_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy guestpass.tenancy;
begin
  if guestpass.own_column(p_table) is null then
    return '{}'::text[];
  end if;
  v_tenancy := guestpass.tenancy();
  return array(
    select distinct unnest(coalesce((r.steps[1]).columns, array[r.column_name])) from guestpass.tenant_routes(v_tenancy, p_table) r
    where p_table = guestpass.membership_table(v_tenancy) or (r.is_required and guestpass.has_one_row_per_user(p_table))
  );
end $$;

create function guestpass.sequence_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select a.attname::text from pg_attribute a left join pg_attrdef d on (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
    where a.attrelid = p_table and a.attnum > 0 and not a.attisdropped and (a.attidentity <> '' or pg_get_expr(d.adbin, d.adrelid) ~ '\mnextval\(')
    order by a.attnum
  );
end $$;

-- What '{*}' stands for in a rule: all but the columns whose values the database makes.
create function guestpass.choosable_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select attname::text from pg_attribute
    where attrelid = p_table and attnum > 0 and not attisdropped and attgenerated = '' and attname::text <> all (guestpass.sequence_columns(p_table))
    order by attnum
  );
end $$;

-- The table's columns to which rows may point that have no parent.
create function guestpass.columns_with_orphans(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select unnest(guestpass.primary_key_columns(p_table)) where exists (select from guestpass.links where parent = p_table)
    union
    select unnest(guestpass.column_names(p_table, confkey)) from pg_constraint where confrelid = p_table and not convalidated
  );
end $$;

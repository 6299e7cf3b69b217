-- Allowing guests to write a shared table. sql/policies/writes.sql has what each write is checked for.

-- A table has one such rule. It replaces the one before, and any write that was granted by hand.
create function guestpass.allow_writes(
  relation regclass, commands text[] default '{insert}', columns text[] default null, author text default null,
  role text default null, members boolean default false, only_when text default null, with_check text default null
) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_commands constant text[] := array(select distinct lower(btrim(each)) from unnest(coalesce(commands, '{insert}')) each order by 1);
  v_columns constant text[] := case when columns = '{*}' then guestpass.choosable_columns(relation) else coalesce(columns, '{}') end;
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  if relation is null then
    raise 'Name the table that clients may write.';
  elsif relation = to_regclass('storage.objects') then
    raise 'Let clients add files by their bucket: select guestpass.allow_uploads(''<name>'');';
  elsif guestpass.is_view(relation) then
    raise '% is a view, which has no policies. Run this on the table under it: select guestpass.allow_writes(''<table>'', columns => %);',
      relation, quote_literal(v_columns);
  elsif guestpass.shared_columns(relation) is null then
    raise '% is not shared. Run first: select guestpass.share(%);', relation, quote_literal(relation);
  elsif (v_commands <@ '{insert, update, delete}') is not true then
    raise 'commands => % has an unknown one. Choose from: commands => ''{insert, update, delete}''', quote_literal(commands);
  elsif v_columns = '{}' and v_commands && '{insert, update}' then
    raise 'allow_writes needs columns. List those that clients may write, out of %: select guestpass.allow_writes(%, commands => %, columns => ''{<column>}'');',
      guestpass.quoted_list(guestpass.column_names(relation)), quote_literal(relation), quote_literal(v_commands);
  elsif v_commands = '{insert}' and only_when is not null then
    raise 'only_when is asked of a row before an update or a delete, and this rule allows only inserts. Give commands => ''{update}'', or write it as: with_check => %',
      quote_literal(only_when);
  elsif v_commands = '{delete}' and with_check is not null then
    raise 'with_check is asked of a row after an insert or an update, and this rule allows only deletes. Write it as: only_when => %', quote_literal(with_check);
  elsif author <> guestpass.own_column(relation) then
    raise 'A client writes only their own rows of %, so its author is %. Leave author out.', relation, quote_ident(guestpass.own_column(relation));
  end if;
  perform guestpass.require_columns(relation, v_columns || array_remove(array[author], null));
  perform guestpass.parse_expression(relation, only_when, 'only_when');
  perform guestpass.parse_expression(relation, with_check, 'with_check');

  perform guestpass.forbid_writes(relation);
  insert into guestpass.allowed_writes (relation, commands, columns, author, roles, members, only_when, with_check)
  select allow_writes.relation, v_commands, v_columns, coalesce(allow_writes.author, guestpass.own_column(allow_writes.relation)), guestpass.comma_list('role', role),
    coalesce(allow_writes.members, false), allow_writes.only_when, allow_writes.with_check
  where v_commands <> '{}';
  perform guestpass.write_sharing(relation, '{}');
  perform guestpass.require_readable(relation);
end $$;

create function guestpass.forbid_writes(p_table regclass) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.allowed_writes where relation = p_table;
  execute format('revoke insert, update, delete on %s from guestpass_client', p_table);
end $$;

-- All null if the table has none.
create function guestpass.write_rule(p_table regclass) returns guestpass.allowed_writes
language plpgsql stable set search_path = '' as $$
declare
  v_rule guestpass.allowed_writes;
begin
  select * into v_rule from guestpass.allowed_writes where relation = p_table;
  if found then
    v_rule.columns := guestpass.surviving_columns(p_table, v_rule.columns);
    v_rule.author := (guestpass.renamed_columns(p_table, array[v_rule.author]))[1];
  end if;
  return v_rule;
end $$;

-- The call that makes this rule.
create function guestpass.sql_allow_writes_call(p_rule guestpass.allowed_writes) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('select guestpass.allow_writes(%s);', concat_ws(', ',
    quote_literal(p_rule.relation), 'commands => ' || quote_literal(p_rule.commands), 'columns => ' || quote_literal(nullif(p_rule.columns, '{}')),
    'author => ' || quote_literal(nullif(p_rule.author, guestpass.own_column(p_rule.relation))), 'role => ' || quote_literal(array_to_string(p_rule.roles, ', ')),
    case when p_rule.members then 'members => true' end,
    guestpass.sql_condition_argument('only_when', guestpass.sql_as_now(p_rule.relation, p_rule.only_when)),
    guestpass.sql_condition_argument('with_check', guestpass.sql_as_now(p_rule.relation, p_rule.with_check))
  ));
end $$;

-- For messages only: a rule never guesses its author.
create function guestpass.likely_author(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select a.attname from pg_attribute a
    left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
    cross join lateral (select coalesce(pg_get_expr(d.adbin, d.adrelid) ~ '\.uid\(\)', false)) own (is_default)
    where a.attrelid = p_table and a.attnum > 0 and not a.attisdropped
      and (own.is_default or a.attname ~* '^(author|user|creator|created_?by|uploaded_?by|uploader|sender|profile)(_?id)?$')
    order by own.is_default desc, a.attname ~* '^(user|profile)', a.attnum limit 1
  );
end $$;

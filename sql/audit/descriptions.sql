-- Each rule in plain words. A list of clauses has null for one that does not apply.

create function guestpass.describe_reads(p_relation regclass) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_shared constant guestpass.shared_relations := (select s from guestpass.shared_relations s where s.relation = p_relation);
  v_pointers constant text := guestpass.describe_pointers(array(select k from guestpass.pointers_to(p_relation) k where v_shared.kind = 'referenced'));
begin
  if p_relation = to_regclass('storage.objects') and exists (select from guestpass.shared_buckets) then
    return array['objects of shared buckets'];
  end if;
  return array[nullif(concat(
    case
      when v_shared.kind is null then null
      when v_shared.kind = 'empty' then 'no rows, and no refusal'
      when v_shared.kind = 'lookup' then 'every row, while they have any tablo'
      when v_shared.kind = 'own' then guestpass.describe_own_rows(v_shared)
      when v_shared.kind = 'referenced' then concat(
        case when v_shared.is_own then guestpass.describe_own_rows(v_shared) || ', and ' when guestpass.user_column(p_relation) is not null then 'their own row, and ' end,
        coalesce('rows that a visible row points to by ' || v_pointers, 'rows that a visible row points to, which no shared column does yet'),
        case when v_shared.any_tenant then ', of any tenant' when guestpass.sql_referenced_in_tenant(guestpass.tenancy(), p_relation) <> 'true' then ', within the tablo''s tenant' end
      )
      when p_relation = guestpass.tablo_table() then 'their tablos'
      when guestpass.is_view(p_relation) then 'what its shared tables show'
      else guestpass.describe_tablo_keys(p_relation)
    end,
    ', only when ' || btrim(v_shared.only_when)
  ), ''), case when v_shared.columns = '{*}' and v_shared.kind <> 'empty' then 'later columns too' end];
end $$;

create function guestpass.describe_own_rows(p_shared guestpass.shared_relations) returns text
language plpgsql stable set search_path = '' as $$
begin
  return concat(
    'their own rows by ', quote_ident(guestpass.own_column(p_shared.relation)), ', while they have any tablo',
    case when guestpass.sql_own_row_in_tenant(p_shared.relation) <> 'true' then ', within their tablos'' tenants' end, ', only when ' || btrim(p_shared.own_only_when)
  );
end $$;

-- The first four, and how many more there are. Null for none.
create function guestpass.describe_pointers(p_keys guestpass.key[]) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_all constant text[] := array(select distinct format('%s.%s', k.relation, guestpass.quoted_list(k.columns)) from unnest(p_keys) k order by 1);
begin
  return nullif(array_to_string(v_all[:4], ', '), '') || coalesce(' and ' || nullif(greatest(cardinality(v_all) - 4, 0), 0) || ' more', '');
end $$;

create function guestpass.describe_tablo_keys(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select concat(
      case when bool_and(guestpass.has_own_rows(k.parent)) then 'rows whose ' else 'the whole tenant''s rows whose ' end,
      string_agg(format('%s leads to a visible row of %s%s', guestpass.quoted_list(k.columns), k.parent, ' (when ' || btrim(k.only_when) || ')'), case when is_one_column then ' or whose ' else ' and whose ' end),
      case when not is_one_column then ' (a null key is skipped, and one must be set)' end
    )
    from guestpass.tablo_keys(p_table) k, (select count(distinct columns) = 1 from guestpass.tablo_keys(p_table)) keys (is_one_column)
    group by is_one_column
  );
end $$;

create function guestpass.describe_writes(p_rule guestpass.allowed_writes) returns text
language plpgsql stable set search_path = '' as $$
begin
  return 'they may ' || array_to_string(p_rule.commands, ', ') || concat(
    ' (' || nullif(guestpass.quoted_list(p_rule.columns), '') || ')',
    ' where they have the role ' || array_to_string(p_rule.roles, ' or '),
    coalesce(', only rows whose ' || quote_ident(p_rule.author) || ' is their own', ', whoever wrote the row'),
    ', if before the write ' || btrim(p_rule.only_when), ', if after the write ' || btrim(p_rule.with_check),
    case when p_rule.members then ', and so may members who are guests' end
  );
end $$;

create function guestpass.describe_bucket(p_bucket guestpass.shared_buckets) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array[
    coalesce(
      'objects under ' || guestpass.current_path(p_bucket.path) || ' of one of their tablos',
      'objects whose name is in ' || p_bucket.listed_in || '.' || quote_ident(p_bucket.path_column) || ' of a visible row',
      format('objects whose %s is one of their tablos', coalesce(btrim(p_bucket.tablo_id), 'first folder'))
    ) || concat(', only when ' || btrim(p_bucket.only_when)),
    case when p_bucket.allows_uploads then concat(
      'they may upload', case when p_bucket.listed_in is not null then ' into the folder named by their id' end,
      ' where they have the role ' || array_to_string(p_bucket.upload_roles, ' or '), ', and replace or delete their own files',
      case when p_bucket.upload_members then ', and so may members who are guests' end
    ) end
  ];
end $$;

-- Sharing a bucket. sql/policies/storage.sql has the policies.

-- Without path, tablo_id or listed_in, an object's first folder is its tablo's id.
create function guestpass.share_bucket(
  name text, only_when text default null, tablo_id text default null, listed_in regclass default null, path_column text default null,
  path text default null
) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_affected regclass[];
  v_note guestpass.finding;
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  if to_regclass('storage.objects') is null then
    raise 'This project has no Storage, so there is no bucket to share.';
  elsif not (select relrowsecurity from pg_class where oid = 'storage.objects'::regclass) then
    raise 'storage.objects has no row security. Run: alter table storage.objects enable row level security;';
  elsif coalesce(name, '') = '' then
    raise 'Name the bucket to share: select guestpass.share_bucket(''<name>'');';
  elsif path is not null and num_nonnulls(tablo_id, listed_in, path_column) > 0 then
    raise 'Give path without tablo_id and listed_in: select guestpass.share_bucket(%, path => %);', quote_literal(name), quote_literal(path);
  elsif path is not null then
    perform guestpass.require_path(path);
  elsif tablo_id is not null and num_nonnulls(listed_in, path_column) > 0 then
    raise 'Give either tablo_id or listed_in, not both: select guestpass.share_bucket(%, tablo_id => %);', quote_literal(name), quote_literal(tablo_id);
  elsif num_nonnulls(listed_in, path_column) = 1 then
    raise 'listed_in and path_column go together: select guestpass.share_bucket(%, listed_in => %, path_column => %);',
      quote_literal(name), quote_literal(coalesce(listed_in::text, '<table>')), quote_literal(coalesce(path_column, '<column>'));
  elsif listed_in is not null then
    perform guestpass.require_file_list(listed_in, path_column);
  end if;
  v_affected := guestpass.tables_affected_by_buckets();
  perform guestpass.parse_expression('storage.objects', only_when, 'only_when');
  perform guestpass.parse_expression('storage.objects', tablo_id, 'tablo_id');

  insert into guestpass.shared_buckets (name, only_when, tablo_id, listed_in, path_column, path)
  values (share_bucket.name, share_bucket.only_when, share_bucket.tablo_id, share_bucket.listed_in, share_bucket.path_column, share_bucket.path)
  on conflict on constraint shared_buckets_pkey do update
  set only_when = excluded.only_when, tablo_id = excluded.tablo_id, listed_in = excluded.listed_in, path_column = excluded.path_column, path = excluded.path;
  perform guestpass.require_safe_uploads(name);
  perform guestpass.write_sharing('storage.objects', v_affected || guestpass.tables_affected_by_buckets());
  perform guestpass.require_readable('storage.objects');

  for v_note in select * from guestpass.bucket_warnings(name) union all select * from guestpass.storage_role_findings() loop
    raise warning '%: %', v_note.object, concat_ws(' Run: ', v_note.problem, v_note.fix);
  end loop;
  if listed_in is not null then
    perform guestpass.warn_of_missing_indexes(array[(listed_in, array[path_column], null, null, null, null, null)::guestpass.key]);
  end if;
end $$;

create function guestpass.require_file_list(p_table regclass, p_path_column text) returns void
language plpgsql stable set search_path = '' as $$
begin
  perform guestpass.require_columns(p_table, array[p_path_column]);
  if guestpass.is_view(p_table) then
    raise '% is a view. Name the table under it: listed_in => ''<table>''', p_table;
  elsif guestpass.shared_columns(p_table) is null or guestpass.sharing_kind(p_table) = 'empty' then
    raise 'Clients see no row of %. Run first: select guestpass.share(%);', p_table, quote_literal(p_table);
  elsif guestpass.sharing_kind(p_table) = 'own' then
    raise 'A guest''s own rows open no files. If % is a table of people, run first: select guestpass.share_referenced(%, columns => %, user_column => %);',
      p_table, quote_literal(p_table), quote_literal(guestpass.shared_columns(p_table)), quote_literal(guestpass.own_column(p_table));
  elsif (guestpass.column_type(p_table, p_path_column)).typcategory <> 'S' then
    raise '%.% is not text. Name the column that holds an object''s name: path_column => ''<column>''', p_table, p_path_column;
  end if;
end $$;

-- It lasts until the bucket is unshared.
create function guestpass.allow_uploads(bucket text, role text default null, members boolean default false) returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  update guestpass.shared_buckets
  set allows_uploads = true, upload_roles = guestpass.comma_list('role', role), upload_members = members is true where name = bucket;
  if not found then
    raise 'The bucket % is not shared. Run first: select guestpass.share_bucket(%);', quote_nullable(bucket), quote_nullable(bucket);
  elsif guestpass.object_owner_column() is null then
    raise 'storage.objects has no column owner_id or owner, so a client''s files cannot be told from others''. Upgrade Storage.';
  end if;
  perform guestpass.require_safe_uploads(bucket);
  perform guestpass.write_sharing('storage.objects', '{}');
end $$;

create function guestpass.require_safe_uploads(p_bucket text) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_finding guestpass.finding;
begin
  for v_finding in select * from guestpass.upload_findings() f where f.object = 'bucket ' || p_bucket loop
    raise '% Run: %', v_finding.problem, v_finding.fix;
  end loop;
end $$;

-- The buckets whose uploads were allowed, and are shut.
create function guestpass.upload_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select 'bucket ' || b.name, guestpass.upload_problem(b),
      format('select guestpass.share_bucket(%L, path => %L%s);', b.name, guestpass.likely_path(b), ', only_when => ' || quote_literal(b.only_when))
    from guestpass.shared_buckets b where b.allows_uploads and guestpass.upload_problem(b) is not null order by b.name;
end $$;

-- The records, under today's names of the columns.
create function guestpass.current_buckets() returns setof guestpass.shared_buckets
language plpgsql stable set search_path = '' as $$
declare
  v_bucket guestpass.shared_buckets;
begin
  for v_bucket in select * from guestpass.shared_buckets loop
    v_bucket.path_column := (guestpass.renamed_columns(v_bucket.listed_in, array[v_bucket.path_column]))[1];
    v_bucket.path := guestpass.current_path(v_bucket.path);
    return next v_bucket;
  end loop;
end $$;

create function guestpass.unshare_bucket(name text) returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  if exists (select from guestpass.shared_buckets b where b.name = unshare_bucket.name) then
    perform guestpass.follow_schema_changes();
    delete from guestpass.shared_buckets b where b.name = unshare_bucket.name;
    perform guestpass.write_sharing(null);
  end if;
end $$;

-- A missing bucket is no error: the Supabase CLI makes those of config.toml after the migrations.
create function guestpass.bucket_warnings(p_name text) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
declare
  v_bucket jsonb;
begin
  if to_regclass('storage.buckets') is null then
    return;
  end if;
  select to_jsonb(b) into v_bucket from storage.buckets b where b.id = p_name;
  if not found then
    return query select 'bucket ' || p_name,
      format('It is shared, and there is no bucket %L yet. Unless config.toml or the dashboard makes it, mend the name.', p_name), null;
  elsif v_bucket -> 'public' = 'true' then
    return query select 'bucket ' || p_name,
      'It is shared and public. Storage serves its files to anyone who has the address, whichever tablo they belong to.',
      format('update storage.buckets set public = false where id = %L;', p_name);
  end if;
end $$;

-- Storage switches to a token's role through its membership of authenticator, which older projects lack.
create function guestpass.storage_role_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select 'supabase_storage_admin', 'Storage cannot switch to the client role, so clients can read no file.',
      'grant guestpass_client to supabase_storage_admin;'
    from pg_roles r
    where r.rolname = 'supabase_storage_admin' and exists (select from guestpass.shared_buckets) and not guestpass.can_take_client_role(r.rolname);
end $$;

-- Sharing a bucket. Storage asks storage.objects under the caller's role, so one fence serves all buckets.

create function guestpass.share_bucket(name text, only_when text default null) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.require_confined();
  if to_regclass('storage.objects') is null then
    raise 'This project has no Storage, so there is no bucket to share.';
  elsif not (select relrowsecurity from pg_class where oid = 'storage.objects'::regclass) then
    raise 'storage.objects has no row security. Run: alter table storage.objects enable row level security;';
  elsif to_regclass('storage.buckets') is not null then
    if not exists (select from storage.buckets b where b.id = share_bucket.name) then
      raise 'There is no bucket %. Mend the name, or make it first: insert into storage.buckets (id, name) values (%, %);',
        quote_nullable(name), quote_nullable(name), quote_nullable(name);
    end if;
  end if;
  insert into guestpass.shared_buckets (name, only_when) values (share_bucket.name, share_bucket.only_when)
  on conflict on constraint shared_buckets_pkey do update set only_when = excluded.only_when;
  perform guestpass.write_bucket_policies();
  grant usage on schema storage to guestpass_client;
  grant select on storage.objects to guestpass_client;
  perform guestpass.try_read('storage.objects', 'bucket_id, name');
end $$;

create function guestpass.unshare_bucket(name text) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.shared_buckets b where b.name = unshare_bucket.name;
  if found then
    perform guestpass.write_bucket_policies();
  end if;
end $$;

create function guestpass.write_bucket_policies() returns void
language plpgsql set search_path = '' as $$
declare
  v_buckets text;
begin
  perform guestpass.drop_policies('storage.objects');
  perform guestpass.drop_unused_lookups();
  select string_agg(
    concat_ws(' and ', format('bucket_id = %L', name), guestpass.host_condition('storage.objects', only_when)), ' or ' order by name
  ) into v_buckets from guestpass.shared_buckets;
  if v_buckets is null then
    revoke all on storage.objects from guestpass_client;
    return;
  end if;
  perform guestpass.create_policies('storage.objects', format(
    '(%s) and strpos(name, ''/'') > 0 and split_part(name, ''/'', 1) = any (array(select guestpass_policy.tablo_ids()))', v_buckets
  ));
  update guestpass.shared_buckets set seals = guestpass.seals('storage.objects') where name is not null;
end $$;

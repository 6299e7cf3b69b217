-- The lists' fast path for the adapter of `guestpass init`.

-- Whether a list may read auth.users.role and guestpass.access in place of asking the adapter about each row.
-- The adapter is the host's to rewrite, so this holds only while the functions that the list would call have
-- the bodies that `init` wrote, white space aside.
create function guestpass.can_bypass_adapter(p_tablo_id text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.has_init_adapter() then
    return false;
  end if;
  return 3 = (
    select count(*) from pg_proc
    where proname in ('is_client', 'tablo_role', 'list_clients') and pronamespace = 'guestpass_host'::regnamespace
      and md5(translate(prosrc, E' \t\r\n', '')) = case proname
        when 'is_client' then 'db2d3e99f60c57bd4bd56ce5f83337d8'
        when 'tablo_role' then '5ed19114aed116d9e681434ddb9ef243'
        when 'list_clients' then '890c37254a3b4bb3a5f2879029347649'
      end
  ) and guestpass_host.tablo_name(p_tablo_id) is not null;
end $$;

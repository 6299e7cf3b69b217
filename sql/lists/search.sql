-- Finding a person in a tablo's lists. A search sees only the address and the name that the list shows.

create function guestpass.is_found_by(p_search text, p_email text, p_name text) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return strpos(lower(p_email), lower(p_search)) > 0 or strpos(lower(coalesce(p_name, '')), lower(p_search)) > 0;
end $$;

-- A page of the list of clients, by address or else by id. The adapter can neither search nor sort, so this reads all of the tablo's.
create function guestpass.find_clients(
  p_tablo_id text, p_search text, p_by_address boolean, p_after_address text, p_after uuid, p_limit integer
) returns json[]
language plpgsql stable set search_path = '' as $$
declare
  v_ids constant uuid[] := guestpass.next_clients(p_tablo_id, '00000000-0000-0000-0000-000000000000', 2147483647) || array(
    select user_id from guestpass.grants
    where tablo_id = p_tablo_id and member_listed_as is not null and not guestpass_host.is_client(user_id)
  );
begin
  return array(
    select entry
    from unnest(guestpass.client_entries(p_tablo_id, v_ids)) entry,
      json_to_record(entry) listed ("userId" uuid, email text, name text),
      lateral (select case when p_by_address then email else '' end collate "C") sort (address)
    where (address, "userId") > (coalesce(p_after_address, ''), p_after) and (p_search is null or guestpass.is_found_by(p_search, email, name))
    order by address, "userId" limit p_limit
  );
end $$;

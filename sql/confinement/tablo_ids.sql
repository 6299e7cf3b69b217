-- What policies ask: the signed-in client's tablos.

-- The adapter's list only offers candidates. Each counts while guestpass's routes would say so too.
create function guestpass_policy.tablo_ids(p_role text default null) returns setof text
language plpgsql stable security definer set search_path = '' rows 10 as $$
declare
  v_client constant guestpass.account := guestpass.account(auth.uid());
begin
  if v_client.is_client and not v_client.is_banned and coalesce(p_role, 'viewer') = 'viewer'
    and to_regproc('guestpass_host.client_tablos') is not null
  then
    return query
      select id from guestpass_host.client_tablos(v_client.user_id) id
      where guestpass_host.tablo_role(id, v_client.user_id) is not null;
  end if;
end $$;
grant execute on function guestpass_policy.tablo_ids to public;

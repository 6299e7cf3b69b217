-- What policies ask: the signed-in client's tablos, or those where they have that role.

-- A list only offers candidates. Each counts while guestpass's routes would say so too, and the clock
-- is read here, so that access ends on time with no server running.
create function guestpass_policy.tablo_ids(p_role text default null) returns setof text
language plpgsql stable security definer set search_path = '' rows 10 as $$
declare
  v_client constant guestpass.account := guestpass.account(auth.uid());
  v_candidates text[];
begin
  if (v_client.is_client and not v_client.is_banned) is not true then
    return;
  elsif to_regproc('guestpass_host.client_tablos') is not null then
    v_candidates := array(select guestpass_host.client_tablos(v_client.user_id));
  else
    v_candidates := array(select guestpass.known_tablos(v_client.user_id));
  end if;
  return query
    select id from unnest(v_candidates) id
    left join guestpass.grants g on g.tablo_id = id and g.user_id = v_client.user_id
    where (g.ends_at <= now()) is not true
      and (p_role is null or p_role = coalesce(g.role, guestpass.default_role()))
      and guestpass_host.tablo_role(id, v_client.user_id) is not null;
end $$;
grant execute on function guestpass_policy.tablo_ids to public;

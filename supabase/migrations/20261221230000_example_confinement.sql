-- The example app opts in to confinement. Its adapter and its policies stay as they are, and so does
-- its trigger on auth.users: the adapter keeps the client flag in the profile that the trigger makes.

create function guestpass_host.client_tablos(p_user_id uuid) returns setof text
language plpgsql stable set search_path = '' as $$
begin
  return query select a.tablo_id from public.tablo_access a where a.user_id = p_user_id and a.is_active;
end $$;
revoke all on function guestpass_host.client_tablos from public, anon, authenticated;

select guestpass.confine_clients();
select guestpass.share('public.tablos', columns => array['id', 'name', 'description', 'created_at']);
select guestpass.share('public.tasks');

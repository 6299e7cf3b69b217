-- Members work on their tablos. Clients read the tablos that they were granted, and write nothing.

-- These look past row security, so that the policies do not call each other in a circle.
create function app.is_member() returns boolean
language sql stable security definer set search_path = '' as $$
  select exists (select from public.profiles where id = auth.uid() and not is_client);
$$;

create function app.granted_tablo_ids() returns setof text
language sql stable security definer set search_path = '' as $$
  select tablo_id from public.tablo_access where user_id = auth.uid() and is_active;
$$;

revoke all on function app.is_member, app.granted_tablo_ids from public;
grant usage on schema app to authenticated;
grant execute on function app.is_member, app.granted_tablo_ids to authenticated;

alter table public.profiles enable row level security;
alter table public.tablos enable row level security;
alter table public.tablo_access enable row level security;
alter table public.tasks enable row level security;

revoke all on public.profiles, public.tablos, public.tablo_access, public.tasks from public, anon, authenticated;
revoke all on sequence public.tasks_id_seq from public, anon, authenticated;
grant all on public.profiles, public.tablos, public.tablo_access, public.tasks to service_role;

grant select, update (name) on public.profiles to authenticated;
create policy "Users read their own profile" on public.profiles
  for select to authenticated using (id = (select auth.uid()));
create policy "Users rename themselves" on public.profiles
  for update to authenticated using (id = (select auth.uid()));

grant select on public.tablo_access to authenticated;
create policy "Users read their own access" on public.tablo_access
  for select to authenticated using (user_id = (select auth.uid()));

grant select, insert (id, owner_id, name, description), update (name, description) on public.tablos to authenticated;
create policy "Users read the tablos that they own or were granted" on public.tablos
  for select to authenticated
  using (deleted_at is null and (owner_id = (select auth.uid()) or id = any (array(select app.granted_tablo_ids()))));
create policy "Members create tablos of their own" on public.tablos
  for insert to authenticated with check (owner_id = (select auth.uid()) and (select app.is_member()));
create policy "Members edit the tablos that they own" on public.tablos
  for update to authenticated using (owner_id = (select auth.uid()) and (select app.is_member()));

grant select, insert (tablo_id, title, status), update (title, status) on public.tasks to authenticated;
create policy "Users read the tasks of tablos that they can read" on public.tasks
  for select to authenticated using (exists (select from public.tablos t where t.id = tablo_id));
create policy "Members add tasks to tablos that they can read" on public.tasks
  for insert to authenticated
  with check ((select app.is_member()) and exists (select from public.tablos t where t.id = tablo_id));
create policy "Members edit the tasks of tablos that they can read" on public.tasks
  for update to authenticated
  using ((select app.is_member()) and exists (select from public.tablos t where t.id = tablo_id));

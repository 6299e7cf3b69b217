-- The least that an app has before `guestpass init`. Its one user is the admin.

create table public.tablos (
  id text primary key default gen_random_uuid()::text,
  owner_id uuid not null references auth.users,
  name text not null,
  deleted_at timestamptz
);
alter table public.tablos enable row level security;
insert into public.tablos (id, owner_id, name) select 'website', id, 'Website' from auth.users;

-- A member's read is to cost the least that it can.
grant select on public.tablos to authenticated;
create policy "Members read everything" on public.tablos for select to authenticated using (true);

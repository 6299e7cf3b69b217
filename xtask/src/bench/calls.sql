-- 120 tables. Ten hang on the tablo, and each of the rest on an earlier one. All have a tenant column and an author.

create table public.orgs (id int primary key);
create table public.profiles (id uuid primary key references auth.users, name text);
create table public.org_members (org_id int references public.orgs, user_id uuid references public.profiles, primary key (org_id, user_id));
alter table public.profiles enable row level security;
alter table public.tablos add org_id int references public.orgs;

do $$
begin
  for v_place in 1..120 loop
    execute format(
      'create table public.table_%1$s (
         id serial primary key, parent_id %2$s, org_id int references public.orgs, created_by uuid references public.profiles,
         title text, body text, position int, created_at timestamptz
       );
       create index on public.table_%1$s (parent_id);
       create index on public.table_%1$s (created_by, parent_id);
       alter table public.table_%1$s enable row level security',
      v_place, case when v_place <= 10 then 'text not null references public.tablos' else 'int not null references public.table_' || v_place / 5 end
    );
  end loop;
end $$;

select guestpass.set_tenant('{org_id}', members => 'public.org_members');

-- An app whose tenants have a table of members, and whose policies go through functions.

create type org_role as enum ('member', 'admin');
create table plans (id int primary key, name text);
create table stages (id int primary key, name text);
create table orgs (id int primary key, name text, plan_id int not null references plans, seats int, private_metadata jsonb);
create table profiles (
  id uuid primary key references auth.users, full_name text, avatar_url text, email text, bio text, is_platform_admin boolean, department_id int
);
create table org_members (org_id int not null references orgs, user_id uuid not null references profiles, role org_role, status text, primary key (org_id, user_id));
create table projects (
  id int primary key, org_id int not null references orgs, stage_id int references stages, name text, owner_id uuid references auth.users,
  budget int, deleted_at timestamptz
);
create table super_admins (user_id uuid primary key references auth.users);
create table chats (id int primary key, project_id int not null references projects);
create table chat_members (chat_id int not null references chats, org_id int not null references orgs, user_id uuid references auth.users);
create table labels (id int primary key, org_id int not null references orgs, name text);
create table tasks (
  id int primary key, project_id int not null references projects, title text, assignee_id uuid references profiles, label_id int references labels,
  internal boolean
);

create function is_member(p_org int) returns boolean language sql stable security definer set search_path = public as $$
  -- Any role will do, be it 'member' or 'admin'.
  select exists (select from org_members m where m.org_id = p_org and m.user_id = auth.uid() and m.status = 'active')
$$;
create function has_role(p_org int, role org_role default null) returns boolean language sql stable security definer set search_path = public as $$
  select exists (select from org_members m where org_id = p_org and user_id = auth.uid() and (m.role = has_role.role or has_role.role is null))
$$;
create function is_super() returns boolean language sql stable security definer
  return auth.uid() in (select user_id from super_admins);
create function is_staff() returns boolean language plpgsql stable security definer set search_path = public as $$
declare
  v_is boolean;
begin
  select is_platform_admin into v_is from profiles where id = auth.uid();
  return coalesce(v_is, false);
end $$;
create function sees_project(p_id int) returns boolean language plpgsql stable security definer set search_path = public as $$
begin
  if is_super() then return true; end if;
  return exists (select 1 from projects p where p.id = p_id and (p.owner_id = auth.uid() or is_member(p.org_id)));
end $$;
create function manages_project(p_id int) returns boolean language sql stable security definer set search_path = public
  as $$ select has_role(org_id, 'admin') from projects where id = p_id $$;
create function is_me(p_id uuid) returns boolean language sql stable as $$ select p_id = auth.uid() $$;
create function in_chat(p_id int) returns boolean language sql stable security definer set search_path = public
  as $$ select exists (select from chat_members where chat_id = p_id and user_id = auth.uid()) $$;

create function has_access(p_org int, p_manages boolean default false) returns boolean language sql stable security definer set search_path = public
  as $$ select exists (select from org_members where org_id = p_org and user_id = auth.uid() and (not p_manages or role = 'admin')) $$;
create table operators (id uuid primary key);
create function is_operator(p_user uuid) returns boolean language sql stable security definer set search_path = public
  as $$ select exists (select from operators where id = p_user) $$;
create view managed_orgs with (security_invoker) as select org_id from org_members where user_id = auth.uid() and role = 'admin';

create procedure protect(p_table text, p_policy text) language plpgsql as $$
begin
  execute format('alter table %I enable row level security', p_table);
  if p_policy is not null then
    execute format('create policy reads on %I for select to authenticated using (%s)', p_table, p_policy);
  end if;
end $$;
call protect('plans', 'true');
call protect('stages', 'true');
call protect('orgs', 'is_member(id)');
call protect('profiles', 'id = auth.uid() or id in (select user_id from org_members where is_member(org_id))');
call protect('org_members', 'is_member(org_id)');
call protect('projects', 'is_member(org_id) or is_super()');
call protect('super_admins', null);
call protect('operators', 'id = (select auth.uid())');
call protect('chats', 'in_chat(id)');
call protect('chat_members', 'in_chat(chat_id)');
call protect('labels', 'is_member(org_id)');
call protect('tasks', 'sees_project(project_id)');

-- Each table gets the columns id and project_id, those given here, and the policy. Its suggestions must have those words.

create schema test;
create table test.cases (name text, columns text, policy text, words text);

-- Membership of the tenant or the tablo.
insert into test.cases
select 'plain_' || row_number() over (), 'org_id int references orgs, author_id uuid, deleted_at timestamptz', policy, 'share(' from unnest(array[
  'true',
  '(select auth.uid()) is not null',
  $$ auth.role() = 'authenticated' $$,
  'is_member(org_id)',
  'has_access(org_id) = true',
  'has_role(org_id)',
  'sees_project(project_id) and deleted_at is null',
  'project_id in (select id from projects)',
  'org_id in (select org_id from org_members where user_id = (select auth.uid()) limit 1)',
  'exists (select from projects p join org_members m using (org_id) where p.id = project_id and m.user_id = auth.uid())',
  $$ org_id = (auth.jwt() -> 'app_metadata' ->> 'org_id')::int $$,
  $$ author_id = auth.uid() or has_role(org_id, 'admin') or is_member(org_id) $$
]) policy;

-- More than that.
insert into test.cases
select 'strict_' || row_number() over (),
  'org_id int references orgs, author_id uuid, "from" uuid, readers uuid[], ready boolean, level int, department_id int, chat_id int references chats,'
  ' task_id int references tasks',
  policy, 'share_empty(%policy'
from unnest(array[
  null,
  'false',
  'author_id = auth.uid()',
  '"from" = (select auth.uid())',
  'is_me(author_id)',
  'auth.uid() = any (readers)',
  'is_member(org_id) and author_id = auth.uid()',
  'author_id = auth.uid() or is_super()',
  'is_member(org_id) and (ready or author_id = auth.uid())',
  'author_id = auth.uid() or task_id in (select id from tasks)',
  'chat_id is null or in_chat(chat_id)',
  'chat_id in (select id from chats)',
  'chat_id in (select chat_id from chat_members where user_id = auth.uid())',
  'case when ready then is_member(org_id) else is_me(author_id) end',
  'is_super()',
  'is_staff()',
  'is_operator(auth.uid())',
  'has_access(org_id, true)',
  'org_id in (select org_id from managed_orgs)',
  'manages_project(project_id)',
  'not is_member(org_id)',
  $$ has_role(org_id, 'admin') $$,
  $$ org_id in (select org_id from org_members where user_id = auth.uid() and role <> 'member') $$,
  'exists (select from projects p where p.id = project_id and p.owner_id = auth.uid())',
  'exists (select from tasks t where t.project_id = 1 and t.assignee_id = auth.uid())',
  'department_id = (select department_id from profiles where id = auth.uid())',
  'is_member(org_id) and level < 3',
  $$ auth.jwt() ->> 'user_role' = 'manager' $$,
  $$ (auth.jwt() -> 'app_metadata' ->> 'is_admin')::boolean $$,
  $$ auth.role() = 'service_role' $$
]) policy;

insert into test.cases
select name, columns, 'sees_project(project_id)', words from (values
  ('audit_events', 'what text', 'share_empty(%audit trail'),
  ('edits', 'old_value text, new_value text', 'share_empty(%audit trail'),
  ('invoices', 'number text', 'share_empty(%billing'),
  ('dues', 'amount_cents int', 'share_empty(%billing'),
  ('remarks', 'invoice_id int not null references invoices', 'share_empty(%hangs on public.invoices'),
  ('pins', 'chat_id int references chats', 'only_when => ''chat_id is null'''),
  ('sites', '"internalNotes" text, hourly_rate int, owed numeric(9, 2), phone text, extra jsonb, share_token text, can_edit boolean, title text',
    '''{id,project_id,title}''%fails: "internalNotes", hourly_rate, owed, phone, extra, share_token, can_edit.'),
  ('docs', '"isDraft" boolean, client_visible boolean, published_at timestamptz, deleted_at timestamptz',
    'only_when => ''"isDraft" is not true and client_visible and published_at <= now() and deleted_at is null'''),
  ('posts', $$ status text check (status in ('draft', 'live')) $$, $$status::text, '') not in ('draft')$$),
  ('files', $$ visibility text check (visibility in ('team', 'client')) $$, $$visibility in ('client')$$),
  ('memos', 'visibility text', 'share_empty(%visibility says who'),
  ('comments', 'task_id int references tasks, body text', 'via => ''project_id, task_id'''),
  ('reactions', $$ target_id text, target_type text check (target_type in ('task', 'comment', 'chat')) $$,
    $$link(%public.tasks%in ('task')%link(%public.comments%in ('comment')%share(%via => 'target_id'$$),
  ('votes', 'entity_id int, entity_type text', 'share_empty(%guestpass.link(''public.votes'', ''entity_id''')
) c (name, columns, words);

insert into test.cases values
  ('user_roles', 'user_id uuid, role text', 'user_id = auth.uid() or is_super()', 'share_own(%user_column => ''user_id''%on_access_granted'),
  ('team_roles', 'user_id uuid', 'is_me(user_id)', 'share_own('),
  ('notifications', '"recipientId" uuid, payload jsonb', '(select auth.uid()) = "recipientId"', 'share_own(%payload%user_column => ''recipientId'''),
  ('inboxes', 'user_id uuid', 'auth.uid() is not null and (user_id = auth.uid() or is_super())', 'share_own('),
  ('alerts', 'user_id uuid, ready boolean', 'user_id = auth.uid() and ready', 'share_empty(%policy'),
  ('api_tokens', 'user_id uuid', 'user_id = auth.uid()', 'share_empty('),
  ('gated', 'org_id int', 'is_member(org_id)', 'share_empty(%super_admins.user_id'),
  ('replies', 'chat_id int not null references chats', 'chat_id in (select id from chats)', 'share_empty(%tests public.chats');

do $$
declare
  v_case test.cases;
begin
  for v_case in select * from test.cases loop
    execute format('create table %I (id int primary key, project_id int not null references projects, %s)', v_case.name, v_case.columns);
    call protect(v_case.name, v_case.policy);
  end loop;
end $$;
create policy only_staff on gated as restrictive to authenticated using (is_super());

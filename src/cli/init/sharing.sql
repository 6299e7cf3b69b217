-- What clients can reach. Whatever is not shared is shut to them, now and later.
-- Push this, then run `guestpass audit --suggest --tables tasks,comments`, which prints the lines for those tables.
-- Once this file is pushed, add lines in new migrations, and check them with `guestpass audit`.

select guestpass.confine_clients();
select guestpass.skip_signup_triggers();

-- The columns that lead from a tablo to its tenant, or '{}' if the app has only one. Whatever a member points to, a client
-- sees no row of another tenant. If a table says who belongs to a tenant, add: members => 'public.org_members'
--   select guestpass.set_tenant('{org_id}');

-- The key and the name of their own tablos. For more, write: columns => '{id, name, due_on}'
select guestpass.share({tablos}, columns => guestpass_host.key_and_name());

-- A table that has a foreign key to the tablo, or to a table shared above it, with all its columns:
--   select guestpass.share('public.tasks', columns => '{*}');
-- Some of its columns, or some of its rows:
--   select guestpass.share('public.tasks', columns => '{id, title}', only_when => 'not internal');
-- One whose rows may hang on either of two keys:
--   select guestpass.share('public.comments', via => 'task_id, subtask_id');
-- The names of the tenant's people that those rows point to, a list for everyone, and no rows instead of a refusal:
--   select guestpass.share_referenced('public.profiles', columns => '{id, name}');
--   select guestpass.share_lookup('public.statuses');
--   select guestpass.share_empty('public.time_entries');
-- Their own rows, such as a role row that your page reads:
--   select guestpass.share_own('public.user_roles');
-- Let them comment, in their own name:
--   select guestpass.allow_writes('public.comments', columns => '{task_id, body}', author => 'author_id');
-- Let them approve, and no more:
--   select guestpass.allow_writes('public.posts', commands => '{update}', columns => '{status}',
--     only_when => $$ status = 'in_review' $$, with_check => $$ status in ('approved', 'rejected') $$);
-- Let them read the files that visible rows list, and add their own:
--   select guestpass.share_bucket('files', listed_in => 'public.attachments', path_column => 'path');
--   select guestpass.allow_uploads('files');
-- Or the files in each tablo's own folder:
--   select guestpass.share_bucket('media', path => '{org_id}/{id}/');
-- A function:
--   select guestpass.share_function('public.progress(uuid)');

-- What clients can reach. Whatever is not shared is shut to them, now and later.
-- Add a line per table, push, and run `guestpass audit`. Once this is pushed, add lines in new migrations.

select guestpass.confine_clients();
select guestpass.skip_signup_triggers();

-- The key and the name of their own tablos. For more, write: columns => array['id', 'name', 'due_on']
select guestpass.share({tablos}, columns => guestpass_host.key_and_name());

-- A table that has a foreign key to the tablo, or to a table shared above it:
--   select guestpass.share('public.tasks');
--   select guestpass.share('public.comments');
-- Some of its columns, or some of its rows:
--   select guestpass.share('public.tasks', columns => array['id', 'title'], only_when => 'not internal');
-- One that has two such keys:
--   select guestpass.share('public.links', via => 'task_id');
-- A function, and the files whose first folder is the tablo's id:
--   select guestpass.share_function('public.progress(uuid)');
--   select guestpass.share_bucket('attachments');

-- The team can keep a task to itself, and a form that is sent twice writes one row.

-- The page makes up a nonce, and sends the same one again if it never got the answer.
alter table public.tasks add is_internal boolean not null default false, add nonce uuid;
alter table public.comments add nonce uuid;
create unique index tasks_nonce_idx on public.tasks (nonce, tablo_id) where nonce is not null;
create unique index comments_nonce_idx on public.comments (nonce, author_id) where nonce is not null;
grant insert (is_internal, nonce), update (is_internal) on public.tasks to authenticated;
grant insert (nonce) on public.comments to authenticated;

-- An internal task's comments hang on it, and so are hidden with it.
select guestpass.share('public.tasks', columns => '{*}', only_when => 'not is_internal');
select guestpass.share('public.comments', columns => '{*}');
select guestpass.allow_writes('public.comments',
  columns => '{task_id, body, nonce}', author => 'author_id', role => 'commenter', members => true);

-- The example app shows who wrote a comment, and has guestpass check the comments that guests write.

-- Members read a profile where they can read a comment by that person, and so must not read its address.
revoke select on public.profiles from authenticated;
grant select (id, name, is_client) on public.profiles to authenticated;
drop policy "Users read their own profile" on public.profiles;
create policy "Users read their own profile, and those of comments' authors" on public.profiles
  for select to authenticated
  using (id = (select auth.uid()) or exists (select from public.comments c where c.author_id = profiles.id));

select guestpass.share_referenced('public.profiles', columns => '{id, name}');

drop policy "Of clients, only commenters comment" on public.comments;
revoke insert on public.comments from guestpass_client;
-- `members` is safe here, because no policy of the app's lets an author change or delete a comment.
select guestpass.allow_writes('public.comments',
  columns => '{task_id, body}', author => 'author_id', role => 'commenter', members => true);

-- Tablos that were deleted when only their last event was noted. Whatever precedes the first act of the
-- id's next owner is the deleted tablo's.
update guestpass.deleted_tablos d set
  last_invite_id = coalesce((
    select max(i.id) from public.client_invites i join guestpass.events last on last.id = d.last_event_id
    where i.tablo_id = d.tablo_id and i.created_at <= last.at
  ), 0),
  (last_event_id, deleted_at) = (
    select
      coalesce(min(e.id) filter (where is_next_owners) - 1, max(e.id), d.last_event_id),
      coalesce(min(e.at) filter (where is_next_owners), now())
    from guestpass.events e,
      lateral (select e.type in ('invited', 'notified', 'resent', 'changed', 'removed')) act (is_next_owners)
    where e.tablo_id = d.tablo_id and e.id > d.last_event_id
  );

-- Replaces the trigger that named the key's column, unless the table of tablos has been dropped.
do $$ begin
  if exists (select from pg_trigger where tgname = 'guestpass_forget_tablo') then
    perform guestpass.watch_tablo_deletions();
  end if;
end $$;

-- Access began with the first invite since it last ended.
update guestpass.grants g set granted_at = (
  select min(e.at) from guestpass.events e
  where e.user_id = g.user_id and e.tablo_id = g.tablo_id and e.type in ('invited', 'notified')
    and e.id > (guestpass.last_deletion(g.tablo_id)).last_event_id
    and not exists (
      select from guestpass.events later
      where later.user_id = g.user_id and later.id > e.id and later.tablo_id = g.tablo_id
        and later.type in ('cancelled', 'removed', 'access_ended')
    )
);

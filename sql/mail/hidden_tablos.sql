-- Mail about a tablo that clients cannot see: it is dropped, and queued again if the tablo is restored.

-- False for a tablo that the adapter calls deleted, or that the only_when of its sharing hides.
create function guestpass.is_tablo_visible(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.tablo_name(p_tablo_id) is not null and guestpass.is_tablo_shown(p_tablo_id, p_user_id);
end $$;

-- Says whether it dropped the mail. That is no failure, so neither the history nor the inviter is told.
create function guestpass.drop_if_tablo_is_hidden(p_mail guestpass.outbox) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_is_deleted constant boolean := guestpass.is_mail_of_deleted_tablo(p_mail);
begin
  if p_mail.kind = 'password_set' or not v_is_deleted and guestpass.is_tablo_visible(p_mail.tablo_id, p_mail.user_id) then
    return false;
  end if;
  update guestpass.outbox set state = 'dropped', awaits_restore = not v_is_deleted where id = p_mail.id;
  return true;
end $$;

-- Looks at the mails that were looked at longest ago, and gives how many it queued.
create function guestpass.requeue_restored_mail(p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_started constant timestamptz := clock_timestamp();
  v_mail guestpass.outbox;
  v_count integer := 0;
begin
  for v_mail in select * from guestpass.outbox where awaits_restore order by next_attempt_at limit p_limit loop
    exit when guestpass.is_out_of_time(v_started);
    continue when not guestpass.try_lock_client(v_mail.user_id);
    update guestpass.outbox set next_attempt_at = now() where id = v_mail.id and awaits_restore;
    continue when not found;
    begin
      v_count := v_count + guestpass.requeue_if_restored(v_mail)::integer;
      perform guestpass.end_deferral('mail', v_mail.tablo_id, v_mail.user_id);
    exception when others or query_canceled then
      perform guestpass.defer('mail', v_mail.tablo_id, v_mail.user_id, sqlerrm);
    end;
  end loop;
  return v_count;
end $$;

-- The mail is copied, because the old row's id may have been used as an idempotency key.
create function guestpass.requeue_if_restored(p_mail guestpass.outbox) returns boolean
language plpgsql set search_path = '' as $$
begin
  if not guestpass.is_tablo_visible(p_mail.tablo_id, p_mail.user_id) then
    return false;
  end if;
  update guestpass.outbox set awaits_restore = false where id = p_mail.id;
  insert into guestpass.outbox (
    kind, user_id, recipient_id, email, client_email, tablo_id, invite_id, locale, tablo_name, inviter_name,
    inviter_email, expires_at, access_ends_at, access_ends_offset, personal_message, recipient_name
  )
  select kind, user_id, recipient_id, email, client_email, tablo_id, invite_id, locale, tablo_name, inviter_name,
    inviter_email, expires_at, access_ends_at, access_ends_offset, personal_message, recipient_name
  from guestpass.outbox m
  where id = p_mail.id and guestpass.is_mail_current(p_mail, guestpass.invite_of(p_mail)) and not exists (
    select from guestpass.outbox later
    where later.user_id = m.user_id and later.created_at > m.created_at and later.tablo_id = m.tablo_id
      and later.kind = m.kind and later.state <> 'dropped'
  );
  return found;
end $$;

-- Mail for which the host's adapter or only_when raises. It waits by itself, and the rest goes on.

-- The older the mail, the longer it waits.
create function guestpass.put_off_mail(p_id uuid, p_problem text) returns void
language plpgsql set search_path = '' as $$
begin
  update guestpass.outbox
  set problem = left(p_problem, 200), next_attempt_at = clock_timestamp() + least(greatest((now() - created_at) / 4, interval '5 s'), interval '15 minutes')
  where id = p_id and state = 'queued';
end $$;

-- Goes through the due mail until p_wanted have passed, or for a second. Gives how many it put off.
create function guestpass.put_off_failing_mail(p_wanted integer, p_kinds text[]) returns integer
language plpgsql set search_path = '' as $$
declare
  v_deadline constant timestamptz := clock_timestamp() + interval '1 s';
  v_mail guestpass.outbox;
  v_passed integer := 0;
  v_count integer := 0;
begin
  for v_mail in
    select * from guestpass.outbox where state = 'queued' and next_attempt_at <= now() and kind = any (p_kinds) order by next_attempt_at for update skip locked
  loop
    begin
      perform guestpass.is_mail_current(v_mail, guestpass.invite_of(v_mail));
      v_passed := v_passed + 1;
    exception when others then
      perform guestpass.put_off_mail(v_mail.id, sqlerrm);
      v_count := v_count + 1;
    end;
    exit when v_passed >= p_wanted or clock_timestamp() > v_deadline;
  end loop;
  return v_count;
end $$;

-- A batch that Resend may have accepted is repeated whole, so a mail in it counts as current if the host's code cannot say.
create function guestpass.is_mail_obsolete(p_mail guestpass.outbox, p_invite public.client_invites) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if p_mail.state <> 'queued' or p_mail.batch_id is null or p_mail.attempts <= 1 then
    return p_mail.state <> 'queued' or not guestpass.is_mail_current(p_mail, p_invite);
  end if;
  begin
    return not guestpass.is_mail_current(p_mail, p_invite);
  exception when others then
    return false;
  end;
end $$;

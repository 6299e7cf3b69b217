-- An invite that the host refuses.

-- For the adapter and its hooks. The admin is shown the sentence.
create function guestpass.refuse_invite(sentence text) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.refuse('refused_by_host', p_sentence => coalesce(btrim(left(sentence, 500)), ''));
end $$;

-- guestpass.admit, where a refusal by the host undoes only the address that it is about.
create function guestpass.admit_unless_refused(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns guestpass.invitee[] language plpgsql set search_path = '' as $$
declare
  v_sentence text;
  v_place integer;
begin
  begin
    return guestpass.admit(p_terms, p_invitees);
  exception when sqlstate 'GP001' then
    if sqlerrm <> 'refused_by_host' then
      raise;
    end if;
    get stacked diagnostics v_sentence = pg_exception_hint;
  end;

  if cardinality(p_invitees) = 1 then
    p_invitees[1].outcome := 'refused_by_host';
    p_invitees[1].sentence := nullif(v_sentence, '');
    return p_invitees;
  end if;
  -- The locks went with the failed attempt, and are taken again in the order of the ids.
  for v_place in
    select i.ordinality from unnest(p_invitees) with ordinality i where i.outcome is null order by i.user_id
  loop
    p_invitees[v_place] := (guestpass.admit_unless_refused(p_terms, array[p_invitees[v_place]]))[1];
  end loop;
  return p_invitees;
end $$;

-- Deletes an account that Auth made for a refused invite. One that is enrolled has had another invite.
create function guestpass.discard_new_account(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  if not exists (select from guestpass.clients where user_id = p_user_id) then
    -- A deferred foreign key must fail this delete, and not the commit.
    set constraints all immediate;
    perform guestpass.delete_if_unused(p_user_id, p_spares_new => false);
  end if;
exception
  -- A row of the host's needs the account.
  when integrity_constraint_violation then null;
end $$;

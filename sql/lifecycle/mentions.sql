-- Finding an address in other people's rows, and taking it out.

-- Whether a run of the characters that an address may hold names this address. Punctuation may precede
-- it, as in 'lee@x.test' or to=lee@x.test, but ann.lee@x.test is somebody else's.
create function guestpass.names_address(p_word text, p_address text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_prefix constant text := left(p_word, -length(p_address));
begin
  return lower(right(p_word, length(p_address))) = p_address and (
    v_prefix = '' or (v_prefix !~ '[a-zA-Z0-9À-ɏ]([.''-]|[_+]*)$' and guestpass.account_id(lower(p_word)) is null)
  );
end $$;

create function guestpass.without_address(p_text text, p_address text) returns text
language plpgsql stable set search_path = '' as $$
declare
  c_local constant text := 'a-zA-Z0-9À-ɏ.!#$%&''*+/=?^_`{|}~-';
  c_word constant text := format('[%s]+(?:@%s(?:(?:\.|-+)%2$s)*)?|[^%1$s]+', c_local, '[a-zA-Z0-9À-ɏ]+');
begin
  if p_text is null or strpos(lower(p_text), p_address) = 0 then
    return p_text;
  end if;
  return (
    select string_agg(
      case when guestpass.names_address(word[1], p_address) then left(word[1], -length(p_address)) || '[…]' else word[1] end,
      '' order by place
    )
    from regexp_matches(p_text, c_word, 'g') with ordinality words (word, place)
  );
end $$;

-- The clients whose invites or mail hold one of these addresses, and null for an invite that has no account. No index can serve this.
create function guestpass.clients_mentioning(p_addresses text[]) returns uuid[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select distinct user_id
    from unnest(p_addresses) address, (
      select user_id, concat_ws(' ', email, client_email, inviter_email, inviter_name, tablo_name, personal_message, problem)
      from guestpass.outbox
      union all
      select user_id, concat_ws(' ', invited_email, personal_message) from public.client_invites
    ) stored (user_id, words)
    where case when strpos(lower(words), address) > 0 then guestpass.without_address(words, address) <> words end
  );
end $$;

-- Takes an address out of the rows of these locked clients and of invites that have no account, and deletes its own such invites.
create function guestpass.erase_mentions(p_address text, p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.outbox where user_id = any (p_user_ids) and p_address in (email, client_email);
  update guestpass.outbox set
    inviter_email = nullif(inviter_email, p_address),
    inviter_name = guestpass.without_address(inviter_name, p_address),
    tablo_name = guestpass.without_address(tablo_name, p_address),
    personal_message = guestpass.without_address(personal_message, p_address),
    problem = guestpass.without_address(problem, p_address)
  where user_id = any (p_user_ids);
  delete from guestpass.deferred_work where strpos(lower(problem), p_address) > 0;
  delete from public.client_invites where invited_email = p_address and user_id is null;
  update public.client_invites set
    invited_email = case when invited_email = p_address then '[…]' else invited_email end,
    personal_message = guestpass.without_address(personal_message, p_address)
  where user_id = any (p_user_ids) or (user_id is null and strpos(lower(personal_message), p_address) > 0);
end $$;

-- The preview: a tablo's admin asks the Data API for what a client of that tablo reads.

-- Refuses anyone but an admin of the header's tablo. It then makes the transaction read-only, and gives the request the claims
-- of a client who has that tablo alone and no rows of their own, so that nothing which asks auth.uid() answers as to the admin.
-- The gate has switched a member's role by then, and refuses any other role itself.
create function guestpass_policy.begin_preview() returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_claims constant jsonb := current_setting('request.jwt.claims')::jsonb;
  v_caller constant guestpass.account := guestpass.account(auth.uid());
  v_tablo_id text;
  v_preview json;
begin
  begin
    v_tablo_id := guestpass.percent_decoded(current_setting('request.headers')::json ->> 'x-guestpass-preview');
  exception when data_exception then null;
  end;
  if v_caller.is_client or v_caller.is_banned is not false or v_claims -> 'is_anonymous' = 'true' or v_tablo_id is null then
    perform guestpass.refuse_preview();
  -- The host's own policies on aal do not apply to the clients' role.
  elsif v_claims ->> 'aal' is distinct from 'aal2' and guestpass.has_second_factor(v_caller.user_id) then
    perform guestpass.refuse_preview('mfa_required', 'A preview needs your second factor');
  elsif guestpass.tablo_role(v_tablo_id, v_caller.user_id) is distinct from 'admin' or guestpass.tablo_name(v_tablo_id) is null then
    perform guestpass.refuse_preview();
  -- A function that only reads is called by POST too.
  elsif current_setting('request.method') not in ('GET', 'HEAD') and cardinality(guestpass.path_segments(current_setting('request.path'))) = 1 then
    perform guestpass.refuse_preview('read_only', 'A preview cannot write');
  end if;
  v_preview := guestpass.claims_of_no_account(array[v_tablo_id]);
  perform set_config('transaction_read_only', 'on', true), set_config('request.jwt.claims', v_preview::text, true),
    set_config('request.jwt.claim.sub', v_preview ->> 'sub', true);
end $$;

-- PostgREST answers this state with 403 for every role, and insufficient_privilege with 401 for anon.
create function guestpass.refuse_preview(p_hint text default 'forbidden', p_message text default 'Only an admin of that tablo can preview it') returns void
language plpgsql set search_path = '' as $$
begin
  raise sqlstate 'PT403' using message = p_message, hint = p_hint;
end $$;

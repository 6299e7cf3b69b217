-- The earlier condition also passed over a promoted client who has no password yet.
do $$
declare
  c_earlier constant text := '\(\(?new\.encrypted_password(\)::text)? IS DISTINCT FROM ''\$2a\$10\$\.{53}''::text\)'
    ' AND \(\(?new\.role(\)::text)? IS DISTINCT FROM ''guestpass_client''::text\)';
  c_search_path constant text := current_setting('search_path');
  v_trigger pg_trigger;
begin
  -- With no search path, Postgres prints every name with its schema.
  perform set_config('search_path', '', true);
  for v_trigger in
    select * from pg_trigger
    where tgrelid = 'auth.users'::regclass and tgenabled = 'O' and pg_get_triggerdef(oid) ~ c_earlier
  loop
    begin
      perform guestpass.replace_trigger(v_trigger.tgname, regexp_replace(
        pg_get_triggerdef(v_trigger.oid), c_earlier, guestpass.not_a_client_condition(v_trigger)
      ));
    exception when insufficient_privilege then
      raise warning 'The trigger % still passes over a promoted client who has no password, as % may not replace it.',
        quote_ident(v_trigger.tgname), current_user;
    end;
  end loop;
  perform set_config('search_path', c_search_path, true);
end $$;

-- Has pg_cron call the function's flush every minute. A second run replaces what the first one made.
declare
  v_url constant text := {url};
  v_token constant text := {token};
  v_name constant text := 'guestpass_flush_token';
  v_secret uuid;
begin
  if not exists (select from pg_catalog.pg_extension where extname = 'pg_cron') then
    create extension pg_cron with schema pg_catalog;
  end if;
  if not exists (select from pg_catalog.pg_extension where extname = 'pg_net') then
    create extension pg_net with schema extensions;
  end if;

  select id into v_secret from vault.secrets where name = v_name;
  if found then
    perform vault.update_secret(v_secret, v_token);
  else
    perform vault.create_secret(v_token, v_name);
  end if;

  -- Every database role can read a request while pg_net has it queued, so the token opens nothing else.
  perform cron.schedule('guestpass-flush', '* * * * *', format($job$
    select net.http_post(
      url := %L,
      headers := jsonb_build_object('Content-Type', 'application/json', 'Authorization', 'Bearer ' || decrypted_secret),
      timeout_milliseconds := 30000
    ) from vault.decrypted_secrets where name = %L
  $job$, v_url, v_name));

  -- pg_cron keeps a row for each run, and deletes none.
  perform cron.schedule('guestpass-flush-history', '17 3 * * *', $job$
    delete from cron.job_run_details
    where end_time < now() - interval '7 days' and jobid in (select jobid from cron.job where jobname like 'guestpass-flush%')
  $job$);
end

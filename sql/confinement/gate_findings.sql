-- Whether PostgREST runs the gate as confine_clients wrote it. The audit and housekeeping both ask.

create function guestpass.gate_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  if coalesce(guestpass.pre_request_setting(true), guestpass.pre_request_setting(false)) is distinct from 'guestpass_policy.gate' then
    return next ('gate'::text, 'The gate is not PostgREST''s pre-request function, so clients can call any function that is open to PUBLIC.'::text,
      'select guestpass.confine_clients();'::text)::guestpass.finding;
  elsif not exists (select from pg_proc where oid = to_regproc('guestpass_policy.gate') and prosrc = guestpass.sql_gate_body()) then
    return next ('gate'::text, 'The gate was changed, or does not call the pre-request function that you have set since.'::text,
      'select guestpass.confine_clients();'::text)::guestpass.finding;
  elsif current_setting('request.path', true) <> '' and current_setting('guestpass.gate', true) is distinct from 'passed' then
    return next ('gate'::text, 'The gate is set, and PostgREST did not run it for this request. Its db-config must be on.'::text,
      'notify pgrst, ''reload config'';'::text)::guestpass.finding;
  end if;
end $$;

-- For the server's log. Null when the gate is in order, or the project is not confined.
create function guestpass.gate_problem() returns text
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.is_confined() then
    return null;
  end if;
  return (select format('%s To mend it, run: %s', f.problem, f.fix) from guestpass.gate_findings() f);
end $$;
